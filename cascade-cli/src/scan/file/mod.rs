//! A file of points. It is read twice, a row at a time: first to settle what holds for all of it, then for its values.

mod columns;
mod header;
mod lines;
mod numbers;

use std::fs::File;
use std::io::Seek;
use std::path::Path;

use anyhow::{Context, Result, bail};
use cascade::engine::Model;

use super::identity::digest;
use super::point::{Point, Points};
use columns::{Column, Names};
use header::Header;
use lines::{Lines, Separator, comment};
pub use numbers::Mark;
use numbers::{Convention, is_number};

/// A note in a spreadsheet's cell may have a few line breaks. More mean that a quote was never closed.
const MAX_CELL_LINES: u64 = 100;
/// What spreadsheets call a row that sums up the others.
const SUMMARIES: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "mean", "average"];

/// The rows of a file whose header names parameters of the model.
pub fn points(path: &Path, model: &Model, carry: &[String], mark: Option<Mark>) -> Result<Points> {
    read(path, &Names::new(model, carry), mark).with_context(|| path.display().to_string())
}

fn read(path: &Path, names: &Names<'_>, mark: Option<Mark>) -> Result<Points> {
    let mut file = rereadable(path)?;
    let contents = digest(&file)?;
    file.rewind()?;
    let header = Header::find(Lines::from_start(&file)?, names)?;
    let columns = names.columns(&header.headings).with_context(|| format!("line {}", header.line))?;
    // Semicolons are the custom where commas are decimal marks.
    let convention = Convention::new(mark, header.separator != Separator::Sign(';'));
    let mut layout = Layout { columns, separator: header.separator, convention };
    let count = layout.survey(Records::after(&header, &file)?, &header, names)?;
    let parameters = layout.parameters();
    let carried = layout.carried();
    let rows = Records::after(&header, &file)?.filter(|record| !matches!(record, Ok(Record { commented: true, .. })));
    Ok(Points {
        identity: format!("{contents} {mark:?} {parameters:?} {carried:?}"),
        names: parameters,
        warnings: carried_warning(&carried).into_iter().collect(),
        carried,
        count,
        each: Box::new(rows.zip(0..).map(move |(record, index)| Ok(layout.point(index, &record?)))),
    })
}

fn carried_warning(carried: &[String]) -> Option<String> {
    let list = carried.join("`, `");
    (!carried.is_empty()).then(|| {
        format!(
            "these columns set no parameter, and are carried along: `{list}`. To set one, use its name from \
             `cascade particles`"
        )
    })
}

/// A pipe can be read only once, so it is copied.
fn rereadable(path: &Path) -> Result<File> {
    let mut file = File::open(path)?;
    if file.metadata()?.is_file() {
        return Ok(file);
    }
    let mut copy = tempfile::tempfile()?;
    std::io::copy(&mut file, &mut copy)?;
    copy.rewind()?;
    Ok(copy)
}

struct Record {
    line: u64,
    cells: Vec<String>,
    commented: bool,
    /// Whether no blank follows the `#` of a comment.
    touches_hash: bool,
}

/// The rows after the header, without blank ones and repeats of the header, which joined files have.
struct Records {
    lines: Lines,
    separator: Separator,
    headings: Vec<String>,
}

impl Records {
    fn after(header: &Header, file: &File) -> Result<Records> {
        let mut lines = Lines::from_start(file)?;
        while lines.number() < header.line && lines.read()?.is_some() {}
        Ok(Records { lines, separator: header.separator, headings: header.headings.clone() })
    }

    fn read(&mut self) -> Result<Option<Record>> {
        while let Some(text) = self.lines.read()? {
            let line = self.lines.number();
            let commented = comment(&text).is_some();
            let touches_hash = comment(&text).is_some_and(|remark| !remark.starts_with(' '));
            let cells = match comment(&text) {
                Some(remark) => self.separator.split(remark).unwrap_or_default(),
                None => self.cells(text, line)?,
            };
            if cells != self.headings && cells.iter().any(|cell| !cell.is_empty()) {
                return Ok(Some(Record { line, cells, commented, touches_hash }));
            }
        }
        Ok(None)
    }

