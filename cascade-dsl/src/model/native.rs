//! Checks the statements of the native language, and builds a model from them.

use super::{Feynman, Input, Model, Parameter, Particle, ParticleId, STANDARD_MODEL, Spin, Vertex, rule};
use crate::diagnostic::{Result, Span, list, suggest};
use crate::expression::{formula, functions};
use crate::limits;
use crate::syntax::model::{Statement, model};
use crate::syntax::{Expr, ExprKind, Name};

pub(super) fn read(text: &str) -> Result<Model> {
    let statements = model(text)?;
    let mut model = base(&statements)?;
    // Statements may come in any order, except that a `let` needs the `let`s that it uses above it.
    for round in 0..5 {
        for statement in &statements {
            match (round, statement) {
                (0, Statement::Input { name, default, doc, place }) => {
                    model.declare(name, Parameter::Input(model.inputs.len()))?;
                    model.inputs.push(Input {
                        name: name.text.clone(),
                        default: formula::number(default)?,
                        doc: doc.clone(),
                        place: place.clone(),
                    });
                }
                (1, Statement::Derived { name, formula }) => {
                    model.check_formula(formula).map_err(|problem| {
                        let used = text.get(problem.span.start..problem.span.end).unwrap_or_default();
                        match statements
                            .iter()
                            .any(|other| matches!(other, Statement::Derived { name, .. } if name.text == used))
                        {
                            true => problem.span.error(format!(
                                "`{used}` is not defined yet: a `let` may use only the `let`s above it"
                            )),
                            false => problem,
                        }
                    })?;
                    model.declare(name, Parameter::Derived(model.derived.len()))?;
                    model.push_derived(&name.text, formula.clone());
                }
                (2, Statement::Particle { spin, names, properties }) => model.read_particle(spin, names, properties)?,
                (3, Statement::Alias { name, particle }) => {
                    let particle = model.find(particle)?;
                    model.check_unused(name)?;
                    model.names.insert(name.text.clone(), particle);
                }
                (4, Statement::Label { name, members }) => {
                    let members = model.members(members, &[])?;
                    model.check_unused(name)?;
                    model.labels.push((name.text.clone(), members));
                }
                (4, Statement::Vertex { legs, rule, plus_conjugate }) => {
                    model.read_vertex(legs, rule, *plus_conjugate)?
                }
                (4, Statement::Propagator { particle, properties }) => model.read_propagator(particle, properties)?,
                _ => {}
            }
        }
    }
    model.place_inputs();
    if text == STANDARD_MODEL {
        model.trust();
    }
    Ok(model)
}

/// The model that the statements add to.
fn base(statements: &[Statement]) -> Result<Model> {
    let mut model = Model::default();
    for (place, statement) in statements.iter().enumerate() {
        let Statement::Base(name) = statement else { continue };
        if name.text != "sm" {
            return Err(name.span.error("only the built-in model can be used: write `use sm;`"));
        }
        if place > 0 {
            return Err(name.span.error("`use sm;` must be the model's first statement"));
        }
        model = read(STANDARD_MODEL)?;
    }
    Ok(model)
}

const PROPERTIES: [&str; 7] = ["mass", "width", "charge", "lepton", "baryon", "colour", "pdg"];

impl Model {
    /// Spares the vertices so far their checks.
    fn trust(&mut self) {
        self.trusted = self.vertices.len();
        self.with_conjugate.clear();
    }

    fn declare(&mut self, name: &Name, parameter: Parameter) -> Result<()> {
        let text = name.text.as_str();
        if formula::CONSTANTS.contains(&text) || rule::MATRICES.contains(&text) {
            return Err(name.span.error(format!("`{text}` is built in; choose another name")));
        }
        match self.parameters.insert(name.text.clone(), parameter) {
            Some(_) if self.trusted > 0 => Err(name
                .span
                .error(format!("the parameter `{text}` is defined already, here or in `sm`; choose another name"))),
            Some(_) => Err(name.span.error(format!("the parameter `{text}` is defined twice; remove or rename one"))),
            None => Ok(()),
        }
    }

