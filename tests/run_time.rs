//! Run-time errors, serde, and seeded properties of every width.

mod support;

use cascade::prelude::*;
use cascade::{Divergence, Error, Width};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::{sm_with, width};

fn message(result: Result<Width, Error>) -> String {
    result.unwrap_err().to_string()
}

#[test]
fn a_zero_width_names_the_parameter_to_set() {
    let p = sm_with(&[("width_w", 0.0)]);
    let error = cascade! { t -> b W+*, W+* -> e+ ve }.width(&p).unwrap_err();
    assert!(
        matches!(&error, Error::ZeroWidthPole { line, .. } if line == "W+*") && error.to_string().contains("`width_w`")
    );
    assert!(message(cascade! { t -> b W+, W+ -> e+ ve }.width(&p)).contains("on-shell `W+`"));
    assert!(message(cascade! { Z -> b b~, b -> c W-*, W-* -> e- ve~ }.width(&p)).contains("on-shell `b`"));
}

#[test]
fn infrared_divergences_are_errors() {
    let p = sm_with(&[("m_e", 0.0), ("m_mu", 0.0), ("m_tau", 0.0)]);
    let kind = |result: Result<Width, Error>| match result {
        Err(Error::Infrared { line, divergence, .. }) => (line, divergence),
        other => panic!("{other:?}"),
    };
    assert_eq!(kind(cascade! { t -> t* g, t* -> b W+ }.width(&p)), ("t*".to_owned(), Divergence::Soft));
    assert_eq!(
        kind(cascade! { H -> W+ W-*, W-* -> W- a }.width(&sm_with(&[("m_h", 300.0)]))),
        ("W-*".to_owned(), Divergence::Soft)
    );
    assert_eq!(
        kind(cascade! { Z -> b~ b*, b* -> b a*, a* -> e+ e- }.width(&p)),
        ("a*".to_owned(), Divergence::Collinear)
    );
    // Massless, but finite: the density cancels the propagator.
    assert!(width(cascade! { Z -> ve~ ve*, ve* -> e- W+*, W+* -> mu+ vm }, &p) > 0.0);
}

#[test]
fn bad_numbers_are_named() {
    let decay = cascade! { H -> Z* Z*, Z* -> l l };
    assert!(message(decay.width(&sm_with(&[("m_z", f64::INFINITY)]))).contains("`m_z` is not finite"));
    assert!(message(decay.width(&sm_with(&[("g_f", -1.0)]))).contains("`v` is not finite"));
    assert!(sm::Params::default().set("mh", 1.0).unwrap_err().to_string().contains("did you mean `m_h`"));
    let p = sm::Params::default();
    assert!(matches!(decay.width_with(&p, &Options::default().tolerance(0.0)), Err(Error::InvalidArgument { .. })));
    let Err(Error::NotConverged { best, .. }) = decay.width_with(&p, &Options::default().tolerance(1e-17)) else {
        panic!()
    };
    support::assert_close(best.value, width(decay, &p), 1e-8);
}

#[test]
fn parameters_and_results_pass_through_serde() {
    let p = sm_with(&[("m_h", 0.1 + 0.2)]);
    let json = serde_json::to_string(&p).unwrap();
    assert_eq!(serde_json::from_str::<sm::Params>(&json).unwrap(), p);
    assert!(
        serde_json::from_str::<sm::Params>(r#"{"m_h": 1}"#)
            .unwrap_err()
            .to_string()
            .contains("missing parameters: g_f")
    );
    let width = cascade! { Z -> b b~ }.width(&p).unwrap();
    assert_eq!(serde_json::from_str::<Width>(&serde_json::to_string(&width).unwrap()).unwrap(), width);
}

fn any_size() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), (-300.0..300.0f64).prop_map(|power| 10f64.powf(power)), -500.0..500.0]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn widths_are_finite_positive_and_zero_when_closed(m_h in 1.0..900.0, m_t in 1.0..300.0, m_b in 0.0..100.0, power in -18.0..1.0f64) {
        let p = sm_with(&[("m_h", m_h), ("m_t", m_t), ("m_b", m_b), ("width_t", 10f64.powf(power)), ("m_e", 0.0)]);
        let chain = width(cascade! { H -> t~ t*, t* -> b W+*, W+* -> e+ ve }, &p);
        prop_assert!(chain.is_finite() && chain >= 0.0 && (chain == 0.0) == (m_h <= m_t + m_b));
        prop_assert_eq!(width(cascade! { H -> t t~ }, &sm_with(&[("m_h", 2.0 * m_t), ("m_t", m_t)])), 0.0);
    }

    #[test]
    fn absurd_parameters_give_a_width_or_an_error(m_h in any_size(), m_t in any_size(), m_b in any_size(), width_t in any_size(), width_w in any_size()) {
        let p = sm_with(&[("m_h", m_h), ("m_t", m_t), ("m_b", m_b), ("width_t", width_t), ("width_w", width_w)]);
        let decay = cascade! { H -> t* t~*, t* -> b W+*, W+* -> e+ ve, t~* -> b~ W- };
        if let Ok(width) = decay.width_with(&p, &Options::default().tolerance(1e-4)) {
            prop_assert!(width.value.is_finite() && width.value >= 0.0 && width.error <= 1e-4 * width.value);
        }
    }
}
