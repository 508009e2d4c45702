//! Adds a class to the plan: as one line, or as several parts if its density has too many entries for one.

use std::collections::BTreeSet;

use cascade_runtime::kernel::column;
use cascade_runtime::plan::{Branch, BranchKind, Components, Limit, Line, MAX_COMPONENTS, OnPole, Run, Step, Vertex};

use super::{Assembler, Product, Traced};
use crate::algebra::Kind;
use crate::diagnostic::Result;
use crate::diagrams::ClassId;
use crate::expression::Value;
use crate::model::Spin;
use crate::traces::{Basis, Form, Leg, Stored, density};

/// For a line whose densities say nothing of a partial width.
const NO_POLE: OnPole = OnPole { candidates: 0, factor: 0.0, power: 0 };

impl Traced {
    fn value(&self, form: Form) -> Value {
        self.forms.iter().find(|(own, _)| *own == form).map_or(Value::ZERO, |(_, value)| *value)
    }
}

/// A fermion that decays through one chirality has three entries that are equal but for a sign. This says where each is.
fn shared(channels: &[Traced], forms: &BTreeSet<Form>) -> Option<Vec<Stored>> {
    let first = Form::Square(Kind::Even);
    let shared = |form: &Form| {
        let equal = |sign: &f64| channels.iter().all(|own| own.value(*form) == own.value(first).scaled(*sign));
        [1.0, -1.0].into_iter().find(equal).map(|sign| Stored { form: *form, component: 0, sign })
    };
    forms.iter().map(shared).collect::<Option<Vec<_>>>().filter(|stored| !stored.is_empty())
}

/// The entries that each part of a line must compute, and where each of the line's own is then found.
fn layout(leg: &Leg, channels: &[Traced], has_step: bool) -> (Vec<Vec<Form>>, Vec<Stored>) {
    let mut forms: BTreeSet<Form> = channels.iter().flat_map(|channel| &channel.forms).map(|(form, _)| *form).collect();
    match (&leg.off_shell, has_step) {
        (None, _) => forms = BTreeSet::from([Form::SINGLE]),
        (Some(_), true) => forms.extend(Form::all(leg.spin)),
        (Some(_), false) => {
            if let Some(stored) = shared(channels, &forms) {
                return (vec![vec![Form::Square(Kind::Even)]], stored);
            }
        }
    }
    let parts = density::groups(&forms);
    let stored = |form: &Form| {
        let mut places =
            parts.iter().enumerate().map(|(part, own)| Some((part, own.iter().position(|own| own == form)?)));
        let (part, place) = places.find_map(|found| found)?;
        Some(Stored { form: *form, component: part * MAX_COMPONENTS + place, sign: 1.0 })
    };
    let stored = forms.iter().filter_map(stored).collect();
    (parts, stored)
}

/// The entries are sorted, so those that resonate come first. The numbers undo the norms of their spin states.
fn on_pole(spin: Spin, forms: &[Form]) -> OnPole {
    let resonates =
        |form: &&Form| matches!(form, Form::Square(kind) if kind.size() == spin.states() || *kind == Kind::Single);
    let candidates = forms.iter().filter(resonates).count() as u8;
    let of_vectors = 2 * spin.rank() as i8;
    match spin.is_fermionic() && forms[0] != Form::SINGLE {
        true => OnPole { candidates, factor: 2.0, power: of_vectors + 1 },
        false => OnPole { candidates, factor: 0.5, power: of_vectors - 1 },
    }
}

/// The same step for a part that has these entries.
fn for_part(branch: &Branch, spin: Spin, forms: &[Form]) -> Branch {
    let BranchKind::Step(step) = branch.kind else { return *branch };
    let place = |form: &Form| spin.kinds().iter().position(|kind| Form::Square(*kind) == *form);
    let kinds = std::array::from_fn(|k| forms.get(k).and_then(place).unwrap_or(0) as u8);
    Branch { kind: BranchKind::Step(Step { kinds, ..step }), ..*branch }
}

