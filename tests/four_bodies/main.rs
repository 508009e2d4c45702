//! The errors and the gradients of four-body steps, in a model of scalars whose diagrams cross in every way.
//! `HONESTY_POINTS` sets the number of seeded points.

mod oracle;
#[path = "../support/mod.rs"]
mod support;

use cascade::Width;
use cascade::prelude::*;
use cascade_engine::{Model, Params, Process};
use oracle::{Diagram, Line};
use support::assert_close;

/// The daughters of each line, as bits for a, b, c and d. Two lines are in the pair a b.
const LINES: [u8; 8] = [0b0011, 0b1100, 0b0101, 0b1010, 0b0111, 0b1101, 0b0011, 0b1001];
/// Pairs of pairs in two pairings, and a triple above each kind of pair.
const DIAGRAMS: [[usize; 2]; 7] = [[0, 1], [2, 3], [0, 4], [2, 4], [2, 5], [6, 1], [7, 5]];

/// A decay S → a b c d.
#[derive(Clone, Debug)]
struct Point {
    parent: f64,
    daughters: [f64; 4],
    lines: [Line; LINES.len()],
    /// Each diagram is in proportion to its own.
    couplings: [f64; DIAGRAMS.len()],
}

/// Each diagram has scalars of its own, which share the masses and widths of [`LINES`]. So there are no others.
fn model() -> Model {
    let mut text = String::from("param m = 1; scalar S { mass: m }\n");
    for name in ["a", "b", "c", "d"] {
        text += &format!("param m_{name} = 0; scalar {name} {{ mass: m_{name} }}\n");
    }
    for line in 0..LINES.len() {
        text += &format!("param m{line} = 1; param w{line} = 1;\n");
    }
    let names = |bits: u8| {
        ["a ", "b ", "c ", "d "]
            .iter()
            .zip(0..)
            .filter(|(_, k)| bits >> k & 1 == 1)
            .map(|(name, _)| *name)
            .collect::<String>()
    };
    for (k, [first, second]) in DIAGRAMS.into_iter().enumerate() {
        let (pair, other) = (LINES[first], LINES[second]);
        text += &format!("param g{k} = 1; scalar X{k} {{ mass: m{first}, width: w{first} }}\n");
        text += &format!("scalar Y{k} {{ mass: m{second}, width: w{second} }} vertex X{k} {}= i;\n", names(pair));
        text += &match pair & other {
            0 => format!("vertex Y{k} {}= i; vertex S X{k} Y{k} = i * g{k};\n", names(other)),
            _ => format!("vertex Y{k} X{k} {}= i; vertex S Y{k} {}= i * g{k};\n", names(other ^ pair), names(!other)),
        };
    }
    Model::parse(&text).unwrap()
}

struct Scalars {
    model: Model,
    process: Process,
}

impl Scalars {
    fn new() -> Self {
        let model = model();
        Scalars { process: model.process("S -> a b c d").unwrap(), model }
    }

    fn params(&self, point: &Point) -> Params {
        let mut params = self.model.params();
        let mut set = |name: String, value: f64| params.set(&name, value).unwrap();
        set("m".into(), point.parent);
        "abcd".chars().zip(point.daughters).for_each(|(name, mass)| set(format!("m_{name}"), mass));
        for (k, line) in point.lines.iter().enumerate() {
            set(format!("m{k}"), line.mass);
            set(format!("w{k}"), line.width);
        }
        point.couplings.iter().enumerate().for_each(|(k, coupling)| set(format!("g{k}"), *coupling));
        params
    }

    fn width(&self, point: &Point, tolerance: f64) -> Width {
        let width = self.process.width_with(&self.params(point), &Options::default().tolerance(tolerance));
        width.unwrap_or_else(|error| panic!("{error} at {point:?}"))
    }

    fn derivative(&self, point: &Point, name: &str, tolerance: f64) -> f64 {
        let options = Options::default().tolerance(tolerance);
        self.process.gradient_with(&self.params(point), &[name], &options).unwrap().derivatives()[0]
    }
}

impl Point {
    /// With two or three diagrams, whose poles lie anywhere in their ranges or a little outside. The widths and the
    /// `lightest` mass of a line are in units of the mass that the parent has to spare.
    fn random(random: &mut fastrand::Rng, [narrowest, broadest]: [f64; 2], lightest: f64) -> Self {
        let daughters = [(); 4].map(|()| if random.bool() { 0.0 } else { 30.0 * random.f64().powi(2) });
        let spare = 100.0;
        let lines = LINES.map(|bits| {
            let threshold: f64 = (0..4).filter(|k| bits >> k & 1 == 1).map(|k| daughters[k]).sum();
            let mass = (threshold + spare * (1.3 * random.f64() - 0.1)).max(lightest * spare);
            Line { daughters: bits, mass, width: spare * narrowest * (broadest / narrowest).powf(random.f64()) }
        });
        let mut couplings = [0.0; DIAGRAMS.len()];
        for diagram in random.choose_multiple(0..DIAGRAMS.len(), 2 + usize::from(random.clone().bool())) {
            couplings[diagram] = 2.0 * random.f64() - 1.0;
        }
        Point { parent: daughters.iter().sum::<f64>() + spare, daughters, lines, couplings }
    }