    /// Reads on while a quoted cell has line breaks in it.
    fn cells(&mut self, mut text: String, line: u64) -> Result<Vec<String>> {
        loop {
            if let Some(mut cells) = self.separator.split(&text) {
                if self.separator == Separator::Blanks {
                    cells.truncate(cells.iter().position(|cell| cell == "#").unwrap_or(cells.len()));
                }
                return Ok(cells);
            }
            match self.lines.read()?.filter(|_| self.lines.number() < line + MAX_CELL_LINES) {
                Some(more) => text = text + "\n" + &more,
                None => bail!("line {line}: a cell begins with a quote and does not end with one; close or remove it"),
            }
        }
    }
}

impl Iterator for Records {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Result<Record>> {
        self.read().transpose()
    }
}

struct Layout {
    columns: Vec<Column>,
    separator: Separator,
    convention: Convention,
}

impl Layout {
    fn parameters(&self) -> Vec<String> {
        self.columns
            .iter()
            .filter_map(|own| if let Column::Parameter(name) = own { Some(name.clone()) } else { None })
            .collect()
    }

    fn carried(&self) -> Vec<String> {
        self.columns
            .iter()
            .filter_map(|own| if let Column::Carried(name) = own { Some(name.clone()) } else { None })
            .collect()
    }

    /// Learns the decimal mark and which unnamed columns are only a margin, and counts the points.
    fn survey(&mut self, records: Records, header: &Header, names: &Names<'_>) -> Result<u64> {
        let mut count = 0;
        let mut is_margin: Vec<bool> = header.headings.iter().map(String::is_empty).collect();
        for record in records {
            let record = record?;
            if is_another_header(&record, header, names) {
                bail!(
                    "line {} is a header with other columns than line {}; scan each part as its own file",
                    record.line,
                    header.line
                );
            }
            if record.commented && self.may_be_a_labelled_point(&record) {
                bail!("line {} is a comment or a point; put a blank after its `#`, or remove that", record.line);
            }
            if !record.commented {
                count += 1;
                record.cells.iter().for_each(|cell| self.convention.observe(cell));
                is_margin.iter_mut().zip(&record.cells).for_each(|(is_margin, cell)| *is_margin &= cell.is_empty());
            }
        }
        for (column, _) in self.columns.iter_mut().zip(is_margin).filter(|(_, is_margin)| *is_margin) {
            *column = Column::Blank;
        }
        Ok(count)
    }

    /// A label such as `#1` in the first column looks like the start of a comment.
    fn may_be_a_labelled_point(&self, record: &Record) -> bool {
        record.touches_hash && matches!(self.columns[0], Column::Carried(_)) && self.values(&record.cells).is_ok()
    }

    fn point(&self, index: u64, record: &Record) -> Point {
        let carried = self.columns.iter().enumerate().filter(|(_, column)| matches!(column, Column::Carried(_)));
        Point {
            index,
            values: self.values(&record.cells).map_err(|fault| format!("line {}: {fault}", record.line)),
            carried: carried.map(|(place, _)| record.cells.get(place).cloned().unwrap_or_default()).collect(),
        }
    }

    fn values(&self, cells: &[String]) -> Result<Vec<f64>, String> {
        if self.separator == Separator::Blanks && cells.len() < self.columns.len() {
            return Err("a cell is missing, and blanks do not show which; fill it in".to_owned());
        }
        if let Some(label) = cells.first().filter(|label| SUMMARIES.contains(&&*label.to_lowercase())) {
            return Err(format!("`{label}` sums up other rows; remove the row, or rename it if it is a point"));
        }
        let value = |place: usize| {
            let cell = cells.get(place).map_or("", String::as_str);
            match self.columns.get(place).unwrap_or(&Column::Blank) {
                Column::Parameter(name) => {
                    Some(self.convention.read(cell).map_err(|remedy| format!("{name} is `{cell:.40}`; {remedy}")))
                }
                Column::Blank if !cell.is_empty() => Some(Err(format!(
                    "`{cell:.40}` has no column; is a comma a decimal mark here? If so, write points"
                ))),
                _ => None,
            }
        };
        (0..cells.len().max(self.columns.len())).filter_map(value).collect()
    }
}

/// The rows after it would be read under the wrong names.
fn is_another_header(record: &Record, header: &Header, names: &Names<'_>) -> bool {
    let is_parameter = |cell: &String| names.scanned(cell).is_some();
    if record.commented {
        let is_heading = |cell: &String| is_parameter(cell) || header.headings.contains(cell);
        return header.commented && record.cells.iter().all(is_heading);
    }
    !record.cells.iter().any(|cell| is_number(cell)) && record.cells.iter().any(is_parameter)
}
