//! Random small models. In each, a particle `P` has a threshold to `A` and `B`, of which at least `A` is unstable.

use std::fmt::Write;

use cascade_engine::{AUTO, Model, Params, TableOptions};
use cascade_runtime::Parameters;
use fastrand::Rng;

use crate::with;

pub struct Toy {
    pub text: String,
    pub model: Model,
    /// With `P` at the threshold, and each width at the total of its table.
    pub params: Params,
    pub threshold: f64,
    /// Those of `A` and `B` together.
    pub summed_widths: f64,
    /// The smallest width of any particle that decays.
    pub smallest_width: f64,
    /// All that `P` can end in.
    pub final_states: Vec<String>,
}

impl Toy {
    /// The seeds take turns among the kinds of model.
    pub fn new(seed: u64) -> Toy {
        let kinds = [one_line, two_lines, identical_lines, scalar_doublet, fermion_doublet];
        let mut draft = Draft::new(seed);
        let final_states = kinds[seed as usize % kinds.len()](&mut draft);
        draft.finish(final_states)
    }

    /// The point at which `P` has this mass. Heavier particles may decay to it, so their widths follow.
    pub fn at(&self, mass: f64) -> Params {
        with_own_widths(&self.model, with(&self.params, &[("m_P", mass)]))
    }

    /// The same, this many summed widths above the threshold.
    pub fn above(&self, widths: f64) -> Params {
        self.at(self.threshold + widths * self.summed_widths)
    }

    /// Likewise, but it keeps a tenth of the threshold at least.
    pub fn near(&self, widths: f64) -> Params {
        self.above(widths.max(-0.9 * self.threshold / self.summed_widths))
    }

    /// Whether `P -> X c` is more than five widths above its own threshold.
    pub fn second_pair_is_above(&self, params: &Params) -> bool {
        let value = |name| params.get(name).unwrap_or(f64::NAN);
        value("m_P") > value("m_X") + value("m_c") + 5.0 * value("width_X")
    }
}

fn with_own_widths(model: &Model, mut params: Params) -> Params {
    for input in model.inputs().iter().filter(|input| input.name.starts_with("width_") && input.name != "width_P") {
        params.set(&input.name, AUTO).unwrap();
    }
    model.fill_widths(&mut params, &TableOptions::default()).unwrap();
    params
}

pub fn log_uniform(rng: &mut Rng, from: f64, to: f64) -> f64 {
    from * (to / from).powf(rng.f64())
}

/// `P -> A B` and `A -> c d`, beside another line `X` to the same three particles.
fn one_line(draft: &mut Draft) -> Vec<&'static str> {
    draft.threshold_pair();
    draft.decay("A", ["c", "d"]);
    draft.second_path();
    vec!["B c d"]
}

/// The same, with `B -> e f`.
fn two_lines(draft: &mut Draft) -> Vec<&'static str> {
    one_line(draft);
    draft.decay("B", ["e", "f"]);
    vec!["c d e f"]
}

/// `P -> A A`, where the two decays can be exchanged.
fn identical_lines(draft: &mut Draft) -> Vec<&'static str> {
    let spin = draft.any_spin();
    draft.second = "A";
    draft.particle("P", Spin::Scalar, 1.0);
    draft.particle("A", spin, 0.5);
    let rule = match spin {
        Spin::Scalar => "scale",
        Spin::Fermion => "PL",
        Spin::Vector => "scale * metric(1, 2)",
    };
    draft.statement(&format!("vertex A~ A~ P = 0.1 * i * {rule} + h.c.;"));
    draft.decay("A", ["c", "d"]);
    vec!["c c d d"]
}

