//! Turns a model's formulas into expressions.

use cascade_runtime::kernel::{Analytic, Binary, Function};

use super::functions::{Elementary, check_call, elementary, is_complex};
use super::verbatim::{Typed, Verbatim, of_reals, real_power};
use super::{Complex, Graph, Value};
use crate::diagnostic::Result;
use crate::syntax::{Expr, ExprKind};

pub(crate) const CONSTANTS: [&str; 2] = ["i", "pi"];

/// Whole powers up to this are multiplied out.
const LARGEST_POWER: f64 = 1024.0;

/// The parameters that a formula may use.
pub(crate) trait Scope {
    fn graph(&mut self) -> &mut Graph;
    fn value(&self, name: &str) -> Option<Complex>;
    /// Whether a parameter has a complex type; none if there is no such parameter.
    fn has_complex_type(&self, name: &str) -> Option<bool>;
    /// A formula that has been evaluated before, once more with the signs of its zeros.
    fn verbatim(&mut self, expression: &Expr) -> Typed;
}

/// The scope without parameters.
impl Scope for Graph {
    fn graph(&mut self) -> &mut Graph {
        self
    }
    fn value(&self, _: &str) -> Option<Complex> {
        None
    }
    fn has_complex_type(&self, _: &str) -> Option<bool> {
        None
    }
    fn verbatim(&mut self, expression: &Expr) -> Typed {
        Verbatim { graph: self, names: &constant }.evaluate(expression)
    }
}

/// The value of one of the [`CONSTANTS`].
pub(crate) fn constant(name: &str) -> Typed {
    if name == "i" { Typed::I } else { Typed::real(Value::number(std::f64::consts::PI)) }
}

/// The value of a formula without parameters.
pub(crate) fn number(expression: &Expr) -> Result<f64> {
    let value = evaluate(expression, &mut Graph::default()).ok();
    let real = value.and_then(Complex::as_real).and_then(Value::as_number).filter(|number| number.is_finite());
    real.ok_or_else(|| {
        expression
            .span
            .error("expected a finite real number, such as `1.5` or `2/3`; a formula of parameters belongs in a `let`")
    })
}

pub(crate) fn evaluate(expression: &Expr, scope: &mut dyn Scope) -> Result<Complex> {
    Ok(match &expression.kind {
        ExprKind::Number(number) => Complex::number(*number, 0.0),
        ExprKind::Name(name) => match scope.value(name) {
            Some(value) => value,
            None if CONSTANTS.contains(&name.as_str()) => constant(name).into(),
            None => return Err(expression.span.error(format!("unknown parameter `{name}`"))),
        },
        ExprKind::Sum(terms) => {
            let mut sum = Complex::ZERO;
            for (subtracted, term) in terms {
                let term = evaluate(term, scope)?;
                sum = sum.add(term.scaled(if *subtracted { -1.0 } else { 1.0 }), scope.graph());
            }
            sum
        }
        ExprKind::Product(factors) => {
            let mut product = Complex::ONE;
            for (divides, factor) in factors {
                let factor = evaluate(factor, scope)?;
                let factor = if *divides { factor.recip(scope.graph()) } else { factor };
                product = product.mul(factor, scope.graph());
            }
            product
        }
        ExprKind::Power(parts) => power(expression, &parts[..], false, scope)?,
        ExprKind::Call(name, arguments) => {
            check_call(name, arguments.len(), [].into_iter()).map_err(|message| expression.span.error(message))?;
            call(expression, name, arguments, scope)?
        }
    })
}

fn has_complex_type(parts: &[Expr], scope: &dyn Scope) -> bool {
    parts.iter().any(|part| is_complex(part, &|name| scope.has_complex_type(name).unwrap_or(name == "i")))
}

