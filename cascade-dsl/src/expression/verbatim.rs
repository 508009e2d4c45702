//! Formulas operation by operation, as Python 3.11 evaluates them.
//!
//! The graph's algebra loses the sign of a zero. That matters only where a complex number lies on a branch cut, so the
//! argument of a function with a cut is evaluated here, with nothing simplified.

use cascade_runtime::kernel::{Analytic, Binary, Function};

use super::functions::elementary;
use super::{Complex, Graph, Value};
use crate::syntax::{Expr, ExprKind};

/// Python multiplies a complex number out for whole powers up to this.
const MULTIPLIED_OUT: f64 = 100.0;

/// A number with its type.
#[derive(Clone, Copy)]
pub(crate) struct Typed {
    re: Value,
    /// A real number has +0 here, whatever was done to it.
    im: Value,
    /// Zero for a real number. The type of a power or of a choice is known only at run time.
    complex: Value,
}

impl Typed {
    pub const I: Typed = Typed::complex(Value::ZERO, Value::ONE);

    pub fn real(re: Value) -> Typed {
        Typed { re, im: Value::ZERO, complex: Value::ZERO }
    }

    const fn complex(re: Value, im: Value) -> Typed {
        Typed { re, im, complex: Value::ONE }
    }

    fn is_real(self) -> bool {
        self.complex.is_zero()
    }
}

impl From<Typed> for Complex {
    fn from(number: Typed) -> Complex {
        // Adding zero drops the sign of a zero, which nothing outside needs.
        let plain = |part: Value| Value { scale: part.scale + 0.0, ..part };
        Complex { re: plain(number.re), im: plain(number.im) }
    }
}

pub(crate) struct Verbatim<'a> {
    pub graph: &'a mut Graph,
    /// The value of a parameter or a constant.
    pub names: &'a dyn Fn(&str) -> Typed,
}

