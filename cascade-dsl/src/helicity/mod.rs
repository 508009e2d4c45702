//! The helicity amplitudes of a step's diagrams, as expressions in the daughters' momenta, without their denominators.
//!
//! Currents are built from the leaves up with the same vertex components as the traces use. Subdiagrams that several
//! diagrams share, and helicities that vanish, fall out of the expression graph by themselves.

mod colours;
mod off_shell;
mod pair;
pub(crate) mod polarised;
mod waves;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use cascade_runtime::kernel::{column, leg};

pub(crate) use pair::{Pair, multiplets};

use crate::algebra::colour::Colour;
use crate::algebra::lorentz::metric;
use crate::algebra::parity;
use crate::diagrams::Subtree;
use crate::expression::{Complex, Graph, Value};
use crate::kinematics::{self, Invariants};
use crate::parameters::Parameters;
use crate::propagators::{Momentum, Propagator, Wave};
use crate::traces::{Leg, Rule, Tracer};
use colours::ColourBasis;
use waves::{Axes, Motion};

/// A line with one colour tensor: a wave function for each combination of the helicities below it.
#[derive(Clone)]
struct Flow {
    colour: Option<Colour>,
    waves: Vec<(usize, Wave)>,
}

/// A diagram's amplitude for each state in which it does not vanish.
pub(crate) type Amplitudes = BTreeMap<usize, Complex>;

pub(crate) struct Helicity<'a, 'm> {
    parameters: &'a mut Parameters<'m>,
    tracer: &'a mut Tracer,
    /// The daughters' momenta and wave functions; the parent's come last.
    momenta: Vec<Momentum>,
    external: Vec<Vec<(usize, Wave)>>,
    /// Their invariant masses, in the same order.
    masses: Vec<Value>,
    helicities: usize,
    currents: HashMap<Arc<Subtree>, Rc<Vec<Flow>>>,
    colours: ColourBasis,
}

/// The label of a line's colour index.
fn label(line: &Subtree) -> i32 {
    100 + i32::from(line.daughters)
}

impl<'a, 'm> Helicity<'a, 'm> {
    pub fn new(
        parent: &Leg,
        daughters: &[Leg],
        parameters: &'a mut Parameters<'m>,
        tracer: &'a mut Tracer,
    ) -> Result<Self, String> {
        let mass = |(place, own): (usize, &Leg)| match &own.off_shell {
            None => parameters.graph.abs(own.mass),
            Some(_) => {
                parameters.graph.fixed(if place < daughters.len() { leg::mass(place) } else { leg::PARENT_MASS })
            }
        };
        let masses = daughters.iter().chain([parent]).enumerate().map(mass).collect();
        let mut helicity = Helicity {
            parameters,
            tracer,
            momenta: Vec::new(),
            external: Vec::new(),
            masses,
            helicities: 1,
            currents: HashMap::new(),
            colours: ColourBasis::default(),
        };
        for daughter in daughters {
            helicity.add_daughter(daughter, daughters.len())?;
        }
        let mass = helicity.masses[daughters.len()];
        let (graph, motion) = (&mut helicity.parameters.graph, Motion::at_rest(mass));
        let waves = match parent.off_shell {
            None => waves::on_shell(parent.spin, parent.mass, motion, true, graph),
            Some(_) => off_shell::parent(parent.spin, mass, graph),
        };
        helicity.add_leg(motion.momentum, waves);
        Ok(helicity)
    }

    /// The next of `count` daughters.
    fn add_daughter(&mut self, daughter: &Leg, count: usize) -> Result<(), String> {
        let place = self.momenta.len();
        // Three daughters lie in the plane y = 0.
        let component = |mu| {
            if mu != 2 || count > 3 { self.parameters.graph.load(column::momentum(place, mu)) } else { Value::ZERO }
        };
        let momentum = [0, 1, 2, 3].map(component);
        let motion =
            Motion { momentum, axes: if daughter.polarisation.is_some() { Axes::Turned } else { Axes::Boosted } };
        let waves = match &daughter.off_shell {
            None => {
                let correction = self.tracer.on_final(daughter.particle, self.parameters).into();
                let graph = &mut self.parameters.graph;
                let waves = waves::outgoing(daughter, motion, graph).into_iter();
                waves.map(|wave| wave.into_iter().map(|entry| entry.mul(correction, graph)).collect()).collect()
            }
            Some((_, stored)) => {
                let invariants = |graph: &mut Graph| invariants(&self.masses, &[], graph);
                let propagator = Propagator::new(daughter.particle, 1 << place, invariants, self.parameters)?;
                let graph = &mut self.parameters.graph;
                let root = off_shell::root_in_step(daughter.spin, stored, place, graph);
                off_shell::daughter(daughter, self.masses[place], &root, &propagator, motion, graph)
            }
        };
        self.add_leg(momentum, waves);
        Ok(())
    }

