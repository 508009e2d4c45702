//! What each column of a file of points is for.

use anyhow::{Result, bail};
use cascade::engine::Model;

use crate::scan::rows::{CARRIED_PREFIX, PARAMETER_PREFIX};

/// A name of up to this many letters is within one typo of too many others, unless they begin alike.
const SHORT: usize = 4;
/// A name of this many letters is still recognised with two typos.
const LONG: usize = 8;
/// The fewest letters that count as an abbreviation, as `mix` is of `mixing`.
const STEM: usize = 3;

pub enum Column {
    Parameter(String),
    /// It is copied to the results.
    Carried(String),
    /// It has no name, and must be empty.
    Blank,
}

pub struct Names<'a> {
    model: &'a Model,
    inputs: Vec<String>,
    /// The columns that the user says are no parameters.
    carry: &'a [String],
}

impl<'a> Names<'a> {
    pub fn new(model: &'a Model, carry: &'a [String]) -> Names<'a> {
        Names { model, inputs: model.inputs().into_iter().map(|input| input.name).collect(), carry }
    }

    /// The input that a heading names, in any case if that is unambiguous, and perhaps with the unit GeV.
    pub fn parameter(&self, heading: &str) -> Option<&String> {
        let (name, unit) = without_unit(heading);
        if !matches!(unit, "" | "GeV") || self.is_carried(heading) {
            return None;
        }
        let exact = self.inputs.iter().find(|input| *input == name);
        let mut alike = self.inputs.iter().filter(|input| input.eq_ignore_ascii_case(name));
        exact.or_else(|| alike.next().filter(|_| alike.next().is_none() && self.model.sources(name).is_none()))
    }

    fn is_carried(&self, heading: &str) -> bool {
        self.carry.iter().any(|name| name.trim() == heading)
    }

    pub fn columns(&self, headings: &[String]) -> Result<Vec<Column>> {
        if let Some(absent) = self.carry.iter().find(|name| !headings.iter().any(|heading| heading == name.trim())) {
            bail!("--carry names `{absent}`, but the columns are `{}`", headings.join("`, `"));
        }
        let results = results_of_a_scan(headings);
        let first_named = headings.iter().position(|heading| !heading.is_empty()).unwrap_or_default();
        let column = |(place, heading): (usize, &String)| match &results {
            // pandas and R give their row labels no name.
            _ if place < first_named => Ok(Column::Carried(format!("column_{}", place + 1))),
            _ if heading.is_empty() => Ok(Column::Blank),
            Some(results) if place == 0 || results.contains(&place) => Ok(Column::Carried(heading.clone())),
            _ => self.column(heading),
        };
        headings.iter().enumerate().map(column).collect()
    }

    /// As [`Self::parameter`], but also under the name that a scan's output gives it.
    pub fn scanned(&self, heading: &str) -> Option<&String> {
        self.parameter(heading).or_else(|| self.parameter(heading.strip_prefix(PARAMETER_PREFIX)?))
    }

    fn column(&self, heading: &str) -> Result<Column> {
        if self.is_carried(heading) {
            return Ok(Column::Carried(heading.to_owned()));
        }
        if let Some(name) = self.scanned(heading) {
            return Ok(Column::Parameter(name.clone()));
        }
        let otherwise = format!("If the column is no parameter, add --carry \"{heading}\"");
        if let (Some(_), Err(derived)) = (self.model.sources(heading), self.model.check_input(heading)) {
            bail!("{derived}. {otherwise}");
        }
        match self.near_miss(heading) {
            Some(name) => bail!(
                "the model has no input parameter `{heading}`; did you mean `{name}`? Masses and widths are in \
                 GeV. {otherwise}"
            ),
            None => Ok(Column::Carried(heading.to_owned())),
        }
    }

    fn near_miss(&self, heading: &str) -> Option<&String> {
        let typed = letters(without_unit(heading).0);
        let first_word = letters(heading.split_whitespace().next().unwrap_or_default());
        let distances = self.inputs.iter().filter_map(|input| {
            let own = letters(input);
            let distance = strsim::osa_distance(&typed, &own);
            let shorter = own.len().min(typed.len());
            let allowed = match shorter {
                0 | 1 => 0,
                ..=SHORT => usize::from(own.chars().next() == typed.chars().next()),
                LONG.. => 2,
                _ => 1,
            };
            let abbreviates = shorter >= STEM && (own.starts_with(&typed) || typed.starts_with(&own));
            let has_unit = first_word == own || typed.strip_prefix(&own).is_some_and(|unit| unit.ends_with("ev"));
            (distance <= allowed || abbreviates || has_unit).then_some((distance, input))
        });
        distances.min().map(|(_, input)| input)
    }
}

/// The places of the results, if these are the headings of a scan's output. Columns added to it come after them.
fn results_of_a_scan(headings: &[String]) -> Option<std::ops::Range<usize>> {
    let start = headings.windows(2).position(|pair| pair == ["width", "error"]).filter(|_| headings[0] == "index")?;
    let failure = start + headings[start..].iter().position(|heading| heading == "failure")?;
    let is_ours = |heading: &&String| {
        let is_derivative = heading.starts_with("d_") && heading.contains("_d_");
        matches!(heading.as_str(), "c_tau" | "warnings") || is_derivative || heading.starts_with(CARRIED_PREFIX)
    };
    Some(start..failure + 1 + headings[failure + 1..].iter().take_while(is_ours).count())
}

/// Splits `m (GeV)`, `m [GeV]` or `m / GeV`.
fn without_unit(heading: &str) -> (&str, &str) {
    let (name, unit) = heading.split_once(['(', '[', '/']).unwrap_or((heading, ""));
    (name.trim(), unit.trim_end_matches([')', ']']).trim())
}

fn letters(name: &str) -> String {
    name.to_lowercase().replace(|sign: char| !sign.is_alphanumeric(), "")
}
