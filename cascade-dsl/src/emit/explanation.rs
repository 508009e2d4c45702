//! A compiled process for people: its diagrams, and the formula of each vertex, in any markup.

use cascade_runtime::plan::{BranchKind, Daughter, Plan, Step};

use super::chains::{Chains, Channel, is_traced};
use super::glossary::subscript;
use super::integrand::{End, Integrand};
use super::listing::listing;
use super::markup::Markup;
use super::notation::Formula;
use crate::algebra::Kind;
use crate::model::{ParticleId, Spin};
use crate::parameters::Parameters;
use crate::traces::Form;
use crate::{Compilation, Model, syntax};

/// What an explanation holds, and its markup. A [`Markup`] alone gives the formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    markup: Markup,
    program: bool,
}

impl From<Markup> for Style {
    fn from(markup: Markup) -> Style {
        Style { markup, program: false }
    }
}

impl Markup {
    /// With `true`, also lists the compiled program.
    pub fn with_program(self, program: bool) -> Style {
        Style { markup: self, program }
    }
}

/// Explains the compilation of `process` in `model`.
///
/// # Errors
/// If a vertex has no formula.
pub fn explanation(process: &str, model: &Model, compilation: &Compilation, style: Style) -> Result<String, String> {
    let markup = style.markup;
    let fixed = syntax::process::process(process).map_err(|error| error.message)?.fixed;
    let parameters = Parameters::new(model, &fixed).map_err(|error| error.message)?;
    let chains = Chains::new(compilation, parameters)?;
    let page = Page { markup, model, plan: &compilation.plan };
    let mut body = markup.heading(process.trim()) + &page.channels(&chains.channels) + &page.legend(&chains);
    if style.program {
        body += &listing(compilation, markup);
    }
    Ok(markup.document(&body))
}

struct Page<'a> {
    markup: Markup,
    model: &'a Model,
    plan: &'a Plan,
}

