//! The files of a model, read but not yet understood.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use cascade_runtime::serde::{Deserialize, Serialize};
use cascade_runtime::storage::Storage;
use cascade_runtime::{card, text};

use super::{Derived, Input, Model, Parameter, ufo};
use crate::limits;

/// The path and the text of each file of a model. Users store this, so its fields are a released format.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(crate = "cascade_runtime::serde")]
pub struct Files {
    /// One file in the native language, or those of a UFO folder.
    texts: Vec<(PathBuf, String)>,
    restriction: Option<(PathBuf, String)>,
    /// The card that gives the restriction's defaults.
    defaults: Option<(PathBuf, String)>,
    /// The restriction that MadGraph would apply, if none was asked for.
    passed_over: Option<PathBuf>,
}

/// As in MadGraph, the restriction of this name is none.
const UNRESTRICTED: &str = "full";

fn read(path: PathBuf) -> Result<(PathBuf, String), String> {
    let text = text::read(&path, limits::MODEL_BYTES).map_err(|why| format!("{}: {why}", path.display()))?;
    Ok((path, text))
}

fn ufo_files(folder: &Path) -> Result<Vec<(PathBuf, String)>, String> {
    let file = |(index, name): (usize, &&str)| match folder.join(name) {
        file if file.exists() => read(file),
        _ if index < ufo::REQUIRED => Err(format!("{} is not a UFO folder: it has no {name}", folder.display())),
        file => Ok((file, String::new())),
    };
    ufo::FILES.iter().enumerate().map(file).collect()
}

/// The `param_NAME.dat` beside a `restrict_NAME.dat`.
fn defaults_of(restriction: &Path) -> Option<PathBuf> {
    let rest = restriction.file_name()?.to_str()?.strip_prefix("restrict_")?;
    Some(restriction.with_file_name(format!("param_{rest}"))).filter(|card| card.is_file())
}

/// The folder and the restriction that MadGraph's spelling `sm-no_b_mass` means, for a path that does not exist.
fn split_at_dash(path: &Path) -> Option<(PathBuf, &str)> {
    let (folder, restriction) = path.file_name().filter(|_| !path.exists())?.to_str()?.rsplit_once('-')?;
    Some((path.with_file_name(folder), restriction))
}

impl Files {
    /// A model in the native language. `name` stands for the file in messages.
    pub fn text(name: &str, text: &str) -> Files {
        Files { texts: vec![(name.into(), text.to_owned())], restriction: None, defaults: None, passed_over: None }
    }

    /// Reads a model file or a UFO folder, and the restriction card to apply to it.
    ///
    /// # Errors
    /// If a file cannot be read, or is too large.
    pub fn read(path: &Path, restriction: Option<&Path>) -> Result<Files, String> {
        match split_at_dash(path).filter(|_| restriction.is_none()) {
            Some((folder, name)) if folder.is_dir() => {
                return Files::read(&folder, Some(&Files::restriction(&folder, name, &folder)));
            }
            Some((folder, _)) if folder.file_name().is_some_and(|name| name == "sm") => {
                return Err(format!(
                    "{}: the built-in model has no restrictions. Set its parameters, as in `--set m_b=0`, or give the \
                     path of a UFO folder",
                    path.display()
                ));
            }
            _ => {}
        }
        let passed_over =
            Some(path.join("restrict_default.dat")).filter(|card| restriction.is_none() && card.is_file());
        let restriction = restriction.filter(|card| card.is_file() || !card.ends_with(UNRESTRICTED));
        Ok(Files {
            restriction: restriction.map(|card| read(card.to_owned())).transpose()?,
            texts: if path.is_dir() { ufo_files(path)? } else { vec![read(path.to_owned())?] },
            defaults: restriction.and_then(defaults_of).map(read).transpose()?,
            passed_over,
        })
    }

