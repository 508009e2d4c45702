//! Where a result goes. Paths are checked before the work, so that none of it is lost to a typo.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use cascade::engine::write_atomically;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    Csv,
    Json,
    Slha,
    Latex,
    Svg,
    LesHouches,
}

/// The extensions that promise each format. Any other, such as `.dat` or `.txt`, may hold anything.
const PROMISES: [(Format, &[&str]); 7] = [
    (Format::Text, &[]),
    (Format::Csv, &["csv"]),
    (Format::Json, &["json", "jsonl", "ndjson"]),
    (Format::Slha, &["slha"]),
    (Format::Latex, &["tex"]),
    (Format::Svg, &["svg"]),
    (Format::LesHouches, &["lhe", "lhef"]),
];
/// Those that promise a format which cascade never writes.
const FOREIGN: [&str; 18] = [
    "pdf", "png", "jpg", "jpeg", "gif", "eps", "ps", "tsv", "xls", "xlsx", "ods", "parquet", "h5", "root", "npy",
    "yaml", "gz", "zip",
];

impl Format {
    fn name(self) -> &'static str {
        match self {
            Format::Text => "plain text",
            Format::Csv => "CSV",
            Format::Json => "JSON",
            Format::Slha => "an SLHA card",
            Format::Latex => "LaTeX",
            Format::Svg => "SVG",
            Format::LesHouches => "Les Houches events",
        }
    }

    fn extension(self) -> &'static str {
        PROMISES.iter().find(|(format, _)| *format == self).and_then(|(_, own)| own.first()).unwrap_or(&"txt")
    }

    /// Refuses a name whose extension promises another format.
    fn check(self, path: &Path) -> Result<()> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let promised = PROMISES.iter().find(|(_, own)| own.contains(&&*extension)).map(|(format, _)| *format);
        if promised.map_or(!FOREIGN.contains(&&*extension), |promised| promised == self) {
            return Ok(());
        }
        let alternative = match (self, promised) {
            (Format::Svg, _) => ". `rsvg-convert` or Inkscape makes PDF and PNG from that",
            (Format::Text | Format::Csv | Format::LesHouches, Some(Format::Json)) => ", or add --json",
            (Format::Json, Some(Format::Csv)) => ", or leave out --json",
            (Format::Text, Some(Format::Slha)) => ", or add --slha",
            (Format::Text, Some(Format::Latex)) => ", or add --latex",
            (Format::Csv | Format::Json, Some(Format::Svg)) => ", or draw it with --plot",
            _ => "",
        };
        let fitting = path.with_extension(self.extension());
        bail!("{} would hold {}; name it {}{alternative}", path.display(), self.name(), fitting.display())
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Destination {
    /// Writes to this file, atomically, and not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Allows an output to replace one of the inputs
    #[arg(long)]
    force: bool,
}

impl Destination {
    /// Refuses a path that cannot be written, to overwrite an input unasked, or to write two results to one file.
    pub fn check(&self, plot: Option<&Path>, inputs: &[PathBuf]) -> Result<()> {
        for path in self.output.as_deref().into_iter().chain(plot) {
            check_writable(path)?;
            if is_among(path, inputs) && !self.force {
                bail!("{} is an input; choose another name, or add --force to replace it", path.display());
            }
        }
        if plot.is_some_and(|plot| is_among(plot, self.output.as_slice())) {
            bail!("--output and --plot name the same file");
        }
        plot.map_or(Ok(()), |plot| Format::Svg.check(plot))
    }

    /// Refuses an `--output` whose extension contradicts `format`.
    pub fn check_format(&self, format: Format) -> Result<()> {
        self.output.as_deref().map_or(Ok(()), |path| format.check(path))
    }

    /// The output, unless it is standard output, a device or a pipe.
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.is_file() || !path.exists())
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        match &self.output {
            Some(path) => write_atomically(path, write).with_context(|| format!("{} was not written", path.display())),
            None => {
                let mut out = BufWriter::new(std::io::stdout().lock());
                write(&mut out)?;
                Ok(out.flush()?)
            }
        }
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The one spelling of a path, whose file need not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

pub fn is_among(path: &Path, others: &[PathBuf]) -> bool {
    let own = resolved(path);
    others.iter().any(|other| resolved(other) == own)
}

fn check_writable(path: &Path) -> Result<()> {
    let shown = path.display();
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        bail!("{shown} is a folder; name a file in it");
    }
    if path.exists() && !path.is_file() {
        return Ok(());
    }
    if !folder(path).is_dir() {
        bail!("{shown} cannot be written; first make its folder, with `mkdir -p {}`", folder(path).display());
    }
    // Only an attempt tells: permissions, quotas and read-only mounts all have a say.
    let attempt = tempfile::tempfile_in(folder(&resolved(path)));
    attempt.map(drop).with_context(|| format!("{shown} cannot be written; choose another folder"))
}
