//! The files of a model, read but not yet understood.

use std::path::{Path, PathBuf};

use cascade_runtime::{Parameters, card, text};

use super::{Derived, Model, Parameter, ufo};
use crate::limits;
use crate::syntax::{Expr, ExprKind};

/// The path and the text of each file of a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Files {
    /// One file in the native language, or those of a UFO folder.
    texts: Vec<(PathBuf, String)>,
    restriction: Option<(PathBuf, String)>,
}

fn read(path: PathBuf) -> Result<(PathBuf, String), String> {
    let text = text::read(&path, limits::MODEL_BYTES).map_err(|why| format!("{}: {why}", path.display()))?;
    Ok((path, text))
}

impl Files {
    /// A model in the native language. `name` stands for the file in messages.
    pub fn text(name: &str, text: &str) -> Files {
        Files { texts: vec![(name.into(), text.to_owned())], restriction: None }
    }

    /// Reads a model file or a UFO folder, and the restriction card to apply to it.
    ///
    /// # Errors
    /// If a file cannot be read, or is too large.
    pub fn read(path: &Path, restriction: Option<&Path>) -> Result<Files, String> {
        let restriction = restriction.map(|card| read(card.to_owned())).transpose()?;
        if !path.is_dir() {
            return Ok(Files { texts: vec![read(path.to_owned())?], restriction });
        }
        let file = |(index, name): (usize, &&str)| match path.join(name) {
            file if file.exists() => read(file),
            _ if index < ufo::REQUIRED => Err(format!("{} is not a UFO folder: it has no {name}", path.display())),
            file => Ok((file, String::new())),
        };
        Ok(Files { texts: ufo::FILES.iter().enumerate().map(file).collect::<Result<_, _>>()?, restriction })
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
        self.texts.iter().chain(&self.restriction).map(|(path, _)| path.clone()).filter(|path| path.is_file()).collect()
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
        if let Some((path, text)) = &self.restriction {
            let mut point = model.point();
            let report =
                card::apply(&mut point, text, &path.display().to_string()).map_err(|error| error.to_string())?;
            // The format's way to say 0 or 1 and keep the parameter free.
            let free = |value: f64| {
                if value.abs() < 1e-99 {
                    0.0
                } else if value == 9.999999e-1 {
                    1.0
                } else {
                    value
                }
            };
            let values: Vec<f64> =
                model.inputs.iter().map(|input| point.get(&input.name).unwrap_or(input.default)).collect();
            model.inputs.iter_mut().zip(&values).for_each(|(input, value)| input.default = free(*value));
            model.fix(|index, input| {
                (values[index] == 0.0 || values[index] == 1.0) && !report.kept.contains(&input.name)
            });
        }
        Ok(model)
    }
}

impl Model {
    /// Turns the chosen inputs into constants, at their defaults. The terms that then vanish are never compiled.
    pub fn fix(&mut self, chosen: impl Fn(usize, &super::Input) -> bool) {
        let (fixed, free): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.inputs).into_iter().enumerate().partition(|(index, input)| chosen(*index, input));
        self.inputs = free.into_iter().map(|(_, input)| input).collect();
        self.fixed.extend(fixed.iter().map(|(_, input)| input.clone()));
        self.derived.splice(
            ..0,
            fixed
                .into_iter()
                .map(|(_, input)| Derived { name: input.name, formula: Expr::new(ExprKind::Number(input.default)) }),
        );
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
