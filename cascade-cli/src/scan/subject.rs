//! What a scan computes at each point.

use anyhow::Result;
use cascade::engine::{DecayTable, Process};
use cascade::{Parameters, Width};

use super::point::Point;
use crate::computed::Computed;
use crate::setup::Setup;

pub enum Subject {
    Process(Box<Process>),
    /// The particle's name.
    Table(String),
}

pub enum Outcome {
    Width(Computed),
    Table(DecayTable),
    Failed(String),
}

/// A subject, with all that is the same at each point.
pub struct Task<'a> {
    pub setup: &'a Setup,
    pub subject: Subject,
    /// The scanned parameters.
    pub names: &'a [String],
    pub gradient: &'a [String],
}

impl Task<'_> {
    pub fn at(&self, point: &Point) -> Outcome {
        match &point.values {
            Ok(values) => self.compute(values).unwrap_or_else(|error| Outcome::Failed(format!("{error:#}"))),
            Err(unreadable) => Outcome::Failed(unreadable.clone()),
        }
    }

    fn compute(&self, values: &[f64]) -> Result<Outcome> {
        let setup = self.setup;
        let mut params = setup.params.clone();
        self.names.iter().zip(values).try_for_each(|(name, value)| params.set(name, *value))?;
        Ok(match &self.subject {
            Subject::Process(process) => Outcome::Width(Computed::new(setup, process, &params, self.gradient)?),
            Subject::Table(particle) => {
                let options = setup.table_options.clone().gradient(self.gradient);
                Outcome::Table(setup.model.table(particle, &params, &options)?)
            }
        })
    }

    /// The warnings that hold at every point.
    pub fn warnings(&self) -> Result<Vec<String>> {
        let overridden = self.names.iter().filter(|name| self.setup.changed.contains(name));
        let mut warnings: Vec<String> =
            overridden.map(|name| format!("`{name}` is scanned, so its --set has no effect; leave one out")).collect();
        if let Subject::Process(process) = &self.subject {
            warnings.extend(self.setup.without_effect(process, self.names, self.gradient)?);
        }
        Ok(warnings)
    }
}

impl Outcome {
    /// For a table, the total.
    pub fn width(&self) -> Option<Width> {
        match self {
            Outcome::Width(computed) => Some(computed.width),
            Outcome::Table(table) => Some(table.width),
            Outcome::Failed(_) => None,
        }
    }

    pub fn gradient(&self) -> &[f64] {
        match self {
            Outcome::Width(computed) => &computed.gradient,
            Outcome::Table(table) => &table.gradient,
            Outcome::Failed(_) => &[],
        }
    }

    pub fn warnings(&self) -> &[String] {
        match self {
            Outcome::Width(computed) => &computed.warnings,
            Outcome::Table(table) => &table.warnings,
            Outcome::Failed(_) => &[],
        }
    }

    pub fn failure(&self) -> Option<&str> {
        if let Outcome::Failed(reason) = self { Some(reason) } else { None }
    }
}
