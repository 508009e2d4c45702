//! The parameters that a process uses, and only those.

use std::collections::BTreeMap;

use crate::diagnostic::{Result, list, suggest};
use crate::expression::formula::{self, Scope};
use crate::expression::verbatim::{Typed, Verbatim};
use crate::expression::{Complex, Graph, QuickMap, Value};
use crate::model::{Model, Parameter, ParticleId, StrongPowers};
use crate::syntax::{Expr, ExprKind, Name};

/// What vanishes at the parameter points for which a table's channels are compiled. Its terms are never built.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Zeros {
    /// For each input of the model, whether it is zero.
    pub inputs: Vec<bool>,
    /// The vectors whose masses are zero although their formulas do not show it.
    pub masses: Vec<ParticleId>,
}

/// A number that a compiled process reads. Those of a process from text are all inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    /// An input of the model.
    Input(usize),
    /// The width in a particle's propagator, which a table chooses itself.
    Width(ParticleId),
    /// 1 to include the diagram with this number, 0 to leave it out.
    Switch(usize),
}

/// The unknowns that stand for the masses of a channel's two daughters.
const PLACEHOLDERS: usize = 2;

/// The nodes of a table's typical channel. Tables compile thousands, and growing each graph to this size shows.
const TYPICAL_CHANNEL: usize = 1500;

impl Argument {
    /// The argument that a plan's input has this index for.
    pub fn at(index: usize, model: &Model) -> Argument {
        let Some(extra) = index.checked_sub(model.inputs.len() + PLACEHOLDERS) else { return Argument::Input(index) };
        extra.checked_sub(model.particles.len()).map_or(Argument::Width(extra), Argument::Switch)
    }

    fn index(self, model: &Model) -> usize {
        let extra = model.inputs.len() + PLACEHOLDERS;
        match self {
            Argument::Input(index) => index,
            Argument::Width(particle) => extra + particle,
            Argument::Switch(diagram) => extra + model.particles.len() + diagram,
        }
    }

    pub(crate) fn name(self, model: &Model) -> String {
        match self {
            Argument::Input(index) => model.inputs[index].name.clone(),
            Argument::Width(particle) => format!("width of {}", model.spelling(particle)),
            Argument::Switch(diagram) => format!("diagram {}", diagram + 1),
        }
    }
}

/// A name for the value at a place in a list. No model can spell it.
pub(crate) fn local(place: usize) -> Expr {
    Expr::new(ExprKind::Name(format!("#{place}")))
}

pub(crate) fn local_value<T: Clone>(locals: &[T], name: &str) -> Option<T> {
    locals.get(name.strip_prefix('#')?.parse::<usize>().ok()?).cloned()
}

pub(crate) struct Parameters<'a> {
    pub model: &'a Model,
    pub graph: Graph,
    /// The values of the inputs that were met, and of those that `where` fixes.
    inputs: QuickMap<usize, Value>,
    pub derived: BTreeMap<usize, Complex>,
    /// The derived parameters that a function with a branch cut has needed.
    verbatim: BTreeMap<usize, Typed>,
    pub strong_powers: StrongPowers<'a>,
    /// The values that the formula at hand knows by the name of their place after a `#`.
    locals: Vec<Value>,
    /// Only for the channels of a table.
    zeros: Option<&'a Zeros>,
}

impl<'a> Parameters<'a> {
    pub fn new(model: &'a Model, fixed: &[(Name, f64)]) -> Result<Self> {
        let mut inputs = QuickMap::default();
        for (name, value) in fixed {
            let (text, known) = (&name.text, || model.inputs.iter().map(|input| input.name.as_str()));
            let problem = match model.parameters.get(text) {
                Some(Parameter::Input(index)) if inputs.insert(*index, Value::number(*value + 0.0)).is_none() => {
                    continue;
                }
                Some(Parameter::Input(_)) => format!("`{text}` is fixed twice; remove one"),
                Some(Parameter::Derived(_)) => format!(
                    "`{text}` is derived from other parameters, or fixed by a restriction; only an input can be fixed"
                ),
                None => format!(
                    "unknown parameter `{text}`; {}",
                    suggest(text, known(), || format!("the model has {}", list(known())))
                ),
            };
            return Err(name.span.error(problem));
        }
        Ok(Parameters { inputs, ..Parameters::free(model) })
    }

    /// With no input fixed.
    pub fn free(model: &'a Model) -> Self {
        Parameters {
            model,
            graph: Graph::default(),
            inputs: QuickMap::default(),
            derived: BTreeMap::new(),
            verbatim: BTreeMap::new(),
            strong_powers: StrongPowers::new(model),
            locals: Vec::new(),
            zeros: None,
        }
    }

    /// With every input fixed.
    pub fn at(model: &'a Model, values: &[f64]) -> Self {
        let inputs = values.iter().map(|value| Value::number(*value + 0.0)).enumerate().collect();
        Parameters { inputs, ..Parameters::free(model) }
    }

