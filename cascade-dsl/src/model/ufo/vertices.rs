//! `vertices.py`, with the couplings and structures that it names.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::form_factors::{self, Lorentz};
use super::formulas::Library;
use super::objects::{Object, integer};
use super::python::Py;
use super::structures;
use crate::algebra::Structure;
use crate::limits;
use crate::model::{Feynman, Model, ParticleId, Tensors, Vertex, form_factor};
use crate::syntax::Expr;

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
    lorentz: Arc<Quoted<Lorentz>>,
    /// The coupling's power of each of the model's limited orders.
    orders: Vec<i64>,
}

/// The terms of a vertex, not yet read.
#[derive(Clone, Debug)]
pub(crate) struct Unread {
    library: Arc<Library>,
    legs: usize,
    terms: Vec<QuotedTerm>,
}

impl Unread {
    /// The tensors of the terms whose couplings `keep` accepts.
    pub fn read(&self, mut keep: impl FnMut(&Expr) -> Result<bool, String>) -> Result<Vec<Tensors<'_>>, String> {
        let mut terms = Vec::new();
        for QuotedTerm { coupling, colour, lorentz, orders } in &self.terms {
            let formula = coupling.read(|text| self.library.parse(text))?;
            let mut is_kept = || keep(formula).map_err(|why| coupling.located(&why));
            if !is_kept()? {
                continue;
            }
            let colour = colour.read(structures::colour)?;
            let pieces = lorentz.read(|text| form_factors::lorentz(text, limits::LEGS, &self.library))?;
            // Each form factor makes a term of its own.
            for (place, (form_factor, structure)) in pieces.iter().enumerate() {
                if let Some(formula) = form_factor {
                    form_factor::without_legs(formula, self.legs).map_err(|error| lorentz.located(&error.message))?;
                }
                if place == 0 || is_kept()? {
                    terms.push(Tensors { colour, lorentz: structure, form_factor: form_factor.as_ref(), orders });
                }
            }
        }
        Ok(terms)
    }
}

/// What the other files define, by their variables.
pub(super) struct Reader {
    library: Arc<Library>,
    /// None for a ghost or a Goldstone boson.
    particles: HashMap<String, Option<ParticleId>>,
    couplings: HashMap<String, Result<Arc<Quoted<Expr>>, String>>,
    orders: HashMap<String, Vec<i64>>,
    lorentz: HashMap<String, Result<Arc<Quoted<Lorentz>>, String>>,
}

impl Reader {
    pub fn new(
        model: &Model,
        library: Library,
        particles: HashMap<String, Option<ParticleId>>,
        couplings: &[Object],
        lorentz: &[Object],
    ) -> Reader {
        let orders = |coupling: &Object| model.order_limits.iter().map(|(name, _)| order(coupling, name)).collect();
        Reader {
            library: Arc::new(library),
            particles,
            couplings: by_variable(couplings, "value"),
            orders: couplings.iter().map(|coupling| (coupling.variable.clone(), orders(coupling))).collect(),
            lorentz: by_variable(lorentz, "structure"),
        }
    }

    pub fn add(&self, vertex: &Object, model: &mut Model) -> Result<(), String> {
        let legs = vertex.list("particles", "a list of particles", Py::word)?;
        let legs = legs.into_iter().map(|leg| defined(&self.particles, leg, "particles.py", vertex));
        let legs: Vec<_> = legs.collect::<Result<_, _>>()?;
        // The format lists outgoing particles. Ghosts and Goldstone bosons have no place in unitary gauge.
        let Some(legs) = legs.into_iter().map(|leg| leg.map(|leg| model.anti(leg))).collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        if !(3..=limits::LEGS).contains(&legs.len()) {
            let why = format!("a vertex has 3 to {} legs; mixing between two is not supported yet", limits::LEGS);
            return Err(vertex.error(why));
        }
        let unread = Unread { library: Arc::clone(&self.library), legs: legs.len(), terms: self.terms(vertex)? };
        model.add_vertex(Vertex { legs, rule: Feynman::Unread(unread) });
        Ok(())
    }

    fn terms(&self, vertex: &Object) -> Result<Vec<QuotedTerm>, String> {
        let colours = vertex.list("color", "a list of strings", |colour| {
            if let Py::Text(text) = colour { Some(Quoted::new(vertex, text)) } else { None }
        })?;
        let structures = vertex.list("lorentz", "a list of Lorentz structures", Py::word)?;
        let entries = vertex.get("couplings", "a dictionary", |value| {
            if let Py::Dict(entries) = value { Some(entries) } else { None }
        })?;
        let malformed = || vertex.error("`couplings` must map (colour, lorentz) places to the model's couplings");
        let mut terms = Vec::new();
        for (key, value) in entries {
            let colour = place(key, 0).and_then(|place| colours.get(place)).ok_or_else(malformed)?;
            let structure = place(key, 1).and_then(|place| structures.get(place)).ok_or_else(malformed)?;
            let lorentz = defined(&self.lorentz, structure, "lorentz.py", vertex)?;
            for coupling in if let Py::List(several) = value { &several[..] } else { std::slice::from_ref(value) } {
                let variable = coupling.word().ok_or_else(malformed)?;
                terms.push(QuotedTerm {
                    coupling: defined(&self.couplings, variable, "couplings.py", vertex)?.clone()?,
                    colour: Arc::clone(colour),
                    lorentz: lorentz.clone()?,
                    orders: self.orders[variable].clone(),
                });
            }
        }
        Ok(terms)
    }
}

fn defined<'a, T>(known: &'a HashMap<String, T>, variable: &str, file: &str, user: &Object) -> Result<&'a T, String> {
    known.get(variable).ok_or_else(|| user.error(format!("it uses `{variable}`, which {file} does not define")))
}

/// One of the two numbers in a key of `couplings`.
fn place(key: &Py, which: usize) -> Option<usize> {
    let Py::List(key) = key else { return None };
    usize::try_from(integer(key.get(which)?)?).ok()
}

fn order(coupling: &Object, name: &str) -> i64 {
    let Some(Py::Dict(orders)) = coupling.find("order") else { return 0 };
    let own = orders.iter().find(|(key, _)| matches!(key, Py::Text(text) if text == name));
    own.and_then(|(_, power)| integer(power)).unwrap_or(0)
}
