//! The paper's own integrands, given to the runtime's quadrature.

use std::f64::consts::{PI, SQRT_2};

use cascade::prelude::*;
use cascade::{Error, Resonance, integrate_over_mass};

use crate::toy;

/// Two-body phase space, λ^½ / (8π m²).
fn phase_space(m: f64, a: f64, b: f64) -> f64 {
    ((m * m - (a + b).powi(2)) * (m * m - (a - b).powi(2))).max(0.0).sqrt() / (8.0 * PI * m * m)
}

/// ∫ dm² / (π (m² − pole²)²) of `rest`.
fn across_line(pole: f64, masses: std::ops::Range<f64>, rest: impl Fn(f64) -> f64) -> Result<f64, Error> {
    let integrand = |m: f64| 2.0 * m / (PI * (m * m - pole * pole).powi(2)) * rest(m);
    Ok(integrate_over_mass(integrand, masses, &[Resonance::new(pole, 0.0)], &Options::default())?.value)
}

/// Γ₁₂₃ of the paper's section 2.
pub fn toy_scalar(p: &toy::Params) -> Result<f64, Error> {
    across_line(p.m_delta, p.m_2 + p.m_3..p.m_0 - p.m_1, |m| {
        let production =
            phase_space(p.m_0, m, p.m_1) / (2.0 * p.m_0) * p.y_01.powi(2) * (p.m_0.powi(2) + p.m_1.powi(2) - m * m);
        production * phase_space(m, p.m_2, p.m_3) / 2.0 * p.y_23.powi(2) * (m * m - p.m_2.powi(2) - p.m_3.powi(2))
    })
}

/// Γ(H → t b̄ W) of its section 3.3, with k·p₄ in the last term of F, where k·p₃ is a misprint.
pub fn off_shell_top(p: &sm::Params) -> Result<f64, Error> {
    let (m_h, m_t, m_w) = (p.m_h, p.m_t, p.m_w);
    let g_squared = 4.0 * SQRT_2 * p.g_f * m_w * m_w;
    let prefactor = g_squared.powi(2) * m_t * m_t * 3.0 / (4.0 * m_h * 32.0 * m_w * m_w);
    across_line(m_t, m_w..m_h - m_t, |m| {
        let (top_k, b_k, w_k) =
            ((m_h * m_h - m_t * m_t - m * m) / 2.0, (m * m - m_w * m_w) / 2.0, (m * m + m_w * m_w) / 2.0);
        let f = 16.0 * (top_k - m_t * m) * (b_k + 2.0 * w_k * b_k / (m_w * m_w));
        prefactor * phase_space(m_h, m_t, m) * phase_space(m, 0.0, m_w) * f
    })
}
