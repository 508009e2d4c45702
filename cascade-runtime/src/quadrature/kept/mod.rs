//! An integral whose panels are chosen once, and then serve every range that is much like the first.
//!
//! No choice is made again, so the sum is a smooth function of the range. Its error is estimated afresh each time.

mod landmarks;
mod outline;

use smallvec::SmallVec;

pub(crate) use landmarks::Landmarks;

use super::adaptive::{Piece, Pieces, Total, outlines, refine};
use super::panel::{FEWEST_VECTORS, Panel};
use super::{Errors, Feature, Goal, Integral, Integrand, LOOSEST, Range, sort};
use crate::number::{Engine, LANES, Scalar};
use outline::KeptOutline;

/// A rule with a vector less is only tried if it may err this many times as much. It nearly always does.
pub(crate) const LEAST_LOSS: f64 = 3.0;
/// Taking the leanest rule that passes favours those whose estimate is too low. But its shift from the first rule shows its
/// true error, which is taken this many times, since that changes as the parameters move.
pub(crate) const SHIFT_MARGIN: f64 = 5.0;

pub(crate) struct KeptIntegral {
    landmarks: Landmarks,
    outlines: Vec<KeptOutline>,
    /// The relative error from the singularities that the layout passed over.
    neglected: f64,
}

impl KeptIntegral {
    /// Finds the leanest panels that meet `goal`. The features need not be sorted: they are known by their places.
    pub fn choose<E: Engine>(
        engine: E,
        range: &Range<E::Scalar>,
        goal: Goal,
        integrand: &mut dyn Integrand<E>,
    ) -> Self {
        let mut features = SmallVec::<[Feature<E::Scalar>; 32]>::from_slice(range.features);
        sort(&mut features);
        let mut all = SmallVec::<[_; 8]>::new();
        let mut pieces = Pieces::new();
        let neglected = outlines(&Range { features: &features, ..*range }, goal, |outline, digits| {
            let mut whole = Panel::new(outline);
            whole.outline = all.len() as u32;
            whole.settle(digits, &mut |panel| pieces.push(Piece::new(panel)));
            all.push(outline);
        });
        engine.vectorize(
            #[inline(always)]
            || {
                let total = refine(engine, &mut pieces, neglected, goal, integrand);
                trim(engine, &mut pieces, &total, goal, integrand);
                integrand.restart(&total.sum, pieces.iter().map(|piece| LANES * piece.panel.vectors).sum());
            },
        );
        let panels_of = |number| pieces.iter().map(|piece| &piece.panel).filter(move |panel| panel.outline == number);
        let kept = all.iter().zip(0..).map(|(outline, number)| KeptOutline::of(*outline, panels_of(number), range));
        KeptIntegral { landmarks: Landmarks::of(range), outlines: kept.collect(), neglected }
    }

    /// The integral over `range`, whatever its error; none if the panels do not suit that range.
    #[inline(always)]
    pub fn integrate<E: Engine>(
        &self,
        engine: E,
        range: &Range<E::Scalar>,
        integrand: &mut dyn Integrand<E>,
    ) -> Option<Integral<E::Scalar>> {
        let neglected = self.neglected * growth_of_neglected(self.landmarks.drift(range)?);
        let mut total = Total::of(&[], neglected, integrand.components());
        for outline in &self.outlines {
            let whole = Panel::new(outline.within(range));
            for part in &outline.parts {
                total.add_panel(engine, &part.within(&whole), integrand);
            }
        }
        Some(total.integral())
    }
}

/// What a layout neglects is at most quadratic in a size over a distance, and each of those has changed by up to `drift`.
#[inline(always)]
fn growth_of_neglected(drift: f64) -> f64 {
    ((1.0 + drift) / (1.0 - drift)).powi(2)
}

/// Takes nodes from the pieces, whose sum is `total`, for as long as they still meet `goal`.
#[inline(always)]
fn trim<E: Engine>(
    engine: E,
    pieces: &mut [Piece<E::Scalar>],
    total: &Total<E::Scalar>,
    goal: Goal,
    integrand: &mut dyn Integrand<E>,
) {
    let components = integrand.components();
    // However little the integral matters, its estimate holds only if it has a few digits.
    let allowed = |k: usize| total.allowed(k, goal).min(LOOSEST * total.sum.scale(k, components));
    let mut errors = total.sum.errors;
    for piece in pieces.iter_mut().filter(|piece| piece.panel.divides()) {
        let others: Errors = std::array::from_fn(|k| errors[k] - piece.sum.errors[k]);
        let fits = |own: Errors| (0..components.count()).all(|k| others[k] + own[k] <= allowed(k));
        let finest = piece.sum.values;
        while piece.panel.vectors > FEWEST_VECTORS && fits(piece.sum.errors.map(|error| LEAST_LOSS * error)) {
            let mut leaner = Piece::new(piece.panel);
            leaner.panel.vectors -= 1;
            leaner.evaluate(engine, integrand);
            let shifts = std::array::from_fn(|k| SHIFT_MARGIN * (leaner.sum.values[k] - finest[k]).value().abs());
            if !(fits(leaner.sum.errors) && fits(shifts)) {
                break;
            }
            *piece = leaner;
        }
        errors = std::array::from_fn(|k| others[k] + piece.sum.errors[k]);
    }
}
