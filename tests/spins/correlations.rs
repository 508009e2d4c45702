//! The distributions of events.

use cascade::Event;
use cascade::prelude::*;
use cascade_engine::Model;
use serde_json::Value;

use crate::{Settings, assert_agree, every_line, mean, momentum, point, sample, sample_with, squared_mass, support};

fn mass(event: &Event, names: &[&str]) -> f64 {
    squared_mass(momentum(event, names)).max(0.0).sqrt()
}

/// The cosine of a final particle's angle to the z axis.
fn cosine(event: &Event, name: &str) -> f64 {
    let [_, x, y, z] = momentum(event, &[name]);
    z / (x * x + y * y + z * z).sqrt()
}

#[test]
fn reference_moments() {
    let text = include_str!("../reference/events.json");
    let file: Value = serde_json::from_str(text).unwrap();
    for (case, entry) in support::cases(text).iter().zip(file["cases"].as_array().unwrap()) {
        let settings: Vec<_> = case.settings.iter().map(|(name, value)| (name.as_str(), *value)).collect();
        let events = sample(&Model::standard(), &case.process, &settings, 50_000);
        for moment in entry["moments"].as_array().unwrap() {
            let pair = [0, 1].map(|place| moment["pair"][place].as_str().unwrap());
            let [power, expected, error] = ["power", "mean", "error"].map(|key| moment[key].as_f64().unwrap());
            assert_agree(&case.id, mean(&events, |event| mass(event, &pair).powf(power)), (expected, error));
        }
    }
}

/// For 1 + cos θ the first three Legendre moments are 1/3, 0 and 0.
#[test]
fn the_lepton_of_a_polarised_top_follows_its_spin() {
    for (text, lepton, sign) in [
        ("t{+} -> b W+*, W+* -> e+ ve", "e+", 1.0),
        ("t{-} -> b W+, W+ -> e+ ve", "e+", -1.0),
        ("t~{+} -> b~ W-*, W-* -> e- ve~", "e-", -1.0),
        ("t{+} -> b e+ ve", "e+", 1.0),
    ] {
        let events = sample(&Model::standard(), text, &[], 20_000);
        let moment = |weight: fn(f64) -> f64| mean(&events, |event| weight(cosine(event, lepton)));
        assert_agree(text, moment(|x| x), (sign / 3.0, 0.0));
        assert_agree(text, moment(|x| 3.0 * x * x - 1.0), (0.0, 0.0));
        assert_agree(text, moment(|x| x * (5.0 * x * x - 3.0)), (0.0, 0.0));
    }
}

/// Michel's spectrum is x² [(3 − 2x) + (1 − 2x) cos θ].
#[test]
fn the_electron_of_a_muon_has_the_michel_spectrum() {
    for text in ["mu-{+} -> e- ve~ vm", "mu-{+} -> vm W-*, W-* -> e- ve~"] {
        let events = sample(&Model::standard(), text, &[("m_e", 0.0)], 30_000);
        let share = |event: &Event| 2.0 * momentum(event, &["e-"])[0] / event.particles[0].mass;
        for power in 0..4 {
            let order = f64::from(power);
            let even = 6.0 / (order + 3.0) - 4.0 / (order + 4.0);
            let odd = (2.0 / (order + 3.0) - 4.0 / (order + 4.0)) / 3.0;
            assert_agree(text, mean(&events, |event| share(event).powi(power)), (even, 1e-7));
            assert_agree(text, mean(&events, |event| share(event).powi(power) * cosine(event, "e-")), (odd, 0.0));
        }
    }
}

