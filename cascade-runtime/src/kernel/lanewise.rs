//! The functions that have no vector instruction. Only form factors and custom propagators bring them into a kernel.

use super::{Op, select};
use crate::number::Engine;

/// A function of scalars, in each lane.
#[inline(always)]
pub fn lane_by_lane<E: Engine, const N: usize>(
    engine: E,
    operands: [E::Lanes; N],
    function: impl Fn([E::Scalar; N]) -> E::Scalar,
) -> E::Lanes {
    let operands = operands.map(E::scatter);
    engine.gather(std::array::from_fn(|lane| function(operands.map(|operand| operand[lane]))))
}

/// The result of an operation that [`is_lanewise`](Op::is_lanewise).
#[cold]
#[inline(never)]
pub(super) fn apply<E: Engine>(engine: E, op: Op, operands: &[E::Lanes; 3]) -> E::Lanes {
    lane_by_lane(engine, *operands, |[a, b, c]| match op {
        Op::Apply(function) => function.apply(a),
        Op::Binary(function) => function.apply(a, b),
        _ => select(a, b, c),
    })
}
