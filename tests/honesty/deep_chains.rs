//! Chains of five to eight bodies, which the library interpolates, against hand-derived formulas.
//!
//! The integrals are the oracle's. Each is tabulated by brute force for the one above it, on panels that halve towards
//! every singularity, whatever the tolerance and however little they matter.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::rc::Rc;

use cascade::prelude::*;
use cascade_engine::{Model, Params};

use crate::oracle::{Line, Mass, integrate, two_body};
use crate::{Random, audit_cases};

/// No singularity is nearer to a panel than its length, so this many Chebyshev nodes give twelve digits.
const NODES: usize = 16;

fn exact(mass: f64) -> Mass {
    Mass(mass, 0.0)
}

/// Where a function of one mass starts, and its peaks and smoothed thresholds, each with its half width.
#[derive(Clone)]
struct Singularities {
    floor: f64,
    peaks: Vec<(Mass, f64)>,
}

impl Singularities {
    fn with_pole(&self, line: Line) -> Self {
        Singularities { floor: self.floor, peaks: [&self.peaks[..], &[line.pole()]].concat() }
    }

    /// Those of the integral beside a particle of this mass.
    fn raised(&self, spectator: f64) -> Self {
        let peaks = self.peaks.iter().map(|(at, width)| (exact(at.0 + spectator), *width)).collect();
        Singularities { floor: self.floor + spectator, peaks }
    }

    /// ∫ dm dΦ₂ f(m), for a decay of `parent` into m and `other`.
    fn beside(&self, parent: Mass, other: Mass, f: &dyn Fn(Mass) -> f64) -> f64 {
        integrate(exact(self.floor), parent.less(other), &self.peaks, &|own| two_body(parent, other, own).0 * f(own))
    }

    fn distance(&self, mass: f64) -> f64 {
        self.peaks.iter().map(|(at, width)| at.over(mass).hypot(*width)).fold(mass - self.floor, f64::min)
    }
}

/// A function of one mass, on panels that are filled when they are first needed.
struct Table {
    function: Box<dyn Fn(Mass) -> f64>,
    /// The masses that the panels halve towards, each with its distance from the nearest singularity.
    cuts: Vec<(f64, f64)>,
    /// Chebyshev coefficients, by the bits of a panel's cut and of its far end's offset from that.
    panels: RefCell<BTreeMap<[u64; 2], [f64; NODES]>>,
}

impl Table {
    /// Above the mass of any parent.
    const TOP: f64 = 16384.0;

    fn new(singularities: &Singularities, function: impl Fn(Mass) -> f64 + 'static) -> Table {
        let peaks = singularities.peaks.iter().map(|peak| peak.0.0).filter(|at| *at > singularities.floor);
        let mut cuts: Vec<f64> = peaks.chain([singularities.floor, Table::TOP]).collect();
        cuts.sort_by(f64::total_cmp);
        let cuts = cuts.into_iter().map(|cut| (cut, singularities.distance(cut))).collect();
        Table { function: Box::new(function), cuts, panels: RefCell::default() }
    }

    fn at(&self, mass: Mass) -> f64 {
        if mass.over(self.cuts[0].0) <= 0.0 {
            return 0.0;
        }
        let (cut, near, far) = self.panel(mass);
        let mut panels = self.panels.borrow_mut();
        let coefficients = panels.entry([cut, far].map(f64::to_bits)).or_insert_with(|| self.fill(cut, near, far));
        let x = (2.0 * mass.over(cut) - near - far) / (far - near);
        // Clenshaw's recurrence.
        let (first, second) = coefficients.iter().rfold((0.0, 0.0), |(b1, b2), c| (c + 2.0 * x * b1 - b2, b1));
        first - x * second - coefficients[0] / 2.0
    }

    /// The cut nearest to `mass`, and the offsets from there of the ends of the panel that holds it.
    fn panel(&self, mass: Mass) -> (f64, f64, f64) {
        let next = self.cuts.partition_point(|cut| mass.over(cut.0) > 0.0);
        let [below, above] = [self.cuts[next - 1], self.cuts[next]];
        let half = (above.0 - below.0) / 2.0;
        let ((cut, room), mut far) = if mass.over(below.0) < half { (below, half) } else { (above, -half) };
        while far.abs() > room / 2.0 {
            if mass.over(cut) / far > 0.5 {
                return (cut, far / 2.0, far);
            }
            far /= 2.0;
        }
        (cut, 0.0, far)
    }

