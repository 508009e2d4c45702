//! Complex expressions, as pairs of real ones. A part that is known to be zero costs nothing.

use cascade_runtime::kernel::Function;

use super::{Graph, Value};
use crate::algebra::Exact;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Complex {
    pub re: Value,
    pub im: Value,
}

impl From<Value> for Complex {
    fn from(re: Value) -> Complex {
        Complex { re, im: Value::ZERO }
    }
}

impl From<Exact> for Complex {
    fn from(number: Exact) -> Complex {
        let (re, im) = number.to_floats();
        Complex::number(re, im)
    }
}

impl Complex {
    pub const ZERO: Complex = Complex::number(0.0, 0.0);
    pub const ONE: Complex = Complex::number(1.0, 0.0);

    pub const fn number(re: f64, im: f64) -> Complex {
        Complex { re: Value::number(re), im: Value::number(im) }
    }

    pub fn is_zero(self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn as_real(self) -> Option<Value> {
        self.im.is_zero().then_some(self.re)
    }

    pub fn conj(self) -> Complex {
        Complex { re: self.re, im: self.im.scaled(-1.0) }
    }

    pub fn scaled(self, factor: f64) -> Complex {
        Complex { re: self.re.scaled(factor), im: self.im.scaled(factor) }
    }

    pub fn times_i(self) -> Complex {
        Complex { re: self.im.scaled(-1.0), im: self.re }
    }

    pub fn add(self, other: Complex, graph: &mut Graph) -> Complex {
        Complex { re: graph.add(self.re, other.re), im: graph.add(self.im, other.im) }
    }

    pub fn mul(self, other: Complex, graph: &mut Graph) -> Complex {
        let (a, b) = (graph.mul(self.re, other.re), graph.mul(self.im, other.im));
        let (c, d) = (graph.mul(self.re, other.im), graph.mul(self.im, other.re));
        Complex { re: graph.sub(a, b), im: graph.add(c, d) }
    }

    /// `self` · `other` + `sum`, in the order that lets each product fuse with an addition.
    pub fn mul_add(self, other: Complex, sum: Complex, graph: &mut Graph) -> Complex {
        let [a, b, c, d] = [self.re, self.im, other.re, other.im].map(|part| graph.unscaled(part));
        let mut add = |sum: Value, x: Value, y: Value| {
            let product = graph.mul(x, y);
            graph.add(sum, product)
        };
        let (re, im) = (add(sum.re, a, c), add(sum.im, a, d));
        Complex { re: add(re, b.scaled(-1.0), d), im: add(im, b, c) }
    }

    /// The squared modulus.
    pub fn norm(self, graph: &mut Graph) -> Value {
        let (a, b) = (graph.mul(self.re, self.re), graph.mul(self.im, self.im));
        graph.add(a, b)
    }

    pub fn abs(self, graph: &mut Graph) -> Value {
        if self.re.is_zero() || self.im.is_zero() {
            return graph.abs(if self.im.is_zero() { self.re } else { self.im });
        }
        let norm = self.norm(graph);
        graph.sqrt(norm)
    }

    pub fn recip(self, graph: &mut Graph) -> Complex {
        if let Some(real) = self.as_real() {
            return graph.recip(real).into();
        }
        let norm = self.norm(graph);
        self.conj().mul(graph.recip(norm).into(), graph)
    }

    pub fn exp(self, graph: &mut Graph) -> Complex {
        let phase = Complex { re: graph.apply(Function::Cos, self.im), im: graph.apply(Function::Sin, self.im) };
        phase.mul(graph.apply(Function::Exp, self.re).into(), graph)
    }
}
