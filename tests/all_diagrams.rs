//! Steps of three and four daughters.

mod support;

use cascade::prelude::*;
use cascade::{Divergence, Error, Width};
use cascade_engine::{Model, Params, Process};
use support::{assert_close, assert_gradient, sm_with, width};

cascade! { struct TopBottomW: H -> t b~ W- }
cascade! { struct FourElectrons: H -> e+ e- e+ e- where m_e = 0 }

#[test]
fn one_diagram_is_the_chain() {
    let p = sm::Params::default();
    assert_close(width(cascade! { mu- -> vm e- ve~ }, &p), width(cascade! { mu- -> vm W-*, W-* -> e- ve~ }, &p), 1e-8);
    let chain = cascade! { H -> Z* Z*, Z* -> ve ve~, Z* -> vm vm~ };
    assert_close(width(cascade! { H -> ve ve~ vm vm~ }, &p), width(chain, &p), 1e-6);
    let p = sm_with(&[("m_h", 300.0)]);
    assert_close(
        width(cascade! { H -> W- b~ t without t b }, &p),
        width(cascade! { H -> W- W+*, W+* -> t b~ }, &p),
        1e-8,
    );
}

#[test]
fn conjugation_and_order_change_nothing() {
    let p = sm_with(&[("m_h", 400.0)]);
    assert_close(width(cascade! { H -> W+ b t~ }, &p), width(TopBottomW, &p), 1e-8);
}

/// This runs the quadrature, unrolled kernels and the evaluator in the best instruction sets that the processor has.
#[test]
fn simd_matches_the_portable_path() {
    fn compare<D: Decay>(decay: &D, params: &D::Params) {
        let paths = [true, false].map(|simd| Options::default().tolerance(1e-9).simd(simd));
        let [ours, expected] = paths.each_ref().map(|path| decay.width_with(params, path).unwrap());
        assert_close(ours.value, expected.value, 1e-9);
        let names = ["m_h", "m_t", "m_w", "width_t"];
        let [ours, expected] = paths.each_ref().map(|path| decay.gradient_with(params, &names, path).unwrap());
        for (ours, expected) in ours.derivatives().iter().zip(expected.derivatives()) {
            assert_close(*ours, *expected, 1e-8);
        }
    }
    compare(&TopBottomW, &sm_with(&[("m_h", 300.0)]));
    let model = Model::standard();
    for text in ["H -> t b~ W-", "H -> t* t~*, t* -> b W+*, W+* -> e+ ve, t~* -> b~ W-*, W-* -> mu- vm~"] {
        let mut params = model.params();
        params.set("m_h", 330.0).unwrap();
        compare(&model.process(text).unwrap(), &params);
    }
}

#[test]
fn a_step_stands_under_an_on_shell_particle_and_above_others() {
    let p = sm_with(&[("m_h", 400.0)]);
    let (muonic, leptonic) =
        (width(cascade! { tau- -> vt mu- vm~ }, &p) / p.width_tau, width(cascade! { W- -> e- ve~ }, &p) / p.width_w);
    assert_close(
        width(cascade! { Z -> tau+ tau-, tau- -> vt mu- vm~ }, &p),
        muonic * width(cascade! { Z -> tau+ tau- }, &p),
        1e-8,
    );
    assert_close(width(cascade! { H -> t b~ W-, W- -> e- ve~ }, &p), leptonic * width(TopBottomW, &p), 1e-8);
}

#[test]
fn narrow_resonances_leave_the_on_shell_decays() {
    let p = sm_with(&[("m_h", 400.0), ("width_t", 1e-15), ("width_z", 1e-15)]);
    assert_close(width(TopBottomW, &p), width(cascade! { H -> t t~, t~ -> b~ W- }, &p), 1e-8);
    assert_close(width(FourElectrons, &p), width(cascade! { H -> Z Z, Z -> e+ e- }, &p), 1e-4);
}

#[test]
fn the_parts_add_up() {
    let p = sm_with(&[("m_e", 0.0)]);
    let parts = FourElectrons.diagrams(&p, &Options::default()).unwrap();
    let chain = width(cascade! { H -> Z* Z*, Z* -> e+ e- }, &p);
    assert_eq!(parts.squares.len(), 2);
    assert_close(parts.squares[0].width.value, chain / 2.0, 1e-6);
    assert_close(parts.interference.value / chain, 0.104, 1e-2);
}

#[test]
fn divergences_are_errors() {
    let p = sm_with(&[("m_e", 0.0)]);
    assert!(matches!(cascade! { Z -> mu+ mu- a }.width(&p), Err(Error::Infrared { divergence: Divergence::Soft, .. })));
    let error = cascade! { Z -> e+ e- b b~ without H Z }.width(&p).unwrap_err();
    assert!(
        matches!(&error, Error::Infrared { divergence: Divergence::Collinear, line, .. } if line == "a*"),
        "{error}"
    );
}