/// `parts` are the base and the exponent of `whole`.
fn power(whole: &Expr, parts: &[Expr], goes_complex: bool, scope: &mut dyn Scope) -> Result<Complex> {
    let base = evaluate(&parts[0], scope)?;
    let exponent = evaluate(&parts[1], scope)?;
    let number = exponent.as_real().and_then(Value::as_number).filter(|number| number.abs() <= LARGEST_POWER);
    if let Some(number) = number.filter(|number| number.fract() == 0.0) {
        return Ok(whole_power(base, number as i32, scope.graph()));
    }
    // The model language takes a base that is real where it stands for a real one, whatever its type.
    let stays_real = !goes_complex && base.im.is_zero() && exponent.im.is_zero();
    if !stays_real && has_complex_type(parts, scope) {
        return Ok(scope.verbatim(whole).into());
    }
    let graph = scope.graph();
    Ok(match number.filter(|number| number.fract().abs() == 0.5) {
        Some(half) if stays_real => whole_power(graph.sqrt(base.re).into(), (2.0 * half) as i32, graph),
        Some(half) => whole_power(root_of_real(base.re, graph), (2.0 * half) as i32, graph),
        None if stays_real => real(real_power(base.re, exponent.re, graph), graph).into(),
        None => real_power(base.re, exponent.re, graph),
    })
}

fn whole_power(base: Complex, exponent: i32, graph: &mut Graph) -> Complex {
    match exponent {
        0 => Complex::ONE,
        ..0 => whole_power(base, -exponent, graph).recip(graph),
        _ => {
            let half = whole_power(base, exponent / 2, graph);
            half.mul(half, graph).mul(if exponent % 2 == 0 { Complex::ONE } else { base }, graph)
        }
    }
}

fn root_of_real(x: Value, graph: &mut Graph) -> Complex {
    let [re, im] = [x, x.scaled(-1.0)].map(|part| {
        let positive = graph.positive(part);
        graph.sqrt(positive)
    });
    Complex { re, im }
}

/// The real part, which is NaN where there is an imaginary one.
fn real(z: Complex, graph: &mut Graph) -> Value {
    z.as_real().unwrap_or_else(|| graph.binary(Binary::Real, z.re, z.im))
}

/// `whole` is the call of `name` with these `arguments`.
fn call(whole: &Expr, name: &str, arguments: &[Expr], scope: &mut dyn Scope) -> Result<Complex> {
    if name == "cpow" {
        return power(whole, arguments, true, scope);
    }
    let values = arguments.iter().map(|argument| evaluate(argument, scope)).collect::<Result<Vec<_>>>()?;
    let z = values[0];
    let function = elementary(name);
    let may_be_on_cut = match function {
        Some(own) => {
            own.analytic.has_cut() && (own.goes_complex || !z.im.is_zero()) && has_complex_type(arguments, scope)
        }
        None => name == "arg" || name == "atan2",
    };
    if may_be_on_cut {
        return Ok(scope.verbatim(whole).into());
    }
    let graph = scope.graph();
    Ok(match (name, function) {
        (_, Some(function)) => elementary_call(name, function, z, graph),
        ("abs", _) => z.abs(graph).into(),
        ("re", _) => z.re.into(),
        ("im", _) => z.im.into(),
        ("conj", _) => z.conj(),
        ("real", _) => real(z, graph).into(),
        ("complex", _) => z.add(values[1].times_i(), graph),
        ("select", _) => {
            let condition = z.abs(graph);
            let re = graph.select(condition, values[1].re, values[2].re);
            Complex { re, im: graph.select(condition, values[1].im, values[2].im) }
        }
        _ => of_reals(name, z.re, values[values.len() - 1].re, graph).into(),
    })
}

/// If the function has a cut, `z` is real.
fn elementary_call(name: &str, function: Elementary, z: Complex, graph: &mut Graph) -> Complex {
    let is_real_for_reals =
        !function.analytic.has_cut() || matches!(function.analytic, Analytic::Atan | Analytic::Asinh);
    match (function.analytic, z.as_real()) {
        (_, Some(x)) if is_real_for_reals || !function.goes_complex => of_reals(name, x, x, graph).into(),
        (Analytic::Exp, _) => z.exp(graph),
        (Analytic::Sqrt, _) => root_of_real(z.re, graph),
        (Analytic::Ln, _) => {
            let size = graph.abs(z.re);
            let negative = graph.apply(Function::Negative, z.re);
            Complex { re: graph.apply(Function::Ln, size), im: negative.scaled(std::f64::consts::PI) }
        }
        (analytic, _) => {
            let [re, im] = [Binary::Re, Binary::Im].map(|part| graph.binary(part(analytic), z.re, z.im));
            Complex { re, im }
        }
    }
}
