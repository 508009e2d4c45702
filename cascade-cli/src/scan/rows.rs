//! The outcome at one point, as rows of CSV or as a line of JSON. No row has a line break in it.

use std::io::{Result, Write};

use cascade::engine::{TableChannel, decay_length, parse_number};
use serde_json::{Value, json};

use super::point::Point;
use super::subject::Outcome;
use crate::commands::table::to_json;
use crate::output::csv_text;

/// These go before the name of a parameter, or of a carried column, that another column has taken.
pub const PARAMETER_PREFIX: &str = "param_";
pub const CARRIED_PREFIX: &str = "input_";

const CHANNEL_COLUMNS: [&str; 3] = ["daughters", "partial_width", "branching_ratio"];

pub struct Rows<'a> {
    pub names: &'a [String],
    pub gradient: &'a [String],
    pub carried: &'a [String],
    /// Those that hold at every point. Only JSON repeats them.
    pub warnings: &'a [String],
    pub json: bool,
    /// A table has a row for each channel, because the channels change from point to point.
    pub table: bool,
}

impl Rows<'_> {
    /// The first line, which JSON does not have.
    pub fn header(&self) -> String {
        if self.json {
            return String::new();
        }
        let results = self.result_columns();
        let mut taken = [&["index".to_owned()], &results[..]].concat();
        let parameters = distinct(self.names, PARAMETER_PREFIX, &mut taken);
        let carried = distinct(self.carried, CARRIED_PREFIX, &mut taken);
        let cells: Vec<String> = [parameters, results, carried].concat().iter().map(|name| text(name)).collect();
        format!("index,{}\n", cells.join(","))
    }

    fn result_columns(&self) -> Vec<String> {
        let channel: &[&str] = if self.table { &CHANNEL_COLUMNS } else { &[] };
        let fixed = [&["width", "error"], channel, &["failure", "c_tau", "warnings"]].concat();
        let varying: &[&str] = if self.table { &["width", "partial_width", "branching_ratio"] } else { &["width"] };
        let derivatives = varying.iter().flat_map(|of| self.gradient.iter().map(move |by| format!("d_{of}_d_{by}")));
        fixed.into_iter().map(str::to_owned).chain(derivatives).collect()
    }

    pub fn write(&self, point: &Point, outcome: &Outcome, out: &mut dyn Write) -> Result<()> {
        match outcome {
            _ if self.json => writeln!(out, "{}", self.json_line(point, outcome)),
            Outcome::Table(table) if !table.channels.is_empty() => {
                table.channels.iter().try_for_each(|own| writeln!(out, "{}", self.csv_row(point, outcome, Some(own))))
            }
            _ => writeln!(out, "{}", self.csv_row(point, outcome, None)),
        }
    }

    fn json_line(&self, point: &Point, outcome: &Outcome) -> Value {
        let mut line = match outcome {
            Outcome::Width(computed) => computed.to_json(self.gradient),
            Outcome::Table(table) => to_json(table, &self.gradient.iter().map(String::as_str).collect::<Vec<_>>()),
            Outcome::Failed(reason) => json!({ "failure": reason }),
        };
        line["index"] = json!(point.index);
        line["parameters"] = self.names.iter().zip(point.values.iter().flatten().copied()).collect();
        let own = outcome.warnings().iter().filter(|warning| !self.warnings.contains(warning));
        line["warnings"] = self.warnings.iter().chain(own).cloned().collect();
        if !self.carried.is_empty() {
            let names = distinct(self.carried, CARRIED_PREFIX, &mut Vec::new());
            line["carried"] = names.into_iter().zip(point.carried.iter().cloned()).collect();
        }
        line
    }

    fn csv_row(&self, point: &Point, outcome: &Outcome, channel: Option<&TableChannel>) -> String {
        let values = point.values.as_deref().unwrap_or_default();
        let width = outcome.width();
        let mut cells = vec![point.index.to_string()];
        cells.extend(
            (0..self.names.len()).map(|place| values.get(place).map_or(String::new(), |own| format!("{own:?}"))),
        );
        cells.extend([number(width.map(|width| width.value)), number(width.map(|width| width.error))]);
        if self.table {
            cells.push(channel.map_or(String::new(), |own| text(&own.to_string())));
            cells.extend([number(channel.map(|own| own.width.value)), number(channel.map(|own| own.branching_ratio))]);
        }
        cells.push(text(outcome.failure().unwrap_or_default()));
        cells.push(number(width.map(|width| decay_length(width.value))));
        cells.push(text(&outcome.warnings().join(" | ")));
        cells.extend(self.derivatives(outcome.gradient()));
        if self.table {
            cells.extend(self.derivatives(channel.map_or(&[], |own| &own.gradient)));
            cells.extend(self.derivatives(channel.map_or(&[], |own| &own.ratio_gradient)));
        }
        // A negative number is no formula, and stays a number.
        cells.extend(
            point.carried.iter().map(|cell| if parse_number(cell).is_some() { cell.clone() } else { text(cell) }),
        );
        cells.join(",")
    }

    fn derivatives(&self, values: &[f64]) -> Vec<String> {
        (0..self.gradient.len()).map(|place| number(values.get(place).copied())).collect()
    }
}

fn number(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{value:e}"))
}

fn text(text: &str) -> String {
    csv_text(&text.replace(['\n', '\r'], " "))
}

/// The names, with `prefix` before those that are taken. They then are.
fn distinct(names: &[String], prefix: &str, taken: &mut Vec<String>) -> Vec<String> {
    let free = |name: &String| {
        let mut column = name.clone();
        while taken.contains(&column) || column != *name && names.contains(&column) {
            column.insert_str(0, prefix);
        }
        taken.push(column.clone());
        column
    };
    names.iter().map(free).collect()
}
