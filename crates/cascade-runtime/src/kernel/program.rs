//! Straight-line programs as data.

use super::Function;

/// What an instruction computes from its operands a, b and c.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// Literal number a.
    Literal,
    /// Constant number a of the parameter point.
    Constant,
    /// Fixed number a of the call; for the program of the constants, input number a.
    Fixed,
    /// Column number a.
    Load,
    /// Writes a to the column, or constant, numbered by the target.
    Store,
    Add,
    Sub,
    Mul,
    /// a times literal number b.
    Scale,
    /// a·b + c.
    MulAdd,
    /// a·b − c.
    MulSub,
    /// c − a·b.
    NegMulAdd,
    Recip,
    Sqrt,
    Abs,
    /// The larger of a and 0.
    Positive,
    /// The angle of the point (b, a). Only among the constants.
    Atan2,
    /// Only among the constants.
    Apply(Function),
}

impl Op {
    /// How many of the operands are registers.
    pub fn registers(self) -> usize {
        match self {
            Op::Literal | Op::Constant | Op::Fixed | Op::Load => 0,
            Op::Store | Op::Scale | Op::Recip | Op::Sqrt | Op::Abs | Op::Positive | Op::Apply(_) => 1,
            Op::Add | Op::Sub | Op::Mul | Op::Atan2 => 2,
            Op::MulAdd | Op::MulSub | Op::NegMulAdd => 3,
        }
    }
}

/// One step of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    pub target: u32,
    pub operands: [u32; 3],
}

/// A kernel: `setup` runs once for a call, `body` for each vector of points.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub literals: Vec<f64>,
    pub setup: Vec<Instruction>,
    pub body: Vec<Instruction>,
    pub registers: usize,
}
