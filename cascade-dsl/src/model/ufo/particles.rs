//! `particles.py`.

use std::collections::HashMap;

use super::formulas::Library;
use super::objects::{Object, integer, number};
use super::parameters::as_real;
use super::python::Py;
use crate::model::{Model, Particle, ParticleId, Spin};

/// The codes that FeynRules gives to the Goldstone bosons of the Z and the W.
const GOLDSTONE_CODES: [i64; 2] = [250, 251];

/// Whether a particle's `propagator` is one of those that FeynRules writes for every model.
fn is_standard(propagator: &Py, propagators: &[Object]) -> bool {
    const DENOMINATORS: [&str; 2] =
        ["P('mu',id)*P('mu',id)-Mass(id)*Mass(id)+complex(0,1)*Mass(id)*Width(id)", "P('mu',id)*P('mu',id)"];
    let standard = |(numerator, denominator): (String, String)| match numerator.as_str() {
        "complex(0,1)"
        | "complex(0,1)*(Gamma('mu',1,2)*P('mu',id)+Mass(id)*Identity(1,2))"
        | "complex(0,1)*(-1*Metric(1,2)+Metric(1,'mu')*P('mu',id)*P(2,id)/Mass(id)**2)" => {
            denominator == DENOMINATORS[0]
        }
        other => other == "complex(0,-1)*Metric(1,2)" && denominator == DENOMINATORS[1],
    };
    let text =
        |object: &Object, attribute| object.text(attribute).unwrap_or_default().split_whitespace().collect::<String>();
    let object = propagators.iter().rfind(|object| Some(&*object.variable) == propagator.word());
    propagator.word() == Some("None")
        || object.map(|object| (text(object, "numerator"), text(object, "denominator"))).is_some_and(standard)
}

/// Returns the particle of each variable; none for a ghost or a Goldstone boson.
pub(super) fn read(
    model: &mut Model,
    objects: &[Object],
    parameters: &HashMap<String, String>,
    propagators: &[Object],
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
                let custom = object.flag("propagating") == Some(false)
                    || object.find("propagator").is_some_and(|own| !is_standard(own, propagators));
                let particle = Particle {
                    name: name.to_owned(),
                    anti: 0,
                    spin: [Spin::Scalar, Spin::Fermion, Spin::Vector]
                        .into_iter()
                        .zip(1..)
                        .find(|(_, states)| *states == spin)
                        .map_or(Spin::Scalar, |known| known.0),
                    colour: colour as i8,
                    charges: [object.get("charge", "a number", number)?, extra("LeptonNumber"), extra("BaryonNumber")],
                    pdg,
                    mass: parameter("mass")?,
                    width: parameter("width")?,
                    other_spin: (!(1..=3).contains(&spin))
                        .then(|| if spin % 2 == 0 { format!("{}/2", spin - 1) } else { (spin / 2).to_string() }),
                    custom_propagator: custom,
                };
                model.add_particle(particle, Some(anti_name).filter(|anti_name| *anti_name != name));
            }
            _ => return Err(object.error(format!("another particle is already named `{name}` or `{anti_name}`"))),
        }
        variables.insert(object.variable.clone(), model.particle(name));
    }
    Ok(variables)
}
