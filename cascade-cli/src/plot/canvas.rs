//! The page of a plot: a frame with ticks and labels, and room on its right for a key. Lengths are in pixels.

use std::path::Path;

use anyhow::{Context, Result};
use cascade::engine::write_atomically;

use super::axis::Axis;
use super::text::Text;

/// With this frame, the font comes out near 9 pt when the plot is as wide as a journal's column.
pub const FONT: f64 = 19.0;
const WIDTH: f64 = 540.0;
pub const HEIGHT: f64 = 400.0;
/// The room for the title, and for the labels of the horizontal axis.
pub const TOP: f64 = 2.4 * FONT;
const BOTTOM: f64 = 3.6 * FONT;
/// The space between a label and what it labels.
pub const GAP: f64 = 8.0;
/// The length of a tick with a label. Others have half of it.
const TICK: f64 = 9.0;
/// How far below the middle of a digit its baseline lies.
pub const MIDDLE: f64 = 0.33 * FONT;

pub type Position = (f64, f64);

pub struct Canvas {
    pub x: Axis,
    pub y: Axis,
    left: f64,
    body: String,
}

/// The width of an axis's widest label.
pub fn label_width(axis: &Axis) -> f64 {
    axis.ticks().iter().filter_map(|tick| tick.label.as_ref()).map(|label| label.width(FONT)).fold(0.0, f64::max)
}

/// Path data for straight lines through the positions.
pub fn through(positions: &[Position]) -> String {
    let steps = positions.iter().enumerate();
    steps.map(|(place, (x, y))| format!("{}{x:.1} {y:.1}", if place == 0 { 'M' } else { 'L' })).collect()
}

impl Canvas {
    pub fn new(x: Axis, y: Axis) -> Canvas {
        Canvas { left: 2.0 * FONT + label_width(&y) + GAP, x, y, body: String::new() }
    }

    pub fn right(&self) -> f64 {
        self.left + WIDTH
    }

    pub fn position(&self, (x, y): (f64, f64)) -> Position {
        (self.left + WIDTH * self.x.share(x), TOP + HEIGHT * (1.0 - self.y.share(y)))
    }

    /// Whether a position is at least `margin` inside the frame.
    pub fn holds(&self, (x, y): Position, margin: f64) -> bool {
        (self.left + margin..=self.right() - margin).contains(&x) && (TOP + margin..=TOP + HEIGHT - margin).contains(&y)
    }

    pub fn path(&mut self, data: &str, attributes: &str) {
        if !data.is_empty() {
            self.body += &format!("<path {attributes} d=\"{data}\"/>\n");
        }
    }

    /// A path that ends at the frame.
    pub fn clipped_path(&mut self, data: &str, attributes: &str) {
        self.path(data, &format!("{attributes} clip-path=\"url(#frame)\""));
    }

    /// `anchor` is `start`, `middle` or `end`.
    pub fn text(&mut self, text: &Text, position: Position, anchor: &str) {
        self.turned_text(text, position, anchor, FONT, 0.0);
    }

    pub fn turned_text(&mut self, text: &Text, (x, y): Position, anchor: &str, size: f64, degrees: f64) {
        let place = format!("transform=\"translate({x:.1} {y:.1}) rotate({degrees:.0})\"");
        // Several converters anchor each span by itself, so text of several spans is placed by its estimated width.
        let content = text.to_svg(size);
        let alignment = match anchor {
            "middle" if text.has_spans() => format!("x=\"{:.1}\"", -text.width(size) / 2.0),
            "end" if text.has_spans() => format!("x=\"{:.1}\"", -text.width(size)),
            _ => format!("text-anchor=\"{anchor}\""),
        };
        self.body +=
            &format!("<text {place} {alignment} font-size=\"{size:.1}\" xml:space=\"preserve\">{content}</text>\n");
    }

    /// Draws the frame over what is there, and writes the page. `key` is the width used on the right of the frame.
    pub fn write(mut self, title: &Text, key: f64, path: &Path) -> Result<()> {
        self.horizontal_axis();
        self.vertical_axis();
        let size = FONT * (WIDTH / title.width(FONT)).min(1.0);
        self.turned_text(title, (self.left + WIDTH / 2.0, TOP - 2.0 * GAP), "middle", size, 0.0);
        let frame = format!("x=\"{:.1}\" y=\"{TOP:.1}\" width=\"{WIDTH}\" height=\"{HEIGHT}\"", self.left);
        let width = (self.right() + key.max(label_width(&self.x) / 2.0) + GAP).ceil();
        let height = (TOP + HEIGHT + BOTTOM).ceil();
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" \
             font-family=\"'STIX Two Text', 'Times New Roman', 'Liberation Serif', serif\">\n\
             <clipPath id=\"frame\"><rect {frame}/></clipPath>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n\
             {}<rect {frame} fill=\"none\" stroke=\"black\"/>\n</svg>\n",
            self.body
        );
        write_atomically(path, |file| file.write_all(svg.as_bytes()))
            .with_context(|| format!("{} was not written", path.display()))
    }

    fn horizontal_axis(&mut self) {
        let bottom = TOP + HEIGHT;
        let mut marks = String::new();
        // A label that would touch the one before it is left out.
        let mut taken = f64::NEG_INFINITY;
        for tick in self.x.ticks() {
            let x = self.left + WIDTH * self.x.share(tick.value);
            let length = if tick.label.is_some() { TICK } else { TICK / 2.0 };
            marks += &format!("M{x:.1} {TOP:.1}v{length}M{x:.1} {bottom:.1}v-{length}");
            if let Some(label) = tick.label.filter(|label| x - label.width(FONT) / 2.0 > taken) {
                self.text(&label, (x, bottom + GAP + FONT), "middle");
                taken = x + label.width(FONT) / 2.0 + GAP;
            }
        }
        self.path(&marks, "stroke=\"black\"");
        self.text(&self.x.label.clone(), (self.left + WIDTH / 2.0, bottom + BOTTOM - 1.5 * GAP), "middle");
    }

    fn vertical_axis(&mut self) {
        let mut marks = String::new();
        for tick in self.y.ticks() {
            let y = TOP + HEIGHT * (1.0 - self.y.share(tick.value));
            let length = if tick.label.is_some() { TICK } else { TICK / 2.0 };
            marks += &format!("M{:.1} {y:.1}h{length}M{:.1} {y:.1}h-{length}", self.left, self.right());
            if let Some(label) = &tick.label {
                self.text(label, (self.left - GAP, y + MIDDLE), "end");
            }
        }
        self.path(&marks, "stroke=\"black\"");
        self.turned_text(&self.y.label.clone(), (FONT + GAP / 2.0, TOP + HEIGHT / 2.0), "middle", FONT, -90.0);
    }
}
