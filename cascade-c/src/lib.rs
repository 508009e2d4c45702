//! The C interface. cbindgen makes `include/cascade.h` from these files, and `cbindgen.toml` holds its general rules.
//!
//! Pointers arrive as `Option`s of references and boxes, which have the layout of C pointers. So a null pointer is a
//! value to refuse, and only strings and arrays need `unsafe`.

// A symbol for C is `unsafe` by nature. The header states once what all callers must ensure.
#![allow(unsafe_code)]

mod arguments;
mod events;
mod model;
mod options;
mod params;
mod process;
mod status;
mod table;
mod texts;
