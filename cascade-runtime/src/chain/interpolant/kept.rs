//! An interpolant whose pieces and nodes are chosen once, and sampled afresh at each parameter point.
//!
//! The pieces between two anchors grow and shrink with the distance of those, so they always cover it.

use super::fit::{Polynomials, Sample, Sampler, leja_node};
use super::spans::singularities;
use super::{Axis, Extent, Interpolant, Piece, Recipe};
use crate::chain::Solver;
use crate::number::{Arithmetic, Engine, Position, Scalar};
use crate::quadrature::{Feature, Kind, Landmarks, Range};

/// The distance between two anchors may change by this factor. The landmarks let a broad peak come much closer to an edge.
const MAX_SCALING: f64 = 1.5;

pub(in crate::chain) struct KeptInterpolant {
    landmarks: Landmarks,
    stretches: Vec<Stretch>,
}

/// The pieces between two neighbouring anchors.
struct Stretch {
    /// The marks of the anchors.
    ends: [usize; 2],
    length: f64,
    pieces: Vec<KeptPiece>,
}

struct KeptPiece {
    direction: f64,
    shift: f64,
    extent: Extent,
    recipe: Recipe,
    /// m − anchor at each node, in Leja's order: the lower end, the upper end, and those between.
    offsets: Vec<f64>,
    /// The tolerance at the upper end, whose sample the next piece uses too.
    upper_aim: f64,
}

impl KeptPiece {
    fn of<T: Scalar>(piece: &Piece<T>, next: Option<&Piece<T>>) -> Self {
        let Piece { axis, extent, recipe, .. } = *piece;
        let sharing = next.filter(|next| !next.recipe.starts_afresh());
        KeptPiece {
            direction: axis.direction,
            shift: axis.shift,
            extent,
            recipe,
            offsets: (0..recipe.nodes).map(|node| axis.offset(extent.middle + leja_node(node) / extent.gain)).collect(),
            upper_aim: sharing.map_or(recipe.aim, |next| next.recipe.aim.min(recipe.aim)),
        }
    }
}

/// Runs `work` on the masses that the interpolant of `line` covers.
fn with_range<E: Engine, R>(
    solver: &Solver<'_, E>,
    line: usize,
    top: Position<E::Scalar>,
    work: impl FnOnce(&Range<E::Scalar>) -> R,
) -> R {
    let features = singularities(solver, line, top);
    let threshold = features.iter().find(|feature| feature.kind == Kind::Rise).map_or(top, |edge| edge.at);
    work(&Range { from: threshold, to: top, features: &features, ceiling: Feature::new(Kind::Fall, top, 0.0) })
}

impl KeptInterpolant {
    /// Keeps the choices that [`Interpolant::build`] makes.
    pub fn choose<E: Engine>(solver: &Solver<'_, E>, line: usize, top: Position<E::Scalar>) -> Self {
        let pieces = Interpolant::build(solver, line, top).pieces;
        let starts_stretch = |before: &Piece<E::Scalar>, piece: &Piece<E::Scalar>| {
            piece.axis.direction > 0.0
                && (before.axis.direction < 0.0 || piece.axis.anchor.above(before.axis.anchor) != 0.0)
        };
        let mut kept = pieces.iter().enumerate().map(|(place, piece)| KeptPiece::of(piece, pieces.get(place + 1)));
        with_range(solver, line, top, |range| {
            let mut stretches = Vec::new();
            let mut groups = pieces.chunk_by(|before, piece| !starts_stretch(before, piece)).peekable();
            while let Some(group) = groups.next() {
                let [lower, upper] = [group[0].axis.anchor, groups.peek().map_or(top, |next| next[0].axis.anchor)];
                stretches.push(Stretch {
                    ends: [lower, upper].map(|anchor| range.mark_at(anchor)),
                    length: upper.above(lower),
                    pieces: kept.by_ref().take(group.len()).collect(),
                });
            }
            KeptInterpolant { landmarks: Landmarks::of(range), stretches }
        })
    }

    /// The interpolant at this parameter point, whatever its errors; none if the pieces do not suit that.
    pub fn sample<E: Engine>(
        &self,
        solver: &Solver<'_, E>,
        line: usize,
        top: Position<E::Scalar>,
    ) -> Option<Interpolant<E::Scalar>> {
        with_range(solver, line, top, |range| {
            self.landmarks.drift(range)?;
            let mut sampler = Sampler::new(solver, line);
            let count = self.stretches.iter().map(|stretch| stretch.pieces.len()).sum();
            let components = solver.job.plan.lines[line].components;
            let mut interpolant = Interpolant { components, pieces: Vec::with_capacity(count) };
            let mut shared = None;
            for stretch in &self.stretches {
                stretch.sample(range, &mut sampler, &mut shared, &mut interpolant)?;
            }
            Some(interpolant)
        })
    }
}

impl Stretch {
    /// Adds its pieces to `interpolant`. `shared` is the sample at the upper end of the last piece there.
    fn sample<E: Engine>(
        &self,
        range: &Range<E::Scalar>,
        sampler: &mut Sampler<'_, E>,
        shared: &mut Option<Sample<E::Scalar>>,
        interpolant: &mut Interpolant<E::Scalar>,
    ) -> Option<()> {
        let [lower, upper] = self.ends.map(|mark| range.position(mark));
        let scaling = upper.since(lower) / Scalar::constant(self.length);
        if !(1.0 / MAX_SCALING..MAX_SCALING).contains(&scaling.value()) {
            return None;
        }
        let components = interpolant.components;
        for (place, piece) in self.pieces.iter().enumerate() {
            let anchor = if piece.direction > 0.0 { lower } else { upper };
            let mass = |node: usize| anchor.shifted(scaling.scale(piece.offsets[node]));
            let mut fit = Polynomials::new();
            let first = shared.filter(|_| !piece.recipe.starts_afresh());
            fit.add(&first.unwrap_or_else(|| sampler.at(mass(0), piece.recipe.aim)), components.count());
            // Rounding must not decide whether the last node is above a threshold.
            let end = if place + 1 == self.pieces.len() { upper } else { mass(1) };
            fit.add(shared.insert(sampler.at(end, piece.upper_aim)), components.count());
            for node in 2..piece.offsets.len() {
                fit.add(&sampler.at(mass(node), piece.recipe.aim), components.count());
            }
            let axis = Axis { anchor, direction: piece.direction, shift: piece.shift };
            let unscaled = fit.into_piece(axis, piece.extent, piece.recipe, components);
            interpolant.pieces.push(Piece { compression: scaling.recip(), ..unscaled });
        }
        Some(())
    }
}
