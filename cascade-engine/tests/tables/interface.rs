//! What a program may count on when it asks for tables.

use cascade_engine::{Card, DecayTable, Error, Model, Params, Process, TableOptions};

use crate::{table, with};

#[test]
fn threads_share_a_model() {
    fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Model, Params, Process, Card, DecayTable, TableOptions, Error)>();

    let model = Model::standard();
    let at = |model: &Model, mass| table(model, "H", &with(&model.params(), &[("m_h", mass)]));
    let masses = [120.0, 170.0, 350.0];
    let model = &model;
    let together = std::thread::scope(|scope| {
        masses.map(|mass| scope.spawn(move || at(model, mass))).map(|thread| thread.join().unwrap())
    });
    assert_eq!(together, masses.map(|mass| at(&Model::standard(), mass)));
}

#[test]
fn no_table_depends_on_earlier_ones() {
    let changes: [&[(&str, f64)]; 5] =
        [&[("m_b", 0.0)], &[("m_h", 400.0)], &[("m_h", 3.0)], &[("m_t", 40.0), ("ckm_s13", 0.0)], &[]];
    let used = Model::standard();
    for changes in changes {
        let params = with(&used.params(), changes);
        assert_eq!(table(&used, "H", &params), table(&Model::standard(), "H", &params));
    }
}

#[test]
fn memory_does_not_grow_with_a_scan() {
    let model = Model::standard();
    let scan = |points: u32| {
        for point in 0..=points {
            let mass = 100.0 + 300.0 * f64::from(point) / f64::from(points);
            table(&model, "H", &with(&model.params(), &[("m_h", mass)]));
        }
    };
    scan(60);
    assert_eq!(allocation_counter::measure(|| scan(301)).bytes_current, 0);
}

#[test]
fn mistakes_have_types() {
    let model = Model::standard();
    let options = TableOptions::default();
    let other = Model::parse("param m = 1; scalar H { mass: m }").unwrap();
    assert!(matches!(Model::parse("scalar"), Err(Error::Model { .. })));
    assert!(matches!(model.process("H -> b x"), Err(Error::Process { span, .. }) if span == (7..8)));
    assert!(matches!(model.table("X", &model.params(), &options), Err(Error::UnknownParticle { .. })));
    assert!(matches!(model.table("H", &other.params(), &options), Err(Error::Runtime(_))));
    assert!(matches!(model.table("H", &model.params(), &options.tolerance(0.0)), Err(Error::Runtime(_))));
}

#[test]
fn a_table_past_the_limit_on_diagrams_is_refused() {
    let line = |n| format!("scalar X{n} {{ mass: 200 + {n} }} vertex P a X{n} = i; vertex X{n} b c = i;\n");
    let lines: String = (0..1001).map(line).collect();
    let model =
        Model::parse(&format!("scalar P {{ mass: 100 }} scalar a {{}} scalar b {{}} scalar c {{}} {lines}")).unwrap();
    let refusal = model.table("P", &model.params(), &TableOptions::default());
    assert!(matches!(refusal, Err(Error::TooManyDiagrams { limit: 1000, .. })), "{refusal:?}");
}
