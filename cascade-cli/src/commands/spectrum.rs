//! `cascade spectrum`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use cascade::Decay;
use serde_json::json;

use crate::output::Destination;
use crate::plot::Plot;
use crate::scan::Grid;
use crate::setup::ModelArguments;

const MAX_MASSES: u64 = 1_000_000;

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
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = arguments.model.load()?;
    arguments.destination.check(arguments.plot.as_deref(), &setup.inputs)?;
    let process = setup.model.process(&arguments.process)?;
    let lines = process.off_shell_lines();
    let line = match (&arguments.line, lines.first()) {
        (Some(line), _) => line,
        (None, Some(only)) if lines.len() == 1 => only,
        (None, None) => bail!("the process has no off-shell line; mark one with `*`"),
        _ => bail!("choose a line with --line: {}", lines.join(", ")),
    };
    let top = setup.model.particle(&process.parent(), &setup.params)?.mass;
    let grid =
        arguments.masses.clone().unwrap_or(Grid::Even { from: top / 200.0, to: top, count: 200, logarithmic: false });
    if grid.count() > MAX_MASSES {
        bail!("a spectrum has at most {MAX_MASSES} masses");
    }
    let masses: Vec<f64> = (0..grid.count()).map(|index| grid.value(index)).collect();
    let densities = process.spectrum(&setup.params, line, &masses, &setup.options)?;
    let rows = || masses.iter().zip(&densities);
    arguments.destination.write(|out| {
        if arguments.json {
            let rows: Vec<_> = rows()
                .map(|(mass, density)| json!({ "mass": mass, "density": density.value, "error": density.error }))
                .collect();
            return Ok(writeln!(out, "{}", json!(rows))?);
        }
        writeln!(out, "mass,density,error")?;
        Ok(rows().try_for_each(|(mass, density)| writeln!(out, "{mass:?},{:e},{:e}", density.value, density.error))?)
    })?;
    let curves = vec![(line.clone(), rows().map(|(mass, density)| (*mass, density.value)).collect())];
    let plot = Plot {
        title: arguments.process.clone(),
        x_label: format!("mass of {line} / GeV"),
        y_label: "dΓ/dm (GeV per GeV)".to_owned(),
        curves,
        decades: 6,
    };
    arguments.plot.as_ref().map_or(Ok(()), |path| plot.write(path))
}
