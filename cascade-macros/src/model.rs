//! `model!`: a module with the parameters, and a macro that hands the model to `cascade!`.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use cascade_dsl::model::{Files, Input};
use cascade_dsl::{Model, emit};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::token::Brace;
use syn::{LitStr, Token, braced};

use crate::head::Head;
use crate::source::Source;
use crate::tokens::{Flattened, error, rooted, source, split_facade};

const USAGE: &str =
    "expected `pub mod name { … }`, or `pub mod name = \"path/to/model\"` with an optional `, restrict = \"card\"`";

mod keyword {
    syn::custom_keyword!(restrict);
    syn::custom_keyword!(__standard_model);
}

/// The parts of a macro call.
struct Definition {
    head: Head<Token![mod]>,
    /// A mistake here still leaves a module, so that its uses give no further errors.
    body: syn::Result<Body>,
}

enum Body {
    Statements(TokenStream),
    /// With the place at which to report its mistakes.
    Outside(Source, Span),
}

impl Parse for Definition {
    fn parse(input: ParseStream<'_>) -> syn::Result<Definition> {
        let usage = |error: syn::Error| syn::Error::new(error.span(), USAGE);
        let head = input.parse().map_err(usage)?;
        let body = syn::parse2(input.parse()?).map_err(usage);
        Ok(Definition { head, body })
    }
}

impl Parse for Body {
    fn parse(input: ParseStream<'_>) -> syn::Result<Body> {
        let body = if input.peek(Brace) {
            let statements;
            braced!(statements in input);
            Body::Statements(statements.parse()?)
        } else {
            input.parse::<Token![=]>()?;
            let place = input.span();
            Body::Outside(outside(input)?, place)
        };
        input.parse::<Option<Token![;]>>()?;
        Ok(body)
    }
}

/// The source that `"path"` or `"path", restrict = "card"` names.
fn outside(input: ParseStream<'_>) -> syn::Result<Source> {
    if input.parse::<Option<keyword::__standard_model>>()?.is_some() {
        return Ok(Source::Standard);
    }
    let base = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let model = base.join(input.parse::<LitStr>()?.value());
    if input.parse::<Option<Token![,]>>()?.is_none() {
        return Ok(Source::Path(model, None));
    }
    input.parse::<keyword::restrict>()?;
    input.parse::<Token![=]>()?;
    let card = Files::restriction(&model, &input.parse::<LitStr>()?.value(), &base);
    Ok(Source::Path(model, Some(card)))
}

/// What the module is made of. A model with a mistake in it has a problem and no origin.
#[derive(Default)]
struct Loaded {
    origin: TokenStream,
    inputs: Vec<Input>,
    files: Vec<PathBuf>,
    problem: TokenStream,
}

fn load(body: syn::Result<Body>) -> Loaded {
    match body {
        Ok(Body::Statements(statements)) => {
            let flat = Flattened::new(statements.clone());
            match Model::parse(&flat.text) {
                Ok(model) => {
                    Loaded { origin: Source::Text(flat.text).to_tokens(), inputs: model.inputs, ..Loaded::default() }
                }
                Err(diagnostic) => Loaded {
                    inputs: declared_inputs(statements),
                    problem: flat.error(&diagnostic),
                    ..Loaded::default()
                },
            }
        }
        Ok(Body::Outside(origin, place)) => match origin.load() {
            (Ok(model), files) => {
                Loaded { origin: origin.to_tokens(), inputs: model.inputs.clone(), files, ..Loaded::default() }
            }
            (Err(message), files) => Loaded { files, problem: error(place, &message), ..Loaded::default() },
        },
        Err(problem) => Loaded { problem: problem.into_compile_error(), ..Loaded::default() },
    }
}

/// Only an exported macro can leave its crate, and exported macros share one namespace.
fn unique_macro_name(module: &Ident, origin: &TokenStream) -> Ident {
    let mut hasher = DefaultHasher::new();
    let site = module.span().unwrap();
    (origin.to_string(), module.to_string(), site.file(), site.line(), site.column()).hash(&mut hasher);
    format_ident!("__cascade_model_{:016x}", hasher.finish())
}

pub fn expand(input: TokenStream) -> syn::Result<TokenStream> {
    let (facade, input) = split_facade(input)?;
    let Definition { head, body } = syn::parse2(input)?;
    let Loaded { origin, inputs, files, problem } = load(body);
    let forward = unique_macro_name(&head.name, &origin);
    let params = rooted(source(&emit::params(&inputs)), &facade);
    let files = files.iter().map(|path| path.to_string_lossy());
    Ok(quote! {
        #problem
        #head {
            //! A model for `cascade!`.
            #params
            // Tells cargo to rebuild when a file changes.
            #(const _: &[u8] = include_bytes!(#files);)*
            #[doc(hidden)]
            #[macro_export]
            #[allow(non_local_definitions)]
            macro_rules! #forward {
                ($($process:tt)*) => { #facade::__private::compile! { #facade [#origin] $($process)* } };
            }
            #[doc(hidden)]
            #[allow(unused_imports)]
            pub use #forward as __cascade_model;
        }
    })
}

/// The inputs of a model with a mistake in it, so that the uses of their fields give no further errors.
fn declared_inputs(statements: TokenStream) -> Vec<Input> {
    let tokens: Vec<TokenTree> = statements.into_iter().collect();
    let declared = |pair: &[TokenTree]| match pair {
        [TokenTree::Ident(keyword), TokenTree::Ident(name)] if keyword == "param" => Some(name.unraw().to_string()),
        _ => None,
    };
    let mut names: BTreeSet<String> = tokens.windows(2).filter_map(declared).collect();
    let uses_sm = matches!(tokens.first(), Some(TokenTree::Ident(keyword)) if keyword == "use");
    let standard = uses_sm.then(|| Source::Standard.load().0.ok()).flatten();
    names.extend(standard.iter().flat_map(|model| &model.inputs).map(|input| input.name.clone()));
    names.into_iter().map(|name| Input { name, ..Input::default() }).collect()
}
