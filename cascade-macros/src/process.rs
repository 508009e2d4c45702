//! `cascade!`: finds the model, and compiles the process.

use cascade_dsl::emit;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Path, Token, bracketed};

use crate::head::Head;
use crate::source::Source;
use crate::tokens::{Flattened, error, rooted, source, split_facade};

/// The parts of a macro call.
struct Input {
    /// None for the expression form.
    item: Option<Head<Token![struct]>>,
    /// None for the Standard Model.
    model: Option<Path>,
    process: TokenStream,
}

impl Parse for Input {
    fn parse(input: ParseStream<'_>) -> syn::Result<Input> {
        let angled = input.parse::<Option<Token![<]>>()?;
        let item = item(input)?;
        let model = model(input)?;
        let mut process: Vec<TokenTree> = input.parse::<TokenStream>()?.into_iter().collect();
        if let Some(opening) = angled {
            let closing = process.pop_if(|last| matches!(last, TokenTree::Punct(punct) if punct.as_char() == '>'));
            closing.ok_or_else(|| syn::Error::new(opening.span, "this `<` needs a `>` after the process"))?;
        }
        Ok(Input { item, model, process: process.into_iter().collect() })
    }
}

/// `pub struct Name:`, if it is there.
fn item(input: ParseStream<'_>) -> syn::Result<Option<Head<Token![struct]>>> {
    let Some(keyword) = Head::<Token![struct]>::keyword_ahead(input) else { return Ok(None) };
    let usage =
        |_| syn::Error::new(keyword.span, "expected a name and a colon, as in `pub struct HiggsToBb: H -> b b~`");
    let head = input.parse().map_err(usage)?;
    input.parse::<Token![:]>().map_err(usage)?;
    Ok(Some(head))
}

/// The path of `in path:`, if it is there.
fn model(input: ParseStream<'_>) -> syn::Result<Option<Path>> {
    let Some(keyword) = input.parse::<Option<Token![in]>>()? else { return Ok(None) };
    let usage = |_| syn::Error::new(keyword.span, "expected a model and a colon, as in `in toy: A -> b b~`");
    let path = input.call(Path::parse_mod_style).map_err(usage)?;
    input.parse::<Token![:]>().map_err(usage)?;
    Ok(Some(path))
}

fn module(model: Option<Path>, facade: &TokenTree) -> TokenStream {
    model.map_or_else(|| quote!(#facade::sm), |path| quote!(#path))
}

/// Calls the macro in the model's module, which adds the model and calls [`expand`].
pub fn forward(input: TokenStream) -> syn::Result<TokenStream> {
    let (facade, input) = split_facade(input)?;
    let model = module(syn::parse2::<Input>(input.clone())?.model, &facade);
    Ok(quote!(#model::__cascade_model! { #input }))
}

/// The model's source in square brackets, then the user's call. A model with a mistake in it has no source.
fn forwarded(input: ParseStream<'_>) -> syn::Result<(Option<Source>, Input)> {
    let origin;
    bracketed!(origin in input);
    let origin = (!origin.is_empty()).then(|| origin.parse()).transpose()?;
    Ok((origin, input.parse()?))
}

pub fn expand(input: TokenStream) -> syn::Result<TokenStream> {
    let (facade, input) = split_facade(input)?;
    let (origin, Input { item, model, process }) = forwarded.parse2(input)?;
    let model = module(model, &facade);
    let (implementation, problem) = match compile(origin, process) {
        Ok(implementation) => (implementation, TokenStream::new()),
        Err(problem) => (emit::process_stub("__Process"), problem),
    };

    let name = item.as_ref().map_or_else(|| Ident::new("Process", Span::call_site()), |item| item.name.clone());
    let implementation = rooted(source(&implementation), &facade);
    let derives = quote!(#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]);
    let items = quote! {
        #problem
        const _: () = { type __Process = #name; #implementation };
        impl #facade::Decay for #name { type Params = #model::Params; }
    };
    let Some(item) = item else { return Ok(quote!({ #derives struct Process; #items Process })) };
    let doc = (!item.is_documented()).then(|| quote!(#[doc = "A decay process."]));
    Ok(quote!(#doc #derives #item; #items))
}

/// The source code of the process, or the errors to report.
fn compile(origin: Option<Source>, process: TokenStream) -> Result<String, TokenStream> {
    // A model with a mistake in it has reported that itself.
    let origin = origin.ok_or_else(TokenStream::new)?;
    let model = origin.load().0.map_err(|message| error(Span::call_site(), &message))?;
    let flat = Flattened::new(process);
    let compilation = cascade_dsl::compile(&flat.text, &model).map_err(|diagnostic| flat.error(&diagnostic))?;
    Ok(emit::process(&compilation, "__Process"))
}
