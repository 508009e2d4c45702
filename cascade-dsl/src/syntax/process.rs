//! The text of a process, from its `let`s to its `where`.

use super::{Name, Pair, Rule, children, has, name, names, number, parse};
use crate::diagnostic::{Result, Span};
use crate::limits;
use crate::polarisation::Polarisation;

/// A particle or label in a step.
#[derive(Clone, Debug)]
pub(crate) struct Occurrence {
    pub name: Name,
    pub off_shell: bool,
    /// With the place of its braces.
    pub polarisation: Option<(Polarisation, Span)>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub parent: Occurrence,
    pub daughters: Vec<Occurrence>,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Process {
    pub labels: Vec<(Name, Vec<Name>)>,
    /// Never empty.
    pub steps: Vec<Step>,
    pub without: Vec<Name>,
    pub fixed: Vec<(Name, f64)>,
}

/// The text inside `< … >`, with its positions kept. The wrapper goes first, because its `>` can fuse with a final `e-`.
fn unwrapped(text: &str) -> String {
    let (start, end) = (text.len() - text.trim_start().len(), text.trim_end().len());
    match text.trim().strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
        Some(inside) => format!("{} {inside} {}", &text[..start], &text[end..]),
        None => text.to_owned(),
    }
}

pub(crate) fn process(text: &str) -> Result<Process> {
    let text = unwrapped(text);
    let mut process = Process::default();
    for part in parse(Rule::process, &text, limits::PROCESS_BYTES)?.into_inner() {
        match part.as_rule() {
            Rule::label => {
                let mut members = names(&part);
                process.labels.push((members.remove(0), members));
            }
            Rule::step => process.steps.push(step(&part)?),
            Rule::omissions => process.without = names(&part),
            Rule::fixed => {
                for assignment in children(&part, &[Rule::assignment]) {
                    let signed = &children(&assignment, &[Rule::signed])[0];
                    let value = number(&children(signed, &[Rule::number])[0])?;
                    process
                        .fixed
                        .push((names(&assignment).remove(0), if has(signed, Rule::minus) { -value } else { value }));
                }
            }
            _ => {}
        }
    }
    if let Some((_, span)) = process.steps.iter().skip(1).find_map(|step| step.parent.polarisation) {
        return Err(span.error("a particle is polarised where it is made; move the braces to that step"));
    }
    match process.steps.get(limits::STEPS) {
        Some(step) => Err(step.span.error(format!("a process has at most {} steps", limits::STEPS))),
        None => Ok(process),
    }
}

fn step(pair: &Pair<'_>) -> Result<Step> {
    let arrow = &children(pair, &[Rule::arrow])[0];
    if arrow.as_str() != "->" {
        return Err(Span::from(arrow.as_span()).error(format!("write `->` for a decay, not `{}`", arrow.as_str())));
    }
    let mut daughters = children(pair, &[Rule::occurrence]).iter().map(occurrence).collect::<Result<Vec<_>>>()?;
    let (parent, span) = (daughters.remove(0), Span::from(pair.as_span()));
    if daughters.len() < 2 {
        return Err(span.error("a step needs at least two daughters, as in `H -> b b~`"));
    }
    Ok(Step { parent, daughters, span })
}

fn occurrence(pair: &Pair<'_>) -> Result<Occurrence> {
    Ok(Occurrence {
        name: name(&children(pair, &[Rule::name])[0]),
        off_shell: has(pair, Rule::star),
        polarisation: children(pair, &[Rule::helicity]).first().map(polarisation).transpose()?,
        span: pair.as_span().into(),
    })
}

fn polarisation(pair: &Pair<'_>) -> Result<(Polarisation, Span)> {
    let span = Span::from(pair.as_span());
    let inside: String = pair.as_str().trim_matches(['{', '}']).split_whitespace().collect();
    let unknown =
        "a polarisation is `{+}`, `{-}`, `{0}`, `{T}`, `{L}`, `{R}`, `{S}`, or a helicity such as `{+2}` or `{-3/2}`";
    Polarisation::parse(&inside).map(|own| (own, span)).ok_or_else(|| span.error(unknown))
}