    fn fill(&self, cut: f64, near: f64, far: f64) -> [f64; NODES] {
        let angles: [f64; NODES] = std::array::from_fn(|node| PI * (node as f64 + 0.5) / NODES as f64);
        let values = angles.map(|angle| (self.function)(Mass(cut, near + (far - near) * (1.0 + angle.cos()) / 2.0)));
        std::array::from_fn(|degree| {
            let terms = angles.iter().zip(values).map(|(angle, value)| value * (degree as f64 * angle).cos());
            2.0 * terms.sum::<f64>() / NODES as f64
        })
    }
}

/// An off-shell line with all that follows it: `N` weights for each dm, which include its propagator.
#[derive(Clone)]
struct Subtree<const N: usize> {
    singularities: Singularities,
    weights: Rc<dyn Fn(Mass) -> [f64; N]>,
}

impl<const N: usize> Subtree<N> {
    /// The integral of `vertex` over this line, as a function of the mass of a parent that also gives a `spectator`.
    fn under(&self, spectator: f64, vertex: Vertex<N>) -> impl Fn(Mass) -> f64 + use<N> {
        let Subtree { singularities, weights } = self.clone();
        move |parent| {
            let other = exact(spectator);
            singularities.beside(parent, other, &|own| vertex(&Invariants::new(parent, own, other), weights(own)))
        }
    }

    fn tabulated(&self, spectator: f64, vertex: Vertex<N>) -> Table {
        Table::new(&self.singularities.raised(spectator), self.under(spectator, vertex))
    }

    /// The singularities of a `line` that decays to this one and a `spectator`.
    fn seen_from(&self, line: Line, spectator: f64) -> Singularities {
        self.singularities.raised(spectator).with_pole(line)
    }

    /// A mass for a parent that also gives a `spectator`: on a threshold, near one, or anywhere.
    fn parent_mass(&self, spectator: f64, random: &mut Random) -> f64 {
        let Singularities { floor, peaks } = self.singularities.raised(spectator);
        let thresholds: Vec<f64> = peaks.iter().map(|peak| peak.0.0).chain([floor]).collect();
        random.near(&thresholds)
    }
}

/// The invariants of q → k + p, in which k is the line that is integrated over.
struct Invariants {
    q2: f64,
    k: f64,
    p: f64,
    /// q² − (k + p)² and q² − (k − p)², of the masses.
    above: f64,
    beyond: f64,
    k_dot_p: f64,
}

impl Invariants {
    fn new(parent: Mass, k: Mass, p: Mass) -> Self {
        let (_, above, beyond) = two_body(parent, k, p);
        let k_dot_p = above / 2.0 + k.get() * p.get();
        Invariants { q2: parent.get().powi(2), k: k.get(), p: p.get(), above, beyond, k_dot_p }
    }
}

/// A density of the parent, from the weights of its daughter.
type Vertex<const N: usize> = fn(&Invariants, [f64; N]) -> f64;

fn three_scalars(_: &Invariants, [weight]: [f64; 1]) -> f64 {
    weight
}

/// The coefficient of q̸ P_L in γ^μ p̸ γ^ν P_L, with the weights of a vector's −g + k k / k² and k k / k².
fn fermion_to_vector(decay: &Invariants, [transverse, longitudinal]: [f64; 2]) -> f64 {
    let p_dot_q = decay.k_dot_p + decay.p.powi(2);
    let along_k = 2.0 * decay.k_dot_p * (1.0 + decay.k_dot_p / decay.k.powi(2));
    (transverse * (along_k + p_dot_q) + longitudinal * (along_k - p_dot_q)) / decay.q2
}

/// The coefficient of q q / q² in tr(k̸ γ^μ P_L p̸ γ^ν P_L). Between left-handed vertices the fermion's numerators give k².
fn longitudinal_to_fermion(decay: &Invariants, [weight]: [f64; 1]) -> f64 {
    let Invariants { q2, k, p, above, beyond, .. } = *decay;
    weight * k * k * ((k + p).powi(2) * beyond + (k - p).powi(2) * above) / (2.0 * q2)
}

/// The coefficient of −g + q q / q² there.
fn transverse_to_fermion(decay: &Invariants, [weight]: [f64; 1]) -> f64 {
    (longitudinal_to_fermion(decay, [weight]) + 4.0 * weight * decay.k.powi(2) * decay.k_dot_p) / 3.0
}

/// A scalar or a fermion that decays to a `spectator` and the line `below`.
fn single_line<const N: usize>(line: Line, spectator: f64, below: &Subtree<N>, vertex: Vertex<N>) -> Subtree<1> {
    let table = below.tabulated(spectator, vertex);
    let weights = Rc::new(move |mass| [line.propagator(mass) * table.at(mass)]);
    Subtree { singularities: below.seen_from(line, spectator), weights }
}

