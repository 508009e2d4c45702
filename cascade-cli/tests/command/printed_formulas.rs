//! Evaluates the formulas that `explain` prints, from their text alone.

use std::collections::HashMap;
use std::f64::consts::PI;

/// Nodes of each integral. With the mapping in `integral`, smooth cases reach 1e-7.
const NODES: usize = 48;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

#[derive(Clone, Copy)]
struct Complex(f64, f64);

impl Complex {
    fn times(self, other: Complex) -> Complex {
        Complex(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }

    fn to(self, exponent: i32) -> Complex {
        let norm = self.0 * self.0 + self.1 * self.1;
        let base = if exponent < 0 { Complex(self.0 / norm, -self.1 / norm) } else { self };
        (0..exponent.abs()).fold(Complex(1.0, 0.0), |product, _| product.times(base))
    }
}

/// One printed equation. A vertex has the three arguments of its λ.
struct Equation {
    variable: Option<String>,
    integrated: Vec<String>,
    squares: Vec<String>,
    right: String,
}

pub struct Formulas {
    inputs: HashMap<String, f64>,
    /// The equations that add up to each symbol.
    equations: HashMap<String, Vec<Equation>>,
}

type Scope = Vec<(String, f64)>;

impl Formulas {
    pub fn new(text: &str, mut inputs: HashMap<String, f64>) -> Formulas {
        let mut equations = HashMap::<String, Vec<Equation>>::new();
        let mut squares = Vec::new();
        for line in text.replace("\n      ", " ").lines().skip(1) {
            if let Some((_, arguments)) = line.split_once(", with λ = λ(") {
                squares = arguments.strip_suffix(')').unwrap().split(", ").map(str::to_owned).collect();
            } else if line == "where" {
                squares.clear();
            } else if let Some((left, right)) = line.trim().replace(" += ", " = ").split_once(" = ") {
                let (measures, words): (Vec<&str>, Vec<&str>) =
                    right.split(' ').partition(|word| word.starts_with('∫'));
                let mut left = left.split(['(', ')']).map(str::to_owned);
                equations.entry(left.next().unwrap()).or_default().push(Equation {
                    variable: left.next(),
                    integrated: measures.iter().map(|word| word.replace(['∫', 'd', '²'], "")).collect(),
                    squares: squares.clone(),
                    right: words.join(" "),
                });
            }
        }
        // `where` defines an input anew.
        inputs.retain(|name, _| !equations.contains_key(name));
        Formulas { inputs, equations }
    }

    pub fn width(&self) -> f64 {
        self.symbol("Γ", None).0
    }

    fn symbol(&self, name: &str, argument: Option<f64>) -> Complex {
        let equations = self.equations.get(name).unwrap_or_else(|| panic!("`{name}` is not defined"));
        equations.iter().fold(Complex(0.0, 0.0), |sum, equation| {
            let value = self.integral(equation, equation.variable.clone().zip(argument).into_iter().collect());
            Complex(sum.0 + value.0, sum.1 + value.1)
        })
    }

    fn evaluate(&self, text: &str, scope: &Scope) -> Complex {
        let mut reader = Reader { formulas: self, scope, rest: text };
        let value = reader.sum();
        assert_eq!(reader.rest, "", "in {text}");
        value
    }

    /// The mass with this square; for a line outside `scope`, its threshold.
    fn mass(&self, square: &str, scope: &Scope) -> f64 {
        let variable = square.trim_end_matches('²');
        let line = Some(variable.replace('′', ""));
        let decays = self.equations.values().flatten().filter(|own| own.variable == line && !own.squares.is_empty());
        let threshold = |decay: &Equation| decay.squares[1..].iter().map(|own| self.mass(own, &Vec::new())).sum();
        let unknown = decays.filter(|_| scope.iter().all(|(name, _)| name != variable)).map(threshold).reduce(f64::min);
        unknown.unwrap_or_else(|| self.evaluate(square, scope).0.sqrt())
    }

