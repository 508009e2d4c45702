//! What `scan --plot` draws. Its shape is settled before the work.

use std::path::Path;

use anyhow::{Result, bail};
use cascade::engine::decay_length;

use super::Arguments;
use super::grid::Grid;
use super::point::Points;
use super::ratios::Ratios;
use super::sample::Sample;
use crate::output::warn;
use crate::plot::{Curve, Curves, MAX_CURVES, Map, Notation, Scale, Text};
use crate::setup::Setup;

/// The points of a plot are held in memory, and more would only make a file that no viewer opens.
const MAX_PLOTTED: u64 = 100_000;
/// Papers seldom show rarer channels.
const DECADES_OF_RATIOS: f64 = 4.0;
/// From a prompt decay to a stable particle.
const DECADES_OF_WIDTHS: f64 = 30.0;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Quantity {
    /// The branching ratios of a --table
    Ratios,
    /// The width; for a --table, the total
    Width,
    /// The decay length c·τ
    #[value(alias = "c_tau", alias = "c-tau")]
    Ctau,
}

/// A parameter that changes from point to point.
struct Varied {
    name: String,
    /// Among a point's values.
    place: usize,
    /// None for a column of a file.
    grid: Option<Grid>,
}

/// The points of one curve.
struct Series {
    /// The values of the grid's further parameters.
    key: Vec<f64>,
    points: Vec<(f64, f64)>,
}

enum Shape {
    Ratios(Ratios),
    Curves(Vec<Series>),
    /// The values in the order of the points.
    Map(Vec<f64>),
}

pub struct Figure {
    notation: Notation,
    title: Text,
    quantity: Quantity,
    /// At least one.
    varied: Vec<Varied>,
    shape: Shape,
    count: u64,
}

impl Figure {
    pub fn new(arguments: &Arguments, setup: &Setup, points: &Points) -> Result<Figure> {
        if arguments.points.is_none() && arguments.shard.share(points.count) > MAX_PLOTTED {
            bail!("a plot holds at most {MAX_PLOTTED} points; take a coarser grid, or leave out --plot");
        }
        let varied = varied(arguments, points)?;
        let grids: Vec<&Grid> = varied.iter().filter_map(|own| own.grid.as_ref()).collect();
        let shows_ratios = arguments.table.is_some() && grids.len() <= 1;
        let quantity = arguments.draw.unwrap_or(if shows_ratios { Quantity::Ratios } else { Quantity::Width });
        let shape = shape(arguments, quantity, &grids)?;
        let notation = Notation::new(setup)?;
        let title = match &arguments.table {
            Some(particle) => Text::plain("decays of ") + notation.process(particle),
            None => notation.process(arguments.process.as_deref().unwrap_or_default()),
        };
        Ok(Figure { notation, title, quantity, varied, shape, count: 0 })
    }

    pub fn add(&mut self, sample: Sample) {
        self.count += 1;
        let Some(&x) = sample.values.get(self.varied[0].place).filter(|_| self.count <= MAX_PLOTTED) else { return };
        let width = sample.width.unwrap_or(f64::NAN);
        let value = if self.quantity == Quantity::Ctau { decay_length(width) } else { width };
        match &mut self.shape {
            Shape::Ratios(ratios) => ratios.add(x, sample.channels, &self.notation),
            Shape::Map(values) => values.push(value),
            Shape::Curves(curves) => {
                let further = self.varied[1..].iter().filter(|own| own.grid.is_some());
                let key: Vec<f64> = further.map(|own| sample.values[own.place]).collect();
                match curves.iter_mut().find(|own| own.key == key) {
                    Some(own) => own.points.push((x, value)),
                    None => curves.push(Series { key, points: vec![(x, value)] }),
                }
            }
        }
    }