/// A vector that decays to a `spectator` and the fermion `below`.
fn vector_line(line: Line, spectator: f64, below: &Subtree<1>) -> Subtree<2> {
    let transverse = below.tabulated(spectator, transverse_to_fermion);
    let longitudinal = below.tabulated(spectator, longitudinal_to_fermion);
    let weights = Rc::new(move |mass: Mass| {
        let numerator = mass.over(line.mass) * (mass.get() + line.mass) / line.mass.powi(2);
        [transverse.at(mass), longitudinal.at(mass) * numerator.powi(2)].map(|form| form * line.propagator(mass))
    });
    Subtree { singularities: below.seen_from(line, spectator), weights }
}

/// A vector that decays to two massless left-handed fermions.
fn leptonic_line(line: Line) -> Subtree<2> {
    let weights = Rc::new(move |mass: Mass| [line.propagator(mass) * mass.get().powi(2) / (12.0 * PI), 0.0]);
    Subtree { singularities: Singularities { floor: 0.0, peaks: vec![line.pole()] }, weights }
}

/// Half of the lines are broad. The others may be as narrow as a tau.
fn pole_at(mass: f64, random: &mut Random) -> Line {
    let narrowest = if random.0.bool() { 1e-12 } else { 1e-3 };
    Line { mass, width: mass * random.log_uniform(narrowest, 0.3), daughters: [0.0; 2] }
}

fn point(model: &Model, settings: &[(impl AsRef<str>, f64)]) -> Params {
    let mut params = model.params();
    settings.iter().for_each(|(name, value)| params.set(name.as_ref(), *value).unwrap());
    params
}

/// X0 → s0 X1*, X1* → s1 X2*, and so on. The last line decays to two fermions.
fn audit_scalar_ladder(bodies: usize, points: usize) {
    let last = bodies - 2;
    let mut text = format!(
        "param a = 0; param b = 0; fermion c c~ {{ mass: a }} fermion d d~ {{ mass: b }} vertex c~ d X{last} = i + h.c.;"
    );
    let mut process = String::new();
    for k in 0..=last {
        text += &format!("param m{k} = 1; param w{k} = 1; scalar X{k} {{ mass: m{k}, width: w{k} }}");
    }
    for k in 0..last {
        text += &format!("param r{k} = 0; scalar s{k} {{ mass: r{k} }} vertex X{k} s{k} X{} = i;", k + 1);
        process += &format!("X{k}{} -> s{k} X{}*, ", if k == 0 { "" } else { "*" }, k + 1);
    }
    let model = Model::parse(&text).unwrap();
    audit_cases(model.process(&format!("{process} X{last}* -> c d~")).unwrap(), points, |random| {
        let [a, b] = [random.final_mass(), random.final_mass()];
        let leaf = Line { daughters: [a, b], ..pole_at(random.near(&[a + b]), random) };
        let singularities = Singularities { floor: a + b, peaks: vec![leaf.pole()] };
        let mut below = Subtree { singularities, weights: Rc::new(move |mass| [leaf.scalar(mass)]) };
        let mut settings = vec![("a".to_owned(), a), ("b".to_owned(), b)];
        settings.extend([(format!("m{last}"), leaf.mass), (format!("w{last}"), leaf.width)]);
        for k in (1..last).rev() {
            let spectator = random.final_mass();
            let line = pole_at(below.parent_mass(spectator, random), random);
            settings
                .extend([("m", line.mass), ("w", line.width), ("r", spectator)].map(|(x, y)| (format!("{x}{k}"), y)));
            below = single_line(line, spectator, &below, three_scalars);
        }
        let spectator = random.final_mass();
        let parent = below.parent_mass(spectator, random);
        settings.extend([("m0".to_owned(), parent), ("r0".to_owned(), spectator)]);
        (point(&model, &settings), below.under(spectator, three_scalars)(exact(parent)) / (2.0 * parent))
    });
}

#[test]
fn scalar_ladder_of_five() {
    audit_scalar_ladder(5, 24);
}

#[test]
fn scalar_ladder_of_six() {
    audit_scalar_ladder(6, 12);
}

#[test]
fn scalar_ladder_of_eight() {
    audit_scalar_ladder(8, 4);
}

