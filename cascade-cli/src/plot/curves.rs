//! Curves against one parameter, with a legend.

use std::path::Path;

use anyhow::{Result, bail};

use super::axis::Scale;
use super::canvas::{Canvas, FONT, GAP, HEIGHT, MIDDLE, Position, TOP, through};
use super::text::Text;

/// Okabe and Ito's colours, which stay distinct for colour-blind readers. The dashes do so in black and white.
const PENS: [(&str, &str); 8] = [
    ("#0072b2", "none"),
    ("#d55e00", "none"),
    ("#009e73", "10 4"),
    ("#cc79a7", "10 4"),
    ("#e69f00", "10 4 2 4"),
    ("#56b4e9", "10 4 2 4"),
    ("#000000", "5 3"),
    ("#882255", "16 4"),
];
const PEN_OF_REST: (&str, &str) = ("#888888", "2 3");
pub const MAX_CURVES: usize = PENS.len();

/// The share of the vertical axis left free at its ends, so that no curve runs along the frame.
const PADDING: f64 = 0.04;
/// The length of a line in the legend, which shows a whole period of every dash, and the distance between two.
const SAMPLE: f64 = 34.0;
const LEGEND_STEP: f64 = 1.5 * FONT;

pub struct Curve {
    pub name: Text,
    /// A value that is not finite leaves a gap.
    pub points: Vec<(f64, f64)>,
}

pub struct Curves {
    pub title: Text,
    pub x: Scale,
    pub y: Scale,
    /// The decades below the highest value that a logarithmic axis shows.
    pub decades: f64,
    /// At most [`MAX_CURVES`].
    pub curves: Vec<Curve>,
    /// The sum of what has no curve of its own.
    pub rest: Option<Curve>,
    /// Whether lines join the points.
    pub joined: bool,
}

impl Curves {
    pub fn write(self, path: &Path) -> Result<()> {
        let drawn: Vec<_> = self.curves.iter().zip(PENS).chain(self.rest.iter().zip([PEN_OF_REST])).collect();
        let points = drawn.iter().flat_map(|(curve, _)| &curve.points);
        let x = self.x.fit(points.clone().map(|point| point.0));
        let y = self.y.fit(points.map(|point| point.1));
        let Some((x, y)) = x.zip(y) else { bail!("there is no point to draw in {}", path.display()) };
        let x = if self.joined { x } else { x.padded(PADDING) };
        let mut canvas = Canvas::new(x, y.within_decades(self.decades).padded(PADDING));
        let mut key: f64 = 0.0;
        for (row, (curve, (colour, dashes))) in drawn.into_iter().enumerate() {
            let pen = format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"2.2\" stroke-dasharray=\"{dashes}\"");
            draw(&mut canvas, &curve.points, self.joined, &pen, colour);
            if curve.name.width(FONT) > 0.0 {
                key = key.max(legend_entry(&mut canvas, row, &curve.name, &pen));
            }
        }
        canvas.write(&self.title, key, path)
    }
}

fn draw(canvas: &mut Canvas, points: &[(f64, f64)], joined: bool, pen: &str, colour: &str) {
    // On a logarithmic axis zero is infinitely far down, so a channel that closes leaves through the frame's bottom.
    let sunk = |(x, y): Position| (x, if y == f64::INFINITY { TOP + HEIGHT + GAP } else { y });
    let mut positions: Vec<Position> = points.iter().map(|point| sunk(canvas.position(*point))).collect();
    positions.sort_by(|a, b| a.0.total_cmp(&b.0));
    let pieces = positions.split(|(x, y)| !(x.is_finite() && y.is_finite()));
    let (lines, lone): (Vec<_>, Vec<_>) = pieces.partition(|piece| joined && piece.len() > 1);
    canvas.clipped_path(&lines.into_iter().map(through).collect::<String>(), pen);
    // A short stroke with round ends is a dot.
    let dots: String = lone.concat().iter().map(|(x, y)| format!("M{x:.1} {y:.1}h0.1")).collect();
    canvas.clipped_path(&dots, &format!("stroke=\"{colour}\" stroke-width=\"5\" stroke-linecap=\"round\""));
}

/// Gives the width that it takes.
fn legend_entry(canvas: &mut Canvas, row: usize, name: &Text, pen: &str) -> f64 {
    let x = canvas.right() + 2.0 * GAP;
    let y = TOP + LEGEND_STEP * (row as f64 + 0.5);
    canvas.path(&through(&[(x, y), (x + SAMPLE, y)]), pen);
    canvas.text(name, (x + SAMPLE + GAP, y + MIDDLE), "start");
    SAMPLE + 4.0 * GAP + name.width(FONT)
}
