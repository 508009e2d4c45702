//! Models that are read at run time: open one, compile a process from text, get a decay table.
//!
//! ```
//! use cascade::engine::{Model, TableOptions};
//! use cascade::prelude::*;
//!
//! let model = Model::standard(); // or Model::open("ufo_mssm")?
//! let mut p = model.params();
//! p.set("m_h", 130.0)?;
//!
//! let decay = model.process("H -> Z* Z*, Z* -> l l")?;
//! let width = decay.width(&p)?;
//!
//! let table = model.table("H", &p, &TableOptions::default().gradient(&["m_h"]))?;
//! let ww = table.channel("W+ W-").expect("it is open, off shell");
//! assert!(ww.branching_ratio > 0.2 && ww.ratio_gradient[0] > 0.0 && width.value < ww.width.value);
//! # Ok::<(), cascade::engine::Error>(())
//! ```
//!
//! Everything here is `Send + Sync`. The command, Python and C are built on this interface alone, so they give the
//! same numbers and the same warnings.

pub use cascade_engine::{
    AUTO, Card, DecayTable, Error, ErrorKind, Input, Label, Markup, Model, Overshoots, Params, Particle, Prepared,
    Process, Style, TableChannel, TableOptions, check_interrupt, decay_length, interruptible, parse_number,
    warning_kind, write_atomically,
};
