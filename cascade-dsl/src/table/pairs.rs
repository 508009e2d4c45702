//! Channels of two daughters, on shell or off.

use cascade_runtime::Width;

use super::scene::{Failure, Scene};
use super::{Partial, STALE};
use crate::diagrams::Forest;
use crate::model::ParticleId;

/// Off-shell effects count in full from this size on. From half of it they fade in, so that a total has no jump.
const MATTERS: f64 = 0.01;
/// Off-shell effects are a few times Γ over the distance from threshold. Below this ratio they need not be computed.
const NEGLIGIBLE: f64 = 1e-3;
/// With Γ/m above this, both tails of a closed pair of particle and antiparticle always count.
const BROAD: f64 = 5e-3;

impl Scene<'_> {
    fn on_shell(&self, parent: ParticleId, pair: &[ParticleId]) -> Result<Width, Failure> {
        self.width(Forest::pair(parent, [(pair[0], &[]), (pair[1], &[])]), &self.values, 2)
    }

    /// The two-body decays of an off-shell line, without those in which it only radiates.
    fn decays(&self, particle: ParticleId) -> Vec<&[ParticleId]> {
        let supported =
            |pair: &[ParticleId]| pair.iter().all(|daughter| self.model.particles[*daughter].other_spin.is_none());
        self.vertices(particle)
            .iter()
            .copied()
            .filter(|pair| pair.len() == 2 && !pair.contains(&particle) && supported(pair))
            .collect()
    }

    /// The sum of a particle's on-shell two-body widths, if it has a width parameter to go with them.
    pub(super) fn two_body_total(&self, particle: ParticleId) -> f64 {
        *self.two_body_totals[particle].get_or_init(|| {
            let open = self
                .decays(particle)
                .into_iter()
                .filter(|pair| self.poles[particle].1 > 0.0 && self.gap(particle, pair) > 0.0);
            open.filter_map(|pair| self.on_shell(particle, pair).ok()).map(|width| width.value).sum()
        })
    }

    /// A particle's width parameter, if its two-body total is to take its place near its pole.
    pub(super) fn replaced_width(&self, particle: ParticleId) -> Option<usize> {
        self.model.width_input(particle).filter(|_| self.two_body_total(particle) > 0.0)
    }

    /// The width of a pair with the chosen daughters off shell.
    fn off_shell(
        &self,
        parent: ParticleId,
        pair: &[ParticleId],
        chosen: [bool; 2],
        values: &[f64],
    ) -> Result<Width, Failure> {
        let [first, second] = [0, 1].map(|side| if chosen[side] { self.decays(pair[side]) } else { Vec::new() });
        self.width(Forest::pair(parent, [(pair[0], &first), (pair[1], &second)]), values, 2)
    }

    /// The channel of one vertex; none if it is left to the three-body steps.
    fn pair(
        &self,
        parent: ParticleId,
        pair: &[ParticleId],
        total: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Partial>, Failure> {
        let (gap, sides) = (self.gap(parent, pair), [pair[0], pair[1]]);
        let partial = |off_shell, width| Ok(Some(Partial { daughters: pair.to_vec(), off_shell, width }));
        let on_shell = if gap > 0.0 { self.on_shell(parent, pair)? } else { Width::new(0.0, 0.0) };
        let felt = |daughter: ParticleId| self.poles[daughter].1 > NEGLIGIBLE * gap.abs().min(self.poles[daughter].0);
        let unstable =
            sides.map(|daughter| daughter != parent && felt(daughter) && self.two_body_total(daughter) > 0.0);
        let conjugate = pair[0] == self.model.anti(pair[1]);
        if gap <= 0.0 && (unstable != [true; 2] || !conjugate && total.is_infinite()) || unstable == [false; 2] {
            return if gap > 0.0 { partial(false, on_shell) } else { Ok(None) };
        }

        // A line must add up to its own width, or the pair would not tend to its on-shell limit.
        let (mut values, mut ratios, mut stale) = (self.values.clone(), [1.0; 2], Vec::new());
        for side in (0..2).filter(|side| unstable[*side]) {
            let (tree, stated) = (self.two_body_total(pair[side]), self.poles[pair[side]].1);
            ratios[side] = tree / stated;
            if let Some(input) = self.replaced_width(pair[side]) {
                (values[input], ratios[side]) = (tree, 1.0);
                let name = &self.model.inputs[input].name;
                let warning = || {
                    format!(
                        "the width `{name}` = {stated:.4e} GeV may be stale: off-shell pairs use its two-body total, {tree:.4e} GeV"
                    )
                };
                stale.extend(((tree / stated - 1.0).abs() > STALE).then(warning));
            }
        }
        let off_shell = match self.off_shell(parent, pair, unstable, &values) {
            Ok(width) => width,
            Err(_) if gap <= 0.0 => return Ok(None),
            Err(_) => return partial(false, on_shell),
        };
        let share = if gap > 0.0 {
            (2.0 * (off_shell.value / (on_shell.value * ratios[0] * ratios[1]) - 1.0).abs() / MATTERS - 1.0)
                .clamp(0.0, 1.0)
        } else if off_shell.value == 0.0 {
            0.0
        } else {
            let single = |side: usize| {
                Ok(self.off_shell(parent, pair, [side == 0, side == 1], &values)?.value * ratios[1 - side])
            };
            let singles = || Ok::<f64, Failure>(single(0)? + if pair[0] == pair[1] { 0.0 } else { single(1)? });
            let broad = sides.iter().all(|daughter| self.poles[*daughter].1 > BROAD * self.poles[*daughter].0);
            // Other pairs share their final states with other diagrams, and as a pair would lose that interference.
            f64::from(broad && conjugate || (singles()? - off_shell.value).abs() > MATTERS * total)
        };
        if share == 0.0 || share.is_nan() {
            return if gap > 0.0 { partial(false, on_shell) } else { Ok(None) };
        }
        warnings.extend(stale);
        let blend = |on: f64, off: f64| on + share * (off - on);
        partial(true, Width::new(blend(on_shell.value, off_shell.value), blend(on_shell.error, off_shell.error)))
    }

    /// The two-body channels, and the pairs whose further decays they contain.
    ///
    /// `total` is the width against which the off-shell effects of a closed pair count.
    pub(super) fn pairs(
        &self,
        parent: ParticleId,
        total: f64,
        warnings: &mut Vec<String>,
    ) -> Result<(Vec<Partial>, Vec<Vec<ParticleId>>), String> {
        let (mut partials, mut covered, mut notes) = (Vec::new(), Vec::new(), Vec::new());
        for pair in self.vertices(parent).iter().filter(|pair| pair.len() == 2 && self.poles[parent].0 > 0.0) {
            let mut own = Vec::new();
            let partial = self.settle(parent, pair, self.pair(parent, pair, total, &mut own), warnings)?.flatten();
            covered.extend((partial.is_some() || self.gap(parent, pair) > 0.0).then(|| pair.to_vec()));
            notes.extend(
                own.into_iter().map(|note| (partial.as_ref().map_or(0.0, |partial| partial.width.value), note)),
            );
            partials.extend(partial);
        }
        let total = super::total(&partials).value;
        for (_, note) in notes.into_iter().filter(|(width, _)| *width > MATTERS * total) {
            warnings.extend((!warnings.contains(&note)).then_some(note));
        }
        Ok((partials, covered))
    }
}