/// `P` and `A` are a doublet, and so are `u` and `d`. For a longitudinal `B` their diagrams nearly cancel.
fn scalar_doublet(draft: &mut Draft) -> Vec<&'static str> {
    let light = log_uniform(&mut draft.rng, 0.02, 0.3);
    draft.particle("P", Spin::Scalar, 1.0);
    draft.particle("A", Spin::Scalar, 1.0 - light);
    draft.particle("B", Spin::Vector, light);
    draft.statement("fermion u u~ { } fermion d d~ { } fermion X X~ { }");
    draft.statement("param g_A = 1; let g = 0.1;");
    draft.statement("vertex u~ X P = i * g_A * PR + h.c.; vertex d~ X A = i * g_A * PR + h.c.;");
    draft
        .statement("vertex u~ d B = i * g * gamma(3) * PL + h.c.; vertex P~ A B = i * g * (p(2, 3) - p(1, 3)) + h.c.;");
    draft.unstable.push("A");
    vec!["u X~", "u d~ d X~"]
}

/// A vector couples alike to the two fermions of a doublet, the heavier of which decays as the top quark does.
fn fermion_doublet(draft: &mut Draft) -> Vec<&'static str> {
    let vector = 0.2 + 0.2 * draft.rng.f64();
    draft.second = "A";
    draft.particle("A", Spin::Fermion, 0.5);
    draft.particle("W", Spin::Vector, vector);
    draft.statement("param m_P = 0; vector P { mass: m_P } fermion b b~ { } param g_A = 1;");
    draft.statement("vertex A~ A P = 0.2 * i * gamma(3); vertex b~ b P = 0.2 * i * gamma(3);");
    draft.statement("vertex A~ b W = i * g_A * gamma(3) * PL + h.c.;");
    draft.unstable.push("A");
    vec!["b b~", "b b~ W W~"]
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Spin {
    Fermion,
    Vector,
    Scalar,
}

struct Draft {
    rng: Rng,
    text: String,
    /// The threshold, in GeV. Masses are given in this unit.
    scale: f64,
    particles: Vec<(&'static str, Spin, f64)>,
    /// Those whose couplings `g_…` are tuned to a random Γ/m.
    unstable: Vec<&'static str>,
    /// The partner of `A` at the threshold.
    second: &'static str,
}

impl Draft {
    fn new(seed: u64) -> Draft {
        let mut rng = Rng::with_seed(seed);
        let scale = log_uniform(&mut rng, 1.0, 1e4);
        let text = format!("let scale = {scale};\n");
        Draft { rng, text, scale, particles: Vec::new(), unstable: Vec::new(), second: "B" }
    }

    fn statement(&mut self, statement: &str) {
        writeln!(self.text, "{statement}").unwrap();
    }

    fn particle(&mut self, name: &'static str, spin: Spin, mass: f64) {
        let kind = ["fermion", "vector", "scalar"][spin as usize];
        self.statement(&format!("param m_{name} = {}; param width_{name} = 0;", mass * self.scale));
        self.statement(&format!("{kind} {name} {name}~ {{ mass: m_{name}, width: width_{name} }}"));
        self.particles.push((name, spin, mass));
    }

    fn find(&self, name: &str) -> (Spin, f64) {
        self.particles.iter().find(|own| own.0 == name).map(|own| (own.1, own.2)).unwrap()
    }

    fn any_spin(&mut self) -> Spin {
        self.rng.choice([Spin::Scalar, Spin::Fermion, Spin::Vector]).unwrap()
    }

    /// A spin that can meet these two in a vertex.
    fn third_spin(&mut self, first: Spin, second: Spin) -> Spin {
        match (first == Spin::Fermion) != (second == Spin::Fermion) {
            true => Spin::Fermion,
            false => self.rng.choice([Spin::Scalar, Spin::Vector]).unwrap(),
        }
    }

