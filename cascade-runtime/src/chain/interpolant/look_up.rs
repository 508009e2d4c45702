//! Reads an interpolant at a panel's nodes.

use super::{BINS, Form, Interpolant, Piece};
use crate::chain::integrands::Workspace;
use crate::chain::record::Record;
use crate::kernel::{VECTORS, column};
use crate::number::{Arithmetic, Engine, LANES, Plain, Position, Scalar, Simd};
use crate::quadrature::Panel;

/// Where a node has drifted out of its piece, [`growth`] holds up to this reach.
const MAX_REACH: f64 = 30.0;
/// A distance that rounding has made zero or negative counts as this one.
const NEAREST: f64 = 1e-300;

/// The place of the piece that each node of a panel reads. A node keeps its piece even when it drifts out of it, since
/// two pieces do not join smoothly.
pub(in crate::chain) struct KeptPieces([[u16; LANES]; VECTORS]);

/// A bound on how much larger an error is outside its piece. For a polynomial of degree n at the argument 1 + δ, the
/// `reach` is n² δ; Chebyshev's grows fastest, as cosh √(2 n² δ).
#[inline(always)]
fn growth<R: Arithmetic>(reach: R) -> R {
    let root = reach.scale(1.0 / 3.0).offset(1.0);
    root * root * root
}

