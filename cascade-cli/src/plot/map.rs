//! A quantity over a grid of two parameters: bands of colour, labelled contours, and a colour bar.

use std::path::Path;

use anyhow::{Result, bail};

use super::axis::{Axis, Scale};
use super::canvas::{Canvas, FONT, GAP, HEIGHT, MIDDLE, Position, TOP, label_width, through};
use super::contours::{Corner, band, segment, triangles};
use super::text::Text;

/// ColorBrewer's YlGnBu without its dark end. It is ordered in black and white too, and black text shows on all of it.
const RAMP: [[f64; 3]; 6] = [
    [255.0, 255.0, 217.0],
    [237.0, 248.0, 177.0],
    [199.0, 233.0, 180.0],
    [127.0, 205.0, 187.0],
    [65.0, 182.0, 196.0],
    [29.0, 145.0, 192.0],
];
const BAR_WIDTH: f64 = 18.0;
/// Labels on contours are smaller than those on axes, since contours may be close.
const CONTOUR_FONT: f64 = 0.8 * FONT;

pub struct Map {
    pub title: Text,
    pub x: Scale,
    pub y: Scale,
    pub z: Scale,
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// With y changing fastest. Around a value that is not finite, the map is blank.
    pub values: Vec<f64>,
}

impl Map {
    pub fn write(self, path: &Path) -> Result<()> {
        let axes = self.x.fit(self.xs.iter().copied()).zip(self.y.fit(self.ys.iter().copied()));
        let Some(((x, y), z)) = axes.zip(self.z.fit(self.values.iter().copied())) else {
            bail!("there is no point to draw in {}", path.display());
        };
        let mut canvas = Canvas::new(x, y);
        let corner = |i: usize, j: usize| Corner {
            position: canvas.position((self.xs[i], self.ys[j])),
            height: z.share(self.values[i * self.ys.len() + j]),
        };
        let mesh = mesh(&ascending(&self.xs), &ascending(&self.ys), corner);
        let levels: Vec<(f64, Text)> =
            z.ticks().into_iter().filter_map(|tick| Some((z.share(tick.value), tick.label?))).collect();
        let inner = levels.iter().map(|(level, _)| *level).filter(|level| 0.0 < *level && *level < 1.0);
        let bounds: Vec<f64> = [f64::MIN].into_iter().chain(inner).chain([f64::MAX]).collect();
        for bound in bounds.windows(2) {
            fill(&mut canvas, &mesh, bound[0], bound[1]);
        }
        let mut labelled = Vec::new();
        for (level, label) in &levels {
            contour(&mut canvas, &mesh, *level, label, &mut labelled);
        }
        let key = bar_labels(&mut canvas, &z, &levels);
        canvas.write(&self.title, key, path)
    }
}

/// The places of the values, from the lowest up. A list may come in any order.
fn ascending(values: &[f64]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..values.len()).collect();
    places.sort_by(|a, b| values[*a].total_cmp(&values[*b]));
    places
}

fn mesh(columns: &[usize], rows: &[usize], corner: impl Fn(usize, usize) -> Corner) -> Vec<[Corner; 3]> {
    let cells = columns
        .windows(2)
        .flat_map(|i| rows.windows(2).map(move |j| [(i[0], j[0]), (i[1], j[0]), (i[1], j[1]), (i[0], j[1])]));
    let is_known = |corner: &Corner| (corner.height + corner.position.0 + corner.position.1).is_finite();
    let all = cells.flat_map(|cell| triangles(cell.map(|(i, j)| corner(i, j))));
    all.filter(|triangle| triangle.iter().all(is_known)).collect()
}

fn colour(share: f64) -> String {
    let place = share * (RAMP.len() - 1) as f64;
    let lower = (place as usize).min(RAMP.len() - 2);
    let mixed = RAMP[lower].iter().zip(RAMP[lower + 1]).map(|(from, to)| from + (to - from) * (place - lower as f64));
    mixed.fold("#".to_owned(), |code, part| format!("{code}{:02x}", part.round() as u8))
}

