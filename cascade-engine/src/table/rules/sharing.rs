//! What a final state of three or four particles adds to the total, and to which channels.
//!
//! 1. Its diagrams that no channel of fewer daughters covers are summed, with their interference.
//! 2. That sum is capped by the width from all diagrams, less what those channels count. Alone, some diagrams can be far
//!    larger than all together, because in unitary gauge they cancel others.
//! 3. Pairs near their thresholds take their own diagrams and the interference with the rest. The rest is a channel.

use cascade_dsl::model::ParticleId;
use cascade_runtime::Error as RuntimeError;
use smallvec::SmallVec;

use super::fade::Fade;
use super::integrals::Integrals;
use super::line_widths::LineWidths;
use super::parent::Parent;
use crate::error::Error;
use crate::table::catalogue::{Diagram, PARENT, State};
use crate::table::estimate;
use crate::table::number::{Amount, Number};
use crate::table::point::Failure;

/// Against the leading channels, the estimated interference from which covered diagrams cap a pair of two unstable
/// daughters.
const MAY_CANCEL: Fade = Fade { from: 2e-3, to: 6e-3 };

/// What becomes of a diagram. A pair is given by its place among the parent's.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It is the further decay of this pair, which is on shell.
    OnShell(usize),
    /// It is radiation, or the further decay of another channel.
    Covered,
    /// It belongs to this pair, which is off shell.
    Pair(usize),
    /// The same, but its square is part of that pair's chain of two off-shell lines already.
    Chain(usize),
    /// It belongs to the final state's own channel.
    Channel,
}

impl Role {
    fn counts(self) -> bool {
        !matches!(self, Role::OnShell(_) | Role::Covered)
    }

    fn pair(self) -> Option<usize> {
        if let Role::Pair(place) | Role::Chain(place) = self { Some(place) } else { None }
    }
}

type PairShares<T> = SmallVec<[(usize, Amount<T>); 2]>;

/// What a final state adds.
pub struct Shares<T> {
    pub channel: Amount<T>,
    /// For pairs, by their places. Beside a chain that is a correction, which may be negative.
    pub pairs: PairShares<T>,
    /// The capped sum of the diagrams that count.
    pub capped: Amount<T>,
    /// Why some of those are left out.
    pub omissions: Vec<String>,
    /// The particles whose widths shape it.
    pub felt: SmallVec<[ParticleId; 4]>,
}

impl<T: Number> Shares<T> {
    pub fn none() -> Self {
        let zero = Amount::zero();
        Shares { channel: zero, pairs: SmallVec::new(), capped: zero, omissions: Vec::new(), felt: SmallVec::new() }
    }

    pub fn total(&self) -> Amount<T> {
        self.channel + self.pairs.iter().map(|(_, share)| *share).sum()
    }

    /// Adds the shares of one case.
    pub fn add(&mut self, other: Shares<T>, weight: T) {
        self.channel += other.channel.times(weight);
        self.capped += other.capped.times(weight);
        self.pairs.extend(other.pairs.into_iter().map(|(pair, share)| (pair, share.times(weight))));
        self.omissions.extend(other.omissions);
        self.felt.extend(other.felt);
    }
}

/// A final state in one case.
pub struct Sharing<'a, T> {
    pub parent: &'a Parent<'a, T>,
    pub integrals: &'a Integrals<'a, T>,
    pub roles: &'a [Role],
    /// What three-body channels count of it.
    pub in_triples: Amount<T>,
    /// About the parent's total.
    pub leading: T,
}

