//! The wave functions of the legs of a step.

use cascade_runtime::kernel::Function;

use crate::algebra::{Bases, Kind, State};
use crate::expression::{Complex, Graph, Value};
use crate::model::Spin;
use crate::propagators::{Momentum, Wave};
use crate::traces::Leg;

/// Keeps a massless particle at rest from dividing. Kernels meet one in the lanes where their channel is closed.
const TINY: f64 = 1e-150;

/// How the axes of a leg's spin states follow from those of the parent's rest frame.
#[derive(Clone, Copy)]
pub(super) enum Axes {
    /// By a boost. A massless particle has no rest frame, and takes turned ones.
    Boosted,
    /// By the shortest turn of z into its direction, and a boost. Its J_z is then its helicity.
    Turned,
    /// By a boost along +z, or with −1 against it.
    Along(i8),
}

#[derive(Clone, Copy)]
pub(super) struct Motion {
    pub momentum: Momentum,
    pub axes: Axes,
}

impl Motion {
    pub fn at_rest(mass: Value) -> Motion {
        Motion { momentum: [mass, Value::ZERO, Value::ZERO, Value::ZERO], axes: Axes::Boosted }
    }

    /// Along its own z axis.
    fn direction(self) -> i8 {
        if let Axes::Along(direction) = self.axes { direction } else { 1 }
    }

    /// The size of the momentum, and the lightlike unit vector of its z axis. None if no turn is needed.
    fn axis(self, mass: Value, graph: &mut Graph) -> Option<(Value, Momentum)> {
        let [_, x, y, z] = self.momentum;
        match self.axes {
            Axes::Along(direction) => {
                Some((z.scaled(direction.into()), [Value::ONE, Value::ZERO, Value::ZERO, Value::ONE]))
            }
            Axes::Turned if !mass.is_zero() => {
                let squares = [x, y, z].map(|own| graph.mul(own, own));
                let square = graph.sum(squares);
                let size = graph.sqrt(square);
                let [x, y, z] = [x, y, z].map(|own| graph.div(own, size));
                Some((size, [Value::ONE, x, y, z]))
            }
            _ => None,
        }
    }
}

/// A complete set of states.
pub(super) fn on_shell(spin: Spin, mass: Value, motion: Motion, incoming: bool, graph: &mut Graph) -> Vec<Wave> {
    match spin {
        Spin::Scalar => vec![vec![Complex::ONE]],
        Spin::Vector => polarisations(mass, motion, graph),
        Spin::Fermion => {
            // v = γ5 u, and a negative mass exchanges the two.
            let negative = graph.apply(Function::Negative, mass);
            let sign =
                Complex::from(graph.add(Value::ONE, negative.scaled(-2.0)).scaled(if incoming { 1.0 } else { -1.0 }));
            spinors(mass, motion, graph).map(|[a, b, c, d]| vec![a.mul(sign, graph), b.mul(sign, graph), c, d]).into()
        }
        Spin::Rarita | Spin::Tensor => {
            let vectors = [Vec::new()].into_iter().chain(polarisations(mass, motion, graph)).collect();
            let spinors = on_shell(Spin::Fermion, mass, motion, incoming, graph);
            let bases = Bases { vectors, spinors, one: Complex::ONE, zero: Complex::ZERO };
            let states = spin.kinds()[0].states().into_iter().take(if mass.is_zero() { 2 } else { spin.states() });
            states.map(|state| normalised(spin, &state, &bases, graph)).collect()
        }
    }
}

/// The states of an on-shell daughter.
pub(super) fn outgoing(leg: &Leg, motion: Motion, graph: &mut Graph) -> Vec<Wave> {
    let all = on_shell(leg.spin, leg.mass, motion, false, graph);
    polarised(leg, leg.spin.states(), all, motion, graph)
}

/// What a daughter's polarisation keeps of the first `waves` of a multiplet with `size` states.
pub(super) fn polarised(leg: &Leg, size: usize, waves: Vec<Wave>, motion: Motion, graph: &mut Graph) -> Vec<Wave> {
    let Some(polarisation) = leg.polarisation else { return waves };
    let projector = polarisation.projector(leg.spin, size, motion.direction());
    let projected = |state: usize| {
        let shares = projector.iter().map(|row| Complex::number(row[state].0, row[state].1));
        combination(leg.spin, shares.zip(&waves), graph)
    };
    (0..waves.len()).map(projected).collect()
}

/// The sum of some waves with these coefficients.
pub(super) fn combination<'w>(spin: Spin, terms: impl Iterator<Item = (Complex, &'w Wave)>, graph: &mut Graph) -> Wave {
    terms.fold(vec![Complex::ZERO; spin.components()], |sum, (coefficient, wave)| {
        sum.into_iter().zip(wave).map(|(sum, entry)| entry.mul_add(coefficient, sum, graph)).collect()
    })
}

