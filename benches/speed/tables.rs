//! Decay tables. The rows of real models need `CASCADE_MODELS`, a folder that `.ci/gather-models` has filled.

use std::path::PathBuf;

use cascade::Parameters;
use cascade_engine::{Error, Model, TableOptions};

use crate::{Report, best_of};

/// The points of a scan, and how often each is timed.
const POINTS: u32 = 61;
const ROUNDS: usize = 7;

pub fn all(report: &Report) {
    scan(report, "sm", &Model::standard(), "H", "m_h", [100.0, 400.0]);
    if let Some(model) = outside("HNL_Dirac") {
        scan(report, "HNL_Dirac", &model, "N1", "mN1", [10.0, 70.0]);
    }
    if let Some(model) = outside("ufo_mssm") {
        scan(report, "ufo_mssm", &model, "n2", "Mneu2", [110.0, 170.0]);
        let afresh = || outside("ufo_mssm").map(|model| all_tables(&model));
        report.row("all tables of ufo_mssm, from its folder", best_of(3, afresh));
    }
    growth(report);
    refusal(report);
}

fn outside(name: &str) -> Option<Model> {
    let folder = PathBuf::from(std::env::var_os("CASCADE_MODELS")?).join(name);
    folder.exists().then(|| Model::open(folder).expect("the tests read the same folder"))
}

/// One further point, as `scan --table` computes it. Each round passes all points, so none follows itself.
fn scan(report: &Report, label: &str, model: &Model, particle: &str, mass: &str, [from, to]: [f64; 2]) {
    let mut params = model.params();
    let mut times = [f64::INFINITY; POINTS as usize];
    for _ in 0..ROUNDS {
        for (point, time) in (0..POINTS).zip(&mut times) {
            let value = from + (to - from) * f64::from(point) / f64::from(POINTS - 1);
            params.set(mass, value).expect("the model has this input");
            let table = || model.table(particle, &params, &TableOptions::default()).expect("the point is regular");
            *time = time.min(best_of(1, table));
        }
    }
    let mean = times.iter().sum::<f64>() / f64::from(POINTS);
    report.row(&format!("table of {label} {particle}, mean from {from} to {to} GeV"), mean);
    report.row("    the slowest point", times.into_iter().fold(0.0, f64::max));
}

fn all_tables(model: &Model) -> usize {
    let params = model.params();
    let particles = model.particles(&params).expect("they are its own").into_iter();
    let massive: Vec<String> = particles.filter(|own| own.mass > 0.0).map(|own| own.name).collect();
    let tables = model.tables(&massive, &params, &TableOptions::default()).expect("the point is regular");
    tables.iter().map(|table| table.as_ref().expect("all is supported").channels.len()).sum()
}

/// Each family has a scalar with an open pair, and a fermion that decays to three through it.
fn families(count: usize) -> String {
    let family = |n| {
        format!(
            "param m{n} = {n} + 200; scalar S{n} {{ mass: m{n} }} fermion F{n} F{n}~ {{ mass: 100 }} fermion f{n} f{n}~ {{ }}
            vertex f{n}~ f{n} S{n} = 0.1 * i; vertex f{n}~ F{n} S{n} = 0.1 * i + h.c.;\n"
        )
    };
    (0..count).map(family).collect()
}

fn growth(report: &Report) {
    let time = |count| {
        let text = families(count);
        best_of(3, || all_tables(&Model::parse(&text).expect("the text is right")))
    };
    let small = time(200);
    let large = time(1600);
    report.row(&format!("all tables of a model 8 times the size: {:.1} times", large / small), large);
}

fn refusal(report: &Report) {
    let line = |n| format!("scalar X{n} {{ mass: 200 + {n} }} vertex P a X{n} = i; vertex X{n} b c = i;\n");
    let lines: String = (0..2000).map(line).collect();
    let text = format!("scalar P {{ mass: 100 }} scalar a {{ }} scalar b {{ }} scalar c {{ }} {lines}");
    let refuse = || {
        let model = Model::parse(&text).expect("the text is right");
        let table = model.table("P", &model.params(), &TableOptions::default());
        assert!(matches!(table, Err(Error::TooManyDiagrams { .. })));
    };
    report.row("refusing a table of 2,000 diagrams", best_of(3, refuse));
}
