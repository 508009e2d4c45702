//! Polarised widths beside unpolarised ones, and events.

use cascade::prelude::*;

use crate::{FourLeptons, MasslessLeptons, Report, SixBodies, at, best_of, nudged, ratio, time};

fn polarised(
    report: &Report,
    label: &str,
    p: sm::Params,
    decays: (impl Decay<Params = sm::Params>, impl Decay<Params = sm::Params>),
) {
    let options = Options::default().tolerance(1e-6);
    let part = |factor| decays.0.width_with(&nudged(p, factor), &options).expect("the point is regular").value;
    let whole = |factor| decays.1.width_with(&nudged(p, factor), &options).expect("the point is regular").value;
    report.row(&format!("{label}: {:.2} unpolarised widths", ratio(part, whole)), time(part));
}

/// The time until the first event, and that of each further one.
fn events(report: &Report, label: &str, decay: impl Decay<Params = sm::Params>, p: sm::Params) {
    let start = || decay.events(&p, 1, &Options::default()).expect("the point is regular");
    let mut events = start();
    report.row(
        &format!("an event of {label}"),
        time(|_| events.next().and_then(Result::ok).map_or(f64::NAN, |own| own.weight)),
    );
    report.row("    setting up", best_of(3, || start().next()));
}

pub fn all(report: &Report, p: sm::Params) {
    polarised(report, "t -> b W+{0}", p, (cascade! { t -> b W+{0} }, cascade! { t -> b W+ }));
    let lines = cascade! { H -> Z*{0} Z*{0}, Z* -> e+ e-, Z* -> mu+ mu- where m_e = 0, m_mu = 0 };
    polarised(report, "H -> Z*{0} Z*{0}", p, (lines, MasslessLeptons));
    polarised(report, "H -> Z* Z*, Z* -> l{L} l", p, (cascade! { H -> Z* Z*, Z* -> l{L} l }, FourLeptons));
    polarised(
        report,
        "H -> t b~ W-{0} at 300",
        at(p, 300.0),
        (cascade! { H -> t b~ W-{0} }, cascade! { H -> t b~ W- }),
    );

    events(report, "H -> Z* Z* -> e e mu mu", cascade! { H -> Z* Z*, Z* -> e+ e-, Z* -> mu+ mu- }, p);
    events(report, "the same, massless", MasslessLeptons, p);
    events(report, "six bodies, m_h = 400", SixBodies, at(p, 400.0));
    events(report, "H -> t b~ W- at 300", cascade! { H -> t b~ W- }, at(p, 300.0));
    events(report, "H -> e+ e- e+ e-", cascade! { H -> e+ e- e+ e- }, p);
    events(report, "the same, massless", cascade! { H -> e+ e- e+ e- where m_e = 0 }, p);
    events(report, "H -> b~ W- t*, t* -> b W+ at 300", cascade! { H -> b~ W- t*, t* -> b W+ }, at(p, 300.0));
}
