//! The parameters that a process uses, and only those.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::diagnostic::{Result, list, suggest};
use crate::expression::{Complex, Graph, Value, formula};
use crate::model::{Model, Parameter, ParticleId};
use crate::syntax::{Expr, ExprKind, Name};

pub(crate) struct Parameters<'a> {
    pub model: &'a Model,
    pub graph: Graph,
    /// The values of the inputs that were met, and of those that `where` fixes.
    inputs: HashMap<usize, Value>,
    pub derived: BTreeMap<usize, Complex>,
}

impl<'a> Parameters<'a> {
    pub fn new(model: &'a Model, fixed: &[(Name, f64)]) -> Result<Self> {
        let mut inputs = HashMap::new();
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
        Ok(Parameters { model, graph: Graph::default(), inputs, derived: BTreeMap::new() })
    }

    /// With every input fixed.
    pub fn at(model: &'a Model, values: &[f64]) -> Self {
        let inputs = values.iter().map(|value| Value::number(*value + 0.0)).enumerate().collect();
        Parameters { model, graph: Graph::default(), inputs, derived: BTreeMap::new() }
    }

    pub fn evaluate(&mut self, expression: &Expr) -> Result<Complex> {
        // A work list, not recursion: a model may chain thousands of definitions.
        let (model, mut needed, mut unread) = (self.model, BTreeSet::new(), vec![expression]);
        while let Some(next) = unread.pop() {
            next.walk(&mut |part| {
                let ExprKind::Name(name) = &part.kind else { return };
                match model.parameters.get(name) {
                    Some(&Parameter::Input(index)) if !self.inputs.contains_key(&index) => {
                        let input = self.graph.input(index);
                        self.inputs.insert(index, self.graph.named(input, name));
                    }
                    Some(&Parameter::Derived(index)) if !self.derived.contains_key(&index) && needed.insert(index) => {
                        unread.push(&model.derived[index].formula);
                    }
                    _ => {}
                }
            });
        }
        for index in needed {
            let value = self.with_known(&model.derived[index].formula)?;
            if let Some(real) = value.as_real() {
                self.graph.named(real, &model.derived[index].name);
            }
            self.derived.insert(index, value);
        }
        self.with_known(expression)
    }

    fn with_known(&mut self, expression: &Expr) -> Result<Complex> {
        formula::evaluate(expression, &mut self.graph, &|name| match self.model.parameters.get(name)? {
            Parameter::Input(index) => self.inputs.get(index).map(|value| (*value).into()),
            Parameter::Derived(index) => self.derived.get(index).copied(),
        })
    }

    /// A particle's mass, with its sign.
    pub fn mass(&mut self, particle: ParticleId) -> Result<Value> {
        Ok(self.evaluate(&self.model.particles[particle].mass)?.re)
    }

    /// The size of a particle's width, and the parameter that it is, if that is not fixed.
    pub fn width(&mut self, particle: ParticleId) -> Result<(Value, Option<&'a str>)> {
        let formula = &self.model.particles[particle].width;
        let width = self.evaluate(formula)?.re;
        let name = match &formula.kind {
            ExprKind::Name(name) if width.as_number().is_none() => Some(name.as_str()),
            _ => None,
        };
        Ok((self.graph.abs(width), name))
    }
}
