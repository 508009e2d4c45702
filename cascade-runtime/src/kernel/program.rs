//! Straight-line programs as data.

use super::{Binary, Function};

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
    Apply(Function),
    Binary(Binary),
    /// b unless a is zero, else c.
    Select,
}

impl Op {
    /// How many of the operands are registers.
    pub fn registers(self) -> usize {
        match self {
            Op::Literal | Op::Constant | Op::Fixed | Op::Load => 0,
            Op::Store | Op::Scale | Op::Recip | Op::Sqrt | Op::Abs | Op::Positive | Op::Apply(_) => 1,
            Op::Add | Op::Sub | Op::Mul | Op::Binary(_) => 2,
            Op::MulAdd | Op::MulSub | Op::NegMulAdd | Op::Select => 3,
        }
    }

    /// Whether a kernel must apply it to one lane at a time.
    pub fn is_lanewise(self) -> bool {
        matches!(self, Op::Apply(_) | Op::Binary(_) | Op::Select)
    }
}

/// One step of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    pub target: u32,
    pub operands: [u32; 3],
}

impl Instruction {
    /// The operands that are registers.
    pub fn inputs(&self) -> &[u32] {
        &self.operands[..self.op.registers()]
    }
}

/// A kernel: `setup` runs once for a call, `body` for each vector of points.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub literals: Vec<f64>,
    pub setup: Vec<Instruction>,
    pub body: Vec<Instruction>,
    pub registers: usize,
}

/// All operations, in the order of their codes.
fn codes() -> Vec<Op> {
    use Op::*;
    let plain = [
        Literal, Constant, Fixed, Load, Store, Add, Sub, Mul, Scale, MulAdd, MulSub, NegMulAdd, Recip, Sqrt, Abs,
        Positive, Select,
    ];
    plain.into_iter().chain(Function::ALL.map(Apply)).chain(super::Binary::all().map(Binary)).collect()
}

impl Program {
    /// How often each register is read.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.registers];
        self.setup.iter().chain(&self.body).flat_map(Instruction::inputs).for_each(|input| uses[*input as usize] += 1);
        uses
    }

    /// A kernel as a list of numbers. One string is far quicker to compile than a large function or array.
    pub fn encode(&self) -> String {
        let counts = [self.registers, self.literals.len(), self.setup.len()].map(|count| count as u64);
        let codes = codes();
        let code =
            |step: &Instruction| codes.iter().position(|op| *op == step.op).expect("every operation has a code") as u32;
        let steps = self
            .setup
            .iter()
            .chain(&self.body)
            .flat_map(|step| [code(step), step.target].into_iter().chain(step.operands));
        let numbers =
            counts.into_iter().chain(self.literals.iter().map(|literal| literal.to_bits())).chain(steps.map(u64::from));
        numbers.map(|number| format!("{number:x} ")).collect()
    }

    /// The kernel that [`encode`](Self::encode) wrote.
    pub fn decode(text: &str) -> Program {
        let numbers: Vec<u64> = text.split(' ').filter_map(|word| u64::from_str_radix(word, 16).ok()).collect();
        let (literals, steps) = numbers[3..].split_at(numbers[1] as usize);
        let codes = codes();
        let step = |&[code, target, a, b, c]: &[u64; 5]| Instruction {
            op: codes[code as usize],
            target: target as u32,
            operands: [a as u32, b as u32, c as u32],
        };
        let mut setup: Vec<Instruction> = steps.as_chunks().0.iter().map(step).collect();
        let body = setup.split_off(numbers[2] as usize);
        Program {
            literals: literals.iter().copied().map(f64::from_bits).collect(),
            setup,
            body,
            registers: numbers[0] as usize,
        }
    }
}
