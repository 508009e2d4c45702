//! A kernel's loop for dual numbers. Carrying four slopes through every operation costs nine times the value. It is cheaper
//! to find each result's partial derivatives in plain lanes, from the result back, and apply the slopes to those alone.

use std::collections::{BTreeMap, BTreeSet};

use cascade_runtime::kernel::{Instruction, Op, Program};
use cascade_runtime::number::SLOPES;
use cascade_runtime::plan::MAX_COMPONENTS;

use super::float;

/// Statements before the loop, and in it.
pub(super) struct Loop {
    pub setup: String,
    pub body: String,
}

/// The derivatives of one result with respect to the values that it depends on, as they become known.
struct Sweep {
    code: String,
    operations: usize,
    /// The registers that have a variable `by_<register>` so far.
    reached: BTreeSet<u32>,
}

impl Sweep {
    /// Goes back from `result` through `steps`. The `literals` do not vary.
    fn new(result: u32, steps: &[&Instruction], program: &Program, literals: &BTreeSet<u32>) -> Sweep {
        let mut sweep =
            Sweep { code: format!("let by_{result} = one;\n"), operations: 0, reached: BTreeSet::from([result]) };
        for step in steps.iter().rev() {
            if sweep.reached.contains(&step.target) {
                sweep.step_back(step, program, |register| !literals.contains(&register));
            }
        }
        sweep
    }

    /// Adds `factor`, or else 1, times the derivative by `result` to the derivative by `operand`.
    fn pass(&mut self, result: u32, operand: u32, negated: bool, factor: Option<String>) {
        let (sign, first) = (if negated { "-" } else { "" }, self.reached.insert(operand));
        self.operations += usize::from(factor.is_some() || !first);
        let sum = match (factor, first) {
            (None, true) => format!("{sign}by_{result}"),
            (None, false) => format!("by_{operand} {} by_{result}", if negated { '-' } else { '+' }),
            (Some(factor), true) => format!("{sign}by_{result} * {factor}"),
            (Some(factor), false) => format!("by_{result}.mul_add({sign}{factor}, by_{operand})"),
        };
        self.code += &format!("let by_{operand} = {sum};\n");
    }

    fn step_back(&mut self, step: &Instruction, program: &Program, varies: impl Fn(u32) -> bool) {
        let ([a, b, c], result, value) =
            (step.operands, step.target, |register: u32| Some(format!("value_{register}")));
        let partials = match step.op {
            Op::Add | Op::Sub => vec![(a, false, None), (b, step.op == Op::Sub, None)],
            Op::Mul if a == b => vec![(a, false, Some(format!("(value_{a} + value_{a})")))],
            Op::Mul => vec![(a, false, value(b)), (b, false, value(a))],
            Op::MulAdd | Op::MulSub | Op::NegMulAdd => {
                let negated = step.op == Op::NegMulAdd;
                vec![(a, negated, value(b)), (b, negated, value(a)), (c, step.op == Op::MulSub, None)]
            }
            Op::Scale => vec![(a, false, Some(format!("one.scale({})", float(program.literals[b as usize]))))],
            Op::Recip => vec![(a, true, Some(format!("(value_{result} * value_{result})")))],
            // This division need not wait for the root. The floor keeps 0 × ∞ out of a closed channel.
            Op::Sqrt => {
                vec![(a, false, Some(format!("(value_{a}.at_least(1e-300).recip().scale(0.5) * value_{result})")))]
            }
            Op::Abs => vec![(a, false, Some(format!("value_{a}.negative().scale(-2.0).offset(1.0)")))],
            Op::Positive => vec![(a, false, Some(format!("(-value_{a}).negative()")))],
            _ => Vec::new(),
        };
        for (operand, negated, factor) in partials.into_iter().filter(|partial| varies(partial.0)) {
            self.pass(result, operand, negated, factor);
        }
    }
}

/// The Rust expressions, by register, of the dual numbers whose slopes are applied to the partial derivatives.
type Inputs = BTreeMap<u32, String>;

/// The statements that apply the slopes of the `inputs` that a `sweep` has reached, and leave their sum in `slopes`.
fn chain_rule(inputs: &Inputs, sweep: &Sweep) -> Option<String> {
    let mut terms = inputs.iter().filter(|(register, _)| sweep.reached.contains(register));
    let (register, input) = terms.next()?;
    let first = format!("let slopes = E::times({input}, by_{register});\n");
    let rest = terms.map(|(register, input)| format!("let slopes = E::times_add({input}, by_{register}, slopes);\n"));
    Some(first + &rest.collect::<String>())
}

/// The dual sum of a fixed number and a column, such as a mass from its anchor and its offset, if `step` is one. Several
/// results can share that, and each then has fewer slopes to apply.
fn shifted_column(step: &Instruction, program: &Program, inputs: &Inputs) -> Option<String> {
    let [a, b, _] = step.operands;
    let is_fixed = |own: &Instruction| own.op == Op::Fixed && [a, b].contains(&own.target);
    if step.op != Op::Add || !program.setup.iter().any(is_fixed) {
        return None;
    }
    Some(format!("{} + {}", inputs.get(&a)?, inputs.get(&b)?))
}

/// The loop, unless dual arithmetic is cheaper. `held` is the Rust expression of a register of the setup, and `formula`
/// that of an instruction whose operands are called `value_<register>`.
pub(super) fn through_partials(
    program: &Program,
    held: impl Fn(u32) -> String,
    formula: impl Fn(&Instruction) -> String,
) -> Option<Loop> {
    let (stores, steps): (Vec<&Instruction>, Vec<_>) = program.body.iter().partition(|step| step.op == Op::Store);
    if stores.len() > MAX_COMPONENTS || steps.iter().any(|step| step.op.is_lanewise()) {
        return None;
    }
    let read: BTreeSet<u32> = program.body.iter().flat_map(Instruction::inputs).copied().collect();
    let mut setup = "let one = E::plain(engine.literal(1.0));\n".to_owned();
    let mut inputs = Inputs::new();
    let mut literals = BTreeSet::new();
    for step in program.setup.iter().filter(|step| read.contains(&step.target)) {
        setup += &format!("let value_{} = E::plain({});\n", step.target, held(step.target));
        if step.op == Op::Literal {
            literals.insert(step.target);
        } else {
            inputs.insert(step.target, held(step.target));
        }
    }
    let mut body = String::new();
    let mut swept = Vec::new();
    for step in &steps {
        let register = step.target;
        let dual = match step.op {
            Op::Load => Some(formula(step)),
            _ => shifted_column(step, program, &inputs).filter(|_| stores.len() > 1),
        };
        if let Some(dual) = dual {
            body += &format!("let input_{register} = {dual}; let value_{register} = E::plain(input_{register});\n");
            inputs.insert(register, format!("input_{register}"));
        } else {
            body += &format!("let value_{register} = {};\n", formula(step));
            swept.push(*step);
        }
    }

    let mut operations = steps.len();
    for store in stores {
        let result = store.operands[0];
        let sweep = Sweep::new(result, &swept, program, &literals);
        operations += sweep.operations + SLOPES * inputs.keys().filter(|input| sweep.reached.contains(input)).count();
        body += &format!(
            "columns[{}][vector] = {{ {} {} E::with_value(slopes, value_{result}) }};\n",
            store.target,
            sweep.code,
            chain_rule(&inputs, &sweep)?
        );
    }
    let arithmetic = steps.iter().filter(|step| step.op != Op::Load).count();
    (operations < 2 * SLOPES * arithmetic).then_some(Loop { setup, body })
}
