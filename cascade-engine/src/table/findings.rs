//! What the rules found for one parent, with the warnings that go with it.

use std::collections::BTreeMap;

use cascade_dsl::model::ParticleId;

use super::catalogue::State;
use super::number::Number;
use super::point::Point;
use super::rules::{Decays, Partial, hadrons};

/// A width further than this from the computed one is stale. Radiative corrections alone are about this large.
const STALE: f64 = 0.05;
/// What holds less of the total than this gets no warning.
const NOTICED: f64 = 0.01;
/// A coupling that should vanish, as by the unitarity of a matrix, leaves a channel far below this share of the total.
const ROUNDED_ZERO: f64 = 1e-22;
/// The reasons for omissions that are named one by one. A model seldom has more.
const NAMED_REASONS: usize = 10;
/// The final states that are named for each reason.
const NAMED_STATES: usize = 20;

pub(super) struct Findings<T> {
    pub partials: Vec<Partial<T>>,
    pub complete: bool,
    pub warnings: Vec<String>,
}

pub(super) fn of_auxiliary<T>(name: &str) -> Findings<T> {
    let warning = format!("{name} has no decays, because it is no particle: its propagator has no simple pole");
    Findings { partials: Vec::new(), complete: true, warnings: vec![warning] }
}

/// Removes the channels that hadrons close, and checks the rest.
pub(super) fn review<T: Number>(
    point: &Point<T>,
    parent: ParticleId,
    mut decays: Decays<T>,
    two_body: bool,
) -> Findings<T> {
    let review = Review { point, parent };
    let hadrons = review.hadrons(&decays);
    let found_any = !decays.partials.is_empty();
    decays.partials.retain(|partial| !review.closed_by_hadrons(partial));

    let mut warnings = review.omissions(&decays);
    if warnings.is_empty() && !found_any {
        warnings.extend(review.out_of_reach(two_body));
    }
    let complete = warnings.is_empty();
    warnings.extend(hadrons);
    warnings.extend(review.correcting_lines().filter(|_| !two_body));
    warnings.extend(review.width_above_mass(&decays));
    warnings.extend(review.large_error(&decays));
    warnings.extend(review.lost_digits(&decays));
    warnings.extend(review.stale_lines(&decays));
    warnings.extend(review.stale_parent(&decays).filter(|_| complete && !two_body));
    Findings { partials: decays.partials, complete, warnings }
}

struct Review<'a, T> {
    point: &'a Point<T>,
    parent: ParticleId,
}