    fn vertex(&mut self, parent: &str, daughters: [&str; 2], coupling: &str) {
        let outgoing = daughters.map(|name| (self.find(name).0, format!("{name}~")));
        let mut legs = [&outgoing[..], &[(self.find(parent).0, parent.to_owned())]].concat();
        legs.sort_by_key(|leg| leg.0 as usize);
        let chiral = format!("(PL + {} * PR)", 2.0 * self.rng.f64() - 1.0);
        let rule = match [legs[0].0, legs[1].0, legs[2].0] {
            [Spin::Fermion, _, Spin::Scalar] => chiral,
            [Spin::Fermion, ..] => format!("gamma(3) * {chiral}"),
            [Spin::Scalar, ..] => "scale".to_owned(),
            [_, Spin::Scalar, _] => "(p(2, 1) - p(3, 1))".to_owned(),
            [.., Spin::Scalar] => "scale * metric(1, 2)".to_owned(),
            _ => "(metric(1, 2) * (p(1, 3) - p(2, 3)) + metric(2, 3) * (p(2, 1) - p(3, 1)) \
                  + metric(3, 1) * (p(3, 2) - p(1, 2)))"
                .to_owned(),
        };
        self.statement(&format!("vertex {} {} {} = i * {coupling} * {rule} + h.c.;", legs[0].1, legs[1].1, legs[2].1));
    }

    fn threshold_pair(&mut self) {
        let parent = self.any_spin();
        let first = self.any_spin();
        let second = self.third_spin(parent, first);
        let share = 0.3 + 0.4 * self.rng.f64();
        self.particle("P", parent, 1.0);
        self.particle("A", first, share);
        self.particle("B", second, 1.0 - share);
        self.vertex("P", ["A", "B"], "0.1");
    }

    /// To two new, stable particles.
    fn decay(&mut self, parent: &'static str, daughters: [&'static str; 2]) {
        let (spin, mass) = self.find(parent);
        let first = self.any_spin();
        let second = self.third_spin(spin, first);
        for (name, spin) in daughters.into_iter().zip([first, second]) {
            let is_massless = spin != Spin::Vector && self.rng.bool();
            let share = if is_massless { 0.0 } else { 0.1 + 0.2 * self.rng.f64() };
            self.particle(name, spin, share * mass);
        }
        self.statement(&format!("param g_{parent} = 1;"));
        self.vertex(parent, daughters, &format!("g_{parent}"));
        self.unstable.push(parent);
    }

    /// `P -> X c` and `X -> B d`, with either sign. The line is closed at the threshold, or open.
    fn second_path(&mut self) {
        let spin = self.third_spin(self.find("P").0, self.find("c").0);
        let lightest = self.find("B").1 + self.find("d").1;
        let mass = lightest * log_uniform(&mut self.rng, 1.1, 4.0);
        let coupling = log_uniform(&mut self.rng, 0.003, 0.3) * if self.rng.bool() { 1.0 } else { -1.0 };
        self.particle("X", spin, mass);
        self.vertex("P", ["X", "c"], &format!("({coupling})"));
        self.statement("param g_X = 1;");
        self.vertex("X", ["B", "d"], "g_X");
        self.unstable.push("X");
    }

    fn finish(mut self, final_states: Vec<&str>) -> Toy {
        let model = Model::parse(&self.text).unwrap_or_else(|error| panic!("{error}\n{}", self.text));
        let mut params = with(&model.params(), &[("m_P", self.scale)]);
        for name in &self.unstable {
            let pairs = model.table(name, &params, &TableOptions::default().two_body(true)).unwrap().width.value;
            let broad = self.rng.bool();
            let ratio =
                if broad { log_uniform(&mut self.rng, 5e-3, 0.05) } else { log_uniform(&mut self.rng, 1e-6, 5e-3) };
            let wanted = ratio * params.get(&format!("m_{name}")).unwrap();
            params.set(&format!("g_{name}"), (wanted / pairs).sqrt()).unwrap();
        }
        let params = with_own_widths(&model, params);
        let width = |name: &str| params.get(&format!("width_{name}")).unwrap();
        let summed_widths = width("A") + width(self.second);
        let widths = self.particles.iter().map(|own| width(own.0));
        let smallest_width = widths.filter(|width| *width > 0.0).fold(f64::INFINITY, f64::min);
        Toy {
            text: self.text,
            model,
            params,
            threshold: self.scale,
            summed_widths,
            smallest_width,
            final_states: final_states.into_iter().map(str::to_owned).collect(),
        }
    }
}
