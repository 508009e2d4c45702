//! Where a model comes from, in the form that its module hands to `cascade!`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use cascade_dsl::Model;
use cascade_dsl::model::{Files, STANDARD_MODEL};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::LitStr;
use syn::parse::{Parse, ParseStream};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    Standard,
    Text(String),
    /// The model, and the restriction card to apply to it.
    Path(PathBuf, Option<PathBuf>),
}

/// Reads what [`Source::to_tokens`] wrote.
impl Parse for Source {
    fn parse(input: ParseStream<'_>) -> syn::Result<Source> {
        let text = || input.parse::<LitStr>().map(|literal| literal.value());
        Ok(match input.parse::<Ident>()?.to_string().as_str() {
            "standard" => Source::Standard,
            "text" => Source::Text(text()?),
            _ => Source::Path(text()?.into(), text().ok().map(PathBuf::from)),
        })
    }
}

impl Source {
    pub fn to_tokens(&self) -> TokenStream {
        match self {
            Source::Standard => quote!(standard),
            Source::Text(text) => quote!(text #text),
            Source::Path(path, restriction) => {
                let paths = [path].into_iter().chain(restriction).map(|path| path.to_string_lossy());
                quote!(path #(#paths)*)
            }
        }
    }

    /// The model, and the files that it was read from.
    pub fn load(&self) -> (Result<Arc<Model>, String>, Vec<PathBuf>) {
        // One crate may expand many processes in a model of a thousand vertices. The content is the key, because an
        // editor keeps this process alive while files change.
        static PARSED: LazyLock<Mutex<HashMap<Files, Arc<Model>>>> = LazyLock::new(Mutex::default);
        let files = match self {
            Source::Standard => Files::text("sm", STANDARD_MODEL),
            Source::Text(text) => Files::text("model", text),
            Source::Path(path, restriction) => match Files::read(path, restriction.as_deref()) {
                Ok(files) => files,
                Err(message) => return (Err(message), Vec::new()),
            },
        };
        let paths = if let Source::Path(..) = self { files.paths() } else { Vec::new() };
        let mut parsed = PARSED.lock().unwrap_or_else(PoisonError::into_inner);
        let model = parsed.get(&files).cloned().map_or_else(|| files.model().map(Arc::new), Ok);
        parsed.extend(model.iter().map(|model| (files.clone(), Arc::clone(model))));
        (model, paths)
    }
}
