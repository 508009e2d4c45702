//! Vertices from the parent to more than four daughters. No channel holds them, so those that matter are named.

use super::parent::Parent;
use crate::table::catalogue::{Diagram, PARENT, State};
use crate::table::estimate;
use crate::table::number::Number;

/// The most daughters of a channel.
const BODIES: usize = 4;

/// The estimated share of the total from which such a vertex is named.
const NOTICED: f64 = 0.01;

/// The final states that are left out beside `total`, and why.
pub fn omissions<T: Number>(parent: &Parent<'_, T>, total: T) -> impl Iterator<Item = (State, String)> {
    let vertices = parent.point.vertices();
    let too_many = vertices.of(parent.id).filter(|vertex| vertices[*vertex].daughters.len() > BODIES);
    let diagrams = too_many.map(|vertex| Diagram::of(parent.id).split(PARENT, vertex, vertices));
    let noticed = diagrams.filter(move |own| estimate::square(parent.point, own).value() > NOTICED * total.value());
    noticed.map(|diagram| (diagram.final_state(), format!("a channel has at most {BODIES} daughters")))
}
