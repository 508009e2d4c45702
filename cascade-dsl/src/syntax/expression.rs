//! Formulas: of derived parameters, couplings and Feynman rules.

use super::{Pair, Rule, children, name, number};
use crate::diagnostic::{Result, Span};
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// Sums and products are lists, so that a long one is not a deep one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ExprKind {
    Number(f64),
    Name(String),
    Call(String, Vec<Expr>),
    /// Each term, and whether it is subtracted.
    Sum(Vec<(bool, Expr)>),
    /// Each factor, and whether it divides.
    Product(Vec<(bool, Expr)>),
    Power(Box<[Expr; 2]>),
}

impl Expr {
    /// An expression that was not typed.
    pub fn new(kind: ExprKind) -> Expr {
        Expr { kind, span: Span::default() }
    }

    pub fn negated(self) -> Expr {
        Expr { span: self.span, kind: ExprKind::Sum(vec![(true, self)]) }
    }

    pub fn call(name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        Expr::new(ExprKind::Call(name.to_owned(), arguments.into()))
    }

    /// A copy in which each outermost part that has a `replacement` is replaced.
    pub fn rewritten(&self, replacement: &mut dyn FnMut(&Expr) -> Option<Expr>) -> Expr {
        if let Some(new) = replacement(self) {
            return new;
        }
        let mut inner = |part: &Expr| part.rewritten(replacement);
        let kind = match &self.kind {
            ExprKind::Number(_) | ExprKind::Name(_) => self.kind.clone(),
            ExprKind::Call(name, arguments) => ExprKind::Call(name.clone(), arguments.iter().map(inner).collect()),
            ExprKind::Sum(terms) => ExprKind::Sum(terms.iter().map(|(sign, term)| (*sign, inner(term))).collect()),
            ExprKind::Product(all) => ExprKind::Product(all.iter().map(|(over, own)| (*over, inner(own))).collect()),
            ExprKind::Power(parts) => ExprKind::Power(Box::new(parts.each_ref().map(inner))),
        };
        Expr { kind, span: self.span }
    }

    /// Calls `visit` on this expression and all inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Name(_) => {}
            ExprKind::Call(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
            ExprKind::Sum(parts) | ExprKind::Product(parts) => parts.iter().for_each(|(_, part)| part.walk(visit)),
            ExprKind::Power(parts) => parts.iter().for_each(|part| part.walk(visit)),
        }
    }
}

pub(super) fn expression(pair: &Pair<'_>) -> Result<Expr> {
    build(pair, 0)
}

fn build(pair: &Pair<'_>, powers: usize) -> Result<Expr> {
    let span = pair.as_span().into();
    let kind = match pair.as_rule() {
        Rule::number => ExprKind::Number(number(pair)?),
        Rule::identifier => ExprKind::Name(pair.as_str().to_owned()),
        Rule::call => {
            let arguments =
                children(pair, &[Rule::sum]).iter().map(|argument| build(argument, powers)).collect::<Result<_>>()?;
            ExprKind::Call(name(&children(pair, &[Rule::identifier])[0]).text, arguments)
        }
        Rule::power => return power(pair, powers),
        rule => {
            let (mut parts, mut inverted) = (Vec::new(), false);
            for child in pair.clone().into_inner() {
                match child.as_rule() {
                    Rule::minus | Rule::over => inverted = true,
                    _ => parts.push((std::mem::take(&mut inverted), build(&child, powers)?)),
                }
            }
            match (parts.len(), rule) {
                (1, _) => return Ok(parts.remove(0).1),
                (_, Rule::sum) => ExprKind::Sum(parts),
                _ => ExprKind::Product(parts),
            }
        }
    };
    Ok(Expr { kind, span })
}

/// Powers group from the right, and bind more tightly than a sign on their left.
fn power(pair: &Pair<'_>, powers: usize) -> Result<Expr> {
    let factors = children(pair, &[Rule::factor]);
    let (whole, powers) = (Span::from(pair.as_span()), powers + factors.len() - 1);
    if powers > limits::NESTING {
        return Err(whole.error(format!("powers nest more than {} deep; name a part with `let`", limits::NESTING)));
    }
    let mut exponent: Option<Expr> = None;
    for factor in factors.iter().rev() {
        let mut value = build(&children(factor, &[Rule::number, Rule::call, Rule::identifier, Rule::sum])[0], powers)?;
        let span = Span::from(factor.as_span()).to(whole);
        if let Some(exponent) = exponent {
            value = Expr { kind: ExprKind::Power(Box::new([value, exponent])), span };
        }
        let negative = children(factor, &[Rule::minus]).len() % 2 == 1;
        exponent = Some(if negative { Expr { span, ..value.negated() } } else { value });
    }
    exponent.ok_or_else(|| whole.error("expected an expression"))
}
