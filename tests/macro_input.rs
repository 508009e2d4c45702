//! The Rust around a process or a model: attributes, visibility, paths and literals, also from other macros.

use cascade::prelude::*;

mod outer {
    cascade::model! {
        /// Documented.
        #[allow(dead_code)]
        pub(crate) mod r#type {
            param r#m = 100;
            scalar r"S++" "S--" { mass: m, charge: 2 }
            scalar "\x58+" X- { charge: 1 }
            vertex "S++" X- X- = -i;
        };
    }
}

macro_rules! forwarded {
    ($(#[$meta:meta])* $visibility:vis $name:ident, $model:path, $parent:literal, $file:literal) => {
        cascade! { $(#[$meta])* $visibility struct $name: in $model: $parent -> X+ X+ }
        model! { $visibility mod from_file = $file }
    };
}

forwarded!(#[allow(dead_code)] pub(crate) Forwarded, crate::outer::r#type, r#"S++"#, r"docs/example/heavy_neutrino.cascade");

#[test]
fn every_spelling_gives_the_same_process() {
    let p = outer::r#type::Params::default();
    let expected = 1.0 / (32.0 * std::f64::consts::PI * p.m);
    let angled = cascade!(< in self::outer::r#type: "S\u{2b}+" -> X+ X+ >);
    for width in [angled.width(&p), Forwarded.width(&p)] {
        assert!((width.unwrap().value / expected - 1.0).abs() < 1e-14);
    }
    assert_eq!(from_file::Params::default().m_n, 50.0);
}
