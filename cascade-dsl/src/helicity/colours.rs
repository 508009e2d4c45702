//! An orthonormal basis of colour tensors, which grows by Gram and Schmidt's method.

use crate::algebra::colour::{self, Colour};

/// Real and imaginary parts.
type Coordinates = Vec<(f64, f64)>;

/// Independent tensors, each with its coordinates in the basis that they span.
#[derive(Default)]
pub(super) struct ColourBasis(Vec<(Option<Colour>, Coordinates)>);

impl ColourBasis {
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn coordinates(&mut self, tensor: Option<Colour>) -> Result<Coordinates, String> {
        let overlap = |a: &Option<Colour>, b: &Option<Colour>| {
            a.as_ref().zip(b.as_ref()).map_or(Ok((1.0, 0.0)), |(a, b)| colour::overlap(a, b))
        };
        let norm = overlap(&tensor, &tensor)?.0;
        let (mut coordinates, mut rest) = (Coordinates::new(), norm);
        for (known, own) in &self.0 {
            let along = coordinates.iter().zip(own).fold(overlap(&tensor, known)?, |(re, im), (x, y)| {
                (re - x.0 * y.0 - x.1 * y.1, im - x.1 * y.0 + x.0 * y.1)
            });
            // Overlaps are exact, so anything this small is the rounding of a zero.
            let snapped =
                |part: f64| Some(part / own[own.len() - 1].0).filter(|part| part * part > 1e-24 * norm).unwrap_or(0.0);
            coordinates.push((snapped(along.0), snapped(along.1)));
            rest -= snapped(along.0).powi(2) + snapped(along.1).powi(2);
        }
        if rest > 1e-10 * norm {
            coordinates.push((rest.sqrt(), 0.0));
            self.0.push((tensor, coordinates.clone()));
        }
        Ok(coordinates)
    }
}
