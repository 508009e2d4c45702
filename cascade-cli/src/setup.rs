//! The model, the card and the settings that every subcommand starts from.

use std::path::{Path, PathBuf};

use anyhow::Result;
use cascade::Decay;
use cascade::engine::{AUTO, Card, Model, Params, Process, TableOptions, parse_number};
use cascade::{Options, Parameters};

use crate::output::warn;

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
    /// Sets a parameter, after the card. A width may be `auto`
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<(String, f64)>,
    /// The relative error to reach [default: 1e-8; 1e-4 for four-body steps; 1e-6 for tables]
    #[arg(long, value_name = "X", value_parser = tolerance)]
    tolerance: Option<f64>,
}

pub fn number(text: &str) -> Result<f64, String> {
    parse_number(text).ok_or_else(|| format!("`{text}` is not a finite number"))
}

fn tolerance(text: &str) -> Result<f64, String> {
    number(text)
        .and_then(|value| if value > 0.0 { Ok(value) } else { Err("give a positive number such as 1e-6".to_owned()) })
}

fn setting(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as m_h=125.2")?;
    Ok((name.trim().to_owned(), if value.trim().eq_ignore_ascii_case("auto") { AUTO } else { number(value)? }))
}

pub struct Setup {
    pub model: Model,
    pub params: Params,
    pub options: Options,
    pub table_options: TableOptions,
    pub card: Option<Card>,
    /// The parameters that `--set` changed.
    pub changed: Vec<String>,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
}

impl ModelArguments {
    pub fn load(&self) -> Result<Setup> {
        let model = self.open()?;
        let mut params = model.params();
        let card = self.card.as_ref().map(Card::read).transpose()?;
        if let Some((path, card)) = self.card.as_ref().zip(card.as_ref()) {
            let report = card.apply(&mut params)?;
            report.to_string().lines().for_each(|line| warn(format!("{}: {line}", path.display())));
        }
        self.set.iter().try_for_each(|(name, value)| params.set(name, *value))?;
        Ok(Setup {
            params,
            options: self.tolerance.into_iter().fold(Options::default(), Options::tolerance),
            table_options: self.tolerance.into_iter().fold(TableOptions::default(), TableOptions::tolerance),
            card,
            changed: self.set.iter().map(|(name, _)| name.clone()).collect(),
            inputs: model.files().iter().chain(&self.card).cloned().collect(),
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
    /// Compiles a process, and prints its warnings.
    pub fn process(&self, text: &str) -> Result<Process> {
        let process = self.model.process(text)?;
        process.warnings(&self.params).into_iter().for_each(warn);
        Ok(process)
    }
}
