//! The engine of [cascade](https://docs.rs/cascade-decay): a model that is read at run time, with its processes, decay
//! tables and checks.
//!
//! Depend on `cascade-decay`, which exports this as `cascade::engine` under its `engine` feature.

mod card;
mod contents;
mod error;
mod evaluated;
mod model;
mod overshoots;
mod params;
mod prepared;
mod process;
mod stored;
mod table;
mod warning;

pub use card::{Card, parse_number};
pub use cascade_dsl::emit::{Markup, Style};
pub use cascade_runtime::text::write_atomically;
pub use cascade_runtime::{check_interrupt, interruptible};
pub use contents::{Input, Label, Particle};
pub use error::{Error, ErrorKind};
pub use model::Model;
pub use overshoots::Overshoots;
pub use params::{AUTO, Params};
pub use prepared::Prepared;
pub use process::Process;
pub use table::{DecayTable, TableChannel, TableOptions, decay_length};
pub use warning::warning_kind;
