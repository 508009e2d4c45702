//! Prose and formulas, written as plain text, as LaTeX or for a notebook.

use super::notation::{Formula, Term, fraction};

/// How an explanation is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Markup {
    /// Plain text.
    Text,
    /// A complete LaTeX document.
    Latex,
    /// One display of mathematics, in the part of LaTeX that MathJax and KaTeX know.
    Notebook,
}

/// A fraction with larger numbers both above and below reads worse than its decimal.
const SMALL: f64 = 32.0;

/// `number` in the digits of another script.
pub(super) fn in_digits(number: usize, digits: &str) -> String {
    number.to_string().bytes().filter_map(|digit| digits.chars().nth(usize::from(digit - b'0'))).collect()
}

/// A character of a user's text in LaTeX's text mode.
fn in_latex(c: char) -> String {
    match c {
        _ if c.is_ascii_alphanumeric() || " .,:;()=+*/'".contains(c) => c.to_string(),
        '-' => "{-}".to_owned(),
        _ if c.is_ascii_graphic() => format!("\\texttt{{\\symbol{{{}}}}}", c as u32),
        _ => format!("U+{:04X}", c as u32),
    }
}

/// The same in mathematics, since notebooks differ in the commands that they take within text.
fn in_notebook(c: char) -> String {
    match c {
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        _ if ".,:;()[]=+-*/'".contains(c) => format!("{{{c}}}"),
        _ if c.is_whitespace() => "\\ ".to_owned(),
        '_' => "\\_".to_owned(),
        '~' => "{\\sim}".to_owned(),
        '>' => "{\\gt}".to_owned(),
        _ => format!("U{{+}}{:04X}", c as u32),
    }
}

impl Markup {
    /// A notebook takes the second.
    pub(super) fn choose<T>(self, text: T, latex: T) -> T {
        if self == Markup::Text { text } else { latex }
    }

    /// Text that stays text.
    pub(super) fn escaped(self, text: &str) -> String {
        match self {
            Markup::Text => text.to_owned(),
            Markup::Latex => text.chars().map(in_latex).collect(),
            Markup::Notebook => text.chars().map(in_notebook).collect(),
        }
    }

    /// All that stands around the lines of `body`.
    pub(super) fn document(self, body: &str) -> String {
        const PREAMBLE: &str =
            "\\documentclass{article}\n\\setlength{\\parindent}{0pt}\n\\begin{document}\n\\raggedright\n";
        match self {
            Markup::Text => body.trim_start().to_owned(),
            Markup::Latex => format!("{PREAMBLE}{body}\\end{{document}}\n"),
            Markup::Notebook => format!("$$\\begin{{array}}{{l}}\n{body}\\end{{array}}$$"),
        }
    }

    pub(super) fn heading(self, text: &str) -> String {
        match self {
            Markup::Text => format!("\n{text}\n"),
            Markup::Latex => format!("\\section*{{{}}}\n", self.escaped(text)),
            Markup::Notebook => {
                self.maths(0, &format!("\\mathbf{{{}}}", self.escaped(text).replace("{-}{\\gt}", "\\to ")))
            }
        }
    }

    /// The space before a paragraph.
    pub(super) fn gap(self) -> &'static str {
        match self {
            Markup::Text => "\n",
            Markup::Latex => "\\medskip\n",
            Markup::Notebook => "{}\\\\\n",
        }
    }

    pub(super) fn line(self, text: &str) -> String {
        match self {
            Markup::Text => format!("  {text}\n"),
            Markup::Latex => format!("{}\\par\n", self.escaped(text)),
            Markup::Notebook => self.maths(0, &self.symbol(text)),
        }
    }

    /// A user's name within a formula.
    pub(super) fn symbol(self, name: &str) -> String {
        match self {
            Markup::Text => name.to_owned(),
            Markup::Latex => format!("\\mbox{{{}}}", self.escaped(name)),
            Markup::Notebook => format!("\\mathrm{{{}}}", self.escaped(name)),
        }
    }

    /// A parameter. In mathematics, `m_h` gets a subscript; both of its parts stay text.
    fn parameter(self, name: &str) -> String {
        let parts = name.split_once('_').filter(|(head, tail)| !head.is_empty() && !tail.is_empty());
        match (self, parts.map(|(head, tail)| (self.escaped(head), self.escaped(tail)))) {
            (Markup::Text, _) => name.to_owned(),
            (Markup::Latex, Some((head, tail))) => format!("\\textit{{{head}}}_{{\\textit{{\\scriptsize {tail}}}}}"),
            (Markup::Latex, None) => format!("\\textit{{{}}}", self.escaped(name)),
            (Markup::Notebook, Some((head, tail))) => format!("\\mathit{{{head}}}_{{\\mathit{{{tail}}}}}"),
            (Markup::Notebook, None) => format!("\\mathit{{{}}}", self.escaped(name)),
        }
    }

    /// A line of mathematics. LaTeX may break it, which it would not do to a display.
    pub(super) fn maths(self, depth: usize, content: &str) -> String {
        let indent = self.choose("  ", "\\quad").repeat(depth);
        match self {
            Markup::Text => format!("{indent}{content}\n"),
            Markup::Latex => format!("{indent}$\\displaystyle {content}$\\par\\smallskip\n"),
            Markup::Notebook => format!("{indent}\\displaystyle {content}\\\\\n"),
        }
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
            ("sqrt", Markup::Latex | Markup::Notebook) => format!("\\sqrt{{{inside}}}"),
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
            self != Markup::Text && *exponent > 0 && matches!(factor, Formula::Sum(_))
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
            _ => format!("\\frac{{{numerator}}}{{{}}}", below.join(space)),
        };
        let beside = term.factors.iter().filter(is_beside).map(|(factor, exponent)| self.power(factor, *exponent));
        let parts: Vec<String> = [quotient].into_iter().chain(beside).filter(|part| !part.is_empty()).collect();
        if parts.is_empty() { "1".to_owned() } else { parts.join(space) }
    }

    fn decimal(self, number: f64) -> String {
        let shortest = format!("{number:?}");
        match shortest.split_once('e') {
            Some((digits, exponent)) if self != Markup::Text => format!("{digits}\\cdot 10^{{{exponent}}}"),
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
            (size, _) if base.ends_with('\'') => format!("{{{base}}}^{{{size}}}"),
            (size, _) => format!("{base}^{{{size}}}"),
        }
    }
}