    fn true_width(&self, nodes: usize) -> f64 {
        let diagram = |(lines, coupling): (&[usize; 2], f64)| Diagram { coupling, lines: lines.map(|k| self.lines[k]) };
        let diagrams: Vec<_> = DIAGRAMS.iter().zip(self.couplings).filter(|(_, g)| *g != 0.0).map(diagram).collect();
        oracle::width(self.parent, self.daughters, &diagrams, nodes)
    }
}

fn count(default: usize) -> usize {
    std::env::var("HONESTY_POINTS").map_or(default, |count| count.parse().unwrap())
}

/// How often the reported errors held.
#[derive(Default)]
struct Audit {
    covered: usize,
    total: usize,
}

impl Audit {
    fn add(&mut self, width: Width, tolerance: f64, (truth, doubt): (f64, f64), point: &Point) {
        let miss = (width.value - truth).abs() - doubt;
        assert!(miss <= 3.0 * tolerance * truth, "{width} is not {truth:e} to {tolerance:e} at {point:?}");
        self.covered += usize::from(miss <= width.error);
        self.total += 1;
    }

    fn finish(self) {
        println!("{} of {} within the reported error", self.covered, self.total);
        assert!(self.covered * 100 >= self.total * 99);
    }
}

#[test]
fn broad_lines_agree_with_a_product_rule() {
    let scalars = Scalars::new();
    let mut random = fastrand::Rng::with_seed(12);
    let mut audit = Audit::default();
    for _ in 0..count(20) {
        // A peak is as broad as its mass times its width, so a light one would be beyond the product rule.
        let point = Point::random(&mut random, [0.5, 0.9], 0.6);
        let [rough, truth] = [18, 22].map(|nodes| point.true_width(nodes));
        assert_close(rough, truth, 1e-4);
        for tolerance in [1e-2, 1e-3, 1e-4, 1e-5] {
            audit.add(scalars.width(&point, tolerance), tolerance, (truth, (rough - truth).abs()), &point);
        }
    }
    audit.finish();
}

/// These are beyond the product rule, so they are held against much finer lattices.
#[test]
fn narrow_lines_have_honest_errors() {
    let scalars = Scalars::new();
    let mut random = fastrand::Rng::with_seed(13);
    let mut audit = Audit::default();
    for _ in 0..count(100) {
        let narrowest = if random.bool() { 1e-12 } else { 1e-3 };
        let point = Point::random(&mut random, [narrowest, 0.1], 0.1);
        let fine = scalars.width(&point, 3e-5);
        for tolerance in [1e-2, 2e-3, 4e-4] {
            audit.add(scalars.width(&point, tolerance), tolerance, (fine.value, fine.error), &point);
        }
    }
    audit.finish();
}

/// Two pairs of pairs, with all four lines on shell at once.
fn crossed_resonances(couplings: [f64; 2]) -> Point {
    let lines = LINES.map(|daughters| Line { daughters, mass: 40.0 + f64::from(daughters), width: 3.0 });
    let couplings = std::array::from_fn(|k| couplings.get(k).copied().unwrap_or(0.0));
    Point { parent: 100.0, daughters: [0.0, 1.0, 2.0, 0.0], lines, couplings }
}

/// The width is a parabola in each coupling, so a wide difference gives its slope exactly.
#[test]
fn a_coupling_too_weak_for_the_width_has_its_derivative() {
    let scalars = Scalars::new();
    let [up, down] = [1.0, -1.0].map(|coupling| scalars.width(&crossed_resonances([1.0, coupling]), 1e-6).value);
    for coupling in [0.0, 1e-9] {
        assert_close(scalars.derivative(&crossed_resonances([1.0, coupling]), "g1", 1e-4), 0.5 * (up - down), 1e-3);
    }
}

#[test]
fn a_gradient_follows_the_exact_angles() {
    const STEP: f64 = 1e-5;
    let scalars = Scalars::new();
    let point = crossed_resonances([1.0, 1.0]);
    let options = Options::default().tolerance(1e-4);
    for name in ["m", "m_b", "m0", "m2", "w3"] {
        let [up, down] = [STEP, -STEP].map(|step| {
            let mut params = scalars.params(&point);
            params.set(name, params.get(name).unwrap() + step).unwrap();
            scalars.process.width_with(&params, &options).unwrap().value
        });
        assert_close(scalars.derivative(&point, name, 1e-4), (up - down) / (2.0 * STEP), 1e-5);
    }
}
