//! The statements of a UFO file: imports, assignments, and `if`s on constants.

use std::collections::HashMap;

use super::lexer::{Problem, Token};
use super::python::{Parser, Py};

pub(super) struct Assignment {
    /// An empty name for a statement that is only a call.
    pub target: Py,
    pub value: Py,
    pub line: usize,
}

/// The names that hold a plain value, such as the switches of `configuration.py`.
#[derive(Clone, Default)]
pub(super) struct Constants(HashMap<String, Constant>);

#[derive(Clone, PartialEq, PartialOrd)]
enum Constant {
    /// Also a truth value.
    Number(f64),
    Text(String),
}

impl Constants {
    /// Those of a file. One that cannot be read has none, and an `if` that needs one then says so.
    pub fn of(source: &str) -> Constants {
        let mut constants = Constants::default();
        assignments(source, &mut constants).map_or_else(|_| Constants::default(), |_| constants)
    }

    fn assign(&mut self, name: &str, value: &Py) {
        match self.value(value) {
            Some(constant) => self.0.insert(name.to_owned(), constant),
            None => self.0.remove(name),
        };
    }

    fn value(&self, value: &Py) -> Option<Constant> {
        let truth = |holds: bool| Constant::Number(f64::from(holds));
        Some(match value {
            Py::Number(number) => Constant::Number(*number),
            Py::Text(text) => Constant::Text(text.clone()),
            Py::Name(name) | Py::Attribute(_, name) => match name.as_str() {
                "True" => truth(true),
                "False" | "None" => truth(false),
                // A model's files are imported, so their name is never `__main__`.
                "__name__" => Constant::Text("model".to_owned()),
                _ => self.0.get(name)?.clone(),
            },
            Py::Not(inner) => truth(!self.holds(inner)?),
            Py::And(parts) => truth(parts.iter().try_fold(true, |all, part| Some(all && self.holds(part)?))?),
            Py::Or(parts) => truth(parts.iter().try_fold(false, |any, part| Some(any || self.holds(part)?))?),
            Py::Compare(left, rest) => {
                let [(operator, right)] = &rest[..] else { return None };
                truth(compare(&self.value(left)?, operator, &self.value(right)?))
            }
            _ => return None,
        })
    }

    fn holds(&self, condition: &Py) -> Option<bool> {
        Some(match self.value(condition)? {
            Constant::Number(number) => number != 0.0,
            Constant::Text(text) => !text.is_empty(),
        })
    }
}

fn compare(left: &Constant, operator: &str, right: &Constant) -> bool {
    match operator {
        "==" => left == right,
        "!=" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        _ => left >= right,
    }
}

/// The assignments that Python would carry out. Plain values are added to `constants`.
pub(super) fn assignments(source: &str, constants: &mut Constants) -> Result<Vec<Assignment>, Problem> {
    let mut reader = Reader { parser: Parser::new(source)?, constants, taken: HashMap::new(), assignments: Vec::new() };
    while let Some(indentation) = reader.parser.start_statement() {
        reader.statement(indentation)?;
    }
    reader.parser.finish().map(|()| reader.assignments)
}

struct Reader<'a> {
    parser: Parser<'a>,
    constants: &'a mut Constants,
    /// For the last `if` at each indentation, whether one of its branches has been taken.
    taken: HashMap<usize, bool>,
    assignments: Vec<Assignment>,
}

impl Reader<'_> {
    fn statement(&mut self, indentation: usize) -> Result<(), Problem> {
        match *self.parser.peek() {
            // Imports name the model's other files, which are found by their fixed names. So they never fail.
            Token::Name("import" | "from" | "pass" | "try" | "finally" | "print") => self.parser.skip(usize::MAX),
            // A function matters only where it is called, and a call of it is refused there.
            Token::Name("except" | "def" | "class") => self.parser.skip(indentation),
            Token::Name(word @ ("if" | "elif" | "else")) => return self.branch(word, indentation),
            Token::Name(word @ ("for" | "while" | "with" | "del" | "exec")) => {
                let remedy = "write the objects out one by one";
                let why = format!("`{word}` is beyond the Python that can be read without running it; {remedy}");
                return Err((self.parser.line(), why));
            }
            _ => return self.assignment(),
        }
        if *self.parser.peek() == Token::Line(indentation) {
            // The `else` of a `try` runs if nothing failed.
            self.taken.insert(indentation, false);
        }
        Ok(())
    }

    fn branch(&mut self, word: &str, indentation: usize) -> Result<(), Problem> {
        self.parser.eat(word);
        if word != "if" && self.taken.get(&indentation) == Some(&true) || !self.condition(word, indentation)? {
            self.parser.skip(indentation);
            return Ok(());
        }
        self.parser.expect(":")?;
        match self.parser.peek() {
            Token::Line(_) => Ok(()),
            Token::Name("import" | "from" | "pass" | "print") => {
                self.parser.skip(usize::MAX);
                Ok(())
            }
            _ => self.assignment(),
        }
    }

    /// Whether a branch is taken, if no earlier one was.
    fn condition(&mut self, word: &str, indentation: usize) -> Result<bool, Problem> {
        let line = self.parser.line();
        let holds = if word == "else" { Some(true) } else { self.constants.holds(&self.parser.expression()?) };
        let why = "this condition is no plain value of this file or of configuration.py, so it would have to be run; \
                   keep the branch that applies, without the `if`";
        let holds = holds.ok_or_else(|| (line, why.to_owned()))?;
        self.taken.insert(indentation, holds);
        Ok(holds)
    }

    fn assignment(&mut self) -> Result<(), Problem> {
        let line = self.parser.line();
        match self.parser.expression()? {
            target if self.parser.eat("=") => {
                let value = self.parser.expressions()?;
                if let Py::Name(name) = &target {
                    self.constants.assign(name, &value);
                }
                self.assignments.push(Assignment { target, value, line });
            }
            Py::Text(_) => {}
            value => self.assignments.push(Assignment { target: Py::Name(String::new()), value, line }),
        }
        Ok(())
    }
}
