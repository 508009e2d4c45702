//! A compiled process for people: its diagrams, its traces and the integrals that remain, as text or LaTeX.

use cascade_runtime::kernel::{Op, column};
use cascade_runtime::plan::{BranchKind, Daughter, Plan};

use crate::{Compilation, Kernel};

/// How an explanation is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    /// Plain text.
    Text,
    /// A complete LaTeX document.
    Latex,
}

/// Kernels with more operations than this are only counted.
const LONGEST_SHOWN: usize = 400;

impl Markup {
    /// Text that stays text.
    fn escaped(self, text: &str) -> String {
        let latex = |c: char| match c {
            _ if c.is_ascii_alphanumeric() || " .,:;()=+*/".contains(c) => c.to_string(),
            '-' => "{-}".to_owned(),
            _ if c.is_ascii_graphic() => format!("\\texttt{{\\symbol{{{}}}}}", c as u32),
            _ => format!("U+{:04X}", c as u32),
        };
        if self == Markup::Text { text.to_owned() } else { text.chars().map(latex).collect() }
    }

    fn heading(self, text: &str) -> String {
        if self == Markup::Text { format!("\n{text}\n") } else { format!("\\section*{{{}}}\n", self.escaped(text)) }
    }

    fn line(self, text: &str) -> String {
        if self == Markup::Text { format!("  {text}\n") } else { format!("{}\\par\n", self.escaped(text)) }
    }

    fn symbol(self, name: &str) -> String {
        if self == Markup::Text { name.to_owned() } else { format!("\\mbox{{{}}}", self.escaped(name)) }
    }

    fn equation(self, left: &str, right: &str) -> String {
        if self == Markup::Text {
            format!("    {left} = {right}\n")
        } else {
            format!("\\quad${left} = {right}$\\par\n")
        }
    }

    /// One equation for each value that has a name, is used twice, or is a result.
    fn equations(self, kernel: &Kernel, result: impl Fn(u32) -> String) -> String {
        let (program, latex) = (&kernel.program, self == Markup::Latex);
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

fn spelled(plan: &Plan, daughter: &Daughter) -> String {
    daughter.line.map_or_else(|| plan.names[daughter.name].to_string(), |line| plan.spelling(line))
}

/// Explains the compilation of `process`.
pub fn explanation(process: &str, compilation: &Compilation, markup: Markup) -> String {
    let plan = &compilation.plan;
    let (mut diagrams, mut integrals) = (markup.heading("Diagrams"), markup.heading("Remaining integrals"));
    for (index, line) in plan.lines.iter().enumerate().rev() {
        for branch in &plan.branches[line.branches.range()] {
            let daughters = plan.daughters_of(branch);
            let step = format!(
                "{} -> {}",
                plan.spelling(index),
                daughters.iter().map(|daughter| spelled(plan, daughter)).collect::<Vec<_>>().join(" ")
            );
            let factor =
                if branch.weight == 1.0 { String::new() } else { format!(", times 1/{:.0}", 1.0 / branch.weight) };
            match branch.kind {
                BranchKind::Vertex(vertex) => {
                    diagrams += &markup.line(&format!("{step}: kernel {}{factor}", vertex.kernel));
                    let lines: Vec<_> = daughters
                        .iter()
                        .filter(|daughter| daughter.line.is_some_and(|line| plan.lines[line].off_shell))
                        .map(|daughter| spelled(plan, daughter))
                        .collect();
                    if !lines.is_empty() {
                        integrals += &markup.line(&format!(
                            "{step}: over the mass of {}, from threshold to the end of phase space",
                            lines.join(" and of ")
                        ));
                    }
                }
                BranchKind::Step(own) => {
                    diagrams += &markup.line(&format!(
                        "{step}: {} diagrams, which interfere{factor}; their squares are the chains below",
                        own.diagrams.range().len()
                    ));
                    diagrams.extend(
                        (1..)
                            .zip(&plan.diagrams[own.diagrams.range()])
                            .map(|(number, diagram)| markup.line(&format!("  {number}. {}", plan.names[diagram.name]))),
                    );
                    let rule = if daughters.len() == 3 {
                        "over one pair's mass; the angle is done exactly"
                    } else {
                        "over two masses and three angles, on fixed lattices"
                    };
                    integrals += &markup.line(&format!("{step}: the interference {rule}"));
                }
            }
        }
    }
    integrals +=
        &markup.line("Each mass m has the weight m dm / ((m^2 - M^2)^2 + M^2 Gamma^2). All other angles are done.");

    integrals += &markup.line("In a kernel, m is anchor + offset, and gap is the parent's mass less the daughters'.");

    let mut traces = markup.heading("Constants of a parameter point")
        + &markup.equations(&compilation.constants, |index| format!("c[{index}]"));
    for (index, kernel) in compilation.kernels.iter().enumerate() {
        traces += &markup.heading(&format!("Kernel {index}: {}", kernel.title));
        let is_trace = !plan.sections.iter().any(|section| section.kernel == index);
        traces += &match kernel.program.body.len() {
            length if length > LONGEST_SHOWN || !is_trace => {
                markup.line(&format!("{length} operations for each point"))
            }
            _ => markup.equations(kernel, |place| {
                format!("form_factor_{}", (place as usize - column::FORM) % (column::TERM - column::FORM) + 1)
            }),
        };
    }
    let body = [markup.heading(process.trim()), diagrams, integrals, traces].concat();
    match markup {
        Markup::Text => body.trim_start().to_owned(),
        Markup::Latex => format!(
            "\\documentclass{{article}}\n\\setlength{{\\parindent}}{{0pt}}\n\\begin{{document}}\n\\raggedright\n{body}\\end{{document}}\n"
        ),
    }
}
