//! Steps of three daughters, and what four derivatives cost in them.

use cascade::prelude::*;

use crate::{Report, at, nudged, ratio, time, time_width};

fn row(report: &Report, label: &str, decay: impl Decay<Params = sm::Params>, p: sm::Params, names: [&str; 4]) {
    let options = Options::default().tolerance(1e-6);
    let value = |factor| decay.width_with(&nudged(p, factor), &options).expect("the point is regular").value;
    let gradient =
        |factor| decay.gradient_with(&nudged(p, factor), &names, &options).expect("the point is regular").width.value;
    report.row(&format!("{label} with 4 derivatives: {:.1} values", ratio(gradient, value)), time(gradient));
}

pub fn all(report: &Report, p: sm::Params) {
    let top_and_w = cascade! { H -> t b~ W- };
    report.paths("H -> t b~ W- at 300", 1e-6, |options| time_width(top_and_w, at(p, 300.0), options));
    let of_z = ["m_h", "m_z", "width_z", "g_f"];
    row(report, "mu- -> e- ve~ vm", cascade! { mu- -> e- ve~ vm }, p, ["m_mu", "m_e", "m_w", "g_f"]);
    row(report, "t -> b e+ ve", cascade! { t -> b e+ ve }, p, ["m_t", "m_w", "width_w", "m_b"]);
    row(report, "H -> t b~ W- at 300", top_and_w, at(p, 300.0), ["m_h", "m_t", "width_t", "m_w"]);
    row(report, "H -> e+ e- Z", cascade! { H -> e+ e- Z }, p, of_z);
    row(report, "H -> b b~ Z", cascade! { H -> b b~ Z }, p, of_z);
    row(report, "Z -> b b~ H at 50", cascade! { Z -> b b~ H }, at(p, 50.0), of_z);
}