/// Top quarks and W bosons with unit couplings, under a scalar S or a fermion F.
const TOPS: &str = "
    param m = 1; param m_t = 1; param width_t = 1; param m_w = 1; param width_w = 1; param m_b = 0;
    scalar S { mass: m }
    fermion F F~ { mass: m }
    fermion t t~ { mass: m_t, width: width_t }
    vector W+ W- { mass: m_w, width: width_w }
    fermion b b~ { mass: m_b }
    fermion e e~ {}
    fermion n n~ {}
    vertex t~ t S = i;
    vertex F~ b W+ = i * gamma(3) * PL + h.c.;
    vertex t~ b W+ = i * gamma(3) * PL + h.c.;
    vertex n~ e W+ = i * gamma(3) * PL + h.c.;
";

struct Tops {
    top: Line,
    boson: Line,
    bottom: f64,
}

impl Tops {
    fn draw(random: &mut Random) -> Tops {
        let bottom = random.final_mass();
        let boson = pole_at(random.mass(1.0, 300.0), random);
        Tops { top: pole_at(random.near(&[bottom, bottom + boson.mass]), random), boson, bottom }
    }

    fn top_line(&self, boson: &Subtree<2>) -> Subtree<1> {
        single_line(self.top, self.bottom, boson, fermion_to_vector)
    }

    fn point(&self, model: &Model, parent: f64) -> Params {
        let Tops { top, boson, bottom } = *self;
        let poles = [("m_t", top.mass), ("width_t", top.width), ("m_w", boson.mass), ("width_w", boson.width)];
        point(model, &[&poles[..], &[("m", parent), ("m_b", bottom)]].concat())
    }
}

/// Each rung is one t* and one W*.
fn audit_ladder_with_spin(rungs: usize, points: usize) {
    let model = Model::parse(TOPS).unwrap();
    let process = format!("F -> b W+*, {} W+* -> e~ n", "W+* -> t* b~, t* -> b W+*, ".repeat(rungs));
    audit_cases(model.process(&process).unwrap(), points, |random| {
        let tops = Tops::draw(random);
        let rung = |below, _| vector_line(tops.boson, tops.bottom, &tops.top_line(&below));
        let boson = (0..rungs).fold(leptonic_line(tops.boson), rung);
        let parent = boson.parent_mass(tops.bottom, random);
        // The mean of q̸ P_L over the parent's spins is M².
        (tops.point(&model, parent), boson.under(tops.bottom, fermion_to_vector)(exact(parent)) * parent / 2.0)
    });
}

#[test]
fn ladder_of_five_with_spin() {
    audit_ladder_with_spin(1, 16);
}

#[test]
fn ladder_of_seven_with_spin() {
    audit_ladder_with_spin(2, 4);
}

/// S → t* t~*. The trace is 2 m² (q·q′ (q² + q′²) − 2 q² q′²), here as a sum of positive terms.
fn top_pair(parent: f64, top_mass: f64, top: &Subtree<1>) -> f64 {
    let Subtree { singularities, weights } = top;
    let outer = |first: Mass| {
        let inner = |second: Mass| {
            let Invariants { k, p, above, .. } = Invariants::new(exact(parent), second, first);
            weights(second)[0] * (above * (k * k + p * p) + 2.0 * k * p * second.less(first).get().powi(2))
        };
        weights(first)[0] * singularities.beside(exact(parent), first, &inner)
    };
    let mirrored = singularities.peaks.iter().map(|(at, width)| (exact(parent).less(*at), *width));
    let peaks: Vec<_> = mirrored.chain(singularities.peaks.iter().copied()).collect();
    let floor = singularities.floor;
    top_mass.powi(2) * integrate(exact(floor), exact(parent - floor), &peaks, &outer) / (2.0 * parent)
}

/// The library's trace cancels when both tops are far below their pole and nearly at rest, and its error does not count
/// that. This bounds the share of the width that is lost.
fn known_cancellation(tops: &Tops, parent: f64) -> f64 {
    f64::EPSILON * tops.top.mass.powi(2) / (parent * (parent - 2.0 * tops.bottom))
}

#[test]
fn top_pair_to_six_bodies() {
    /// A tenth of the finest tolerance.
    const HARMLESS: f64 = 1e-9;
    let model = Model::parse(TOPS).unwrap();
    let process = model.process("S -> t* t~*, t* -> b W+*, W+* -> e~ n, t~* -> b~ W-*, W-* -> e n~").unwrap();
    audit_cases(process, 12, |random| {
        loop {
            let tops = Tops::draw(random);
            let top = tops.top_line(&leptonic_line(tops.boson));
            let other = [tops.bottom, tops.bottom + tops.boson.mass, tops.top.mass][random.0.usize(..3)];
            let parent = top.parent_mass(other, random);
            if known_cancellation(&tops, parent) < HARMLESS {
                return (tops.point(&model, parent), top_pair(parent, tops.top.mass, &top));
            }
        }
    });
}
