//! Models in the Universal FeynRules Output format (arXiv:1108.2040, arXiv:2304.09883).
//!
//! Couplings and structures stay text until a process needs their vertex. That keeps large models quick, and refuses an
//! unsupported feature only where it matters.

mod formulas;
mod lexer;
mod objects;
mod parameters;
mod python;
mod structures;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::{Feynman, Model, Particle, ParticleId, Spin, Tensors, Vertex};
use crate::algebra::Structure;
use crate::limits;
use crate::syntax::Expr;
use formulas::Library;
use objects::{Object, integer, number};
use python::Py;

/// The files that hold a model's data; the last two may be missing.
pub(super) const FILES: [&str; 7] = [
    "parameters.py",
    "particles.py",
    "couplings.py",
    "lorentz.py",
    "vertices.py",
    "function_library.py",
    "propagators.py",
];
pub(super) const REQUIRED: usize = 5;

/// A formula as its file has it, and where. It is read once, when it is first needed.
#[derive(Debug)]
struct Quoted<T> {
    text: String,
    origin: String,
    meaning: OnceLock<Result<T, String>>,
}

impl<T> Quoted<T> {
    fn new(object: &Object, text: &str) -> Arc<Self> {
        let origin = format!("{}: `{}`", object.place, object.variable);
        Arc::new(Quoted { text: text.to_owned(), origin, meaning: OnceLock::new() })
    }

    fn read(&self, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<&T, String> {
        self.meaning.get_or_init(|| parse(&self.text)).as_ref().map_err(|why| self.located(why))
    }

    fn located(&self, why: &str) -> String {
        format!("{}: {why}", self.origin)
    }
}

/// The formula that each of some objects has under `attribute`, by their variables.
fn by_variable<T>(objects: &[Object], attribute: &str) -> HashMap<String, Result<Arc<Quoted<T>>, String>> {
    let quoted = |object: &Object| object.text(attribute).map(|text| Quoted::new(object, text));
    objects.iter().map(|object| (object.variable.clone(), quoted(object))).collect()
}

#[derive(Clone, Debug)]
struct QuotedTerm {
    coupling: Arc<Quoted<Expr>>,
    colour: Arc<Quoted<Structure>>,
    lorentz: Arc<Quoted<Structure>>,
}

/// The terms of a vertex, not yet read.
#[derive(Clone, Debug)]
pub(crate) struct Unread {
    library: Arc<Library>,
    terms: Vec<QuotedTerm>,
}

impl Unread {
    /// The tensors of the terms whose couplings `keep` accepts.
    pub fn read(&self, mut keep: impl FnMut(&Expr) -> Result<bool, String>) -> Result<Vec<Tensors<'_>>, String> {
        let mut terms = Vec::new();
        for QuotedTerm { coupling, colour, lorentz } in &self.terms {
            let formula = coupling.read(|text| self.library.parse(text, true))?;
            if keep(formula).map_err(|why| coupling.located(&why))? {
                let colour = colour.read(|text| structures::parse(text, structures::COLOUR))?;
                let lorentz = lorentz.read(|text| structures::parse(text, structures::LORENTZ))?;
                terms.push(Tensors { colour, lorentz });
            }
        }
        Ok(terms)
    }
}

/// `files` holds the path and the text of each of [`FILES`].
pub(super) fn read(files: &[(PathBuf, String)]) -> Result<Model, String> {
    let objects = |index: usize, class: &str| objects::read(&files[index].0, &files[index].1, class);
    let mut library = Library::default();
    for function in objects(5, "Function")? {
        let arguments = function.list("arguments", "a tuple of names", |name| {
            if let Py::Text(name) = name { Some(name.clone()) } else { None }
        })?;
        library.0.insert(function.text("name")?.to_owned(), (arguments, function.text("expression")?.to_owned()));
    }
    let mut model = Model::default();
    let variables = parameters::read(&mut model, &objects(0, "Parameter")?, &library)?;
    // A file of propagators that cannot be read only makes its propagators count as custom.
    let propagators = objects(6, "Propagator").unwrap_or_default();
    let particles = read_particles(&mut model, &objects(1, "Particle")?, &variables, &propagators)?;

    let couplings = by_variable(&objects(2, "Coupling")?, "value");
    let lorentz = by_variable(&objects(3, "Lorentz")?, "structure");
    let library = Arc::new(library);
    for vertex in objects(4, "Vertex")? {
        let legs =
            vertex.list("particles", "a list of the model's particles", |leg| particles.get(leg.word()?).copied())?;
        // The format lists outgoing particles. Ghosts and Goldstone bosons have no place in unitary gauge.
        let Some(legs) = legs.into_iter().map(|leg| leg.map(|leg| model.anti(leg))).collect::<Option<Vec<_>>>() else {
            continue;
        };
        if !(3..=limits::LEGS).contains(&legs.len()) {
            return Err(vertex
                .error(format!("a vertex has 3 to {} legs; mixing between two is not supported yet", limits::LEGS)));
        }
        let colours = vertex.list("color", "a list of strings", |colour| {
            if let Py::Text(text) = colour { Some(Quoted::new(&vertex, text)) } else { None }
        })?;
        let structures = vertex
            .list("lorentz", "a list of the model's Lorentz structures", |structure| lorentz.get(structure.word()?))?;
        let entries = vertex.get("couplings", "a dictionary", |value| {
            if let Py::Dict(entries) = value { Some(entries) } else { None }
        })?;
        let mut terms = Vec::new();
        for (key, value) in entries {
            let found = || {
                let Py::List(key) = key else { return None };
                let index = |place: usize| usize::try_from(integer(key.get(place)?)?).ok();
                let all = if let Py::List(several) = value { &several[..] } else { std::slice::from_ref(value) };
                Some((
                    all.iter().map(|coupling| couplings.get(coupling.word()?)).collect::<Option<Vec<_>>>()?,
                    colours.get(index(0)?)?,
                    *structures.get(index(1)?)?,
                ))
            };
            let (own, colour, structure) = found().ok_or_else(|| {
                vertex.error("`couplings` must map (colour, lorentz) places to the model's couplings")
            })?;
            for coupling in own {
                terms.push(QuotedTerm {
                    coupling: coupling.clone()?,
                    colour: Arc::clone(colour),
                    lorentz: structure.clone()?,
                });
            }
        }
        model.add_vertex(Vertex { legs, rule: Feynman::Unread(Unread { library: Arc::clone(&library), terms }) });
    }
    Ok(model)
}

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
fn read_particles(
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
        match (model.particle(name), model.particle(anti_name)) {
            (Some(known), Some(_)) if model.particles[known].pdg == pdg => {}
            (None, None) => {
                let parameter = |attribute| {
                    object.get(attribute, "one of the model's parameters", |value| match value {
                        Py::Text(text) => Library::default()
                            .parse(text, false)
                            .ok()
                            .filter(|formula| model.check_formula(formula).is_ok()),
                        other => Library::default().parse(parameters.get(other.word()?)?, false).ok(),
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
