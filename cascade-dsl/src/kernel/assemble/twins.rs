//! Finds lines that differ only in their particles' names, so that the runtime computes one of them.
//!
//! Z* → e e and Z* → μ μ are *twins* if both masses are fixed to zero. Otherwise they are *alike*: equal at the parameter
//! points where the two masses are.

use std::collections::{BTreeSet, HashMap};

use cascade_runtime::plan::{Line, Run};

use super::Assembler;
use crate::diagnostic::Result;
use crate::diagrams::ClassId;
use crate::expression::Value;
use crate::traces::{Form, Leg, Stored};

/// A channel of two final particles, with unknowns in the place of their masses.
pub(super) struct Template {
    key: String,
    masses: Vec<Value>,
}

/// What is known of a line that is in the plan.
pub(super) struct Known {
    pub stored: Vec<Stored>,
    pub twin: usize,
    /// The first line that it is like, and the constants that must vanish for the two to be equal.
    pub original: usize,
    differences: BTreeSet<usize>,
    /// The masses in the templates of its channels.
    masses: Vec<Value>,
}

/// The first line with each description.
#[derive(Default)]
pub(super) struct Firsts {
    twins: HashMap<String, usize>,
    alike: HashMap<String, usize>,
}

impl Assembler<'_> {
    pub(super) fn template(&mut self, class: ClassId, parent: &Leg, daughters: [&Leg; 2]) -> Result<Template> {
        let (mut legs, mut masses) = (daughters.map(Leg::clone), Vec::new());
        for leg in legs.iter_mut().filter(|leg| !leg.mass.is_zero()) {
            if !masses.contains(&leg.mass) {
                masses.push(leg.mass);
            }
            leg.mass = self.parameters.placeholder(masses.len() - 1);
        }
        let forms = self.trace(class, [parent, &legs[0], &legs[1]])?.0;
        let forms: Vec<_> = forms.iter().map(|(form, value)| (*form, value.key())).collect();
        Ok(Template { key: format!("{:?}", (forms, masses.len())), masses })
    }

    /// Adds a line to the plan. Each of its first channels may have a template.
    pub(super) fn add_line(
        &mut self,
        mut line: Line,
        (forms, stored): (Vec<Form>, Vec<Stored>),
        templates: Vec<Option<Template>>,
    ) -> usize {
        let (index, branches) = (self.plan.lines.len(), &self.plan.branches[line.branches.range()]);
        // How the parent reads the components is no part of the line, so a top and an antitop can be twins.
        let parts: Vec<usize> = line.parts.range().map(|part| self.known[part].twin).collect();
        let propagator = (line.mass, line.width, line.has_custom_denominator);
        let mut exact = format!("{:?}", (propagator, line.off_shell, line.is_parent, forms, parts));
        let mut loose = exact.clone();
        for (place, branch) in branches.iter().enumerate() {
            let describe = |first: fn(&Known) -> usize| {
                let daughters = self.plan.daughters_of(branch).iter();
                let daughters: Vec<_> =
                    daughters.map(|own| (own.mass, own.line.map(|line| first(&self.known[line])))).collect();
                format!("{:?}", (branch.kind, branch.weight, daughters))
            };
            exact += &describe(|known| known.twin);
            loose += &match templates.get(place) {
                Some(Some(template)) => format!("{:?}", (&template.key, branch.weight)),
                _ => describe(|known| known.original),
            };
        }
        let twin = *self.firsts.twins.entry(exact).or_insert(index);
        let original =
            if twin == index { *self.firsts.alike.entry(loose).or_insert(index) } else { self.known[twin].original };
        let masses: Vec<Value> = templates.into_iter().flatten().flat_map(|template| template.masses).collect();

        let mut differences = BTreeSet::new();
        if original != index {
            for own in [line, self.plan.lines[original]] {
                let daughters =
                    self.plan.branches[own.branches.range()].iter().flat_map(|own| self.plan.daughters_of(own));
                differences.extend(daughters.filter_map(|own| own.line).flat_map(|line| &self.known[line].differences));
            }
            for (own, theirs) in
                masses.iter().zip(self.known[original].masses.clone()).filter(|(own, theirs)| *own != theirs)
            {
                let difference = self.parameters.graph.sub(*own, theirs);
                differences.insert(self.constant(difference));
            }
        }
        if twin == index && original != index {
            line.alike = Some((original, Run::append(&mut self.plan.differences, differences.iter().copied())));
        }
        self.plan.lines.to_mut().push(line);
        self.known.push(Known { stored, twin, original, differences, masses });
        index
    }
}
