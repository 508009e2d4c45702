//! The points of a scan, one at a time: a grid, or the rows of a CSV file.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, Result, bail};
use cascade::Parameters;
use cascade::engine::Params;

use crate::setup::number;

/// The values of one parameter.
#[derive(Clone)]
pub enum Grid {
    Even { from: f64, to: f64, count: u64, logarithmic: bool },
    Listed(Vec<f64>),
}

impl FromStr for Grid {
    type Err = String;

    fn from_str(text: &str) -> Result<Grid, String> {
        let (from, to, count, logarithmic) = match text.split(':').collect::<Vec<_>>()[..] {
            [list] => return list.split(',').map(number).collect::<Result<_, _>>().map(Grid::Listed),
            [from, to, count] => (number(from)?, number(to)?, count, false),
            [from, to, count, "log"] => (number(from)?, number(to)?, count, true),
            _ => return Err("expected FROM:TO:COUNT, FROM:TO:COUNT:log, or values with commas".to_owned()),
        };
        if logarithmic && from * to <= 0.0 {
            return Err("the ends of a logarithmic grid need the same sign".to_owned());
        }
        let count = count
            .trim()
            .parse()
            .ok()
            .filter(|count| *count > 0)
            .ok_or_else(|| format!("`{count}` is not a number of points"))?;
        Ok(Grid::Even { from, to, count, logarithmic })
    }
}

impl Grid {
    pub fn count(&self) -> u64 {
        match self {
            Grid::Even { count, .. } => *count,
            Grid::Listed(values) => values.len() as u64,
        }
    }

    pub fn value(&self, index: u64) -> f64 {
        match *self {
            Grid::Listed(ref values) => values[index as usize],
            Grid::Even { from, .. } if index == 0 => from,
            Grid::Even { to, count, .. } if index + 1 == count => to,
            Grid::Even { from, to, count, logarithmic: true } => {
                from * (to / from).powf(index as f64 / (count - 1) as f64)
            }
            Grid::Even { from, to, count, .. } => from + (to - from) * index as f64 / (count - 1) as f64,
        }
    }
}

/// A point's values, or why its row has none.
pub type Values = Result<Vec<f64>, String>;

pub struct Points {
    pub names: Vec<String>,
    /// Unknown for a file.
    pub count: Option<u64>,
    pub values: Box<dyn Iterator<Item = Result<Values>>>,
}

/// Every combination. The last parameter changes fastest.
pub fn grid(axes: &[(String, Grid)]) -> Result<Points> {
    let count = axes
        .iter()
        .try_fold(1u64, |count, (_, grid)| count.checked_mul(grid.count()))
        .context("the grid has more than 2⁶⁴ points")?;
    let (names, grids): (Vec<_>, Vec<_>) = axes.iter().cloned().unzip();
    let point = move |index: u64| {
        let strides = grids.iter().scan(count, |stride, grid| {
            *stride /= grid.count();
            Some(grid.value(index / *stride % grid.count()))
        });
        Ok(Ok(strides.collect()))
    };
    Ok(Points { names, count: Some(count), values: Box::new((0..count).map(point)) })
}

/// The header must be within this many bytes.
const HEAD: u64 = 1 << 16;

/// The rows of a file whose header names parameters of `point`. Titles, comments and blank rows are skipped.
pub fn file(path: &Path, point: &Params) -> Result<Points> {
    let shown = path.display().to_string();
    let file = std::fs::File::open(path).with_context(|| shown.clone())?;
    let mut text =
        BufReader::new(encoding_rs_io::DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(file));
    let mut head = Vec::new();
    text.by_ref().take(HEAD).read_to_end(&mut head).with_context(|| shown.clone())?;
    if head.contains(&0) {
        bail!("{shown} is not text, or is UTF-16 without a byte-order mark; save it as UTF-8");
    }
    let resolve = |cell: &str| {
        let cell = cell.trim().trim_matches('"').trim();
        let mut alike = point.names().filter(|name| name.eq_ignore_ascii_case(cell));
        point
            .names()
            .find(|name| *name == cell)
            .or_else(|| alike.next().filter(|_| alike.next().is_none()))
            .map(str::to_owned)
    };
    let mut start = 0;
    let header = head.split(|byte| matches!(byte, b'\n' | b'\r')).find(|line| {
        let found = !line.starts_with(b"#")
            && String::from_utf8_lossy(line).split([',', ';', '\t', '|']).any(|cell| resolve(cell).is_some());
        start += if found { 0 } else { line.len() + 1 };
        found
    });
    let header = header.with_context(|| {
        format!("{shown} needs a header row that names the model's parameters; `cascade particles` lists them")
    })?;
    let delimiter = [b'\t', b';', b'|'].into_iter().find(|delimiter| header.contains(delimiter)).unwrap_or(b',');
    let first_line = head[..start].lines().count() as u64;

    let rest = std::io::Cursor::new(head[start..].to_vec()).chain(text);
    let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(rest);
    let mut columns = Vec::new();
    for cell in reader.byte_headers()?.iter().map(String::from_utf8_lossy) {
        let name = resolve(&cell);
        if name.is_none() && !cell.trim().is_empty() {
            point.get(cell.trim()).with_context(|| format!("{shown}:{}", first_line + 1))?;
        }
        columns.push(name);
    }
    let names = columns.iter().flatten().cloned().collect();
    let row = move |record: csv::Result<csv::ByteRecord>| {
        let record = match record {
            Ok(record) => record,
            Err(error) => return Some(Err(error.into())),
        };
        let cell = |index: usize| {
            String::from_utf8_lossy(record.get(index).unwrap_or_default())
                .trim()
                .trim_matches(['"', '\u{1a}'])
                .to_owned()
        };
        // A spreadsheet's `#DIV/0!`, `#NAME?` or `#N/A` is a failed cell, not a comment.
        let failed_cell = !cell(0).contains(' ') && cell(0).ends_with(['!', '?']) || cell(0) == "#N/A";
        if cell(0).starts_with('#') && !failed_cell || (0..record.len()).all(|index| cell(index).is_empty()) {
            return None;
        }
        let place = format!("line {}", first_line + record.position().map_or(0, csv::Position::line));
        let value = |index: usize| match (columns.get(index).and_then(Option::as_ref), cell(index)) {
            (None, text) => (!text.is_empty())
                .then(|| Err(format!("{place}: `{text:.40}` has no column; is a comma a decimal mark here?"))),
            // Where commas do not separate cells they are decimal marks, unless they could group thousands.
            (Some(name), text) => {
                let grouped = text.split_once(',').is_some_and(|(whole, part)| {
                    part.len() == 3 && (1..=3).contains(&whole.trim_start_matches(['-', '0']).len())
                });
                let plain = if delimiter != b',' && !grouped { text.replacen(',', ".", 1) } else { text.clone() };
                Some(number(&plain).map_err(|_| {
                    format!("{place}: {name} is `{text:.40}`; write one finite number, with a decimal point")
                }))
            }
        };
        Some(Ok((0..record.len().max(columns.len())).filter_map(value).collect()))
    };
    Ok(Points { names, count: None, values: Box::new(reader.into_byte_records().filter_map(row)) })
}
