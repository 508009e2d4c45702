//! Gives the runtime the parts of form factors and custom propagators whose zeros its quadrature must know.

use cascade_runtime::kernel::column;
use cascade_runtime::plan::Watch;

use super::Assembler;
use crate::expression::{Graph, Names, Value};
use crate::kernel::lower::uses;
use crate::kinematics::{self, Attached, Invariants, singular_parts};
use crate::model::ParticleId;
use crate::syntax::Expr;
use crate::traces::{Leg, Rule};

/// A formula, and its legs.
pub(super) type Formula = (Expr, Vec<Attached>);

/// A mass that is integrated over.
#[derive(Clone, Copy, PartialEq)]
enum Running {
    /// By its place, after the parent.
    Leg(usize),
    Pair([usize; 2]),
}

pub(super) fn of_vertex(rule: &Rule, legs: &[Attached]) -> Vec<Formula> {
    rule.form_factors().map(|formula| (formula.clone(), legs.to_vec())).collect()
}

impl Assembler<'_> {
    /// Those of the line that leads to the daughters with these bits.
    pub(super) fn formulas_of_line(&self, particle: ParticleId, daughters: u8) -> Vec<Formula> {
        let custom = self.parameters.model.custom_propagator(particle).ok().flatten();
        let formulas = custom.into_iter().flat_map(|custom| custom.formulas());
        formulas.map(|formula| (formula, Attached::at_line(particle, daughters))).collect()
    }

    /// Those of the off-shell daughters among a decay's `legs`.
    pub(super) fn formulas_of_daughters(&self, legs: &[&Leg]) -> Vec<Formula> {
        let lines = legs[1..].iter().enumerate().filter(|(_, leg)| leg.off_shell.is_some());
        lines.flat_map(|(place, leg)| self.formulas_of_line(leg.particle, 1 << place)).collect()
    }

    /// Watches each singular part that depends on just one running mass of the decay with these `legs`. Those of lines go
    /// into the plan, and those of pairs are returned. All others are left to the adaptive refinement.
    pub(super) fn watch(&mut self, formulas: &[Formula], legs: &[&Leg]) -> Vec<Watch> {
        let lines = (0..legs.len()).filter(|place| legs[*place].off_shell.is_some()).map(Running::Leg);
        let pairs = kinematics::pairs(if legs.len() == 4 { 3 } else { 0 }).map(Running::Pair);
        let masses: Vec<Running> = lines.chain(pairs).collect();
        let mut of_pairs = Vec::new();
        for (formula, attached) in formulas {
            for (part, divides) in singular_parts(formula) {
                let with_kernel = |mass: &Running| Some((*mass, self.kernel_of(&part, attached, legs, *mass)?));
                let Some((mass, kernel)) = masses.iter().find_map(with_kernel) else { continue };
                let (subject, watches) = match mass {
                    Running::Pair([a, b]) => (1 << a | 1 << b, &mut of_pairs),
                    Running::Leg(place) => {
                        let pole = self.parameters.graph.abs(legs[place].mass);
                        (self.constant(pole), self.plan.line_watches.to_mut())
                    }
                };
                let watch = Watch { kernel, subject, divides };
                watches.extend((!watches.contains(&watch)).then_some(watch));
            }
        }
        of_pairs
    }

    /// The kernel of a part, if that depends on `mass` alone.
    fn kernel_of(&mut self, part: &Expr, attached: &[Attached], legs: &[&Leg], mass: Running) -> Option<usize> {
        let graph = &mut self.parameters.graph;
        // Each running mass is an unknown of its own, so that no two cancel.
        let mut others = Vec::new();
        let mut unknown = |which: Running, graph: &mut Graph| {
            if which == mass {
                return graph.load(column::OFFSET);
            }
            others.push(graph.load(column::COUNT + others.len()));
            others[others.len() - 1]
        };
        let of_leg = |(place, leg): (usize, &&Leg)| {
            if leg.off_shell.is_some() { unknown(Running::Leg(place), graph) } else { leg.mass }
        };
        let masses: Vec<Value> = legs.iter().enumerate().map(of_leg).collect();
        let square = |pair: [usize; 2]| {
            let mass = unknown(Running::Pair(pair), graph);
            (pair, graph.powi(mass, 2))
        };
        let pairs = kinematics::pairs(if legs.len() > 3 { legs.len() - 1 } else { 0 }).map(square).collect();
        let invariants = Invariants { parent: masses[0], daughters: masses[1..].to_vec(), pairs };
        let own = graph.load(column::OFFSET);

        let value = invariants.evaluate(part, attached, &mut self.parameters).ok()?;
        let used = uses(&self.parameters.graph, [value.re.node, value.im.node].into_iter(), |_| false);
        let reads = |mass: Value| used.iter().any(|(node, _)| *node == mass.node);
        let outputs = [(column::TERM, value.re), (column::TERM + 1, value.im)];
        (reads(own) && !others.into_iter().any(reads))
            .then(|| self.kernel("a singular part of a formula".to_owned(), &outputs, &Names::new()))
    }
}
