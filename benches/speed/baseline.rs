//! What people write today: the hand-derived integrand in nested adaptive Gauss-Kronrod quadrature.

use std::f64::consts::{PI, SQRT_2};

use cascade::sm;
use gkquad::Tolerance;
use gkquad::single::Integrator;
use gkquad::single::algorithm::QAGS;

fn integrate(integrand: impl FnMut(f64) -> f64, limit: f64, tolerance: f64) -> f64 {
    let mut integrator =
        Integrator::with_algorithm(integrand, QAGS::new()).tolerance(Tolerance::Relative(tolerance)).max_iters(200);
    integrator.run(0.0..limit).estimate().unwrap_or(f64::NAN)
}

/// Γ(H → Z* Z* → e e μ μ) for massless leptons.
pub fn four_leptons(p: &sm::Params, tolerance: f64) -> f64 {
    let (higgs, pole, sin2) = (p.m_h * p.m_h, p.m_z * p.m_z, 1.0 - (p.m_w / p.m_z).powi(2));
    let leptonic = p.g_f * p.m_z.powi(3) / (24.0 * SQRT_2 * PI) * (1.0 + (1.0 - 4.0 * sin2).powi(2));
    let line = |s: f64| p.m_z * leptonic / (PI * ((s - pole).powi(2) + pole * p.width_z * p.width_z));
    let inner = |s1: f64| {
        let integrand = |s2: f64| {
            let kallen = ((higgs - s1 - s2).powi(2) - 4.0 * s1 * s2).max(0.0);
            line(s2) * kallen.sqrt() * (kallen + 12.0 * s1 * s2)
        };
        line(s1) * integrate(integrand, (p.m_h - s1.sqrt()).powi(2), tolerance)
    };
    p.g_f / (8.0 * SQRT_2 * PI * p.m_h.powi(3)) * integrate(inner, higgs, tolerance)
}
