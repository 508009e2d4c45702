//! The lines and cells of a file of points.
//!
//! The `csv` crate does not serve here: it knows neither runs of blanks nor blanks before a quote, miscounts the lines
//! of Windows, and lets an unclosed quote swallow the rows after it.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use anyhow::{Result, bail};

/// This bounds the memory. A row of a thousand numbers is far shorter.
pub const MAX_ROW: usize = 1 << 20;

/// The lines of a file, with their numbers, however they are encoded and ended.
pub struct Lines {
    text: Box<dyn BufRead>,
    number: u64,
}

impl Lines {
    pub fn from_start(file: &File) -> Result<Lines> {
        let mut file = file.try_clone()?;
        file.rewind()?;
        let text = encoding_rs_io::DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(file);
        Ok(Lines { text: Box::new(BufReader::new(text)), number: 0 })
    }

    /// The number of the line that was read last.
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn read(&mut self) -> Result<Option<String>> {
        if self.text.fill_buf()?.is_empty() {
            return Ok(None);
        }
        self.number += 1;
        let mut line = Vec::new();
        for byte in self.text.by_ref().bytes() {
            match byte? {
                b'\n' => break,
                b'\r' => {
                    self.skip_after_return()?;
                    break;
                }
                0 => bail!("it is not text, or is UTF-16 without a byte-order mark; save it as CSV in UTF-8"),
                _ if line.len() == MAX_ROW => bail!("line {} is too long; put each point on its own", self.number),
                byte => line.push(byte),
            }
        }
        // Anything but UTF-8 is taken as Latin-1. Names and numbers are ASCII, so the guess can only affect notes.
        let line =
            String::from_utf8(line).unwrap_or_else(|other| other.as_bytes().iter().copied().map(char::from).collect());
        Ok(Some(line.replace(['\u{feff}', '\u{1a}', '\u{200b}'], "")))
    }

    /// Windows ends a line with `\r\n`, and Python's `csv` there with `\r\r\n`.
    fn skip_after_return(&mut self) -> Result<()> {
        if self.text.fill_buf()?.starts_with(b"\r\n") {
            self.text.consume(1);
        }
        if self.text.fill_buf()?.starts_with(b"\n") {
            self.text.consume(1);
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Sign(char),
    Blanks,
    /// The file has one column.
    Nothing,
}

impl Separator {
    fn is(self, sign: char) -> bool {
        match self {
            Separator::Sign(own) => sign == own,
            Separator::Blanks => matches!(sign, ' ' | '\t'),
            Separator::Nothing => false,
        }
    }

    /// The cells, without their quotes and outer blanks; none if a quote is not closed at the end of a cell.
    pub fn split(self, row: &str) -> Option<Vec<String>> {
        let is_padding = |sign: char| sign.is_whitespace() && (self == Separator::Blanks || !self.is(sign));
        let mut cells = Vec::new();
        let mut rest = row.trim_matches(is_padding);
        loop {
            let end = match rest.strip_prefix('"') {
                Some(quoted) => self.closing_quote(quoted)? + 2,
                None => 0,
            };
            let end = rest[end..].find(|sign| self.is(sign)).map_or(rest.len(), |more| end + more);
            let cell = rest[..end].trim();
            let unquoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
            cells.push(unquoted.map_or_else(|| cell.to_owned(), |inner| inner.trim().replace("\"\"", "\"")));
            if end == rest.len() {
                return Some(cells);
            }
            // Every separator is one byte.
            rest = rest[end + 1..].trim_start_matches(is_padding);
        }
    }

    fn closing_quote(self, quoted: &str) -> Option<usize> {
        let mut from = 0;
        loop {
            let place = from + quoted[from..].find('"')?;
            let after = &quoted[place + 1..];
            if !after.starts_with('"') {
                let next = after.chars().find(|sign| self.is(*sign) || !sign.is_whitespace());
                return next.is_none_or(|sign| self.is(sign)).then_some(place);
            }
            from = place + 2;
        }
    }
}

/// The text of a comment. A spreadsheet's `#DIV/0!`, `#NAME?`, `#N/A` or `####` is a failed cell, and is none.
pub fn comment(line: &str) -> Option<&str> {
    let text = line.trim_start().trim_start_matches('"').strip_prefix('#')?;
    let first = text.split([',', ';', '|', '\t', ' ', '"']).next().unwrap_or_default();
    let too_narrow =
        first.len() > 1 && first.bytes().all(|sign| sign == b'#') && text[first.len()..].starts_with([',', ';', '\t']);
    let failed = first.ends_with(['!', '?']) || matches!(first, "N/A" | "NV") || too_narrow;
    (!failed).then_some(text)
}
