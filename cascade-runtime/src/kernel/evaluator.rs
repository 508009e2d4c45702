//! Runs a [`Program`] without compiling it, many points at a time, which spreads the cost of decoding.

use smallvec::SmallVec;

use super::schedule::{Code, Place, Schedule, Step};
use super::{Call, Column, Instruction, Op, Program, VECTORS, lanewise, select};
use crate::number::{Arithmetic, Engine, Scalar};

/// A program, ready to run.
#[derive(Clone, Debug)]
pub struct Evaluator {
    literals: Vec<f64>,
    schedule: Schedule,
}

/// The vectors taken at once when a column is not full, or when more would not fit in the processor's registers.
const BLOCK: usize = 4;

impl Evaluator {
    pub fn new(program: &Program) -> Self {
        Evaluator { literals: program.literals.clone(), schedule: Schedule::new(program) }
    }

    /// The result of one instruction of the setup, if that is arithmetic.
    #[inline(always)]
    fn arithmetic<R: Arithmetic>(&self, step: &Instruction, results: &[R]) -> Option<R> {
        let [a, b, c] = step.operands.map(|operand| operand as usize);
        Some(match step.op {
            Op::Add => results[a] + results[b],
            Op::Sub => results[a] - results[b],
            Op::Mul => results[a] * results[b],
            Op::Scale => results[a].scale(self.literals[b]),
            Op::MulAdd => results[a].mul_add(results[b], results[c]),
            Op::MulSub => results[a].mul_add(results[b], -results[c]),
            Op::NegMulAdd => results[a].mul_add(-results[b], results[c]),
            Op::Recip => results[a].recip(),
            Op::Sqrt => results[a].sqrt(),
            Op::Abs => results[a].abs(),
            Op::Positive => results[a].at_least(0.0),
            _ => return None,
        })
    }

    /// Runs the program of the constants.
    pub fn prepare<T: Scalar>(&self, inputs: &[T], constants: &mut [T]) {
        // Filled in place: a constructor would return all of its room by copying it.
        let mut storage = SmallVec::<[T; 256]>::new();
        storage.resize(self.schedule.results, T::constant(0.0));
        let results = &mut storage[..];
        for step in &self.schedule.setup {
            let [a, b, c] = step.operands.map(|operand| operand as usize);
            match (self.arithmetic(step, results), step.op) {
                (Some(result), _) => results[step.target as usize] = result,
                (_, Op::Store) => constants[step.target as usize] = results[a],
                (_, Op::Binary(function)) => results[step.target as usize] = function.apply(results[a], results[b]),
                (_, Op::Select) => results[step.target as usize] = select(results[a], results[b], results[c]),
                (_, Op::Apply(function)) => results[step.target as usize] = function.apply(results[a]),
                (_, Op::Literal) => results[step.target as usize] = T::constant(self.literals[a]),
                _ => results[step.target as usize] = inputs[a],
            }
        }
    }

    /// Runs a kernel.
    #[inline(never)]
    pub fn run<E: Engine>(&self, call: &mut Call<'_, E>) {
        let (engine, schedule, mut scratch) = (call.engine, &self.schedule, call.scratch.borrow_mut());
        let needed = schedule.results + schedule.registers * VECTORS;
        if scratch.len() < needed {
            scratch.resize(needed, engine.literal(0.0));
        }
        let (results, registers) = scratch.split_at_mut(schedule.results);
        engine.vectorize_kernel(
            #[inline(always)]
            move || {
                for step in &schedule.setup {
                    let a = step.operands[0] as usize;
                    results[step.target as usize] = match (self.arithmetic(step, results), step.op) {
                        (Some(result), _) => result,
                        (_, Op::Literal) => engine.literal(self.literals[a]),
                        (_, Op::Constant) => engine.splat(call.constants[a]),
                        (_, Op::Fixed) => call.fixed[a],
                        (_, op) => {
                            let operand =
                                |place| step.inputs().get(place).map_or(results[a], |own| results[*own as usize]);
                            lanewise::apply(engine, op, &[0, 1, 2].map(operand))
                        }
                    };
                }
                if const { E::FASTEST } && call.vectors > VECTORS - BLOCK {
                    return self.body::<E, VECTORS>(engine, results, registers, call.columns, 0);
                }
                for block in 0..call.vectors.div_ceil(BLOCK) {
                    self.body::<E, BLOCK>(engine, results, registers, call.columns, block);
                }
            },
        );
    }

