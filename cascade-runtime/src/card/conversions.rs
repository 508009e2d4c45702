//! Entries that a card gives in another convention than the model's.

use super::reader::{Card, Place};
use crate::Error;

/// The block of the quark mixing matrix's sin θ₁₂, sin θ₁₃, sin θ₂₃ and δ.
pub(super) const ANGLES: &str = "CKMANGLES";

/// The value for `place`, from that entry or else from equivalent ones.
pub(super) fn value(card: &Card<'_>, place: &Place) -> Result<Option<f64>, Error> {
    if let (ANGLES, &[index @ 1..=4]) = (place.block.as_str(), &place.key[..]) {
        return angle(card, index);
    }
    if let Some(value) = card.value(&place.block, &place.key)? {
        return Ok(Some(value));
    }
    // SLHA 1 has no mixing between generations.
    let first_accord = card.has("STOPMIX") || card.has("SBOTMIX") || card.has("STAUMIX");
    let delta = |i: i64, j: i64| Some(f64::from(i == j));
    let lookup =
        |names: &[&str], values: &[i64]| names.iter().position(|name| *name == place.block).map(|index| values[index]);
    Ok(match (place.block.as_str(), &place.key[..]) {
        ("MASS", &[code]) => {
            let inputs = [(23, 4), (5, 5), (6, 6), (15, 7), (11, 11), (13, 13), (1, 21), (2, 22), (3, 23), (4, 24)];
            inputs
                .iter()
                .find(|(own, _)| *own == code)
                .map_or(Ok(None), |(_, index)| card.value("SMINPUTS", &[*index]))?
        }
        ("FRALPHA", [1]) => card.value("ALPHA", &[])?,
        (block, _) if card.has(block) => None,
        (block @ ("USQMIX" | "DSQMIX" | "SELMIX"), &[i, j]) => {
            let third = match block {
                "USQMIX" => "STOPMIX",
                "DSQMIX" => "SBOTMIX",
                _ => "STAUMIX",
            };
            match (i % 3, j % 3) {
                (0, 0) => card.value(third, &[i / 3, j / 3])?,
                _ => delta(i, j).filter(|_| card.has(third)),
            }
        }
        ("SNUMIX", &[i, j]) if first_accord => delta(i, j),
        ("VCKM", &[i, j]) if first_accord && !card.has("VCKMIN") => delta(i, j),
        ("UPMNS", &[i, j]) if first_accord && !card.has("UPMNSIN") => delta(i, j),
        (block @ ("TU" | "TD" | "TE"), &[i, j]) => match card.value(&block.replace('T', "A"), &[i, j])? {
            Some(trilinear) => card.value(&block.replace('T', "Y"), &[i, j])?.map(|yukawa| trilinear * yukawa),
            None => None,
        },
        (_, &[i @ 1..=3, j]) => match lookup(&["MSL2", "MSE2", "MSQ2", "MSU2", "MSD2"], &[30, 33, 40, 43, 46]) {
            Some(offset) => {
                card.value("MSOFT", &[offset + i])?.map(|mass| if i == j { mass * mass.abs() } else { 0.0 })
            }
            None => None,
        },
        _ => None,
    })
}

/// The angles from λ, A, ρ̄ and η̄, or from λ, A, ρ and η: the Particle Data Group's relations, to all orders in λ.
fn from_wolfenstein([lambda, a, rho, eta]: [f64; 4], barred: bool) -> [f64; 4] {
    let (s23, mut size, mut phase) = (a * lambda * lambda, a * lambda.powi(3) * rho.hypot(eta), eta.atan2(rho));
    if barred {
        let (re, im) = (1.0 - s23 * s23 * rho, -s23 * s23 * eta);
        size *= ((1.0 - s23 * s23) / (1.0 - lambda * lambda)).sqrt() / re.hypot(im);
        phase -= im.atan2(re);
    }
    [lambda, size, s23, phase]
}

/// λ, A, ρ̄ and η̄, if they can express the angles.
pub(super) fn to_wolfenstein(angles @ [s12, s13, s23, delta]: [f64; 4]) -> Option<[f64; 4]> {
    let size = s13 / (s12 * s23) * ((1.0 - s12 * s12) / (1.0 - s23 * s23)).sqrt();
    let (x, y, k) = (size * delta.cos(), size * delta.sin(), s23 * s23);
    let norm = (1.0 + k * x).powi(2) + (k * y).powi(2);
    Some([s12, s23 / (s12 * s12), (x + k * size * size) / norm, y / norm])
        .filter(|own| agree(from_wolfenstein(*own, true), angles))
}

fn agree(a: [f64; 4], b: [f64; 4]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-13 * b.abs())
}

/// A written card has the angles beside `VCKMIN`, for their last digits. If the two differ, `VCKMIN` was edited, and wins.
fn angle(card: &Card<'_>, index: i64) -> Result<Option<f64>, Error> {
    let four = |block: &str| -> Result<Option<[f64; 4]>, Error> {
        let values = (1..=4).map(|index| card.value(block, &[index])).collect::<Result<Vec<_>, _>>()?;
        match values[..] {
            [Some(a), Some(b), Some(c), Some(d)] => Ok(Some([a, b, c, d])),
            _ if block == ANGLES || !card.has(block) => Ok(None),
            _ => Err(card.error(Some(card.entries(block)[0].line), format!("{block} needs all of its entries 1 to 4"))),
        }
    };
    let converted = match four("VCKMIN")? {
        Some(barred) => Some(from_wolfenstein(barred, true)),
        None => four("WOLFENSTEIN")?.map(|plain| from_wolfenstein(plain, false)),
    };
    match (converted, four(ANGLES)?) {
        (Some(converted), exact) if !exact.is_some_and(|exact| agree(converted, exact)) => {
            Ok(Some(converted[index as usize - 1]))
        }
        _ => card.value(ANGLES, &[index]),
    }
}