#[test]
fn gradients_agree_with_differences() {
    for m_h in [300.0, 400.0] {
        assert_gradient(
            TopBottomW,
            &sm_with(&[("m_h", m_h)]),
            &["m_h", "m_t", "m_w", "width_t"],
            &Options::default().tolerance(1e-11),
        );
    }
    // The lattice is fixed, so a small step sees the same smooth function.
    let at = |m_h| width(FourElectrons, &sm_with(&[("m_h", m_h)]));
    let gradient = FourElectrons.gradient(&sm_with(&[("m_h", 125.0)]), &["m_h"]).unwrap();
    assert_close(gradient.derivatives()[0], (at(125.001) - at(124.999)) / 0.002, 1e-5);
}

#[test]
fn errors_are_honest() {
    let (mut random, mut misses) = (fastrand::Rng::with_seed(4), 0);
    for _ in 0..300 {
        let ratio = 0.3 * 10f64.powf(-18.0 * random.f64().powi(3));
        let p = sm_with(&[("m_h", 258.0 + 400.0 * random.f64().powi(2)), ("width_t", 172.0 * ratio)]);
        let [rough, fine] =
            [1e-5, 1e-10].map(|tolerance| TopBottomW.width_with(&p, &Options::default().tolerance(tolerance)).unwrap());
        assert_close(rough.value, fine.value, 1e-4);
        misses += usize::from((rough.value - fine.value).abs() > rough.error);
    }
    for step in 0..20 {
        let p = sm_with(&[("m_h", 60.0 + 10.0 * f64::from(step))]);
        let [rough, fine] = [3e-3, 2e-4]
            .map(|tolerance| FourElectrons.width_with(&p, &Options::default().tolerance(tolerance)).unwrap());
        misses += usize::from((rough.value - fine.value).abs() > rough.error);
    }
    assert!(misses <= 3, "{misses} of 320");
}

#[test]
fn four_bodies_reach_five_digits() {
    let width = FourElectrons.width_with(&sm::Params::default(), &Options::default().tolerance(1e-5)).unwrap();
    assert!(width.error <= 1e-5 * width.value);
}

/// Both diagrams can resonate at once, so this takes the exact angles.
#[test]
fn five_digits_are_reached_above_threshold() {
    let p = sm_with(&[("m_h", 200.0)]);
    let width = FourElectrons.width_with(&p, &Options::default().tolerance(1e-5)).unwrap().value;
    // The case 4e-200 of the reference file, to one of its standard errors. The interference is 2.6e-4 of it.
    assert_close(width, 3.94757e-4, 9e-5);
}

/// A process that is too large to be worth compiling to Rust here, and its parameters.
fn at_run_time(text: &str, settings: &[(&str, f64)]) -> (Process, Params) {
    let model = Model::standard();
    let mut point = model.params();
    settings.iter().for_each(|(name, value)| point.set(name, *value).unwrap());
    (model.process(text).unwrap(), point)
}

fn evaluated(text: &str, settings: &[(&str, f64)], tolerance: f64) -> Result<Width, Error> {
    let (process, point) = at_run_time(text, settings);
    process.width_with(&point, &Options::default().tolerance(tolerance))
}

#[test]
fn a_gradient_follows_the_collinear_maps() {
    let (text, settings) = ("Z -> tau+ tau- b b~ without H", [("m_b", 4.0), ("m_tau", 0.1), ("m_z", 91.0)]);
    let (process, point) = at_run_time(text, &settings);
    let names = settings.map(|(name, _)| name);
    let gradient = process.gradient_with(&point, &names, &Options::default().tolerance(1e-2)).unwrap();
    for (place, derivative) in gradient.derivatives().iter().enumerate() {
        let [up, down] = [1.0 + 1e-5, 1.0 - 1e-5].map(|factor| {
            let mut moved = settings;
            moved[place].1 *= factor;
            evaluated(text, &moved, 1e-2).unwrap().value
        });
        assert_close(*derivative, (up - down) / (2e-5 * settings[place].1), 1e-6);
    }
}

/// Photons into light pairs peak in both masses and both cosines, and their squares are millions of times their sum.
#[test]
fn light_pairs_reach_five_digits() {
    // Exchanging the masses exchanges the diagrams' lattices.
    let [first, second] = [[5e-4, 0.1], [0.1, 5e-4]].map(|[m_e, m_mu]| {
        evaluated("Z -> e+ e- mu+ mu- without H Z", &[("m_e", m_e), ("m_mu", m_mu)], 1e-5).unwrap().value
    });
    assert_close(first, second, 2e-5);
}

/// The electron has no width, and its line starts on its pole. But it has no room there for the neutrinos.
#[test]
fn a_pole_at_a_threshold_is_finite_if_phase_space_cancels_it() {
    for process in ["Z -> e+ e-*, e-* -> e- Z*, Z* -> ve ve~", "Z -> e+ e- vm vm~"] {
        let [massive, massless] = [5e-4, 0.0].map(|m_e| evaluated(process, &[("m_e", m_e)], 1e-5).unwrap().value);
        assert_close(massive, massless, 2e-5);
    }
    let soft_scalar = evaluated("Z -> b b~*, b~* -> b~ H", &[("m_h", 0.0)], 1e-5);
    assert!(matches!(soft_scalar, Err(Error::ZeroWidthPole { .. })), "{soft_scalar:?}");
}
