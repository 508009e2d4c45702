//! What the summary and the plot need of a point. A resumed scan reads that back from its rows.

use serde_json::Value;

use super::point::Point;
use super::rows::Rows;
use super::subject::Outcome;

pub struct Sample {
    pub index: u64,
    /// Empty if the point could not be read.
    pub values: Vec<f64>,
    /// None if the point failed.
    pub width: Option<f64>,
    /// Each channel's daughters and branching ratio.
    pub channels: Vec<(Vec<String>, f64)>,
}

impl Sample {
    pub fn new(point: &Point, outcome: &Outcome) -> Sample {
        let channels = if let Outcome::Table(table) = outcome { &table.channels[..] } else { &[] };
        Sample {
            index: point.index,
            values: point.values.clone().unwrap_or_default(),
            width: outcome.width().map(|width| width.value),
            channels: channels.iter().map(|channel| (channel.daughters.clone(), channel.branching_ratio)).collect(),
        }
    }

    pub fn from_json(line: &[u8], rows: &Rows<'_>) -> Option<Sample> {
        let line: Value = serde_json::from_slice(line).ok()?;
        let channel = |own: &Value| {
            Some((serde_json::from_value(own["daughters"].clone()).ok()?, own["branching_ratio"].as_f64()?))
        };
        Some(Sample {
            index: line["index"].as_u64()?,
            values: rows.names.iter().filter_map(|name| line["parameters"][name].as_f64()).collect(),
            width: line["width"].as_f64(),
            channels: line["channels"].as_array().into_iter().flatten().filter_map(channel).collect(),
        })
    }

    /// One row has at most one channel.
    pub fn from_csv(row: &csv::StringRecord, rows: &Rows<'_>) -> Option<Sample> {
        let cells: Vec<&str> = row.iter().collect();
        let (index, rest) = cells.split_first()?;
        let (values, results) = rest.split_at_checked(rows.names.len())?;
        let channel = match results {
            [_width, _error, daughters, _partial, ratio, ..] if rows.table => {
                // The apostrophe is the guard against spreadsheets.
                let names = daughters.trim_start_matches('\'').trim_end_matches(" (off shell)").split(' ');
                ratio.parse().ok().map(|ratio| (names.map(str::to_owned).collect(), ratio))
            }
            _ => None,
        };
        Some(Sample {
            index: index.parse().ok()?,
            values: values.iter().filter_map(|value| value.parse().ok()).collect(),
            width: results.first()?.parse().ok(),
            channels: channel.into_iter().collect(),
        })
    }
}
