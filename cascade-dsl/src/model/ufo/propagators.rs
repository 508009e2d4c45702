//! `propagators.py`.

use super::form_factors::{self, Lorentz};
use super::formulas::Library;
use super::objects::Object;
use super::python::Py;
use crate::algebra::{Exact, Structure, Symbol, TENSOR_INDICES};
use crate::model::{Custom, Spin};
use crate::syntax::{Expr, ExprKind};

const MASSIVE: &str = "P('mu',id)*P('mu',id)-Mass(id)*Mass(id)+complex(0,1)*Mass(id)*Width(id)";

/// The numerators and denominators that FeynRules writes for every model.
const STANDARD: [[&str; 2]; 4] = [
    ["complex(0,1)", MASSIVE],
    ["complex(0,1)*(Gamma('mu',1,2)*P('mu',id)+Mass(id)*Identity(1,2))", MASSIVE],
    ["complex(0,1)*(-1*Metric(1,2)+Metric(1,'mu')*P('mu',id)*P(2,id)/Mass(id)**2)", MASSIVE],
    ["complex(0,-1)*Metric(1,2)", "P('mu',id)*P('mu',id)"],
];

/// What the file calls the two indices at each end of a tensor's propagator.
const TENSOR_ENDS: [[i32; 2]; 2] = [[1, 2], [51, 52]];

pub(super) struct Propagators<'a> {
    /// Or why the file cannot be read.
    pub objects: Result<Vec<Object>, String>,
    pub library: &'a Library,
}

fn text(object: &Object, attribute: &str) -> String {
    object.text(attribute).unwrap_or_default().split_whitespace().collect()
}

impl Propagators<'_> {
    /// That of a particle; none if it is the standard one.
    pub fn of(&self, particle: &Object, spin: Spin) -> Option<Result<Custom, String>> {
        let Some(variable) = particle.find("propagator").filter(|own| own.word() != Some("None")) else {
            let is_static = particle.flag("propagating") == Some(false);
            return is_static.then(|| Err(particle.error("it is marked as not propagating, and has no `propagator`")));
        };
        let object = match self.find(variable, particle) {
            Ok(object) => object,
            Err(why) => return Some(Err(why)),
        };
        let is_standard = STANDARD.iter().any(|own| *own == [text(object, "numerator"), text(object, "denominator")]);
        (!is_standard).then(|| self.read(object, spin).map_err(|why| object.error(why)))
    }

    fn find(&self, variable: &Py, particle: &Object) -> Result<&Object, String> {
        let object = self.objects.as_ref()?.iter().rfind(|object| Some(&*object.variable) == variable.word());
        object.ok_or_else(|| particle.error("its `propagator` is not one of those in propagators.py"))
    }

    fn numerator(&self, object: &Object) -> Result<Lorentz, String> {
        form_factors::lorentz(object.text("numerator")?, 2, self.library)
    }

    /// FeynRules writes the factor i into every numerator, and MadGraph adds it to each.
    fn includes_i(&self) -> bool {
        let is_imaginary = |numerator: Lorentz| {
            numerator.iter().flat_map(|(_, structure)| &structure.0).all(|term| term.coefficient.to_floats().0 == 0.0)
        };
        self.objects.iter().flatten().filter_map(|object| self.numerator(object).ok()).all(is_imaginary)
    }

    fn read(&self, object: &Object, spin: Spin) -> Result<Custom, String> {
        let phase = if self.includes_i() { -Exact::I } else { Exact::ONE };
        let term = |(formula, mut structure): (Option<Expr>, Structure)| {
            structure.0.iter_mut().for_each(|term| term.coefficient = term.coefficient * phase);
            if spin == Spin::Tensor {
                rename_tensor_indices(&mut structure);
            }
            (formula.unwrap_or(Expr::new(ExprKind::Number(1.0))), structure)
        };
        let numerator = Some(self.numerator(object)?.into_iter().map(term).collect());
        let below = text(object, "denominator");
        let is_usual = below.is_empty() || below == MASSIVE || below == format!("({MASSIVE})");
        let denominator = (!is_usual).then(|| form_factors::scalar(object.text("denominator")?, 2, self.library));
        Ok(Custom { numerator, denominator: denominator.transpose()? })
    }
}

fn rename_tensor_indices(structure: &mut Structure) {
    for factor in structure.0.iter_mut().flat_map(|term| &mut term.factors) {
        // The second number of a momentum is its leg.
        let count = if factor.symbol == Symbol::Momentum { 1 } else { factor.indices.len() };
        for index in &mut factor.indices[..count] {
            let mut ends = (1..).zip(TENSOR_ENDS);
            let renamed =
                ends.find_map(|(leg, end)| Some(TENSOR_INDICES[end.iter().position(|own| own == index)?] + leg));
            *index = renamed.unwrap_or(*index);
        }
    }
}
