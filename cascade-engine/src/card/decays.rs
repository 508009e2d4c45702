//! Decay tables as `DECAY` blocks.

use std::collections::BTreeSet;

use cascade_runtime::card::{Editor, Mode, portable};

use super::closed_pairs;
use super::particles::is_standard;
use crate::contents::Particle;
use crate::error::Error;
use crate::model::Model;
use crate::params::Params;
use crate::table::DecayTable;

/// A channel, with its comment.
pub struct Row {
    pub mode: Mode,
    pub label: String,
}

/// The decays of one particle, in codes.
pub struct Block {
    code: i64,
    width: f64,
    comment: String,
    rows: Vec<Row>,
}

fn sorted(codes: &[i64]) -> Vec<i64> {
    let mut codes = codes.to_vec();
    codes.sort_unstable();
    codes
}

impl Block {
    /// None if the table does not know its total.
    pub fn of(table: &DecayTable) -> Result<Option<Block>, Error> {
        let Some(width) = table.known_width() else { return Ok(None) };
        let missing = || Error::MissingCode { particle: table.particle.clone() };
        let mut rows = Vec::new();
        for channel in &table.channels {
            let daughters = channel.codes.iter().copied().collect::<Option<_>>().ok_or_else(missing)?;
            rows.push(Row { mode: Mode { ratio: channel.branching_ratio, daughters }, label: channel.to_string() });
        }
        let caveat = if table.complete { "" } else { ", incomplete" };
        let order = if table.corrected { "corrected" } else { "at tree level" };
        let comment = format!("{}, {order}{caveat}, by cascade", table.particle);
        Ok(Some(Block { code: table.code.ok_or_else(missing)?, width, comment, rows }))
    }

    /// Adds a channel. MadGraph keeps only one of two lines with the same daughters.
    fn add(&mut self, row: Row) {
        match self.rows.iter_mut().find(|own| sorted(&own.mode.daughters) == sorted(&row.mode.daughters)) {
            Some(same) => same.mode.ratio += row.mode.ratio,
            None => self.rows.push(row),
        }
    }

    fn has(&self, mode: &Mode) -> bool {
        self.rows.iter().any(|row| sorted(&row.mode.daughters) == sorted(&mode.daughters))
    }

    /// Replaces the card's block. `remarks` are lines to go below the channels.
    pub fn write(&self, editor: &mut Editor, remarks: Vec<String>) {
        let head = format!("DECAY {:>9} {:>24}   # {}", self.code, portable(self.width), self.comment.escape_debug());
        let rows = self.rows.iter().map(|row| format!("{}   # {}", row.mode, row.label.escape_debug()));
        editor.replace_decays(self.code, head, rows.chain(remarks).collect());
    }
}

/// Writes the tables of one parameter point.
pub struct Tables<'a> {
    pub model: &'a Model,
    pub params: &'a Params,
}

