//! `cascade spectrum`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use cascade::engine::Process;
use cascade::{Decay, Width};
use serde_json::json;

use crate::output::{Destination, Format};
use crate::plot::{Curve, Curves, Notation, Scale, Text};
use crate::progress::while_waiting;
use crate::scan::Grid;
use crate::setup::{ModelArguments, Setup};
use crate::windows::Windows;

/// A spectrum is held in memory.
const MAX_MASSES: u64 = 1_000_000;
/// The decades below its peak that a plot shows. A spectrum falls to zero at its ends, which would take up the axis.
const DECADES: f64 = 6.0;
/// Enough for a smooth curve, and for a few points on the peak of a W or a Z.
const DEFAULT_MASSES: u64 = 200;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cascade spectrum \"H -> Z* Z*, Z* -> l l\" --line \"Z*\" --masses 1:120:120 --plot z.svg"
)]
pub struct Arguments {
    /// The process, as in the macro
    process: String,
    /// The line, as "Z*" or "Z* -> e+ e-" [default: the only off-shell particle]
    #[arg(long)]
    line: Option<String>,
    /// The masses [default: 200 up to the parent's]
    #[arg(long, value_name = "FROM:TO:COUNT[:log]")]
    masses: Option<Grid>,
    /// Prints JSON, not CSV
    #[arg(long)]
    json: bool,
    /// Also draws the spectrum
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    windows: Windows,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

struct Spectrum {
    line: String,
    /// dΓ/dm at each mass.
    rows: Vec<(f64, Width)>,
    warnings: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut setup = arguments.model.load()?;
    setup.options = arguments.windows.added_to(setup.options);
    arguments.destination.check(arguments.plot.as_deref(), &setup.inputs)?;
    arguments.destination.check_format(if arguments.json { Format::Json } else { Format::Csv })?;
    let spectrum = while_waiting(|| compute(arguments, &setup))?;
    setup.warn(&spectrum.warnings);
    arguments.destination.write(|out| match arguments.json {
        true => write_json(&spectrum, &setup, out),
        false => write_csv(&spectrum, out),
    })?;
    arguments.plot.as_ref().map_or(Ok(()), |path| plot(&spectrum, arguments, &setup)?.write(path))
}

fn compute(arguments: &Arguments, setup: &Setup) -> Result<Spectrum> {
    let process = setup.model.process(&arguments.process)?;
    let line = chosen_line(arguments, &process)?;
    let prepared = setup.model.prepare(&process, &setup.params, &[], &setup.options)?;
    let warnings = [prepared.warnings(), setup.without_effect(&process, &[], &[])?].concat();
    let masses = masses(arguments, setup.model.particle(&process.parent(), prepared.params())?.mass)?;
    let densities = process.spectrum(prepared.params(), &line, &masses, &setup.options)?;
    Ok(Spectrum { line, rows: masses.into_iter().zip(densities).collect(), warnings })
}

fn chosen_line(arguments: &Arguments, process: &Process) -> Result<String> {
    let lines = process.off_shell_lines();
    match (&arguments.line, &lines[..]) {
        (_, []) => bail!(
            "a spectrum is that of an off-shell line, and the process has none. Write the line with a star and give it \
             a step of its own: \"t -> b W+*, W+* -> e+ ve\" in place of \"t -> b e+ ve\""
        ),
        (Some(line), _) | (None, [line]) => Ok(line.clone()),
        (None, lines) => bail!("choose a line with --line: {}", lines.join(", ")),
    }
}

fn masses(arguments: &Arguments, parent_mass: f64) -> Result<Vec<f64>> {
    let step = parent_mass / DEFAULT_MASSES as f64;
    let default = Grid::Even { from: step, to: parent_mass, count: DEFAULT_MASSES, logarithmic: false };
    let grid = arguments.masses.as_ref().unwrap_or(&default);
    if grid.count() > MAX_MASSES {
        bail!("a spectrum has at most {MAX_MASSES} masses");
    }
    Ok(grid.values().collect())
}

/// The result is a bare list, so the warnings go into each of its rows.
fn write_json(spectrum: &Spectrum, setup: &Setup, out: &mut dyn Write) -> Result<()> {
    let warnings = setup.warnings_with(&spectrum.warnings);
    for (place, (mass, density)) in spectrum.rows.iter().enumerate() {
        let row = json!({ "mass": mass, "density": density.value, "error": density.error, "warnings": warnings });
        write!(out, "{}{row}", if place == 0 { '[' } else { ',' })?;
    }
    Ok(writeln!(out, "]")?)
}

fn write_csv(spectrum: &Spectrum, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "mass,density,error")?;
    for (mass, density) in &spectrum.rows {
        writeln!(out, "{mass:?},{:e},{:e}", density.value, density.error)?;
    }
    Ok(())
}

fn plot(spectrum: &Spectrum, arguments: &Arguments, setup: &Setup) -> Result<Curves> {
    let notation = Notation::new(setup)?;
    let points = spectrum.rows.iter().map(|(mass, density)| (*mass, density.value)).collect();
    Ok(Curves {
        title: notation.process(&arguments.process),
        x: Scale {
            label: Text::italic("m") + "(" + notation.process(&spectrum.line) + ") [GeV]",
            logarithmic: arguments.masses.as_ref().map_or(Some(false), Grid::is_logarithmic),
        },
        y: Scale { label: Text::plain("dΓ/d") + Text::italic("m"), logarithmic: None },
        decades: DECADES,
        curves: vec![Curve { name: Text::default(), points }],
        rest: None,
        joined: true,
    })
}
