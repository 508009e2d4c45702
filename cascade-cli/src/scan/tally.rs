//! What a scan remembers of its points, in bounded memory.

use std::collections::HashSet;

use anyhow::{Result, bail};
use cascade::engine::warning_kind;

use super::figure::Figure;
use super::sample::Sample;
use crate::output::warn;

/// The different warnings that a scan prints. More would scroll the first away, and the rows have all.
const MAX_WARNINGS: usize = 10;

pub struct Tally {
    pub done: u64,
    failed: u64,
    told: HashSet<String>,
    pub figure: Option<Figure>,
}

impl Tally {
    pub fn new(figure: Option<Figure>) -> Tally {
        Tally { done: 0, failed: 0, told: HashSet::new(), figure }
    }

    pub fn add(&mut self, sample: Sample) {
        self.done += 1;
        self.failed += u64::from(sample.width.is_none());
        if let Some(figure) = &mut self.figure {
            figure.add(sample);
        }
    }

    /// Whether a warning is worth printing. Those that differ only in their numbers are one.
    pub fn is_new(&mut self, warning: &str) -> bool {
        self.told.len() < MAX_WARNINGS && self.told.insert(warning_kind(warning))
    }

    pub fn conclude(&self) -> Result<()> {
        let Tally { done, failed, .. } = *self;
        if done == 0 {
            warn("there was no point to scan");
        } else if failed == done {
            bail!("all {done} points failed; their rows say why");
        } else if failed > 0 {
            warn(format!("{failed} of {done} points failed; their rows say why"));
        }
        Ok(())
    }
}
