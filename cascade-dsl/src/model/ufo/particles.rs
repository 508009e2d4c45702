//! `particles.py`.

use std::collections::HashMap;
use std::sync::Arc;

use super::formulas::Library;
use super::objects::{Object, integer, number};
use super::parameters::as_real;
use super::propagators::Propagators;
use super::python::Py;
use crate::model::{Model, Particle, ParticleId, Spin};

/// The codes that FeynRules gives to the Goldstone bosons of the Z and the W.
const GOLDSTONE_CODES: [i64; 2] = [250, 251];

/// Returns the particle of each variable; none for a ghost or a Goldstone boson.
pub(super) fn read(
    model: &mut Model,
    objects: &[Object],
    parameters: &HashMap<String, String>,
    propagators: &Propagators<'_>,
) -> Result<HashMap<String, Option<ParticleId>>, String> {
    let mut variables = HashMap::<String, Option<ParticleId>>::new();
    for object in objects {
        if let Some(original) = &object.anti_of {
            let original = variables
                .get(original)
                .ok_or_else(|| object.error(format!("`{original}` is not a particle above this line")))?;
            variables.insert(object.variable.clone(), original.map(|particle| model.anti(particle)));
            continue;
        }
        let (name, anti_name, spin) =
            (object.text("name")?, object.text("antiname")?, object.get("spin", "a whole number", integer)?);
        if spin < 0 || ["goldstone", "goldstoneboson"].iter().any(|flag| object.flag(flag) == Some(true)) {
            variables.insert(object.variable.clone(), None);
            continue;
        }
        let pdg = Some(object.get("pdg_code", "a whole number", integer)?);
        if spin == 1 && pdg.is_some_and(|code| GOLDSTONE_CODES.contains(&code.abs())) {
            model.warnings.push(object.error(format!(
                "`{name}` has the PDG code of a Goldstone boson, so it is left out like one; add `goldstone = True`, or \
                 give it another code if it is a physical particle"
            )));
            variables.insert(object.variable.clone(), None);
            continue;
        }
        match (model.particle(name), model.particle(anti_name)) {
            (Some(known), Some(_)) if model.particles[known].pdg == pdg => {}
            (None, None) => {
                let parameter = |attribute| {
                    object.get(attribute, "one of the model's parameters", |value| match value {
                        Py::Text(text) => Library::default()
                            .parse(text)
                            .ok()
                            .filter(|formula| model.check_formula(formula).is_ok())
                            .map(|formula| as_real(model, formula)),
                        other => Library::default().parse(parameters.get(other.word()?)?).ok(),
                    })
                };
                let colour = object.get("color", "1, 3, 6 or 8, or -3 or -6", |value| {
                    integer(value).filter(|colour| [1, 3, -3, 6, -6, 8].contains(colour))
                })?;
                let extra = |attribute| object.find(attribute).and_then(number).unwrap_or(0.0);
                let known_spin = Spin::ALL.into_iter().find(|own| own.states() as i64 == spin);
                let particle = Particle {
                    name: name.to_owned(),
                    anti: 0,
                    spin: known_spin.unwrap_or(Spin::Scalar),
                    colour: colour as i8,
                    charges: [object.get("charge", "a number", number)?, extra("LeptonNumber"), extra("BaryonNumber")],
                    pdg,
                    mass: parameter("mass")?,
                    width: parameter("width")?,
                    other_spin: known_spin
                        .is_none()
                        .then(|| if spin % 2 == 0 { format!("{}/2", spin - 1) } else { (spin / 2).to_string() }),
                    propagator: known_spin.and_then(|spin| propagators.of(object, spin)).map(Arc::new),
                };
                model.add_particle(particle, Some(anti_name).filter(|anti_name| *anti_name != name));
            }
            _ => return Err(object.error(format!("another particle is already named `{name}` or `{anti_name}`"))),
        }
        variables.insert(object.variable.clone(), model.particle(name));
    }
    Ok(variables)
}
