//! Complete decay tables. `docs/decay-tables.md` states their promises.
//!
//! The [`catalogue`] keeps what is compiled, a [`point`] evaluates it, and the [`rules`] say what counts. The
//! [`findings`] of each pass, with four derivatives at a time, make up the [`result`].

mod catalogue;
mod corrections;
mod estimate;
mod findings;
mod number;
mod options;
mod point;
mod reach;
mod result;
mod rules;

use std::cell::OnceCell;
use std::sync::Arc;

use cascade_dsl::Model;
use cascade_dsl::model::ParticleId;
use cascade_runtime::Width;
use cascade_runtime::number::{Dual, SLOPES};
use cascade_runtime::storage::{Storage, find, is_unset};

pub(crate) use catalogue::Catalogues;
pub use options::TableOptions;
pub use result::{DecayTable, TableChannel, decay_length};

use crate::error::Error;
use corrections::Corrections;
use findings::Findings;
use number::Number;
use point::{Accuracy, Inputs, Point};

/// Makes the tables of one model.
pub(crate) struct Tabulator<'a> {
    pub model: &'a Arc<Model>,
    pub catalogues: &'a Catalogues,
    pub options: &'a TableOptions,
}

type Tables = Vec<Result<DecayTable, Error>>;

impl Tabulator<'_> {
    /// The table of each of `parents`. The outer error is one that all would have.
    pub fn tables(&self, parents: &[ParticleId], params: &dyn Storage) -> Result<Tables, Error> {
        self.check(params)?;
        let varied = self.options.gradient.iter().map(|name| find(params.inputs(), name));
        let varied: Vec<usize> = varied.collect::<Result<_, _>>()?;
        if let Some(index) = varied.iter().find(|index| is_unset(params.read(**index))) {
            return Err(invalid(format!("`{}` is `auto`, so it has no derivative", self.model.inputs[*index].name)));
        }
        let inputs = |slopes| Inputs { values: params, varied: &varied, slopes };
        let mut passes = varied.chunks(SLOPES);
        let Some(first) = passes.next() else { return self.pass::<f64>(parents, inputs(&[])) };
        let mut tables = self.pass::<Dual<f64>>(parents, inputs(first))?;
        for slopes in passes {
            for (table, further) in tables.iter_mut().zip(self.pass::<Dual<f64>>(parents, inputs(slopes))?) {
                if let Ok(own) = table {
                    *table = further.map(|further| own.with_derivatives_of(&further));
                }
            }
        }
        Ok(tables)
    }

    fn check(&self, params: &dyn Storage) -> Result<(), Error> {
        let tolerance = self.options.tolerance;
        if !(tolerance > 0.0 && tolerance.is_finite()) {
            return Err(invalid(format!("the tolerance is {tolerance}; give a positive number such as 1e-6")));
        }
        let mut is_width = vec![false; self.model.inputs.len()];
        if (0..is_width.len()).any(|index| is_unset(params.read(index))) {
            let widths = (0..self.model.particles.len()).filter_map(|particle| self.model.width_input(particle));
            widths.for_each(|index| is_width[index] = true);
        }
        for (index, input) in self.model.inputs.iter().enumerate() {
            match params.read(index) {
                value if value.is_finite() || is_unset(value) && is_width[index] => {}
                value if is_unset(value) => {
                    return Err(invalid(format!("`{}` is no particle's width, so it cannot be `auto`", input.name)));
                }
                _ => return Err(cascade_runtime::Error::non_finite(&input.name).into()),
            }
        }
        Ok(())
    }

    fn pass<T: Number>(&self, parents: &[ParticleId], inputs: Inputs<'_>) -> Result<Tables, Error> {
        let accuracy = Accuracy { tolerance: self.options.tolerance, is_corrected: self.options.corrected };
        let mut point = Point::<T>::new(self.model, self.catalogues, inputs, accuracy);
        if point.needs_auto_widths() {
            point = point.with_widths(&self.auto_widths(&point)?);
        }
        point.check_poles()?;
        let line_widths = vec![OnceCell::new(); self.model.particles.len()];
        let table = |parent: &ParticleId| {
            let findings = self.findings(&point, *parent, &line_widths)?;
            Ok(self.table(&point, *parent, findings, inputs.slopes.len()))
        };
        Ok(parents.iter().map(table).collect())
    }

    /// The totals of the particles whose widths are `auto`, at a point where formulas take those for zero.
    fn auto_widths<T: Number>(&self, point: &Point<T>) -> Result<Vec<(ParticleId, T)>, Error> {
        point.check_poles()?;
        let line_widths = vec![OnceCell::new(); self.model.particles.len()];
        let total = |id| Ok((id, rules::all(point, id, &|line| line_width(point, line, &line_widths))?.total().value));
        let particles = (0..self.model.particles.len()).filter(|id| *id <= self.model.anti(*id));
        particles.filter(|id| point.stated_width(*id).is_none()).map(total).collect()
    }

    fn findings<T: Number>(
        &self,
        point: &Point<T>,
        parent: ParticleId,
        line_widths: &[OnceCell<T>],
    ) -> Result<Findings<T>, Error> {
        let particle = &self.model.particles[parent];
        if let Some(spin) = &particle.other_spin {
            return Err(Error::Unsupported { particle: particle.name.clone(), spin: spin.clone() });
        }
        if self.model.is_auxiliary(parent) {
            return Ok(findings::of_auxiliary(&particle.name));
        }
        let decays = match self.options.two_body {
            true => rules::two_body(point, parent)?,
            false => rules::all(point, parent, &|line| line_width(point, line, line_widths))?,
        };
        Ok(findings::review(point, parent, decays, self.options.two_body))
    }

    /// The table, with the first `slopes` derivatives.
    fn table<T: Number>(
        &self,
        point: &Point<T>,
        parent: ParticleId,
        findings: Findings<T>,
        slopes: usize,
    ) -> DecayTable {
        let Findings { mut partials, complete, mut warnings } = findings;
        partials.sort_by(|a, b| b.width.size().total_cmp(&a.width.size()));
        let total: number::Amount<T> = partials.iter().map(|partial| partial.width).sum();
        let particles = &self.model.particles;
        let corrections = Corrections { point, parent, partials: &partials };
        warnings.extend(corrections.warnings());
        let channel = |partial: &rules::Partial<T>| TableChannel {
            daughters: partial.daughters.iter().map(|daughter| particles[*daughter].name.clone()).collect(),
            codes: partial.daughters.iter().map(|daughter| particles[*daughter].pdg).collect(),
            off_shell: partial.off_shell,
            width: Width::new(partial.width.size(), partial.width.error),
            gradient: partial.width.value.slopes()[..slopes].to_vec(),
            branching_ratio: partial.width.size() / total.size(),
            ratio_gradient: (partial.width.value / total.value).slopes()[..slopes].to_vec(),
            corrections: corrections.of(partial),
        };
        DecayTable {
            particle: particles[parent].name.clone(),
            code: particles[parent].pdg,
            width: Width::new(total.size(), total.error),
            gradient: total.value.slopes()[..slopes].to_vec(),
            lifetime: result::HBAR / total.size(),
            channels: partials.iter().map(channel).collect(),
            complete,
            warnings,
            corrected: self.options.corrected,
            note: corrections.note(),
        }
    }
}

/// Computed once for a particle and its antiparticle.
fn line_width<T: Number>(point: &Point<T>, particle: ParticleId, known: &[OnceCell<T>]) -> T {
    let shared = particle.min(point.model().anti(particle));
    *known[shared].get_or_init(|| rules::line_width(point, shared))
}

fn invalid(message: String) -> Error {
    cascade_runtime::Error::invalid(message).into()
}