/// Two processes agree in the first moments of each pair's mass, and of the directions of the `finals`.
#[track_caller]
fn assert_alike(model: &Model, texts: [&str; 2], finals: &[&str], settings: Settings<'_>, count: usize) {
    let [first, second] = texts.map(|text| sample(model, text, settings, count));
    let check = |what: &str, value: &dyn Fn(&Event) -> f64| {
        assert_agree(&format!("{what} of {}", texts[0]), mean(&first, value), mean(&second, value));
    };
    for (place, a) in finals.iter().enumerate() {
        check(a, &|event| cosine(event, a));
        for b in &finals[..place] {
            check(&format!("{a} {b}"), &|event| mass(event, &[a, b]));
            check(&format!("{a} {b}, squared"), &|event| mass(event, &[a, b]).powi(4));
            // This one is odd under time reversal, so it sees the phases.
            check(&format!("{a} × {b}"), &|event| {
                let [p, q] = [a, b].map(|own| momentum(event, &[own]));
                p[1] * q[2] - p[2] * q[1]
            });
        }
    }
}

/// A step has no line between its vertices, and draws its momenta in another way.
#[test]
fn a_line_of_each_spin_passes_on_what_a_step_does() {
    let (fermions, bosons) = (&["a", "b", "c~"], &["u", "b", "v"]);
    for (chain, step, finals) in [
        ("P{+} -> a S*, S* -> b c~", "P{+} -> a b c~ without V T", fermions),
        ("P{+} -> a V*, V* -> b c~", "P{+} -> a b c~ without S T", fermions),
        ("P{+} -> a T*, T* -> b c~", "P{+} -> a b c~ without S V", fermions),
        ("P{+} -> u F*, F* -> b v", "P{+} -> u b v without N R", bosons),
        ("P{+} -> u N*, N* -> b v", "P{+} -> u b v without F R", bosons),
        ("P{+} -> u R*, R* -> b v", "P{+} -> u b v without F N", bosons),
    ] {
        assert_alike(&every_line(), [chain, step], finals, &[], 20_000);
    }
}

#[test]
fn an_on_shell_line_passes_on_what_a_narrow_one_does() {
    let (fermions, bosons) = (&["a", "b", "c~"], &["u", "b", "v"]);
    for (text, finals) in [
        ("P{+} -> a V*, V* -> b c~", fermions),
        ("P{+} -> a T*, T* -> b c~", fermions),
        ("P{+} -> u N*, N* -> b v", bosons),
        ("P{+} -> u R*{+}, R* -> b v", bosons),
    ] {
        assert_alike(&every_line(), [&text.replace('*', ""), text], finals, &[("W", 1e-16)], 20_000);
    }
}

#[test]
fn steps_with_off_shell_or_polarised_legs_pass_it_on() {
    let model = Model::standard();
    let four = &["e+", "ve", "mu-", "vm~"];
    let chain = "H -> W+* W-*, W+* -> e+ ve, W-* -> mu- vm~";
    assert_alike(&model, ["H -> e+ ve mu- vm~ without e- mu- ve vm", chain], four, &[], 20_000);
    assert_alike(&model, ["H -> e+ ve W-*, W-* -> mu- vm~ without e- ve", chain], four, &[], 1_500);
    let turned = ["H -> e+ ve W-{+}, W- -> mu- vm~ without e- ve", "H -> W+* W-{+}, W+* -> e+ ve, W- -> mu- vm~"];
    assert_alike(&model, turned, four, &[], 20_000);
    let parent = ["Z{+} -> tau+ tau-*, tau-* -> vt e- ve~", "Z{+} -> tau+ tau-*, tau-* -> vt W-*, W-* -> e- ve~"];
    assert_alike(&model, parent, &["tau+", "vt", "e-", "ve~"], &[("width_tau", 1.0), ("m_tau", 30.0)], 1_500);
}

