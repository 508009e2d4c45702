//! `model!`: a module with the parameters, and a macro that hands the model to `cascade!`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use cascade_dsl::model::{Files, Input};
use cascade_dsl::{Model, emit};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::source::Source;
use crate::tokens::{Flattened, error, is_punct, is_word, item_keyword, plain, source, ungrouped};

const USAGE: &str =
    "expected `pub mod name { … }`, or `pub mod name = \"path/to/model\"` with an optional `, restrict = \"card\"`";

pub fn expand(input: TokenStream) -> TokenStream {
    let tokens = ungrouped(input);
    let Some((head, rest)) = item_keyword(&tokens, "mod").and_then(|keyword| tokens.split_at_checked(keyword + 2))
    else {
        return error(tokens.first().map_or_else(Span::call_site, TokenTree::span), USAGE);
    };
    let rest = if is_punct(rest.last(), ';') { &rest[..rest.len() - 1] } else { rest };
    let place = rest.get(1).or(head.last()).map_or_else(Span::call_site, TokenTree::span);
    let mut files = Vec::new();
    let loaded = match rest {
        [TokenTree::Group(body)] if body.delimiter() == Delimiter::Brace => {
            let flat = Flattened::new(body.stream());
            let model = Model::parse(&flat.text)
                .map_err(|diagnostic| (flat.error(&diagnostic), declared_inputs(body.stream())));
            model.map(|model| (Source::Text(flat.text), model.inputs))
        }
        _ => match outside(rest) {
            Some(origin) => {
                let (model, paths) = origin.load();
                files = paths;
                model
                    .map(|model| (origin, model.inputs.clone()))
                    .map_err(|message| (error(place, &message), Vec::new()))
            }
            None => Err((error(place, USAGE), Vec::new())),
        },
    };
    let (origin, inputs, problem) = match loaded {
        Ok((origin, inputs)) => (origin.to_tokens(), inputs, TokenStream::new()),
        Err((problem, inputs)) => (TokenStream::new(), inputs, problem),
    };

    // Only an exported macro can leave its crate, and exported macros share one namespace.
    let mut hasher = DefaultHasher::new();
    let site = head[head.len() - 1].span().unwrap();
    (origin.to_string(), head[head.len() - 1].to_string(), site.file(), site.line(), site.column()).hash(&mut hasher);
    let forward = format_ident!("__cascade_model_{:016x}", hasher.finish());
    let (params, files) = (source(&emit::params(&inputs)), files.iter().map(|path| path.to_string_lossy()));
    quote! {
        #problem
        #(#head)* {
            //! A model for `cascade!`.
            #params
            // Tells cargo to rebuild when a file changes.
            #(const _: &[u8] = include_bytes!(#files);)*
            #[doc(hidden)]
            #[macro_export]
            #[allow(non_local_definitions)]
            macro_rules! #forward {
                ($($process:tt)*) => { ::cascade::__private::compile! { [#origin] $($process)* } };
            }
            #[doc(hidden)]
            #[allow(unused_imports)]
            pub use #forward as __cascade_model;
        }
    }
}

/// The source that `= "path"` or `= "path", restrict = "card"` names.
fn outside(tokens: &[TokenTree]) -> Option<Source> {
    let base = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let text = |token: &TokenTree| cascade_dsl::string_literal(&plain(&token.to_string()));
    match tokens.split_first().filter(|(equals, _)| is_punct(Some(equals), '='))?.1 {
        [word] if is_word(Some(word), "__standard_model") => Some(Source::Standard),
        [model] => Some(Source::Path(base.join(text(model)?), None)),
        [model, comma, word, equals, card]
            if is_punct(Some(comma), ',') && is_word(Some(word), "restrict") && is_punct(Some(equals), '=') =>
        {
            let model = base.join(text(model)?);
            let card = Files::restriction(&model, &text(card)?, &base);
            Some(Source::Path(model, Some(card)))
        }
        _ => None,
    }
}

/// The inputs of a model with a mistake in it, so that the uses of their fields give no further errors.
fn declared_inputs(body: TokenStream) -> Vec<Input> {
    let tokens = ungrouped(body);
    let mut names: Vec<String> =
        tokens.windows(2).filter(|pair| is_word(pair.first(), "param")).map(|pair| pair[1].to_string()).collect();
    names.sort();
    names.dedup();
    names.into_iter().map(|name| Input { name, ..Input::default() }).collect()
}
