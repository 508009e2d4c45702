//! The amplitudes of a step at given points, with their denominators.

use num_complex::Complex64;

use super::Point;
use crate::kernel::{VECTORS, column};
use crate::number::{Arithmetic, Complex, Engine, LANES, Position};
use crate::plan::Amplitude;
use crate::step::Interference;

/// Those at one point.
pub(crate) struct Values {
    /// The sum of all diagrams, for each state.
    pub amplitudes: Vec<Complex64>,
    /// The square of each live diagram.
    pub squares: Vec<f64>,
}

/// Some of the live diagrams, by their places among those; and the kernels that they need.
pub(super) struct Selection {
    pub diagrams: Vec<usize>,
    kernels: Vec<usize>,
}

impl<E: Engine<Scalar = f64>> Interference<'_, E> {
    /// `diagrams` must be in ascending order.
    pub(super) fn select(&mut self, diagrams: Vec<usize>) -> Selection {
        let live = self.live;
        self.choose_kernels(|index| diagrams.binary_search_by_key(&index, |own| live[*own].index).is_ok());
        Selection { diagrams, kernels: std::mem::take(&mut self.kernels) }
    }

    pub(super) fn select_all(&mut self) -> Selection {
        self.select((0..self.live.len()).collect())
    }

    /// Runs the kernels of a selection on whole vectors of points.
    pub(super) fn evaluate(&mut self, selection: &Selection, points: &[Point]) {
        let engine = self.job.engine;
        for (vector, own) in points.as_chunks::<LANES>().0.iter().enumerate() {
            for (daughter, mu) in (0..self.masses.len()).flat_map(|daughter| (0..4).map(move |mu| (daughter, mu))) {
                let lanes = engine.gather(std::array::from_fn(|lane| own[lane].momenta[daughter][mu]));
                self.columns.all_mut()[column::momentum(daughter, mu)][vector] = lanes;
            }
        }
        for kernel in &selection.kernels {
            self.job.call(*kernel, self.fixed, self.columns.all_mut(), points.len() / LANES);
        }
    }

    /// What the runtime divides by for a line: its real and its imaginary part.
    fn denominator(&self, line: usize, point: &Point) -> [f64; 2] {
        let ((pole, width), own) = (self.pole(line), self.propagator(line));
        let mass = point.masses[usize::from(own.daughters)];
        if own.has_custom_denominator {
            [1.0, 0.0]
        } else {
            [mass.above(Position::at(pole)) * (mass.get() + pole), pole * width]
        }
    }

    /// The square of the sum of some `diagrams`, at the points that were evaluated last.
    pub(super) fn squares(&self, diagrams: &[usize], points: &[Point]) -> [f64; VECTORS * LANES] {
        let engine = self.job.engine;
        let mut squares = [0.0; VECTORS * LANES];
        let mut sums = vec![Complex::new(engine.literal(0.0), engine.literal(0.0)); self.step.states];
        engine.vectorize(
            #[inline(always)]
            || {
                let vectors = points.as_chunks().0.iter().zip(squares.as_chunks_mut().0).enumerate();
                for (vector, (points, squares)) in vectors {
                    *squares = E::scatter(self.square_of_vector(diagrams, (vector, points), &mut sums));
                }
            },
        );
        squares
    }

    /// `sums` is room for the states. It holds zeros before and after.
    #[inline(always)]
    fn square_of_vector(
        &self,
        diagrams: &[usize],
        (vector, points): (usize, &[Point; LANES]),
        sums: &mut [Complex<E::Lanes>],
    ) -> E::Lanes {
        let (engine, columns) = (self.job.engine, self.columns.all());
        let zero = engine.literal(0.0);
        for live in diagrams.iter().map(|own| &self.live[*own]) {
            let mut denominator = Complex::new(engine.literal(1.0), zero);
            for line in self.diagram(live).propagators.into_iter().flatten() {
                let [a, b, c, d] = points.each_ref().map(|point| self.denominator(line, point));
                let [re, im] = [[a[0], b[0], c[0], d[0]], [a[1], b[1], c[1], d[1]]];
                denominator = denominator * Complex::new(engine.gather(re), engine.gather(im));
            }
            let factor = denominator.recip();
            for &Amplitude(state, re, im) in self.amplitudes(live) {
                let own = Complex::new(columns[re.0][vector].scale(re.1), columns[im.0][vector].scale(im.1));
                sums[state] = sums[state] + own * factor;
            }
        }
        let mut square = zero;
        for sum in sums {
            square = square + sum.dot(*sum);
            *sum = Complex::new(zero, zero);
        }
        square
    }

    /// Those at the `point` with this place among the ones that were evaluated last.
    pub(super) fn values(&self, place: usize, point: &Point) -> Values {
        let stored = |(column, scale): (usize, f64)| {
            E::scatter(self.columns.all()[column][place / LANES])[place % LANES] * scale
        };
        let mut values = Values { amplitudes: vec![Complex64::ZERO; self.step.states], squares: Vec::new() };
        for live in self.live {
            let denominators =
                self.diagram(live).propagators.into_iter().flatten().map(|line| self.denominator(line, point));
            let factor = denominators.map(|[re, im]| Complex64::new(re, im)).product::<Complex64>().inv();
            let mut square = 0.0;
            for &Amplitude(state, re, im) in self.amplitudes(live) {
                let term = Complex64::new(stored(re), stored(im)) * factor;
                values.amplitudes[state] += term;
                square += term.norm_sqr();
            }
            values.squares.push(square);
        }
        values
    }
}
