//! The real functions that derived parameters may call.

use crate::number::Scalar;

/// A function of one real number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
    /// 1 below zero, else 0.
    Negative,
}

impl Function {
    pub(super) const ALL: [Function; 16] = {
        use Function::*;
        [Exp, Ln, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Floor, Negative]
    };

    /// The function at `argument`.
    #[inline]
    pub fn apply<T: Scalar>(self, argument: T) -> T {
        let x = argument.value();
        match self {
            Function::Exp => argument.exp(),
            Function::Ln => argument.chain(x.ln(), || 1.0 / x),
            Function::Sin => argument.chain(x.sin(), || x.cos()),
            Function::Cos => argument.chain(x.cos(), || -x.sin()),
            Function::Tan => argument.chain(x.tan(), || x.cos().powi(-2)),
            Function::Asin => argument.chain(x.asin(), || 1.0 / (1.0 - x * x).sqrt()),
            Function::Acos => argument.chain(x.acos(), || -1.0 / (1.0 - x * x).sqrt()),
            Function::Atan => argument.chain(x.atan(), || 1.0 / (1.0 + x * x)),
            Function::Sinh => argument.chain(x.sinh(), || x.cosh()),
            Function::Cosh => argument.chain(x.cosh(), || x.sinh()),
            Function::Tanh => argument.chain(x.tanh(), || x.cosh().powi(-2)),
            Function::Asinh => argument.chain(x.asinh(), || 1.0 / x.hypot(1.0)),
            Function::Acosh => argument.chain(x.acosh(), || 1.0 / (x * x - 1.0).sqrt()),
            Function::Atanh => argument.chain(x.atanh(), || 1.0 / (1.0 - x * x)),
            Function::Floor => T::constant(x.floor()),
            Function::Negative => argument.negative(),
        }
    }
}