    /// The restriction card that `name` means for `model`: the folder's `restrict_<name>.dat`, a file in the folder, or
    /// else a path from `base`.
    pub fn restriction(model: &Path, name: &str, base: &Path) -> PathBuf {
        [model.join(format!("restrict_{name}.dat")), model.join(name)]
            .into_iter()
            .find(|path| path.is_file())
            .unwrap_or_else(|| base.join(name))
    }

    /// The files that were read.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.texts
            .iter()
            .chain(&self.restriction)
            .chain(&self.defaults)
            .map(|(path, _)| path.clone())
            .filter(|path| path.is_file())
            .collect()
    }

    /// The model in the files.
    ///
    /// # Errors
    /// The first mistake, with its file and line.
    pub fn model(&self) -> Result<Model, String> {
        let mut model = match &self.texts[..] {
            [(path, text)] => Model::parse(text).map_err(|diagnostic| diagnostic.in_file(path.display(), text))?,
            files => ufo::read(files)?,
        };
        if let Some(card) = &self.restriction {
            model.restrict(card)?;
        }
        if let Some(card) = &self.defaults {
            let values = model.values_in(card)?;
            model
                .inputs
                .iter_mut()
                .zip(values)
                .for_each(|(input, value)| input.default = value.unwrap_or(input.default));
        }
        model.warnings.extend(self.passed_over.iter().map(|card| {
            format!(
                "MadGraph would apply {}, and cascade has not, so widths may differ; add `--restrict default` to apply \
                 it, or `--restrict {UNRESTRICTED}` to keep all inputs (in `model!` and in Python, `restrict = \"…\"`)",
                card.display()
            )
        }));
        Ok(model)
    }
}

/// A restriction's way to say 0 or 1 and keep the input.
fn unmasked(value: f64) -> f64 {
    match value {
        9.999999e-1 => 1.0,
        tiny if tiny.abs() < 1e-99 => 0.0,
        other => other,
    }
}

impl Model {
    /// What a card gives for each input.
    fn values_in(&self, (path, text): &(PathBuf, String)) -> Result<Vec<Option<f64>>, String> {
        let mut point = self.point();
        let report = card::apply(&mut point, text, &path.display().to_string()).map_err(|error| error.to_string())?;
        let kept: HashSet<&String> = report.kept.iter().collect();
        Ok(self
            .inputs
            .iter()
            .zip(0..)
            .map(|(input, index)| (!kept.contains(&input.name)).then(|| point.read(index)))
            .collect())
    }

    /// A mass or a width of 1 GeV is a value like any other, so it stays an input.
    fn restrict(&mut self, card: &(PathBuf, String)) -> Result<(), String> {
        let values = self.values_in(card)?;
        for (input, value) in self.inputs.iter_mut().zip(&values) {
            input.default = value.map_or(input.default, unmasked);
        }
        let is_pole = |input: &Input| input.place.starts_with("MASS ") || input.place.starts_with("DECAY ");
        self.fix(|index, input| values[index] == Some(0.0) || values[index] == Some(1.0) && !is_pole(input));
        Ok(())
    }

    /// Turns the chosen inputs into constants, at their defaults. The terms that then vanish are never compiled.
    pub fn fix(&mut self, chosen: impl Fn(usize, &Input) -> bool) {
        let (fixed, free): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.inputs).into_iter().enumerate().partition(|(index, input)| chosen(*index, input));
        self.inputs = free.into_iter().map(|(_, input)| input).collect();
        self.fixed.extend(fixed.iter().map(|(_, input)| input.clone()));
        self.derived.splice(..0, fixed.into_iter().map(|(_, input)| Derived::constant(input.name, input.default)));
        let inputs = self.inputs.iter().enumerate().map(|(index, input)| (input.name.clone(), Parameter::Input(index)));
        self.parameters = inputs
            .chain(
                self.derived
                    .iter()
                    .enumerate()
                    .map(|(index, derived)| (derived.name.clone(), Parameter::Derived(index))),
            )
            .collect();
    }
}