    /// Runs one lanewise step on a block, whose `registers` each hold `count` vectors.
    #[cold]
    #[inline(never)]
    fn lanewise<E: Engine>(
        &self,
        engine: E,
        step: Step,
        results: &[E::Lanes],
        registers: &mut [E::Lanes],
        count: usize,
    ) {
        let (op, places) = self.schedule.lanewise[step.a as usize];
        for vector in 0..count {
            let operands = places.map(|place| match place {
                Place::Nowhere => engine.literal(0.0),
                Place::Fixed(place) => results[place as usize],
                Place::Register(place) => registers[place as usize * count + vector],
            });
            registers[step.b as usize * count + vector] = lanewise::apply(engine, op, &operands);
        }
    }

    /// Runs the body on one block of `N` vectors. Those beyond the ones in use give results that nothing reads.
    #[inline(always)]
    fn body<E: Engine, const N: usize>(
        &self,
        engine: E,
        results: &[E::Lanes],
        registers: &mut [E::Lanes],
        columns: &mut [Column<E>],
        block: usize,
    ) {
        let (registers, mut accumulator) = (registers.as_chunks_mut::<N>().0, [engine.literal(0.0); N]);
        for &Step { code, a, b } in &self.schedule.body {
            // Sets each x of the accumulator to a formula of it, and of the operands that are named.
            macro_rules! apply {
                (|$x:tt $(, $name:ident = $source:expr)*; $($fixed:ident)?| $formula:expr) => {{
                    $(let $name = &$source;)*
                    $(let $fixed = results[b as usize];)?
                    for (_vector, slot) in accumulator.iter_mut().enumerate() {
                        $(let $name = $name[_vector];)*
                        let $x = *slot;
                        *slot = $formula;
                    }
                }};
            }
            let (first, second) = (a as usize, b as usize);
            match code {
                Code::Load => apply!(|_, a = columns[first].as_chunks::<N>().0[block];| a),
                Code::Store => columns[first].as_chunks_mut::<N>().0[block] = accumulator,
                Code::Keep => registers[first] = accumulator,
                Code::Recip => apply!(|x;| x.recip()),
                Code::Sqrt => apply!(|x;| x.sqrt()),
                Code::Abs => apply!(|x;| x.abs()),
                Code::Positive => apply!(|x;| x.at_least(0.0)),
                Code::Lanewise => {
                    self.lanewise(engine, Step { code, a, b }, results, registers.as_flattened_mut(), N);
                    accumulator = registers[second];
                }
                Code::Get => apply!(|_, b = registers[second];| b),
                Code::GetFixed => apply!(|_; b| b),
                Code::Add => apply!(|x, b = registers[second];| x + b),
                Code::AddFixed => apply!(|x; b| x + b),
                Code::Sub => apply!(|x, b = registers[second];| x - b),
                Code::SubFixed => apply!(|x; b| x - b),
                Code::SubFrom => apply!(|x, b = registers[second];| b - x),
                Code::SubFromFixed => apply!(|x; b| b - x),
                Code::Mul => apply!(|x, b = registers[second];| x * b),
                Code::MulFixed => apply!(|x; b| x * b),
                Code::Product => apply!(|_, a = registers[first], b = registers[second];| a * b),
                Code::ProductFixed => apply!(|_, a = registers[first]; b| a * b),
                Code::MulAdd => apply!(|x, a = registers[first], b = registers[second];| a.mul_add(b, x)),
                Code::MulAddFixed => apply!(|x, a = registers[first]; b| a.mul_add(b, x)),
                Code::MulSub => apply!(|x, a = registers[first], b = registers[second];| a.mul_add(b, -x)),
                Code::MulSubFixed => apply!(|x, a = registers[first]; b| a.mul_add(b, -x)),
                Code::NegMulAdd => apply!(|x, a = registers[first], b = registers[second];| a.mul_add(-b, x)),
                Code::NegMulAddFixed => apply!(|x, a = registers[first]; b| a.mul_add(-b, x)),
            }
        }
    }
}