/// The states of each kind of a line with this invariant mass, in the order of [`Spin::kinds`].
pub(super) fn multiplets(spin: Spin, mass: Value, motion: Motion, incoming: bool, graph: &mut Graph) -> Vec<Vec<Wave>> {
    let along = motion.momentum.map(|own| if own == mass { Value::ONE } else { graph.div(own, mass) }.into()).into();
    let vectors = [along].into_iter().chain(polarisations(mass, motion, graph)).collect();
    // u and −γ5 u come in; v = γ5 u and γ5 v go out.
    let signs = if incoming { [[1.0, 1.0], [1.0, -1.0]] } else { [[-1.0, 1.0], [1.0, 1.0]] };
    let plain = spinors(mass, motion, graph);
    let signed = |halves: [f64; 2]| plain.map(|own| (0..4).map(|place| own[place].scaled(halves[place / 2])).collect());
    let bases = Bases { vectors, spinors: signs.map(signed).concat(), one: Complex::ONE, zero: Complex::ZERO };
    let of_kind = |kind: &Kind| kind.states().iter().map(|state| normalised(spin, state, &bases, graph)).collect();
    spin.kinds().iter().map(of_kind).collect()
}

fn normalised(spin: Spin, state: &State, bases: &Bases<Complex>, graph: &mut Graph) -> Wave {
    let wave = bases.wave(spin, state, |sum, factor, [a, b]| {
        let product = a.mul(*b, graph).mul(factor.into(), graph);
        sum.add(product, graph)
    });
    wave.into_iter().map(|entry| entry.scaled((state.norm as f64).sqrt().recip())).collect()
}

/// E + p_z of a massless particle, without a cancellation.
fn light_cone([energy, x, y, z]: Momentum, graph: &mut Graph) -> Value {
    let (size, across) = (graph.abs(z), Complex { re: x, im: y }.norm(graph));
    let (sum, forward) = (graph.add(energy, size), graph.add(z, size));
    let backward = graph.div(across, sum);
    graph.add(backward, forward)
}

/// Spin up and spin down.
fn spinors(mass: Value, motion: Motion, graph: &mut Graph) -> [[Complex; 4]; 2] {
    let Some((size, axis)) = motion.axis(mass, graph) else { return boosted_spinors(mass, motion.momentum, graph) };
    // √(E + p), and √(E − p) without its cancellation.
    let sum = graph.add(motion.momentum[0], size);
    let large = graph.sqrt(sum);
    let (floored, mass) = (graph.add(large, Value::number(TINY)), graph.abs(mass));
    let small = graph.div(mass, floored);
    let [left, right] = if motion.direction() > 0 { [small, large] } else { [large, small] };
    let [[_, _, up @ ..], [down @ .., _, _]] = boosted_spinors(Value::ZERO, axis.map(|own| own.scaled(0.5)), graph);
    [(up, [left, right]), (down, [right, left])]
        .map(|(spin, halves)| std::array::from_fn(|own| spin[own % 2].mul(halves[own / 2].into(), graph)))
}

fn boosted_spinors(mass: Value, momentum: Momentum, graph: &mut Graph) -> [[Complex; 4]; 2] {
    let [energy, x, y, z] = momentum;
    if mass.is_zero() {
        let plus = light_cone(momentum, graph);
        let root = graph.sqrt(plus);
        let across = Complex { re: x, im: y }.mul(graph.recip(root).into(), graph);
        return [
            [Complex::ZERO, Complex::ZERO, root.into(), across],
            [across.conj().scaled(-1.0), root.into(), Complex::ZERO, Complex::ZERO],
        ];
    }
    // ((E + m ∓ p·σ) ξ) / √(2 (E + m)).
    let size = graph.abs(mass);
    let sum = graph.add(energy, size);
    let root = graph.sqrt(sum).scaled(std::f64::consts::SQRT_2);
    let (along, across) = (graph.div(z, root), Complex { re: x, im: y }.mul(graph.recip(root).into(), graph));
    let (less, more) = (graph.sub(root.scaled(0.5), along).into(), graph.add(root.scaled(0.5), along).into());
    [[less, across.scaled(-1.0), more, across], [across.conj().scaled(-1.0), more, across.conj(), less]]
}

/// Along x, y and, with a mass, z.
fn polarisations(mass: Value, motion: Motion, graph: &mut Graph) -> Vec<Wave> {
    let Some((size, axis)) = motion.axis(mass, graph) else {
        return boosted_polarisations(mass, motion.momentum, graph);
    };
    let mut states = boosted_polarisations(Value::ZERO, axis, graph);
    if !mass.is_zero() {
        let mass = graph.abs(mass);
        let [speed, gamma] =
            [size.scaled(motion.direction().into()), motion.momentum[0]].map(|own| graph.div(own, mass));
        states.push((0..4).map(|mu| if mu == 0 { speed } else { graph.mul(gamma, axis[mu]) }.into()).collect());
    }
    states
}

fn boosted_polarisations(mass: Value, momentum: Momentum, graph: &mut Graph) -> Vec<Wave> {
    let (energy, size) = (momentum[0], graph.abs(mass));
    let (first, second) = if mass.is_zero() {
        (energy.scaled(-1.0), light_cone(momentum, graph))
    } else {
        (size, graph.add(energy, size))
    };
    let state = |axis: usize| {
        let lead = graph.div(momentum[axis], first);
        let slope = graph.div(lead, second);
        [0, 1, 2, 3]
            .map(|mu| {
                Complex::from(match mu {
                    0 if mass.is_zero() => Value::ZERO,
                    3 if mass.is_zero() => lead,
                    0 => lead,
                    _ => {
                        let boost = graph.mul(slope, momentum[mu]);
                        graph.add(boost, if mu == axis { Value::ONE } else { Value::ZERO })
                    }
                })
            })
            .into()
    };
    (1..if mass.is_zero() { 3 } else { 4 }).map(state).collect()
}
