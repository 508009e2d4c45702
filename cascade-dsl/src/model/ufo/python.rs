//! The expressions of the Python that UFO data is written in. They are parsed, never run.
//!
//! The parser is written by hand, because a macro runs unoptimised and a model has megabytes of this.

use super::lexer::{Problem, Token, tokens};
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Py {
    Number(f64),
    Imaginary(f64),
    Text(String),
    Name(String),
    Attribute(Box<Py>, String),
    /// The arguments, with their keywords; a positional one has an empty keyword.
    Call(Box<Py>, Vec<(String, Py)>),
    /// Also a tuple.
    List(Vec<Py>),
    Dict(Vec<(Py, Py)>),
    /// Each term, and whether it is subtracted.
    Sum(Vec<(bool, Py)>),
    /// Each factor, and whether it divides.
    Product(Vec<(bool, Py)>),
    Power(Box<[Py; 2]>),
    /// The first operand, then each further operator with its operand, as in `0 < x <= 1`.
    Compare(Box<Py>, Vec<(String, Py)>),
    Not(Box<Py>),
    And(Vec<Py>),
    Or(Vec<Py>),
    /// The condition, then the values if it holds and if not.
    Choice(Box<[Py; 3]>),
}

impl Py {
    /// The last word of `name` or `Module.name`.
    pub fn word(&self) -> Option<&str> {
        match self {
            Py::Name(name) | Py::Attribute(_, name) => Some(name),
            _ => None,
        }
    }

    /// The values directly inside it, but for the function that a call names.
    pub fn operands_mut(&mut self) -> Vec<&mut Py> {
        match self {
            Py::Number(_) | Py::Imaginary(_) | Py::Text(_) | Py::Name(_) | Py::Dict(_) => Vec::new(),
            Py::Attribute(inner, _) | Py::Not(inner) => vec![inner],
            Py::Call(callee, arguments) => {
                let owner = if let Py::Attribute(owner, _) = &mut **callee { Some(&mut **owner) } else { None };
                owner.into_iter().chain(arguments.iter_mut().map(|(_, argument)| argument)).collect()
            }
            Py::List(parts) | Py::And(parts) | Py::Or(parts) => parts.iter_mut().collect(),
            Py::Sum(parts) | Py::Product(parts) => parts.iter_mut().map(|(_, part)| part).collect(),
            Py::Power(parts) => parts.iter_mut().collect(),
            Py::Choice(parts) => parts.iter_mut().collect(),
            Py::Compare(first, rest) => [&mut **first].into_iter().chain(rest.iter_mut().map(|(_, own)| own)).collect(),
        }
    }

    /// A call with positional arguments.
    pub fn call(name: &str, arguments: impl IntoIterator<Item = Py>) -> Py {
        let arguments = arguments.into_iter().map(|argument| (String::new(), argument));
        Py::Call(Box::new(Py::Name(name.to_owned())), arguments.collect())
    }
}

pub(super) struct Parser<'a> {
    tokens: Vec<(Token<'a>, usize)>,
    at: usize,
    depth: usize,
}