impl Verbatim<'_> {
    /// The formula must have been checked.
    pub fn evaluate(&mut self, expression: &Expr) -> Typed {
        match &expression.kind {
            ExprKind::Number(number) => Typed::real(Value::number(*number)),
            ExprKind::Name(name) => (self.names)(name),
            ExprKind::Sum(terms) => self.chain(terms, Self::negated, Self::sum),
            ExprKind::Product(factors) => self.chain(factors, Self::inverse, Self::product),
            ExprKind::Power(parts) => {
                let [base, exponent] = [&parts[0], &parts[1]].map(|part| self.evaluate(part));
                self.power(base, exponent, false)
            }
            ExprKind::Call(name, arguments) => {
                let arguments: Vec<Typed> = arguments.iter().map(|argument| self.evaluate(argument)).collect();
                self.call(name, &arguments)
            }
        }
    }

    /// A sum or a product, from the left.
    fn chain(
        &mut self,
        parts: &[(bool, Expr)],
        invert: fn(&mut Self, Typed) -> Typed,
        join: fn(&mut Self, Typed, bool, Typed) -> Typed,
    ) -> Typed {
        let Some(((inverted, first), rest)) = parts.split_first() else { return Typed::real(Value::ONE) };
        let first = self.evaluate(first);
        let start = if *inverted { invert(self, first) } else { first };
        rest.iter().fold(start, |so_far, (inverted, part)| {
            let part = self.evaluate(part);
            join(self, so_far, *inverted, part)
        })
    }

    fn minus(&mut self, a: Value) -> Value {
        self.graph.binary(Binary::Mul, a, Value::number(-1.0))
    }

    /// a·b ± c·d.
    fn two_products(&mut self, [a, b]: [Value; 2], join: Binary, [c, d]: [Value; 2]) -> Value {
        let first = self.graph.binary(Binary::Mul, a, b);
        let second = self.graph.binary(Binary::Mul, c, d);
        self.graph.binary(join, first, second)
    }

    /// A result that is complex only where one of the `operands` is.
    fn typed_like(&mut self, result: Typed, operands: &[Typed]) -> Typed {
        let complex = self.graph.sum(operands.iter().map(|operand| operand.complex));
        let complex = if operands.iter().any(|own| own.complex == Value::ONE) { Value::ONE } else { complex };
        Typed { re: result.re, im: self.graph.select(complex, result.im, Value::ZERO), complex }
    }

    fn negated(&mut self, z: Typed) -> Typed {
        let result = Typed::complex(self.minus(z.re), self.minus(z.im));
        self.typed_like(result, &[z])
    }

    fn inverse(&mut self, z: Typed) -> Typed {
        self.product(Typed::real(Value::ONE), true, z)
    }

    fn sum(&mut self, a: Typed, subtracts: bool, b: Typed) -> Typed {
        let join = if subtracts { Binary::Sub } else { Binary::Add };
        let result = Typed::complex(self.graph.binary(join, a.re, b.re), self.graph.binary(join, a.im, b.im));
        self.typed_like(result, &[a, b])
    }

    fn product(&mut self, a: Typed, divides: bool, b: Typed) -> Typed {
        if a.is_real() && b.is_real() {
            return Typed::real(self.graph.binary(if divides { Binary::Div } else { Binary::Mul }, a.re, b.re));
        }
        let result = match divides {
            true => self.quotient(a, b),
            false => Typed::complex(
                self.two_products([a.re, b.re], Binary::Sub, [a.im, b.im]),
                self.two_products([a.re, b.im], Binary::Add, [a.im, b.re]),
            ),
        };
        self.typed_like(result, &[a, b])
    }

    /// Smith's method: both numbers are divided by the larger part of `b`.
    fn quotient(&mut self, a: Typed, b: Typed) -> Typed {
        let sizes = [b.re, b.im].map(|part| self.graph.abs(part));
        let steep = self.graph.is_below(sizes[0], sizes[1]);
        let flat_ratio = self.graph.binary(Binary::Div, b.im, b.re);
        let steep_ratio = self.graph.binary(Binary::Div, b.re, b.im);
        let re = self.graph.select(steep, steep_ratio, Value::ONE);
        let im = self.graph.select(steep, Value::ONE, flat_ratio);
        let denominator = self.two_products([b.re, re], Binary::Add, [b.im, im]);
        let numerators = [
            self.two_products([a.re, re], Binary::Add, [a.im, im]),
            self.two_products([a.im, re], Binary::Sub, [a.re, im]),
        ];
        let [re, im] = numerators.map(|numerator| self.graph.binary(Binary::Div, numerator, denominator));
        Typed::complex(re, im)
    }

    /// Unless it `goes_complex`, a broken power of a negative real number is NaN.
    fn power(&mut self, base: Typed, exponent: Typed, goes_complex: bool) -> Typed {
        if base.is_real() && exponent.is_real() {
            let Complex { re, im } = real_power(base.re, exponent.re, self.graph);
            return if goes_complex {
                Typed { re, im, complex: self.graph.abs(im) }
            } else {
                Typed::real(self.checked(re, im))
            };
        }
        let is_whole = |power: &f64| exponent.im.is_zero() && power.fract() == 0.0 && power.abs() <= MULTIPLIED_OUT;
        let Some(whole) = exponent.re.as_number().filter(is_whole) else { return self.polar_power(base, exponent) };
        let result = self.whole_power(base, whole);
        self.typed_like(result, &[base, exponent])
    }

    fn whole_power(&mut self, base: Typed, exponent: f64) -> Typed {
        let mut power = Typed::complex(Value::ONE, Value::ZERO);
        let mut square = base;
        let mut bits = exponent.abs() as u32;
        while bits > 0 {
            if bits % 2 == 1 {
                power = self.product(power, false, square);
            }
            square = self.product(square, false, square);
            bits /= 2;
        }
        if exponent > 0.0 { power } else { self.inverse(power) }
    }

    fn polar_power(&mut self, base: Typed, exponent: Typed) -> Typed {
        let modulus = Complex::from(base).abs(self.graph);
        let angle = self.graph.binary(Binary::Atan2, base.im, base.re);
        let mut length = self.graph.binary(Binary::Power, modulus, exponent.re);
        let mut phase = self.graph.binary(Binary::Mul, angle, exponent.re);
        if !exponent.im.is_zero() {
            let logarithm = self.graph.apply(Function::Ln, modulus);
            let turned = self.two_products([angle, exponent.re], Binary::Add, [logarithm, exponent.im]);
            phase = self.graph.select(exponent.im, turned, phase);
            let damping = self.graph.mul(angle, exponent.im);
            let damping = self.graph.apply(Function::Exp, damping);
            length = self.graph.binary(Binary::Div, length, damping);
        }
        let [re, im] = [Function::Cos, Function::Sin].map(|function| {
            let factor = self.graph.apply(function, phase);
            let part = self.graph.binary(Binary::Mul, length, factor);
            self.graph.select(length, part, Value::ZERO)
        });
        Typed::complex(re, im)
    }

    fn checked(&mut self, re: Value, im: Value) -> Value {
        if im.is_zero() { re } else { self.graph.binary(Binary::Real, re, im) }
    }

    fn analytic(&mut self, function: Analytic, z: Typed) -> Typed {
        let [re, im] = [Binary::Re, Binary::Im].map(|part| self.graph.binary(part(function), z.re, z.im));
        Typed::complex(re, im)
    }

    fn call(&mut self, name: &str, arguments: &[Typed]) -> Typed {
        let z = arguments[0];
        if let Some(function) = elementary(name).filter(|own| own.goes_complex || !z.is_real()) {
            return self.analytic(function.analytic, z);
        }
        match (name, arguments) {
            ("conj", _) => {
                let result = Typed::complex(z.re, self.minus(z.im));
                self.typed_like(result, &[z])
            }
            ("re", _) => Typed::real(z.re),
            ("im", _) => Typed::real(z.im),
            ("real", _) => Typed::real(self.checked(z.re, z.im)),
            ("arg", _) => Typed::real(self.graph.binary(Binary::Atan2, z.im, z.re)),
            ("abs", _) => Typed::real(Complex::from(z).abs(self.graph)),
            ("cpow", &[base, exponent]) => self.power(base, exponent, true),
            ("complex", &[a, b]) => {
                let re = self.graph.binary(Binary::Sub, a.re, b.im);
                let sum = self.graph.binary(Binary::Add, b.re, a.im);
                Typed::complex(re, self.graph.select(a.complex, sum, b.re))
            }
            ("select", &[_, then, otherwise]) => {
                let condition = Complex::from(z).abs(self.graph);
                let mut pick = |part: fn(Typed) -> Value| self.graph.select(condition, part(then), part(otherwise));
                Typed { re: pick(|own| own.re), im: pick(|own| own.im), complex: pick(|own| own.complex) }
            }
            _ => Typed::real(of_reals(name, z.re, arguments[arguments.len() - 1].re, self.graph)),
        }
    }
}

