//! The files of a model, read but not yet understood.

use std::path::{Path, PathBuf};

use super::Model;
use crate::limits;

/// The text of each file of a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Files {
    texts: Vec<(PathBuf, String)>,
}

impl Files {
    /// A model in the native language. `name` stands for the file in messages.
    pub fn text(name: &str, text: &str) -> Files {
        Files { texts: vec![(name.into(), text.to_owned())] }
    }

    /// Reads a model file.
    ///
    /// # Errors
    /// If it cannot be read, or is too large.
    pub fn read(path: &Path, _restriction: Option<&Path>) -> Result<Files, String> {
        let text = cascade_runtime::text::read(path, limits::MODEL_BYTES)
            .map_err(|why| format!("{}: {why}", path.display()))?;
        Ok(Files { texts: vec![(path.to_owned(), text)] })
    }

    /// The files that were read.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.texts.iter().map(|(path, _)| path.clone()).collect()
    }

    /// The model in the files.
    ///
    /// # Errors
    /// The first mistake, with its file and line.
    pub fn model(&self) -> Result<Model, String> {
        let (path, text) = &self.texts[0];
        Model::parse(text).map_err(|diagnostic| diagnostic.in_file(path.display(), text))
    }
}
