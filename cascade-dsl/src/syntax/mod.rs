//! Text to syntax trees. Nothing here knows a particle.

mod expression;
mod hints;
pub(crate) mod model;
pub(crate) mod process;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

pub(crate) use expression::{Expr, ExprKind};

use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// A name as it was typed, without its quotes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

/// A name as it must be typed: quoted unless it is an identifier with at most one suffix.
pub(crate) fn spelled(name: &str) -> String {
    let stem = name.strip_suffix(['+', '-', '~']).unwrap_or(name);
    let plain = stem.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && stem.chars().all(|c| c.is_alphanumeric() || c == '_');
    if plain && !["in", "let", "without", "where"].contains(&stem) { name.to_owned() } else { format!("{name:?}") }
}

fn parse(rule: Rule, text: &str, limit: usize) -> Result<Pair<'_>> {
    if text.len() > limit {
        let message = format!("the text has {} bytes, and the limit is {limit}", text.len());
        return Err(Span { start: 0, end: text.chars().next().map_or(0, char::len_utf8) }.error(message));
    }
    check_nesting(text)?;
    let mut pairs = Grammar::parse(rule, text).map_err(|error| explain(&error, text))?;
    pairs.next().ok_or_else(|| Span::default().error("the text is empty"))
}

/// The parser recurses on brackets, so their depth is checked first.
fn check_nesting(text: &str) -> Result<()> {
    let (mut depth, mut rest) = (0usize, text);
    while let Some(at) = rest.find(['(', ')', '"', '/', '#']) {
        let (start, tail) = (text.len() - rest.len() + at, &rest[at..]);
        let skip_to =
            |end: &str, from: usize| tail[from..].find(end).map_or(tail.len(), |found| from + found + end.len());
        let length = match tail.as_bytes() {
            [b'/', b'/', ..] => skip_to("\n", 2),
            [b'#', ..] if !tail[1..].trim_start_matches(' ').starts_with('[') => skip_to("\n", 1),
            [b'/', b'*', ..] => skip_to("*/", 2),
            [b'"', ..] => Grammar::parse(Rule::quoted, tail).map_or(1, |pairs| pairs.as_str().len()),
            [bracket, ..] => {
                depth = (depth + usize::from(*bracket == b'(')).saturating_sub(usize::from(*bracket == b')'));
                1
            }
            [] => break,
        };
        if depth > limits::NESTING {
            let message = format!("brackets nest more than {} deep; name a part with `let`", limits::NESTING);
            return Err(Span { start, end: start + 1 }.error(message));
        }
        rest = &tail[length..];
    }
    Ok(())
}

fn explain(error: &pest::error::Error<Rule>, text: &str) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let rest = &text[start..];
    let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    let length = if rest.starts_with("->") { 2 } else { word.max(rest.chars().next().map_or(0, char::len_utf8)) };
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let mut expected: Vec<&str> = Vec::new();
    for description in rules.iter().filter_map(|rule| describe(*rule)) {
        if !expected.contains(&description) {
            expected.push(description);
        }
    }
    let found = &rest[..length];
    let hint = hints::hint(&text[..start], found, rules).map_or(String::new(), |hint| format!("; {hint}"));
    let expected = if expected.is_empty() { "something else".to_owned() } else { expected.join(" or ") };
    if found.is_empty() {
        let end = text.trim_end().len();
        let start = text[..end].char_indices().next_back().map_or(0, |(last, _)| last);
        return Span { start, end }.error(format!("the text ends here, but {expected} must follow"));
    }
    Span { start, end: start + length }.error(format!("expected {expected}, found `{found}`{hint}"))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::name | Rule::occurrence | Rule::step => "a particle",
        Rule::process => "a step such as `H -> b b~`",
        Rule::identifier | Rule::assignment | Rule::property => "a name",
        Rule::number | Rule::signed => "a number",
        Rule::factor | Rule::power | Rule::product | Rule::sum => "an expression",
        Rule::over => "an operator",
        Rule::arrow => "`->`",
        Rule::comma => "`,`",
        Rule::equals => "`=`",
        Rule::semicolon => "`;`",
        Rule::colon => "`:`",
        Rule::close => "`)`",
        Rule::brace => "`{`",
        Rule::end_brace => "`}`",
        Rule::model | Rule::param_ | Rule::spin => {
            "one of `param`, `let`, `scalar`, `fermion`, `vector`, `rarita`, `tensor`, `alias`, `label`, `vertex`, `propagator`"
        }
        _ => return None,
    })
}

/// The children of `pair` that are one of `rules`.
fn children<'a>(pair: &Pair<'a>, rules: &[Rule]) -> Vec<Pair<'a>> {
    pair.clone().into_inner().filter(|child| rules.contains(&child.as_rule())).collect()
}

fn has(pair: &Pair<'_>, rule: Rule) -> bool {
    pair.clone().into_inner().any(|child| child.as_rule() == rule)
}

fn name(pair: &Pair<'_>) -> Name {
    let text = match pair.as_rule() {
        Rule::name => pair.clone().into_inner().map(|part| name(&part).text).collect(),
        Rule::quoted => unquote(pair.as_str()),
        _ => pair.as_str().to_owned(),
    };
    Name { text, span: pair.as_span().into() }
}

fn names(pair: &Pair<'_>) -> Vec<Name> {
    children(pair, &[Rule::name, Rule::identifier, Rule::quoted]).iter().map(name).collect()
}

/// The text of a string literal.
pub(crate) fn unquote(literal: &str) -> String {
    let mut characters = literal[1..literal.len() - 1].chars();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('0') => '\0',
            Some('u') => {
                let digits: String = characters.by_ref().skip(1).take_while(|c| *c != '}').collect();
                u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
            }
            Some(escaped) => escaped,
        });
    }
    text
}

fn number(pair: &Pair<'_>) -> Result<f64> {
    let value =
        pair.as_str().replace('_', "").replace(['d', 'D'], "e").parse::<f64>().ok().filter(|value| value.is_finite());
    value.ok_or_else(|| Span::from(pair.as_span()).error("this number is too large; the limit is 1.8e308"))
}
