//! SLHA 2 numbers sfermions by mass. A model without mixing between generations numbers them by flavour, and holds only
//! those entries of their matrices.

use super::mixing::NOISE;
use super::reader::{Card, Place, is_by_particle, number};

/// Each mixing block, and the particle of each of its rows.
const SFERMIONS: [(&str, &[i64]); 4] = [
    ("USQMIX", &[1000002, 1000004, 1000006, 2000002, 2000004, 2000006]),
    ("DSQMIX", &[1000001, 1000003, 1000005, 2000001, 2000003, 2000005]),
    ("SELMIX", &[1000011, 1000013, 1000015, 2000011, 2000013, 2000015]),
    ("SNUMIX", &[1000012, 1000014, 1000016]),
];

/// How one kind of sfermion is renumbered.
pub(super) struct Relabelling {
    block: &'static str,
    codes: &'static [i64],
    /// The model's row for each of the card's, from zero.
    rows: Vec<usize>,
}

impl Relabelling {
    /// The model's code for one of the card's.
    pub fn code(&self, code: i64) -> i64 {
        let row = self.codes.iter().position(|own| *own == code.saturating_abs());
        row.map_or(code, |row| self.codes[self.rows[row]] * code.signum())
    }

    /// The model's first index for an entry of `block`.
    pub fn index(&self, block: &str, index: i64) -> i64 {
        if is_by_particle(block) {
            return self.code(index);
        }
        let is_row = block.trim_start_matches("IM") == self.block && (1..=self.rows.len() as i64).contains(&index);
        if is_row { self.rows[index as usize - 1] as i64 + 1 } else { index }
    }

    pub fn note(&self) -> String {
        let moved = self.codes.iter().filter(|code| self.code(**code) != **code);
        let moves: Vec<String> = moved.map(|code| format!("{code} as {}", self.code(*code))).collect();
        format!(
            "the model orders the sfermions of {} by flavour, so they are relabelled: {}",
            self.block,
            moves.join(", ")
        )
    }
}

/// The relabellings that bring the largest entry of each row to where the model can hold it.
pub(super) fn find(card: &Card<'_>, places: &[Place]) -> Vec<Relabelling> {
    let of_sector = |(block, codes): (&'static str, &'static [i64])| {
        let holds = |row: usize, column: i64| places.contains(&Place::new(block, &[row as i64 + 1, column]));
        let columns: Vec<i64> = (0..codes.len()).map(|row| main_column(card, block, row)).collect::<Option<_>>()?;
        if columns.iter().enumerate().all(|(row, column)| holds(row, *column)) {
            return None;
        }
        // In the card's order, so that the lighter of two mixed states stays the first.
        let mut rows = Vec::new();
        for column in columns {
            rows.push((0..codes.len()).find(|row| holds(*row, column) && !rows.contains(row))?);
        }
        Some(Relabelling { block, codes, rows })
    };
    SFERMIONS.into_iter().filter_map(of_sector).collect()
}

fn main_column(card: &Card<'_>, block: &str, row: usize) -> Option<i64> {
    let sizes = card.entries(block).iter().filter_map(|entry| match (entry.key(), entry.words.last()) {
        (&[own, column], Some(value)) if own == row as i64 + 1 => Some((column, number(value)?.abs())),
        _ => None,
    });
    sizes.filter(|(_, size)| *size > NOISE).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(column, _)| column)
}
