//! The formula of one two-body vertex, in the paper's convention: Γ̃ = ½ ∫ dΦ |M|², and each off-shell line brings
//! ∫ dm² / (π D).

use std::collections::BTreeMap;

use super::factoring::factored;
use super::glossary::{Glossary, subscript};
use super::markup::Markup;
use super::notation::{Formula, Term};
use crate::algebra::Kind;
use crate::model::Spin;
use crate::traces::{Bilinear, Form, Leg, Rule, SpinSum};

/// The symbols of a particle that decays. The first parent has the number 0.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub number: usize,
    /// Marks the second of two equal lines at one vertex.
    pub is_primed: bool,
}

impl Label {
    pub fn invariant_mass(self) -> Formula {
        let Label { number, is_primed } = self;
        let [text, latex] = if is_primed { ["′", "'"] } else { ["", ""] };
        Formula::symbol(format!("m{}{text}", subscript(number)), format!("m_{{{number}}}{latex}"))
    }

    /// A function of its invariant mass.
    fn function(self, name: [&str; 2], mark: [&str; 2]) -> Formula {
        let [text, latex] = [Markup::Text, Markup::Latex].map(|own| own.formula(&self.invariant_mass()));
        Formula::symbol(
            format!("{}{}{}({text})", name[0], subscript(self.number), mark[0]),
            format!("{}_{{{}}}{}({latex})", name[1], self.number, mark[1]),
        )
    }

    pub fn denominator(self) -> Formula {
        self.function(["D", "D"], ["", ""])
    }

    pub fn density(self, form: Form) -> Formula {
        let [text, latex] = mark(form);
        self.function(["Γ", "\\tilde\\Gamma"], [&text, &latex])
    }

    /// An entry of its density between the numerators of its propagator.
    fn propagated(self, form: Form) -> Formula {
        let [text, latex] = mark(form);
        self.function(["W", "W"], [&text, &latex])
    }

    /// The width of a particle on shell.
    pub fn width(self) -> Formula {
        match self.number {
            0 => Formula::symbol("Γ", "\\Gamma"),
            number => Formula::symbol(format!("Γ{}", subscript(number)), format!("\\Gamma_{{{number}}}")),
        }
    }
}

/// The superscript of an entry of a density, in text and in LaTeX.
fn mark(form: Form) -> [String; 2] {
    let letters = |kind: Kind| match kind {
        Kind::Single => "",
        Kind::Transverse => "T",
        Kind::Longitudinal => "L",
        Kind::Even => "E",
        Kind::Odd => "O",
        Kind::Quintet => "H",
        Kind::Triplet => "V",
        Kind::Trace => "G",
        Kind::Along => "A",
        Kind::QuartetEven => "HE",
        Kind::QuartetOdd => "HO",
        Kind::TraceEven => "GE",
        Kind::TraceOdd => "GO",
        Kind::AlongEven => "AE",
        Kind::AlongOdd => "AO",
    };
    let plain = match form {
        Form::Square(kind) => letters(kind).to_owned(),
        Form::Real(Kind::Even, _) => "R".to_owned(),
        Form::Imaginary(Kind::Even, _) => "I".to_owned(),
        Form::Real(a, b) => format!("R{}{}", letters(a), letters(b)),
        Form::Imaginary(a, b) => format!("I{}{}", letters(a), letters(b)),
    };
    let raised = |letter: char| "ᴬᴱᴳᴴᴵᴸᴼᴿᵀⱽ".chars().nth("AEGHILORTV".find(letter)?);
    let latex = match plain.len() {
        0 => String::new(),
        1 => format!("^{plain}"),
        _ => format!("^{{{plain}}}"),
    };
    [plain.chars().filter_map(raised).collect(), latex]
}

/// A particle at a vertex, with its symbols.
#[derive(Clone)]
pub(super) struct End {
    pub leg: Leg,
    /// None if it does not decay.
    pub label: Option<Label>,
    pub pole: Formula,
    /// The width that the model gives it, if it decays.
    pub total_width: Formula,
    /// Whether it is a line whose numerator is no mere factor on each entry of its density.
    pub has_full_numerator: bool,
}

impl End {
    /// Its label, if it is off shell.
    pub fn line(&self) -> Option<Label> {
        self.label.filter(|_| self.leg.off_shell.is_some())
    }

    pub fn mass(&self) -> Formula {
        self.line().map_or_else(|| self.pole.clone(), Label::invariant_mass)
    }

    /// m² − M², for the pole mass M.
    pub fn off_pole(&self) -> Formula {
        Formula::sum([self.mass().to(2), Term::number(-1.0).times(&self.pole, 2)])
    }

