//! An event, and how it grows by one decay.

use std::sync::Arc;

use smallvec::SmallVec;

use super::colour::{Flow, Tags};
use crate::momentum::{self, Momentum};
use crate::plan::Plan;
use crate::random::Random;
use crate::spins::Spins;

/// One decay, down to its final particles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The parent comes first, and each other particle after its mother.
    pub particles: Vec<EventParticle>,
    /// 1, except where a rejection's bound was too low. It then makes up for that.
    pub weight: f64,
}

/// A particle of an [`Event`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EventParticle {
    /// As process text spells it.
    pub name: Arc<str>,
    /// Its number in the scheme of the Particle Data Group, if the model gives one.
    pub pdg: Option<i64>,
    /// Whether it does not decay.
    pub is_final: bool,
    /// Its mother's place in the event.
    pub mother: Option<usize>,
    /// E, p_x, p_y and p_z in GeV.
    pub momentum: [f64; 4],
    /// Its invariant mass.
    pub mass: f64,
    /// The tags of its colour line and of its anticolour line, as in a Les Houches file; 0 for none.
    pub colours: [i32; 2],
}

impl Event {
    /// The particles that do not decay.
    pub fn final_particles(&self) -> impl Iterator<Item = &EventParticle> {
        self.particles.iter().filter(|particle| particle.is_final)
    }
}

/// For each of a plan's names that is a particle's: that particle at rest, and its colour representation.
pub(super) struct Catalogue(Vec<Option<(EventParticle, i8)>>);

impl Catalogue {
    pub fn new(plan: &Plan, spins: &Spins) -> Catalogue {
        let mut all = vec![None; plan.names.len()];
        for own in spins.species.iter() {
            let name = Arc::from(&*plan.names[own.name]);
            let particle = EventParticle {
                name,
                pdg: own.pdg,
                is_final: true,
                mother: None,
                momentum: [0.0; 4],
                mass: 0.0,
                colours: [0; 2],
            };
            all[own.name] = Some((particle, own.colour));
        }
        Catalogue(all)
    }

    fn get(&self, name: usize) -> &(EventParticle, i8) {
        self.0[name].as_ref().expect("the compiler lists every particle")
    }

    pub fn particle(&self, name: usize, momentum: Momentum, mass: f64) -> EventParticle {
        EventParticle { momentum, mass, ..self.get(name).0.clone() }
    }

    pub fn all(&self) -> impl Iterator<Item = &EventParticle> {
        self.0.iter().flatten().map(|(particle, _)| particle)
    }
}

/// A daughter of a decay, or a line between the parent and some daughters.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub name: usize,
    /// A bit for each daughter that it is or leads to.
    pub bits: u8,
    pub mass: f64,
    /// A line far from its pole only carries the colour.
    pub is_listed: bool,
}

/// An event in the making.
pub(super) struct Record<'a> {
    catalogue: &'a Catalogue,
    pub particles: Vec<EventParticle>,
    flow: Flow,
}

/// One decay, while it is added.
struct Decay<'a> {
    products: &'a [Product],
    momenta: &'a [Momentum],
    /// The daughters' places in the event.
    places: [usize; 4],
}

impl<'a> Record<'a> {
    /// Enough for a chain to four final particles.
    const USUAL_LENGTH: usize = 7;

    pub fn new(catalogue: &'a Catalogue, name: usize, parent: &EventParticle) -> Self {
        let mut record = Record { catalogue, particles: Vec::with_capacity(Self::USUAL_LENGTH), flow: Flow::default() };
        record.particles.push(EventParticle { colours: record.flow.start(catalogue.get(name).1), ..parent.clone() });
        record
    }

    /// Adds the decay of the particle with this place and name. Returns the places of the daughters, which have `momenta`.
    pub fn add_decay(
        &mut self,
        (place, name): (usize, usize),
        products: &[Product],
        momenta: &[Momentum],
        random: &mut Random,
    ) -> [usize; 4] {
        let mut decay = Decay { products, momenta, places: [0; 4] };
        let colour = (self.catalogue.get(name).1, self.particles[place].colours);
        self.add_vertex(&mut decay, (place, (1 << momenta.len()) - 1), colour, random);
        decay.places
    }

    /// Adds what comes of the line that leads to the daughters in `bits`.
    fn add_vertex(
        &mut self,
        decay: &mut Decay<'_>,
        (mother, bits): (usize, u8),
        colour: (i8, Tags),
        random: &mut Random,
    ) {
        let is_inside = |own: u8, outer: u8| own != outer && own & outer == own;
        let below = decay.products.iter().filter(|own| is_inside(own.bits, bits));
        let is_next = |own: &&Product| !below.clone().any(|other| is_inside(own.bits, other.bits));
        let children: SmallVec<[&Product; 4]> = below.clone().filter(is_next).collect();
        let representations: SmallVec<[i8; 4]> = children.iter().map(|own| self.catalogue.get(own.name).1).collect();
        let tags = self.flow.split(colour, &representations, random);
        self.particles[mother].is_final = false;
        for ((child, representation), colours) in children.into_iter().zip(representations).zip(tags) {
            let place = if child.is_listed { self.particles.len() } else { mother };
            if child.is_listed {
                let members = decay.momenta.iter().enumerate().filter(|(daughter, _)| child.bits >> daughter & 1 == 1);
                let particle =
                    self.catalogue.particle(child.name, momentum::sum(members.map(|(_, own)| *own)), child.mass);
                self.particles.push(EventParticle { mother: Some(mother), colours, ..particle });
            }
            match child.bits.is_power_of_two() {
                true => decay.places[child.bits.ilog2() as usize] = place,
                false => self.add_vertex(decay, (place, child.bits), (representation, colours), random),
            }
        }
    }
}
