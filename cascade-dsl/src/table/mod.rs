//! Complete decay tables. `docs/decay-tables.md` gives the rules by which nothing is counted twice.
//!
//! A table is compiled for one parameter point, so whatever vanishes there is never built.

mod evaluated;
mod many_body;
mod pairs;
mod scene;

use cascade_runtime::storage::{Storage, is_unset};
use cascade_runtime::{Options, Width};

use crate::model::ParticleId;
use crate::model::{Model, Point};
use scene::Scene;

/// ħ in GeV s, and ħc in GeV m. Both are exact in the SI.
const HBAR: f64 = 6.582_119_569_509_067e-25;
const HBAR_C: f64 = 1.973_269_804_593_025e-16;

/// A width parameter further than this from the computed one is stale. Radiative corrections alone are about this large.
const STALE: f64 = 0.05;
/// With less energy than this, in GeV, quarks and gluons form a few hadrons and not jets.
const HADRONIC: f64 = 2.5;

/// The lifetime in seconds, and c times it in metres.
pub fn lifetime(width: f64) -> (f64, f64) {
    (HBAR / width, HBAR_C / width)
}

/// One channel of a [`DecayTable`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TableChannel {
    /// The daughters' names.
    pub daughters: Vec<String>,
    /// Their PDG codes, where the model has them.
    pub codes: Vec<Option<i64>>,
    /// Whether the unstable daughters are taken off shell. The channel may then be below its threshold.
    pub off_shell: bool,
    /// The partial width.
    pub width: Width,
    /// Its share of the total.
    pub branching_ratio: f64,
}

/// The daughters, with a note if they are off shell.
impl std::fmt::Display for TableChannel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.daughters.join(" "), if self.off_shell { " (off shell)" } else { "" })
    }
}

/// All tree-level decays of a particle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DecayTable {
    /// The particle's name.
    pub particle: String,
    /// Its PDG code, if the model has one.
    pub code: Option<i64>,
    /// The total width.
    pub width: Width,
    /// The lifetime in seconds; infinite for a stable particle.
    pub lifetime: f64,
    /// From the largest down.
    pub channels: Vec<TableChannel>,
    /// What limits the table's meaning.
    pub warnings: Vec<String>,
}

/// A channel on its way into a table.
struct Partial {
    daughters: Vec<ParticleId>,
    off_shell: bool,
    width: Width,
}

fn total(partials: &[Partial]) -> Width {
    Width::new(
        partials.iter().fold(0.0, |sum, partial| sum + partial.width.value),
        partials.iter().fold(0.0, |sum, partial| sum + partial.width.error),
    )
}

impl Model {
    /// The particle with this name, which may be in quotes.
    ///
    /// # Errors
    /// A message with the nearest name.
    pub fn lookup(&self, name: &str) -> Result<ParticleId, String> {
        let text = if name.len() >= 2 && name.starts_with('"') && name.ends_with('"') {
            crate::syntax::unquote(name)
        } else {
            name.to_owned()
        };
        self.find(&crate::syntax::Name { text, span: crate::Span::default() }).map_err(|error| error.message)
    }

    /// The sizes of each particle's mass and width at `point`.
    pub fn poles(&self, point: &Point) -> Vec<(f64, f64)> {
        Scene::poles(self, &(0..self.inputs.len()).map(|index| point.read(index)).collect::<Vec<_>>())
    }

    /// Computes each width that is `auto` in `point`, lightest particle first, and sets it. Returns those tables.
    ///
    /// # Errors
    /// As for [`tables`](Self::tables).
    pub fn fill_widths(&self, point: &mut Point, tolerance: f64) -> Result<Vec<DecayTable>, String> {
        let (poles, mut tables) = (self.poles(point), Vec::new());
        let mut particles: Vec<ParticleId> = (0..self.particles.len()).collect();
        particles.sort_by(|a, b| poles[*a].0.total_cmp(&poles[*b].0));
        for particle in particles {
            if let Some(input) = self.width_input(particle).filter(|input| is_unset(point.read(*input))) {
                let table = Scene::new(self, point, tolerance)?.table(particle, false)?;
                point.write(input, table.width.value);
                tables.push(table);
            }
        }
        Ok(tables)
    }

