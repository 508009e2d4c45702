//! The functions of formulas: their names, and which of them give complex numbers.

use cascade_runtime::kernel::{Analytic, Function};

use crate::diagnostic::{list, suggest};
use crate::syntax::{Expr, ExprKind};

/// Of a real number each stays real, and is NaN outside its domain. With a `c` before its name, it goes complex.
const ELEMENTARY: [(&str, Analytic, Option<Function>); 15] = [
    ("sqrt", Analytic::Sqrt, None),
    ("exp", Analytic::Exp, Some(Function::Exp)),
    ("log", Analytic::Ln, Some(Function::Ln)),
    ("sin", Analytic::Sin, Some(Function::Sin)),
    ("cos", Analytic::Cos, Some(Function::Cos)),
    ("tan", Analytic::Tan, Some(Function::Tan)),
    ("asin", Analytic::Asin, Some(Function::Asin)),
    ("acos", Analytic::Acos, Some(Function::Acos)),
    ("atan", Analytic::Atan, Some(Function::Atan)),
    ("sinh", Analytic::Sinh, Some(Function::Sinh)),
    ("cosh", Analytic::Cosh, Some(Function::Cosh)),
    ("tanh", Analytic::Tanh, Some(Function::Tanh)),
    ("asinh", Analytic::Asinh, Some(Function::Asinh)),
    ("acosh", Analytic::Acosh, Some(Function::Acosh)),
    ("atanh", Analytic::Atanh, Some(Function::Atanh)),
];

/// The other functions, with the number of their arguments.
const OTHERS: [(&str, usize); 15] = [
    ("abs", 1),
    ("arg", 1),
    ("re", 1),
    ("im", 1),
    ("conj", 1),
    ("real", 1),
    ("step", 1),
    ("floor", 1),
    ("atan2", 2),
    ("complex", 2),
    ("cpow", 2),
    ("min", 2),
    ("max", 2),
    ("modulo", 2),
    ("select", 3),
];

#[derive(Clone, Copy)]
pub(super) struct Elementary {
    pub analytic: Analytic,
    /// The same of a real number; none for the root, which the graph knows itself.
    pub real: Option<Function>,
    pub goes_complex: bool,
}

pub(super) fn elementary(name: &str) -> Option<Elementary> {
    let named = |name: &str, goes_complex| {
        let &(_, analytic, real) = ELEMENTARY.iter().find(|own| own.0 == name)?;
        Some(Elementary { analytic, real, goes_complex })
    };
    named(name, false).or_else(|| named(name.strip_prefix('c')?, true))
}

/// Whether a function has a twin with a `c` before its name.
pub(crate) fn has_complex_twin(name: &str) -> bool {
    elementary(name).is_some_and(|function| !function.goes_complex)
}

/// Checks the name of a function and the number of its arguments. `tensors` are further names to suggest.
pub(crate) fn check_call(
    name: &str,
    arguments: usize,
    tensors: impl Iterator<Item = &'static str>,
) -> Result<(), String> {
    match elementary(name).map(|_| 1).or_else(|| Some(OTHERS.iter().find(|own| own.0 == name)?.1)) {
        Some(count) if count == arguments => Ok(()),
        Some(count) => Err(format!("`{name}` takes {count} argument{}", if count == 1 { "" } else { "s" })),
        None => Err(unknown(name, tensors.collect())),
    }
}

fn unknown(name: &str, tensors: Vec<&'static str>) -> String {
    if tensors.contains(&name) {
        return format!("`{name}` is a tensor, and belongs in a `vertex`");
    }
    let known = ELEMENTARY.iter().map(|own| own.0).chain(["csqrt", "clog"]).chain(OTHERS.iter().map(|own| own.0));
    let remedy = suggest(name, known.clone().chain(tensors), || format!("there are {}", list(known)));
    format!("unknown function `{name}`; {remedy}")
}

/// Whether a formula's value may have a complex type, as Python would see it. `parameter` tells that of a name.
pub(crate) fn is_complex(expression: &Expr, parameter: &dyn Fn(&str) -> bool) -> bool {
    let inside = |part: &Expr| is_complex(part, parameter);
    match &expression.kind {
        ExprKind::Number(_) => false,
        ExprKind::Name(name) => parameter(name),
        ExprKind::Sum(parts) | ExprKind::Product(parts) => parts.iter().any(|(_, part)| inside(part)),
        ExprKind::Power(parts) => parts.iter().any(inside),
        ExprKind::Call(name, arguments) => match (name.as_str(), elementary(name)) {
            (_, Some(function)) => function.goes_complex || arguments.iter().any(inside),
            ("complex" | "cpow", _) => true,
            ("conj" | "select", _) => arguments.iter().any(inside),
            _ => false,
        },
    }
}
