//! A vertex's spin sums as exact polynomials in its masses, for people to read. Compiling never comes here.

use std::collections::BTreeMap;

use super::amplitudes::{Combination, Shape, spinor_norm};
use super::factors::{FIRST, Kinematics, PARENT, Product, SECOND};
use super::square::{Squared, couplings, shape};
use super::{Form, Leg, Part, Rule};
use crate::algebra::{Exact, Polynomial, Powers, Ring, colour};
use crate::expression::Complex;
use crate::parameters::Parameters;

/// The real or the imaginary part of one combination of couplings times the conjugate of another.
#[derive(Clone, Copy)]
pub(crate) struct Bilinear {
    pub left: usize,
    pub right: usize,
    pub imaginary: bool,
}

/// A sum of bilinears, each with its coefficient.
type Couplings = Vec<(f64, Bilinear)>;

/// |M|², summed over the daughters' states and averaged over the parent's.
///
/// Its variables are the three masses, and the pole mass of an off-shell parent. A fermion's mass has its sign. A
/// density is q² times the kernels' for each Lorentz index, which makes it √q² times a width.
pub(crate) struct SpinSum {
    pub combinations: Vec<Combination>,
    /// For the three legs' densities and a polynomial whose highest term has the coefficient 1, the couplings that
    /// multiply them. The numerators of the daughters' propagators are left out.
    pub terms: BTreeMap<([Form; 3], Polynomial), Couplings>,
    /// M² − (m₁ + m₂)² and M² − (m₁ − m₂)², whose product is λ.
    pub thresholds: [Polynomial; 2],
}

impl SpinSum {
    pub fn new(rule: &Rule, legs: [&Leg; 3], parameters: &mut Parameters<'_>) -> Result<SpinSum, String> {
        let shape = signed_shape(rule, legs, parameters);
        let squared = Squared::new(&shape);
        let is_full = legs.map(|leg| leg.has_full_numerator(parameters.model));
        let graph = &mut parameters.graph;
        // It only matters which products vanish, so a form factor is any complex number.
        let value = |(place, part): (usize, &Part)| match part.form_factor {
            None => part.coupling,
            Some(_) => Complex { re: graph.load(2 * place), im: graph.load(2 * place + 1) },
        };
        let values: Vec<Complex> = rule.parts.iter().enumerate().map(value).collect();
        let couplings = couplings(&squared, rule, &values, graph);
        let mut terms = BTreeMap::<_, Vec<_>>::new();
        for ((forms, left, right), sum) in polynomials(&squared, &shape, legs, is_full) {
            let (re, im) = colour::overlap(&rule.colours[couplings[left].0], &rule.colours[couplings[right].0])?;
            let product = couplings[left].1.mul(couplings[right].1.conj(), graph);
            let average = average(&shape, forms[0]) / rule.parent_colours();
            // Re(c z) = Re c Re z + Re(i c) Im z, where c is the colour factor times the sum.
            for (imaginary, value, turn) in [(false, product.re, Exact::ONE), (true, product.im, Exact::I)] {
                for (colour, phase) in [(re, turn), (im, turn * Exact::I)] {
                    let Some((lead, monic)) = monic_real_part(&sum.scaled(phase)) else { continue };
                    if colour != 0.0 && !value.is_zero() {
                        let bilinear = Bilinear { left, right, imaginary };
                        terms.entry((forms, monic)).or_default().push((lead * colour * average, bilinear));
                    }
                }
            }
        }
        let squares = &squared.amplitudes.kinematics.squares;
        let thresholds = [squares[0].times(&squares[1]), squares[2].times(&squares[3])];
        Ok(SpinSum { combinations: squared.amplitudes.combinations, terms, thresholds })
    }
}

/// A kernel has separate states for an on-shell fermion of negative mass. A formula needs only the sign.
fn signed_shape(rule: &Rule, legs: [&Leg; 3], parameters: &mut Parameters<'_>) -> Shape {
    let mut shape = shape(rule, legs, parameters);
    shape.legs.iter_mut().for_each(|leg| leg.second_kind &= leg.off_shell);
    shape.masses.equal &= legs[1].mass == legs[2].mass;
    shape
}

/// The sum for each choice of densities and of two combinations of couplings.
fn polynomials(
    squared: &Squared,
    shape: &Shape,
    legs: [&Leg; 3],
    is_full: [bool; 3],
) -> BTreeMap<([Form; 3], usize, usize), Polynomial> {
    let has = |index: usize, form: Form| match &legs[index].off_shell {
        Some((_, stored)) if index > 0 && !is_full[index] => stored.iter().any(|own| own.form == form),
        _ => true,
    };
    let mut sums = BTreeMap::<_, Polynomial>::new();
    for ((forms, product, left, right), coefficient) in &squared.terms {
        if has(1, forms[1]) && has(2, forms[2]) {
            let forms = [0, 1, 2].map(|index| if shape.legs[index].off_shell { forms[index] } else { Form::SINGLE });
            let term = expanded(&squared.amplitudes.kinematics, product).times_term(*coefficient, norm(shape));
            let sum = sums.entry((forms, *left, *right)).or_default();
            *sum = sum.plus(&term);
        }
    }
    sums
}

fn expanded(kinematics: &Kinematics, product: &Product) -> Polynomial {
    product.iter().fold(Polynomial::constant(Exact::ONE), |result, &(atom, doubled)| match doubled {
        // Only masses divide, and each is the atom with its variable's number.
        ..0 => result.times_term(Exact::ONE, Powers::single(atom, doubled / 2)),
        _ => (0..doubled / 2).fold(result, |result, _| result.times(&kinematics.atoms[atom])),
    })
}

/// The powers of masses that the states leave out.
fn norm(shape: &Shape) -> Powers {
    [PARENT, FIRST, SECOND].into_iter().zip(&shape.legs).fold(Powers::NONE, |powers, (index, leg)| {
        let indices = if leg.off_shell { leg.spin.rank() as i32 } else { 0 };
        let virtuality = Powers::single(index, indices * if index == PARENT { 2 } else { -2 });
        powers.times(virtuality).times(Powers::single(PARENT, spinor_norm(index, leg).1))
    })
}

/// The numbers that the spinors leave out, over the parent's states of this form.
fn average(shape: &Shape, form: Form) -> f64 {
    let parent = &shape.legs[0];
    let states = if form == Form::SINGLE { parent.spin.states() } else { form.kinds()[0].size() } as f64;
    shape.legs.iter().enumerate().map(|(index, leg)| spinor_norm(index, leg).0).product::<f64>() / states
}

/// The real part's highest coefficient, and the real part over it; none if that part is zero.
fn monic_real_part(polynomial: &Polynomial) -> Option<(f64, Polynomial)> {
    let real = polynomial.plus(&polynomial.conjugate()).scaled(Exact::ratio(1, 2));
    let lead = real.terms().last()?.1;
    Some((lead.to_floats().0, real.scaled(lead.inverse())))
}
