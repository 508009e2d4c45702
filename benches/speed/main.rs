//! Times widths on one core, with the parameters changing on every call.
//!
//! `cargo bench -- tables` runs one group of rows. Set `YARDSTICK` to a command that prints the unit Y in
//! nanoseconds, and times are also given in Y.

mod any_chain;
mod baseline;
mod corrections;
mod events;
mod four_bodies;
mod tables;
mod three_bodies;
mod warm;

use std::hint::black_box;
use std::time::{Duration, Instant};

use cascade::prelude::*;

cascade! { struct MasslessLeptons: H -> Z* Z*, Z* -> e+ e-, Z* -> mu+ mu- where m_e = 0, m_mu = 0 }
cascade! { struct FourLeptons: H -> Z* Z*, Z* -> l l }
cascade! { struct SixBodies: H -> t* t~*, t* -> b W+*, W+* -> e+ ve, t~* -> b~ W-*, W-* -> mu- vm~ }

/// Higgs masses below, at and above the thresholds.
const MASSES: [f64; 7] = [60.0, 100.0, 125.2, 160.0, 182.376, 200.0, 1000.0];

/// Nanoseconds for one call, over a short round. `call` gets a factor near 1 that changes every time.
fn round(call: &mut impl FnMut(f64) -> f64) -> f64 {
    let (start, mut calls, mut batch) = (Instant::now(), 0u32, 1);
    while start.elapsed() < Duration::from_millis(5) {
        for _ in 0..batch {
            calls += 1;
            black_box(call(black_box(1.0 + f64::from(calls % 1000) * 1e-8)));
        }
        batch = (2 * batch).min(256);
    }
    start.elapsed().as_nanos() as f64 / f64::from(calls)
}

/// The best of many rounds, which rides out a busy machine. A slow call gets fewer.
fn time(mut call: impl FnMut(f64) -> f64) -> f64 {
    let start = Instant::now();
    (0..40)
        .take_while(|done| *done < 3 || start.elapsed() < Duration::from_secs(1))
        .map(|_| round(&mut call))
        .fold(f64::INFINITY, f64::min)
}

/// Nanoseconds for a call that is long enough to be timed alone.
fn best_of<R>(rounds: usize, mut call: impl FnMut() -> R) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(call());
        start.elapsed().as_nanos() as f64
    };
    (0..rounds).map(once).fold(f64::INFINITY, f64::min)
}

/// The median ratio of two times. Their rounds alternate, so that both meet the same load on the machine.
fn ratio(mut above: impl FnMut(f64) -> f64, mut below: impl FnMut(f64) -> f64) -> f64 {
    let mut ratios = [0.0; 41].map(|_| round(&mut above) / round(&mut below));
    ratios.sort_by(f64::total_cmp);
    ratios[ratios.len() / 2]
}

fn nudged(mut p: sm::Params, factor: f64) -> sm::Params {
    (p.m_h, p.m_t, p.m_z) = (p.m_h * factor, p.m_t * factor, p.m_z / factor);
    p
}

fn time_width(decay: impl Decay<Params = sm::Params>, p: sm::Params, options: &Options) -> f64 {
    time(|factor| decay.width_with(&nudged(p, factor), options).expect("the benchmark's points are regular").value)
}

fn geometric_mean(times: &[f64]) -> f64 {
    (times.iter().map(|time| time.ln()).sum::<f64>() / times.len() as f64).exp()
}

fn over_masses(p: sm::Params, mut timer: impl FnMut(sm::Params) -> f64) -> f64 {
    geometric_mean(&MASSES.map(|m_h| timer(at(p, m_h))))
}

fn six_body_point(mut p: sm::Params) -> sm::Params {
    (p.m_e, p.m_mu) = (0.0, 0.0);
    at(p, 330.0)
}

fn at(mut p: sm::Params, m_h: f64) -> sm::Params {
    p.m_h = m_h;
    p
}

struct Report {
    yardstick: Option<f64>,
}

