//! The rules of `docs/decay-tables.md`: from a parent at a parameter point to its channels, with nothing counted twice.
//!
//! Each rule holds with a weight that [`fade`]s in, so the total has no jump, and it has derivatives.

mod chains;
mod fade;
mod four_bodies;
pub mod hadrons;
mod integrals;
mod line_widths;
mod loops;
mod many_bodies;
mod parent;
mod sharing;
mod three_bodies;

use cascade_dsl::model::ParticleId;

use super::catalogue::State;
use super::number::{Amount, Number};
use super::point::Point;
use crate::error::Error;
use parent::{Parent, Purpose};
use sharing::Shares;
use three_bodies::Triple;

/// A channel on its way into a table.
pub struct Partial<T> {
    pub daughters: State,
    pub off_shell: bool,
    pub width: Amount<T>,
}

/// All that the rules find.
pub struct Decays<T> {
    pub partials: Vec<Partial<T>>,
    /// The final states that are left out, whole or in part, and why.
    pub omissions: Vec<(State, String)>,
    /// Lines whose widths shape a part of the total: the particle, its computed width, and that part.
    pub felt: Vec<(ParticleId, f64, f64)>,
}

impl<T: Number> Decays<T> {
    pub fn total(&self) -> Amount<T> {
        self.partials.iter().map(|partial| partial.width).sum()
    }
}

/// The open pairs, on shell.
pub fn two_body<T: Number>(point: &Point<T>, parent: ParticleId) -> Result<Decays<T>, Error> {
    let mut decays = pairs_of_vertices(point, parent)?;
    loops::add(point, parent, &mut decays)?;
    Ok(decays)
}

fn pairs_of_vertices<T: Number>(point: &Point<T>, parent: ParticleId) -> Result<Decays<T>, Error> {
    let mut decays = Decays { partials: Vec::new(), omissions: Vec::new(), felt: Vec::new() };
    for vertex in point.vertices().of(parent).filter(|vertex| point.vertices()[*vertex].is_pair()) {
        let daughters = point.vertices()[vertex].daughters.clone();
        match point.on_shell(vertex) {
            Ok(width) => decays.partials.push(Partial { daughters, off_shell: false, width }),
            Err(failure) => {
                let why = failure.into_omission(|| point.catalogue.text(parent, &daughters))?;
                decays.omissions.push((daughters, why));
            }
        }
    }
    decays.partials.retain(|partial| partial.width.size() > 0.0);
    Ok(decays)
}

/// All decays. `total_width` gives [`line_width`] for any particle.
pub fn all<T: Number>(
    point: &Point<T>,
    id: ParticleId,
    total_width: &dyn Fn(ParticleId) -> T,
) -> Result<Decays<T>, Error> {
    let omissions = pairs_of_vertices(point, id)?.omissions;
    let mut parent = Parent::new(point, id, Purpose::Table(total_width));
    let mut three = UpToThreeBodies::new(&parent)?;
    let in_triples: Vec<T> = (0..parent.pairs.len()).map(|place| three.held_by(&parent, place)).collect();
    let first_total = three.total(&parent);
    let doubted = four_bodies::doubt_about(&parent, &in_triples, first_total);
    if chains::promote(&mut parent, first_total, &in_triples, doubted) {
        three = UpToThreeBodies::new(&parent)?;
    }
    let total = three.total(&parent);
    let quadruples = four_bodies::all(&parent, &three.chain_widths(), &mut three.triples, total)?;

    let states = three.triples.iter().map(|own| (&own.state.daughters, &own.shares));
    let states = states.chain(quadruples.iter().map(|own| (&own.state.daughters, &own.shares)));
    let mut decays = collect(&parent, &three.chains, states);
    decays.omissions.splice(..0, omissions);
    decays.omissions.extend(many_bodies::omissions(&parent, decays.total().value));
    loops::add(point, id, &mut decays)?;
    Ok(decays)
}