    /// Checks that a formula uses only known names and functions.
    pub(super) fn check_formula(&self, expression: &Expr) -> Result<()> {
        let mut result = Ok(());
        expression.walk(&mut |part| {
            let problem = match &part.kind {
                ExprKind::Name(name)
                    if !self.parameters.contains_key(name) && !formula::CONSTANTS.contains(&name.as_str()) =>
                {
                    let known = self
                        .inputs
                        .iter()
                        .map(|input| &input.name)
                        .chain(self.derived.iter().map(|derived| &derived.name));
                    let known = known
                        .map(String::as_str)
                        .chain(formula::CONSTANTS)
                        .chain(rule::MATRICES)
                        .filter(|known| known != name);
                    let remedy = suggest(name, known, || {
                        format!("declare it with `param {name} = …;`, or with a `let` above this line")
                    });
                    Some(format!("unknown parameter `{name}`; {remedy}"))
                }
                ExprKind::Call(name, arguments) => {
                    functions::check_call(name, arguments.len(), rule::tensor_names()).err()
                }
                _ => None,
            };
            if let (Some(message), true) = (problem, result.is_ok()) {
                result = Err(part.span.error(message));
            }
        });
        result
    }

    /// Gives each input without a `from` its place in a card.
    fn place_inputs(&mut self) {
        for particle in &self.particles {
            for (block, formula) in [("MASS", &particle.mass), ("DECAY", &particle.width)] {
                if let (Some(code), ExprKind::Name(name)) = (particle.pdg, &formula.kind)
                    && let Some(&Parameter::Input(index)) = self.parameters.get(name)
                    && self.inputs[index].place.is_empty()
                {
                    self.inputs[index].place = format!("{block} {}", code.abs());
                }
            }
        }
        for input in self.inputs.iter_mut().filter(|input| input.place.is_empty()) {
            // The FNV-1a hash of the name, so that a card stays valid when the model gains parameters or reorders them.
            let hash = input
                .name
                .bytes()
                .fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
            input.place = format!("PARAMETERS {}", hash % 1_000_000_000);
        }
    }

    fn check_unused(&self, name: &Name) -> Result<()> {
        if self.names.contains_key(&name.text) || self.labels.iter().any(|(label, _)| *label == name.text) {
            return Err(name
                .span
                .error(format!("`{}` already names a particle or label; choose another name", name.text)));
        }
        Ok(())
    }

    pub(crate) fn find(&self, name: &Name) -> Result<ParticleId> {
        self.particle(&name.text).ok_or_else(|| {
            let text = &name.text;
            name.span.error(match self.labels.iter().find(|(label, _)| label == text) {
                Some((_, members)) => format!(
                    "`{text}` is a label; name one particle: {}",
                    list(members.iter().map(|id| self.spelling(*id)))
                ),
                None => self.unknown_particle(text, &[]),
            })
        })
    }

    fn unknown_particle(&self, name: &str, labels: &[(String, Vec<ParticleId>)]) -> String {
        if name == "all" {
            return "there is no label `all`; `cascade table` finds all decays of a particle".to_owned();
        }
        let known = labels.iter().map(|(label, _)| label.as_str()).chain(self.known_names());
        match cascade_runtime::nearest(name, known) {
            Some(nearest) => format!("unknown particle `{name}`; did you mean `{}`?", crate::syntax::spelled(nearest)),
            None => format!(
                "unknown particle `{name}`; the model has {}",
                list((0..self.particles.len()).map(|id| self.spelling(id)))
            ),
        }
    }

