//! A step function above an integrand, from which its mass is drawn.
//!
//! In its own variable a panel is smooth and its nodes resolve it, so their values bound what lies between them.

use super::adaptive::{Piece, Pieces, refine};
use super::rule::{Gauss, MAX_NODES};
use super::{Errors, Goal, Integrand, Panel, Range, digits_for};
use crate::kernel::Column;
use crate::number::{Engine, LANES, Position};
use crate::plan::Components;
use crate::random::Random;

/// A step is this many times as high as its ends. A resolved peak between two nodes is a few percent higher than they.
const MARGIN: f64 = 1.2;
/// Each panel also gets this share of the integral, evenly. It covers those that matter too little to be resolved.
const PEDESTAL: f64 = 0.01;

/// The stretch between two nodes, or between a node and an end.
struct Cell {
    panel: usize,
    ends: [f64; 2],
    height: f64,
    /// The area of the cells up to and with this one.
    area: f64,
}

pub(crate) struct Envelope {
    panels: Vec<Panel<f64>>,
    cells: Vec<Cell>,
    pub integral: f64,
}

/// One component of an integrand, which keeps the terms of the panels that stay.
struct Recorder<'a, E: Engine> {
    integrand: &'a mut dyn Integrand<E>,
    component: usize,
    panels: Vec<(Panel<f64>, [f64; MAX_NODES])>,
}

impl<E: Engine<Scalar = f64>> Integrand<E> for Recorder<'_, E> {
    fn components(&self) -> Components {
        Components::ONE
    }

    fn evaluate(&mut self, panel: &Panel<f64>) -> (&[Column<E>], Errors) {
        let (columns, mut errors) = self.integrand.evaluate(panel);
        let mut terms = [0.0; MAX_NODES];
        for (own, lanes) in terms.as_chunks_mut().0.iter_mut().zip(&columns[self.component]).take(panel.vectors) {
            *own = E::scatter(*lanes);
        }
        self.panels.push((*panel, terms));
        errors.rotate_left(self.component);
        (&columns[self.component..], errors)
    }

    fn discard(&mut self, panel: &Panel<f64>) {
        self.panels.retain(|(own, _)| own.outline != panel.outline || own.ends != panel.ends);
    }
}

impl Envelope {
    /// That of one `component` of an integrand that is nowhere negative.
    pub fn new<E: Engine<Scalar = f64>>(
        engine: E,
        range: &Range<f64>,
        goal: Goal,
        (integrand, component): (&mut dyn Integrand<E>, usize),
    ) -> Envelope {
        let mut pieces = Pieces::new();
        // Unlike an integral, this needs the shape of even the narrowest peak.
        range.lay_out(goal.tolerance, |outline, _| {
            let mut panel = Panel::new(outline);
            panel.outline = pieces.len() as u32;
            panel.settle(digits_for(goal.aim), &mut |panel| pieces.push(Piece::new(panel)));
        });
        let mut recorder = Recorder { integrand, component, panels: Vec::with_capacity(pieces.len()) };
        let total = engine.vectorize(
            #[inline(always)]
            || refine(engine, &mut pieces, 0.0, goal, &mut recorder),
        );
        let mut envelope = Envelope { integral: total.sum.values[0], ..Envelope::empty() };
        envelope.panels.reserve(recorder.panels.len());
        envelope.cells.reserve(recorder.panels.iter().map(|(panel, _)| panel.vectors * LANES + 1).sum());
        recorder.panels.iter().for_each(|(panel, terms)| envelope.add_panel(panel, &terms[..panel.vectors * LANES]));
        envelope
    }

    pub fn empty() -> Envelope {
        Envelope { panels: Vec::new(), cells: Vec::new(), integral: 0.0 }
    }

    fn add_panel(&mut self, panel: &Panel<f64>, terms: &[f64]) {
        let rule = Gauss::with(terms.len());
        let point = |node: usize| (rule.nodes[node], (terms[node] / rule.weights[node]).abs());
        let continued =
            |end: f64, [(x, near), (y, far)]: [(f64, f64); 2]| (end, near + (near - far) * (end - x) / (x - y));
        let last = terms.len() - 1;
        let mut lower = continued(-1.0, [0, 1].map(point));
        for upper in (0..=last).map(point).chain([continued(1.0, [last, last - 1].map(point))]) {
            let height = MARGIN * lower.1.max(upper.1) + 0.5 * PEDESTAL * self.integral;
            let area = self.cells.last().map_or(0.0, |cell| cell.area) + height * (upper.0 - lower.0);
            self.cells.push(Cell { panel: self.panels.len(), ends: [lower.0, upper.0], height, area });
            lower = upper;
        }
        self.panels.push(*panel);
    }

    /// A mass, and the bound on the integrand there. None if the integrand vanishes.
    pub fn propose(&self, random: &mut Random) -> Option<(Position<f64>, f64)> {
        let area = random.uniform() * self.cells.last().filter(|_| self.integral > 0.0)?.area;
        let cell = self.cells.get(self.cells.partition_point(|cell| cell.area < area))?;
        let [from, to] = cell.ends;
        let (mass, slope) = self.panels[cell.panel].at(from + random.uniform() * (to - from));
        Some((mass, cell.height / slope.abs()))
    }
}
