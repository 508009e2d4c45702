//! High spins, form factors, and steps with off-shell legs.

use cascade::prelude::*;

use crate::{Report, at, time, time_width};

model! { mod high_spin = "tests/models/high_spin.cascade" }
model! { mod rho = "docs/example/rho.cascade" }

/// The time of a width while one input moves.
fn time_moving<D: Decay<Params: Default>>(decay: D, input: fn(&mut D::Params) -> &mut f64, start: f64) -> f64 {
    let options = Options::default().tolerance(1e-6);
    let mut p = D::Params::default();
    time(|factor| {
        *input(&mut p) = start * factor;
        decay.width_with(&p, &options).expect("the point is regular").value
    })
}

pub fn all(report: &Report, p: sm::Params) {
    let tensor = cascade! { in high_spin: S -> U T*, T* -> f f~ };
    report.row("a spin-2 line, off its pole", time_moving(tensor, |p| &mut p.MS, 240.0));
    report.row("    through its pole", time_moving(tensor, |p| &mut p.MS, 300.0));
    let rarita = cascade! { in high_spin: S -> f~ R*, R* -> l a };
    report.row("a spin-3/2 line, through its pole", time_moving(rarita, |p| &mut p.MS, 300.0));

    let line = cascade! { in rho: tau- -> vt rho-*, rho-* -> pi- pi0 };
    report.row("tau -> nu pi pi, with a custom propagator", time_moving(line, |p| &mut p.m_tau, 1.777));
    let contact = cascade! { in rho: L- -> vt pi- pi0 };
    report.row("    with a form factor", time_moving(contact, |p| &mut p.m_tau, 1.777));

    let options = Options::default().tolerance(1e-6);
    let daughter = cascade! { H -> b~ W- t*, t* -> b W+ };
    report.row("H -> b~ W- t*, t* -> b W+ at 300", time_width(daughter, at(p, 300.0), &options));
    let parent = cascade! { H -> t~ t*, t* -> b W+ Z };
    report.row("H -> t~ t*, t* -> b W+ Z at 450", time_width(parent, at(p, 450.0), &options));
}