/// A function that takes one or two real numbers, and gives one.
pub(super) fn of_reals(name: &str, a: Value, b: Value, graph: &mut Graph) -> Value {
    match (name, elementary(name).and_then(|function| function.real)) {
        (_, Some(function)) => graph.apply(function, a),
        ("step", _) => graph.apply(Function::Negative, a.scaled(-1.0)),
        ("floor", _) => graph.apply(Function::Floor, a),
        ("atan2", _) => graph.binary(Binary::Atan2, a, b),
        ("modulo", _) => graph.binary(Binary::Modulo, a, b),
        ("min" | "max", _) => {
            let second_wins = if name == "min" { graph.is_below(b, a) } else { graph.is_below(a, b) };
            graph.select(second_wins, b, a)
        }
        _ => graph.sqrt(a),
    }
}

/// A real number to a real power. That is real, exactly, unless the base is negative and the exponent is not whole.
pub(super) fn real_power(base: Value, exponent: Value, graph: &mut Graph) -> Complex {
    let size = graph.binary(Binary::Power, base, exponent);
    let negative = graph.apply(Function::Negative, base);
    let angle = exponent.scaled(std::f64::consts::PI);
    let [cos, sin] = [Function::Cos, Function::Sin].map(|function| graph.apply(function, angle));
    let broken = graph.binary(Binary::Modulo, exponent, Value::ONE);
    let sin = graph.select(broken, sin, Value::ZERO);
    let [re, im] = [cos, sin].map(|factor| graph.mul(size, factor));
    Complex { re: graph.select(negative, re, size), im: graph.select(negative, im, Value::ZERO) }
}
