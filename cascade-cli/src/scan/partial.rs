//! The rows of an unfinished scan. They grow in `FILE.partial`, which becomes `FILE` at the end. Beside it,
//! `FILE.resume` says which scan they belong to.

use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use cascade::engine::write_atomically;
use serde_json::Value;

use super::identity::differences;
use super::rows::Rows;
use super::sample::Sample;
use super::tally::Tally;
use crate::destination::is_among;
use crate::output::{note, warn};
use crate::shard::Shard;

/// What shells report for a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

pub struct Partial {
    target: PathBuf,
    path: PathBuf,
    identity: PathBuf,
    /// Locked, and opened to append.
    file: File,
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

impl Partial {
    /// Opens the rows for `target`, and changes none of them.
    pub fn open(target: &Path, inputs: &[PathBuf]) -> Result<Partial> {
        let target = if target.is_symlink() { target.canonicalize().unwrap_or(target.into()) } else { target.into() };
        let path = with_suffix(&target, ".partial");
        let identity = with_suffix(&target, ".resume");
        if let Some(input) = [&path, &identity].into_iter().find(|path| is_among(path, inputs)) {
            bail!("{} is an input, and the scan would write to it; choose another --output", input.display());
        }
        let opened = File::options().read(true).append(true).create(true).open(&path);
        let file = opened.with_context(|| format!("{} cannot be written", path.display()))?;
        // Some file systems of clusters have no locks, which is no reason to stop.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            bail!("another scan is writing {}; wait for it, or choose another --output", path.display());
        }
        Ok(Partial { target, path, identity, file })
    }

    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.file.metadata()?.len() == 0)
    }

    /// Begins with the header. The rows of an earlier run may have cost hours, so they are set aside.
    pub fn start(&mut self, identity: &Value, rows: &Rows<'_>) -> Result<()> {
        if !self.is_empty()? {
            self.set_aside()?;
        }
        write_atomically(&self.identity, |out| writeln!(out, "{identity:#}"))?;
        Ok(self.file.write_all(rows.header().as_bytes())?)
    }

    fn set_aside(&mut self) -> Result<()> {
        let old = with_suffix(&self.path, ".old");
        std::fs::copy(&self.path, &old)?;
        self.file.set_len(0)?;
        if self.identity.exists() {
            std::fs::rename(&self.identity, with_suffix(&self.identity, ".old"))?;
        }
        warn(format!(
            "without --resume the scan starts again. The rows of the unfinished one are now in {}; to go back to them, \
             take `.old` off that name and off {}.old, and add --resume",
            old.display(),
            self.identity.display()
        ));
        Ok(())
    }

    /// Counts the whole points of an earlier run of the same scan into `tally`, and cuts off what follows them.
    pub fn resume(&mut self, identity: &Value, rows: &Rows<'_>, shard: Shard, tally: &mut Tally) -> Result<()> {
        self.check_same_scan(identity)?;
        let header = rows.header();
        let mut begun = Vec::new();
        (&self.file).take(header.len() as u64).read_to_end(&mut begun)?;
        if !header.as_bytes().starts_with(&begun) {
            bail!("{} has other columns than this scan; leave out --resume to start again", self.path.display());
        }
        self.file.write_all(&header.as_bytes()[begun.len()..])?;
        let whole = self.whole_points(header.len() as u64, rows, shard, tally)?;
        self.file.set_len(whole)?;
        note(format!("resuming after the {} points of {}", tally.done, self.path.display()));
        Ok(())
    }

    fn check_same_scan(&self, identity: &Value) -> Result<()> {
        let shown = self.path.display();
        let stored = std::fs::read(&self.identity).ok().and_then(|text| serde_json::from_slice::<Value>(&text).ok());
        let Some(stored) = stored else {
            bail!(
                "{} is missing or damaged, so nothing says which scan {shown} belongs to; leave out --resume to start again",
                self.identity.display()
            );
        };
        match &differences(identity, &stored)[..] {
            [] => Ok(()),
            parts => bail!(
                "{shown} belongs to a different scan. What differs: {}. Repeat the first command with --resume, or \
                 leave out --resume to start again",
                parts.join("; ")
            ),
        }
    }

    /// Reads the points from `start` on, for as long as they follow each other. Gives the end of the last whole one.
    fn whole_points(&self, start: u64, rows: &Rows<'_>, shard: Shard, tally: &mut Tally) -> Result<u64> {
        let mut whole = start;
        // The rows of a table's point are known to be all there only when the next point begins.
        let mut open: Option<(Sample, u64)> = None;
        for row in self.rows_from(start, rows)? {
            let Some((mut sample, end)) = row? else { break };
            match open.take() {
                Some((earlier, _)) if earlier.index == sample.index => {
                    _ = sample.channels.splice(..0, earlier.channels)
                }
                Some((earlier, end)) if shard.rank(sample.index) == Some(tally.done + 1) => {
                    tally.add(earlier);
                    whole = end;
                }
                None if shard.rank(sample.index) == Some(tally.done) => {}
                _ => break,
            }
            if rows.table && !rows.json {
                open = Some((sample, end));
            } else {
                tally.add(sample);
                whole = end;
            }
        }
        Ok(whole)
    }

    /// Each row with the place of its end, or none for one that is torn or damaged.
    fn rows_from(&self, start: u64, rows: &Rows<'_>) -> Result<impl Iterator<Item = Result<Option<(Sample, u64)>>>> {
        let length = self.file.metadata()?.len();
        let mut file = BufReader::new(&self.file);
        file.seek(SeekFrom::Start(start))?;
        let mut csv = csv::ReaderBuilder::new().has_headers(false).from_reader(std::io::Cursor::new(Vec::new()));
        let mut end = start;
        Ok(file.split(b'\n').map(move |line| {
            let line = line?;
            end += line.len() as u64 + 1;
            // After a power cut, blocks that were never written read as zeros.
            if end > length || line.contains(&0) {
                return Ok(None);
            }
            if rows.json {
                return Ok(Sample::from_json(&line, rows).map(|sample| (sample, end)));
            }
            // One reader serves all lines, because making one costs more than most widths.
            *csv.get_mut() = std::io::Cursor::new(line);
            csv.seek_raw(SeekFrom::Start(0), csv::Position::new())?;
            let cells = csv.records().next().and_then(Result::ok);
            Ok(cells.and_then(|cells| Sample::from_csv(&cells, rows)).map(|sample| (sample, end)))
        }))
    }

    /// Adds the remaining rows, and then gives the file its name.
    pub fn finish(self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let advice =
            format!("the rows so far are in {}; the same command with --resume finishes them", self.path.display());
        tell_if_interrupted(self.path.clone(), &advice);
        write(&mut BufWriter::new(&self.file)).with_context(|| format!("the scan stopped, and {advice}"))?;
        if let Ok(old) = self.target.metadata() {
            self.file.set_permissions(old.permissions())?;
        }
        self.file.sync_all()?;
        std::fs::rename(&self.path, &self.target)
            .with_context(|| format!("{} was not written; {advice}", self.target.display()))?;
        Ok(std::fs::remove_file(&self.identity)?)
    }
}

fn tell_if_interrupted(partial: PathBuf, advice: &str) {
    let message = format!("interrupted: {advice}");
    // This leaves the signals alone if one is ignored, as under `nohup`. The advice then cannot wait.
    let installed = ctrlc::try_set_handler(move || {
        // The handler outlives the rows, while the plot is drawn.
        if partial.exists() {
            warn(&message);
        }
        std::process::exit(INTERRUPTED);
    });
    if installed.is_err() {
        note(format!("if the scan is interrupted, {advice}"));
    }
}
