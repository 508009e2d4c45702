//! What the braces after a particle keep of its spin states.

use cascade_runtime::spins::{MAX_STATES, axial_state, projections};

use crate::algebra::Spin;
use crate::diagnostic::list;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Polarisation {
    /// All positive helicities, or all negative ones.
    Positive,
    Negative,
    /// All helicities of a boson but 0.
    Transverse,
    /// The lower spins of an off-shell line.
    Lower,
    /// Twice one helicity.
    Exactly(i8),
}

/// A matrix between the states of a multiplet, as real and imaginary parts.
pub(crate) type Projector = [[(f64, f64); MAX_STATES]; MAX_STATES];

impl Polarisation {
    /// From the text between the braces, without its spaces.
    pub fn parse(text: &str) -> Option<Polarisation> {
        Some(match text.to_uppercase().as_str() {
            "+" | "R" => Polarisation::Positive,
            "-" | "L" => Polarisation::Negative,
            "T" => Polarisation::Transverse,
            "S" => Polarisation::Lower,
            number => Polarisation::Exactly(match number.strip_suffix("/2") {
                Some(halves) => halves.parse().ok()?,
                None => number.parse::<i8>().ok()?.checked_mul(2)?,
            }),
        })
    }

    /// With its braces.
    pub fn text(self) -> String {
        match self {
            Polarisation::Positive => "{+}".to_owned(),
            Polarisation::Negative => "{-}".to_owned(),
            Polarisation::Transverse => "{T}".to_owned(),
            Polarisation::Lower => "{S}".to_owned(),
            Polarisation::Exactly(0) => "{0}".to_owned(),
            Polarisation::Exactly(twice) if twice % 2 == 0 => format!("{{{:+}}}", twice / 2),
            Polarisation::Exactly(twice) => format!("{{{twice:+}/2}}"),
        }
    }

    /// Whether it keeps the state of the particle's own spin that has twice this helicity.
    pub fn keeps(self, helicity: i8) -> bool {
        match self {
            Polarisation::Positive => helicity > 0,
            Polarisation::Negative => helicity < 0,
            Polarisation::Transverse => helicity != 0 && helicity % 2 == 0,
            Polarisation::Lower => false,
            Polarisation::Exactly(own) => own == helicity,
        }
    }

    pub fn overlaps(self, other: Polarisation, spin: Spin) -> bool {
        self == other || projections(spin.states()).any(|helicity| self.keeps(helicity) && other.keeps(helicity))
    }

    /// Refuses one that keeps nothing of the particle `name`.
    pub fn check(self, name: &str, spin: Spin, is_massless: bool, off_shell: bool) -> Result<(), String> {
        let highest = spin.states() as i8 - 1;
        let helicities = projections(spin.states()).filter(|own| off_shell || !is_massless || own.abs() == highest);
        let has_lower_spins = off_shell && spin.rank() > 0;
        if helicities.clone().any(|own| self.keeps(own)) || self == Polarisation::Lower && has_lower_spins {
            return Ok(());
        }
        let spelled = |helicity: i8| match helicity.signum() {
            1 if highest <= 2 => Polarisation::Positive,
            -1 if highest <= 2 => Polarisation::Negative,
            _ => Polarisation::Exactly(helicity),
        };
        let choices = helicities.map(spelled).chain(has_lower_spins.then_some(Polarisation::Lower));
        let choices = list(choices.map(|own| format!("`{}`", own.text())).collect::<Vec<_>>());
        Err(format!("`{name}` has no state `{}`; it has {choices}", self.text()))
    }

    /// What it does to a multiplet of outgoing wave functions, for a particle of `spin` that flies along +z or, with a
    /// `direction` of −1, against it. Such a wave function has the opposite J_z to its particle.
    pub fn projector(self, spin: Spin, size: usize, direction: i8) -> Projector {
        let is_kept = |projection: &i8| match size == spin.states() {
            true => self.keeps(-direction * projection),
            false => self == Polarisation::Lower,
        };
        let mut projector = Projector::default();
        for state in projections(size).filter(is_kept).map(|projection| axial_state(size, projection)) {
            let norm: f64 = state.iter().map(|(re, im)| re * re + im * im).sum();
            for (row, a) in projector.iter_mut().zip(state) {
                for (entry, b) in row.iter_mut().zip(state) {
                    entry.0 += (a.0 * b.0 + a.1 * b.1) / norm;
                    entry.1 += (a.1 * b.0 - a.0 * b.1) / norm;
                }
            }
        }
        projector
    }
}
