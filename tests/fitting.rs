//! Gradients, warm calls, batches, spectra, windows and channels.

mod support;

use cascade::prelude::*;
use support::{assert_close, assert_gradient, sm_with, width};

cascade! { struct FourLeptons: H -> Z* Z*, Z* -> l l }
cascade! { struct SixBodies: H -> t* t~*, t* -> b W+*, W+* -> e+ ve, t~* -> b~ W-*, W-* -> mu- vm~ }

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
    let deep = SixBodies;
    for (m_h, m_e, m_mu) in [(125.0, 0.0, 0.0), (330.0, 20.0, 20.0), (330.0, 20.0, 20.1), (500.0, 5.0, 5.0)] {
        let p = sm_with(&[("m_h", m_h), ("m_e", m_e), ("m_mu", m_mu)]);
        assert_close(width(deep, &p), deep.channels(&p, &Options::default()).unwrap()[0].width.value, 2e-8);
    }
    let p = sm_with(&[("m_h", 330.0), ("m_e", 20.0), ("m_mu", 20.0)]);
    for names in [["m_h", "m_t"], ["m_e", "m_mu"]] {
        assert_gradient(deep, &p, &names, &Options::default().tolerance(1e-11));
    }
}

/// Takes one warm process through `points`. Each result must be the cold one, within their errors.
#[track_caller]
fn assert_warm_is_cold<D: Decay>(decay: &D, options: &Options, points: &[D::Params]) {
    let mut warm = decay.warm(options);
    for (place, params) in points.iter().enumerate() {
        match (warm.width(params), decay.width_with(params, options)) {
            (Ok(warm), Ok(cold)) => {
                assert!((warm.value - cold.value).abs() <= warm.error + cold.error, "{warm}, not {cold}, at {place}")
            }
            (warm, cold) => assert_eq!(warm, cold, "at {place}"),
        }
    }
}

#[test]
fn warm_calls_outlast_errors_zeros_and_closed_channels() {
    let upsets: [&[(&str, f64)]; 10] = [
        &[("width_z", 0.0), ("width_w", 0.0)],
        &[("m_h", f64::NAN)],
        &[("g_f", 0.0)],
        &[("m_h", 0.001)],
        &[("m_h", 0.3)],
        &[("m_e", 0.0)],
        &[("m_e", 0.0), ("m_mu", 0.0)],
        &[("m_mu", 70.0)],
        &[("width_z", 1e-14), ("width_t", 1e-14)],
        &[("m_h", 500.0)],
    ];
    let points: Vec<_> = upsets.iter().flat_map(|upset| [sm_with(upset), sm_with(upset), sm_with(&[])]).collect();
    assert!(FourLeptons.width(&points[0]).is_err() && width(FourLeptons, &points[9]) == 0.0);
    let options = Options::default().tolerance(1e-7);
    assert_warm_is_cold(&FourLeptons, &options, &points);
    assert_warm_is_cold(&SixBodies, &options, &points);
    assert_warm_is_cold(&FourLeptons, &options.clone().window_on_any("Z*", 40.0..120.0), &points);
    for wrong in [options.clone().window("W*", 0.0..1.0), options.clone().tolerance(-1.0), options.tolerance(1e-16)] {
        assert_warm_is_cold(&FourLeptons, &wrong, &points[2..3]);
    }
}

#[test]
fn processes_from_text_are_warm_in_any_thread() {
    let model = cascade_engine::Model::standard();
    let point = |changes: [(&str, f64); 2]| {
        let mut params = model.params();
        changes.iter().for_each(|(name, value)| params.set(name, *value).unwrap());
        params
    };
    let points = [(300.0, 0.0), (300.2, 0.0), (299.9, 0.2), (240.0, 0.0), (400.0, 0.2)]
        .map(|(m_h, mixing)| point([("m_h", m_h), ("ckm_s23", mixing)]));
    let options = Options::default().tolerance(1e-6);
    for text in ["H -> t b~ W-", "H -> t~ t*, t* -> q W+", "H -> t t~, t -> b W+*, W+* -> l+ nu", "H -> b b~"] {
        assert_warm_is_cold(&model.process(text).unwrap(), &options, &points);
    }
    let four_bodies = model.process("H -> e+ e- ve ve~ where m_e = 0").unwrap();
    let mut warm = four_bodies.warm(&options.clone().tolerance(1e-2));
    let elsewhere = std::thread::spawn(move || warm.width(&model.params()).map(|width| (width, model))).join();
    let (width, model) = elsewhere.unwrap().unwrap();
    assert_eq!(Ok(width), four_bodies.width_with(&model.params(), &options.tolerance(1e-2)));
}

#[test]
fn a_warm_gradient_tells_equal_lines_apart() {
    let p = sm_with(&[("m_h", 330.0), ("m_e", 20.0), ("m_mu", 20.0)]);
    let names = ["m_h", "m_t", "m_w", "width_t", "m_e", "m_mu"];
    let cold = SixBodies.gradient(&p, &names).unwrap();
    let mut warm = SixBodies.warm(&Options::default());
    assert_close(warm.width(&p).unwrap().value, cold.width.value, 2e-8);
    let gradient = warm.gradient(&p, &names).unwrap();
    for (ours, expected) in gradient.derivatives().iter().zip(cold.derivatives()) {
        assert_close(*ours, *expected, 1e-6);
    }
    // From then on, widths and gradients share their nodes.
    assert_close(warm.width(&p).unwrap().value, gradient.width.value, 1e-13);
    assert!(warm.gradient(&p, &["m_top"]).is_err());
}

#[test]
fn a_fine_tolerance_leaves_room_for_rounding() {
    let options = Options::default().tolerance(1e-12);
    let points: Vec<_> = (0..10).map(|step| sm_with(&[("m_h", 125.0 + 0.01 * f64::from(step))])).collect();
    assert!(FourLeptons.widths(&points, &options).iter().all(Result::is_ok));
    assert_warm_is_cold(&FourLeptons, &options, &points);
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
