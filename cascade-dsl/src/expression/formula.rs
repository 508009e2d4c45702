//! Turns a model's formulas into expressions.

use cascade_runtime::kernel::Function;

use super::{Complex, Graph, Value};
use crate::diagnostic::{Result, list, suggest};
use crate::syntax::{Expr, ExprKind};

pub(crate) const CONSTANTS: [&str; 2] = ["i", "pi"];

const FUNCTIONS: [(&str, usize); 21] = [
    ("sqrt", 1),
    ("csqrt", 1),
    ("exp", 1),
    ("log", 1),
    ("clog", 1),
    ("sin", 1),
    ("cos", 1),
    ("tan", 1),
    ("asin", 1),
    ("acos", 1),
    ("atan", 1),
    ("atan2", 2),
    ("sinh", 1),
    ("cosh", 1),
    ("tanh", 1),
    ("abs", 1),
    ("arg", 1),
    ("re", 1),
    ("im", 1),
    ("conj", 1),
    ("step", 1),
];

/// Checks the name of a function and the number of its arguments. `others` are further names to suggest.
pub(crate) fn check_call(
    name: &str,
    arguments: usize,
    others: impl Iterator<Item = &'static str>,
) -> std::result::Result<(), String> {
    match FUNCTIONS.iter().find(|function| function.0 == name) {
        Some((_, count)) if *count == arguments => Ok(()),
        Some((_, count)) => Err(format!("`{name}` takes {count} argument{}", if *count == 1 { "" } else { "s" })),
        None => {
            let (known, others) = (FUNCTIONS.map(|function| function.0), others.collect::<Vec<_>>());
            if others.contains(&name) {
                return Err(format!("`{name}` is a tensor, and belongs in a `vertex`"));
            }
            let remedy = suggest(name, known.into_iter().chain(others), || format!("there are {}", list(known)));
            Err(format!("unknown function `{name}`; {remedy}"))
        }
    }
}

/// The value of a formula without parameters.
pub(crate) fn number(expression: &Expr) -> Result<f64> {
    let value = evaluate(expression, &mut Graph::default(), &|_| None).ok();
    let real = value.and_then(Complex::as_real).and_then(Value::as_number).filter(|number| number.is_finite());
    real.ok_or_else(|| {
        expression
            .span
            .error("expected a finite real number, such as `1.5` or `2/3`; a formula of parameters belongs in a `let`")
    })
}

pub(crate) fn evaluate(
    expression: &Expr,
    graph: &mut Graph,
    names: &dyn Fn(&str) -> Option<Complex>,
) -> Result<Complex> {
    Ok(match &expression.kind {
        ExprKind::Number(number) => Complex::number(*number, 0.0),
        ExprKind::Name(name) => match (names(name), name.as_str()) {
            (Some(value), _) => value,
            (None, "i") => Complex::I,
            (None, "pi") => Complex::number(std::f64::consts::PI, 0.0),
            _ => return Err(expression.span.error(format!("unknown parameter `{name}`"))),
        },
        ExprKind::Sum(terms) => {
            let mut sum = Complex::ZERO;
            for (subtracted, term) in terms {
                sum = sum.add(evaluate(term, graph, names)?.scaled(if *subtracted { -1.0 } else { 1.0 }), graph);
            }
            sum
        }
        ExprKind::Product(factors) => {
            let mut product = Complex::ONE;
            for (divides, factor) in factors {
                let factor = evaluate(factor, graph, names)?;
                product = product.mul(if *divides { factor.recip(graph) } else { factor }, graph);
            }
            product
        }
        ExprKind::Power(parts) => {
            let (base, exponent) = (evaluate(&parts[0], graph, names)?, evaluate(&parts[1], graph, names)?);
            power(base, exponent, graph)
        }
        ExprKind::Call(name, arguments) => {
            check_call(name, arguments.len(), [].into_iter()).map_err(|message| expression.span.error(message))?;
            let arguments =
                arguments.iter().map(|argument| evaluate(argument, graph, names)).collect::<Result<Vec<_>>>()?;
            call(name, &arguments, graph)
        }
    })
}

fn power(base: Complex, exponent: Complex, graph: &mut Graph) -> Complex {
    match exponent.as_real().and_then(Value::as_number) {
        Some(0.0) => Complex::ONE,
        Some(negative) if negative < 0.0 => power(base, exponent.scaled(-1.0), graph).recip(graph),
        Some(whole) if whole.fract() == 0.0 && whole <= 1024.0 => {
            let half = power(base, Complex::number((0.5 * whole).floor(), 0.0), graph);
            half.mul(half, graph).mul(if whole % 2.0 == 0.0 { Complex::ONE } else { base }, graph)
        }
        Some(half) if half.fract() == 0.5 && half <= 512.0 => {
            power(call("sqrt", &[base], graph), exponent.scaled(2.0), graph)
        }
        _ => call("log", &[base], graph).mul(exponent, graph).exp(graph),
    }
}

/// A function of a real argument stays real, and is NaN outside its domain. `csqrt` and `clog` leave the real axis.
fn call(name: &str, arguments: &[Complex], graph: &mut Graph) -> Complex {
    let z = arguments[0];
    let real = match name {
        "log" => Some(Function::Ln),
        "sin" => Some(Function::Sin),
        "cos" => Some(Function::Cos),
        "tan" => Some(Function::Tan),
        "asin" => Some(Function::Asin),
        "acos" => Some(Function::Acos),
        "atan" => Some(Function::Atan),
        "sinh" => Some(Function::Sinh),
        "cosh" => Some(Function::Cosh),
        "tanh" => Some(Function::Tanh),
        _ => None,
    };
    if let (Some(function), Some(x)) = (real, z.as_real()) {
        return graph.apply(function, x).into();
    }
    let over_i = |z: Complex| z.times_i().scaled(-1.0);
    match name {
        "sqrt" if z.im.is_zero() => graph.sqrt(z.re).into(),
        "sqrt" | "csqrt" => z.sqrt(graph),
        "exp" => z.exp(graph),
        "log" | "clog" => z.ln(graph),
        "sinh" | "cosh" => {
            let mirror = z.scaled(-1.0).exp(graph).scaled(if name == "sinh" { -1.0 } else { 1.0 });
            z.exp(graph).add(mirror, graph).scaled(0.5)
        }
        "tanh" => call("sinh", &[z], graph).mul(call("cosh", &[z], graph).recip(graph), graph),
        "sin" => over_i(call("sinh", &[z.times_i()], graph)),
        "cos" => call("cosh", &[z.times_i()], graph),
        "tan" => over_i(call("tanh", &[z.times_i()], graph)),
        "asin" => {
            over_i(Complex::ONE.add(z.mul(z, graph).scaled(-1.0), graph).sqrt(graph).add(z.times_i(), graph).ln(graph))
        }
        "acos" => call("asin", &[z], graph).scaled(-1.0).add(Complex::number(std::f64::consts::FRAC_PI_2, 0.0), graph),
        "atan" => {
            let [plus, minus] = [z.times_i(), over_i(z)].map(|w| Complex::ONE.add(w, graph).ln(graph));
            over_i(plus.add(minus.scaled(-1.0), graph)).scaled(0.5)
        }
        "atan2" => graph.atan2(z.re, arguments[1].re).into(),
        "abs" => z.abs(graph).into(),
        "arg" => graph.atan2(z.im, z.re).into(),
        "im" => z.im.into(),
        "conj" => z.conj(),
        "step" => graph.apply(Function::Negative, z.re.scaled(-1.0)).into(),
        _ => z.re.into(),
    }
}
