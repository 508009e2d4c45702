//! Runs a [`Program`] without compiling it, a whole column at a time, which spreads the cost of decoding over many points.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{Call, Instruction, Op, Program};
use crate::number::{Arithmetic, Engine, Scalar};

/// A program whose body reuses its registers, so that they stay in the cache.
#[derive(Clone, Debug)]
pub struct Evaluator {
    literals: Vec<f64>,
    /// Each result goes to the next free place, and operands name those places.
    setup: Vec<Instruction>,
    /// Here [`Op::Fixed`] spreads a result of the setup over a register.
    body: Vec<Instruction>,
    registers: usize,
}

/// Matches the arithmetic operations, and hands each to `$apply` as a formula of its operands.
macro_rules! arithmetic {
    ($step:expr, $literals:expr, $apply:ident, $($rest:tt)*) => {
        match $step.op {
            Op::Add => $apply!(|a, b| a + b),
            Op::Sub => $apply!(|a, b| a - b),
            Op::Mul => $apply!(|a, b| a * b),
            Op::Scale => {
                let factor = $literals[$step.operands[1] as usize];
                $apply!(|a| a.scale(factor))
            }
            Op::MulAdd => $apply!(|a, b, c| a.mul_add(b, c)),
            Op::MulSub => $apply!(|a, b, c| a.mul_add(b, -c)),
            Op::NegMulAdd => $apply!(|a, b, c| a.mul_add(-b, c)),
            Op::Recip => $apply!(|a| a.recip()),
            Op::Sqrt => $apply!(|a| a.sqrt()),
            Op::Abs => $apply!(|a| a.abs()),
            Op::Positive => $apply!(|a| a.at_least(0.0)),
            $($rest)*
        }
    };
}

macro_rules! operands {
    ($step:expr, |$place:ident| $fetch:expr => $($name:ident),*) => {
        let mut places = $step.operands.into_iter();
        $(let $name = {
            let $place = places.next().unwrap_or(0) as usize;
            $fetch
        };)*
    };
}

impl Evaluator {
    pub fn new(program: &Program) -> Self {
        let renamed = |step: &Instruction, places: &[u32]| {
            let mut step = *step;
            step.operands[..step.op.registers()].iter_mut().for_each(|operand| *operand = places[*operand as usize]);
            step
        };
        let (mut in_setup, mut setup, mut count) = (vec![0; program.registers], Vec::new(), 0);
        for step in &program.setup {
            setup.push(renamed(step, &in_setup));
            if step.op != Op::Store {
                (in_setup[step.target as usize], count) = (count, count + 1);
            }
        }

        // Each store follows the instruction that it stores, which frees that register early.
        let mut stores = vec![Vec::new(); program.registers];
        program
            .body
            .iter()
            .filter(|step| step.op == Op::Store)
            .for_each(|step| stores[step.operands[0] as usize].push(*step));
        let mut ordered = Vec::new();
        for step in program.body.iter().filter(|step| step.op != Op::Store) {
            ordered.push(*step);
            ordered.append(&mut stores[step.target as usize]);
        }
        ordered.extend(stores.into_iter().flatten());
        let mut last_use = vec![0; program.registers];
        for (index, step) in ordered.iter().enumerate() {
            step.operands[..step.op.registers()].iter().for_each(|operand| last_use[*operand as usize] = index);
        }

        const NONE: u32 = u32::MAX;
        let (mut places, mut free, mut registers, mut body) =
            (vec![NONE; program.registers], Vec::new(), 0, Vec::new());
        let mut claim = |free: &mut Vec<u32>| {
            free.pop().unwrap_or_else(|| {
                registers += 1;
                registers - 1
            })
        };
        for (index, step) in ordered.iter().enumerate() {
            let operands = step.operands[..step.op.registers()].iter().map(|operand| *operand as usize);
            for operand in operands.clone() {
                if places[operand] == NONE {
                    places[operand] = claim(&mut free);
                    body.push(Instruction {
                        op: Op::Fixed,
                        target: places[operand],
                        operands: [in_setup[operand], 0, 0],
                    });
                }
            }
            let mut placed = renamed(step, &places);
            for operand in operands.filter(|operand| last_use[*operand] == index) {
                free.extend(Some(std::mem::replace(&mut places[operand], NONE)).filter(|place| *place != NONE));
            }
            if step.op != Op::Store {
                placed.target = claim(&mut free);
                places[step.target as usize] = placed.target;
            }
            body.push(placed);
        }
        Evaluator { literals: program.literals.clone(), setup, body, registers: registers as usize }
    }

    /// Runs the program of the constants.
    pub fn prepare<T: Scalar>(&self, inputs: &[T], constants: &mut [T]) {
        let mut values = SmallVec::<[T; 256]>::new();
        for step in &self.setup {
            macro_rules! apply {
                (|$($name:ident),*| $formula:expr) => {{
                    operands!(step, |place| values[place] => $($name),*);
                    $formula
                }};
            }
            let first = step.operands[0] as usize;
            let value = arithmetic! { step, self.literals, apply,
                Op::Atan2 => apply!(|a, b| a.atan2(b)),
                Op::Apply(function) => apply!(|a| function.apply(a)),
                Op::Literal => T::constant(self.literals[first]),
                Op::Store => {
                    constants[step.target as usize] = values[first];
                    continue;
                }
                _ => inputs[first],
            };
            values.push(value);
        }
    }

    /// Runs a kernel.
    #[inline(never)]
    pub fn run<E: Engine>(&self, call: Call<'_, E>) {
        let (engine, length) = (call.engine, call.vectors);
        engine.vectorize(
            #[inline(always)]
            move || {
                let mut values = SmallVec::<[E::Lanes; 64]>::new();
                for step in &self.setup {
                    macro_rules! apply {
                        (|$($name:ident),*| $formula:expr) => {{
                            operands!(step, |place| values[place] => $($name),*);
                            $formula
                        }};
                    }
                    let first = step.operands[0] as usize;
                    let value = arithmetic! { step, self.literals, apply,
                        Op::Literal => engine.literal(self.literals[first]),
                        Op::Constant => engine.splat(call.constants[first]),
                        _ => call.fixed[first],
                    };
                    values.push(value);
                }

                let mut storage = SmallVec::<[E::Lanes; 128]>::new();
                storage.extend(std::iter::repeat_n(engine.literal(0.0), self.registers * length));
                let registers = Cell::from_mut(&mut storage[..]).as_slice_of_cells();
                let register = |place: usize| &registers[place * length..][..length];
                for step in &self.body {
                    let (target, first) = (step.target as usize, step.operands[0] as usize);
                    macro_rules! apply {
                        (|$($name:ident),*| $formula:expr) => {{
                            operands!(step, |place| register(place) => $($name),*);
                            for (vector, result) in register(target).iter().enumerate() {
                                $(let $name = $name[vector].get();)*
                                result.set($formula);
                            }
                        }};
                    }
                    arithmetic! { step, self.literals, apply,
                        Op::Load => register(target).iter().zip(&call.columns[first]).for_each(|(result, value)| result.set(*value)),
                        Op::Store => call.columns[target].iter_mut().zip(register(first)).for_each(|(result, value)| *result = value.get()),
                        _ => register(target).iter().for_each(|result| result.set(values[first])),
                    }
                }
            },
        );
    }
}
