//! Tokens as text, and back from places in that text to the tokens.

use cascade_dsl::Diagnostic;
use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::Lit;
use syn::ext::IdentExt;

#[derive(Default)]
pub struct Flattened {
    pub text: String,
    /// Where each token starts.
    spans: Vec<(usize, Span)>,
}

impl Flattened {
    pub fn new(tokens: impl IntoIterator<Item = TokenTree>) -> Self {
        let mut flat = Flattened::default();
        // A stack, not recursion: the nesting is checked later, with a proper message.
        let mut open = vec![(tokens.into_iter().collect::<TokenStream>().into_iter(), "", Span::call_site())];
        while let Some((rest, closing, span)) = open.last_mut() {
            match rest.next() {
                Some(TokenTree::Group(group)) => {
                    let (opening, closing) = match group.delimiter() {
                        Delimiter::Parenthesis => ("(", ")"),
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::Bracket => ("[", "]"),
                        Delimiter::None => ("", ""),
                    };
                    flat.push(opening, group.span_open(), true);
                    open.push((group.stream().into_iter(), closing, group.span_close()));
                }
                // Tokens have no line ends, so a `#` comment would swallow the rest. The parser refuses this other sign.
                Some(TokenTree::Punct(punct)) if punct.as_char() == '#' && !starts_with_brackets(rest.clone()) => {
                    flat.push("＃", punct.span(), true)
                }
                Some(TokenTree::Punct(punct)) => {
                    flat.push(&punct.to_string(), punct.span(), punct.spacing() == Spacing::Alone)
                }
                Some(TokenTree::Ident(word)) => flat.push(&word.unraw().to_string(), word.span(), true),
                Some(TokenTree::Literal(literal)) => flat.push(&plain(&literal), literal.span(), true),
                None => {
                    flat.push(closing, *span, true);
                    open.pop();
                }
            }
        }
        flat
    }

    fn push(&mut self, text: &str, span: Span, spaced: bool) {
        if !text.is_empty() {
            self.spans.push((self.text.len(), span));
            self.text += text;
            self.text += if spaced { " " } else { "" };
        }
    }

    /// A compile error under the tokens of the diagnostic.
    pub fn error(&self, diagnostic: &Diagnostic) -> TokenStream {
        let token = |at: usize| {
            self.spans.iter().rfind(|(start, _)| *start <= at).map_or_else(Span::call_site, |(_, span)| *span)
        };
        let (start, end) = (diagnostic.span.start, diagnostic.span.end);
        error_between(token(start), token(end.saturating_sub(1).max(start)), &diagnostic.message)
    }
}

fn starts_with_brackets(mut tokens: impl Iterator<Item = TokenTree>) -> bool {
    matches!(tokens.next(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Bracket)
}

/// A literal's text. Rust has many ways to write a string, and the process language has one.
fn plain(literal: &Literal) -> String {
    match Lit::new(literal.clone()) {
        Lit::Str(string) => format!("{:?}", string.value()),
        _ => literal.to_string(),
    }
}

pub fn error(span: Span, message: &str) -> TokenStream {
    error_between(span, span, message)
}

/// The compiler underlines from the first token of `compile_error! { … }` to the last.
fn error_between(first: Span, last: Span, message: &str) -> TokenStream {
    let mut tokens: [TokenTree; 3] = [
        Ident::new("compile_error", first).into(),
        Punct::new('!', Spacing::Alone).into(),
        Group::new(Delimiter::Brace, TokenTree::from(Literal::string(message)).into()).into(),
    ];
    tokens[1].set_span(first);
    tokens[2].set_span(last);
    tokens.into_iter().collect()
}

/// Parses generated source.
pub fn source(text: &str) -> TokenStream {
    text.parse()
        .unwrap_or_else(|_| error(Span::call_site(), "cascade wrote code that does not parse; please report this"))
}

/// Generated code with each `::cascade` replaced by `facade`, since a user may have renamed the dependency.
pub fn rooted(code: TokenStream, facade: &TokenTree) -> TokenStream {
    let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ':');
    let mut tokens: Vec<TokenTree> = Vec::new();
    for token in code {
        match token {
            TokenTree::Ident(name)
                if name == "cascade" && tokens.last_chunk::<2>().is_some_and(|last| last.iter().all(is_colon)) =>
            {
                tokens.truncate(tokens.len() - 2);
                tokens.push(facade.clone());
            }
            TokenTree::Group(group) => {
                tokens.push(Group::new(group.delimiter(), rooted(group.stream(), facade)).into())
            }
            other => tokens.push(other),
        }
    }
    tokens.into_iter().collect()
}

/// The `$crate` that the facade puts first, and the rest.
pub fn split_facade(input: TokenStream) -> syn::Result<(TokenTree, TokenStream)> {
    let mut tokens = input.into_iter();
    let facade = tokens.next().ok_or_else(|| syn::Error::new(Span::call_site(), "use this through `cascade-decay`"))?;
    Ok((facade, tokens.collect()))
}