/// One band, in the map and in the colour bar. It is a single path, so that no seams show between its triangles.
fn fill(canvas: &mut Canvas, mesh: &[[Corner; 3]], low: f64, high: f64) {
    let pieces = mesh.iter().map(|triangle| band(triangle, low, high)).filter(|piece| !piece.is_empty());
    let data: String = pieces.map(|piece| through(&piece) + "z").collect();
    let (low, high) = (low.max(0.0), high.min(1.0));
    let paint = format!("fill=\"{}\"", colour((low + high) / 2.0));
    canvas.path(&data, &paint);
    let top = TOP + HEIGHT * (1.0 - high);
    let swatch = format!("M{:.1} {top:.1}h{BAR_WIDTH}v{:.1}h-{BAR_WIDTH}z", bar_left(canvas), HEIGHT * (high - low));
    canvas.path(&swatch, &format!("{paint} stroke=\"black\""));
}

/// Draws a contour, with a gap for its label if there is room apart from the `labelled` places.
fn contour(canvas: &mut Canvas, mesh: &[[Corner; 3]], level: f64, label: &Text, labelled: &mut Vec<Position>) {
    let mut segments: Vec<[Position; 2]> = mesh.iter().filter_map(|triangle| segment(triangle, level)).collect();
    let radius = (label.width(CONTOUR_FONT) + GAP) / 2.0;
    let is_free = |place: Position| {
        canvas.holds(place, radius + GAP) && labelled.iter().all(|other| distance(place, *other) > 2.0 * radius)
    };
    let free: Vec<&[Position; 2]> =
        segments.iter().filter(|ends| is_free(middle(ends)) && ends[0] != ends[1]).collect();
    if let Some(&&[from, to]) = free.get(free.len() / 2) {
        let centre = middle(&[from, to]);
        let angle = ((to.1 - from.1) / (to.0 - from.0)).atan();
        let drop = MIDDLE * CONTOUR_FONT / FONT;
        let baseline = (centre.0 - drop * angle.sin(), centre.1 + drop * angle.cos());
        canvas.turned_text(label, baseline, "middle", CONTOUR_FONT, angle.to_degrees());
        segments = segments.iter().flat_map(|ends| outside(ends, centre, radius)).collect();
        labelled.push(centre);
    }
    let data: String = segments.iter().map(|ends| through(ends)).collect();
    canvas.path(&data, "fill=\"none\" stroke=\"black\" stroke-linecap=\"round\"");
}

fn middle([from, to]: &[Position; 2]) -> Position {
    ((from.0 + to.0) / 2.0, (from.1 + to.1) / 2.0)
}

fn distance(from: Position, to: Position) -> f64 {
    (to.0 - from.0).hypot(to.1 - from.1)
}

/// The parts of a segment outside a circle, to within a pixel.
fn outside(ends: &[Position; 2], centre: Position, radius: f64) -> Vec<[Position; 2]> {
    let half = distance(ends[0], ends[1]) / 2.0;
    let halfway = middle(ends);
    if distance(halfway, centre) > radius + half {
        vec![*ends]
    } else if distance(halfway, centre) < radius - half || 2.0 * half < 1.0 {
        Vec::new()
    } else {
        [[ends[0], halfway], [halfway, ends[1]]].iter().flat_map(|part| outside(part, centre, radius)).collect()
    }
}

fn bar_left(canvas: &Canvas) -> f64 {
    canvas.right() + 2.0 * GAP
}

/// Gives the width that the colour bar takes with them.
fn bar_labels(canvas: &mut Canvas, z: &Axis, levels: &[(f64, Text)]) -> f64 {
    let left = bar_left(canvas) + BAR_WIDTH + GAP;
    for (level, label) in levels {
        canvas.text(label, (left, TOP + HEIGHT * (1.0 - level) + MIDDLE), "start");
    }
    let baseline = left + label_width(z) + GAP + FONT;
    canvas.turned_text(&z.label, (baseline, TOP + HEIGHT / 2.0), "middle", FONT, -90.0);
    baseline + GAP - canvas.right()
}
