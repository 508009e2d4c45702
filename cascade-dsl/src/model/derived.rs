//! The parameters that follow from others, and what each depends on.

use std::collections::BTreeSet;

use super::{Model, Parameter};
use crate::expression::functions::is_complex;
use crate::syntax::{Expr, ExprKind};

/// The inputs that a message about a derived parameter names.
const NAMED_INPUTS: usize = 8;

/// A parameter that follows from earlier ones.
#[derive(Clone, Debug)]
pub(crate) struct Derived {
    pub name: String,
    pub formula: Expr,
    /// Whether Python would hold it in a complex number.
    pub complex: bool,
    /// The first few inputs that it follows from, the nearest first.
    pub inputs: Vec<String>,
}

impl Derived {
    pub fn constant(name: String, value: f64) -> Derived {
        Derived { name, formula: Expr::new(ExprKind::Number(value)), complex: false, inputs: Vec::new() }
    }
}

impl Model {
    /// The formula may use the parameters so far. The name is declared apart.
    pub(super) fn push_derived(&mut self, name: &str, formula: Expr) {
        let mut direct = Vec::new();
        let mut further = Vec::new();
        formula.walk(&mut |part| {
            let ExprKind::Name(used) = &part.kind else { return };
            match self.parameters.get(used) {
                Some(Parameter::Input(_)) => direct.push(used),
                Some(Parameter::Derived(index)) => further.extend(self.derived.get(*index).map(|own| &own.inputs)),
                None => {}
            }
        });
        let mut seen = BTreeSet::new();
        let all = direct.into_iter().chain(further.into_iter().flatten());
        let inputs = all.filter(|input| seen.insert(*input)).take(NAMED_INPUTS).cloned().collect();
        let complex = is_complex(&formula, &|used| self.has_complex_type(used).unwrap_or(used == "i"));
        self.derived.push(Derived { name: name.to_owned(), formula, complex, inputs });
    }

    /// None if there is no such parameter.
    pub(crate) fn has_complex_type(&self, name: &str) -> Option<bool> {
        Some(matches!(self.parameters.get(name)?, Parameter::Derived(index) if self.derived[*index].complex))
    }

    /// The derived parameters that a formula needs, each after those that it uses. Those that are `known` end the search.
    /// It calls `meet` for each use of an input.
    pub(crate) fn derived_in(
        &self,
        formula: &Expr,
        known: impl Fn(usize) -> bool,
        mut meet: impl FnMut(usize),
    ) -> BTreeSet<usize> {
        // A work list, not recursion: a model may chain thousands of definitions.
        let mut needed = BTreeSet::new();
        let mut unread = vec![formula];
        while let Some(next) = unread.pop() {
            next.walk(&mut |part| {
                let ExprKind::Name(name) = &part.kind else { return };
                match self.parameters.get(name) {
                    Some(&Parameter::Input(index)) => meet(index),
                    Some(&Parameter::Derived(index)) if !known(index) && needed.insert(index) => {
                        unread.push(&self.derived[index].formula);
                    }
                    _ => {}
                }
            });
        }
        needed
    }

    /// The places of the inputs that a derived parameter follows from; none if there is no such parameter.
    pub fn sources(&self, name: &str) -> Option<BTreeSet<usize>> {
        let &Parameter::Derived(index) = self.parameters.get(name)? else { return None };
        let mut inputs = BTreeSet::new();
        self.derived_in(&self.derived[index].formula, |_| false, |input| _ = inputs.insert(input));
        Some(inputs)
    }
}
