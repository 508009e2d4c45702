//! Finds the range of each line's mass, and refuses the processes that have no finite width.

use super::Solver;
use crate::error::{Divergence, Error};
use crate::number::{Engine, Position, Scalar};
use crate::plan::{Branch, BranchKind, Daughter, Limit};

impl<E: Engine> Solver<'_, E> {
    pub(super) fn survey(&mut self) -> Result<(), Error> {
        self.find_thresholds();
        let plan = self.job.plan;
        let Some(parent) = plan.lines.len().checked_sub(1) else { return Ok(()) };
        self.lines[parent].top = Some(self.pole(parent));
        let mut any_bare = false;
        for line in (0..=parent).rev() {
            let Some(top) = self.lines[line].top else { continue };
            any_bare |= line < parent && self.is_bare(line);
            for part in plan.lines[line].parts.range() {
                (self.lines[part].top, self.lines[part].needed_often) = (Some(top), self.lines[line].needed_often);
            }
            for index in plan.lines[line].branches.range() {
                if let Some(threshold) = self.branches[index].threshold.filter(|at| top.above(*at) > 0.0) {
                    self.hand_down(line, &plan.branches[index], top.minus(threshold))?;
                }
            }
        }
        if !any_bare {
            return Ok(());
        }
        // A collinear splitting also puts its emitter's pole in range, so that true cause is looked for first.
        for line in (0..parent).filter(|line| plan.lines[*line].off_shell && self.lines[*line].leaf) {
            self.check_onset(line)?;
        }
        (0..parent).try_for_each(|line| self.check_width(line))
    }

    pub(super) fn pole(&self, line: usize) -> Position<E::Scalar> {
        Position::at(self.constant(self.job.plan.lines[line].mass))
    }

    /// The daughter's line, if that is off shell.
    pub(super) fn off_shell(&self, daughter: &Daughter) -> Option<usize> {
        daughter.twin.filter(|&line| self.job.plan.lines[line].off_shell)
    }

    /// `mass`, or the highest mass below it that the line's limit allows.
    pub(super) fn capped(&self, line: usize, mass: Position<E::Scalar>) -> Position<E::Scalar> {
        match self.job.plan.lines[line].limit {
            Limit::Window(_, high) | Limit::Pinned(high) if high.is_finite() => {
                mass.min(Position::at(Scalar::constant(high)))
            }
            _ => mass,
        }
    }

    fn find_thresholds(&mut self) {
        let (plan, zero) = (self.job.plan, E::Scalar::constant(0.0));
        for (index, line) in plan.lines.iter().enumerate() {
            let (mut onset, mut leaf, mut last, mut stages) = (None::<Position<E::Scalar>>, true, true, 0);
            for at in line.branches.range() {
                let branch = &plan.branches[at];
                let (mut sum, mut integrates, mut below) = (Some(Position::at(zero)), false, 0);
                for daughter in plan.daughters_of(branch) {
                    let Some(own) = daughter.twin else {
                        sum = sum.map(|sum| sum.shifted(self.constant(daughter.mass)));
                        continue;
                    };
                    let state = &self.lines[own];
                    sum = sum.zip(state.floor).map(|(sum, floor)| sum.plus(floor));
                    (integrates, below, last) = (integrates | plan.lines[own].off_shell, below + state.stages, false);
                }
                let Some(threshold) = sum.filter(|_| self.couples(branch)) else { continue };
                let own = match &branch.kind {
                    BranchKind::Vertex(_) => u32::from(integrates),
                    BranchKind::Step(step) => {
                        leaf = false;
                        1 + self
                            .live_diagrams(step)
                            .filter_map(|(_, diagram)| Some(self.lines[diagram.square?.0].stages))
                            .max()
                            .unwrap_or(0)
                    }
                };
                stages = stages.max(below + own);
                leaf &= !integrates;
                onset = Some(onset.map_or(threshold, |lowest| lowest.min(threshold)));
                self.branches[at].threshold = Some(threshold);
            }
            let at = |mass: f64| Position::at(E::Scalar::constant(mass));
            let floor = onset.and_then(|onset| match line.limit {
                _ if !line.off_shell => Some(self.pole(index)).filter(|mass| mass.above(onset) > 0.0),
                Limit::Free => Some(onset),
                Limit::Window(low, high) => Some(onset.max(at(low))).filter(|floor| high > floor.get().value()),
                Limit::Pinned(mass) => Some(at(mass)).filter(|mass| mass.above(onset) > 0.0),
            });
            let state = &mut self.lines[index];
            (state.floor, state.stages, state.leaf, state.last) = (floor, stages, leaf, last);
        }
    }

    fn couples(&self, branch: &Branch) -> bool {
        match &branch.kind {
            BranchKind::Vertex(vertex) => self.constant(vertex.strength).value() != 0.0,
            BranchKind::Step(step) => self.live_diagrams(step).next().is_some(),
        }
    }

    /// Passes the energy that an open channel has to spare on to its daughters.
    #[inline(always)]
    fn hand_down(&mut self, line: usize, branch: &Branch, spare: Position<E::Scalar>) -> Result<(), Error> {
        let plan = self.job.plan;
        let daughters = plan.daughters_of(branch);
        let nested = plan.lines[line].off_shell;
        for daughter in daughters {
            let Some((index, floor)) = daughter.twin.and_then(|index| Some((index, self.lines[index].floor?))) else {
                continue;
            };
            let top = if plan.lines[index].off_shell { self.capped(index, floor.plus(spare)) } else { floor };
            let double = self.off_shell(&daughters[0]).is_some();
            let state = &mut self.lines[index];
            state.top = Some(state.top.map_or(top, |highest| highest.max(top)));
            state.needed_often |= nested || double;
        }
        let vertex = match &branch.kind {
            BranchKind::Vertex(vertex) => vertex,
            BranchKind::Step(step) => return self.open_step(step, branch, spare),
        };
        if vertex.soft {
            let emitter =
                if nested { Some(line) } else { daughters.iter().find_map(|daughter| self.off_shell(daughter)) };
            if let Some(emitter) = emitter.filter(|&emitter| self.reaches_pole(emitter)) {
                return Err(Error::Infrared { line: plan.spelling(emitter), divergence: Divergence::Soft });
            }
        }
        Ok(())
    }

    fn reaches_pole(&self, line: usize) -> bool {
        let (state, pole) = (&self.lines[line], self.pole(line));
        state.floor.zip(state.top).is_some_and(|(floor, top)| pole.above(floor) >= 0.0 && top.above(pole) >= 0.0)
    }

    /// Whether a line's propagator is infinite at its pole.
    #[inline(always)]
    fn is_bare(&self, index: usize) -> bool {
        let line = &self.job.plan.lines[index];
        (self.constant(line.mass).value() == 0.0 || self.constant(line.width).value() == 0.0)
            && !line.has_custom_denominator
    }

    fn starts_on_pole(&self, index: usize) -> bool {
        self.is_bare(index)
            && self.reaches_pole(index)
            && self.lines[index].floor.is_some_and(|floor| self.pole(index).above(floor) == 0.0)
    }

    fn width_parameter(&self, index: usize) -> Option<String> {
        self.job.plan.lines[index].width_name.map(|name| self.job.plan.names[name].to_string())
    }

    fn zero_width_pole(&self, index: usize) -> Error {
        Error::ZeroWidthPole { line: self.job.plan.spelling(index), parameter: self.width_parameter(index) }
    }

    fn check_width(&self, index: usize) -> Result<(), Error> {
        let (plan, line) = (self.job.plan, &self.job.plan.lines[index]);
        if line.is_parent || self.lines[index].top.is_none() || self.constant(line.width).value() != 0.0 {
            Ok(())
        } else if !line.off_shell {
            Err(Error::NoTotalWidth { particle: plan.spelling(index), parameter: self.width_parameter(index) })
        } else if self.is_bare(index) && self.reaches_pole(index) && !self.starts_on_pole(index) {
            Err(self.zero_width_pole(index))
        } else {
            Ok(())
        }
    }

    /// A line that starts on its pole, such as a photon or an electron that sheds a neutrino pair, is finite only if its
    /// densities cancel its propagator. The power that they vanish with is a multiple of a half, so two samples tell.
    pub(super) fn check_onset(&self, index: usize) -> Result<(), Error> {
        if !self.starts_on_pole(index) {
            return Ok(());
        }
        let (line, pole) = (&self.job.plan.lines[index], self.pole(index));
        let (massless, top) = (pole.get().value() == 0.0, self.lines[index].top.map_or(0.0, |top| top.get().value()));
        let (scale, power) = if massless { (top, f64::from(line.finite_above)) } else { (pole.get().value(), 1.0) };
        let [lower, upper] =
            [1e-15, 2e-15].map(|part| self.densities_at(index, pole.shifted(Scalar::constant(part * scale))));
        let diverges = |k: usize| upper[k].value() < lower[k].value() * (power + 0.25).exp2();
        match (0..line.components.positive.into()).any(diverges) {
            false => Ok(()),
            true if massless => {
                Err(Error::Infrared { line: self.job.plan.spelling(index), divergence: Divergence::Collinear })
            }
            true => Err(self.zero_width_pole(index)),
        }
    }
}