impl Report {
    fn new() -> Report {
        let run = |command| std::process::Command::new(command).output().expect("YARDSTICK must name a command").stdout;
        let number =
            |output: Vec<u8>| String::from_utf8_lossy(&output).trim().parse().expect("YARDSTICK must print a number");
        let yardstick = std::env::var_os("YARDSTICK").map(run).map(number);
        yardstick.inspect(|y| println!("Y = {y} ns"));
        Report { yardstick }
    }

    fn row(&self, label: &str, nanoseconds: f64) -> f64 {
        let in_units = self.yardstick.map_or(String::new(), |y| format!("{:>12.2} Y", nanoseconds / y));
        println!("{label:<58}{:>12.2} µs{in_units}", nanoseconds / 1e3);
        nanoseconds
    }

    /// A row for the longest of the `times` of a scan.
    fn slowest<const N: usize>(&self, times: [f64; N], masses: [f64; N]) {
        let (time, m_h) = times.into_iter().zip(masses).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are masses");
        self.row(&format!("    the slowest, at {m_h}"), time);
    }

    /// A row for each path. Returns the time of the SIMD one.
    fn paths(&self, label: &str, tolerance: f64, mut timer: impl FnMut(&Options) -> f64) -> f64 {
        let options = Options::default().tolerance(tolerance);
        let simd = self.row(&format!("{label}, {tolerance:e}"), timer(&options));
        self.row("    scalar path", timer(&options.simd(false)));
        simd
    }
}

fn chains(report: &Report, p: sm::Params) {
    let eemm = MasslessLeptons;
    report.paths("H -> e e mu mu at 125.2", 1e-6, |options| time_width(eemm, p, options));
    let ours =
        report.paths("H -> e e mu mu, mean over m_h", 1e-6, |options| over_masses(p, |p| time_width(eemm, p, options)));
    let expected = eemm.width(&p).expect("the default point is regular").value;
    assert!((baseline::four_leptons(&p, 1e-6) / expected - 1.0).abs() < 1e-6, "the baseline computes another width");
    let theirs = over_masses(p, |p| time(|factor| baseline::four_leptons(&nudged(p, factor), 1e-6)));
    report.row(&format!("    nested Gauss-Kronrod: {:.0} times as long", theirs / ours), theirs);

    let llll = FourLeptons;
    report.paths("H -> l l l l, massive, mean over m_h", 1e-6, |options| {
        over_masses(p, |p| time_width(llll, p, options))
    });
    report.row("    at the default tolerance", over_masses(p, |p| time_width(llll, p, &Options::default())));
    let top = cascade! { t -> b W+*, W+* -> e+ ve where m_e = 0 };
    report.paths("t -> b e ve", 1e-6, |options| time_width(top, p, options));
    report.row("H -> b b~", time_width(cascade! { H -> b b~ }, p, &Options::default()));

    let massless = six_body_point(p);
    let six = SixBodies;
    report.paths("six bodies, m_h = 330", 1e-6, |options| time_width(six, massless, options));
    let seven =
        cascade! { t -> b W+*, W+* -> tau+* vt, tau+* -> vt~ W+*, W+* -> mu+* vm, mu+* -> vm~ W+*, W+* -> e+ ve };
    report.paths("seven bodies, narrow tau and muon", 1e-6, |options| time_width(seven, p, options));

    let options = Options::default().tolerance(1e-6);
    macro_rules! gradient {
        ($label:literal, $decay:ident, $p:ident, $names:expr) => {
            let gradient = |factor| {
                $decay.gradient_with(&nudged($p, factor), &$names, &options).expect("the point is regular").width.value
            };
            let value = |factor| $decay.width_with(&nudged($p, factor), &options).expect("the point is regular").value;
            report.row(&format!("{} with 4 derivatives: {:.1} values", $label, ratio(gradient, value)), time(gradient));
        };
    }
    gradient!("e e mu mu", eemm, p, ["m_h", "m_z", "width_z", "g_f"]);
    gradient!("l l l l", llll, p, ["m_h", "m_z", "width_z", "g_f"]);
    gradient!("t -> b e ve", top, p, ["m_t", "m_w", "width_w", "m_b"]);
    gradient!("six bodies", six, massless, ["m_h", "m_t", "width_t", "m_w"]);

    let points: Vec<_> = (0..20_000).map(|i| at(p, 100.0 + f64::from(i) * 0.005)).collect();
    let single = |_| points.iter().filter(|p| eemm.width_with(p, &options).is_ok()).count() as f64;
    let batch = |_| eemm.widths(&points, &options).len() as f64;
    let label = format!("a point of a batch: {:.2} times as fast", ratio(single, batch));
    report.row(&label, time(batch) / points.len() as f64);
}

