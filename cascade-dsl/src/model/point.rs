//! A parameter point of a model that has no `Params` struct.

use std::sync::Arc;

use cascade_runtime::storage::{Input, Storage};

use super::Model;

/// The values of a model's inputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    inputs: Arc<[Input]>,
    values: Vec<f64>,
}

impl Model {
    /// The inputs at their defaults.
    pub fn point(&self) -> Point {
        let inputs = self
            .inputs
            .iter()
            .map(|input| Input { name: input.name.clone().into(), place: input.place.clone().into() });
        Point { inputs: inputs.collect(), values: self.inputs.iter().map(|input| input.default).collect() }
    }
}

impl Storage for Point {
    fn inputs(&self) -> &[Input] {
        &self.inputs
    }
    fn read(&self, index: usize) -> f64 {
        self.values.get(index).copied().unwrap_or(f64::NAN)
    }
    fn write(&mut self, index: usize, value: f64) {
        self.values[index] = value;
    }
}
