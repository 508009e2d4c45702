//! Widths with polarised particles.

use std::f64::consts::PI;

use cascade::prelude::*;
use cascade_engine::Model;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{self, assert_close, assert_gradient, sm_with};
use crate::{Settings, every_line, width};

fn value(model: &Model, text: &str, settings: Settings<'_>) -> f64 {
    width(model, text, settings, &Options::default()).value
}

#[test]
fn reference_widths() {
    let model = Model::standard();
    for case in support::cases(include_str!("../reference/polarised.json")) {
        let settings: Vec<_> = case.settings.iter().map(|(name, value)| (name.as_str(), *value)).collect();
        let ours = width(&model, &case.process, &settings, &Options::default());
        case.check(ours.value, ours.error);
    }
}

#[test]
fn the_macro_has_them_with_gradients() {
    let p = sm::Params::default();
    let lines = cascade! { H -> Z*{T} Z{T}*, Z* -> e+ e-{L} };
    let text = "H -> Z*{T} Z*{T}, Z* -> e+ e-{-}";
    assert_close(support::width(lines, &p), value(&Model::standard(), text, &[]), 1e-8);
    let options = Options::default().tolerance(1e-12);
    assert_gradient(lines, &p, &["m_h", "m_z", "width_z"], &options);
    assert_gradient(cascade! { t -> b W+{+} }, &p, &["m_t", "m_b"], &options);
    let step = Model::standard().process("H -> t{-} b~ W-").unwrap();
    let heavy = crate::point(&Model::standard(), &[("m_h", 300.0)]);
    assert_gradient(step, &heavy, &["m_h", "m_t"], &options.tolerance(1e-11));
}

/// The parts of the particle in the place of `{}` add up to the whole.
#[track_caller]
fn assert_parts(model: &Model, text: &str, parts: &[&str], settings: Settings<'_>, tolerance: f64) {
    let of =
        |braces: &str| width(model, &text.replace("{}", braces), settings, &Options::default().tolerance(tolerance));
    let (whole, parts) = (of(""), parts.iter().map(|part| of(&format!("{{{part}}}"))).collect::<Vec<_>>());
    let sum: f64 = parts.iter().map(|part| part.value).sum();
    let allowed = whole.error + parts.iter().map(|part| part.error).sum::<f64>() + 1e-12 * sum;
    assert!(sum > 0.0 && (sum - whole.value).abs() <= allowed, "{text}: {parts:?}, not {whole:?}");
}

const FERMION: &[&str] = &["L", "R"];
const VECTOR: &[&str] = &["+", "0", "-"];

proptest! {
    #![proptest_config(Config { cases: 6, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn parts_add_up_for_every_spin(line in 120.0..220.0, total in 2.0..50.0, light in 0.0..40.0) {
        let (model, settings) = (every_line(), &[("M", line), ("W", total), ("mb", light)]);
        for (text, parts) in [
            ("P -> a V{}", VECTOR),
            ("P -> a{} V", FERMION),
            ("P -> u N{}", FERMION),
            ("P -> u R{}", &["+3/2", "+1/2", "-"]),
            ("P -> a T{}", &["+2", "+1", "0", "-"]),
            ("P -> a V{}, V -> b c~", &["T", "0"]),
            ("P -> a S*{}, S* -> b c~", &["0"]),
            ("P -> a V*{}, V* -> b c~", &["T", "0", "S"]),
            ("P -> a{} V*, V* -> b c~", FERMION),
            ("P -> a V*, V* -> b{} c~", FERMION),
            ("P -> u F*{}, F* -> b v", FERMION),
            ("P -> u F*, F* -> b v{}", VECTOR),
            ("P -> u N*, N* -> b{} v", FERMION),
            ("P -> u R*{}, R* -> b v", &["+", "-", "S"]),
            ("P -> u R*, R* -> b v{}", VECTOR),
            ("P -> a T*{}, T* -> b c~", &["T", "0", "S"]),
            ("P -> a T*, T* -> b c~{}", FERMION),
            ("P -> u b v{}", VECTOR),
            ("P -> a b{} c~", FERMION),
        ] {
            assert_parts(&model, text, parts, settings, 1e-7);
        }
    }
}

#[test]
fn parts_add_up_with_labels_identical_particles_loops_and_steps() {
    let model = Model::standard();
    for (text, parts, m_h, tolerance) in [
        ("H -> Z{} Z", VECTOR, 300.0, 1e-8),
        ("H -> Z*{} Z*, Z* -> l l", &["T", "0", "S"], 125.0, 1e-8),
        ("Z -> l{} l", FERMION, 125.0, 1e-8),
        ("H -> a{} a", FERMION, 125.0, 1e-8),
        ("H -> Z{} a", VECTOR, 125.0, 1e-8),
        ("H -> t~ t*{}, t* -> b W+*, W+* -> e+ ve", FERMION, 300.0, 1e-8),
        ("H -> t~ t*, t* -> b W+*{}, W+* -> tau+ vt", &["T", "0", "S"], 300.0, 1e-8),
        ("mu- -> e-{} ve~ vm where m_e = 0", FERMION, 125.0, 1e-8),
        ("H -> b~ W- t*{}, t* -> b W+", FERMION, 300.0, 1e-4),
        ("H -> e+ e-{} e+ e- where m_e = 0", FERMION, 125.0, 1e-3),
    ] {
        assert_parts(&model, text, parts, &[("m_h", m_h)], tolerance);
    }
    let pair = |a: &str, b: &str| value(&model, &format!("H -> Z{a} Z{b}"), &[("m_h", 300.0)]);
    assert_close(pair("{0}", "{0}") + pair("{0}", "{T}") + pair("{T}", "{T}"), pair("", ""), 1e-12);
}

