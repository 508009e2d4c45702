//! Equal lines with a crowd of thresholds, against the sum over their concrete decays, each of which has one threshold.

use cascade::prelude::*;

use crate::warm::{assert_smooth, audit_walks};
use crate::{Random, audit};

model! {
    mod crowd {
        param m = 1; param m1 = 1; param w1 = 1;
        param a = 0; param b = 0; param c = 0; param d = 0; param shared = 0;

        scalar S { mass: m }
        vector V { mass: m1, width: w1 }
        fermion F F~ { mass: m1, width: w1 }
        scalar X { mass: shared }
        fermion fa fa~ { mass: a }
        fermion fb fb~ { mass: b }
        fermion fc fc~ { mass: c }
        fermion fd fd~ { mass: d }
        label f = fa fb fc fd fa~ fb~ fc~ fd~;

        vertex V V S = i * metric(1, 2);
        vertex F~ F S = i;
        vertex fa~ fa V = i * gamma(3) * PL;
        vertex fb~ fb V = i * gamma(3);
        vertex fc~ fc V = 0.1 * i * gamma(3) * PL;
        vertex fd~ fd V = 3 * i * gamma(3) * gamma5;
        vertex fa~ F X = i * PL + h.c.;
        vertex fb~ F X = i + h.c.;
        vertex fc~ F X = 0.1 * i * (PL + i * PR) + h.c.;
        vertex fd~ F X = 3 * i * PR + h.c.;
    }
}

cascade! { struct Vectors: in crowd: S -> V* V*, V* -> f f }
cascade! { struct Fermions: in crowd: S -> F* F~*, F* -> f X, F~* -> f X }

fn point(random: &mut Random) -> crowd::Params {
    let m1 = random.mass(30.0, 300.0);
    let w1 = m1 * random.log_uniform(1e-6, 0.3);
    let [a, b, c, d, shared] = [(); 5].map(|()| 0.2 * random.final_mass());
    crowd::Params { m: random.near(&[m1, 2.0 * m1]), m1, w1, a, b, c, d, shared }
}

fn sum_of_channels(decay: impl Decay<Params = crowd::Params>, params: &crowd::Params) -> f64 {
    let channels = decay.channels(params, &Options::default().tolerance(1e-11)).unwrap();
    channels.iter().map(|channel| channel.width.value).sum()
}

#[test]
fn many_channels() {
    audit(Vectors, 60, point, |params| sum_of_channels(Vectors, params));
    audit(Fermions, 60, point, |params| sum_of_channels(Fermions, params));
}

#[test]
fn many_channels_along_walks() {
    audit_walks(Vectors, 60, point, |params| sum_of_channels(Vectors, params));
    audit_walks(Fermions, 60, point, |params| sum_of_channels(Fermions, params));
}

#[test]
fn many_channels_are_smooth() {
    let p = crowd::Params { m: 125.0, m1: 80.0, w1: 2.0, a: 0.1, b: 0.7, c: 1.3, d: 3.0, shared: 1.0 };
    assert_smooth(Vectors, &p, &Options::default());
}

#[test]
fn many_channels_have_the_gradient_of_their_sum() {
    let p = crowd::Params { m: 125.0, m1: 80.0, w1: 2.0, a: 0.1, b: 0.7, c: 1.3, d: 3.0, shared: 1.0 };
    let names = ["m", "m1", "a", "d"];
    // A window that cuts nothing takes the concrete decays one by one.
    let apart = Options::default().window("V*", 0.0..f64::INFINITY);
    let (together, apart) = (Vectors.gradient(&p, &names).unwrap(), Vectors.gradient_with(&p, &names, &apart).unwrap());
    for (ours, expected) in together.derivatives().iter().zip(apart.derivatives()) {
        assert!((ours - expected).abs() < 1e-7 * apart.width.value, "{ours:e} is not {expected:e}");
    }
}