    /// The particles that `names` stand for, once each. `labels` come before the model's own names.
    pub(crate) fn members(&self, names: &[Name], labels: &[(String, Vec<ParticleId>)]) -> Result<Vec<ParticleId>> {
        let mut members = Vec::new();
        for name in names {
            match labels.iter().chain(&self.labels).find(|(label, _)| *label == name.text) {
                Some((_, group)) => members.extend(group),
                None => {
                    let typed = self.as_typed(&name.text).map(|particle| vec![particle]);
                    let found = typed.or_else(|| self.customary_label(&name.text));
                    members.extend(found.ok_or_else(|| name.span.error(self.unknown_particle(&name.text, labels)))?);
                }
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    fn read_particle(&mut self, spin: &str, names: &[Name], properties: &[(Name, Expr)]) -> Result<()> {
        names.iter().try_for_each(|name| self.check_unused(name))?;
        let spin = Spin::ALL.into_iter().find(|own| own.name() == spin).unwrap_or(Spin::Vector);
        let zero = Expr::new(ExprKind::Number(0.0));
        let name = names[0].text.clone();
        let mut particle = Particle {
            name,
            anti: 0,
            spin,
            colour: 1,
            charges: [0.0; 3],
            pdg: None,
            mass: zero.clone(),
            width: zero,
            other_spin: None,
            propagator: None,
        };
        for (place, (key, value)) in properties.iter().enumerate() {
            if properties[..place].iter().any(|(earlier, _)| earlier.text == key.text) {
                return Err(key.span.error(format!("`{}` is given twice; remove one", key.text)));
            }
            let integer = |allowed: &dyn Fn(f64) -> bool, message: &str| match formula::number(value)? {
                number if number.fract() == 0.0 && allowed(number) => Ok(number as i64),
                _ => Err(value.span.error(message)),
            };
            match key.text.as_str() {
                "mass" => particle.mass = self.check_formula(value).map(|()| value.clone())?,
                "width" => particle.width = self.check_formula(value).map(|()| value.clone())?,
                "charge" => particle.charges[0] = formula::number(value)?,
                "lepton" => particle.charges[1] = formula::number(value)?,
                "baryon" => particle.charges[2] = formula::number(value)?,
                "colour" | "color" => {
                    let allowed = |number| [1.0, 3.0, -3.0, 6.0, -6.0, 8.0].contains(&number);
                    particle.colour =
                        integer(&allowed, "the colour is 1, 3, 6 or 8, or -3 or -6 for a conjugate")? as i8;
                }
                "pdg" => particle.pdg = Some(integer(&|number| number.abs() < 1e15, "a PDG code is a whole number")?),
                unknown => {
                    let remedy = suggest(unknown, PROPERTIES, || format!("a particle has {}", list(PROPERTIES)));
                    return Err(key.span.error(format!("unknown property `{unknown}`; {remedy}")));
                }
            }
        }
        let anti = names.get(1).map(|anti| anti.text.as_str()).filter(|anti| *anti != particle.name);
        if anti.is_none() && (particle.charges != [0.0; 3] || !matches!(particle.colour, 1 | 8)) {
            let (kind, name) = (spin.name(), &particle.name);
            return Err(names[0]
                .span
                .error(format!("`{name}` is charged, so name its antiparticle too, as in `{kind} X X~`")));
        }
        self.add_particle(particle, anti);
        Ok(())
    }

    fn read_vertex(&mut self, names: &[Name], expression: &Expr, plus_conjugate: bool) -> Result<()> {
        let span = Span::to(names[0].span, names[names.len() - 1].span);
        let legs = names.iter().map(|name| self.find(name)).collect::<Result<Vec<_>>>()?;
        if !(3..=limits::LEGS).contains(&legs.len()) {
            return Err(span.error(format!("a vertex has 3 to {} legs", limits::LEGS)));
        }
        if let Some((0, total)) = self.violation(&legs) {
            return Err(span.error(format!(
                "this vertex violates electric charge: its legs are all incoming, and add up to {total:.3}"
            )));
        }
        if legs.iter().filter(|leg| self.particles[**leg].spin.is_fermionic()).count() % 2 == 1 {
            return Err(span.error("this vertex violates angular momentum: it needs an even number of fermions"));
        }
        if legs.iter().map(|leg| triality(self.particles[*leg].colour)).sum::<i32>() % 3 != 0 {
            return Err(span.error("this vertex violates colour: its legs are all incoming, and cannot form a singlet"));
        }
        let terms = rule::terms(self, &legs, expression)?;
        if plus_conjugate {
            let conjugates = terms.iter().map(rule::conjugate).collect();
            self.add_vertex(Vertex {
                legs: legs.iter().map(|leg| self.anti(*leg)).collect(),
                rule: Feynman::Terms(conjugates),
            });
        }
        self.with_conjugate.extend(plus_conjugate.then_some(self.vertices.len()));
        self.add_vertex(Vertex { legs, rule: Feynman::Terms(terms) });
        Ok(())
    }
}

/// The colour charge that adds up modulo 3.
pub(crate) fn triality(colour: i8) -> i32 {
    match colour {
        3 | -6 => 1,
        -3 | 6 => 2,
        _ => 0,
    }
}
