//! What a line does to the open index of the vertex that it ends in. The runtime divides by a standard denominator, and
//! all else is here, for chains and for steps alike.

mod at_rest;
mod standard;

pub(crate) use at_rest::Numerator;

use crate::algebra::Spin;
use crate::algebra::lorentz::{self, Components, metric};
use crate::expression::{Complex, Graph, Value};
use crate::kinematics::{Attached, Invariants};
use crate::model::ParticleId;
use crate::parameters::Parameters;

/// Contravariant components.
pub(crate) type Momentum = [Value; 4];
/// One number for each component of a spin.
pub(crate) type Wave = Vec<Complex>;

/// That of one line, at the momenta of one decay.
pub(crate) struct Propagator {
    spin: Spin,
    mass: Value,
    /// A custom one. Its first leg is at the vertex that makes the line.
    numerator: Option<Vec<(Complex, Components)>>,
    /// One over a custom denominator, or else 1.
    factor: Complex,
}

impl Propagator {
    /// That of the line which leads to the daughters with these bits. Only a custom one asks for the `invariants`.
    pub fn new(
        particle: ParticleId,
        daughters: u8,
        invariants: impl FnOnce(&mut Graph) -> Invariants,
        parameters: &mut Parameters<'_>,
    ) -> Result<Propagator, String> {
        let model = parameters.model;
        let spin = model.particles[particle].spin;
        let mass = parameters.mass(particle).map_err(|error| error.message)?;
        let mut propagator = Propagator { spin, mass, numerator: None, factor: Complex::ONE };
        let Some(custom) = model.custom_propagator(particle)? else { return Ok(propagator) };

        let unusable = |why: String| format!("the propagator of `{}` cannot be used: {why}", model.spelling(particle));
        let invariants = invariants(&mut parameters.graph);
        let legs = Attached::at_line(particle, daughters);
        // A particle enters its propagator at the second leg.
        let places = if particle <= model.anti(particle) { [1, 0] } else { [0, 1] };
        for (formula, structure) in custom.numerator.iter().flatten() {
            let value = invariants.evaluate(formula, &legs, parameters).map_err(unusable)?;
            let components = lorentz::components(&structure.reordered(&places), &[spin; 2]).map_err(unusable)?;
            propagator.numerator.get_or_insert_default().push((value, components));
        }
        if let Some(formula) = &custom.denominator {
            let value = invariants.evaluate(formula, &legs, parameters).map_err(unusable)?;
            propagator.factor = value.recip(&mut parameters.graph);
        }
        Ok(propagator)
    }

    /// The wave function that `source` gives, if the line carries `momentum` towards its vertex.
    pub fn apply(&self, momentum: Momentum, source: &[Complex], graph: &mut Graph) -> Wave {
        let wave = match &self.numerator {
            None => standard::numerator(self.spin, self.mass, momentum, source, graph),
            Some(terms) => self.custom(terms, momentum, source, graph),
        };
        wave.into_iter().map(|entry| entry.times_i().mul(self.factor, graph)).collect()
    }

    fn custom(
        &self,
        terms: &[(Complex, Components)],
        momentum: Momentum,
        source: &[Complex],
        graph: &mut Graph,
    ) -> Wave {
        let source = self.raised(source, graph);
        let mut wave = vec![Complex::ZERO; source.len()];
        for (coupling, components) in terms {
            let mut own = vec![Complex::ZERO; source.len()];
            for (place, value) in components {
                let incoming =
                    |&(leg, mu): &(u8, u8)| momentum[usize::from(mu)].scaled(if leg == 0 { 1.0 } else { -1.0 });
                let product =
                    place.momenta.iter().map(incoming).fold(Value::ONE, |product, next| graph.mul(product, next));
                let entry = Complex::from(*value).mul(product.into(), graph);
                let [row, column] = [0, 1].map(|leg| usize::from(place.legs[leg]));
                own[row] = entry.mul_add(source[column], own[row], graph);
            }
            wave.iter_mut().zip(own).for_each(|(sum, own)| *sum = own.mul_add(*coupling, *sum, graph));
        }
        self.raised(&wave, graph)
    }

    /// Turns a vertex's open indices into those of a wave function. Only the symmetric part of a tensor is kept.
    fn raised(&self, open: &[Complex], graph: &mut Graph) -> Wave {
        let sign = |mu: usize| metric(mu as u8) as f64;
        let rows = open.as_chunks::<4>().0;
        match self.spin {
            Spin::Scalar => open.into(),
            Spin::Fermion => standard::column(rows[0]).into(),
            Spin::Vector => (0..4).map(|mu| open[mu].scaled(sign(mu))).collect(),
            Spin::Rarita => (0..4).flat_map(|mu| standard::column(rows[mu]).map(|own| own.scaled(sign(mu)))).collect(),
            Spin::Tensor => {
                let mut entry =
                    |mu: usize, nu: usize| rows[mu][nu].add(rows[nu][mu], graph).scaled(0.5 * sign(mu) * sign(nu));
                (0..16).map(|component| entry(component / 4, component % 4)).collect()
            }
        }
    }
}