/// The one row that the benchmark of the Python package reads.
fn beside_python(report: &Report, p: sm::Params) {
    let options = Options::default().tolerance(1e-6);
    report.row("the macro's H -> e e mu mu, for Python's benchmark", time_width(MasslessLeptons, p, &options));
}

/// The command's evaluator, beside the macro's code.
fn evaluator(report: &Report, p: sm::Params) {
    let model = cascade_engine::Model::standard();
    let (options, mut point) = (Options::default().tolerance(1e-6), model.params());
    point.set("m_h", 300.0).expect("the model has this input");
    macro_rules! compare {
        ($({ $($process:tt)* })*) => {$(
            let text = stringify!($($process)*);
            let process = model.process(text).expect("the macro accepts it");
            let evaluated = time(|_| process.width_with(black_box(&point), &options).expect("the point is regular").value);
            let ratio = evaluated / time_width(cascade! { $($process)* }, at(p, 300.0), &options);
            report.row(&format!("evaluator, {text}: {ratio:.1} times"), evaluated);
        )*};
    }
    compare! { { H -> b b~ } { H -> Z* Z*, Z* -> l l } { H -> t b~ W- } }
}

/// A ladder of fermion and vector lines, one rung longer each time.
fn depth(report: &Report, p: sm::Params) {
    let options = Options::default().tolerance(1e-6);
    macro_rules! ladders {
        ($($bodies:literal: { $($process:tt)* })*) => {$(
            report.row(concat!("ladder of ", $bodies, " bodies"), time_width(cascade! { $($process)* where m_b = 0, m_e = 0 }, p, &options));
        )*};
    }
    ladders! {
        3: { t -> b W+*, W+* -> e+ ve }
        4: { t -> b W+*, W+* -> t* b~, t* -> b W+ }
        5: { t -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> e+ ve }
        6: { t -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+ }
        7: { t -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> e+ ve }
        8: { t -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+ }
        9: { t -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*,
            W+* -> e+ ve }
        10: { t -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*,
            W+* -> t* b~, t* -> b W+ }
        11: { t -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*,
            W+* -> t* b~, t* -> b W+*, W+* -> e+ ve }
        12: { t -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+*,
            W+* -> t* b~, t* -> b W+*, W+* -> t* b~, t* -> b W+ }
    }
}

fn main() {
    let report = Report::new();
    let p = sm::Params::default();
    let groups: [(&str, &dyn Fn()); 11] = [
        ("macro", &|| beside_python(&report, p)),
        ("chains", &|| chains(&report, p)),
        ("warm", &|| warm::all(&report, p)),
        ("three-bodies", &|| three_bodies::all(&report, p)),
        ("four-bodies", &|| four_bodies::all(&report, p)),
        ("any-chain", &|| any_chain::all(&report, p)),
        ("events", &|| events::all(&report, p)),
        ("corrections", &|| corrections::all(&report, p)),
        ("evaluator", &|| evaluator(&report, p)),
        ("depth", &|| depth(&report, p)),
        ("tables", &|| tables::all(&report)),
    ];
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, run) in groups {
        if wanted.is_empty() || wanted.iter().any(|own| own == name) {
            run();
        }
    }
}
