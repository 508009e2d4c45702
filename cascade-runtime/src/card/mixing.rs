//! Masses and mixing matrices belong together: a card must not lose a part of either, or borrow it from the defaults.

use std::collections::BTreeSet;

use super::reader::{Card, Place, number};
use crate::Error;

/// Each mixing block, and the particles whose masses go with it.
const SECTORS: [(&str, &[i64]); 10] = [
    ("NMIX", &[1000022, 1000023, 1000025, 1000035]),
    ("NMNMIX", &[1000022, 1000023, 1000025, 1000035, 1000045]),
    ("UMIX", &[1000024, 1000037]),
    ("VMIX", &[1000024, 1000037]),
    ("USQMIX", &[1000006, 2000006]),
    ("DSQMIX", &[1000005, 2000005]),
    ("SELMIX", &[1000015, 2000015]),
    ("FRALPHA", &[25, 35]),
    ("NMHMIX", &[25, 35, 45]),
    ("NMAMIX", &[36, 46]),
];

/// Spectrum generators leave rounding noise below this where an entry is zero.
pub(super) const NOISE: f64 = 1e-10;

fn is_mixing(place: &Place) -> bool {
    place.key.len() == 2 && (place.block.ends_with("MIX") || ["VCKM", "UPMNS"].contains(&place.block.as_str()))
}

/// Fills in the zeros that a sparse matrix leaves out. Returns warnings.
pub(super) fn check(card: &Card<'_>, places: &[Place], values: &mut [Option<f64>]) -> Result<Vec<String>, Error> {
    let held: BTreeSet<&Place> = places.iter().collect();
    let blocks: BTreeSet<(&str, usize, bool)> =
        places.iter().map(|place| (place.block.as_str(), place.key.len(), is_mixing(place))).collect();
    for &(block, rank, mixing) in &blocks {
        for name in [format!("IM{block}")].into_iter().chain(mixing.then(|| block.to_owned())) {
            for entry in
                card.entries(&name).iter().filter(|entry| entry.indices.len() >= rank && entry.words.len() == rank + 1)
            {
                let (place, value) = (Place::new(&name, &entry.indices[..rank]), number(&entry.words[rank]));
                if !held.contains(&place) && value.is_none_or(|value| value.abs() > NOISE) {
                    let why = if name == block {
                        "has no such entry in this mixing matrix; use a model with general mixing"
                    } else {
                        "has no imaginary part here"
                    };
                    return Err(card.error(
                        Some(entry.line),
                        format!(
                            "the model cannot hold {name} {} = {}: it {why}",
                            entry.words[..rank].join(" "),
                            entry.words[rank]
                        ),
                    ));
                }
            }
        }
        if mixing && card.has(block) {
            complete_rows(card, block, places, values)?;
        }
    }

    let mut warnings = Vec::new();
    for (block, codes) in SECTORS {
        let given = |wanted: &dyn Fn(&Place) -> bool| {
            places
                .iter()
                .zip(&*values)
                .filter(|(place, _)| wanted(place))
                .map(|(_, value)| value.is_some())
                .collect::<Vec<_>>()
        };
        let masses =
            given(&|place| place.block == "MASS" && place.key.first().is_some_and(|code| codes.contains(code)));
        if given(&|place| place.block == block).contains(&false) && masses.contains(&true) {
            if masses.len() > 1 && !masses.contains(&false) {
                return Err(card.error(
                    None,
                    format!("it gives the masses of {codes:?} without all of their mixing; add the block {block}"),
                ));
            }
            warnings.push(format!("the card changes a mass among {codes:?}, but not their mixing {block}"));
        }
    }
    Ok(warnings)
}

/// An absent entry is zero, provided that the rest of its row has unit length.
fn complete_rows(card: &Card<'_>, block: &str, places: &[Place], values: &mut [Option<f64>]) -> Result<(), Error> {
    let in_row = |place: &Place, row: i64| {
        place.block.trim_start_matches("IM") == block.trim_start_matches("IM") && place.key.first() == Some(&row)
    };
    for index in (0..places.len()).filter(|index| places[*index].block == block && is_mixing(&places[*index])) {
        if values[index].is_none() {
            let row = places.iter().zip(&*values).filter(|(place, _)| in_row(place, places[index].key[0]));
            if (row.filter_map(|(_, value)| value.map(|value| value * value)).sum::<f64>() - 1.0).abs() > 1e-4 {
                return Err(card.error(
                    Some(card.entries(block)[0].line),
                    format!("{} is missing, and the rest of its row is not of unit length", places[index]),
                ));
            }
            values[index] = Some(0.0);
        }
    }
    Ok(())
}
