//! The amplitudes of one vertex, in the parent's rest frame and with the first daughter along +z.

use super::colours::ColourBasis;
use super::waves::{self, Axes, Motion};
use super::{Amplitudes, components, contract, off_shell};
use crate::algebra::Kind;
use crate::expression::{Complex, Graph, Value};
use crate::kinematics::{Attached, Invariants};
use crate::parameters::Parameters;
use crate::propagators::{Propagator, Wave};
use crate::traces::{Basis, Form, Leg, Rule, Stored};

/// One of a leg's multiplets.
#[derive(Clone, Copy)]
pub(crate) struct Multiplet {
    pub kind: Kind,
    pub size: usize,
    /// Which of its line's densities is its own.
    pub component: usize,
}

/// Those that a leg's amplitudes tell apart. A density of rank one needs only the first.
pub(crate) fn multiplets(leg: &Leg) -> Vec<Multiplet> {
    let Some((_, stored)) = &leg.off_shell else {
        let size = if leg.mass.is_zero() { leg.spin.states().min(2) } else { leg.spin.states() };
        return vec![Multiplet { kind: leg.spin.kinds()[0], size, component: 0 }];
    };
    let square = |own: &Stored| match own.form {
        Form::SINGLE => Some(Multiplet { kind: Kind::Single, size: leg.spin.states(), component: own.component }),
        Form::Square(kind) => Some(Multiplet { kind, size: kind.size(), component: own.component }),
        _ => None,
    };
    stored.iter().filter_map(square).take(if Stored::are_shared(stored) { 1 } else { usize::MAX }).collect()
}

/// The amplitudes between the states of the legs' [`multiplets`], numbered as those of a step.
pub(crate) struct Pair {
    pub amplitudes: Amplitudes,
    pub colours: usize,
    /// The size of a daughter's momentum.
    pub momentum: Value,
}

impl Pair {
    /// `legs` and `masses` start with the parent. `gap` is its mass less the daughters', and not negative.
    pub fn new(
        rule: &Rule,
        legs: [&Leg; 3],
        (masses, gap): ([Value; 3], Value),
        parameters: &mut Parameters<'_>,
    ) -> Result<Pair, String> {
        let invariants =
            |_: &mut Graph| Invariants { parent: masses[0], daughters: masses[1..].into(), pairs: Vec::new() };
        let motions = motions(masses, gap, &mut parameters.graph);
        let mut all_waves = vec![parent(legs[0], motions[0], &mut parameters.graph)];
        for place in [1, 2] {
            let of_line = |_| Propagator::new(legs[place].particle, place as u8, invariants, parameters);
            let propagator = legs[place].off_shell.as_ref().map(of_line).transpose()?;
            all_waves.push(daughter(legs[place], masses[place], propagator, motions[place], &mut parameters.graph));
        }
        let couplings = rule.couplings(&Attached::at_pair(legs.map(|leg| leg.particle)), invariants, parameters)?;

        let (mut stride, mut numbered) = (1, Vec::new());
        for place in [1, 2, 0] {
            let own = std::mem::take(&mut all_waves[place]);
            let count = own.len();
            numbered.push((place, (0..).step_by(stride).zip(own).collect::<Vec<_>>()));
            stride *= count;
        }
        let numbered: Vec<(usize, &[(usize, Wave)])> = numbered.iter().map(|(leg, own)| (*leg, &own[..])).collect();
        let incoming =
            [0, 1, 2].map(|leg| motions[leg].momentum.map(|own| own.scaled(if leg == 0 { 1.0 } else { -1.0 })));

        let (graph, mut basis, mut amplitudes) = (&mut parameters.graph, ColourBasis::default(), Amplitudes::new());
        for (index, colour) in rule.colours.iter().enumerate() {
            let mut found = Vec::new();
            contract(&components(rule, &couplings, index, &incoming, graph), &numbered, (0, 1), &mut found, graph);
            for (colour, (re, im)) in basis.coordinates(Some(colour.clone()))?.into_iter().enumerate() {
                for (state, wave) in &found {
                    let sum = amplitudes.entry(colour * stride + state).or_insert(Complex::ZERO);
                    *sum = wave[0].mul_add(Complex::number(re, im), *sum, graph);
                }
            }
        }
        amplitudes.retain(|_, amplitude| !amplitude.is_zero());
        Ok(Pair { amplitudes, colours: basis.size(), momentum: motions[1].momentum[3] })
    }
}

/// Those of the three legs, in forms that do not cancel.
fn motions([parent, first, second]: [Value; 3], gap: Value, graph: &mut Graph) -> [Motion; 3] {
    let daughters = graph.add(first, second);
    let all = graph.add(gap, daughters.scaled(2.0));
    let above_threshold = graph.mul(gap, all);
    let half_inverse = graph.recip(parent.scaled(2.0));
    let [a, b] = [first, second].map(|mass| graph.add(gap, mass.scaled(2.0)));
    let below_pseudothreshold = graph.mul(a, b);
    let kallen = graph.mul(above_threshold, below_pseudothreshold);
    let root = if first.is_zero() || second.is_zero() { above_threshold } else { graph.sqrt(kallen) };
    let size = graph.mul(root, half_inverse);
    let mut flying = |mass: Value, direction: i8| {
        let at_threshold = graph.mul(mass.scaled(2.0), daughters);
        let numerator = graph.add(above_threshold, at_threshold);
        let momentum = [graph.mul(numerator, half_inverse), Value::ZERO, Value::ZERO, size.scaled(direction.into())];
        Motion { momentum, axes: Axes::Along(direction) }
    };
    [Motion::at_rest(parent), flying(first, 1), flying(second, -1)]
}

fn parent(leg: &Leg, motion: Motion, graph: &mut Graph) -> Vec<Wave> {
    let mass = motion.momentum[0];
    let Some((basis, _)) = &leg.off_shell else { return waves::on_shell(leg.spin, leg.mass, motion, true, graph) };
    let all = waves::multiplets(leg.spin, mass, motion, true, graph);
    if let Basis::Chiral(chirality) = basis {
        // Such a line has its numerator at this end: its own chirality goes with √q², and the other with its mass.
        let halves = if *chirality > 0 { [mass, leg.mass] } else { [leg.mass, mass] };
        let mut weighted = |wave: &Wave| (0..4).map(|own| wave[own].mul(halves[own / 2].into(), graph)).collect();
        return all[0].iter().map(&mut weighted).collect();
    }
    let place = |own: Multiplet| leg.spin.kinds().iter().position(|kind| *kind == own.kind).unwrap_or(0);
    multiplets(leg).into_iter().flat_map(|own| all[place(own)].clone()).collect()
}

/// An off-shell one has a `propagator`.
fn daughter(leg: &Leg, mass: Value, propagator: Option<Propagator>, motion: Motion, graph: &mut Graph) -> Vec<Wave> {
    match leg.off_shell.as_ref().zip(propagator) {
        None => waves::outgoing(leg, motion, graph),
        Some(((Basis::Chiral(_), _), _)) => waves::multiplets(leg.spin, mass, motion, false, graph).swap_remove(0),
        Some(((Basis::Full, stored), propagator)) => {
            let squares = multiplets(leg);
            let unit = |component| Value::number(squares.iter().any(|own| own.component == component).into());
            let root = off_shell::root(leg.spin, stored, unit, Value::ZERO, graph);
            off_shell::daughter(leg, mass, &root, &propagator, motion, graph)
        }
    }
}
