//! Exchanges of identical daughters. Terms that they turn into each other are equal, so one of those is integrated.

use super::family::Family;
use crate::number::Engine;
use crate::plan::Daughter;
use crate::step::Interference;

/// The 24 orders of four daughters.
pub(super) fn orders() -> impl Iterator<Item = [usize; 4]> {
    let digits = |number: usize| [6, 4, 2, 0].map(|shift| number >> shift & 3);
    (0..256).map(digits).filter(|order| (0..4).all(|daughter| order.contains(&daughter)))
}

/// An exchange that turns the live diagrams into each other.
pub(super) struct Exchange {
    /// Where each daughter goes.
    daughters: [usize; 4],
    /// The family that each family becomes.
    pub families: Vec<usize>,
}

/// What an exchange keeps of a diagram, and what it moves: the kind, and each line's daughters, mass and width.
type Shape = (usize, Vec<(u8, usize, usize)>);

impl Exchange {
    /// All of them, the identity first.
    pub fn all<E: Engine>(step: &Interference<'_, E>, families: &[Family]) -> Vec<Exchange> {
        let identity = Exchange { daughters: [0, 1, 2, 3], families: (0..families.len()).collect() };
        let known: Vec<_> = families.iter().map(|family| identity.shapes(step, family)).collect();
        let kind = |daughter: usize| {
            let Daughter { name, line, polarisation, .. } = step.daughters[daughter];
            // Off shell, each has a mass of its own.
            let is_off_shell = line.is_some_and(|line| step.job.plan.lines[line].off_shell);
            (name, line, polarisation, is_off_shell.then_some(daughter))
        };
        let mut exchanges = vec![identity];
        for daughters in orders().skip(1).filter(|order| (0..4).all(|own| kind(own) == kind(order[own]))) {
            let exchange = Exchange { daughters, families: Vec::new() };
            let image = |family: &Family| {
                let shapes = exchange.shapes(step, family);
                known.iter().position(|own| *own == shapes)
            };
            let images: Option<_> = families.iter().map(image).collect();
            exchanges.extend(images.map(|families| Exchange { daughters, families }));
        }
        exchanges
    }

    /// The image of a set of daughters.
    pub fn moved(&self, bits: u8) -> u8 {
        (0..4).filter(|daughter| bits >> daughter & 1 == 1).map(|daughter| 1 << self.daughters[daughter]).sum()
    }

    /// The images of a family's diagrams, in an order that does not depend on theirs.
    fn shapes<E: Engine>(&self, step: &Interference<'_, E>, family: &Family) -> Vec<Shape> {
        let shape = |member: &usize| {
            let propagators = step.lines_of(*member).map(|line| step.propagator(line));
            let mut lines: Vec<_> =
                propagators.map(|line| (self.moved(line.daughters), line.mass, line.width)).collect();
            lines.sort_unstable();
            (step.diagram(&step.live[*member]).kind, lines)
        };
        let mut shapes: Vec<Shape> = family.members.iter().map(shape).collect();
        shapes.sort_unstable();
        shapes
    }
}
