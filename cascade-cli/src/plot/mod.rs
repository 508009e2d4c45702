//! Plots as SVG. They are written by hand, because no plotting crate sets subscripts without a font at hand.

mod axis;
mod canvas;
mod contours;
mod curves;
mod map;
mod notation;
mod text;

pub use axis::Scale;
pub use curves::{Curve, Curves, MAX_CURVES};
pub use map::Map;
pub use notation::Notation;
pub use text::Text;
