//! Relations that hold whatever the numbers.

mod support;

use cascade::prelude::*;
use support::{assert_close, sm_with, width};

#[test]
fn a_narrow_line_is_an_on_shell_particle() {
    for ratio in [1e-10, 1e-14, 1e-18] {
        let p = sm_with(&[
            ("width_w", 80.0 * ratio),
            ("width_t", 170.0 * ratio),
            ("width_z", 90.0 * ratio),
            ("m_h", 400.0),
        ]);
        assert_close(
            width(cascade! { t -> b W+*, W+* -> c s~ }, &p),
            width(cascade! { t -> b W+, W+ -> c s~ }, &p),
            1e-8,
        );
        assert_close(width(cascade! { H -> Z* Z*, Z* -> l l }, &p), width(cascade! { H -> Z Z, Z -> l l }, &p), 1e-8);
        let off_shell = cascade! { H -> t* t~, t* -> b W+*, W+* -> tau+ vt };
        assert_close(width(off_shell, &p), width(cascade! { H -> t t~, t -> b W+, W+ -> tau+ vt }, &p), 1e-8);
    }
}

#[test]
fn charge_conjugation_and_daughter_order_change_nothing() {
    let p = sm_with(&[("m_h", 300.0)]);
    let expected = width(cascade! { H -> t~ t*, t* -> s W+*, W+* -> u b~ }, &p);
    assert_close(width(cascade! { H -> t t~*, t~* -> s~ W-*, W-* -> u~ b }, &p), expected, 1e-8);
    assert_close(width(cascade! { H -> t* t~, t* -> W+* s, W+* -> b~ u }, &p), expected, 1e-12);
}

#[test]
fn a_width_scales_with_all_masses() {
    let (p, decay) = (sm::Params::default(), cascade! { Z -> W+* W-*, W+* -> c b~, W-* -> tau- vt~ });
    let mut scaled = p;
    for name in p.names().filter(|name| name.starts_with("m_") || name.starts_with("width_")) {
        scaled.set(name, 1e3 * p.get(name).unwrap()).unwrap();
    }
    scaled.g_f /= 1e6;
    assert_close(width(decay, &scaled), 1e3 * width(decay, &p), 1e-8);
}

model! {
    mod current {
        param m_v = 50; param m_f = 3; param m_chi = 40;
        fermion chi chi~ { mass: m_chi }
        fermion psi psi~ { mass: 10 }
        fermion f f~ { mass: m_f }
        vector V { mass: m_v }
        vertex psi~ chi V = i * gamma(3) * PL + h.c.;
        vertex f~ f V = i * gamma(3);
    }
}

/// A conserved current does not see q q / m², so a very light vector propagates as a massless one.
#[test]
fn ward_identity() {
    let p = current::Params { m_v: 1e-12, ..Default::default() };
    let massless = cascade! { in current: chi -> psi V*, V* -> f f~ where m_v = 0 };
    assert_close(width(cascade! { in current: chi -> psi V*, V* -> f f~ }, &p), width(massless, &p), 1e-8);
}

#[test]
fn labels_count_each_distinct_tree_once() {
    let p = sm_with(&[("m_e", 0.0), ("m_mu", 0.0)]);
    let unit = width(cascade! { H -> Z* Z*, Z* -> e+ e- }, &p);
    assert_close(width(cascade! { H -> Z* Z*, Z* -> e+ e-, Z* -> mu+ mu- }, &p), 2.0 * unit, 1e-8);
    assert_close(width(cascade! { H -> Z* Z*, Z* -> l l }, &p), 4.0 * unit, 1e-8);
    assert_close(width(cascade! { H -> Z* Z*, Z* -> l+ l-, Z* -> e+ e- }, &p), 3.0 * unit, 1e-8);
    assert_close(width(cascade! { let j = u u~ u; Z -> j j }, &p), width(cascade! { Z -> u u~ }, &p), 1e-15);
}

cascade! {
    /// Attributes pass through.
    pub struct Item: in cascade::sm: let x = "e+" e-; z -> x x
}

#[test]
fn spellings_agree() {
    let p = sm::Params::default();
    let expected = width(cascade! { Z -> e+ e- }, &p);
    assert_eq!(
        [width(Item, &p), width(cascade!(< Z -> e+ e->), &p), width(cascade!["Z" -> e+ e-,], &p)],
        [expected; 3]
    );
    assert_eq!(size_of::<Item>(), 0);
}

#[test]
fn where_overrides_the_run_time_value() {
    let p = sm_with(&[("m_b", f64::NAN)]);
    assert_close(
        width(cascade! { t -> b W+ where m_b = 0 }, &p),
        width(cascade! { t -> b W+ }, &sm_with(&[("m_b", 0.0)])),
        1e-14,
    );
    assert_eq!(width(cascade! { H -> b b~ where m_b = 0 }, &p), 0.0);
}

model! {
    mod seesaw {
        param m_n = 1e-9;
        scalar A A~ { mass: 100 }
        scalar B B~ { mass: 10 }
        fermion N { mass: m_n }
        fermion x x~ { mass: 1 }
        vertex x~ N A = i * PL + h.c.;
        vertex x~ N B = i * PL + h.c.;
    }
}

/// The mass insertion is 1e-22 of the terms that a careless basis would subtract.
#[test]
fn a_majorana_exchange_goes_as_the_squared_mass() {
    let at = |m_n| width(cascade! { in seesaw: A -> x N*, N* -> x B~ }, &seesaw::Params { m_n });
    assert_close(at(1e-9), 1e-8 * at(-1e-5), 1e-8);
}
