//! A kernel as Rust statements that a physicist can read.

use std::collections::HashSet;

use cascade_runtime::kernel::{Binary, Instruction, Op};

use super::float;
use super::slopes::through_partials;
use crate::kernel::{Kernel, Unrolled};

/// An unnamed value with one use stands inside that use, up to this many characters.
const LONGEST_INLINE: usize = 60;

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Atom,
}

struct Writer<'a> {
    kernel: &'a Kernel,
    in_lanes: bool,
    /// A value that the body takes from the setup counts as used many times.
    uses: Vec<u32>,
    expressions: Vec<(String, Binding)>,
    taken: HashSet<String>,
}

impl<'a> Writer<'a> {
    fn new(kernel: &'a Kernel, in_lanes: bool) -> Self {
        let program = &kernel.program;
        let (mut uses, mut in_setup) = (program.uses(), vec![false; program.registers]);
        program.setup.iter().filter(|step| step.op != Op::Store).for_each(|step| in_setup[step.target as usize] = true);
        for &input in program.body.iter().flat_map(Instruction::inputs) {
            uses[input as usize] += u32::from(in_setup[input as usize]);
        }
        Writer {
            kernel,
            in_lanes,
            uses,
            expressions: vec![(String::new(), Binding::Atom); program.registers],
            taken: HashSet::new(),
        }
    }

    fn operand(&self, register: u32, at_least: Binding) -> String {
        match &self.expressions[register as usize] {
            (text, binding) if *binding < at_least => format!("({text})"),
            (text, _) => text.clone(),
        }
    }

    fn expression(&self, step: &Instruction) -> (String, Binding) {
        let [a, b, c] = step.operands;
        let (any, atom) =
            (|register| self.operand(register, Binding::Sum), |register| self.operand(register, Binding::Atom));
        let (product, literal) = (
            |register| self.operand(register, Binding::Product),
            |index: u32| float(self.kernel.program.literals[index as usize]),
        );
        let text = match step.op {
            Op::Add => return (format!("{} + {}", any(a), product(b)), Binding::Sum),
            Op::Sub => return (format!("{} - {}", any(a), product(b)), Binding::Sum),
            Op::Mul => return (format!("{} * {}", product(a), atom(b)), Binding::Product),
            Op::Literal if self.in_lanes => format!("engine.literal({})", literal(a)),
            Op::Literal => format!("T::constant({})", literal(a)),
            Op::Constant => format!("engine.splat(call.constants[{a}])"),
            Op::Fixed if self.in_lanes => format!("call.fixed[{a}]"),
            Op::Fixed => format!("inputs[{a}]"),
            Op::Load => format!("columns[{a}][vector]"),
            Op::Store => any(a),
            Op::Scale => format!("{}.scale({})", atom(a), literal(b)),
            Op::MulAdd => format!("{}.mul_add({}, {})", atom(a), any(b), any(c)),
            Op::MulSub => format!("{}.mul_add({}, -{})", atom(a), any(b), atom(c)),
            Op::NegMulAdd => format!("{}.mul_add(-{}, {})", atom(a), atom(b), any(c)),
            Op::Recip => format!("{}.recip()", atom(a)),
            Op::Sqrt => format!("{}.sqrt()", atom(a)),
            Op::Abs => format!("{}.abs()", atom(a)),
            Op::Positive => format!("{}.at_least(0.0)", atom(a)),
            Op::Binary(_) | Op::Select | Op::Apply(_) => {
                let operands: Vec<String> = step.inputs().iter().copied().map(any).collect();
                let (operands, names) = (operands.join(", "), ["a", "b", "c"][..operands.len()].join(", "));
                match self.in_lanes {
                    true => format!("lane_by_lane(engine, [{operands}], |[{names}]| {}({names}))", callee(step.op)),
                    false => format!("{}({operands})", callee(step.op)),
                }
            }
        };
        (text, Binding::Atom)
    }

    fn variable(&mut self, register: usize, name: Option<&str>) -> String {
        let name: String = name
            .unwrap_or("x")
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' })
            .collect();
        let name = name.split('_').filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
        let usable =
            name.starts_with(|c: char| c.is_ascii_lowercase()) && !name.ends_with(|c: char| c.is_ascii_digit());
        let reserved = super::model::is_keyword(&name)
            || [
                "x",
                "value",
                "input",
                "by",
                "one",
                "select",
                "lane_by_lane",
                "slopes",
                "engine",
                "call",
                "columns",
                "vector",
                "vectors",
                "inputs",
                "constants",
            ]
            .contains(&name.as_str());
        match usable && !reserved && self.taken.insert(name.clone()) {
            true => name,
            false if name.starts_with(|c: char| c.is_ascii_lowercase()) && !reserved => format!("{name}_{register}"),
            false => format!("x_{register}"),
        }
    }

    fn statements(&mut self, steps: &[Instruction]) -> String {
        let mut code = String::new();
        for step in steps {
            let ((text, binding), target) = (self.expression(step), step.target as usize);
            if step.op == Op::Store {
                code += &if self.in_lanes {
                    format!("columns[{target}][vector] = {text};\n")
                } else {
                    format!("constants[{target}] = {text};\n")
                };
                continue;
            }
            let name = self.kernel.names[target].as_deref();
            // A load stays where it is, because a later store may overwrite its column.
            if name.is_none() && self.uses[target] == 1 && text.len() <= LONGEST_INLINE && step.op != Op::Load {
                self.expressions[target] = (text, binding);
            } else {
                let variable = self.variable(target, name);
                code += &format!("let {variable} = {text};\n");
                self.expressions[target] = (variable, Binding::Atom);
            }
        }
        code
    }
}

