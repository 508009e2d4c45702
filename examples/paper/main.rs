//! The five examples of Chakrabortty, Kundu and Srivastava, "A novel method to deal with off-shell particles in cascade
//! decays", beside the paper's values. `docs/paper.md` explains the differences.

mod formulas;

use cascade::Error;
use cascade::prelude::*;

model! {
    mod toy {
        param m_0 = 100; param m_1 = 10; param m_2 = 5; param m_3 = 1;
        param m_delta = 300; param width_delta = 0;
        param y_01 = 0.3; param y_23 = 0.2;

        fermion l0 l0~ { mass: m_0 }
        fermion l1 l1~ { mass: m_1 }
        fermion l2 l2~ { mass: m_2 }
        fermion l3 l3~ { mass: m_3 }
        scalar Delta { mass: m_delta, width: width_delta }

        vertex l1~ l0 Delta = i * y_01 * PL + h.c.;
        vertex l2~ l3 Delta = i * y_23 * PL + h.c.;
    }
}

fn heading(title: &str) {
    println!("\n{title}\n  {:<34}{:>14}{:>14}", "", "paper", "cascade");
}

fn row(label: &str, paper: f64, ours: f64) {
    println!("  {label:<34}{paper:>14.5e}{ours:>14.5e}");
}

/// The inputs that reproduce the paper's tables. It does not state them.
fn paper_point(m_t: f64, m_h: f64) -> sm::Params {
    let mut p = sm::Params::default();
    (p.m_w, p.g_f, p.m_b, p.m_t, p.m_h) = (80.385, 1.20568e-5, 0.0, m_t, m_h);
    (p.width_w, p.width_t, p.ckm_s13, p.ckm_s23) = (0.0, 0.0, 0.0, 0.0);
    p
}

fn toy_scalar() -> Result<(), Error> {
    heading("1. Toy scalar: l0 -> l1 Delta*, Delta* -> l2 l3~");
    let p = toy::Params::default();
    let ours = cascade! { in toy: l0 -> l1 Delta*, Delta* -> l2 l3~ }.width(&p)?;
    row("width / GeV", formulas::toy_scalar(&p)?, ours.value);
    println!("  The paper's formula sums over the parent's spin; a width is the average, half of that.");
    Ok(())
}

fn muon() -> Result<(), Error> {
    heading("2. Muon decay: mu- -> vm W-*, W-* -> e- ve~");
    let p = sm::Params::default();
    let ours = cascade! { mu- -> vm W-*, W-* -> e- ve~ }.width(&p)?.value;
    // g⁴ / m_W⁴ = 32 G_F². The paper's contact limit has no W width.
    let mut contact = p;
    contact.width_w = 0.0;
    let undamped = cascade! { mu- -> vm W-*, W-* -> e- ve~ }.width(&contact)?.value;
    row("width / (g^4 / m_W^4)", 6.91095e-11, undamped / (32.0 * p.g_f * p.g_f));
    row("width / GeV", 6.91095e-11 * 32.0 * p.g_f * p.g_f, undamped);
    println!("  The paper sets the W width to zero. With it in the propagator the width is {ours:.5e} GeV.");
    Ok(())
}

fn table_one() -> Result<(), Error> {
    heading("3. Table 1: H -> W- W+*, W+* -> t b~, and its charge conjugate");
    let decay = cascade! { H -> W- W+*, W+* -> t b~ };
    for (m_t, m_h, paper) in [
        (0.0, 82.0, 2.962e-11),
        (0.0, 125.0, 2.771e-4),
        (0.0, 150.0, 4.007e-3),
        (25.0, 106.0, 2.595e-10),
        (25.0, 120.0, 1.989e-5),
        (25.0, 130.0, 1.478e-4),
        (50.0, 132.0, 2.846e-8),
        (50.0, 140.0, 1.901e-5),
        (50.0, 150.0, 4.040e-4),
    ] {
        row(&format!("m_t = {m_t}, m_h = {m_h}"), paper, 2.0 * decay.width(&paper_point(m_t, m_h))?.value);
    }
    println!("  The table is the sum of both charge states, so these are twice the width of one.");
    Ok(())
}

fn off_shell_top() -> Result<(), Error> {
    println!("\n4. H -> t t~*, t~* -> b~ W-");
    println!("  {:<12}{:>14}{:>18}{:>20}{:>18}", "", "paper", "its integrand", "cascade, 172.5", "cascade, 174");
    let decay = cascade! { H -> t t~*, t~* -> b~ W- };
    for (m_h, paper) in [(260.0, 9.327e-9), (280.0, 4.979e-6), (300.0, 8.484e-5), (320.0, 6.924e-4)] {
        let (used, stated) = (paper_point(172.5, m_h), paper_point(174.0, m_h));
        let (recovered, ours, as_stated) =
            (formulas::off_shell_top(&used)?, decay.width(&used)?, decay.width(&stated)?);
        println!("  m_h = {m_h:<6}{paper:>14.3e}{recovered:>18.3e}{:>20.4e}{:>18.4e}", ours.value, as_stated.value);
    }
    println!(
        "  The paper's numerator has the invariant mass in place of m_t, and its numbers need m_t = 172.5, not 174."
    );
    Ok(())
}

fn four_leptons() -> Result<(), Error> {
    println!("\n5. H -> Z* Z* at m_h = 125.2, massless leptons. The paper gives a formula, but no number.");
    let mut p = sm::Params::default();
    (p.m_e, p.m_mu) = (0.0, 0.0);
    println!("  e e mu mu                     {:.7}", cascade! { H -> Z* Z*, Z* -> e+ e-, Z* -> mu+ mu- }.width(&p)?);
    println!("  l l l l                       {:.7}", cascade! { H -> Z* Z*, Z* -> l l }.width(&p)?);
    println!("  4 e without the exchange term {:.7}", cascade! { H -> Z* Z*, Z* -> e+ e- }.width(&p)?);
    println!("  4 e with the exchange term    {}", cascade! { H -> e+ e- e+ e- where m_e = 0 }.width(&p)?);
    Ok(())
}

fn main() -> Result<(), Error> {
    toy_scalar()?;
    muon()?;
    table_one()?;
    off_shell_top()?;
    four_leptons()
}
