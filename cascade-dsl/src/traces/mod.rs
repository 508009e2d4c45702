//! The spin sums of one vertex: a bilinear map from its daughters' densities to its parent's.
//!
//! Once a subtree is integrated out, its tensor in the line's spin states is invariant under rotations, so a few numbers
//! describe it. The vertex's amplitudes between those states are exact polynomials ([`amplitudes`]), kept as products of
//! factors that do not cancel ([`factors`]). Squaring them gives the map ([`square`]), and [`values`] spells it out.

mod amplitudes;
mod corrections;
pub(crate) mod density;
mod factors;
pub(crate) mod gauge;
mod minimal;
mod rule;
mod square;
mod symbolic;
mod values;

use std::collections::HashMap;
use std::rc::Rc;

pub(crate) use corrections::strong;
pub(crate) use density::{Form, Stored};
pub(crate) use minimal::{Minimal, tensor};
pub(crate) use rule::{Part, Rule};
pub(crate) use symbolic::{Bilinear, SpinSum};
pub(crate) use values::{component, masses};

use crate::expression::Value;
use crate::model::{Model, ParticleId, Spin};
use crate::parameters::Parameters;
use crate::polarisation::Polarisation;
use corrections::Corrections;

/// The states of an off-shell fermion that the vertex which makes it can tell apart.
///
/// A chiral vertex needs one number, and gets it without the cancellation that would drown a small mass insertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Basis {
    Full,
    /// Only the states with this eigenvalue of γ5.
    Chiral(i64),
}

/// A particle at a vertex.
#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub particle: ParticleId,
    pub spin: Spin,
    /// The pole mass, with its sign.
    pub mass: Value,
    /// For an off-shell line its basis; for a daughter also the densities that it has.
    pub off_shell: Option<(Basis, Vec<Stored>)>,
    /// That of a daughter.
    pub polarisation: Option<Polarisation>,
}

impl Leg {
    /// Whether it is a line whose numerator mixes its kinds, or may: one of high spin, or with a custom propagator.
    pub fn has_full_numerator(&self, model: &Model) -> bool {
        self.off_shell.is_some() && (self.spin.is_high() || model.particles[self.particle].propagator.is_some())
    }
}

/// Does the algebra, and remembers it for other vertices of the same structure.
#[derive(Default)]
pub(crate) struct Tracer {
    rules: HashMap<Vec<ParticleId>, Rc<Rule>>,
    /// Without these, its rules are those of the model alone.
    pub corrections: Option<Corrections>,
}

impl Tracer {
    /// One whose rules have the factors of a corrected decay of `root`.
    pub fn correcting(root: ParticleId) -> Tracer {
        Tracer { corrections: Some(Corrections::new(root)), ..Tracer::default() }
    }

    /// The sum of the model's vertices with these incoming legs, in this order. The first is the parent.
    pub fn rule(&mut self, legs: &[ParticleId], parameters: &mut Parameters<'_>) -> Result<Rc<Rule>, String> {
        if !self.rules.contains_key(legs) {
            let mut rule = Rule::new(legs, parameters).map_err(|why| {
                let names: Vec<String> = legs.iter().map(|leg| parameters.model.spelling(*leg)).collect();
                format!("the vertex of {} cannot be used: {why}", names.join(", "))
            })?;
            self.correct(legs, &mut rule, parameters);
            self.rules.insert(legs.to_vec(), Rc::new(rule));
        }
        Ok(Rc::clone(&self.rules[legs]))
    }

    pub fn correct(&mut self, legs: &[ParticleId], rule: &mut Rule, parameters: &mut Parameters<'_>) {
        self.corrections.iter_mut().for_each(|corrections| corrections.apply(legs, rule, parameters));
    }

    /// The factor on the amplitude of a final particle.
    pub fn on_final(&mut self, particle: ParticleId, parameters: &mut Parameters<'_>) -> Value {
        self.corrections.as_mut().map_or(Value::ONE, |corrections| corrections.on_final(particle, parameters))
    }
}
