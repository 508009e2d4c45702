//! A process at one parameter point, with the `auto` widths that it needs.

use std::borrow::Cow;
use std::collections::BTreeSet;

use cascade_runtime::kernel::Compiled;
use cascade_runtime::storage::{Storage, is_unset};
use cascade_runtime::{Decay, Gradient, Options, Warm};

use crate::error::Error;
use crate::model::Model;
use crate::params::Params;
use crate::process::Process;
use crate::table::{DecayTable, TableOptions};

/// A process at one parameter point, at which the `auto` widths that it needs have been computed.
/// [`Model::prepare`] makes one.
#[derive(Debug)]
pub struct Prepared<'a> {
    process: &'a Process,
    params: Cow<'a, Params>,
    names: &'a [&'a str],
    options: &'a Options,
    /// Each `auto` width, with the table whose total it is.
    automatic: Vec<(String, DecayTable)>,
}

struct AutoWidth {
    parameter: String,
    particle: String,
}

impl Model {
    /// Readies one of this model's processes for a width and its derivatives by `names`, of which there may be none.
    ///
    /// Only the `auto` widths that the process needs are computed: a card may leave dozens, and each costs a table.
    ///
    /// # Errors
    /// If one of those cannot be computed, or `params` belongs to another model.
    pub fn prepare<'a>(
        &self,
        process: &'a Process,
        params: &'a Params,
        names: &'a [&'a str],
        options: &'a Options,
    ) -> Result<Prepared<'a>, Error> {
        let mut prepared = Prepared { process, params: Cow::Borrowed(params), names, options, automatic: Vec::new() };
        let widths = self.auto_widths(process, params)?;
        if widths.is_empty() {
            return Ok(prepared);
        }
        let particles: Vec<&String> = widths.iter().map(|width| &width.particle).collect();
        let tables = self.tables(&particles, params, &TableOptions::from(options).gradient(names))?;
        for (AutoWidth { parameter, .. }, table) in widths.into_iter().zip(tables) {
            let table =
                with_total(table).map_err(|reason| Error::AutoWidth { parameter: parameter.clone(), reason })?;
            prepared.params.to_mut().write(self.input(&parameter)?, table.width.value);
            prepared.automatic.push((parameter, table));
        }
        Ok(prepared)
    }

    /// A warning for each of `names` that cannot change the width of `process`.
    ///
    /// # Errors
    /// If an input of the process is `auto` and is no width, or `params` belongs to another model.
    pub fn without_effect(
        &self,
        process: &Process,
        params: &Params,
        names: &[&str],
        options: &Options,
    ) -> Result<Vec<String>, Error> {
        // Any parameter may act through a decay table.
        if !self.auto_widths(process, params)?.is_empty() {
            return Ok(Vec::new());
        }
        let plan = process.plan();
        let of_factors = plan.factor_inputs.iter().filter(|_| options.is_corrected());
        let is_used =
            |name: &str| plan.inputs.iter().chain(of_factors.clone()).any(|used| plan.names[used.name] == *name);
        let idle: BTreeSet<_> = names.iter().filter(|name| !is_used(name)).collect();
        let warning = |name| {
            format!(
                "`{name}` has no effect: the process does not depend on it, or fixes it with `where`. Leave it out, \
                 or take it out of `where`"
            )
        };
        Ok(idle.into_iter().map(warning).collect())
    }

    fn auto_widths(&self, process: &Process, params: &Params) -> Result<Vec<AutoWidth>, Error> {
        process.check_model(params)?;
        let plan = process.plan();
        let automatic = plan.inputs.iter().filter(|used| is_unset(params.read(used.index)));
        automatic.map(|used| self.auto_width(&plan.names[used.name])).collect()
    }

    fn auto_width(&self, parameter: &str) -> Result<AutoWidth, Error> {
        let source = self.source();
        let input = self.input(parameter)?;
        let owner = (0..source.particles.len()).find(|id| source.width_input(*id) == Some(input));
        let refusal = || format!("`{parameter}` is no particle's width, so it cannot be `auto`; give it a number");
        let owner = owner.ok_or_else(|| cascade_runtime::Error::invalid(refusal()))?;
        Ok(AutoWidth { parameter: parameter.to_owned(), particle: source.particles[owner].name.clone() })
    }
}

/// The table, or why it has no total.
fn with_total(table: Result<DecayTable, Error>) -> Result<DecayTable, String> {
    match table {
        Ok(table) if table.known_width().is_some() => Ok(table),
        Ok(table) => Err(table.warnings.join("; ")),
        Err(error) => Err(error.to_string()),
    }
}

impl Prepared<'_> {
    /// The parameters, for any other method of the process.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// The width and its derivatives. Those of the `auto` widths, and their errors, enter by the chain rule.
    ///
    /// # Errors
    /// As [`Decay::gradient_with`].
    pub fn gradient(&self) -> Result<Gradient, Error> {
        self.through_auto_widths(|names| self.process.gradient_with(&self.params, names, self.options))
    }

    /// The same from the nodes of `warm`, which was made from the same process and options.
    ///
    /// # Errors
    /// As [`Warm::gradient`].
    pub fn warm_gradient(&self, warm: &mut Warm<Process>) -> Result<Gradient, Error> {
        self.through_auto_widths(|names| warm.gradient(&self.params, names))
    }

    fn through_auto_widths(
        &self,
        gradient: impl FnOnce(&[&str]) -> Result<Gradient, cascade_runtime::Error>,
    ) -> Result<Gradient, Error> {
        if self.automatic.is_empty() {
            return Ok(gradient(self.names)?);
        }
        let widths = self.automatic.iter().map(|(parameter, _)| parameter.as_str());
        let varied: Vec<&str> = self.names.iter().copied().chain(widths).collect();
        let partial = gradient(&varied)?;
        let (direct, by_widths) = partial.derivatives().split_at(self.names.len());
        let mut width = partial.width;
        let mut derivatives = direct.to_vec();
        for (outer, (_, table)) in by_widths.iter().zip(&self.automatic) {
            derivatives.iter_mut().zip(&table.gradient).for_each(|(sum, inner)| *sum += outer * inner);
            width.error += outer.abs() * table.width.error;
        }
        Ok(Gradient::new(width, &derivatives))
    }

    /// Those of the tables behind the `auto` widths, and then [`Decay::warnings_with`].
    pub fn warnings(&self) -> Vec<String> {
        let of_tables = self.automatic.iter().flat_map(|(parameter, table)| {
            table.warnings.iter().map(move |warning| format!("for `{parameter}` = auto: {warning}"))
        });
        of_tables.chain(self.process.warnings_with(&self.params, self.options)).collect()
    }
}
