//! Finds the header among the titles and comments at the top of a file of points.

use anyhow::{Context, Result, bail};

use super::columns::Names;
use super::lines::{Lines, Separator, comment};
use super::numbers::is_number;

/// Titles and comments are never this long, so a file with no header is refused without reading all of it.
const MAX_PREAMBLE: u64 = 10_000;

pub struct Header {
    pub line: u64,
    pub separator: Separator,
    pub headings: Vec<String>,
    /// NumPy and gnuplot put it into a comment.
    pub commented: bool,
    /// The places of the headings that name parameters.
    parameters: Vec<usize>,
}

impl Header {
    /// The line that names the parameters of the first numbers. Titles and comments may name some too.
    pub fn find(mut lines: Lines, names: &Names<'_>) -> Result<Header> {
        // The last plain line that names a parameter, and the comments after it that do.
        let mut candidates: Vec<Header> = Vec::new();
        while let Some(line) = lines.read()?.filter(|_| lines.number() < MAX_PREAMBLE) {
            if comment(&line).is_none() && candidates.iter().any(|own| own.begins_data(&line)) {
                return choose(candidates, &line);
            }
            if let Some(own) = Header::of_line(&line, lines.number(), names) {
                candidates.retain(|_| own.commented);
                candidates.push(own);
            }
        }
        choose(candidates, "")
    }

    /// The reading of a line that names the most parameters, if one names any.
    fn of_line(text: &str, line: u64, names: &Names<'_>) -> Option<Header> {
        let commented = comment(text);
        let reading = |separator: Separator| {
            let headings = separator.split(commented.unwrap_or(text))?;
            let parameters: Vec<usize> =
                (0..headings.len()).filter(|place| names.scanned(&headings[*place]).is_some()).collect();
            let splits = headings.len() > 1 || separator == Separator::Nothing;
            let header = Header { line, separator, headings, commented: commented.is_some(), parameters };
            (splits && !header.parameters.is_empty()).then_some(header)
        };
        let signs = ['\t', ';', '|', ','].map(Separator::Sign);
        let readings = signs.into_iter().chain([Separator::Nothing, Separator::Blanks]).filter_map(reading);
        readings.min_by_key(|header| std::cmp::Reverse(header.parameters.len()))
    }

    fn has_numbers(&self, cells: &[String]) -> bool {
        self.parameters.iter().any(|place| cells.get(*place).is_some_and(|cell| is_number(cell)))
    }

    /// The separator with which a row has a cell for each heading, and numbers under parameters. NumPy writes a header
    /// as it was typed, so the rows of a commented one may have another.
    fn separator_of(&self, row: &str) -> Option<Separator> {
        let others = [Separator::Sign(';'), Separator::Blanks, Separator::Sign(',')].into_iter();
        let fits = |cells: Vec<String>| cells.len() == self.headings.len() && self.has_numbers(&cells);
        let mut separators = std::iter::once(self.separator).chain(others.filter(|_| self.commented));
        separators.find(|separator| separator.split(row).is_some_and(fits))
    }

    fn begins_data(&self, row: &str) -> bool {
        self.separator_of(row).is_some() || self.separator.split(row).is_some_and(|cells| self.has_numbers(&cells))
    }
}

/// The candidate that the first row of data belongs to.
fn choose(mut candidates: Vec<Header>, row: &str) -> Result<Header> {
    // Prose has blanks, so a plain line with another separator is a header, whatever its first row is like.
    if candidates.first().is_some_and(|own| !own.commented && matches!(own.separator, Separator::Sign(_))) {
        candidates.truncate(1);
    }
    if candidates.iter().any(|own| own.separator_of(row).is_some()) {
        candidates.retain(|own| own.separator_of(row).is_some());
    }
    // Among comments, a header names more parameters than a remark does.
    let most = candidates.iter().map(|own| own.parameters.len()).max().unwrap_or_default();
    candidates.retain(|own| !own.commented || own.parameters.len() == most);
    let mut candidates = candidates.into_iter();
    let header = candidates
        .next()
        .context("it needs a header row that names the model's parameters; `cascade particles` lists them")?;
    if let Some(rival) = candidates.find(|other| other.headings != header.headings) {
        bail!("line {} or line {} could be the header; remove the one that is not", header.line, rival.line);
    }
    Ok(Header { separator: header.separator_of(row).unwrap_or(header.separator), ..header })
}
