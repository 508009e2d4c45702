//! A propagator that the model gives in the place of the standard one: i times a numerator, over a denominator.
//!
//! It has two legs, like the vertex of an antiparticle and a particle. So the second has the momentum that the particle
//! carries, and a fermion's row is the first.

use super::{Model, ParticleId, form_factor, rule};
use crate::algebra::Structure;
use crate::diagnostic::Result;
use crate::syntax::{Expr, ExprKind, Name};

#[derive(Clone, Debug, Default)]
pub(crate) struct Custom {
    /// A sum of formulas times structures; none for the standard one.
    pub numerator: Option<Vec<(Expr, Structure)>>,
    /// None for q² − m² + i m Γ.
    pub denominator: Option<Expr>,
}

impl Custom {
    /// Whether it has no pole, so that its line is a contact term.
    pub fn is_contact(&self) -> bool {
        self.denominator.as_ref().is_some_and(|own| !form_factor::has_momenta(own))
    }

    /// Whether it has a multiple pole, as the first-order change of another line's mass or width does.
    pub fn is_correction(&self) -> bool {
        let Some(ExprKind::Power(parts)) = self.denominator.as_ref().map(|own| &own.kind) else { return false };
        !self.is_contact() && matches!(parts[1].kind, ExprKind::Number(power) if power > 1.0)
    }

    pub fn formulas(&self) -> impl Iterator<Item = Expr> {
        let inverse = |own: &Expr| Expr::new(ExprKind::Product(vec![(true, own.clone())]));
        let above = self.numerator.iter().flatten().map(|(formula, _)| formula.clone());
        above.chain(self.denominator.iter().map(inverse))
    }
}

impl Model {
    /// None if the particle has the standard one.
    ///
    /// # Errors
    /// If its propagator cannot be read, so that it cannot be an internal line.
    pub(crate) fn custom_propagator(&self, particle: ParticleId) -> std::result::Result<Option<&Custom>, String> {
        match self.particles[particle].propagator.as_deref() {
            None => Ok(None),
            Some(Ok(custom)) => Ok(Some(custom)),
            Some(Err(why)) => {
                let name = self.spelling(particle);
                Err(format!(
                    "the propagator of `{name}` cannot be used: {why}; leave the line out with `without {name}`, or switch \
                     it off with `where`"
                ))
            }
        }
    }

    /// Whether a particle is only ever an internal line, because its propagator has no simple pole.
    pub fn is_auxiliary(&self, particle: ParticleId) -> bool {
        matches!(self.custom_propagator(particle), Ok(Some(own)) if own.is_contact() || own.is_correction())
    }

    /// Whether a particle can be an internal line that peaks at its mass.
    pub fn resonates(&self, particle: ParticleId) -> bool {
        self.custom_propagator(particle).is_ok() && !self.is_auxiliary(particle)
    }

    /// Reads the statement `propagator` of the native language.
    pub(super) fn read_propagator(&mut self, name: &Name, properties: &[(Name, Expr)]) -> Result<()> {
        let named = self.find(name)?;
        let particle = named.min(self.anti(named));
        if self.particles[particle].propagator.is_some() {
            return Err(name
                .span
                .error(format!("`{}` has a propagator already, which its antiparticle shares", name.text)));
        }
        let legs = [self.anti(particle), particle];
        let mut custom = Custom::default();
        for (key, formula) in properties {
            let was_given = match key.text.as_str() {
                "numerator" => {
                    let terms = rule::terms(self, &legs, formula)?.into_iter();
                    custom
                        .numerator
                        .replace(terms.map(|term| (term.whole_coupling(), term.lorentz)).collect())
                        .is_some()
                }
                "denominator" => {
                    self.check_formula(&form_factor::without_legs(formula, legs.len())?)?;
                    custom.denominator.replace(formula.clone()).is_some()
                }
                _ => return Err(key.span.error("a propagator has a `numerator` and a `denominator`")),
            };
            if was_given {
                return Err(key.span.error(format!("`{}` is given twice; remove one", key.text)));
            }
        }
        let custom = std::sync::Arc::new(Ok(custom));
        legs.into_iter().for_each(|leg| self.particles[leg].propagator = Some(custom.clone()));
        Ok(())
    }
}
