//! The warnings that are known when a process is compiled.

use cascade_runtime::plan::Caution;

use super::Assembler;
use crate::algebra::Symbol;
use crate::diagrams::{Class, ClassId};
use crate::expression::Value;
use crate::model::ParticleId;
use crate::review;

/// The highest power of each of the model's limited coupling orders.
type Orders = Vec<i64>;

impl Assembler<'_> {
    /// Adds a warning for the points at which `condition` is not zero.
    pub(super) fn caution(&mut self, text: &str, condition: Value) {
        if !condition.is_zero() {
            let condition = condition.as_number().is_none().then(|| self.constant(condition));
            let caution = Caution { text: self.name(text), condition };
            self.plan.cautions.to_mut().push(caution);
        }
    }

    /// A table has warnings of its own.
    pub(super) fn add_cautions(&mut self) {
        let model = self.parameters.model;
        if self.parameters.is_for_table() {
            return;
        }
        let classes = &self.forest.classes;
        let legs = |class: &Class, channel: &Vec<ClassId>| {
            model.legs(class.particle, &channel.iter().map(|own| classes[*own].particle).collect::<Vec<_>>())
        };
        let used = classes.iter().flat_map(|class| class.channels.iter().map(move |channel| legs(class, channel)));
        review::warnings_for(model, used).iter().for_each(|warning| self.caution(warning, Value::ONE));
        if !self.plan.has_loop {
            self.hint_at_star();
        }
        self.compare_with_madgraph();
    }

    /// For a decay of one channel that is closed, but would be open with a daughter off shell.
    fn hint_at_star(&mut self) -> Option<()> {
        let parent = self.forest.classes[self.forest.parent].clone();
        let [channel] = &parent.channels[..] else { return None };
        let on_shell = channel.iter().map(|own| &self.forest.classes[*own]).filter(|class| !class.off_shell);
        let on_shell: Vec<ParticleId> = on_shell.map(|class| class.particle).collect();
        let unstable =
            on_shell.iter().rfind(|own| self.parameters.width(**own).is_ok_and(|(width, _)| !width.is_zero()))?;
        let name = self.parameters.model.spelling(*unstable);
        let needed = self.total_mass(&on_shell).ok()?;
        let available = self.total_mass(&[parent.particle]).ok()?;
        let closed = self.parameters.graph.is_below(available, needed);
        let text = format!(
            "this decay is closed on shell, so its width is 0; to go below the threshold, write `{name}*`, with a step \
             `{name}* -> …` of its own"
        );
        self.caution(&text, closed);
        Some(())
    }

    /// Warns where MadGraph would read the process's vertices in another way.
    fn compare_with_madgraph(&mut self) {
        let model = self.parameters.model;
        let mut orders: Vec<Option<Orders>> = Vec::new();
        for class in self.forest.classes.clone() {
            orders.push(self.orders_of(&class, &orders));
        }
        for (place, (name, limit)) in model.order_limits.iter().enumerate() {
            if let Some(highest) = orders.iter().flatten().map(|own| own[place]).max().filter(|highest| highest > limit)
            {
                let text = format!(
                    "a diagram is of order {name} = {highest}, and MadGraph would drop it, because the model's \
                     `expansion_order` is {limit}; to do the same, leave its line out with `without`"
                );
                self.caution(&text, Value::ONE);
            }
        }
    }

    /// Over a class's diagrams, down to on-shell particles; none if no diagram is left. `earlier` has the classes before it.
    fn orders_of(&mut self, class: &Class, earlier: &[Option<Orders>]) -> Option<Orders> {
        let mut highest = None;
        for channel in &class.channels {
            let particles: Vec<ParticleId> = channel.iter().map(|own| self.forest.classes[*own].particle).collect();
            let mut orders = self.vertex_orders(class.particle, &particles);
            for line in channel.iter().filter(|own| self.forest.classes[**own].off_shell) {
                let below = earlier.get(*line).cloned().flatten();
                orders = orders.zip(below).map(|(own, below)| own.iter().zip(below).map(|(a, b)| a + b).collect());
            }
            highest = larger(highest, orders);
        }
        highest
    }

    /// It also warns of the vertex's structures.
    fn vertex_orders(&mut self, parent: ParticleId, daughters: &[ParticleId]) -> Option<Orders> {
        let model = self.parameters.model;
        let mut highest = None;
        for vertex in model.joining(&model.legs(parent, daughters)).iter().map(|index| &model.vertices[*index]) {
            let terms = vertex.terms(|coupling| Ok(self.parameters.evaluate(coupling).is_ok_and(|own| !own.is_zero())));
            for term in terms.unwrap_or_default() {
                highest = larger(highest, Some(term.orders.to_vec()));
                let mut factors = term.lorentz.0.iter().flat_map(|monomial| &monomial.factors);
                if vertex.is_from_ufo() && factors.any(|factor| factor.symbol == Symbol::Sigma) {
                    self.caution(SIGMA, Value::ONE);
                }
            }
        }
        highest
    }
}

const SIGMA: &str = "a vertex uses `Sigma`, which is i [γ^μ, γ^ν] / 2 here and half of that in MadGraph; if the model was \
                     written for MadGraph's, halve that coupling, or write the structure with `Gamma`";

fn larger(a: Option<Orders>, b: Option<Orders>) -> Option<Orders> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect()),
        (a, b) => a.or(b),
    }
}