impl<T: Number> Review<'_, T> {
    fn name(&self, particle: ParticleId) -> &str {
        &self.point.model().particles[particle].name
    }

    /// A quark beside a particle that decays can take its energy from that, so hadrons do not close such a pair.
    fn closed_by_hadrons(&self, partial: &Partial<T>) -> bool {
        let can_give_energy = |daughter: &ParticleId| {
            self.point.mass(*daughter).value() > 2.0 * hadrons::JETS && self.point.can_decay(*daughter)
        };
        let exempt = partial.off_shell || partial.daughters.len() == 2 && partial.daughters.iter().any(can_give_energy);
        !exempt && hadrons::closes(self.point, self.parent, &partial.daughters)
    }

    fn hadrons(&self, decays: &Decays<T>) -> Option<String> {
        let name = self.name(self.parent);
        let share = |wanted: &dyn Fn(&Partial<T>) -> bool| {
            decays.partials.iter().filter(|own| wanted(own)).map(|own| own.width.size()).sum::<f64>()
                / decays.total().size()
        };
        let hadronic =
            |own: &Partial<T>| !own.off_shell && hadrons::is_hadronic(self.point, self.parent, &own.daughters);
        if share(&|own| self.closed_by_hadrons(own)) > NOTICED / 10.0 {
            Some(format!(
                "{name} leaves some quarks less energy than the lightest hadrons of their flavours, so those channels \
                 are closed; just above such a threshold, free quarks are no good description either"
            ))
        } else {
            (share(&hadronic) > NOTICED).then(|| {
                format!(
                    "{name} leaves its quarks or gluons less than {} GeV: free quarks are no longer a good description, \
                     and hadrons are needed",
                    hadrons::JETS
                )
            })
        }
    }

    fn correcting_lines(&self) -> Option<String> {
        let names: Vec<String> = self.point.correcting_lines().map(|line| self.name(line).to_owned()).collect();
        (!names.is_empty()).then(|| {
            format!(
                "the table has no lines of {}: a propagator with a multiple pole corrects another line's width, which a \
                 table computes itself; a process does include them",
                listed(&names)
            )
        })
    }

    fn omissions(&self, decays: &Decays<T>) -> Vec<String> {
        let mut by_reason = BTreeMap::<&str, Vec<String>>::new();
        for (daughters, why) in &decays.omissions {
            by_reason.entry(why).or_default().push(self.point.catalogue.text(self.parent, daughters));
        }
        let mut warnings = Vec::new();
        let mut others = Vec::new();
        for (why, states) in by_reason {
            match warnings.len() < NAMED_REASONS {
                true => warnings.push(format!("the table is incomplete: it lacks {}, because {why}", listed(&states))),
                false => others.extend(states),
            }
        }
        warnings.extend(
            (!others.is_empty()).then(|| format!("the table is incomplete: it also lacks {}", listed(&others))),
        );
        warnings
    }

    /// For a table without channels: whether the particle decays all the same.
    fn out_of_reach(&self, two_body: bool) -> Option<String> {
        let name = self.name(self.parent);
        self.point.can_decay(self.parent).then(|| match two_body {
            true => format!("the table is incomplete: {name} has no open pair, but it can decay to more particles"),
            false => format!(
                "the table is incomplete: {name} has no decay to up to four particles, but its vertices lead to lighter \
                 states of more; `cascade width` computes a chain to one"
            ),
        })
    }

    fn width_above_mass(&self, decays: &Decays<T>) -> Option<String> {
        let width = decays.total().size();
        let mass = self.point.mass(self.parent).value();
        (width > mass).then(|| {
            format!(
                "the width of {}, {width:.4e} GeV, is above its mass of {mass:.4e} GeV: its couplings are too large for \
                 perturbation theory",
                self.name(self.parent)
            )
        })
    }

    fn large_error(&self, decays: &Decays<T>) -> Option<String> {
        let total = decays.total();
        let relative = total.error / total.size();
        (relative > (2.0 * NOTICED).max(10.0 * self.point.accuracy.tolerance)).then(|| {
            format!(
                "the integrals of {} did not converge: its total has an error of {:.0}%",
                self.name(self.parent),
                100.0 * relative
            )
        })
    }

    /// Checks the leading channels, and all open pairs, since cancellation can also leave exactly zero.
    fn lost_digits(&self, decays: &Decays<T>) -> Option<String> {
        let vertices = self.point.vertices();
        let total = decays.total().size();
        let leading =
            decays.partials.iter().filter(|own| own.daughters.len() > 2 && own.width.size() > NOTICED * total);
        let open = vertices.of(self.parent).filter(|own| vertices[*own].is_pair() && self.point.is_open(*own));
        let mut channels = leading.map(|own| &own.daughters).chain(open.map(|pair| &vertices[pair].daughters));
        channels.find_map(|daughters| {
            let warning = self.lost_in(daughters, ROUNDED_ZERO * total)?;
            Some(format!("in {}, {warning}", self.point.catalogue.text(self.parent, daughters)))
        })
    }

    fn lost_in(&self, daughters: &State, negligible: f64) -> Option<String> {
        let catalogue = &self.point.catalogue;
        if daughters.len() == 2 {
            let vertex = self.point.vertices().find(self.parent, daughters)?;
            return self.point.lost_digits(catalogue.on_shell(vertex).as_ref().ok()?, negligible);
        }
        let state = catalogue.final_state(self.parent, daughters)?;
        self.point.lost_digits(catalogue.step(&state).process.as_ref()?, negligible)
    }

    /// A particle's stated width and what to call it, if that is far from `computed`.
    fn stale(&self, particle: ParticleId, computed: f64) -> Option<String> {
        let stated = self.point.stated_width(particle)?.value();
        let model = self.point.model();
        ((stated - computed).abs() > STALE * computed).then(|| match model.width_input(particle) {
            Some(input) => format!("the width `{}` = {stated:.4e} GeV", model.inputs[input].name),
            None => format!("the width of {} in the model, {stated:.4e} GeV,", self.name(particle)),
        })
    }

    fn stale_lines(&self, decays: &Decays<T>) -> Vec<String> {
        let mut felt = BTreeMap::<ParticleId, (f64, f64)>::new();
        for &(line, computed, part) in &decays.felt {
            felt.entry(line.min(self.point.model().anti(line))).or_insert((computed, 0.0)).1 += part;
        }
        let noticed =
            felt.into_iter().filter(|(_, (computed, part))| *computed > 0.0 && *part > NOTICED * decays.total().size());
        let warning = |(line, (computed, _)): (ParticleId, (f64, f64))| {
            let width = self.stale(line, computed)?;
            let order = if self.point.accuracy.is_corrected { "corrected" } else { "tree-level" };
            Some(format!("{width} may be stale: near the pole the table uses its {order} total, {computed:.4e} GeV"))
        };
        noticed.filter_map(warning).collect()
    }

    /// A table does not use its parent's width. But one that the user gave may be meant for other programs.
    fn stale_parent(&self, decays: &Decays<T>) -> Option<String> {
        let model = self.point.model();
        let stated = self.point.stated_width(self.parent)?.value();
        let was_given = stated != 0.0 && stated != model.inputs[model.width_input(self.parent)?].default.abs();
        let total = decays.total().size();
        let width = self.stale(self.parent, total).filter(|_| was_given)?;
        let name = self.name(self.parent);
        let own = if self.point.accuracy.is_corrected { "the table's corrections" } else { "tree level" };
        Some(format!("{width} is stale, or holds more than {own}: the table's total for {name} is {total:.4e} GeV"))
    }
}

fn listed(states: &[String]) -> String {
    let named = states[..states.len().min(NAMED_STATES)].join(", ");
    if states.len() > NAMED_STATES { format!("{named} and {} more", states.len() - NAMED_STATES) } else { named }
}
