//! Small models of our own, one feature at a time, against textbook formulas.

mod support;

use cascade::prelude::*;
use cascade_engine::Model;
use std::f64::consts::PI;
use support::{assert_close, sm_with, width};

model! { mod ufo = "tests/models/gauge_ufo" }
model! { mod restricted = "tests/models/gauge_ufo", restrict = "no_photons" }

#[test]
fn a_ufo_folder() {
    let p = ufo::Params::default();
    // Masses of opposite sign turn the scalar coupling's P wave into an S wave.
    let kallen = (500f64.powi(2) - 400f64.powi(2)) * (500f64.powi(2) - 200f64.powi(2));
    let expected = p.y * p.y * kallen.sqrt() * (500f64.powi(2) - 200f64.powi(2)) / (8.0 * PI * 500f64.powi(3));
    assert_close(width(cascade! { in ufo: S -> "~n1" "~n2" }, &p), expected, 1e-13);
    assert_close(width(cascade! { in ufo: S -> a a }, &p), p.k * p.k * p.MS.powi(3) / (64.0 * PI), 1e-13);
    assert_close(width(cascade! { in ufo: "H++" -> e+ e+ }, &p), p.y * p.y * p.MS / (32.0 * PI), 1e-13);
    let p = restricted::Params::default();
    assert_eq!((p.y, width(cascade! { in restricted: S -> a a }, &p)), (0.5, 0.0));
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let model = Model::open("tests/models/gauge_ufo").unwrap();
    for (process, cause) in [
        ("Y -> a a", "spin 3"),
        ("S -> \"~n1\" \"~n1\"", "lorentz.py:5"),
        ("\"~n2\" -> \"~n1\" a a", "the propagator of `X`"),
        ("S -> G0 G0", "unknown particle"),
    ] {
        let message = model.process(process).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(model.process("\"~n2\" -> \"~n1\" a a without X").is_ok());
}

model! {
    mod colour {
        scalar S { mass: 100 }
        scalar O { mass: 100, colour: 8 }
        scalar D D~ { mass: 100, colour: 6 }
        scalar R R~ { mass: 100, colour: -3 }
        scalar x x~ { colour: 6 }
        fermion q q~ { colour: 3 }
        fermion r r~ { colour: 3 }
        vector g { colour: 8 }

        vertex q~ q O = i * T(3, 1, 2);
        vertex x~ x O = i * T6(3, 1, 2);
        vertex q~ q~ D = i * K6(3, 1, 2) * PR + h.c.;
        vertex q~ r~ R = i * eps(1, 2, 3) * PR + h.c.;
        vertex g g S = i * (p(1, mu) * p(2, mu) * metric(1, 2) - p(1, 2) * p(2, 1));
        vertex g g O = i * d(1, 2, 3) * epsilon(1, 2, mu, nu) * p(1, mu) * p(2, nu);
    }
}

#[test]
fn colour_factors() {
    let (p, unit) = (colour::Params::default(), 100.0 / (16.0 * PI));
    assert_close(width(cascade! { in colour: O -> q q~ }, &p), 0.5 * 2.0 * unit, 1e-13);
    assert_close(width(cascade! { in colour: O -> x x~ }, &p), 2.5 * unit / 1e4, 1e-13);
    assert_close(width(cascade! { in colour: D -> q q }, &p), 0.5 * unit, 1e-13);
    assert_close(width(cascade! { in colour: R -> q r }, &p), 2.0 * unit, 1e-13);
    assert_close(width(cascade! { in colour: S -> g g }, &p), 8.0 * 1e4 * unit / 4.0, 1e-13);
    assert_close(width(cascade! { in colour: O -> g g }, &p), 5.0 / 3.0 * 1e4 * unit / 4.0, 1e-13);
}

model! {
    mod fermi {
        param m = 1;
        param dm = 0.5;
        fermion M M~ { mass: m }
        fermion N { mass: m }
        fermion chi chi~ { mass: m - dm }
        fermion a a~;
        fermion b b~;
        fermion c c~;
        fermion n;
        vector V { mass: 1e4 }
        vector photon;

        vertex a~ M b~ c = i * chain(1, 2, gamma(mu) * PL) * chain(3, 4, gamma(mu) * PL) + h.c.;
        vertex a~ M a~ c = i * (chain(1, 2, gamma(mu) * PL) * chain(3, 4, gamma(mu) * PL)
            + chain(3, 2, gamma(mu) * PL) * chain(1, 4, gamma(mu) * PL)) + h.c.;
        vertex chi~ M V = i * gamma(3) + h.c.;
        vertex a~ a V = i * gamma(3);
        vertex n N photon = sigma(3, mu) * p(3, mu) * gamma5 * i;
        vertex a~ M photon = sigma(3, mu) * p(3, mu) + h.c.;
    }
}

#[test]
fn operators_have_the_factors_of_the_feynman_rules() {
    let (p, muon) = (fermi::Params::default(), 1.0 / (1536.0 * PI.powi(3)));
    assert_close(width(cascade! { in fermi: M -> a b c~ }, &p), muon, 1e-8);
    // By Fierz's identity the two orders are equal: four times the rate, halved for identical particles.
    assert_close(width(cascade! { in fermi: M -> a a c~ }, &p), 2.0 * muon, 1e-8);
    assert_close(width(cascade! { in fermi: M -> a photon }, &p), 1.0 / (8.0 * PI), 1e-13);
    assert_close(width(cascade! { in fermi: N -> n photon }, &p), 1.0 / (8.0 * PI), 1e-13);
}

#[test]
fn small_splittings_and_tiny_widths_keep_their_digits() {
    for dm in [2f64.powi(-20), 2f64.powi(-30)] {
        let expected = dm.powi(5) / (60.0 * PI.powi(3) * 1e16);
        assert_close(
            width(cascade! { in fermi: M -> chi a a~ without photon }, &fermi::Params { m: 1.0, dm }),
            expected,
            2.0 * dm + 1e-8,
        );
    }
}

#[test]
fn a_very_heavy_scalar_does_not_cancel() {
    let p = sm_with(&[("m_h", 1e4)]);
    let x = (p.m_z / p.m_h).powi(2);
    let expected =
        p.g_f * p.m_h.powi(3) / (16.0 * 2f64.sqrt() * PI) * (1.0 - 4.0 * x).sqrt() * (1.0 - 4.0 * x + 12.0 * x * x);
    assert_close(width(cascade! { H -> Z Z }, &p), expected, 1e-13);
}