impl Page<'_> {
    fn channels(&self, channels: &[Channel<'_>]) -> String {
        if channels.is_empty() {
            return self.markup.line("All amplitudes vanish, so the width is 0.");
        }
        let mut started = Vec::new();
        let mut text = String::new();
        for channel in channels {
            text += &self.title(channel);
            if let BranchKind::Step(step) = &channel.branch.kind {
                text += &self.step(channel, step);
            } else if !is_traced(self.plan, channel.branch) {
                text += &self.markup.line("Its helicity amplitudes are squared as numbers; the program lists them.");
            }
            text.extend(channel.inside_loop.as_ref().map(|inside| self.loop_of(inside, channel.branch.weight)));
            for (form, integrand) in &channel.integrands {
                let Some(result) = result(&channel.ends[0], *form) else { continue };
                text += &self.equation(&result, started.contains(&result), &channel.ends[1..], integrand);
                started.push(result);
            }
        }
        text
    }

    fn particle(&self, end: &End) -> String {
        let name = self.model.spelling(end.leg.particle) + if end.line().is_some() { "*" } else { "" };
        let number = end.label.map(|label| label.number).filter(|number| *number > 0);
        let mark = number.map(|number| self.markup.choose(subscript(number), format!("_{{{number}}}")));
        self.markup.symbol(&name) + &mark.unwrap_or_default()
    }

    fn title(&self, channel: &Channel<'_>) -> String {
        let markup = self.markup;
        let names: Vec<String> = channel.ends.iter().map(|end| self.particle(end)).collect();
        let polarised = |(name, daughter): (&String, &Daughter)| {
            name.clone() + &daughter.polarisation.map(|own| markup.symbol(&self.plan.names[own])).unwrap_or_default()
        };
        let daughters: Vec<_> = names[1..].iter().zip(self.plan.daughters_of(channel.branch)).map(polarised).collect();
        let daughters = daughters.join(markup.choose(" ", "\\;"));
        let mut title = format!("{} {} {daughters}", names[0], markup.choose("->", "\\to"));
        if !channel.integrands.is_empty() {
            let squares: Vec<String> =
                channel.ends.iter().map(|end| markup.formula(&end.mass().to(2).into())).collect();
            let with = markup.symbol("with");
            title += &markup.choose(format!(", {with} λ = λ("), format!(",\\quad{with}\\quad\\lambda = \\lambda("));
            title += &(squares.join(", ") + ")");
        }
        markup.gap().to_owned() + &markup.maths(0, &title)
    }

    fn step(&self, channel: &Channel<'_>, step: &Step) -> String {
        let diagrams = &self.plan.diagrams[step.diagrams.range()];
        let weight = channel.branch.weight;
        let factor = if weight == 1.0 { String::new() } else { format!(", times 1/{:.0}", 1.0 / weight) };
        let is_polynomial = diagrams.iter().all(|diagram| diagram.is_polynomial);
        let rule = match channel.ends[1..].len() {
            3 if is_polynomial => "over the mass of one pair; its angle is done exactly",
            3 => "over the mass of one pair, and over its angle",
            _ => "over two masses and three angles, on fixed lattices",
        };
        let is_polarised = self.plan.daughters_of(channel.branch).iter().any(|own| own.polarisation.is_some());
        let squares = if step.has_off_shell_leg || is_polarised { "" } else { "; their squares are the chains below" };
        let mut lines = vec![format!("{} diagrams{factor}{squares}", diagrams.len())];
        lines.extend((1..).zip(diagrams).map(|(number, own)| format!("  {number}. {}", self.plan.names[own.name])));
        lines.push(match step.has_off_shell_leg {
            true => format!("At each mass of its starred legs, and in their spin states, the square of the sum is integrated {rule}."),
            false if is_polarised => format!("The square of their sum is integrated {rule}."),
            false => format!("Their interference is integrated {rule}."),
        });
        lines.iter().map(|line| self.markup.line(line)).collect()
    }

    fn loop_of(&self, inside: &[ParticleId], weight: f64) -> String {
        let names: Vec<String> = inside.iter().map(|particle| self.model.spelling(*particle)).collect();
        let factor = if weight == 1.0 { "" } else { ", times 1/2" };
        self.markup.line(&format!("One loop of each of {}, summed as amplitudes{factor}.", names.join(", ")))
    }

    /// `adds` says that an earlier channel has begun the sum.
    fn equation(&self, result: &Formula, adds: bool, daughters: &[End], integrand: &Integrand) -> String {
        let markup = self.markup;
        let measure = |end: &End| {
            let square = markup.formula(&end.line()?.invariant_mass().to(2).into());
            Some(markup.choose(format!("∫d{square} "), format!("\\int d{square}\\,")))
        };
        let measures: String = daughters.iter().filter_map(measure).collect();
        let relation = if adds { markup.choose("+=", "\\mathrel{{+}{=}}") } else { "=" };
        let head =
            format!("{} {relation} {measures}{}", markup.formula(result), markup.signed(&integrand.factor, true));
        if integrand.terms.len() == 1 {
            return markup.maths(1, &head);
        }
        let mut lines: Vec<String> = integrand.terms.iter().map(|term| markup.signed(term, false)).collect();
        lines[0] = format!("{} {}", markup.choose("[", "\\Big["), markup.signed(&integrand.terms[0], true));
        lines.last_mut().into_iter().for_each(|last| *last += markup.choose(" ]", " \\Big]"));
        let lines: String = lines.iter().map(|line| markup.maths(3, line)).collect();
        markup.maths(1, &(head + markup.choose(" ×", " \\times"))) + &lines
    }

    fn legend(&self, chains: &Chains<'_>) -> String {
        let markup = self.markup;
        let mut text = markup.gap().to_owned() + markup.line("where").trim_start();
        let kallen = markup.choose("λ(a, b, c) = (a - b - c)² - 4 b c", "\\lambda(a, b, c) = (a - b - c)^2 - 4bc");
        text += &markup.maths(1, kallen);
        for (symbol, meaning) in &chains.definitions {
            text += &markup.maths(1, &format!("{} = {}", markup.formula(symbol), markup.formula(meaning)));
        }
        let ends = || chains.channels.iter().flat_map(|channel| &channel.ends);
        let has = |kind: Kind| {
            let has_all = |end: &End| end.line().is_some() && end.leg.spin.kinds().contains(&kind);
            chains.channels.iter().any(|channel| match is_traced(self.plan, channel.branch) {
                true => channel.integrands.contains_key(&Form::Square(kind)),
                false => has_all(&channel.ends[0]),
            })
        };
        let has_line = |spin: Spin| ends().any(|end| end.line().is_some() && end.leg.spin == spin);
        let notes = [
            (
                chains.channels.iter().any(|channel| channel.ends[0].line().is_some()),
                "Each integral runs over the mass of a starred line, from its threshold to the end of phase space.",
            ),
            (has(Kind::Transverse), "T marks a vector's three states of spin 1, and L its state along its momentum."),
            (has(Kind::Even), "E and O mark a fermion's states of either parity, and R and I their interference."),
            (
                has_line(Spin::Rarita),
                "H marks the states of spin 3/2, G their γ trace and A those along the momentum, each of parity E or O.",
            ),
            (
                has_line(Spin::Tensor),
                "H marks a tensor's states of spin 2, V those of spin 1, G its trace and A its state along the momentum.",
            ),
            (
                has_line(Spin::Rarita) || has_line(Spin::Tensor),
                "R and I before two such marks are the real and the imaginary part of their interference.",
            ),
            (
                ends().any(|end| end.has_full_numerator),
                "W is the matrix of a line's partial widths between the numerator of its propagator and the adjoint of that.",
            ),
            (
                chains.has_form_factor,
                "In a coupling, dot and p2 take the incoming momenta of its legs; the parent is the first.",
            ),
        ];
        text + &notes.iter().filter(|(applies, _)| *applies).map(|(_, note)| markup.line(note)).collect::<String>()
    }
}

/// What a channel of `parent` adds to.
fn result(parent: &End, form: Form) -> Option<Formula> {
    parent.line().map(|line| line.density(form)).or_else(|| Some(parent.label?.width()))
}