    fn integral(&self, equation: &Equation, mut scope: Scope) -> Complex {
        let masses: Vec<f64> = equation.squares.iter().map(|square| self.mass(square, &scope)).collect();
        let [parent, first, second] = masses[..] else { return self.evaluate(&equation.right, &scope) };
        let gap = parent - first - second;
        if gap <= 0.0 {
            return Complex(0.0, 0.0);
        }
        let Some(variable) = equation.integrated.iter().find(|own| scope.iter().all(|(name, _)| name != *own)) else {
            let kallen = (parent.powi(2) - (first + second).powi(2)) * (parent.powi(2) - (first - second).powi(2));
            scope.extend([("λ".to_owned(), kallen), ("√λ".to_owned(), kallen.sqrt())]);
            return self.evaluate(&equation.right, &scope);
        };
        let threshold = self.mass(variable, &scope);
        let at = |node: usize| {
            // The mapping flattens the roots at both ends.
            let angle = 2.0 * PI * (node as f64 + 0.5) / NODES as f64;
            let mass = threshold + gap * (angle - angle.sin()) / (2.0 * PI);
            let inner = self.integral(equation, [&scope[..], &[(variable.clone(), mass)]].concat());
            inner.0 * 2.0 * mass * gap * (1.0 - angle.cos()) / NODES as f64
        };
        Complex((0..NODES).map(at).sum(), 0.0)
    }
}

struct Reader<'a> {
    formulas: &'a Formulas,
    scope: &'a Scope,
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn sum(&mut self) -> Complex {
        let mut sum = Complex(0.0, 0.0);
        let mut sign = if self.eat("-") { -1.0 } else { 1.0 };
        loop {
            let term = self.product();
            sum = Complex(sum.0 + sign * term.0, sum.1 + sign * term.1);
            sign = match () {
                () if self.eat(" + ") => 1.0,
                () if self.eat(" - ") => -1.0,
                () => return sum,
            };
        }
    }

    fn product(&mut self) -> Complex {
        let mut product = self.power();
        while ![" + ", " - ", " ]"].iter().any(|end| self.rest.starts_with(end)) && self.eat(" ") {
            let exponent = if self.eat("/ ") { -1 } else { 1 };
            self.eat("× ");
            product = product.times(self.power().to(exponent));
        }
        product
    }

    fn power(&mut self) -> Complex {
        let base = self.atom();
        let base = if self.eat("*") { Complex(base.0, -base.1) } else { base };
        let digits = self.take(|c| SUPERSCRIPTS.contains(c)).chars();
        let digits = digits.map(|c| SUPERSCRIPTS.chars().position(|own| own == c).unwrap() as i32);
        base.to(digits.reduce(|number, digit| 10 * number + digit).unwrap_or(1))
    }

    fn enclosed(&mut self, open: &str, close: &str) -> Option<Complex> {
        let value = self.eat(open).then(|| self.sum())?;
        assert!(self.eat(close), "before {}", self.rest);
        Some(value)
    }

    fn atom(&mut self) -> Complex {
        if let Some(value) = self.enclosed("(", ")").or_else(|| self.enclosed("[ ", " ]")) {
            return value;
        }
        if let Some(value) = self.enclosed("|", "|") {
            return Complex(value.0.hypot(value.1), 0.0);
        }
        let name = self.take(|c| !" ()|*".contains(c) && !SUPERSCRIPTS.contains(c));
        let local = self.scope.iter().find(|(own, _)| own == name).map(|(_, value)| *value);
        let real = local.or(self.formulas.inputs.get(name).copied()).or(name.parse().ok());
        match (name, real, self.enclosed("(", ")")) {
            (_, Some(value), None) => Complex(value, 0.0),
            ("i", ..) => Complex(0.0, 1.0),
            ("π", ..) => Complex(PI, 0.0),
            ("Re", _, Some(z)) => Complex(z.0, 0.0),
            ("Im", _, Some(z)) => Complex(z.1, 0.0),
            ("conj", _, Some(z)) => Complex(z.0, -z.1),
            ("sqrt" | "csqrt", _, Some(z)) => Complex(z.0.sqrt(), 0.0),
            ("exp", _, Some(z)) => Complex(z.0.exp() * z.1.cos(), z.0.exp() * z.1.sin()),
            (_, _, argument) => self.formulas.symbol(name, argument.map(|z| z.0)),
        }
    }
}
