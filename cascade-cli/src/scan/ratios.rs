//! The curves of branching ratios. A channel and its charge conjugate are one, and all curves add up to one.

use std::collections::{BTreeMap, BTreeSet};

use crate::plot::{Curve, MAX_CURVES, Notation, Text};

#[derive(Default)]
pub struct Ratios {
    /// The parameter at each point, and whether the point has a table.
    points: Vec<(f64, bool)>,
    /// By the sorted daughters, or those of the conjugate if they come first.
    channels: BTreeMap<Vec<String>, Merged>,
}

#[derive(Default)]
struct Merged {
    /// The channels in it, as tables list their daughters.
    spellings: BTreeSet<Vec<String>>,
    /// At the points where it is open.
    ratios: BTreeMap<usize, f64>,
}

impl Ratios {
    pub fn add(&mut self, parameter: f64, channels: Vec<(Vec<String>, f64)>, notation: &Notation) {
        let place = self.points.len();
        self.points.push((parameter, !channels.is_empty()));
        for (daughters, ratio) in channels {
            let conjugate = daughters.iter().map(|name| notation.antiparticle(name).to_owned()).collect();
            let merged = self.channels.entry(sorted(daughters.clone()).min(sorted(conjugate))).or_default();
            merged.spellings.insert(daughters);
            *merged.ratios.entry(place).or_default() += ratio;
        }
    }

    /// The channels that reach highest, and the sum of the others if there are any.
    pub fn curves(&self, notation: &Notation) -> (Vec<Curve>, Option<Curve>) {
        let mut channels: Vec<(f64, &Merged)> =
            self.channels.values().map(|own| (own.ratios.values().copied().fold(0.0, f64::max), own)).collect();
        channels.sort_by(|a, b| b.0.total_cmp(&a.0));
        let channels: Vec<&Merged> = channels.into_iter().map(|(_, own)| own).collect();
        let (shown, others) = channels.split_at(channels.len().min(MAX_CURVES));
        let curves = shown.iter().map(|own| Curve { name: own.name(notation), points: self.sum(&[own]) }).collect();
        (curves, (!others.is_empty()).then(|| Curve { name: Text::plain("other"), points: self.sum(others) }))
    }

    fn sum(&self, channels: &[&Merged]) -> Vec<(f64, f64)> {
        let at = |(place, &(parameter, has_table)): (usize, &(f64, bool))| {
            let ratios = channels.iter().filter_map(|own| own.ratios.get(&place));
            (parameter, if has_table { ratios.sum() } else { f64::NAN })
        };
        self.points.iter().enumerate().map(at).collect()
    }
}

impl Merged {
    fn name(&self, notation: &Notation) -> Text {
        let daughters = self.spellings.first().into_iter().flatten();
        let different: BTreeSet<Vec<String>> = self.spellings.iter().cloned().map(sorted).collect();
        Text::join(daughters.map(|name| notation.particle(name)), " ")
            + if different.len() > 1 { " + c.c." } else { "" }
    }
}

fn sorted(mut names: Vec<String>) -> Vec<String> {
    names.sort_unstable();
    names
}