/// A step takes helicities along each momentum, and a vertex along z.
#[test]
fn a_step_with_one_diagram_equals_its_chain() {
    let [step, chain] =
        ["P -> a{+} b c~ without S T", "P -> a{+} V*, V* -> b c~"].map(|own| value(&every_line(), own, &[]));
    assert_close(step, chain, 3e-8);
    let sm = Model::standard();
    let [step, chain] =
        ["H -> W-{+} e+ ve without e- ve", "H -> W-{+} W+*, W+* -> e+ ve"].map(|own| value(&sm, own, &[]));
    assert_close(step, chain, 3e-8);
}

/// The lepton that a W makes has the wrong helicity in a share x / (2 + x), with x = m² / m_W².
#[test]
fn a_suppressed_helicity_keeps_its_digits() {
    let p = sm_with(&[("m_e", 1e-12)]);
    let x = (p.m_e / p.m_w).powi(2);
    let share = support::width(cascade! { W- -> e-{R} ve~ }, &p) / support::width(cascade! { W- -> e- ve~ }, &p);
    assert_close(share, x / (2.0 + x), 1e-12);
}

/// Across its cut a loop keeps the helicity of its fermions. So for the coupling a + i b γ5 the photons of negative and of
/// positive helicity have a F ± i b F′, with the textbook functions of a scalar and of a pseudoscalar.
#[test]
fn a_loop_that_violates_cp_prefers_one_helicity() {
    let model = Model::parse(
        "use sm; scalar S { mass: 500 } fermion F F~ { mass: 100, charge: -1 }
         vertex F~ F a = -i * 0.3 * gamma(3); vertex F~ F S = -i * ((1 + i) * PR + (1 - i) * PL);",
    )
    .unwrap();
    let tau: f64 = 2.5 * 2.5;
    let logarithm = 2.0 * (1.0 - 1.0 / tau).sqrt().atanh();
    let [re, im] = [(PI * PI - logarithm * logarithm) / 4.0, PI * logarithm / 2.0];
    let scalar = [1.0 + (1.0 - 1.0 / tau) * re, (1.0 - 1.0 / tau) * im];
    let square = |sign: f64| (scalar[0] - sign * im).powi(2) + (scalar[1] + sign * re).powi(2);
    let [negative, positive] = ["S -> a{-} a{-}", "S -> a{+} a{+}"].map(|text| value(&model, text, &[]));
    assert_close(negative / positive, square(1.0) / square(-1.0), 1e-12);
}

#[test]
fn the_parents_spin_changes_no_width() {
    let model = Model::standard();
    assert_eq!(value(&model, "t{+} -> b W+{-}", &[]), value(&model, "t -> b W+{L}", &[]));
}

#[test]
fn channels_and_windows_know_the_braces() {
    let model = Model::standard();
    let process = model.process("t -> b W+*{0}, W+* -> e+{R} ve").unwrap();
    let channel = &process.channels(&model.params(), &Options::default()).unwrap()[0];
    assert_close(value(&model, &channel.process, &[]), channel.width.value, 1e-8);
    assert!(channel.process.contains("W+*{0}") && channel.process.contains("e+{+}"), "{}", channel.process);
    let within = |masses| process.width_with(&model.params(), &Options::default().window("W+* -> e+ ve", masses));
    assert_close(within(0.0..80.0).unwrap().value + within(80.0..200.0).unwrap().value, channel.width.value, 1e-8);
}

#[test]
fn what_a_particle_lacks_is_refused() {
    for (text, words) in [
        ("t -> b{0} W+", "`b` has no state `{0}`; it has `{+}`, `{-}`"),
        ("t -> b{T} W+", "no state `{T}`"),
        ("t -> b W+{S}", "it has `{+}`, `{0}`, `{-}`"),
        ("t -> b W+{+2}", "no state `{+2}`"),
        ("H -> a{0} a", "`a` has no state `{0}`"),
        ("H{+} -> b b~", "`H` has no state"),
        ("t -> b W+{x}", "a polarisation is"),
        ("t -> b W+*, W+*{0} -> e+ ve", "move the braces"),
        ("H -> Z Z*, Z -> l{L} l, Z* -> e+ e-{L}", "write both alike"),
        ("H -> Z{T} Z{+}", "count twice"),
        ("H -> Z* Z*, Z* -> e+ e-{L}, Z* -> e+ e-", "count twice"),
    ] {
        let refusal = Model::standard().process(text).unwrap_err().to_string();
        assert!(refusal.contains(words), "{text}: {refusal}");
    }
}
