//! Gradients, batches, spectra, windows and channels.

mod support;

use cascade::prelude::*;
use support::{assert_close, assert_gradient, sm_with, width};

cascade! { struct FourLeptons: H -> Z* Z*, Z* -> l l }

#[test]
fn gradients_agree_with_differences() {
    let fine = Options::default().tolerance(1e-11);
    for m_h in [125.2, 182.376, 400.0] {
        assert_gradient(FourLeptons, &sm_with(&[("m_h", m_h)]), &["m_h", "m_z", "width_z", "g_f", "m_w", "m_t"], &fine);
    }
    let top = cascade! { t -> b W+*, W+* -> c b~ };
    assert_gradient(top, &sm_with(&[("width_w", 1e-15)]), &["m_t", "m_w", "width_w", "m_b", "ckm_s23"], &fine);
    let deep = cascade! { H -> t* t~*, t* -> b W+*, W+* -> e+ ve, t~* -> b~ W-, W- -> mu- vm~ };
    assert_gradient(deep, &sm_with(&[("m_h", 340.0)]), &["m_h", "m_t", "m_w", "width_w"], &fine);
    let narrow =
        cascade! { t -> b W+*, W+* -> tau+* vt, tau+* -> vt~ W+*, W+* -> mu+* vm, mu+* -> vm~ W+*, W+* -> e+ ve };
    assert_gradient(narrow, &sm::Params::default(), &["m_t", "m_tau", "m_mu", "width_mu"], &fine);
    assert_gradient(FourLeptons, &sm::Params::default(), &["m_h", "m_z"], &fine.window("Z*", 12.0..80.0));
    assert!(top.gradient(&sm::Params::default(), &["m_top"]).is_err());
}

/// Equal lines share an interpolant and half of their triangle. Channels are computed without that.
#[test]
fn lines_that_are_equal_at_one_point_keep_their_own_derivatives() {
    let deep = cascade! { H -> t* t~*, t* -> b W+*, W+* -> e+ ve, t~* -> b~ W-*, W-* -> mu- vm~ };
    for (m_h, m_e, m_mu) in [(125.0, 0.0, 0.0), (330.0, 20.0, 20.0), (330.0, 20.0, 20.1), (500.0, 5.0, 5.0)] {
        let p = sm_with(&[("m_h", m_h), ("m_e", m_e), ("m_mu", m_mu)]);
        assert_close(width(deep, &p), deep.channels(&p, &Options::default()).unwrap()[0].width.value, 2e-8);
    }
    let p = sm_with(&[("m_h", 330.0), ("m_e", 20.0), ("m_mu", 20.0)]);
    for names in [["m_h", "m_t"], ["m_e", "m_mu"]] {
        assert_gradient(deep, &p, &names, &Options::default().tolerance(1e-11));
    }
}

#[test]
fn a_batch_equals_single_calls() {
    let points: Vec<_> = (0..200).map(|step| sm_with(&[("m_h", 50.0 + f64::from(step))])).collect();
    let options = Options::default();
    assert_eq!(FourLeptons.widths(&points, &options), points.iter().map(|p| FourLeptons.width(p)).collect::<Vec<_>>());
    assert_eq!(FourLeptons.gradients(&points, &["m_z"], &options)[7], FourLeptons.gradient(&points[7], &["m_z"]));
}

#[test]
fn a_spectrum_integrates_to_the_width() {
    let (p, options) = (sm_with(&[("m_h", 300.0)]), Options::default());
    fn check(decay: impl Decay<Params = sm::Params>, line: &str, p: &sm::Params, options: &Options) {
        let bins = decay.histogram(p, line, &[0.0, 60.0, 60.01, 85.0, 170.0, f64::INFINITY], options).unwrap();
        assert_close(bins.iter().map(|bin| bin.value).sum(), decay.width(p).unwrap().value, 1e-8);
        assert_close(0.01 * decay.spectrum(p, line, &[60.005], options).unwrap()[0].value, bins[1].value, 1e-6);
    }
    check(FourLeptons, "Z*", &p, &options);
    let deep = cascade! { H -> t~ t*, t* -> b W+*, W+* -> e+ ve };
    check(deep, "t*", &p, &options);
    check(deep, "W+* -> ve e+", &p, &options);
    assert!(deep.spectrum(&p, "Z*", &[1.0], &options).unwrap_err().to_string().contains("`t* -> b W+*`"));
}

#[test]
fn windows_on_identical_lines_partition_the_width() {
    let p = sm::Params::default();
    let within = |options: Options| FourLeptons.width_with(&p, &options).unwrap().value;
    let both_light = within(Options::default().window("Z*", 0.0..40.0));
    assert_close(
        both_light + within(Options::default().window_on_any("Z*", 40.0..120.0).window("Z*", 0.0..120.0)),
        within(Options::default().window("Z*", 0.0..120.0)),
        1e-8,
    );
    assert_eq!(within(Options::default().window("Z*", 70.0..120.0)), 0.0);
}

#[test]
fn channels_add_up() {
    let p = sm_with(&[("m_e", 0.0), ("m_mu", 0.0)]);
    let channels = FourLeptons.channels(&p, &Options::default()).unwrap();
    assert_eq!(channels[1].process, "H -> Z* Z*, Z* -> e- e+, Z* -> mu- mu+");
    for (channel, fraction) in channels.iter().zip([0.25, 0.5, 0.25]) {
        assert_close(channel.fraction, fraction, 1e-8);
        assert_close(channel.width.value, fraction * width(FourLeptons, &p), 1e-8);
    }
}
