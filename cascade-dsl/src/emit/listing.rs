//! The compiled program of a process, one equation a line.

use cascade_runtime::kernel::{Op, column};

use super::markup::Markup;
use crate::{Compilation, Kernel};

/// Kernels with more operations than this are only counted.
const LONGEST_SHOWN: usize = 400;

impl Markup {
    fn equation(self, left: &str, right: &str) -> String {
        match self {
            Markup::Text => format!("    {left} = {right}\n"),
            Markup::Latex => format!("\\quad${left} = {right}$\\par\n"),
            Markup::Notebook => self.maths(1, &format!("{left} = {right}")),
        }
    }

    /// One equation for each value that has a name, is used twice, or is a result.
    fn equations(self, kernel: &Kernel, result: impl Fn(u32) -> String) -> String {
        let (program, latex) = (&kernel.program, self != Markup::Text);
        let uses = program.uses();
        // Each formula, and whether it is a sum.
        let (mut formulas, mut text) = (vec![(String::new(), false); program.registers], String::new());
        for step in program.setup.iter().chain(&program.body) {
            let [a, b, c] = step.operands.map(|operand| operand as usize);
            let plain = |register: usize| formulas[register].0.clone();
            let tight =
                |register: usize| if formulas[register].1 { format!("({})", plain(register)) } else { plain(register) };
            let times = |x: String, y: String| format!("{x}{}{y}", if latex { " \\cdot " } else { " * " });
            let number = |index: usize| {
                Some(format!("{:?}", program.literals[index]))
                    .map(|own| if own.starts_with('-') { format!("({own})") } else { own })
            };
            let literal = |index: usize| self.symbol(&number(index).unwrap_or_default());
            let call = |name: &str, arguments: String| (format!("{}({arguments})", self.symbol(name)), false);
            let formula = match step.op {
                Op::Store => {
                    text += &self.equation(&self.symbol(&result(step.target)), &plain(a));
                    continue;
                }
                Op::Literal => (literal(a), false),
                Op::Constant => (self.symbol(&format!("c[{a}]")), false),
                Op::Fixed => (self.symbol(["anchor", "anchor_gap"].get(a).copied().unwrap_or("input")), false),
                Op::Load => (self.symbol("earlier_channels"), false),
                Op::Add => (format!("{} + {}", plain(a), plain(b)), true),
                Op::Sub => (format!("{} - {}", plain(a), tight(b)), true),
                Op::Mul => (times(tight(a), tight(b)), false),
                Op::Scale => (times(literal(b), tight(a)), false),
                Op::MulAdd => (format!("{} + {}", times(tight(a), tight(b)), plain(c)), true),
                Op::MulSub => (format!("{} - {}", times(tight(a), tight(b)), tight(c)), true),
                Op::NegMulAdd => (format!("{} - {}", plain(c), times(tight(a), tight(b))), true),
                Op::Recip => (format!("(1 / ({}))", plain(a)), false),
                Op::Sqrt if latex => (format!("\\sqrt{{{}}}", plain(a)), false),
                Op::Sqrt => call("sqrt", plain(a)),
                Op::Abs => (format!("|{}|", plain(a)), false),
                Op::Positive => call("max", format!("0, {}", plain(a))),
                Op::Binary(function) => call(&format!("{function:?}"), format!("{}, {}", plain(a), plain(b))),
                Op::Select => call("select", format!("{}, {}, {}", plain(a), plain(b), plain(c))),
                Op::Apply(function) => call(&format!("{function:?}").to_lowercase(), plain(a)),
            };
            let (target, is_input) = (step.target as usize, step.op.registers() == 0);
            formulas[target] = match &kernel.names[target] {
                Some(name) if is_input => (self.symbol(name), false),
                None if is_input || uses[target] == 1 && formula.0.len() < if latex { 200 } else { 70 } => formula,
                name => {
                    let symbol = self.symbol(&name.clone().unwrap_or_else(|| format!("x{target}")));
                    text += &self.equation(&symbol, &formula.0);
                    (symbol, false)
                }
            };
        }
        text
    }
}

/// The constants, and then each kernel.
pub(super) fn listing(compilation: &Compilation, markup: Markup) -> String {
    let plan = &compilation.plan;
    let mut traces = markup.heading("Constants of a parameter point")
        + &markup.equations(&compilation.constants, |index| format!("c[{index}]"));
    traces +=
        &markup.line("In a kernel, a line's mass is anchor + offset, and gap is the parent's less the daughters'.");
    for (index, kernel) in compilation.kernels.iter().enumerate() {
        traces += &markup.heading(&format!("Kernel {index}: {}", kernel.title));
        let is_trace = !plan.sections.iter().any(|section| section.kernel == index);
        traces += &match kernel.program.body.len() {
            length if length > LONGEST_SHOWN || !is_trace => {
                markup.line(&format!("{length} operations for each point"))
            }
            _ => markup.equations(kernel, |place| {
                format!("density_{}", (place as usize - column::FORM) % (column::TERM - column::FORM) + 1)
            }),
        };
    }
    traces
}
