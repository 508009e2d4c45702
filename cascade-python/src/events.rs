//! The final particles of events, as the bytes of arrays.

use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, PoisonError};

use cascade::engine::{self, Error, Overshoots};
use cascade::{Decay, Event};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::cores::{THREADS, in_batches};
use crate::released::released;

/// A process at one parameter point, with a seed.
pub struct Sample {
    pub process: Arc<engine::Process>,
    pub params: engine::Params,
    pub options: cascade::Options,
    pub seed: u64,
    pub momentum: [f64; 3],
}

#[pyclass(frozen)]
pub struct Events {
    sample: Sample,
    /// Those that no thread is using.
    idle: Mutex<Vec<cascade::Events<engine::Process>>>,
    overshoots: Mutex<Overshoots>,
}

/// The bytes of the momenta, the PDG codes, the places among the names, and the weights; then those names.
type Arrays<'py> = ([Bound<'py, PyBytes>; 4], Vec<String>);

/// Some events, without the particles that decay.
#[derive(Default)]
struct Block {
    momenta: Vec<u8>,
    codes: Vec<u8>,
    names: Vec<Arc<str>>,
    weights: Vec<u8>,
    overshoots: Overshoots,
}

impl Block {
    fn add(&mut self, event: &Event) {
        for particle in event.final_particles() {
            self.momenta.extend(particle.momentum.iter().flat_map(|own| own.to_ne_bytes()));
            self.codes.extend(particle.pdg.unwrap_or(0).to_ne_bytes());
            self.names.push(Arc::clone(&particle.name));
        }
        self.weights.extend(event.weight.to_ne_bytes());
        self.overshoots.add(event);
    }
}

#[pymethods]
impl Events {
    /// Those with the numbers from `first` on.
    fn arrays<'py>(&self, py: Python<'py>, first: u64, count: usize) -> PyResult<Arrays<'py>> {
        let of_batch = |places: Range<usize>| match self.block(first, places) {
            Ok(block) => ControlFlow::Continue(Ok(block)),
            failure => ControlFlow::Break(failure),
        };
        let blocks: Vec<Block> = released(py, || in_batches(count, *THREADS, of_batch).into_iter().collect())?;
        let mut overshoots = self.overshoots.lock().unwrap_or_else(PoisonError::into_inner);
        blocks.iter().for_each(|block| overshoots.merge(block.overshoots));
        let (places, names) = numbered(blocks.iter().flat_map(|block| &block.names));
        let joined = |part: fn(&Block) -> &[u8]| blocks.iter().map(part).collect::<Vec<_>>().concat();
        let arrays = [joined(|own| &own.momenta), joined(|own| &own.codes), places, joined(|own| &own.weights)];
        Ok((arrays.map(|bytes| PyBytes::new(py, &bytes)), names))
    }

    /// That about the weights of all events so far.
    fn warning(&self) -> Option<String> {
        self.overshoots.lock().unwrap_or_else(PoisonError::into_inner).warning()
    }
}

impl Events {
    pub fn new(sample: Sample) -> Result<Events, Error> {
        Ok(Events { idle: Mutex::new(vec![sample.start()?]), sample, overshoots: Mutex::default() })
    }

    fn block(&self, first: u64, places: Range<usize>) -> Result<Block, Error> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut events = waiting.map_or_else(|| self.sample.start(), Ok)?;
        let mut block = Block::default();
        for place in places {
            block.add(&events.get(first.wrapping_add(place as u64))?);
        }
        idle().push(events);
        Ok(block)
    }
}

impl Sample {
    fn start(&self) -> Result<cascade::Events<engine::Process>, Error> {
        Ok(self.process.events(&self.params, self.seed, &self.options)?.with_momentum(self.momentum)?)
    }
}

/// The bytes of each name's place among the distinct ones, and those.
fn numbered<'a>(names: impl Iterator<Item = &'a Arc<str>>) -> (Vec<u8>, Vec<String>) {
    let (mut places, mut distinct) = (Vec::new(), Vec::<String>::new());
    for name in names {
        let place = distinct.iter().position(|known| **known == **name).unwrap_or(distinct.len());
        distinct.extend((place == distinct.len()).then(|| name.to_string()));
        places.extend((place as u32).to_ne_bytes());
    }
    (places, distinct)
}