    pub fn write(self, path: &Path) -> Result<()> {
        if self.count > MAX_PLOTTED {
            warn(format!("the plot holds only the first {MAX_PLOTTED} points"));
        }
        let (curves, rest) = match &self.shape {
            Shape::Map(values) => return self.map(values.clone()).write(path),
            Shape::Ratios(ratios) => ratios.curves(&self.notation),
            Shape::Curves(curves) => {
                let curve = |own: &Series| Curve { name: self.curve_name(&own.key), points: own.points.clone() };
                (curves.iter().map(curve).collect(), None)
            }
        };
        let decades = if self.quantity == Quantity::Ratios { DECADES_OF_RATIOS } else { DECADES_OF_WIDTHS };
        // Neighbours in one column of a file may be far apart in the others.
        let joined = self.varied.len() == 1 || self.varied[0].grid.is_some();
        Curves { x: self.scale(0), y: self.quantity_scale(), title: self.title, decades, curves, rest, joined }
            .write(path)
    }

    fn map(&self, values: Vec<f64>) -> Map {
        let nodes = |axis: usize| self.varied[axis].grid.iter().flat_map(Grid::values).collect();
        let z = self.quantity_scale();
        Map { title: self.title.clone(), x: self.scale(0), y: self.scale(1), z, xs: nodes(0), ys: nodes(1), values }
    }

    fn curve_name(&self, key: &[f64]) -> Text {
        let settings = self.varied[1..].iter().zip(key);
        Text::join(settings.map(|(own, value)| self.notation.parameter(&own.name) + " = " + Text::number(*value)), ", ")
    }

    fn scale(&self, axis: usize) -> Scale {
        let own = &self.varied[axis];
        Scale { label: self.notation.axis(&own.name), logarithmic: own.grid.as_ref().and_then(Grid::is_logarithmic) }
    }

    fn quantity_scale(&self) -> Scale {
        let label = match self.quantity {
            Quantity::Ratios => Text::plain("branching ratio"),
            Quantity::Width => Text::plain("Γ [GeV]"),
            Quantity::Ctau => Text::italic("cτ") + " [m]",
        };
        Scale { label, logarithmic: None }
    }
}

/// The parameters that have more than one value, or else the first.
fn varied(arguments: &Arguments, points: &Points) -> Result<Vec<Varied>> {
    let parameter = |(place, name): (usize, &String)| Varied {
        name: name.clone(),
        place,
        grid: arguments.vary.get(place).map(|(_, grid)| grid.clone()),
    };
    let all = points.names.iter().enumerate().map(parameter);
    let (varied, fixed): (Vec<_>, Vec<_>) = all.partition(|own| own.grid.as_ref().is_none_or(|grid| grid.count() > 1));
    let varied: Vec<Varied> = if varied.is_empty() { fixed.into_iter().take(1).collect() } else { varied };
    if varied.is_empty() {
        bail!("a plot needs a parameter to be drawn against; name one in the header of --points");
    }
    Ok(varied)
}

fn shape(arguments: &Arguments, quantity: Quantity, grids: &[&Grid]) -> Result<Shape> {
    let curves: u64 = grids.iter().skip(1).map(|grid| grid.count()).product();
    let fits_curves = curves <= MAX_CURVES as u64;
    Ok(match grids {
        _ if quantity == Quantity::Ratios && arguments.table.is_none() => bail!("--draw ratios needs --table PARTICLE"),
        [] | [_] if quantity == Quantity::Ratios => Shape::Ratios(Ratios::default()),
        _ if quantity == Quantity::Ratios => {
            bail!("branching ratios are drawn against one --vary; for a map, use --draw width or --draw ctau")
        }
        [_, second] if arguments.shard.is_whole() && (matches!(second, Grid::Even { .. }) || !fits_curves) => {
            Shape::Map(Vec::new())
        }
        _ if fits_curves => Shape::Curves(Vec::new()),
        [_, _] => bail!("a map needs all points of its grid; leave out --shard or --plot"),
        _ => bail!("the plot would have {curves} curves, and holds {MAX_CURVES}; fix a parameter with --set"),
    })
}