    /// The tables of `particles`. Widths that are still `auto` count as zero.
    ///
    /// # Errors
    /// If a parameter is not finite, or a particle is of a kind that is not supported.
    pub fn tables(&self, particles: &[ParticleId], point: &Point, tolerance: f64) -> Result<Vec<DecayTable>, String> {
        let scene = Scene::new(self, point, tolerance)?;
        particles.iter().map(|particle| scene.table(*particle, true)).collect()
    }
}

impl Scene<'_> {
    fn table(&self, parent: ParticleId, check_width: bool) -> Result<DecayTable, String> {
        let (model, mut warnings) = (self.model, Vec::new());
        let (name, (mass, stated)) = (&model.particles[parent].name, self.poles[parent]);
        if let Some(spin) = &model.particles[parent].other_spin {
            return Err(format!("`{name}` has spin {spin}, which is not supported yet"));
        }
        // Whether a closed pair matters depends on the total, so the first pass leaves those to the steps.
        let (pairs, covered) = self.pairs(parent, f64::INFINITY, &mut Vec::new())?;
        let mut steps = self.many_body(parent, &covered, total(&pairs).value, &mut warnings)?;
        let (mut partials, promoted) = self.pairs(parent, total(&pairs).value + total(&steps).value, &mut warnings)?;
        if promoted != covered {
            steps = self.many_body(parent, &promoted, total(&partials).value, &mut warnings)?;
        }
        partials.extend(steps);
        partials.retain(|partial| partial.width.value > 0.0);
        partials.sort_by(|a, b| b.width.value.total_cmp(&a.width.value));
        let width = total(&partials);

        if let Some(input) =
            model.width_input(parent).filter(|_| check_width && (stated - width.value).abs() > STALE * width.value)
        {
            warnings.push(format!("the width `{}` = {stated:.4e} GeV is stale, or holds more than tree level: the table's total for {name} is {:.4e} GeV", model.inputs[input].name, width.value));
        }
        let coloured = |particle: &&ParticleId| model.particles[**particle].colour != 1;
        let hadronic = |partial: &Partial| {
            let spectators = partial
                .daughters
                .iter()
                .filter(|daughter| !coloured(daughter) || self.poles[**daughter].0 > 2.0 * HADRONIC);
            let light =
                partial.daughters.iter().filter(coloured).any(|daughter| self.poles[*daughter].0 <= 2.0 * HADRONIC);
            light
                && !partial.off_shell
                && partial.width.value > 0.01 * width.value
                && mass - spectators.map(|daughter| self.poles[*daughter].0).sum::<f64>() < HADRONIC
        };
        if partials.iter().any(hadronic) {
            warnings.push(format!("{name} leaves its quarks or gluons less than {HADRONIC} GeV: free quarks are no longer a good description, and hadrons are needed"));
        }
        warnings.sort();
        warnings.dedup();
        let channel = |partial: Partial| TableChannel {
            daughters: partial.daughters.iter().map(|daughter| model.particles[*daughter].name.clone()).collect(),
            codes: partial.daughters.iter().map(|daughter| model.particles[*daughter].pdg).collect(),
            off_shell: partial.off_shell,
            width: partial.width,
            branching_ratio: partial.width.value / width.value,
        };
        let channels = partials.into_iter().map(channel).collect();
        Ok(DecayTable {
            particle: name.clone(),
            code: model.particles[parent].pdg,
            width,
            lifetime: lifetime(width.value).0,
            channels,
            warnings,
        })
    }

    fn options(&self, bodies: usize) -> Options {
        // A lattice pays for each digit with a tenfold time.
        Options::default().tolerance(if bodies == 4 {
            (1e4 * self.tolerance).clamp(1e-4, 1e-2)
        } else {
            self.tolerance
        })
    }
}
