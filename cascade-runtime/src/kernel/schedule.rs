//! Rewrites a program for a machine with one accumulator. A sum of products then stays in the processor's registers from
//! its first term to its last, and only values that are used again go to memory.

use super::{Instruction, Op, Program};

/// What a step does to the accumulator x, with the register a and the operand b.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    /// x = column number a.
    Load,
    /// Column number a = x.
    Store,
    /// Register a = x.
    Keep,
    Recip,
    Sqrt,
    Abs,
    Positive,
    /// x = register b = the lanewise operation with the number a.
    Lanewise,
    /// x = b. This and the next take b from a register; the variant after each takes it from the setup's results.
    Get,
    GetFixed,
    Add,
    AddFixed,
    /// x − b.
    Sub,
    SubFixed,
    /// b − x.
    SubFrom,
    SubFromFixed,
    Mul,
    MulFixed,
    /// a·b.
    Product,
    ProductFixed,
    /// a·b + x.
    MulAdd,
    MulAddFixed,
    /// a·b − x.
    MulSub,
    MulSubFixed,
    /// x − a·b.
    NegMulAdd,
    NegMulAddFixed,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub code: Code,
    pub a: u32,
    pub b: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    /// Its results are numbered without gaps.
    pub setup: Vec<Instruction>,
    pub results: usize,
    pub body: Vec<Step>,
    /// Registers are used again as soon as they are free, so that they stay in the cache.
    pub registers: usize,
    pub lanewise: Vec<(Op, [Place; 3])>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Nowhere,
    Fixed(u32),
    Register(u32),
}

struct Scheduler {
    schedule: Schedule,
    /// By the program's registers.
    places: Vec<Place>,
    uses_left: Vec<u32>,
    free: Vec<u32>,
    in_accumulator: Option<u32>,
}

impl Schedule {
    pub fn new(program: &Program) -> Self {
        let (places, uses_left) = (vec![Place::Nowhere; program.registers], vec![0; program.registers]);
        let mut scheduler =
            Scheduler { schedule: Schedule::default(), places, uses_left, free: Vec::new(), in_accumulator: None };
        program.setup.iter().for_each(|step| scheduler.set_up(*step));
        let (mut producers, mut stores) = (vec![None; program.registers], vec![Vec::new(); program.registers]);
        for step in &program.body {
            if step.op == Op::Store {
                stores[step.operands[0] as usize].push(step.target);
            } else {
                producers[step.target as usize] = Some(*step);
                step.inputs().iter().for_each(|input| scheduler.uses_left[*input as usize] += 1);
            }
        }

        // A value with one use waits for that, if it can arrive there in the accumulator.
        let mut carried = vec![None; program.registers];
        for step in program.body.iter().filter(|step| step.op != Op::Store && !step.op.is_lanewise()) {
            let candidates = if step.op.registers() == 3 { &step.inputs()[2..] } else { step.inputs() };
            let single =
                |input: &&u32| scheduler.uses_left[**input as usize] == 1 && stores[**input as usize].is_empty();
            carried[step.target as usize] =
                candidates.iter().filter(single).find_map(|input| producers[*input as usize].take());
        }
        for last in program.body.iter().filter(|step| step.op != Op::Store && producers[step.target as usize].is_some())
        {
            let chain: Vec<_> = std::iter::successors(Some(*last), |step| carried[step.target as usize]).collect();
            chain.iter().rev().for_each(|step| scheduler.compute(step));
            stores[last.target as usize].drain(..).for_each(|column| scheduler.push(Code::Store, column, 0));
            if scheduler.uses_left[last.target as usize] > 0 {
                scheduler.keep(last.target);
            }
        }
        for (value, columns) in (0..).zip(stores).filter(|(_, columns)| !columns.is_empty()) {
            scheduler.fetch(value);
            columns.into_iter().for_each(|column| scheduler.push(Code::Store, column, 0));
        }
        scheduler.schedule
    }
}

impl Scheduler {
    /// Adds an instruction to the setup.
    fn set_up(&mut self, mut step: Instruction) {
        for input in &mut step.operands[..step.op.registers()] {
            if let Place::Fixed(place) = self.places[*input as usize] {
                *input = place;
            }
        }
        if step.op != Op::Store {
            self.places[step.target as usize] = Place::Fixed(self.schedule.results as u32);
            (step.target, self.schedule.results) = (self.schedule.results as u32, self.schedule.results + 1);
        }
        self.schedule.setup.push(step);
    }

    fn push(&mut self, code: Code, a: u32, b: u32) {
        self.schedule.body.push(Step { code, a, b });
    }