impl<T: Number> Sharing<'_, T> {
    pub fn shares(&self) -> Result<Shares<T>, Error> {
        if !self.roles.iter().any(|role| role.counts()) {
            return Ok(Shares::none());
        }
        let cap_weight = self.cap_weight();
        if cap_weight.vanishes() && self.is_one_chain() {
            return Ok(Shares::none());
        }
        let widths =
            LineWidths::new(self.parent, &self.integrals.state.diagrams, |diagram| self.roles[diagram].counts());
        let mut shares = match (Sums { sharing: self, widths: &widths }).shares(cap_weight) {
            Ok(shares) => shares,
            Err(failure) => Shares { omissions: vec![self.omission(failure)?], ..Shares::none() },
        };
        shares.omissions.extend(self.unsupported());
        shares.felt = widths.felt;
        Ok(shares)
    }

    fn diagrams(&self, wanted: impl Fn(Role) -> bool) -> impl Iterator<Item = (&Diagram, Role)> {
        self.integrals.state.diagrams.iter().zip(self.roles.iter().copied()).filter(move |(_, role)| wanted(*role))
    }

    /// Whether all that counts is a square that its pair has already.
    fn is_one_chain(&self) -> bool {
        let mut counting = self.roles.iter().filter(|role| role.counts());
        matches!((counting.next(), counting.next()), (Some(Role::Chain(_)), None))
    }

    /// The cap always holds for a channel of the final state's own. It fades in where all goes to pairs of two unstable
    /// daughters, which have very many final states.
    fn cap_weight(&self) -> T {
        if self.roles.iter().all(|role| role.counts()) {
            return T::zero();
        }
        let in_unstable_pair = |role: Role| role.pair().is_some_and(|place| self.parent.pairs[place].both_unstable());
        if !self.diagrams(Role::counts).all(|(_, role)| in_unstable_pair(role)) {
            return T::one();
        }
        let covered = self.estimate(|role| !role.counts());
        let counting = self.estimate(Role::counts).min(self.leading);
        MAY_CANCEL.at(estimate::interference(covered, counting), self.leading)
    }

    fn estimate(&self, wanted: impl Fn(Role) -> bool) -> T {
        T::total(self.diagrams(wanted).map(|(diagram, _)| estimate::square(self.parent.point, diagram)))
    }

    fn unsupported(&self) -> Option<String> {
        let refusals = &self.parent.point.catalogue.step(self.integrals.state).refusals;
        let mut refused =
            (0..refusals.len()).filter(|diagram| self.roles[*diagram].counts() && refusals[*diagram].is_some());
        let diagram = refused
            .find(|own| estimate::square(self.parent.point, &self.integrals.state.diagrams[*own]).is_positive())?;
        refusals[diagram].clone()
    }

    /// The reason for which the table goes on without this final state, if it can.
    fn omission(&self, failure: Failure) -> Result<String, Error> {
        match failure {
            Failure::Runtime(cause) if diverges(&cause) => Ok(cause.to_string()),
            other => other
                .into_omission(|| self.parent.point.catalogue.text(self.parent.id, &self.integrals.state.daughters)),
        }
    }
}

fn diverges(error: &RuntimeError) -> bool {
    matches!(error, RuntimeError::Infrared { .. } | RuntimeError::ZeroWidthPole { .. })
}

/// The integrals of a final state in one case.
struct Sums<'a, T> {
    sharing: &'a Sharing<'a, T>,
    widths: &'a LineWidths<'a, T>,
}