    fn add_leg(&mut self, momentum: Momentum, waves: Vec<Wave>) {
        let (stride, count) = (self.helicities, waves.len());
        self.external.push(waves.into_iter().enumerate().map(|(state, wave)| (state * stride, wave)).collect());
        self.helicities *= count;
        self.momenta.push(momentum);
    }

    /// The states that the amplitudes so far are numbered within.
    pub fn states(&self) -> usize {
        self.helicities * self.colours()
    }

    /// The orthonormal colour states among them.
    pub fn colours(&self) -> usize {
        self.colours.size()
    }

    pub fn amplitudes(&mut self, diagram: &Subtree) -> Result<Amplitudes, String> {
        cascade_runtime::check_interrupt();
        let sign = parity(&self.fermions(diagram)) as f64;
        let mut amplitudes = Amplitudes::new();
        for flow in self.vertex(diagram, true)? {
            for (basis, (re, im)) in self.colours.coordinates(flow.colour)?.into_iter().enumerate() {
                for (helicity, wave) in &flow.waves {
                    let (graph, sum) = (
                        &mut self.parameters.graph,
                        amplitudes.entry(basis * self.helicities + helicity).or_insert(Complex::ZERO),
                    );
                    *sum = sum.add(wave[0].mul(Complex::number(sign * re, sign * im), graph), graph);
                }
            }
        }
        amplitudes.retain(|_, amplitude| !amplitude.is_zero());
        Ok(amplitudes)
    }

    /// The final fermions, in the order in which their fields stand.
    fn fermions(&self, line: &Subtree) -> Vec<u8> {
        match line.children.is_empty() {
            true => self.parameters.model.particles[line.particle]
                .spin
                .is_fermionic()
                .then_some(line.daughters)
                .into_iter()
                .collect(),
            false => line.children.iter().flat_map(|child| self.fermions(child)).collect(),
        }
    }

    /// The momentum that flows along a line, away from the parent.
    fn momentum(&mut self, line: &Subtree) -> Momentum {
        let count = self.momenta.len() - 1;
        if line.daughters.count_ones() as usize == count {
            return self.momenta[count];
        }
        [0, 1, 2, 3].map(|mu| {
            self.parameters
                .graph
                .sum((0..count).filter(|place| line.daughters >> place & 1 == 1).map(|place| self.momenta[place][mu]))
        })
    }

    /// What a line brings to the vertex that it starts from.
    fn current(&mut self, line: &Arc<Subtree>) -> Result<Rc<Vec<Flow>>, String> {
        if line.children.is_empty() {
            return Ok(Rc::new(vec![Flow {
                colour: None,
                waves: self.external[line.daughters.ilog2() as usize].clone(),
            }]));
        }
        if !self.currents.contains_key(line) {
            let (mut flows, momentum) = (self.vertex(line, false)?, self.momentum(line));
            let invariants = |graph: &mut Graph| invariants(&self.masses, &self.momenta, graph);
            let propagator = Propagator::new(line.particle, line.daughters, invariants, self.parameters)?;
            for (_, wave) in flows.iter_mut().flat_map(|flow| &mut flow.waves) {
                *wave = propagator.apply(momentum, wave, &mut self.parameters.graph);
            }
            self.currents.insert(Arc::clone(line), Rc::new(flows));
        }
        Ok(Rc::clone(&self.currents[line]))
    }