    /// For a channel of a table, in which widths and switches are [`Argument`]s.
    pub fn for_table(model: &'a Model, zeros: &'a Zeros) -> Self {
        let mut parameters = Parameters { zeros: Some(zeros), ..Parameters::free(model) };
        parameters.graph.reserve(TYPICAL_CHANNEL);
        parameters
    }

    pub fn is_for_table(&self) -> bool {
        self.zeros.is_some()
    }

    pub fn evaluate(&mut self, expression: &Expr) -> Result<Complex> {
        let model = self.model;
        let meet = |index: usize| {
            self.inputs.entry(index).or_insert_with(|| {
                let vanishes = self.zeros.is_some_and(|zeros| zeros.inputs[index]);
                let input = if vanishes { Value::ZERO } else { self.graph.input(index) };
                self.graph.named(input, &model.inputs[index].name)
            });
        };
        let needed = model.derived_in(expression, |index| self.derived.contains_key(&index), meet);
        for index in needed {
            let value = formula::evaluate(&model.derived[index].formula, self)?;
            if let Some(real) = value.as_real() {
                self.graph.named(real, &model.derived[index].name);
            }
            self.derived.insert(index, value);
        }
        formula::evaluate(expression, self)
    }

    /// A formula in which [`local`] names stand for these values.
    pub fn evaluate_with(&mut self, expression: &Expr, locals: Vec<Value>) -> Result<Complex> {
        self.locals = locals;
        let value = self.evaluate(expression);
        self.locals.clear();
        value
    }

    /// A particle's mass, with its sign.
    pub fn mass(&mut self, particle: ParticleId) -> Result<Value> {
        if self.zeros.is_some_and(|zeros| zeros.masses.contains(&particle)) {
            return Ok(Value::ZERO);
        }
        Ok(self.evaluate(&self.model.particles[particle].mass)?.re)
    }

    /// The size of the width that the model gives a particle.
    pub fn stated_width(&mut self, particle: ParticleId) -> Result<Value> {
        let width = self.evaluate(&self.model.particles[particle].width)?.re;
        Ok(self.graph.abs(width))
    }

    /// The width in a particle's propagator, and the parameter that it is, if that is not fixed.
    pub fn width(&mut self, particle: ParticleId) -> Result<(Value, Option<&'a str>)> {
        if self.is_for_table() && !self.model.is_auxiliary(particle) {
            let shared = particle.min(self.model.anti(particle));
            return Ok((self.graph.input(Argument::Width(shared).index(self.model)), None));
        }
        let width = self.stated_width(particle)?;
        let name = match &self.model.particles[particle].width.kind {
            ExprKind::Name(name) if width.as_number().is_none() => Some(name.as_str()),
            _ => None,
        };
        Ok((width, name))
    }

    /// The factor that turns a diagram on or off. Only a table can do that.
    pub fn switch(&mut self, diagram: usize) -> Value {
        if self.is_for_table() { self.graph.input(Argument::Switch(diagram).index(self.model)) } else { Value::ONE }
    }

    /// An unknown that stands for the first or the second mass of a channel.
    pub fn placeholder(&mut self, place: usize) -> Value {
        self.graph.input(self.model.inputs.len() + place)
    }
}

impl Parameters<'_> {
    /// The derived parameters that a formula uses must be known verbatim.
    fn verbatim_with_known(&mut self, expression: &Expr) -> Typed {
        let names = &|name: &str| match self.model.parameters.get(name) {
            Some(Parameter::Input(index)) => Typed::real(self.inputs[index]),
            Some(Parameter::Derived(index)) => self.verbatim[index],
            None => local_value(&self.locals, name).map_or_else(|| formula::constant(name), Typed::real),
        };
        Verbatim { graph: &mut self.graph, names }.evaluate(expression)
    }
}

impl Scope for Parameters<'_> {
    fn graph(&mut self) -> &mut Graph {
        &mut self.graph
    }

    fn value(&self, name: &str) -> Option<Complex> {
        if let Some(local) = local_value(&self.locals, name) {
            return Some(local.into());
        }
        match self.model.parameters.get(name)? {
            Parameter::Input(index) => self.inputs.get(index).map(|value| (*value).into()),
            Parameter::Derived(index) => self.derived.get(index).copied(),
        }
    }

    fn has_complex_type(&self, name: &str) -> Option<bool> {
        self.model.has_complex_type(name)
    }

    fn verbatim(&mut self, expression: &Expr) -> Typed {
        let model = self.model;
        for index in model.derived_in(expression, |index| self.verbatim.contains_key(&index), |_| ()) {
            let value = self.verbatim_with_known(&model.derived[index].formula);
            self.verbatim.insert(index, value);
        }
        self.verbatim_with_known(expression)
    }
}