/// The width of a particle as a line in another one's table: its decays to up to three bodies.
pub fn line_width<T: Number>(point: &Point<T>, id: ParticleId) -> T {
    if !point.can_decay(id) || !point.model().resonates(id) {
        return T::zero();
    }
    let parent = Parent::new(point, id, Purpose::LineWidth);
    // What fails here fails again in the final states that need it, which then say so.
    UpToThreeBodies::new(&parent).map_or_else(|_| point.pair_total(id), |three| three.total(&parent))
}

struct UpToThreeBodies<T> {
    /// For each pair.
    chains: Vec<Result<Amount<T>, String>>,
    triples: Vec<Triple<T>>,
}

impl<T: Number> UpToThreeBodies<T> {
    fn new(parent: &Parent<'_, T>) -> Result<Self, Error> {
        let mut three = UpToThreeBodies { chains: chains::all(parent)?, triples: Vec::new() };
        let on_shell = parent.pairs.iter().map(|pair| pair.on_shell.value);
        let leading = T::total(on_shell.zip(three.chain_widths()).map(|(on_shell, chain)| on_shell.max(chain)));
        three.triples = three_bodies::all(parent, leading)?;
        Ok(three)
    }

    fn chain_widths(&self) -> Vec<T> {
        self.chains.iter().map(|chain| chain.as_ref().map_or(T::zero(), |width| width.value)).collect()
    }

    fn total(&self, parent: &Parent<'_, T>) -> T {
        let on_shell = parent.pairs.iter().map(|pair| pair.on_shell.value * pair.far_above);
        let triples = self.triples.iter().map(|triple| triple.shares.total().value);
        T::total(on_shell.chain(self.chain_widths()).chain(triples))
    }

    /// What the three-body states hold that a pair of unstable daughters leads to, if that is no chain yet.
    fn held_by(&self, parent: &Parent<'_, T>, place: usize) -> T {
        let pair = &parent.pairs[place];
        let reached = self.triples.iter().take_while(|_| pair.both_unstable() && pair.near.value() < 1.0);
        let reached =
            reached.filter(|triple| triple.state.diagrams.iter().any(|own| parent.first_pair(own) == Some(place)));
        T::total(reached.map(|triple| triple.shares.capped.value))
    }
}

/// Adds up each channel.
fn collect<'a, T: Number>(
    parent: &Parent<'_, T>,
    chains: &[Result<Amount<T>, String>],
    states: impl Iterator<Item = (&'a State, &'a Shares<T>)>,
) -> Decays<T> {
    let mut decays = Decays { partials: Vec::new(), omissions: Vec::new(), felt: Vec::new() };
    let felt = |line: ParticleId, part: Amount<T>| (line, parent.computed_width(line).value(), part.size());
    for (pair, chain) in parent.pairs.iter().zip(chains) {
        let daughters = State::from_slice(&pair.daughters);
        let mut width = pair.on_shell.times(pair.far_above);
        match chain {
            Ok(chain) => {
                width += *chain;
                decays.felt.extend(pair.daughters.map(|line| felt(line, *chain)));
            }
            Err(why) => decays.omissions.push((daughters.clone(), why.clone())),
        }
        decays.partials.push(Partial { daughters, off_shell: pair.far_above.value() < 1.0, width });
    }
    for (daughters, shares) in states {
        shares.pairs.iter().for_each(|(place, share)| decays.partials[*place].width += *share);
        decays.partials.push(Partial { daughters: daughters.clone(), off_shell: false, width: shares.channel });
        decays.omissions.extend(shares.omissions.first().map(|why| (daughters.clone(), why.clone())));
        let lines: std::collections::BTreeSet<_> = shares.felt.iter().collect();
        decays.felt.extend(lines.into_iter().map(|line| felt(*line, shares.total())));
    }
    decays.partials.retain(|partial| partial.width.size() > 0.0);
    decays
}
