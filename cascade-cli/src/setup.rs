//! The model, the card and the settings that every subcommand starts from.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use cascade_dsl::model::{Files, STANDARD_MODEL};
use cascade_dsl::{Compilation, Model, Point, Process};
use cascade_runtime::storage::UNSET;
use cascade_runtime::{Options, Parameters, card};

use crate::output::{Underlined, warn};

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
    card::number(text.trim()).ok_or_else(|| format!("`{text}` is not a finite number"))
}

fn tolerance(text: &str) -> Result<f64, String> {
    number(text)
        .and_then(|value| if value > 0.0 { Ok(value) } else { Err("give a positive number such as 1e-6".to_owned()) })
}

fn setting(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as m_h=125.2")?;
    Ok((name.trim().to_owned(), if value.trim().eq_ignore_ascii_case("auto") { UNSET } else { number(value)? }))
}

pub struct Setup {
    pub model: Model,
    pub point: Point,
    pub options: Options,
    pub table_tolerance: f64,
    /// The text of the card.
    pub card: Option<String>,
    /// The parameters that `--set` changed.
    pub changed: Vec<String>,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
}

impl ModelArguments {
    pub fn load(&self) -> Result<Setup> {
        let (files, mut inputs) = match self.model.as_deref().filter(|path| path.exists() || *path != Path::new("sm")) {
            None => (Files::text("sm", STANDARD_MODEL), Vec::new()),
            Some(path) => {
                let restriction = self.restrict.as_ref().map(|name| Files::restriction(path, name, Path::new("")));
                let files = Files::read(path, restriction.as_deref()).map_err(anyhow::Error::msg)?;
                let paths = files.paths();
                (files, paths)
            }
        };
        let model = files.model().map_err(anyhow::Error::msg)?;
        let (mut point, card) = (model.point(), self.card.as_deref().map(card::read).transpose()?);
        if let Some((path, text)) = self.card.as_ref().zip(card.as_ref()) {
            let report = card::apply(&mut point, text, &path.display().to_string())?;
            report.to_string().lines().for_each(|line| warn(format!("{}: {line}", path.display())));
            inputs.push(path.clone());
        }
        self.set.iter().try_for_each(|(name, value)| point.set(name, *value))?;
        Ok(Setup {
            model,
            point,
            options: self.tolerance.map_or_else(Options::default, |tolerance| Options::default().tolerance(tolerance)),
            table_tolerance: self.tolerance.unwrap_or(1e-6),
            card,
            changed: self.set.iter().map(|(name, _)| name.clone()).collect(),
            inputs,
        })
    }
}

impl Setup {
    /// The process, ready to evaluate.
    pub fn process(&self, text: &str) -> Result<Process> {
        let mut compilation = self.compile(text)?;
        let (widths, process) = (std::mem::take(&mut compilation.gauge_breaking), compilation.into());
        crate::gauge::check(self, &process, &widths);
        Ok(process)
    }

    pub fn compile(&self, process: &str) -> Result<Compilation> {
        // `--model` takes the place of the macro's `in model:`, so text can be pasted from Rust as it is.
        let prefix = process
            .trim_start()
            .strip_prefix("in ")
            .and_then(|_| process.split('"').next()?.rfind(':'))
            .map_or(0, |colon| colon + 1);
        let text = " ".repeat(prefix) + &process[prefix..];
        cascade_dsl::compile(&text, &self.model)
            .map_err(|diagnostic| anyhow!(Underlined { text: process.to_owned(), diagnostic }))
    }
}
