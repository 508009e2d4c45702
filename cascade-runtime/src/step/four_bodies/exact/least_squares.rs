//! Linear least squares, by the modified method of Gram and Schmidt.

use crate::number::Scalar;

/// A column that has less than this part of its length outside the earlier ones is left out: its coefficient would be noise.
const DEPENDENT: f64 = 1e-7;

/// A matrix as Q R, ready for any right-hand side.
pub(super) struct LeastSquares {
    /// The columns of Q, which are zero where one is left out.
    units: Vec<Vec<f64>>,
    /// The columns of R, down to the diagonal.
    coordinates: Vec<Vec<f64>>,
}

impl LeastSquares {
    pub fn new(columns: impl Iterator<Item = Vec<f64>>) -> Self {
        let mut solver = LeastSquares { units: Vec::new(), coordinates: Vec::new() };
        for mut column in columns {
            let length = dot(&column, &column).sqrt();
            let mut coordinates = solver.project_out(&mut column);
            let rest = Some(dot(&column, &column).sqrt()).filter(|rest| *rest > DEPENDENT * length);
            let inverse = rest.map_or(0.0, f64::recip);
            coordinates.push(rest.unwrap_or(f64::INFINITY));
            solver.units.push(column.into_iter().map(|entry| entry * inverse).collect());
            solver.coordinates.push(coordinates);
        }
        solver
    }

    /// The coefficients of the columns whose sum comes closest to `target`.
    pub fn solve<T: Scalar>(&self, mut target: Vec<T>) -> Vec<T> {
        let mut solution = self.project_out(&mut target);
        for (last, coordinates) in self.coordinates.iter().enumerate().rev() {
            let coefficient = solution[last].scale(coordinates[last].recip());
            solution[last] = coefficient;
            for (earlier, coordinate) in solution[..last].iter_mut().zip(coordinates) {
                *earlier = *earlier - coefficient.scale(*coordinate);
            }
        }
        solution
    }

    /// Removes from `column` its parts along the columns of Q, and returns their sizes.
    fn project_out<T: Scalar>(&self, column: &mut [T]) -> Vec<T> {
        let remove = |unit: &Vec<f64>| {
            let along = dot(column, unit);
            column.iter_mut().zip(unit).for_each(|(entry, unit)| *entry = *entry - along.scale(*unit));
            along
        };
        self.units.iter().map(remove).collect()
    }
}

/// For lengths that are multiples of four. It keeps four sums, which the processor adds side by side.
fn dot<T: Scalar>(a: &[T], b: &[f64]) -> T {
    let mut sums = [T::constant(0.0); 4];
    for (a, b) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0) {
        for (place, sum) in sums.iter_mut().enumerate() {
            *sum = *sum + a[place].scale(b[place]);
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

#[test]
fn a_line_is_recovered_beside_a_repeated_column() {
    let xs = vec![0.0, 1.0, 2.0, 4.0];
    let solver = LeastSquares::new([vec![1.0; 4], xs.clone(), xs.clone()].into_iter());
    let solution = solver.solve(xs.iter().map(|x| 3.0 - 2.0 * x).collect());
    assert!(solution.iter().zip([3.0, -2.0, 0.0]).all(|(found, true_one)| (found - true_one).abs() < 1e-14));
}
