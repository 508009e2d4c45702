//! Contours of a height that is linear on each triangle of a mesh. Unlike squares, triangles have no saddles.

use super::canvas::Position;

#[derive(Clone, Copy)]
pub struct Corner {
    pub position: Position,
    pub height: f64,
}

/// The two triangles of a cell, whose corners go around it.
pub fn triangles([a, b, c, d]: [Corner; 4]) -> [[Corner; 3]; 2] {
    [[a, b, c], [a, c, d]]
}

fn edges(polygon: &[Corner]) -> impl Iterator<Item = (Corner, Corner)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

fn crossing((from, to): (Corner, Corner), level: f64) -> Option<Corner> {
    let share = (level - from.height) / (to.height - from.height);
    let between = |from: f64, to: f64| from + share * (to - from);
    let position = (between(from.position.0, to.position.0), between(from.position.1, to.position.1));
    ((from.height < level) != (to.height < level)).then_some(Corner { position, height: level })
}

/// The piece of the contour within a triangle.
pub fn segment(triangle: &[Corner; 3], level: f64) -> Option<[Position; 2]> {
    let mut ends = edges(triangle).filter_map(|edge| crossing(edge, level));
    Some([ends.next()?.position, ends.next()?.position])
}

/// The part of a triangle from the height `low` up to `high`.
pub fn band(triangle: &[Corner; 3], low: f64, high: f64) -> Vec<Position> {
    let above = clipped(triangle, low, |height| height >= low);
    clipped(&above, high, |height| height < high).iter().map(|corner| corner.position).collect()
}

/// One step of Sutherland and Hodgman's clipping.
fn clipped(polygon: &[Corner], level: f64, keeps: impl Fn(f64) -> bool) -> Vec<Corner> {
    edges(polygon).flat_map(|edge| [keeps(edge.0.height).then_some(edge.0), crossing(edge, level)]).flatten().collect()
}
