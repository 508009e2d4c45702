//! A process, with the `auto` widths that it needs.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use cascade::engine::{DecayTable, Params, Process, decay_length};
use cascade::{Decay, Parameters, Width};
use serde_json::{Map, Value, json};

use crate::setup::Setup;

pub struct Calculation {
    pub process: Process,
    /// Only those that the process depends on: a card may leave dozens as `auto`, and each costs a table.
    automatic: Vec<AutoWidth>,
}

struct AutoWidth {
    parameter: String,
    particle: String,
}

/// The result at one point.
pub struct Computed {
    pub width: Width,
    pub gradient: Vec<f64>,
    pub warnings: Vec<String>,
}

impl Computed {
    /// `names` are those of the derivatives.
    pub fn to_json(&self, names: &[String]) -> Value {
        let gradient: Map<_, _> = names.iter().cloned().zip(self.gradient.iter().map(|value| json!(value))).collect();
        json!({
            "width": self.width.value, "error": self.width.error, "c_tau": decay_length(self.width.value),
            "gradient": gradient, "warnings": self.warnings,
        })
    }
}

impl Calculation {
    /// Compiles a process. The `scanned` parameters get a value at each point, so they are never `auto`.
    pub fn new(setup: &Setup, text: &str, scanned: &[String]) -> Result<Calculation> {
        let process = setup.model.process(text)?;
        let mut automatic = Vec::new();
        for parameter in process.inputs() {
            if setup.params.is_auto(&parameter)? && !scanned.contains(&parameter) {
                automatic.push(AutoWidth { particle: owner(setup, &parameter)?, parameter });
            }
        }
        Ok(Calculation { process, automatic })
    }

    /// A warning for each of `names` that cannot change the result.
    pub fn without_effect<'a>(&self, names: impl IntoIterator<Item = &'a String>) -> Vec<String> {
        // Any parameter may act through a decay table.
        if !self.automatic.is_empty() {
            return Vec::new();
        }
        let inputs = self.process.inputs();
        let idle: BTreeSet<_> = names.into_iter().filter(|name| !inputs.contains(name)).collect();
        let warning = |name| {
            format!(
                "`{name}` has no effect: the process does not depend on it, or fixes it with `where`. Leave it out, \
                 or take it out of `where`"
            )
        };
        idle.into_iter().map(warning).collect()
    }

    /// Computes the `auto` widths into `params`, and gives the warnings at that point.
    pub fn prepare(&self, setup: &Setup, params: &mut Params) -> Result<Vec<String>> {
        let tables = self.fill(setup, params, &[])?;
        Ok(self.warnings(params, &tables))
    }

    /// The width and its derivatives. Those of the `auto` widths, and their errors, enter by the chain rule.
    pub fn width(&self, setup: &Setup, mut params: Params, names: &[String]) -> Result<Computed> {
        let tables = self.fill(setup, &mut params, names)?;
        let automatic = self.automatic.iter().map(|width| &width.parameter);
        let varied: Vec<&str> = names.iter().chain(automatic).map(String::as_str).collect();
        let result = self.process.gradient_with(&params, &varied, &setup.options)?;
        let (direct, by_widths) = result.derivatives().split_at(names.len());
        let mut width = result.width;
        let mut gradient = direct.to_vec();
        for (outer, table) in by_widths.iter().zip(&tables) {
            gradient.iter_mut().zip(&table.gradient).for_each(|(sum, inner)| *sum += outer * inner);
            width.error += outer.abs() * table.width.error;
        }
        Ok(Computed { width, gradient, warnings: self.warnings(&params, &tables) })
    }

    /// Sets each `auto` width to the total of its table. Gives those tables, with their derivatives by `names`.
    fn fill(&self, setup: &Setup, params: &mut Params, names: &[String]) -> Result<Vec<DecayTable>> {
        if self.automatic.is_empty() {
            return Ok(Vec::new());
        }
        let particles: Vec<&String> = self.automatic.iter().map(|width| &width.particle).collect();
        let tables = setup.model.tables(&particles, params, &setup.table_options.clone().gradient(names))?;
        let mut filled = Vec::new();
        for (AutoWidth { parameter, .. }, table) in self.automatic.iter().zip(tables) {
            let remedy =
                || format!("`{parameter}` is `auto` and cannot be computed, so give it with --set {parameter}=…");
            let table = table.with_context(remedy)?;
            if !table.complete && table.channels.is_empty() {
                bail!("{}: {}", remedy(), table.warnings.join("; "));
            }
            params.set(parameter, table.width.value)?;
            filled.push(table);
        }
        Ok(filled)
    }

    fn warnings(&self, params: &Params, tables: &[DecayTable]) -> Vec<String> {
        let of_tables = self.automatic.iter().zip(tables).flat_map(|(width, table)| {
            table.warnings.iter().map(|warning| format!("for `{}` = auto: {warning}", width.parameter))
        });
        of_tables.chain(self.process.warnings(params)).collect()
    }
}

/// The particle whose width is this parameter.
fn owner(setup: &Setup, parameter: &str) -> Result<String> {
    let mut particles = setup.model.particles(&setup.params)?.into_iter();
    match particles.find(|particle| particle.width_parameter.as_deref() == Some(parameter)) {
        Some(particle) => Ok(particle.name),
        None => bail!("`{parameter}` is no particle's width, so it cannot be `auto`; give it a number"),
    }
}
