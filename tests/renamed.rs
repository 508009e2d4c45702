//! The macros work when the dependency has another name.

extern crate cascade as decays;
// Now no path that starts with `::cascade` leads to it.
extern crate core as cascade;

use decays::prelude::*;

model! { mod toy { scalar S { mass: 1 } scalar x; vertex S x x = i; } }

#[test]
fn the_macros_find_their_crate() {
    let width = cascade! { in toy: S -> x x }.width(&toy::Params::default()).unwrap();
    assert!((width.value * 32.0 * std::f64::consts::PI - 1.0).abs() < 1e-14);
    assert!(cascade! { H -> b b~ }.width(&sm::Params::default()).is_ok());
}