/// The Rust function of a lanewise operation.
fn callee(op: Op) -> String {
    match op {
        Op::Apply(function) => format!("Function::{function:?}.apply"),
        Op::Binary(function) => {
            let scope =
                if matches!(function, Binary::LoopRe(_) | Binary::LoopIm(_)) { "(Loop::" } else { "(Analytic::" };
            format!("Binary::{}.apply", format!("{function:?}").replace('(', scope))
        }
        _ => "select".to_owned(),
    }
}

fn operations(steps: &[Instruction]) -> usize {
    steps.iter().filter(|step| step.op.registers() > 0 && step.op != Op::Store).count()
}

/// A function from inputs to constants.
pub(super) fn constants(kernel: &Kernel, name: &str) -> String {
    let doc = format!(" Once for each parameter point: {} operations.", operations(&kernel.program.setup));
    let inputs = if kernel.program.setup.iter().any(|step| step.op == Op::Fixed) { "inputs" } else { "_" };
    let body = Writer::new(kernel, false).statements(&kernel.program.setup);
    format!("#[doc = {doc:?}] pub fn {name}<T: Scalar>({inputs}: &[T], constants: &mut [T]) {{ {body} }}\n")
}

/// The loop over a kernel's points, after its setup.
fn loops(kernel: &Kernel) -> String {
    let program = &kernel.program;
    let mut writer = Writer::new(kernel, true);
    let setup = writer.statements(&program.setup);
    let body = writer.statements(&program.body);
    let mut plain = Writer::new(kernel, true);
    plain.expressions = (0..program.registers).map(|register| (format!("value_{register}"), Binding::Atom)).collect();
    let held = |register: u32| writer.operand(register, Binding::Sum);
    let each_point = |body: &str| format!("for vector in 0..vectors {{ {body} }}");
    match through_partials(program, held, |step| plain.expression(step).0) {
        Some(dual) => format!(
            "{setup} if const {{ !E::HAS_SLOPES }} {{ {} }} else {{ {} {} }}",
            each_point(&body),
            dual.setup,
            each_point(&dual.body)
        ),
        None => format!("{setup} {}", each_point(&body)),
    }
}

fn columns_used(kernel: &Kernel) -> u32 {
    let end = |step: &Instruction| match step.op {
        Op::Load => step.operands[0] + 1,
        Op::Store => step.target + 1,
        _ => 0,
    };
    kernel.program.body.iter().map(end).max().unwrap_or(0)
}

/// A documented function that has the arguments of a kernel.
fn item(kernel: &Kernel, attribute: &str, name: &str, body: &str) -> String {
    let doc = format!(
        " `{}`: {} operations for each call, {} for each point.",
        kernel.title,
        operations(&kernel.program.setup),
        operations(&kernel.program.body)
    );
    format!("#[doc = {doc:?}] {attribute} pub fn {name}<E: Engine>(call: &mut Call<'_, E>) {{ {body} }}\n")
}

/// The kernel spelt out, within the engine's method `vectorize`.
fn unrolled(kernel: &Kernel, name: &str, vectorize: &str) -> String {
    // Cutting the columns to length spares each access its own check.
    let body = format!(
        "let engine = call.engine;
        engine.{vectorize}(#[inline(always)] move || {{
            let (vectors, columns) = (call.vectors.min(VECTORS), &mut call.columns[..{}]);
            {}
        }})",
        columns_used(kernel),
        loops(kernel)
    );
    item(kernel, "#[inline]", name, &body)
}

/// The kernel as data for the evaluator, which runs unless the statement `shortcut` returns.
fn evaluated(kernel: &Kernel, index: usize, shortcut: &str) -> String {
    format!(
        "static EVALUATOR_{index}: LazyLock<Evaluator> = LazyLock::new(|| Evaluator::new(&Program::decode(\"{}\"))); {}",
        kernel.program.encode(),
        item(kernel, "", &format!("kernel_{index}"), &format!("{shortcut} EVALUATOR_{index}.run(call)"))
    )
}

/// The function `kernel_<index>`.
pub(super) fn function(kernel: &Kernel, index: usize, is_amplitude: bool) -> String {
    const OPTIMISED: &str = "#[cfg(not(debug_assertions))]";
    let name = format!("unrolled_{index}");
    let shortcut = |condition: &str| format!("if const {{ {condition} }} {{ return {name}(call); }}");
    match kernel.unrolled {
        Unrolled::Always if !is_amplitude => unrolled(kernel, &format!("kernel_{index}"), "vectorize_kernel"),
        // Portable dual numbers take the longest to compile, and gain the least.
        Unrolled::Always => {
            unrolled(kernel, &name, "vectorize_kernel") + &evaluated(kernel, index, &shortcut("!E::SLOWEST"))
        }
        // These are too long to compile a second time for AVX-512.
        Unrolled::ForSpeed => format!(
            "{OPTIMISED} {} {}",
            unrolled(kernel, &name, "vectorize"),
            evaluated(kernel, index, &format!("{OPTIMISED} {}", shortcut("E::FASTEST")))
        ),
        Unrolled::Never => evaluated(kernel, index, ""),
    }
}
