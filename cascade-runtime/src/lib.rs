//! The runtime of [cascade](https://docs.rs/cascade-decay): it integrates compiled kernels over invariant masses.
//!
//! Depend on `cascade-decay`, which exports what users need. The hidden modules serve generated code, and may change in
//! any release.

#[doc(hidden)]
pub mod card;
mod chain;
#[doc(hidden)]
pub mod corrections;
mod decay;
mod error;
mod evaluate;
mod events;
mod interrupt;
mod job;
#[doc(hidden)]
pub mod kernel;
mod momentum;
#[doc(hidden)]
pub mod number;
mod observables;
mod options;
#[doc(hidden)]
pub mod parameters;
#[doc(hidden)]
pub mod plan;
mod quadrature;
mod random;
#[doc(hidden)]
pub mod spins;
mod step;
#[doc(hidden)]
pub mod storage;
#[doc(hidden)]
pub mod text;
mod warm;
mod warnings;
mod width;
mod zeros;

pub use card::CardReport;
pub use corrections::Correction;
pub use decay::Decay;
#[doc(hidden)]
pub use error::nearest;
pub use error::{Divergence, Error};
#[doc(hidden)]
pub use evaluate::Integrable;
pub use events::{Event, EventParticle, Events, LesHouches};
pub use interrupt::{check_interrupt, interruptible};
pub use observables::{Breakdown, Channel, Square};
pub use options::Options;
pub use parameters::Parameters;
pub use quadrature::{Resonance, integrate_over_mass};
#[doc(hidden)]
pub use serde;
pub use warm::Warm;
#[doc(hidden)]
pub use warnings::{cautions, lost_digits};
pub use width::{Gradient, Width};
