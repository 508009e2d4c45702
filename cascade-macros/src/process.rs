//! `cascade!`: finds the model, and compiles the process.

use cascade_dsl::emit;
use proc_macro2::{Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::source::Source;
use crate::tokens::{Flattened, error, is_punct, is_word, item_keyword, source, ungrouped};

/// The parts of a macro call.
struct Input {
    /// Attributes, visibility, `struct` and the name; empty for the expression form.
    item: Vec<TokenTree>,
    model: TokenStream,
    process: Vec<TokenTree>,
}

fn split(mut tokens: Vec<TokenTree>) -> Result<Input, TokenStream> {
    if tokens.len() > 1 && is_punct(tokens.first(), '<') && is_punct(tokens.last(), '>') {
        tokens = tokens[1..tokens.len() - 1].to_vec();
    }
    let mut item = Vec::new();
    if let Some(keyword) = item_keyword(&tokens, "struct") {
        if !(matches!(tokens.get(keyword + 1), Some(TokenTree::Ident(_))) && is_punct(tokens.get(keyword + 2), ':')) {
            return Err(error(
                tokens[keyword].span(),
                "expected a name and a colon, as in `pub struct HiggsToBb: H -> b b~`",
            ));
        }
        item = tokens.drain(..keyword + 3).take(keyword + 2).collect();
    }
    let mut model = quote!(::cascade::sm);
    if is_word(tokens.first(), "in") {
        let joint = |place: usize| matches!(&tokens[place], TokenTree::Punct(punct) if punct.as_char() == ':' && punct.spacing() == Spacing::Joint);
        let in_path = |place: usize| matches!(tokens[place], TokenTree::Ident(_)) || joint(place) || joint(place - 1);
        let Some(colon) = (1..tokens.len())
            .find(|place| !in_path(*place))
            .filter(|place| *place > 1 && is_punct(tokens.get(*place), ':'))
        else {
            return Err(error(tokens[0].span(), "expected a model and a colon, as in `in toy: A -> b b~`"));
        };
        model = tokens.drain(..=colon).take(colon).skip(1).collect();
    }
    Ok(Input { item, model, process: tokens })
}

/// Calls the macro in the model's module, which adds the model and calls [`expand`].
pub fn forward(input: TokenStream) -> TokenStream {
    match split(ungrouped(input.clone())) {
        Ok(Input { model, .. }) => quote!(#model::__cascade_model! { #input }),
        Err(problem) => problem,
    }
}

pub fn expand(input: TokenStream) -> TokenStream {
    let mut tokens = ungrouped(input).into_iter();
    let origin = match tokens.next() {
        Some(TokenTree::Group(group)) => Source::from_tokens(&ungrouped(group.stream())),
        _ => None,
    };
    let Input { item, model, process } = match split(tokens.collect()) {
        Ok(input) => input,
        Err(problem) => return problem,
    };
    let flat = Flattened::new(process);
    // A model with a mistake in it has reported that itself.
    let compiled = origin.ok_or_else(TokenStream::new).and_then(|origin| {
        let model = origin.load().0.map_err(|message| error(Span::call_site(), &message))?;
        cascade_dsl::compile(&flat.text, &model).map_err(|diagnostic| flat.error(&diagnostic))
    });
    let (implementation, problem) = match compiled {
        Ok(compilation) => (emit::process(&compilation, "__Process"), TokenStream::new()),
        Err(problem) => (emit::process_stub("__Process"), problem),
    };

    let name = item
        .last()
        .map_or_else(|| Ident::new("Process", Span::call_site()).into_token_stream(), ToTokens::to_token_stream);
    let implementation = source(&implementation);
    let derives = quote!(#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]);
    let items = quote! {
        #problem
        const _: () = { type __Process = #name; #implementation };
        impl ::cascade::Decay for #name { type Params = #model::Params; }
    };
    if item.is_empty() {
        quote!({ #derives struct Process; #items Process })
    } else {
        let documented = item
            .iter()
            .any(|token| matches!(token, TokenTree::Group(group) if group.stream().to_string().starts_with("doc")));
        let doc = (!documented).then(|| quote!(#[doc = "A decay process."]));
        quote!(#doc #derives #(#item)*; #items)
    }
}
