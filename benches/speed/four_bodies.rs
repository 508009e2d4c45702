//! Steps of four daughters: by the macro, and from text as the command takes them, compiling included.

use cascade::prelude::*;
use cascade_engine::Model;

use crate::{Report, at, best_of, geometric_mean, nudged, ratio, time, time_width};

/// Higgs masses, crowded where the W and Z pairs go on shell.
const SCAN: [f64; 18] = [
    100.0, 110.0, 125.2, 140.0, 155.0, 161.0, 170.0, 178.0, 181.0, 183.0, 186.0, 190.0, 200.0, 250.0, 350.0, 500.0,
    700.0, 1000.0,
];

/// One of each kind, and more where the leptons' masses matter.
const LEPTONS: [&str; 14] = [
    "e+ e- e+ e-",
    "mu+ mu- mu+ mu-",
    "tau+ tau- tau+ tau-",
    "e+ e- mu+ mu-",
    "e+ e- tau+ tau-",
    "mu+ mu- tau+ tau-",
    "e+ e- ve ve~",
    "mu+ mu- vm vm~",
    "tau+ tau- vt vt~",
    "tau+ tau- ve ve~",
    "e+ ve mu- vm~",
    "mu+ vm tau- vt~",
    "ve ve~ ve ve~",
    "ve ve~ vm vm~",
];

fn time_from_text(text: &str, m_h: f64, options: &Options, rounds: usize) -> f64 {
    best_of(rounds, || {
        let model = Model::standard();
        let mut params = model.params();
        params.set("m_h", m_h).expect("the model has this input");
        let process = model.process(text).expect("the benchmark's processes are valid");
        process.width_with(&params, options).expect("the benchmark's points are regular")
    })
}

fn scan(report: &Report, daughters: &str) {
    let text = format!("H -> {daughters}");
    let times = SCAN.map(|m_h| time_from_text(&text, m_h, &Options::default(), 2));
    report.row(&format!("from text, {text}, mean over m_h"), geometric_mean(&times));
    report.slowest(times, SCAN);
}

fn gradient(report: &Report, decay: impl Decay<Params = sm::Params>, p: sm::Params) {
    let names = ["m_h", "m_z", "width_z", "g_f"];
    let value = |factor| decay.width(&nudged(p, factor)).expect("the point is regular").value;
    let gradient = |factor| decay.gradient(&nudged(p, factor), &names).expect("the point is regular").width.value;
    report.row(&format!("    with 4 derivatives: {:.1} values", ratio(gradient, value)), time(gradient));
}

pub fn all(report: &Report, p: sm::Params) {
    let eeee = cascade! { H -> e+ e- e+ e- where m_e = 0 };
    report.paths("H -> e+ e- e+ e-, massless", 1e-4, |options| time_width(eeee, p, options));
    report.row("    at m_h = 200", time_width(eeee, at(p, 200.0), &Options::default()));
    gradient(report, eeee, p);
    report.paths("Z -> tau+ tau- b b~", 1e-3, |options| time_width(cascade! { Z -> tau+ tau- b b~ }, p, options));

    LEPTONS.into_iter().for_each(|daughters| scan(report, daughters));
    let default = Options::default();
    report.row("from text, Z -> mu+ mu- mu+ mu-", time_from_text("Z -> mu+ mu- mu+ mu-", p.m_h, &default, 3));
    report.row("from text, H -> b b~ W+ W- at 300", time_from_text("H -> b b~ W+ W-", 300.0, &default, 3));
    report.row("    to 1e-5", time_from_text("H -> b b~ W+ W-", 300.0, &default.tolerance(1e-5), 1));
}
