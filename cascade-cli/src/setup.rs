//! The model, the card and the settings that every subcommand starts from.

use std::path::{Path, PathBuf};

use anyhow::Result;
use cascade::engine::{Card, Model, Params, Process, TableOptions};
use cascade::{Options, Parameters};

use crate::output::warn;
use crate::settings::{Settings, number};

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct ModelArguments {
    /// A UFO folder or a model file [default: the built-in Standard Model]
    #[arg(long, value_name = "PATH")]
    model: Option<PathBuf>,
    /// A restriction card: a file, or NAME for the model's restrict_NAME.dat
    #[arg(long, value_name = "NAME", requires = "model")]
    restrict: Option<String>,
    /// An SLHA card, a param_card.dat or an LHE banner
    #[arg(long, value_name = "FILE")]
    card: Option<PathBuf>,
    /// Sets parameters, after the card. A width may be `auto`
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<Settings>,
    /// The relative error to reach [default: 1e-8; 1e-4 for four-body steps; 1e-6 for tables]
    #[arg(long, value_name = "X", value_parser = tolerance)]
    tolerance: Option<f64>,
    /// Gives the best known widths: with running couplings and QCD factors, and in tables with loop-induced channels
    #[arg(long)]
    corrected: bool,
}

fn tolerance(text: &str) -> Result<f64, String> {
    number(text)
        .and_then(|value| if value > 0.0 { Ok(value) } else { Err("give a positive number such as 1e-6".to_owned()) })
}

pub struct Setup {
    pub model: Model,
    pub params: Params,
    pub options: Options,
    pub table_options: TableOptions,
    pub is_corrected: bool,
    pub card: Option<Card>,
    /// The parameters that `--set` changed.
    pub changed: Vec<String>,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
    /// Those about the model and the card. They have been printed.
    pub warnings: Vec<String>,
}

impl ModelArguments {
    pub fn load(&self) -> Result<Setup> {
        let model = self.open()?;
        let mut params = model.params();
        let mut warnings = model.warnings();
        let card = self.card.as_ref().map(Card::read).transpose()?;
        if let Some(card) = &card {
            warnings.extend(card.apply_with_warnings(&mut params)?);
        }
        warnings.iter().for_each(warn);
        let settings = || self.set.iter().flat_map(|settings| &settings.0);
        for (name, value) in settings() {
            model.check_input(name)?;
            params.set(name, *value)?;
        }
        let options = self.tolerance.into_iter().fold(Options::default().corrected(self.corrected), Options::tolerance);
        Ok(Setup {
            params,
            table_options: TableOptions::from(&options),
            options,
            is_corrected: self.corrected,
            card,
            changed: settings().map(|(name, _)| name.clone()).collect(),
            inputs: model.files().iter().chain(&self.card).cloned().collect(),
            warnings,
            model,
        })
    }

    fn open(&self) -> Result<Model> {
        let path = self.model.as_deref().filter(|path| path.exists() || *path != Path::new("sm"));
        Ok(match (path, &self.restrict) {
            (None, _) => Model::standard(),
            (Some(path), None) => Model::open(path)?,
            (Some(path), Some(restriction)) => Model::open_restricted(path, restriction)?,
        })
    }
}

impl Setup {
    /// The warnings about the model and the card, and then those of one result that are not among them.
    pub fn warnings_with<'a>(&'a self, own: &'a [String]) -> Vec<&'a String> {
        self.warnings.iter().chain(own.iter().filter(|warning| !self.warnings.contains(warning))).collect()
    }

    /// Prints the warnings of one result, except those that have been printed.
    pub fn warn(&self, own: &[String]) {
        self.warnings_with(own).into_iter().skip(self.warnings.len()).for_each(warn);
    }

    /// A warning for each parameter of `--set`, of `scanned` and of `varied` that cannot change the width of `process`.
    pub fn without_effect(&self, process: &Process, scanned: &[String], varied: &[String]) -> Result<Vec<String>> {
        let mut params = self.params.clone();
        // A scanned parameter gets a number at each point, so it is never `auto`.
        scanned.iter().try_for_each(|name| params.set(name, 0.0))?;
        let names: Vec<&str> = self.changed.iter().chain(scanned).chain(varied).map(String::as_str).collect();
        Ok(self.model.without_effect(process, &params, &names, &self.options)?)
    }

    /// The names of a `--gradient`, which must be inputs.
    pub fn input_names(&self, typed: &[String]) -> Result<Vec<String>> {
        let names: Vec<String> = typed.iter().map(|name| name.trim().to_owned()).collect();
        names.iter().try_for_each(|name| self.model.check_input(name))?;
        Ok(names)
    }
}