impl Tables<'_> {
    /// Returns warnings.
    pub fn write(&self, editor: &mut Editor, tables: &[DecayTable]) -> Result<Vec<String>, Error> {
        let mut warnings = Vec::new();
        let mut written = BTreeSet::new();
        let mut daughters = BTreeSet::new();
        // The last table of a particle wins, and is compared with the user's block.
        for table in tables.iter().rev() {
            let Some(mut block) = Block::of(table)? else { continue };
            if !written.insert(block.code.unsigned_abs()) {
                continue;
            }
            warnings.extend(self.open_closed_pairs(&mut block, table));
            if block.code < 0 {
                block = self.conjugate_block(block);
            }
            let lost = self.lost(editor, &block);
            warnings.extend((!lost.is_empty()).then(|| self.loss_warning(editor, block.code, &lost)));
            block.write(editor, lost.iter().map(|mode| format!("# {mode}   # no longer in this table")).collect());
            daughters.extend(block.rows.iter().flat_map(|row| &row.mode.daughters).map(|code| code.abs()));
        }
        warnings.reverse();
        warnings.extend(self.undecayed(editor, daughters));
        Ok(warnings)
    }

    /// Turns each block that the card has only for a negative code into that of the positive one, which readers look for.
    pub fn turn_to_particles(&self, editor: &mut Editor, particles: &[Particle]) {
        for code in particles.iter().filter_map(|particle| particle.pdg).map(i64::abs) {
            let Some(modes) = editor.modes(-code).filter(|_| editor.modes(code).is_none()) else { continue };
            let is_known = modes.iter().flat_map(|mode| &mode.daughters).all(|code| self.find(*code).is_some());
            if let Some(width) = editor.get(&format!("DECAY {code}")).filter(|_| is_known) {
                let rows = modes.iter().map(|mode| self.row(self.conjugate(mode))).collect();
                Block { code, width, comment: self.names(&[code]), rows }.write(editor, Vec::new());
            }
        }
    }

    /// Pythia switches off a channel whose daughters are heavier than their parent, so such a pair gives way to what it
    /// decays to. Returns a warning for each that cannot.
    fn open_closed_pairs(&self, block: &mut Block, table: &DecayTable) -> Vec<String> {
        let mut warnings = Vec::new();
        for (row, channel) in std::mem::take(&mut block.rows).into_iter().zip(&table.channels) {
            match closed_pairs::open(self.model, self.params, table, channel) {
                Ok(Some(rows)) => rows.into_iter().for_each(|row| block.add(row)),
                Ok(None) => block.add(row),
                Err(why) => {
                    warnings.push(format!(
                        "{} -> {channel} is below its threshold, so Pythia will switch it off; it cannot be written as \
                         its decay products: {why}",
                        table.particle
                    ));
                    block.add(row);
                }
            }
        }
        block.rows.sort_by(|a, b| b.mode.ratio.total_cmp(&a.mode.ratio));
        warnings
    }

    fn find(&self, code: i64) -> Option<usize> {
        self.model.source().with_pdg(code)
    }

    /// The model's names, or else the codes.
    fn names(&self, codes: &[i64]) -> String {
        let particles = &self.model.source().particles;
        let name = |code: &i64| self.find(*code).map_or_else(|| code.to_string(), |id| particles[id].name.clone());
        codes.iter().map(name).collect::<Vec<_>>().join(" ")
    }

    fn row(&self, mode: Mode) -> Row {
        Row { label: self.names(&mode.daughters), mode }
    }

    fn conjugate(&self, mode: &Mode) -> Mode {
        // Of a particle that the model lacks, only a negative code shows that it has an antiparticle.
        let anti = |code: &i64| if *code < 0 || self.find(-code).is_some() { code.saturating_neg() } else { *code };
        Mode { ratio: mode.ratio, daughters: mode.daughters.iter().map(anti).collect() }
    }

    fn conjugate_block(&self, block: Block) -> Block {
        let rows = block.rows.iter().map(|row| self.row(self.conjugate(&row.mode))).collect();
        let comment = block.comment.replacen(&self.names(&[block.code]), &self.names(&[-block.code]), 1);
        Block { code: -block.code, width: block.width, comment, rows }
    }

    /// The card's channels that `block` lacks.
    fn lost(&self, editor: &Editor, block: &Block) -> Vec<Mode> {
        let mut old = editor.modes(block.code).unwrap_or_default();
        for mode in editor.modes(-block.code).iter().flatten().map(|mode| self.conjugate(mode)) {
            if !old.iter().any(|own| sorted(&own.daughters) == sorted(&mode.daughters)) {
                old.push(mode);
            }
        }
        old.retain(|mode| mode.ratio != 0.0 && !block.has(mode));
        old
    }

    fn loss_warning(&self, editor: &Editor, code: i64, lost: &[Mode]) -> String {
        let describe = |mode: &Mode| {
            let codes: Vec<String> = mode.daughters.iter().map(i64::to_string).collect();
            format!("{} ({}; ratio {:.3e})", self.names(&mode.daughters), codes.join(" "), mode.ratio)
        };
        let channels: Vec<String> = lost.iter().map(describe).collect();
        let width = editor.get(&format!("DECAY {code}")).map(|width| format!(" of {width:e} GeV")).unwrap_or_default();
        let name = self.names(&[code]);
        format!(
            "the card's DECAY {code}{width} loses channels that the table of `{name}` lacks: {}; they stay as \
             comments. To keep the card's block, leave `{name}` out of the particles",
            channels.join(", ")
        )
    }

    /// A warning if new particles among `daughters` have a width but no channels.
    fn undecayed(&self, editor: &Editor, mut daughters: BTreeSet<i64>) -> Option<String> {
        daughters.retain(|code| {
            let is_unstable = editor.get(&format!("DECAY {code}")).is_some_and(|width| width != 0.0);
            !is_standard(*code) && is_unstable && editor.modes(*code).is_none_or(|modes| modes.is_empty())
        });
        let names = self.names(&Vec::from_iter(daughters));
        (!names.is_empty()).then(|| {
            format!(
                "the card has no channels for Pythia to decay these daughters: {names}; name them too, or use --all"
            )
        })
    }
}