    /// As a daughter: its density, and the numerator of its propagator between those states.
    fn weight(&self, form: Form) -> Term {
        let Some(label) = self.line() else { return Term::number(1.0) };
        if self.has_full_numerator {
            return label.propagated(form).to(1);
        }
        let shifted = |sign: f64| Formula::sum([self.mass().to(1), Term::number(sign).times(&self.pole, 1)]);
        let numerator = match form {
            Form::Square(Kind::Even) => shifted(1.0).to(2),
            Form::Square(Kind::Odd) => shifted(-1.0).to(2),
            Form::Real(..) | Form::Imaginary(..) => self.off_pole().to(1),
            Form::Square(Kind::Longitudinal) if !self.leg.mass.is_zero() => self.off_pole().to(2).times(&self.pole, -4),
            _ => Term::number(1.0),
        };
        numerator.times(&label.density(form), 1)
    }

    /// As a daughter: its propagator's denominator, or its branching ratio.
    fn decay(&self) -> Term {
        match (self.line(), self.label) {
            (Some(line), _) => Formula::pi().to(-1).times(&line.denominator(), -1),
            (None, Some(label)) => label.width().to(1).times(&self.total_width, -1),
            (None, None) => Term::number(1.0),
        }
    }
}

/// A factor times a sum.
pub(super) struct Integrand {
    pub factor: Term,
    pub terms: Vec<Term>,
}

/// The integrand of each of the parent's densities. `weight` is the factor for identical daughters.
pub(super) fn integrands(
    ends: &[End; 3],
    rule: &Rule,
    weight: f64,
    glossary: &mut Glossary<'_>,
) -> Result<BTreeMap<Form, Integrand>, String> {
    let [parent, first, second] = ends;
    let legs = glossary.parameters.model.legs(parent.leg.particle, &[first.leg.particle, second.leg.particle]);
    let sum = SpinSum::new(rule, ends.each_ref().map(|end| &end.leg), &mut glossary.parameters)?;
    let variables = [parent.mass(), first.mass(), second.mass(), parent.pole.clone(), Formula::symbol("λ", "\\lambda")];
    let mut by_form = BTreeMap::<Form, Vec<Term>>::new();
    for ((forms, polynomial), bilinears) in &sum.terms {
        let mut couplings = Vec::new();
        for (number, bilinear) in bilinears {
            let mut symbol = |index: usize| glossary.coupling(&legs, rule, &sum.combinations[index]);
            let product = coupling_product(*bilinear, symbol(bilinear.left)?, symbol(bilinear.right)?);
            couplings.push(Term::number(*number).times_term(&product, 1));
        }
        let factors =
            [factored(polynomial, &sum.thresholds, &variables), first.weight(forms[1]), second.weight(forms[2])];
        let term = factors.iter().fold(Formula::factored(couplings), |term, factor| term.times_term(factor, 1));
        by_form.entry(forms[0]).or_default().extend((term.number != 0.0).then_some(term));
    }
    by_form.retain(|_, terms| !terms.is_empty());
    let integrand = |mut terms: Vec<Term>| {
        let factors = [first.decay(), second.decay(), Term::take_common(&mut terms), Term::number(weight)];
        Integrand { factor: factors.iter().fold(phase_space(parent), |own, factor| own.times_term(factor, 1)), terms }
    };
    Ok(by_form.into_iter().map(|(form, terms)| (form, integrand(terms))).collect())
}

/// Half of two-body phase space, and for a parent on shell its flux.
fn phase_space(parent: &End) -> Term {
    let root = Formula::symbol("√λ", "\\sqrt{\\lambda}");
    let half = Term::number(1.0 / 16.0).times(&root, 1).times(&Formula::pi(), -1);
    match (parent.line(), parent.leg.spin) {
        (Some(_), _) => half.times(&parent.mass(), -2),
        (None, Spin::Fermion | Spin::Rarita) => half.times(&Formula::call("abs", parent.mass()), -3),
        (None, _) => half.times(&parent.mass(), -3),
    }
}

fn coupling_product(bilinear: Bilinear, left: Formula, right: Formula) -> Term {
    if bilinear.left == bilinear.right {
        return Formula::call("abs", left).to(2);
    }
    let [text, latex] = [Markup::Text, Markup::Latex].map(|markup| markup.formula(&right));
    let conjugate = Formula::symbol(text + "*", latex + "^*");
    Formula::call(if bilinear.imaginary { "Im" } else { "Re" }, left.to(1).times(&conjugate, 1).into()).to(1)
}
