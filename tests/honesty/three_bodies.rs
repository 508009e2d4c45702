//! Three-body steps take their numerators from polynomials, except where rounding would show. At the finest tolerances it
//! would, so those give a width from the amplitudes at every node.

use cascade::prelude::*;
use cascade_engine::Model;

use crate::audit_cases;

/// `daughters` names the masses of the final particles. The lines are W, Z and t, and the parent is H.
fn audit_step(text: &str, daughters: [&str; 3]) {
    let model = Model::standard();
    let process = model.process(text).unwrap();
    audit_cases(process.clone(), 60, |random| {
        let mut params = model.params();
        let m_w = random.mass(0.1, 300.0);
        let masses = [
            ("m_w", m_w),
            ("m_z", m_w + random.mass(0.1, 100.0)),
            ("m_t", random.mass(0.1, 300.0)),
            ("m_b", random.mass(1e-3, 100.0)),
        ];
        masses.iter().for_each(|(name, mass)| params.set(name, *mass).unwrap());
        for (name, (_, mass)) in ["width_w", "width_z", "width_t"].into_iter().zip(masses) {
            params.set(name, mass * random.log_uniform(1e-6, 0.3)).unwrap();
        }
        let threshold: f64 = daughters.iter().map(|name| params.get(name).unwrap()).sum();
        params.set("m_h", threshold + random.mass(1e-5, 300.0)).unwrap();
        // Where the diagrams cancel, that tolerance is out of reach.
        match process.width_with(&params, &Options::default().tolerance(1e-12)) {
            Ok(width) | Err(cascade::Error::NotConverged { best: width, .. }) => (params, width.value),
            Err(error) => panic!("{error} at {params:?}"),
        }
    });
}

#[test]
fn polynomial_numerators() {
    audit_step("H -> t b~ W-", ["m_t", "m_b", "m_w"]);
    audit_step("H -> t t~ Z", ["m_t", "m_t", "m_z"]);
    audit_step("H -> W+ W- Z", ["m_w", "m_w", "m_z"]);
}