/// A formula that a file holds as a string.
pub(super) fn formula(source: &str) -> Result<Py, String> {
    let parse = || {
        let mut parser = Parser::new(source)?;
        parser.tokens.retain(|(token, _)| !matches!(token, Token::Line(_)));
        parser.expression().and_then(|value| parser.finish().map(|()| value))
    };
    parse().map_err(|(_, why): Problem| why)
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a str) -> Result<Self, Problem> {
        Ok(Parser { tokens: tokens(source)?, at: 0, depth: 0 })
    }

    /// The line of the next token.
    pub fn line(&self) -> usize {
        self.tokens[self.at].1
    }

    /// Moves past the start of a statement, and returns its indentation.
    pub fn start_statement(&mut self) -> Option<usize> {
        let Token::Line(indentation) = *self.peek() else { return None };
        self.at += 1;
        Some(indentation)
    }

    pub fn peek(&self) -> &Token<'a> {
        &self.tokens[self.at].0
    }

    pub fn eat(&mut self, wanted: &str) -> bool {
        let found = matches!(self.peek(), Token::Symbol(own) | Token::Name(own) if *own == wanted);
        self.at += usize::from(found);
        found
    }

    fn unexpected<T>(&self, wanted: &str) -> Result<T, Problem> {
        let found = match self.peek() {
            Token::Name(text) | Token::Symbol(text) => format!("`{text}`"),
            Token::Number(_) | Token::Imaginary(_) => "a number".to_owned(),
            Token::Text(_) => "a string".to_owned(),
            Token::Line(_) | Token::End => "the end".to_owned(),
        };
        Err((
            self.tokens[self.at].1,
            format!("expected {wanted}, found {found}; only literals, names and calls can be read"),
        ))
    }

    pub fn expect(&mut self, wanted: &str) -> Result<(), Problem> {
        if self.eat(wanted) { Ok(()) } else { self.unexpected(&format!("`{wanted}`")) }
    }

    pub fn finish(&self) -> Result<(), Problem> {
        if *self.peek() == Token::End { Ok(()) } else { self.unexpected("the end of the statement") }
    }

    /// Moves on to the next statement that is indented by at most `indentation`.
    pub fn skip(&mut self, indentation: usize) {
        while !matches!(*self.peek(), Token::Line(own) if own <= indentation) && *self.peek() != Token::End {
            self.at += 1;
        }
    }

    fn deeper(&mut self) -> Result<(), Problem> {
        self.depth += 1;
        if self.depth > 2 * limits::NESTING {
            Err((self.tokens[self.at].1, format!("this nests more than {} deep", limits::NESTING)))
        } else {
            Ok(())
        }
    }

    pub fn expression(&mut self) -> Result<Py, Problem> {
        let depth = self.depth;
        self.deeper()?;
        let mut value = self.disjunction()?;
        if self.eat("if") {
            let condition = self.disjunction()?;
            self.expect("else")?;
            value = Py::Choice(Box::new([condition, value, self.expression()?]));
        }
        self.depth = depth;
        Ok(value)
    }

    /// An expression, or a tuple of them without brackets.
    pub fn expressions(&mut self) -> Result<Py, Problem> {
        let first = self.expression()?;
        if !self.eat(",") {
            return Ok(first);
        }
        let mut items = vec![first];
        while !matches!(self.peek(), Token::Line(_) | Token::End) {
            items.push(self.expression()?);
            self.eat(",");
        }
        Ok(Py::List(items))
    }

    fn disjunction(&mut self) -> Result<Py, Problem> {
        self.joined("or", Py::Or, |parser| parser.joined("and", Py::And, Self::negation))
    }

    fn joined(
        &mut self,
        word: &str,
        join: fn(Vec<Py>) -> Py,
        part: fn(&mut Self) -> Result<Py, Problem>,
    ) -> Result<Py, Problem> {
        let first = part(self)?;
        if *self.peek() != Token::Name(word) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(word) {
            self.deeper()?;
            parts.push(part(self)?);
        }
        Ok(join(parts))
    }

    fn negation(&mut self) -> Result<Py, Problem> {
        if !self.eat("not") {
            return self.comparison();
        }
        self.deeper()?;
        Ok(Py::Not(Box::new(self.negation()?)))
    }

    fn comparison(&mut self) -> Result<Py, Problem> {
        let first = self.chain(["+", "-"])?;
        let mut rest = Vec::new();
        while let Token::Symbol(operator @ ("==" | "!=" | "<" | ">" | "<=" | ">=")) = *self.peek() {
            self.at += 1;
            rest.push((operator.to_owned(), self.chain(["+", "-"])?));
        }
        Ok(if rest.is_empty() { first } else { Py::Compare(Box::new(first), rest) })
    }

    /// A product, in which `//` and `%` stand as calls of functions with those names.
    fn term(&mut self) -> Result<Py, Problem> {
        let mut value = self.chain(["*", "/"])?;
        while let Token::Symbol(operator @ ("//" | "%")) = *self.peek() {
            self.at += 1;
            self.deeper()?;
            let arguments = [value, self.signed()?].map(|argument| (String::new(), argument));
            let call = Py::Call(Box::new(Py::Name(operator.to_owned())), arguments.into());
            value = self.chain_from(call, ["*", "/"])?;
        }
        Ok(value)
    }

    /// A sum or a product, by its two operators.
    fn chain(&mut self, operators: [&str; 2]) -> Result<Py, Problem> {
        let first = self.operand(operators)?;
        self.chain_from(first, operators)
    }

    fn chain_from(&mut self, first: Py, operators: [&str; 2]) -> Result<Py, Problem> {
        let goes_on = |parser: &Self| matches!(parser.peek(), Token::Symbol(own) if operators.contains(own));
        if !goes_on(self) {
            return Ok(first);
        }
        let mut parts = vec![(false, first)];
        while goes_on(self) {
            let inverted = *self.peek() == Token::Symbol(operators[1]);
            self.at += 1;
            parts.push((inverted, self.operand(operators)?));
        }
        Ok(if operators[0] == "+" { Py::Sum(parts) } else { Py::Product(parts) })
    }

    fn operand(&mut self, operators: [&str; 2]) -> Result<Py, Problem> {
        if operators[0] == "+" { self.term() } else { self.signed() }
    }

    fn signed(&mut self) -> Result<Py, Problem> {
        let (depth, mut negative) = (self.depth, false);
        while let Token::Symbol(sign @ ("+" | "-")) = *self.peek() {
            (negative, self.at) = (negative != (sign == "-"), self.at + 1);
        }
        let mut value = self.atom()?;
        while let Token::Symbol(symbol @ ("." | "(" | "**")) = *self.peek() {
            self.at += 1;
            self.deeper()?;
            value = match (symbol, self.peek()) {
                ("(", _) => Py::Call(Box::new(value), self.arguments()?),
                ("**", _) => Py::Power(Box::new([value, self.signed()?])),
                (_, &Token::Name(name)) => {
                    self.at += 1;
                    Py::Attribute(Box::new(value), name.to_owned())
                }
                _ => return self.unexpected("a name"),
            };
        }
        self.depth = depth;
        Ok(if negative { Py::Sum(vec![(true, value)]) } else { value })
    }

    fn arguments(&mut self) -> Result<Vec<(String, Py)>, Problem> {
        let line = self.line();
        let arguments = self.items(")", Self::argument)?.0;
        // Python refuses this too. Here it is most likely a decimal comma, which must not cut a number short.
        match arguments.windows(2).find(|pair| !pair[0].0.is_empty() && pair[1].0.is_empty()) {
            Some(pair) => {
                Err((line, format!("a value without a name follows `{}`; write a decimal mark as a point", pair[0].0)))
            }
            None => Ok(arguments),
        }
    }

    fn argument(&mut self) -> Result<(String, Py), Problem> {
        let mut keyword = "";
        if let [(Token::Name(name), _), (Token::Symbol("="), _), ..] = self.tokens[self.at..] {
            (keyword, self.at) = (name, self.at + 2);
        }
        Ok((keyword.to_owned(), self.expression()?))
    }

    /// The items up to `closing`, and whether a comma came after the last.
    fn items<T>(
        &mut self,
        closing: &str,
        item: fn(&mut Self) -> Result<T, Problem>,
    ) -> Result<(Vec<T>, bool), Problem> {
        let mut items = Vec::new();
        while !self.eat(closing) {
            items.push(item(self)?);
            if !self.eat(",") {
                return self.expect(closing).map(|()| (items, false));
            }
        }
        Ok((items, true))
    }

    fn atom(&mut self) -> Result<Py, Problem> {
        if !matches!(
            self.peek(),
            Token::Name(_) | Token::Number(_) | Token::Imaginary(_) | Token::Text(_) | Token::Symbol("(" | "[" | "{")
        ) {
            return self.unexpected("a value");
        }
        self.at += 1;
        Ok(match std::mem::replace(&mut self.tokens[self.at - 1].0, Token::End) {
            Token::Name(name) => Py::Name(name.to_owned()),
            Token::Number(value) => Py::Number(value),
            Token::Imaginary(value) => Py::Imaginary(value),
            Token::Text(mut text) => {
                while let Token::Text(more) = self.peek() {
                    text += more;
                    self.at += 1;
                }
                Py::Text(text)
            }
            Token::Symbol("[") => Py::List(self.items("]", Self::expression)?.0),
            Token::Symbol("{") => Py::Dict(
                self.items("}", |parser| {
                    Ok((parser.expression()?, parser.expect(":").and_then(|()| parser.expression())?))
                })?
                .0,
            ),
            _ => match self.items(")", Self::expression)? {
                (mut single, false) if single.len() == 1 => single.remove(0),
                (items, _) => Py::List(items),
            },
        })
    }
}
