//! A pair below its threshold, as the decay products that an event generator can make.

use cascade_runtime::card::Mode;
use cascade_runtime::{Decay, Options};

use super::decays::Row;
use crate::error::Error;
use crate::model::Model;
use crate::params::Params;
use crate::table::{DecayTable, TableChannel, TableOptions};

/// The relative error of a final state's share of its pair. Interference, which the shares lack, matters more.
const TOLERANCE: f64 = 1e-4;

/// The decay products of one daughter; none if it stays on shell.
type Fate<'a> = Option<&'a [String]>;

struct Pair<'a> {
    model: &'a Model,
    params: &'a Params,
    parent: &'a str,
    daughters: [&'a str; 2],
    options: Options,
}

/// The rows that share the ratio of `channel`; none if it is open. One daughter stays on shell, if any can.
pub fn open(
    model: &Model,
    params: &Params,
    table: &DecayTable,
    channel: &TableChannel,
) -> Result<Option<Vec<Row>>, String> {
    let [first, second] = &channel.daughters[..] else { return Ok(None) };
    let options = Options::default().tolerance(TOLERANCE).corrected(table.corrected);
    let pair = Pair { model, params, parent: &table.particle, daughters: [first, second], options };
    let text = |error: Error| error.to_string();
    if !channel.off_shell || pair.fits(&channel.daughters).map_err(text)? {
        return Ok(None);
    }
    let states = pair.final_states().map_err(text)?;
    if states.is_empty() {
        return Err("none of them is open".to_owned());
    }
    let total: f64 = states.iter().map(|(_, width)| width).sum();
    let row = |(names, width): (Vec<String>, f64)| {
        let code = |name: &String| {
            let code = model.particle(name, params).map_err(text)?.pdg;
            code.ok_or_else(|| format!("give `{name}` a `pdg` code"))
        };
        let daughters = names.iter().map(code).collect::<Result<_, _>>()?;
        let label = format!("{} (through {first} {second})", names.join(" "));
        Ok(Row { mode: Mode { ratio: channel.branching_ratio * width / total, daughters }, label })
    };
    states.into_iter().map(row).collect::<Result<_, _>>().map(Some)
}

impl Pair<'_> {
    /// Whether these particles are together lighter than the parent.
    fn fits(&self, names: &[String]) -> Result<bool, Error> {
        let mass = |name: &str| Ok(self.model.particle(name, self.params)?.mass);
        Ok(names.iter().map(|name| mass(name)).sum::<Result<f64, Error>>()? < mass(self.parent)?)
    }

    fn decays(&self, daughter: &str) -> Result<Vec<Vec<String>>, Error> {
        let table = self.model.table(daughter, self.params, &TableOptions::default().two_body(true))?;
        Ok(table.channels.into_iter().map(|channel| channel.daughters).collect())
    }

    /// Each open state of three bodies, or else of four, with its width.
    fn final_states(&self) -> Result<Vec<(Vec<String>, f64)>, Error> {
        let firsts = self.decays(self.daughters[0])?;
        let seconds = self.decays(self.daughters[1])?;
        let are_identical = self.daughters[0] == self.daughters[1];
        let mut singly: Vec<[Fate<'_>; 2]> = seconds.iter().map(|second| [None, Some(&second[..])]).collect();
        if !are_identical {
            singly.extend(firsts.iter().map(|first| [Some(&first[..]), None]));
        }
        let states = self.widths(singly)?;
        if !states.is_empty() {
            return Ok(states);
        }
        let doubly = firsts.iter().enumerate().flat_map(|(place, first)| {
            let partners = &seconds[if are_identical { place } else { 0 }..];
            partners.iter().map(|second| [Some(&first[..]), Some(&second[..])])
        });
        self.widths(doubly.collect())
    }

    fn widths(&self, chains: Vec<[Fate<'_>; 2]>) -> Result<Vec<(Vec<String>, f64)>, Error> {
        let mut states = Vec::new();
        for fates in chains {
            let ends = |side: usize| fates[side].map_or_else(|| vec![self.daughters[side].to_owned()], <[_]>::to_vec);
            let names = [ends(0), ends(1)].concat();
            if self.fits(&names)? {
                let process = self.model.process(&self.text(fates))?;
                states.push((names, process.width_with(self.params, &self.options)?.value));
            }
        }
        states.retain(|(_, width)| *width > 0.0);
        Ok(states)
    }

    /// The chain as process text.
    fn text(&self, fates: [Fate<'_>; 2]) -> String {
        let source = self.model.source();
        let spelled = |name: &str| source.particle(name).map_or_else(|| name.to_owned(), |id| source.spelling(id));
        let line = |side: usize| spelled(self.daughters[side]) + if fates[side].is_some() { "*" } else { "" };
        let step = |side: usize| {
            let products: Vec<String> = fates[side]?.iter().map(|name| spelled(name)).collect();
            Some(format!(", {} -> {}", line(side), products.join(" ")))
        };
        let mut steps: Vec<String> = (0..2).filter_map(step).collect();
        steps.dedup();
        format!("{} -> {} {}{}", spelled(self.parent), line(0), line(1), steps.concat())
    }
}