    /// The vertex that a line ends in, contracted with its children, and with the parent if `closed`.
    fn vertex(&mut self, line: &Subtree, closed: bool) -> Result<Vec<Flow>, String> {
        let rule = self.tracer.rule(&line.legs(self.parameters.model), self.parameters)?;
        let mut incoming = vec![self.momentum(line)];
        let mut choices: Vec<Vec<Flow>> = vec![Vec::new()];
        for child in &line.children {
            incoming.push(self.momentum(child).map(|component| component.scaled(-1.0)));
            let flows = self.current(child)?;
            choices = choices
                .iter()
                .flat_map(|earlier| flows.iter().map(|flow| [&earlier[..], std::slice::from_ref(flow)].concat()))
                .collect();
        }
        let labels: Vec<i32> =
            [line].into_iter().chain(line.children.iter().map(|child| &**child)).map(label).collect();
        let invariants = |graph: &mut Graph| invariants(&self.masses, &self.momenta, graph);
        let couplings = rule.couplings(&line.attached(), invariants, self.parameters)?;
        let open = if closed { 1 } else { rule.spins[0].components() };
        let mut flows = Vec::new();
        for (index, tensor) in rule.colours.iter().enumerate() {
            let components = components(&rule, &couplings, index, &incoming, &mut self.parameters.graph);
            for children in &choices {
                let mut colour = Colour {
                    labels: tensor.labels.iter().map(|leg| labels[*leg as usize - 1]).collect(),
                    entries: tensor.entries.clone(),
                };
                for below in children.iter().filter_map(|child| child.colour.as_ref()) {
                    colour = colour.contract(below)?;
                }
                let mut legs: Vec<(usize, &[(usize, Wave)])> =
                    (1..).zip(children.iter().map(|child| &child.waves[..])).collect();
                legs.extend(self.external.last().filter(|_| closed).map(|parent| (0, &parent[..])));
                // The leg with the most helicities goes last, when the least is left to multiply. But towards an open
                // fermion a vector goes first, since its slash has half as many entries as a spinor's current.
                legs.sort_by_key(|(leg, waves)| {
                    let fermion = rule.spins[*leg].is_fermionic();
                    (fermion && !closed, waves.len(), fermion)
                });
                let mut waves = Vec::new();
                contract(&components, &legs, (0, open), &mut waves, &mut self.parameters.graph);
                flows.extend(
                    (!waves.is_empty() && !colour.entries.is_empty()).then_some(Flow { colour: Some(colour), waves }),
                );
            }
        }
        Ok(flows)
    }
}

/// The masses of a step, with those of all pairs of the daughters whose `momenta` are given. Both lists end with the parent.
fn invariants(masses: &[Value], momenta: &[Momentum], graph: &mut Graph) -> Invariants {
    let square = |[a, b]: [usize; 2]| {
        let products = (0..4).map(|mu| graph.mul(momenta[a][mu], momenta[b][mu]).scaled(2.0 * metric(mu as u8) as f64));
        let mut terms: Vec<Value> = products.collect();
        terms.extend([a, b].map(|own| graph.powi(masses[own], 2)));
        ([a, b], graph.sum(terms))
    };
    let pairs = kinematics::pairs(momenta.len().saturating_sub(1)).map(square).collect();
    let (daughters, parent) = masses.split_at(masses.len() - 1);
    Invariants { parent: parent[0], daughters: daughters.to_vec(), pairs }
}

/// A vertex's entries, by the component of each leg, in [`BITS`] each.
type Entries = BTreeMap<u32, Complex>;
const BITS: usize = 4;
const COMPONENT: u32 = (1 << BITS) - 1;

fn add(entries: &mut Entries, place: u32, term: Complex, graph: &mut Graph) {
    if !term.is_zero() {
        entries.entry(place).and_modify(|sum| *sum = sum.add(term, graph)).or_insert(term);
    }
}

/// The entries of one colour structure, with couplings and momenta.
fn components(rule: &Rule, couplings: &[Complex], colour: usize, incoming: &[Momentum], graph: &mut Graph) -> Entries {
    let mut entries = Entries::new();
    for (part, coupling) in rule.parts.iter().zip(couplings).filter(|(part, _)| part.colour == colour) {
        let mut own = Entries::new();
        for (place, value) in &part.lorentz {
            let product = place
                .momenta
                .iter()
                .fold(Value::ONE, |product, (leg, mu)| graph.mul(product, incoming[*leg as usize][*mu as usize]));
            let packed = place.legs.iter().rev().fold(0, |packed, index| packed << BITS | u32::from(*index));
            add(&mut own, packed, Complex::from(*value).mul(product.into(), graph), graph);
        }
        own.into_iter().for_each(|(place, value)| add(&mut entries, place, value.mul(*coupling, graph), graph));
    }
    entries
}

/// Contracts the legs one at a time, for each helicity. What is left has the `open` components of leg 0, or one.
fn contract(
    entries: &Entries,
    legs: &[(usize, &[(usize, Wave)])],
    (helicity, open): (usize, usize),
    results: &mut Vec<(usize, Wave)>,
    graph: &mut Graph,
) {
    let Some(((leg, waves), rest)) = legs.split_first() else {
        let wave: Wave = (0..open as u32).map(|index| entries.get(&index).copied().unwrap_or(Complex::ZERO)).collect();
        return results.extend(wave.iter().any(|component| !component.is_zero()).then_some((helicity, wave)));
    };
    for (own, wave) in *waves {
        let mut smaller = Entries::new();
        for (place, value) in entries {
            let sum = smaller.entry(place & !(COMPONENT << (BITS * leg))).or_insert(Complex::ZERO);
            *sum = value.mul_add(wave[(place >> (BITS * leg) & COMPONENT) as usize], *sum, graph);
        }
        smaller.retain(|_, sum| !sum.is_zero());
        contract(&smaller, rest, (helicity + own, open), results, graph);
    }
}
