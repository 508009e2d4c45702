//! Loop-induced widths, and corrected widths and tables beside those at tree level.

use cascade::prelude::*;
use cascade_engine::{Model, TableOptions};

use crate::{MASSES, Report, at, geometric_mean, ratio, time, time_width};

fn over_masses(report: &Report, label: &str, decay: impl Decay<Params = sm::Params> + Copy, p: sm::Params) {
    let times = MASSES.map(|m_h| time_width(decay, at(p, m_h), &Options::default()));
    report.row(&format!("{label}, mean over m_h"), geometric_mean(&times));
    report.slowest(times, MASSES);
    report.row("    corrected, at 125.2", time_width(decay, p, &Options::default().corrected(true)));
}

fn table(report: &Report, model: &Model, particle: &str, m_h: f64) {
    let total = |is_corrected: bool| {
        let options = TableOptions::default().corrected(is_corrected);
        let mut params = model.params();
        move |factor: f64| {
            params.set("m_h", m_h * factor).expect("the model has this input");
            model.table(particle, &params, &options).expect("the point is regular").width.value
        }
    };
    let label = format!("corrected table of {particle}, m_h = {m_h}: {:.2} times", ratio(total(true), total(false)));
    report.row(&label, time(total(true)));
}

pub fn all(report: &Report, p: sm::Params) {
    over_masses(report, "H -> a a", cascade! { H -> a a }, p);
    over_masses(report, "H -> g g", cascade! { H -> g g }, p);
    over_masses(report, "H -> Z a", cascade! { H -> Z a }, p);
    report.row("H -> b b~, corrected", time_width(cascade! { H -> b b~ }, p, &Options::default().corrected(true)));
    let model = Model::standard();
    [125.2, 200.0, 340.0, 1000.0].into_iter().for_each(|m_h| table(report, &model, "H", m_h));
    ["t", "Z"].into_iter().for_each(|particle| table(report, &model, particle, p.m_h));
}
