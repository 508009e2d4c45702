//! The derivatives of tables, against differences.

use cascade_engine::{AUTO, DecayTable, Model, Params, TableOptions};
use cascade_runtime::Parameters;

use crate::toys::Toy;
use crate::with;

/// Compares the derivatives of the total, and of each channel's width and ratio, with differences over ± `step`(name).
#[track_caller]
fn check(model: &Model, particle: &str, params: &Params, names: &[&str], step: impl Fn(&str) -> f64) {
    let options = TableOptions::default().tolerance(1e-9);
    let table = model.table(particle, params, &options.clone().gradient(names)).unwrap();
    for (index, name) in names.iter().enumerate() {
        let step = step(name);
        let moved = |step: f64| with(params, &[(name, params.get(name).unwrap() + step)]);
        let sides = [-step, step].map(|step| model.table(particle, &moved(step), &options).unwrap());
        let agrees = |slope: f64, unit: f64, read: &dyn Fn(&DecayTable) -> f64| {
            let difference = (read(&sides[1]) - read(&sides[0])) / 2.0;
            let noise = unit * (1e-8 + table.width.error / table.width.value);
            assert!(
                (slope * step - difference).abs() < 1e-3 * difference.abs() + noise,
                "{name}: {slope:e} in {table:?}"
            );
        };
        agrees(table.gradient[index], table.width.value, &|side| side.width.value);
        for channel in &table.channels {
            let daughters = channel.daughters.join(" ");
            agrees(channel.gradient[index], table.width.value, &|side| side.channel(&daughters).unwrap().width.value);
            agrees(channel.ratio_gradient[index], 1.0, &|side| side.channel(&daughters).unwrap().branching_ratio);
        }
    }
}

#[test]
fn through_the_thresholds_of_the_higgs_boson() {
    let model = Model::standard();
    let names = ["m_h", "m_w", "m_z", "m_t", "m_b", "g_f"];
    for mass in [125.2, 161.0, 215.0, 350.0] {
        let params = with(&model.params(), &[("m_h", mass)]);
        check(&model, "H", &params, &names, |name| 1e-4 * params.get(name).unwrap());
    }
}

#[test]
fn with_widths_that_are_stated_or_auto() {
    for toy in (0..40).step_by(5).map(Toy::new) {
        for widths in [-20.0_f64, -7.0, 1.0, 15.0] {
            let step = |name: &str| match name {
                "g_A" => 1e-4 * toy.params.get(name).unwrap(),
                _ => 1e-3 * toy.smallest_width,
            };
            let params = toy.above(widths.max(-0.3 * toy.threshold / toy.summed_widths));
            check(&toy.model, "P", &params, &["m_P", "m_A", "g_A", "width_A"], step);
            check(&toy.model, "P", &with(&params, &[("width_A", AUTO)]), &["m_A", "g_A"], step);
        }
    }
}

#[test]
fn with_respect_to_a_coupling_that_is_zero() {
    let model = Model::parse(include_str!("../../../tests/models/tables/threshold_jump.cascade")).unwrap();
    check(&model, "A", &with(&model.params(), &[("contact", 0.0)]), &["contact"], |_| 1e-5);
}
