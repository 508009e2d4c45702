//! The kinds of factor on a coupling.

use super::Correction;
use super::quark_pairs::{scalar_to_quarks, vector_to_quarks};
use super::running::{Running, has_pole_mass};
use super::series::{quark_decay, real_photon, to_gluons};
use crate::number::Scalar;

/// A factor on a coupling, with the numbers that it needs. `scale` is the mass at which α_s is taken.
///
/// A quark's `mass` is the one in its phase space, or 0 if the two quarks differ. Its `reference` is the mass at which
/// its Yukawa coupling is given. `weights` are the squares of the couplings without γ5 and with it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Factor<V> {
    /// For a coupling that goes like this `power` of α_s.
    StrongCoupling {
        scale: V,
        power: f64,
    },
    /// For a quark's decay to a quark and a scalar.
    Yukawa {
        scale: V,
        reference: V,
    },
    /// `through_top` are those couplings, each times the top quark's over its mass. Unless the Yukawa coupling `runs`, it
    /// is given at the scale already.
    ScalarToQuarks {
        scale: V,
        mass: V,
        reference: V,
        weights: [V; 2],
        through_top: [V; 2],
        runs: bool,
    },
    VectorToQuarks {
        scale: V,
        mass: V,
        weights: [V; 2],
    },
    ToGluons {
        scale: V,
        is_odd: bool,
    },
    /// The `masses` are those of the quark that decays, of the other one, and of the vector.
    QuarkDecay {
        scale: V,
        masses: [V; 3],
    },
    RealPhoton {
        charge_squared: V,
    },
}

impl<V: Copy> Factor<V> {
    pub fn map<W>(self, mut own: impl FnMut(V) -> W) -> Factor<W> {
        use Factor::*;
        match self {
            StrongCoupling { scale, power } => StrongCoupling { scale: own(scale), power },
            Yukawa { scale, reference } => Yukawa { scale: own(scale), reference: own(reference) },
            ScalarToQuarks { scale, mass, reference, weights, through_top, runs } => ScalarToQuarks {
                scale: own(scale),
                mass: own(mass),
                reference: own(reference),
                weights: weights.map(&mut own),
                through_top: through_top.map(own),
                runs,
            },
            VectorToQuarks { scale, mass, weights } => {
                VectorToQuarks { scale: own(scale), mass: own(mass), weights: weights.map(own) }
            }
            ToGluons { scale, is_odd } => ToGluons { scale: own(scale), is_odd },
            QuarkDecay { scale, masses } => QuarkDecay { scale: own(scale), masses: masses.map(own) },
            RealPhoton { charge_squared } => RealPhoton { charge_squared: own(charge_squared) },
        }
    }

    /// There is none unless it is one of QCD.
    pub fn scale(&self) -> Option<V> {
        match *self {
            Factor::StrongCoupling { scale, .. }
            | Factor::Yukawa { scale, .. }
            | Factor::ScalarToQuarks { scale, .. }
            | Factor::VectorToQuarks { scale, .. }
            | Factor::ToGluons { scale, .. }
            | Factor::QuarkDecay { scale, .. } => Some(scale),
            Factor::RealPhoton { .. } => None,
        }
    }

    pub(super) fn corrections(&self) -> &'static [Correction] {
        match self {
            Factor::StrongCoupling { .. } => &[Correction::RunningAlphaS],
            Factor::Yukawa { .. } => &[Correction::RunningYukawa],
            Factor::ScalarToQuarks { runs: true, .. } => &[Correction::RunningYukawa, Correction::QuarkPair],
            Factor::ScalarToQuarks { .. } | Factor::VectorToQuarks { .. } => &[Correction::QuarkPair],
            Factor::ToGluons { .. } => &[Correction::GluonPair],
            Factor::QuarkDecay { .. } => &[Correction::QuarkDecay],
            Factor::RealPhoton { .. } => &[Correction::RealPhoton],
        }
    }
}

impl<T: Scalar> Factor<T> {
    pub(super) fn value(self, running: &Running<T>) -> T {
        let on_width = match self {
            Factor::StrongCoupling { scale, power } => return running.coupling_ratio(scale).ln().scale(power).exp(),
            // Gauge invariance ties this coupling to the pole mass in the propagators.
            Factor::Yukawa { reference, .. } if has_pole_mass(reference) => return T::constant(1.0),
            Factor::Yukawa { scale, reference } => return running.yukawa(scale, reference),
            Factor::ScalarToQuarks { scale, mass, reference, weights, through_top, runs } => {
                scalar_to_quarks(running, scale, [mass, reference], [weights, through_top], runs)
            }
            Factor::VectorToQuarks { scale, mass, weights } => vector_to_quarks(running, scale, mass, weights),
            Factor::ToGluons { scale, is_odd } => to_gluons(running, scale, is_odd),
            Factor::QuarkDecay { scale, masses } => quark_decay(running.coupling(scale), masses),
            Factor::RealPhoton { charge_squared } => real_photon(charge_squared),
        };
        // A series that has failed may be negative. There is a warning then.
        on_width.at_least(f64::MIN_POSITIVE).sqrt()
    }
}
