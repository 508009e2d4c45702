//! Warm calls beside cold ones, with every mass and width moving at random on every call.

use cascade::prelude::*;

use crate::{FourLeptons, MASSES, MasslessLeptons, Report, SixBodies, at, geometric_mean, ratio, six_body_point, time};

const TOLERANCE: f64 = 1e-6;
/// The most by which a parameter moves, as a share of itself.
const STRIDE: f64 = 1e-3;
/// More than a processor can learn the branches of.
const POINTS: usize = 1000;

fn moved(mut p: sm::Params, random: &mut fastrand::Rng) -> sm::Params {
    let masses = [&mut p.m_h, &mut p.m_z, &mut p.m_w, &mut p.m_t, &mut p.m_b, &mut p.m_e, &mut p.m_mu];
    for parameter in masses.into_iter().chain([&mut p.width_z, &mut p.width_w, &mut p.width_t]) {
        *parameter *= 1.0 + STRIDE * (2.0 * random.f64() - 1.0);
    }
    p
}

/// Points around `centre`, as near a minimum.
fn cloud(centre: sm::Params) -> Vec<sm::Params> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..POINTS).map(|_| moved(centre, &mut random)).collect()
}

/// Points that each move on from the last, and then retrace their way. New nodes are needed now and then.
fn walk(start: sm::Params) -> Vec<sm::Params> {
    let mut random = fastrand::Rng::with_seed(1);
    let out: Vec<_> = std::iter::successors(Some(start), |p| Some(moved(*p, &mut random))).take(POINTS / 2).collect();
    out.iter().chain(out.iter().rev()).copied().collect()
}

/// One round over all points, so that the best round cannot pass over the calls that choose new nodes.
fn over_all(points: &[sm::Params], mut width: impl FnMut(&sm::Params) -> f64) -> impl FnMut(f64) -> f64 {
    move |_| points.iter().map(&mut width).sum()
}

fn options() -> Options {
    Options::default().tolerance(TOLERANCE)
}

fn time_cold(decay: impl Decay<Params = sm::Params>, points: &[sm::Params]) -> f64 {
    let options = options();
    time(over_all(points, |p| decay.width_with(p, &options).expect("the points are regular").value)) / POINTS as f64
}

fn time_warm(decay: impl Decay<Params = sm::Params>, points: &[sm::Params]) -> f64 {
    let mut warm = decay.warm(&options());
    time(over_all(points, |p| warm.width(p).expect("the points are regular").value)) / POINTS as f64
}

fn at_point(report: &Report, label: &str, decay: impl Decay<Params = sm::Params> + Copy, p: sm::Params) {
    let points = cloud(p);
    report.row(&format!("{label}, cold"), time_cold(decay, &points));
    report.row("    warm", time_warm(decay, &points));
    report.row("    warm, on a random walk", time_warm(decay, &walk(p)));
    report.row("    the first warm call", time(|_| decay.warm(&options()).width(&p).expect("it is regular").value));

    let [mut for_slopes, mut for_values] = [(); 2].map(|()| decay.warm(&options()));
    let names = ["m_h", "m_z", "m_w", "m_t"];
    let few = &points[..POINTS / 20];
    let mut gradient = over_all(few, |p| for_slopes.gradient(p, &names).expect("it is regular").width.value);
    let values = ratio(&mut gradient, over_all(few, |p| for_values.width(p).expect("it is regular").value));
    report.row(&format!("    warm, with 4 derivatives: {values:.1} values"), time(gradient) / few.len() as f64);
}

fn over_masses(report: &Report, label: &str, decay: impl Decay<Params = sm::Params> + Copy, p: sm::Params) {
    let scan = |kind: &str, timer: &dyn Fn(sm::Params) -> f64| {
        let times = MASSES.map(|m_h| timer(at(p, m_h)));
        report.row(&format!("{label}, {kind}, mean over m_h"), geometric_mean(&times));
        report.slowest(times, MASSES);
    };
    scan("cold", &|p| time_cold(decay, &cloud(p)));
    scan("warm", &|p| time_warm(decay, &cloud(p)));
    scan("on a walk", &|p| time_warm(decay, &walk(p)));
}

pub fn all(report: &Report, p: sm::Params) {
    at_point(report, "H -> e e mu mu at 125.2", MasslessLeptons, p);
    at_point(report, "H -> l l l l, massive, at 125.2", FourLeptons, p);
    at_point(report, "six bodies, m_h = 330", SixBodies, six_body_point(p));
    over_masses(report, "H -> e e mu mu", MasslessLeptons, p);
    over_masses(report, "H -> l l l l, massive", FourLeptons, p);
}