/// The pieces of one vector of nodes. Mostly they share one, whose numbers then need no gathering.
#[derive(Clone, Copy)]
enum Pieces<'a, T> {
    One(&'a Piece<T>),
    Each([&'a Piece<T>; LANES]),
}

/// A number of each lane's piece. This is a macro because closures are not reliably inlined.
macro_rules! lanes {
    ($engine:ident, $pieces:ident, |$piece:ident| $scalar:expr) => {
        match *$pieces {
            Pieces::One($piece) => $engine.splat($scalar),
            Pieces::Each([a, b, c, d]) => $engine.gather([
                lanes!(a, $piece, $scalar),
                lanes!(b, $piece, $scalar),
                lanes!(c, $piece, $scalar),
                lanes!(d, $piece, $scalar),
            ]),
        }
    };
    ($own:ident, $piece:ident, $scalar:expr) => {{
        let $piece = $own;
        $scalar
    }};
}

impl<T: Scalar> Interpolant<T> {
    /// Writes the densities, and their relative errors.
    #[inline(always)]
    pub fn look_up<E: Engine<Scalar = T>>(&self, engine: E, panel: &Panel<T>, columns: &mut Workspace<E>) {
        let mut all = [Pieces::One(&self.pieces[0]); VECTORS];
        self.locate::<E>(panel.anchor, &columns[column::OFFSET][..panel.vectors.min(VECTORS)], &mut all);
        self.read::<E, false>(engine, panel, &all, columns);
    }

    /// The same, from the pieces that the record has for these nodes.
    #[inline(never)]
    pub fn look_up_as_recorded<E: Engine<Scalar = T>>(
        &self,
        engine: E,
        record: &Record,
        panel: &Panel<T>,
        columns: &mut Workspace<E>,
    ) {
        let choose = |columns: &mut Workspace<E>| self.keep_pieces::<E>(panel, &columns[column::OFFSET]);
        let apply = |columns: &mut Workspace<E>, kept: &KeptPieces| {
            let mut all = [Pieces::One(&self.pieces[0]); VECTORS];
            for (pieces, places) in all.iter_mut().zip(&kept.0).take(panel.vectors) {
                *pieces = self.pieces_at(*places)?;
            }
            let reach = engine.vectorize(
                #[inline(always)]
                || self.read::<E, true>(engine, panel, &all, columns),
            );
            (reach <= MAX_REACH).then_some(())
        };
        record.follow(&record.look_ups, columns, choose, apply);
    }

    fn keep_pieces<E: Engine<Scalar = T>>(&self, panel: &Panel<T>, offsets: &[E::Lanes]) -> KeptPieces {
        let mut all = [Pieces::One(&self.pieces[0]); VECTORS];
        self.locate::<E>(panel.anchor, &offsets[..panel.vectors], &mut all);
        let place =
            |piece: &Piece<T>| self.pieces.iter().take_while(|other| !std::ptr::eq(*other, piece)).count() as u16;
        KeptPieces(all.map(|pieces| match pieces {
            Pieces::One(piece) => [place(piece); LANES],
            Pieces::Each(each) => each.map(place),
        }))
    }

    #[inline(always)]
    fn pieces_at(&self, [a, b, c, d]: [u16; LANES]) -> Option<Pieces<'_, T>> {
        let piece = |place: u16| self.pieces.get(usize::from(place));
        Some(if a == d { Pieces::One(piece(a)?) } else { Pieces::Each([piece(a)?, piece(b)?, piece(c)?, piece(d)?]) })
    }

    /// Evaluates the pieces of each vector of nodes. If they were `KEPT` from another parameter point, it returns the
    /// largest reach of a node beyond its piece.
    ///
    /// Each stage has a loop of its own. In one long loop the processor could not overlap the vectors.
    #[inline(always)]
    fn read<E: Engine<Scalar = T>, const KEPT: bool>(
        &self,
        engine: E,
        panel: &Panel<T>,
        all: &[Pieces<'_, T>; VECTORS],
        columns: &mut Workspace<E>,
    ) -> f64 {
        let count = self.components.count();
        let vectors = panel.vectors.min(VECTORS);
        // The kernel has yet to write its terms, so the first of those columns is free.
        let [offsets, _, forms @ .., arguments, _, _, _, doubts] = columns;
        for ((argument, offset), pieces) in arguments.iter_mut().zip(&*offsets).zip(&all[..vectors]) {
            let mut distance = lanes!(engine, pieces, |piece| panel.anchor.since(piece.axis.anchor)) + *offset;
            if KEPT {
                distance = distance * lanes!(engine, pieces, |piece| piece.compression);
            }
            let direction = E::plain(lanes!(engine, pieces, |piece| T::constant(piece.axis.direction)));
            *argument = E::times(distance, direction) + lanes!(engine, pieces, |piece| T::constant(piece.axis.shift));
        }
        for argument in &mut arguments[..vectors] {
            *argument = argument.at_least(NEAREST).ln();
        }
        let mut farthest = engine.simd().splat(0.0);
        for (vector, pieces) in all[..vectors].iter().enumerate() {
            let centred = arguments[vector] - lanes!(engine, pieces, |piece| T::constant(piece.extent.middle));
            let x = E::times(centred, E::plain(lanes!(engine, pieces, |piece| T::constant(piece.extent.gain))));
            doubts[vector] = pieces.doubts(engine, x);
            if KEPT {
                let reach = pieces.reach(engine, E::plain(x));
                doubts[vector] = E::times(doubts[vector], growth(reach));
                farthest = farthest.larger(reach);
            }
            for (k, form) in forms.iter_mut().enumerate().take(count) {
                form[vector] = pieces.polynomial(engine, k, x);
            }
        }
        let (positive, signed) = forms[..count].split_at_mut(self.components.positive.into());
        for form in &mut *positive {
            for value in &mut form[..vectors] {
                *value = value.exp();
            }
        }
        for form in signed {
            for (vector, value) in form.iter_mut().enumerate().take(vectors) {
                *value = *value * (positive[0][vector].sqrt() * positive[1][vector].sqrt());
            }
        }
        E::Simd::unload(farthest).into_iter().fold(0.0, Arithmetic::larger)
    }

    /// Finds the pieces of nodes that are in order, up or down.
    #[inline(always)]
    fn locate<'a, E: Engine<Scalar = T>>(
        &'a self,
        anchor: Position<T>,
        offsets: &[E::Lanes],
        all: &mut [Pieces<'a, T>],
    ) {
        let end = |place: usize| self.pieces[place].extent.end - anchor.above(self.pieces[place].axis.anchor);
        let (first, last) = (E::scatter(offsets[0])[0].value(), self.pieces.len() - 1);
        let mut place =
            self.pieces[..last].partition_point(|piece| first + anchor.above(piece.axis.anchor) > piece.extent.end);
        let mut low = if place == 0 { f64::NEG_INFINITY } else { end(place - 1) };
        let mut high = if place == last { f64::INFINITY } else { end(place) };
        for (pieces, offsets) in all.iter_mut().zip(offsets) {
            let offsets = E::Simd::unload(E::plain(*offsets));
            let mut each = [&self.pieces[place]; LANES];
            if offsets[LANES - 1] > low && offsets[LANES - 1] <= high && offsets[0] > low && offsets[0] <= high {
                *pieces = Pieces::One(each[0]);
                continue;
            }
            for (piece, offset) in each.iter_mut().zip(offsets) {
                while offset > high {
                    (place, low) = (place + 1, high);
                    high = if place == last { f64::INFINITY } else { end(place) };
                }
                while offset <= low && place > 0 {
                    (place, high) = (place - 1, low);
                    low = if place == 0 { f64::NEG_INFINITY } else { end(place - 1) };
                }
                *piece = &self.pieces[place];
            }
            *pieces = if std::ptr::eq(each[0], each[LANES - 1]) { Pieces::One(each[0]) } else { Pieces::Each(each) };
        }
    }
}

impl<T: Scalar> Pieces<'_, T> {
    /// How far the arguments `x` lie outside the pieces, times the square of the degree of their error.
    #[inline(always)]
    fn reach<E: Engine<Scalar = T>>(&self, engine: E, x: Plain<E>) -> Plain<E> {
        let below = lanes!(engine, self, |piece| T::constant(f64::from(piece.recipe.form != Form::PowerLaw)));
        let degree = E::plain(lanes!(engine, self, |piece| T::constant(f64::from(piece.recipe.nodes as u32))));
        x.larger(-x * E::plain(below)).offset(-1.0).at_least(0.0) * (degree * degree)
    }

    #[inline(always)]
    fn doubts<E: Engine<Scalar = T>>(self, engine: E, x: E::Lanes) -> E::Lanes {
        let each = match self {
            Pieces::One(Piece { even_doubt: Some(doubt), .. }) => return engine.literal(*doubt),
            Pieces::One(piece) => [piece; LANES],
            Pieces::Each(each) => each,
        };
        let mut doubts = E::Simd::unload(E::plain(x).offset(1.0).scale(0.5 * BINS as f64));
        for (doubt, piece) in doubts.iter_mut().zip(each) {
            *doubt = piece.even_doubt.unwrap_or_else(|| piece.doubts[usize::from(*doubt as u8).min(BINS - 1)]);
        }
        engine.lift(engine.simd().load(doubts))
    }

    #[inline(always)]
    fn polynomial<E: Engine<Scalar = T>>(self, engine: E, component: usize, x: E::Lanes) -> E::Lanes {
        let (square, zero) = (x * x, engine.literal(0.0));
        let (fourth, mut sums) = (square * square, [zero; LANES]);
        // Four series in x⁴ run side by side.
        match self {
            Pieces::One(piece) => {
                for row in piece.polynomials[component].as_chunks::<LANES>().0[..piece.recipe.nodes.div_ceil(LANES)]
                    .iter()
                    .rev()
                {
                    for (sum, coefficient) in sums.iter_mut().zip(row) {
                        *sum = sum.mul_add(fourth, engine.splat(*coefficient));
                    }
                }
            }
            // Here each node's series lie across the lanes, so that no coefficient has to be gathered.
            Pieces::Each(each) => {
                let mut series = [[T::constant(0.0); LANES]; LANES];
                for ((series, piece), fourth) in series.iter_mut().zip(each).zip(E::scatter(fourth)) {
                    let (fourth, mut sum) = (engine.splat(fourth), zero);
                    for row in piece.polynomials[component].as_chunks().0.iter().rev() {
                        sum = sum.mul_add(fourth, engine.gather(*row));
                    }
                    *series = E::scatter(sum);
                }
                for (power, sum) in sums.iter_mut().enumerate() {
                    *sum = engine.gather([series[0][power], series[1][power], series[2][power], series[3][power]]);
                }
            }
        }
        sums[3].mul_add(x, sums[2]).mul_add(square, sums[1].mul_add(x, sums[0]))
    }
}
