//! What a table says about corrections: those that its channels have, their warnings, and those that it lacks.

use std::collections::BTreeSet;

use cascade_dsl::model::{ParticleId, Spin};
use cascade_runtime::kernel::Compiled;
use cascade_runtime::{Correction, corrections};

use super::catalogue::sorted;
use super::number::Number;
use super::point::Point;
use super::rules::Partial;
use crate::evaluated::Evaluated;
use crate::warning::warning_kind;

/// Corrections that move the open pairs by more than this share of the total are large. Those of the W and the Z are not.
const LARGE: f64 = 0.05;
/// A channel with less of the total gets no warning, and no factor makes it a large correction.
const NEGLIGIBLE: f64 = 1e-3;

pub(super) struct Corrections<'a, T> {
    pub point: &'a Point<T>,
    pub parent: ParticleId,
    pub partials: &'a [Partial<T>],
}

impl<T: Number> Corrections<'_, T> {
    /// Those of one channel.
    pub fn of(&self, partial: &Partial<T>) -> Vec<Correction> {
        let mut all = BTreeSet::new();
        if self.point.accuracy.is_corrected {
            self.each_process(partial, &mut |process| all.extend(corrections::list(process.plan())));
        }
        all.into_iter().collect()
    }

    /// Those about factors and loops. The first of each kind stands for all channels.
    pub fn warnings(&self) -> Vec<String> {
        if !self.point.accuracy.is_corrected {
            return Vec::new();
        }
        let mut warnings = Vec::new();
        for partial in self.leading() {
            self.each_process(partial, &mut |process| warnings.extend(self.point.correction_warnings(process)));
        }
        self.each_open_loop(&mut |process, _| warnings.extend(self.point.cautions(process)));
        warnings.extend(self.coloured_loops());
        let mut kinds = BTreeSet::new();
        warnings.retain(|warning| kinds.insert(warning_kind(warning)));
        warnings
    }

    /// A neutral octet of spin 0 has loops too, unless a vertex of the model gives it gluons.
    fn coloured_loops(&self) -> Option<String> {
        let own = &self.point.model().particles[self.parent];
        let is_octet = own.spin == Spin::Scalar && own.colour == 8 && own.charges[0] == 0.0;
        let is_massless_pair =
            |partial: &Partial<T>| partial.daughters.iter().all(|id| self.point.catalogue.is_massless_vector(*id));
        (is_octet && !self.partials.iter().any(is_massless_pair)).then(|| {
            format!("the table lacks the loops of {}, because those of a coloured parent are not supported", own.name)
        })
    }

    /// For a tree-level table, if corrections would change it much.
    pub fn note(&self) -> Option<String> {
        let name = &self.point.model().particles[self.parent].name;
        (!self.point.accuracy.is_corrected && self.are_large()).then(|| {
            format!(
                "this is tree level; loops and QCD change the decays of {name} by over {:.0}%, so add `--corrected`, or in a program `corrected`",
                100.0 * LARGE
            )
        })
    }

    fn are_large(&self) -> bool {
        let limit = LARGE * self.total();
        let mut change = 0.0;
        for partial in self.leading() {
            change += self.change_of_pair(partial).unwrap_or(0.0);
            if change > limit {
                return true;
            }
        }
        self.each_open_loop(&mut |process, has_vertex| {
            change += if has_vertex { 0.0 } else { self.point.corrected_width(process).unwrap_or(0.0) };
        });
        change > limit
    }

    /// There is none unless the channel is an open pair with factors.
    fn change_of_pair(&self, partial: &Partial<T>) -> Option<f64> {
        let vertices = self.point.vertices();
        let vertex = vertices.find(self.parent, &partial.daughters).filter(|vertex| vertices[*vertex].is_pair())?;
        let tree_level = self.point.on_shell(vertex).ok().map(|width| width.size()).filter(|width| *width > 0.0)?;
        let process =
            self.point.catalogue.on_shell(vertex).as_ref().ok().filter(|own| !own.plan().factors.is_empty())?;
        Some((self.point.corrected_width(process)? - tree_level).abs())
    }

    fn total(&self) -> f64 {
        self.partials.iter().map(|partial| partial.width.size()).sum()
    }

    fn leading(&self) -> impl Iterator<Item = &Partial<T>> {
        let least = NEGLIGIBLE * self.total();
        self.partials.iter().filter(move |partial| partial.width.size() > least)
    }

    /// `visit` also gets whether a vertex of the model stands in for the loop.
    fn each_open_loop(&self, visit: &mut dyn FnMut(&Evaluated, bool)) {
        for (induced, channel) in self.point.catalogue.induced(self.parent).iter() {
            if let (Ok(process), true) = (channel, self.point.gap(self.parent, &induced.daughters).is_positive()) {
                visit(process, induced.has_vertex);
            }
        }
    }

    /// Visits what a channel is computed from. For a pair off shell, that includes the decays of its daughters.
    fn each_process(&self, partial: &Partial<T>, visit: &mut dyn FnMut(&Evaluated)) {
        let catalogue = &self.point.catalogue;
        if partial.daughters.len() > 2 {
            let state = catalogue.final_state(self.parent, &partial.daughters);
            return state.iter().filter_map(|state| catalogue.step(state).process.as_ref()).for_each(visit);
        }
        let Some(vertex) = self.point.vertices().find(self.parent, &partial.daughters) else {
            let is_own = |pair: &[ParticleId; 2]| sorted(*pair) == partial.daughters;
            let all = catalogue.induced(self.parent);
            return all
                .iter()
                .filter(|(induced, _)| is_own(&induced.daughters))
                .flat_map(|(_, own)| own)
                .for_each(visit);
        };
        let off_shell = partial.daughters.iter().filter(|_| partial.off_shell);
        let below = off_shell.flat_map(|daughter| self.point.open_decays(*daughter)).map(|(vertex, _)| vertex);
        below.chain([vertex]).flat_map(|vertex| catalogue.on_shell(vertex)).for_each(visit);
    }
}