/// Over events, the mean of the squared diagrams' share in the squared amplitude is their share in the width.
#[test]
fn four_bodies_have_their_interference() {
    let model = Model::parse(
        "scalar P { mass: 100 } scalar X { mass: 40, width: 15 } scalar a a~ { mass: 5 }
         vertex P X X = i; vertex X a a~ = i;",
    )
    .unwrap();
    let text = "P -> a a~ a a~ without a";
    let parts = model.process(text).unwrap().diagrams(&model.params(), &Options::default()).unwrap();
    assert!(parts.interference.value > 0.1 * parts.width.value);
    let share = |event: &Event| {
        let of = |name: &str| {
            event.final_particles().filter(|own| *own.name == *name).map(|own| own.momentum).collect::<Vec<_>>()
        };
        let (particles, antiparticles) = (of("a"), of("a~"));
        let denominator = |a: usize, b: usize| {
            let pair = std::array::from_fn(|mu| particles[a][mu] + antiparticles[b][mu]);
            [squared_mass(pair) - 1600.0, 600.0]
        };
        let product = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a * c - b * d, a * d + b * c];
        let [first, second] = [0, 1].map(|own| product(denominator(0, own), denominator(1, 1 - own)));
        let norm = |[re, im]: [f64; 2]| re * re + im * im;
        (norm(first) + norm(second)) / norm([first[0] + second[0], first[1] + second[1]])
    };
    let expected = 1.0 - parts.interference.value / parts.width.value;
    assert_agree(text, mean(&sample(&model, text, &[], 30_000), share), (expected, 1e-4));
}

#[test]
fn masses_follow_the_histogram() {
    let model = Model::standard();
    let top_pair = "H -> t* t~*, t* -> b W+*, W+* -> l+ nu, t~* -> b~ W-";
    for (text, line, m_h, options, edges) in [
        (
            "H -> Z* Z*, Z* -> l l",
            "Z*",
            125.0,
            Options::default(),
            &[0.0, 5.0, 20.0, 30.0, 60.0, 89.0, 91.0, 93.0, 125.0][..],
        ),
        (
            "H -> Z* Z*, Z* -> l l",
            "Z*",
            125.0,
            Options::default().window_on_any("Z*", 40.0..70.0),
            &[0.0, 20.0, 40.0, 55.0, 70.0, 125.0],
        ),
        (top_pair, "t*", 330.0, Options::default(), &[0.0, 130.0, 150.0, 165.0, 172.0, 174.0, 330.0]),
        (top_pair, "W+*", 330.0, Options::default().window("t*", 0.0..120.0), &[0.0, 60.0, 78.0, 80.5, 83.0, 120.0]),
    ] {
        let (settings, options) = (&[("m_h", m_h)], options.tolerance(1e-5));
        let events = sample_with(&model, text, settings, 20_000, &options);
        let bins = model.process(text).unwrap().histogram(&point(&model, settings), line, edges, &options).unwrap();
        let total: f64 = bins.iter().map(|bin| bin.value).sum();
        for (bin, ends) in bins.iter().zip(edges.windows(2)) {
            let inside = |event: &Event| {
                let lines =
                    event.particles.iter().filter(|own| *own.name == *line.trim_end_matches('*') && !own.is_final);
                let (count, inside) = lines.fold((0.0, 0.0), |(count, inside), own| {
                    (count + 1.0, inside + f64::from((ends[0]..ends[1]).contains(&own.mass)))
                });
                inside / count
            };
            // The spread of an empty bin says nothing, so one event counts as an error too.
            assert_agree(&format!("{text} in {ends:?}"), mean(&events, inside), (bin.value / total, 1.0 / 20_000.0));
        }
    }
}

#[test]
fn labels_give_each_channel_its_share() {
    let model = Model::standard();
    let text = "let f = e+ tau+ u c; let k = ve vt d~ s~ b~; t -> b W+*, W+* -> f k";
    let events = sample(&model, text, &[("m_t", 12.0)], 20_000);
    let process = model.process(text).unwrap();
    for channel in process.channels(&point(&model, &[("m_t", 12.0)]), &Options::default()).unwrap() {
        let is_own = |event: &Event| {
            event.final_particles().all(|own| channel.final_state.iter().any(|name| **name == *own.name))
        };
        assert_agree(&channel.process, mean(&events, |event| is_own(event).into()), (channel.fraction, 1.0 / 20_000.0));
    }
}
