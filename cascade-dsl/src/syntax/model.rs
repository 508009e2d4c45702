//! The text of a model.

use super::expression::expression;
use super::{Expr, Name, Pair, Rule, children, has, names, parse};
use crate::diagnostic::Result;
use crate::limits;

#[derive(Debug)]
pub(crate) enum Statement {
    /// `use sm;`
    Base(Name),
    Input {
        name: Name,
        default: Expr,
        doc: String,
        place: String,
    },
    Derived {
        name: Name,
        formula: Expr,
    },
    /// `names` holds the particle, and its antiparticle if that is another.
    Particle {
        spin: String,
        names: Vec<Name>,
        properties: Vec<(Name, Expr)>,
    },
    Alias {
        name: Name,
        particle: Name,
    },
    Label {
        name: Name,
        members: Vec<Name>,
    },
    Vertex {
        legs: Vec<Name>,
        rule: Expr,
        plus_conjugate: bool,
    },
    Propagator {
        particle: Name,
        properties: Vec<(Name, Expr)>,
    },
}

pub(crate) fn model(text: &str) -> Result<Vec<Statement>> {
    let formula = |pair: &Pair<'_>| expression(&children(pair, &[Rule::sum])[0]);
    let property = |pair: &Pair<'_>| Ok((names(pair).remove(0), formula(pair)?));
    let properties = |pair: &Pair<'_>| children(pair, &[Rule::property]).iter().map(property).collect::<Result<_>>();
    let (mut statements, mut docs) = (Vec::new(), Vec::new());
    for pair in parse(Rule::model, text, limits::MODEL_BYTES)?.into_inner() {
        let mut names = names(&pair);
        statements.push(match pair.as_rule() {
            Rule::doc => {
                docs.push(
                    names.pop().map_or_else(|| pair.as_str().trim_start_matches('/').to_owned(), |line| line.text),
                );
                continue;
            }
            Rule::input => {
                let doc = docs.iter().map(|line| line.trim()).collect::<Vec<_>>().join(" ");
                let words = children(&pair, &[Rule::place]).into_iter().flat_map(Pair::into_inner);
                let place = words.map(|word| word.as_str().to_uppercase()).collect::<Vec<_>>().join(" ");
                Statement::Input { name: names.remove(0), default: formula(&pair)?, doc, place }
            }
            Rule::base => Statement::Base(names.remove(0)),
            Rule::derived => Statement::Derived { name: names.remove(0), formula: formula(&pair)? },
            Rule::particle => {
                let spin = children(&pair, &[Rule::spin])[0].as_str().to_owned();
                Statement::Particle { spin, names, properties: properties(&pair)? }
            }
            Rule::line => Statement::Propagator { particle: names.remove(0), properties: properties(&pair)? },
            Rule::alias => Statement::Alias { name: names.remove(0), particle: names.remove(0) },
            Rule::group => Statement::Label { name: names.remove(0), members: names },
            Rule::vertex => {
                Statement::Vertex { legs: names, rule: formula(&pair)?, plus_conjugate: has(&pair, Rule::conjugate) }
            }
            _ => continue,
        });
        docs.clear();
    }
    Ok(statements)
}
