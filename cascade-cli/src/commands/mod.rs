//! The subcommands that answer for one parameter point.

pub mod events;
pub mod explain;
pub mod particles;
pub mod spectrum;
pub mod table;
pub mod width;
