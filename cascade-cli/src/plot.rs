//! Curves as SVG.

use std::path::Path;

use anyhow::{Context, Result, bail};
use cascade::engine::write_atomically;
use plotters::prelude::*;

/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(150, 150, 150),
];

pub struct Plot {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// Only the highest few are drawn.
    pub curves: Vec<(String, Vec<(f64, f64)>)>,
    /// The decades below the highest value that a logarithmic axis shows.
    pub decades: i32,
}

/// An axis is logarithmic if its values span more than two decades. It is drawn in the logarithm, with round ticks.
struct Axis {
    logarithmic: bool,
    range: std::ops::Range<f64>,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, decades: i32, margin: f64) -> Axis {
        let (mut low, mut high, mut least) = (f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY);
        for value in values {
            (low, high, least) = (low.min(value), high.max(value), if value > 0.0 { least.min(value) } else { least });
        }
        let logarithmic = high > 150.0 * least && (low > 0.0 || margin > 0.0);
        if logarithmic {
            (low, high) = (least.log10().max(high.log10() - f64::from(decades)), high.log10());
        }
        let padding = if high > low { margin * (high - low) } else { 0.1 * high.abs().max(f64::MIN_POSITIVE) };
        Axis { logarithmic, range: low - if logarithmic || high == low { padding } else { 0.0 }..high + padding }
    }

    fn place(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    fn ticks(&self) -> usize {
        if self.logarithmic { ((self.range.end - self.range.start) as usize + 1).min(10) } else { 8 }
    }

    fn label(&self, tick: f64) -> String {
        let value = if self.logarithmic { 10f64.powf(tick) } else { tick };
        let rounded: f64 = format!("{value:.*e}", if self.logarithmic { 1 } else { 9 }).parse().unwrap_or(value);
        if rounded == 0.0 || (1e-2..1e5).contains(&rounded.abs()) {
            format!("{rounded}")
        } else {
            format!("{rounded:e}")
        }
    }
}

impl Plot {
    pub fn write(mut self, path: &Path) -> Result<()> {
        let height = |points: &[(f64, f64)]| points.iter().fold(0.0, |highest: f64, point| highest.max(point.1));
        self.curves.sort_by(|a, b| height(&b.1).total_cmp(&height(&a.1)));
        self.curves.truncate(COLOURS.len());
        let points = || self.curves.iter().flat_map(|(_, points)| points);
        if points().next().is_none() {
            bail!("there is no point to draw in {}", path.display());
        }
        let (x, y) = (
            Axis::new(points().map(|point| point.0), 300, 0.0),
            Axis::new(points().map(|point| point.1), self.decades, 0.04),
        );
        let mut svg = String::new();
        {
            let legend = if self.curves.len() > 1 { 190 } else { 0 };
            let area = SVGBackend::with_string(&mut svg, (720 + legend, 480)).into_drawing_area();
            area.fill(&WHITE)?;
            let mut builder = ChartBuilder::on(&area);
            builder
                .caption(&self.title, ("sans-serif", 20))
                .margin(20)
                .margin_right(30 + legend)
                .x_label_area_size(45)
                .y_label_area_size(85);
            let mut chart = builder.build_cartesian_2d(x.range.clone(), y.range.clone())?;
            let mut mesh = chart.configure_mesh();
            mesh.x_desc(&self.x_label)
                .y_desc(&self.y_label)
                .x_labels(x.ticks())
                .y_labels(y.ticks())
                .light_line_style(TRANSPARENT)
                .label_style(("sans-serif", 16));
            mesh.x_label_formatter(&|tick| x.label(*tick)).y_label_formatter(&|tick| y.label(*tick)).draw()?;
            for (((name, points), colour), row) in self.curves.iter().zip(COLOURS).zip(0..) {
                let mut placed: Vec<_> = points.iter().map(|point| (x.place(point.0), y.place(point.1))).collect();
                placed.sort_by(|a, b| a.0.total_cmp(&b.0));
                for piece in placed.split(|point| point.1 < y.range.start) {
                    chart.draw_series(
                        LineSeries::new(piece.iter().copied(), colour.stroke_width(2))
                            .point_size(u32::from(piece.len() == 1) * 2),
                    )?;
                }
                if legend > 0 {
                    area.draw(&PathElement::new([(705, 70 + 24 * row), (730, 70 + 24 * row)], colour.stroke_width(2)))?;
                    area.draw(&Text::new(name.as_str(), (738, 63 + 24 * row), ("sans-serif", 16)))?;
                }
            }
            area.present()?;
        }
        write_atomically(path, |file| file.write_all(svg.as_bytes()))
            .with_context(|| format!("{} was not written", path.display()))
    }
}
