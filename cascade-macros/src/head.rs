//! The Rust that heads a macro's item: its attributes, its visibility, a keyword and its name.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Visibility};

/// `Keyword` is the token `struct` or `mod`.
pub struct Head<Keyword> {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    keyword: Keyword,
    pub name: Ident,
}

impl<Keyword: Parse> Head<Keyword> {
    /// The keyword, if `input` starts like this kind of item. Nothing is consumed.
    pub fn keyword_ahead(input: ParseStream<'_>) -> Option<Keyword> {
        let ahead = input.fork();
        ahead.call(Attribute::parse_outer).ok()?;
        ahead.parse::<Visibility>().ok()?;
        ahead.parse().ok()
    }

    pub fn is_documented(&self) -> bool {
        self.attributes.iter().any(|attribute| attribute.path().is_ident("doc"))
    }
}

impl<Keyword: Parse> Parse for Head<Keyword> {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        Ok(Head {
            attributes: input.call(Attribute::parse_outer)?,
            visibility: input.parse()?,
            keyword: input.parse()?,
            name: input.parse()?,
        })
    }
}

impl<Keyword: ToTokens> ToTokens for Head<Keyword> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Head { attributes, visibility, keyword, name } = self;
        tokens.extend(quote!(#(#attributes)* #visibility #keyword #name));
    }
}
