//! The checks of a whole model.

use std::collections::BTreeSet;

use num_complex::Complex64;

use crate::model::{Model, ParticleId};
use crate::parameters::Parameters;
use crate::syntax::Expr;

/// A model with more vertices than this would be slow to open if all were checked. It is also not written by hand. Its
/// processes check the vertices that they use.
const CHECKED_WHOLE: usize = 300;

/// The faults of one kind tend to come in dozens.
const NAMED_FAULTS: usize = 5;

/// What is doubtful about a model, each with what to do about it.
pub fn warnings(model: &Model) -> Vec<String> {
    model.reviewed.get_or_init(|| review(model)).clone()
}

fn review(model: &Model) -> Vec<String> {
    let mut warnings = model.warnings.clone();
    warnings.extend(model.missing_conjugates());
    let own = &model.vertices[model.trusted..];
    if own.len() > CHECKED_WHOLE {
        return warnings;
    }
    let mut couplings = at_defaults(model);
    let mut faults: Vec<String> =
        model.with_conjugate.iter().filter_map(|own| model.doubling(*own, &mut couplings)).collect();
    for legs in distinct(model, own.iter().map(|vertex| vertex.legs.clone())) {
        faults.extend(model.fault_of(&legs, &mut couplings));
    }
    warnings.extend(first_few(faults));
    warnings
}

/// The same, for a process that uses the vertices with these legs.
pub(crate) fn warnings_for(model: &Model, used: impl Iterator<Item = Vec<ParticleId>>) -> Vec<String> {
    let mut all = warnings(model);
    if model.vertices.len() - model.trusted > CHECKED_WHOLE {
        let mut couplings = at_defaults(model);
        let faults = distinct(model, used).into_iter().flat_map(|legs| model.fault_of(&legs, &mut couplings));
        all.extend(first_few(faults.collect()));
    }
    all
}

/// Each set of legs once, and only one of two conjugate sets.
fn distinct(model: &Model, all: impl Iterator<Item = Vec<ParticleId>>) -> BTreeSet<Vec<ParticleId>> {
    let first_of_two = |mut legs: Vec<ParticleId>| {
        let mut conjugates: Vec<ParticleId> = legs.iter().map(|leg| model.anti(*leg)).collect();
        legs.sort_unstable();
        conjugates.sort_unstable();
        if model.joining(&conjugates).is_empty() { legs } else { legs.min(conjugates) }
    };
    all.map(first_of_two).collect()
}

fn first_few(mut faults: Vec<String>) -> Vec<String> {
    if faults.len() > NAMED_FAULTS {
        let more = faults.split_off(NAMED_FAULTS).len();
        faults.push(format!("{more} more vertices have such faults; mend those above to see them"));
    }
    faults
}

fn at_defaults(model: &Model) -> impl FnMut(&Expr) -> Option<Complex64> {
    let defaults: Vec<f64> = model.inputs.iter().map(|input| input.default).collect();
    let mut parameters = Parameters::at(model, &defaults);
    move |formula| {
        let value = parameters.evaluate(formula).ok()?;
        Some(Complex64::new(value.re.as_number()?, value.im.as_number()?))
    }
}

#[test]
fn the_standard_model_deserves_its_trust() {
    let mut model = Model::parse(crate::model::STANDARD_MODEL).unwrap();
    model.trusted = 0;
    assert_eq!(warnings(&model), [""; 0]);
}
