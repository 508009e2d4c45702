//! Prose and formulas, written as plain text or as LaTeX.

use super::notation::{Formula, Term, fraction};

/// How an explanation is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    /// Plain text.
    Text,
    /// A complete LaTeX document.
    Latex,
}

/// A fraction with larger numbers both above and below reads worse than its decimal.
const SMALL: f64 = 32.0;

/// `number` in the digits of another script.
pub(super) fn in_digits(number: usize, digits: &str) -> String {
    number.to_string().bytes().filter_map(|digit| digits.chars().nth(usize::from(digit - b'0'))).collect()
}

impl Markup {
    pub(super) fn choose<T>(self, text: T, latex: T) -> T {
        if self == Markup::Text { text } else { latex }
    }

    /// Text that stays text.
    pub(super) fn escaped(self, text: &str) -> String {
        let latex = |c: char| match c {
            _ if c.is_ascii_alphanumeric() || " .,:;()=+*/'".contains(c) => c.to_string(),
            '-' => "{-}".to_owned(),
            _ if c.is_ascii_graphic() => format!("\\texttt{{\\symbol{{{}}}}}", c as u32),
            _ => format!("U+{:04X}", c as u32),
        };
        self.choose(text.to_owned(), text.chars().map(latex).collect())
    }

    pub(super) fn heading(self, text: &str) -> String {
        self.choose(format!("\n{text}\n"), format!("\\section*{{{}}}\n", self.escaped(text)))
    }

    pub(super) fn line(self, text: &str) -> String {
        self.choose(format!("  {text}\n"), format!("{}\\par\n", self.escaped(text)))
    }

    /// A user's name within a formula.
    pub(super) fn symbol(self, name: &str) -> String {
        self.choose(name.to_owned(), format!("\\mbox{{{}}}", self.escaped(name)))
    }

    /// A parameter. In LaTeX, `m_h` gets a subscript; both of its parts stay text.
    fn parameter(self, name: &str) -> String {
        match name.split_once('_') {
            Some((head, tail)) if self == Markup::Latex && !head.is_empty() && !tail.is_empty() => {
                format!("\\textit{{{}}}_{{\\textit{{\\scriptsize {}}}}}", self.escaped(head), self.escaped(tail))
            }
            _ => self.choose(name.to_owned(), format!("\\textit{{{}}}", self.escaped(name))),
        }
    }

    /// A line of mathematics. LaTeX may break it, which it would not do to a display.
    pub(super) fn maths(self, depth: usize, content: &str) -> String {
        let latex = format!("{}$\\displaystyle {content}$\\par\\smallskip\n", "\\quad".repeat(depth));
        self.choose(format!("{}{content}\n", "  ".repeat(depth)), latex)
    }

    pub(super) fn formula(self, formula: &Formula) -> String {
        match formula {
            Formula::Name(name) => self.parameter(name),
            Formula::Symbol { text, latex } => self.choose(text, latex).clone(),
            Formula::Sum(terms) if terms.is_empty() => "0".to_owned(),
            Formula::Sum(terms) => {
                let signed = terms.iter().enumerate().map(|(place, term)| self.signed(term, place == 0));
                signed.collect::<Vec<_>>().join(" ")
            }
            Formula::Call(name, arguments) => self.call(name, arguments),
            Formula::Power(parts) => {
                let [base, exponent] = [&parts[0], &parts[1]].map(|part| self.formula(part));
                self.choose(format!("({base})^({exponent})"), format!("({base})^{{{exponent}}}"))
            }
        }
    }

    fn call(self, name: &str, arguments: &[Formula]) -> String {
        let inside = arguments.iter().map(|own| self.formula(own)).collect::<Vec<_>>().join(", ");
        match (name, self) {
            ("abs", _) if matches!(arguments, [Formula::Name(_) | Formula::Symbol { .. }]) => format!("|{inside}|"),
            ("sqrt", Markup::Latex) => format!("\\sqrt{{{inside}}}"),
            _ => format!("{}({inside})", self.symbol(name)),
        }
    }

    /// A term with its sign, which the first of a sum omits if it is a plus.
    pub(super) fn signed(self, term: &Term, is_first: bool) -> String {
        let sign = match (term.number < 0.0, is_first) {
            (true, true) => "-",
            (true, false) => "- ",
            (false, true) => "",
            (false, false) => "+ ",
        };
        format!("{sign}{}", self.size(term))
    }

    fn size(self, term: &Term) -> String {
        let size = term.number.abs();
        let (top, bottom) = fraction(size).filter(|(top, bottom)| top.min(*bottom) <= SMALL).unwrap_or((size, 1.0));
        // LaTeX cannot break a fraction, so brackets stand beside it.
        let is_beside = |(factor, exponent): &&(Formula, i32)| {
            self == Markup::Latex && *exponent > 0 && matches!(factor, Formula::Sum(_))
        };
        let side = |number: f64, sign: i32| -> Vec<String> {
            let factors = term.factors.iter().filter(|own| own.1.signum() == sign && !is_beside(own));
            let powers = factors.map(|(factor, exponent)| self.power(factor, *exponent));
            (number != 1.0).then(|| self.decimal(number)).into_iter().chain(powers).collect()
        };
        let space = self.choose(" ", "\\,");
        let above = side(top, 1).join(space);
        let below = side(bottom, -1);
        let numerator = if above.is_empty() { "1" } else { &above };
        let quotient = match (self, &below[..]) {
            (_, []) => above.clone(),
            (Markup::Text, [only]) => format!("{numerator} / {only}"),
            (Markup::Text, _) => format!("{numerator} / ({})", below.join(space)),
            (Markup::Latex, _) => format!("\\frac{{{numerator}}}{{{}}}", below.join(space)),
        };
        let beside = term.factors.iter().filter(is_beside).map(|(factor, exponent)| self.power(factor, *exponent));
        let parts: Vec<String> = [quotient].into_iter().chain(beside).filter(|part| !part.is_empty()).collect();
        if parts.is_empty() { "1".to_owned() } else { parts.join(space) }
    }

    fn decimal(self, number: f64) -> String {
        let shortest = format!("{number:?}");
        match shortest.split_once('e') {
            Some((digits, exponent)) if self == Markup::Latex => format!("{digits}\\cdot 10^{{{exponent}}}"),
            _ => shortest.strip_suffix(".0").unwrap_or(&shortest).to_owned(),
        }
    }

    /// `factor` to the size of `exponent`.
    fn power(self, factor: &Formula, exponent: i32) -> String {
        let base = match factor {
            Formula::Sum(_) | Formula::Power(_) => format!("({})", self.formula(factor)),
            _ => self.formula(factor),
        };
        match (exponent.unsigned_abs() as usize, self) {
            (1, _) => base,
            (size, Markup::Text) => base + &in_digits(size, "⁰¹²³⁴⁵⁶⁷⁸⁹"),
            (size, Markup::Latex) if base.ends_with('\'') => format!("{{{base}}}^{{{size}}}"),
            (size, Markup::Latex) => format!("{base}^{{{size}}}"),
        }
    }
}
