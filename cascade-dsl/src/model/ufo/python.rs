//! The part of Python that UFO data is written in: imports, and assignments of literals, names and calls. It is parsed,
//! never run.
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
    Compare(String, Box<[Py; 2]>),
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
}

pub(super) struct Assignment {
    pub target: Py,
    pub value: Py,
    pub line: usize,
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, usize)>,
    at: usize,
    depth: usize,
}

/// The assignments of a file.
pub(super) fn file(source: &str) -> Result<Vec<Assignment>, Problem> {
    let (mut parser, mut assignments) = (Parser { tokens: tokens(source)?, at: 0, depth: 0 }, Vec::new());
    while let Token::Line(indentation) = *parser.peek() {
        parser.at += 1;
        let line = parser.tokens[parser.at].1;
        match parser.peek() {
            // Imports name the model's other files, which are found by their fixed names. So they never fail.
            Token::Name("import" | "from" | "pass" | "try") => parser.skip(usize::MAX),
            Token::Name("except") => parser.skip(indentation),
            Token::Name(
                word @ ("for" | "while" | "if" | "else" | "def" | "class" | "with" | "del" | "print" | "exec"),
            ) => {
                return Err((
                    line,
                    format!(
                        "`{word}` is beyond the Python that can be read without running it; write the objects out one by one"
                    ),
                ));
            }
            _ => match parser.expression()? {
                target if parser.eat("=") => assignments.push(Assignment { target, value: parser.expression()?, line }),
                Py::Text(_) => {}
                value => assignments.push(Assignment { target: Py::Name(String::new()), value, line }),
            },
        }
    }
    parser.finish().map(|()| assignments)
}

/// A formula that a file holds as a string.
pub(super) fn formula(source: &str) -> Result<Py, String> {
    let parse = || {
        let mut parser = Parser { tokens: tokens(source)?, at: 0, depth: 0 };
        parser.tokens.retain(|(token, _)| !matches!(token, Token::Line(_)));
        parser.expression().and_then(|value| parser.finish().map(|()| value))
    };
    parse().map_err(|(_, why): Problem| why)
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &Token<'a> {
        &self.tokens[self.at].0
    }

    fn eat(&mut self, wanted: &str) -> bool {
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

    fn expect(&mut self, wanted: &str) -> Result<(), Problem> {
        if self.eat(wanted) { Ok(()) } else { self.unexpected(&format!("`{wanted}`")) }
    }

    fn finish(&self) -> Result<(), Problem> {
        if *self.peek() == Token::End { Ok(()) } else { self.unexpected("the end of the statement") }
    }

    /// Moves on to the next statement that is indented by at most `indentation`.
    fn skip(&mut self, indentation: usize) {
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

    fn expression(&mut self) -> Result<Py, Problem> {
        let depth = self.depth;
        self.deeper()?;
        let mut value = self.comparison()?;
        if self.eat("if") {
            let condition = self.comparison()?;
            self.expect("else")?;
            value = Py::Choice(Box::new([condition, value, self.expression()?]));
        }
        self.depth = depth;
        Ok(value)
    }

    fn comparison(&mut self) -> Result<Py, Problem> {
        let left = self.chain(["+", "-"])?;
        let Token::Symbol(operator @ ("==" | "!=" | "<" | ">" | "<=" | ">=")) = *self.peek() else { return Ok(left) };
        self.at += 1;
        Ok(Py::Compare(operator.to_owned(), Box::new([left, self.chain(["+", "-"])?])))
    }

    /// A sum or a product, by its two operators.
    fn chain(&mut self, operators: [&str; 2]) -> Result<Py, Problem> {
        let (is_sum, mut parts, mut inverted) = (operators[0] == "+", Vec::new(), false);
        loop {
            let part = if is_sum { self.chain(["*", "/"])? } else { self.signed()? };
            let next = matches!(self.peek(), Token::Symbol(own) if operators.contains(own));
            if !next && parts.is_empty() {
                return Ok(part);
            }
            parts.push((inverted, part));
            if !next {
                return Ok(if is_sum { Py::Sum(parts) } else { Py::Product(parts) });
            }
            inverted = *self.peek() == Token::Symbol(operators[1]);
            self.at += 1;
        }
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
                ("(", _) => Py::Call(Box::new(value), self.items(")", Self::argument)?.0),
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
