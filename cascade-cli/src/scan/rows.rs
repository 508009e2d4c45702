//! The outcome at one point, as rows of CSV or as a line of JSON.

use std::io::{Result, Write};

use cascade::Width;
use cascade::engine::DecayTable;
use serde_json::{Map, Value, json};

use crate::commands::table::to_json;
use crate::output::csv_text;

pub enum Outcome {
    Width(Width),
    Table(DecayTable),
    Failed(String),
}

pub struct Rows<'a> {
    pub names: &'a [String],
    pub json: bool,
    /// A table has a row for each channel, because the channels change from point to point.
    pub table: bool,
}

impl Rows<'_> {
    pub fn header(&self, out: &mut dyn Write) -> Result<()> {
        let names: String = self.names.iter().map(|name| csv_text(name) + ",").collect();
        let channel = if self.table { "daughters,partial_width,branching_ratio," } else { "" };
        if self.json { Ok(()) } else { writeln!(out, "index,{names}width,error,{channel}failure") }
    }

    /// `values` is empty if the point could not be read.
    pub fn write(&self, index: u64, values: &[f64], outcome: &Outcome, out: &mut dyn Write) -> Result<()> {
        if self.json {
            let mut line = match outcome {
                Outcome::Width(width) => json!({ "width": width.value, "error": width.error }),
                Outcome::Table(table) => to_json(table, &[]),
                Outcome::Failed(reason) => json!({ "failure": reason }),
            };
            line["index"] = json!(index);
            line["parameters"] = Value::Object(
                self.names.iter().cloned().zip(values.iter().map(|value| json!(value))).collect::<Map<_, _>>(),
            );
            return writeln!(out, "{line}");
        }
        let point: String = (0..self.names.len())
            .map(|place| values.get(place).map_or(",".to_owned(), |value| format!("{value:?},")))
            .collect();
        let mut row = |width: Option<Width>, rest: String| {
            let width = width.map_or(",".to_owned(), |width| format!("{:e},{:e}", width.value, width.error));
            writeln!(out, "{index},{point}{width},{rest}")
        };
        match outcome {
            Outcome::Width(width) => row(Some(*width), String::new()),
            Outcome::Failed(reason) => {
                row(None, format!("{}{}", if self.table { ",,," } else { "" }, csv_text(reason)))
            }
            Outcome::Table(table) if table.channels.is_empty() => row(Some(table.width), ",,,".to_owned()),
            Outcome::Table(table) => table.channels.iter().try_for_each(|channel| {
                row(
                    Some(table.width),
                    format!(
                        "{},{:e},{:e},",
                        csv_text(&channel.to_string()),
                        channel.width.value,
                        channel.branching_ratio
                    ),
                )
            }),
        }
    }
}