impl Assembler<'_> {
    pub(super) fn line(&mut self, id: ClassId, basis: Basis) -> Result<Option<usize>> {
        if let Some(line) = self.lines.get(&(id, basis)) {
            return Ok(*line);
        }
        let class = self.forest.classes[id].clone();
        let Product { mut leg, .. } = self.product(class.particle)?;
        leg.off_shell = class.off_shell.then(|| (basis, Vec::new()));
        let (mut traced, mut steps) = (Vec::new(), Vec::new());
        for channel in &class.channels {
            match channel.len() {
                2 => traced.extend(self.vertex(id, &leg, channel)?),
                _ => steps.extend(self.step(id, &leg, channel)?),
            }
        }
        let is_empty = traced.is_empty() && steps.is_empty() && id != self.forest.parent;
        let line = if is_empty { None } else { Some(self.add_parts(id, &leg, traced, &steps)?) };
        self.lines.insert((id, basis), line);
        Ok(line)
    }

    /// Returns the place of the first part, which is added last and stands for the whole.
    fn add_parts(&mut self, id: ClassId, leg: &Leg, mut traced: Vec<Traced>, steps: &[Branch]) -> Result<usize> {
        let (parts, stored) = layout(leg, &traced, !steps.is_empty());
        let templates: Vec<_> = traced.iter_mut().map(|channel| channel.template.take()).collect();
        let first_part = self.plan.lines.len();
        for forms in &parts[1..] {
            let part = Line { on_pole: NO_POLE, ..self.part(id, leg, forms, &traced, steps)? };
            self.add_line(part, (forms.clone(), Vec::new()), Vec::new());
        }
        let others = if parts.len() > 1 { Run(first_part, self.plan.lines.len()) } else { Run::default() };
        let whole = Line { parts: others, ..self.part(id, leg, &parts[0], &traced, steps)? };
        Ok(self.add_line(whole, (parts[0].clone(), stored), templates))
    }

    fn part(&mut self, id: ClassId, leg: &Leg, forms: &[Form], traced: &[Traced], steps: &[Branch]) -> Result<Line> {
        let class = self.forest.classes[id].clone();
        let daughter = self.product(class.particle)?.daughter;
        let mut branches: Vec<Branch> = traced.iter().map(|channel| self.branch(channel, forms)).collect();
        branches.extend(steps.iter().map(|step| for_part(step, leg.spin, forms)));

        // The classes after the parent's are the squares of diagrams, and their lines.
        let is_parent = id >= self.forest.parent && !class.off_shell;
        let (width, width_name) =
            if is_parent { (Value::ZERO, None) } else { self.width(class.particle, class.width)? };
        let custom = match class.off_shell {
            true => self.parameters.model.custom_propagator(class.particle).map_err(|why| class.span.error(why))?,
            false => None,
        };
        let is_chiral = matches!(leg.off_shell, Some((Basis::Chiral(_), _)));
        let signed = forms.iter().filter(|form| form.is_signed()).count();
        Ok(Line {
            name: daughter.name,
            mass: daughter.mass,
            width: self.constant(width),
            width_name: width_name.map(|name| self.name(name)),
            off_shell: class.off_shell,
            is_parent,
            components: Components { positive: (forms.len() - signed) as u8, signed: signed as u8 },
            finite_above: if leg.spin == Spin::Scalar || is_chiral { 2 } else { 0 },
            branches: Run::append(&mut self.plan.branches, branches),
            limit: Limit::Free,
            alike: None,
            on_pole: if custom.is_some() { NO_POLE } else { on_pole(leg.spin, forms) },
            parts: Run::default(),
            has_custom_denominator: custom.is_some_and(|custom| custom.denominator.is_some()),
        })
    }

    fn branch(&mut self, traced: &Traced, forms: &[Form]) -> Branch {
        let graph = &mut self.parameters.graph;
        // A channel may add nothing to one part, and its kernel then leaves the first entry as it is.
        let adds_nothing = forms.iter().all(|form| traced.value(*form).is_zero());
        let mut outputs = Vec::new();
        for (k, form) in forms.iter().enumerate() {
            let value = traced.value(*form);
            if traced.integrates {
                outputs.push((column::TERM + k, value));
            } else if !value.is_zero() || adds_nothing && k == 0 {
                let earlier = graph.load(column::FORM + k);
                outputs.push((column::FORM + k, graph.add(earlier, value)));
            }
        }
        let kernel = self.kernel(traced.title.clone(), &outputs, &traced.names);
        let daughters = Run::append(&mut self.plan.daughters, traced.daughters.iter().copied());
        let kind = BranchKind::Vertex(Vertex { kernel, ..traced.vertex });
        Branch { daughters, weight: traced.weight, kind, spins: traced.spins }
    }
}