    /// Adds the variant of a step that suits the place of `b`.
    fn push_with(&mut self, [in_register, fixed]: [Code; 2], a: u32, b: u32) {
        match self.places[b as usize] {
            Place::Register(place) => self.push(in_register, a, place),
            Place::Fixed(place) => self.push(fixed, a, place),
            Place::Nowhere => unreachable!("a program computes each value before it uses it"),
        }
    }

    /// Puts a value in the accumulator.
    fn fetch(&mut self, value: u32) {
        if self.in_accumulator.replace(value) != Some(value) {
            self.push_with([Code::Get, Code::GetFixed], 0, value);
        }
    }

    fn free_register(&mut self) -> u32 {
        let place = self.free.pop().unwrap_or(self.schedule.registers as u32);
        self.schedule.registers = self.schedule.registers.max(place as usize + 1);
        place
    }

    /// Puts the accumulator, which holds `value`, in a register.
    fn keep(&mut self, value: u32) {
        let place = self.free_register();
        self.places[value as usize] = Place::Register(place);
        self.push(Code::Keep, place, 0);
    }

    /// Its operands and its result pass through registers, so that the accumulator need not outlive a call.
    fn lanewise(&mut self, step: &Instruction) {
        let place =
            |operand: usize| step.inputs().get(operand).map_or(Place::Nowhere, |own| self.places[*own as usize]);
        let operation = (step.op, [0, 1, 2].map(place));
        let result = self.free_register();
        self.push(Code::Lanewise, self.schedule.lanewise.len() as u32, result);
        self.schedule.lanewise.push(operation);
        self.free.push(result);
    }

    /// The register of one of two factors, and the other factor.
    fn factors(&self, a: u32, b: u32) -> Option<(u32, u32)> {
        match (self.places[a as usize], self.places[b as usize]) {
            (Place::Nowhere, _) | (_, Place::Nowhere) => None,
            (Place::Register(place), _) => Some((place, b)),
            (_, Place::Register(place)) => Some((place, a)),
            _ => None,
        }
    }

    /// A new value of the setup.
    fn derived(&mut self, op: Op, operands: [u32; 3]) -> u32 {
        let target = self.places.len() as u32;
        self.places.push(Place::Nowhere);
        self.set_up(Instruction { op, target, operands });
        target
    }

    fn binary(&mut self, a: u32, b: u32, forwards: [Code; 2], backwards: [Code; 2]) {
        let (held, other, codes) = if self.in_accumulator == Some(b) { (b, a, backwards) } else { (a, b, forwards) };
        self.fetch(held);
        self.push_with(codes, 0, other);
    }

    fn multiply(&mut self, a: u32, b: u32) {
        match self.factors(a, b).filter(|_| self.in_accumulator != Some(a) && self.in_accumulator != Some(b)) {
            Some((register, other)) => self.push_with([Code::Product, Code::ProductFixed], register, other),
            None => self.binary(a, b, [Code::Mul, Code::MulFixed], [Code::Mul, Code::MulFixed]),
        }
    }

    /// Leaves the result of an instruction in the accumulator.
    fn compute(&mut self, step: &Instruction) {
        use Code::*;
        let [a, b, c] = step.operands;
        match step.op {
            Op::Load => self.push(Load, a, 0),
            Op::Add => self.binary(a, b, [Add, AddFixed], [Add, AddFixed]),
            Op::Sub => self.binary(a, b, [Sub, SubFixed], [SubFrom, SubFromFixed]),
            Op::Mul => self.multiply(a, b),
            Op::Scale => {
                let factor = self.derived(Op::Literal, [b, 0, 0]);
                self.multiply(a, factor);
            }
            Op::MulAdd | Op::MulSub | Op::NegMulAdd => {
                let (fused, plain) = match step.op {
                    Op::MulAdd => ([MulAdd, MulAddFixed], AddFixed),
                    Op::MulSub => ([MulSub, MulSubFixed], SubFromFixed),
                    _ => ([NegMulAdd, NegMulAddFixed], SubFixed),
                };
                self.fetch(c);
                if let Some((register, other)) = self.factors(a, b) {
                    self.push_with(fused, register, other);
                } else {
                    let product = self.derived(Op::Mul, [a, b, 0]);
                    self.push_with([plain; 2], 0, product);
                }
            }
            op if op.is_lanewise() => self.lanewise(step),
            op => {
                self.fetch(a);
                self.push(
                    match op {
                        Op::Recip => Recip,
                        Op::Sqrt => Sqrt,
                        Op::Abs => Abs,
                        _ => Positive,
                    },
                    0,
                    0,
                );
            }
        }
        for &input in step.inputs() {
            self.uses_left[input as usize] -= 1;
            if let (0, Place::Register(place)) = (self.uses_left[input as usize], self.places[input as usize]) {
                self.free.push(place);
            }
        }
        self.in_accumulator = Some(step.target);
    }
}