impl<T: Number> Sums<'_, T> {
    fn shares(&self, cap_weight: T) -> Result<Shares<T>, Failure> {
        let uncapped = self.with_roles(Role::counts)?;
        let cap = if cap_weight.vanishes() || uncapped.size() == 0.0 { None } else { self.cap()? };
        let capped = cap.map_or(uncapped, |cap| uncapped.towards(uncapped.min(cap), cap_weight));
        let (for_pairs, channel) = self.between_pairs_and_channel(capped)?;
        Ok(Shares { channel, pairs: self.among_pairs(for_pairs)?, capped, ..Shares::none() })
    }

    /// The width from the chosen diagrams, with their interference.
    fn width(&self, chosen: impl Fn(usize) -> bool) -> Result<Amount<T>, Failure> {
        self.sharing.integrals.width(chosen, self.widths, 0.0)
    }

    fn with_roles(&self, wanted: impl Fn(Role) -> bool) -> Result<Amount<T>, Failure> {
        self.width(|diagram| wanted(self.sharing.roles[diagram]))
    }

    /// The width from all diagrams, less what fewer-body channels count. There is none if that is infinite.
    ///
    /// A pair that is on shell lacks its finite-width effects. Those may cancel a channel, but not another open pair.
    fn cap(&self) -> Result<Option<Amount<T>>, Failure> {
        let counted =
            self.flow_of_pairs(|role| matches!(role, Role::OnShell(_)), |_| T::one()) + self.sharing.in_triples;
        let Some(whole) = self.whole(counted.size() / self.sharing.leading.value())? else { return Ok(None) };
        Ok(Some((whole - counted).max(self.resonant_core().min(whole))))
    }

    /// If massless lines make the width from all diagrams infinite, that of the others takes its place.
    fn whole(&self, counted_share: f64) -> Result<Option<Amount<T>>, Failure> {
        let Sharing { parent, integrals, roles, .. } = *self.sharing;
        let finite = |chosen: &dyn Fn(usize) -> bool| match integrals.width(chosen, self.widths, counted_share) {
            Err(Failure::Runtime(cause)) if diverges(&cause) => Ok(None),
            other => other.map(Some),
        };
        if let Some(whole) = finite(&|_| true)? {
            return Ok(Some(whole));
        }
        let is_massive =
            |diagram: &Diagram| diagram.internal().all(|line| parent.point.mass(diagram.particle(line)).is_positive());
        finite(&|own| roles[own].counts() || is_massive(&integrals.state.diagrams[own]))
    }

    /// The least that the open pairs which are off shell get: their on-shell flow, rounded off at the threshold.
    fn resonant_core(&self) -> Amount<T> {
        self.flow_of_pairs(
            |role| role.pair().is_some(),
            |place| {
                let pair = &self.sharing.parent.pairs[place];
                pair.gap / (pair.gap + pair.summed_widths())
            },
        )
    }

    /// The on-shell widths of the pairs in these roles, times their branching ratios to this final state and a factor.
    fn flow_of_pairs(&self, wanted: impl Fn(Role) -> bool, factor: impl Fn(usize) -> T) -> Amount<T> {
        let parent = self.sharing.parent;
        let mut seen = SmallVec::<[_; 8]>::new();
        let mut flow = Amount::zero();
        for (diagram, _) in self.sharing.diagrams(wanted) {
            let Some(place) = parent.first_pair(diagram).filter(|place| parent.pairs[*place].is_open()) else {
                continue;
            };
            let lines = diagram.children(PARENT);
            let mut decays =
                [lines.start, lines.start + 1].map(|line| (diagram.particle(line), diagram.products(line)));
            decays.sort();
            if seen.contains(&decays) {
                continue;
            }
            let [first, second] = &decays;
            let orders = if first.0 == second.0 && first.1 != second.1 { 2.0 } else { 1.0 };
            let ratios = self.branching_ratio(first.0, &first.1) * self.branching_ratio(second.0, &second.1);
            flow += parent.pairs[place].on_shell.times(ratios.scale(orders) * factor(place));
            seen.push(decays);
        }
        flow
    }

    /// One for a particle that does not decay.
    fn branching_ratio(&self, particle: ParticleId, products: &State) -> T {
        let point = self.sharing.parent.point;
        let total = self.widths.of(particle);
        let partial = match products.len() {
            1 => return T::one(),
            _ if !(total.is_positive() && point.gap(particle, products).is_positive()) => None,
            2 => point.vertices().find(particle, products).and_then(|vertex| point.on_shell(vertex).ok()),
            _ => point.catalogue.final_state(particle, products).and_then(|state| {
                point.step_width(&state, |_| true, |line| self.widths.of(line), point.accuracy.tolerance).ok()
            }),
        };
        partial.map_or(T::zero(), |partial| partial.value / total)
    }

    fn between_pairs_and_channel(&self, capped: Amount<T>) -> Result<(Amount<T>, Amount<T>), Failure> {
        let roles = self.sharing.roles;
        if roles.iter().all(|role| role.pair().is_none()) {
            return Ok((Amount::zero(), capped));
        }
        if !roles.contains(&Role::Channel) {
            return Ok((capped, Amount::zero()));
        }
        let beside_core = (capped - self.resonant_core()).max(Amount::zero());
        let channel = self.with_roles(|role| role == Role::Channel)?.min(beside_core);
        Ok((capped - channel, channel))
    }

    /// Divides an amount among the pairs in proportion to their squares, and takes off what their chains hold.
    fn among_pairs(&self, amount: Amount<T>) -> Result<PairShares<T>, Failure> {
        let roles = self.sharing.roles;
        let mut places: SmallVec<[usize; 4]> = roles.iter().filter_map(|role| role.pair()).collect();
        places.sort_unstable();
        places.dedup();
        let mut squares = SmallVec::<[Amount<T>; 8]>::new();
        for (diagram, role) in roles.iter().enumerate() {
            let needed = matches!(role, Role::Chain(_)) || role.pair().is_some() && places.len() > 1;
            squares.push(if needed { self.width(|own| own == diagram)? } else { Amount::zero() });
        }
        let sum = |wanted: &dyn Fn(Role) -> bool| -> Amount<T> {
            squares.iter().zip(roles).filter(|(_, role)| wanted(**role)).map(|(square, _)| *square).sum()
        };
        let all = sum(&|_| true).value;
        let share = |place: usize| {
            let own = sum(&|role| role.pair() == Some(place)).value;
            let part =
                if places.len() > 1 && all.is_positive() { own / all } else { T::constant(1.0 / places.len() as f64) };
            (place, amount.times(part) - sum(&|role| role == Role::Chain(place)))
        };
        Ok(places.iter().copied().map(share).collect())
    }
}
