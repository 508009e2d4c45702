//! Expressions in a model's parameters and a vertex's masses: a [`Graph`] of real values, [`Complex`] pairs of those,
//! and the meaning of a model's [`formula`]s.

mod complex;
pub(crate) mod formula;
pub(crate) mod functions;
mod graph;
pub(crate) mod verbatim;

pub(crate) use complex::Complex;
pub(crate) use graph::{Graph, Node, NodeId, QuickMap, Stage, Value};

/// What a physicist calls some values of one kernel.
pub(crate) type Names = Vec<(Value, String)>;
