//! A tree diagram of up to four final particles, small enough to build by the thousand.

use std::ops::Range;

use cascade_dsl::channels::Subtree;
use cascade_dsl::model::ParticleId;
use smallvec::{SmallVec, smallvec};

use super::vertices::{State, VertexId, Vertices, sorted};

/// A place among a diagram's lines.
pub type LineId = usize;

/// The line of the particle that decays.
pub const PARENT: LineId = 0;

#[derive(Clone, Copy)]
struct Line {
    particle: ParticleId,
    /// The line that it comes from.
    source: Option<u8>,
    /// The vertex that it ends in, and the first of its children and one past the last.
    end: Option<(VertexId, u8, u8)>,
}

#[derive(Clone)]
pub struct Diagram {
    /// Each after its source.
    lines: SmallVec<[Line; 7]>,
}

impl Diagram {
    /// A particle that has not decayed yet.
    pub fn of(parent: ParticleId) -> Diagram {
        Diagram { lines: smallvec![Line { particle: parent, source: None, end: None }] }
    }

    /// The compiler's diagram, if all its vertices are among `vertices`.
    pub fn from_tree(tree: &Subtree, vertices: &Vertices) -> Option<Diagram> {
        let mut diagram = Diagram::of(tree.particle);
        let mut waiting = vec![(PARENT, tree)];
        while let Some((line, subtree)) = waiting.pop() {
            let mut children: Vec<&Subtree> = subtree.children.iter().map(|child| &**child).collect();
            children.sort_by_key(|child| child.particle);
            let vertex = vertices.find(subtree.particle, &sorted(children.iter().map(|child| child.particle)))?;
            diagram = diagram.split(line, vertex, vertices);
            waiting.extend(diagram.children(line).zip(children).filter(|(_, child)| !child.children.is_empty()));
        }
        Some(diagram)
    }

    /// The diagram in which a final particle goes on to `vertex`.
    pub fn split(&self, line: LineId, vertex: VertexId, vertices: &Vertices) -> Diagram {
        let mut lines = self.lines.clone();
        let child = |particle: &ParticleId| Line { particle: *particle, source: Some(line as u8), end: None };
        lines.extend(vertices[vertex].daughters.iter().map(child));
        lines[line].end = Some((vertex, self.lines.len() as u8, lines.len() as u8));
        Diagram { lines }
    }

    pub fn particle(&self, line: LineId) -> ParticleId {
        self.lines[line].particle
    }

    pub fn source(&self, line: LineId) -> Option<LineId> {
        self.lines[line].source.map(LineId::from)
    }

    /// The vertex that a line ends in; none for a final particle.
    pub fn vertex(&self, line: LineId) -> Option<VertexId> {
        self.lines[line].end.map(|(vertex, ..)| vertex)
    }

    pub fn children(&self, line: LineId) -> Range<LineId> {
        self.lines[line].end.map_or(0..0, |(_, first, end)| first.into()..end.into())
    }

    pub fn finals(&self) -> impl Iterator<Item = LineId> {
        (0..self.lines.len()).filter(|line| self.vertex(*line).is_none())
    }

    /// The lines that have a propagator.
    pub fn internal(&self) -> impl Iterator<Item = LineId> {
        (PARENT + 1..self.lines.len()).filter(|line| self.vertex(*line).is_some())
    }

    /// The lines from `line` up to the parent.
    fn ancestry(&self, line: LineId) -> impl Iterator<Item = LineId> {
        std::iter::successors(Some(line), |line| self.source(*line))
    }

    /// The final particles that a line leads to.
    pub fn products(&self, line: LineId) -> State {
        sorted(self.finals().filter(|own| self.ancestry(*own).any(|above| above == line)).map(|own| self.particle(own)))
    }

    pub fn final_state(&self) -> State {
        sorted(self.finals().map(|line| self.particle(line)))
    }

    /// The final state if `line` did not decay.
    pub fn state_before(&self, line: LineId) -> State {
        let others = self.finals().filter(|own| self.ancestry(*own).all(|above| above != line));
        sorted(others.chain([line]).map(|own| self.particle(own)))
    }

    /// Whether `line`, or one that it comes from, is this particle.
    pub fn is_at_or_above(&self, particle: ParticleId, line: LineId) -> bool {
        self.ancestry(line).any(|above| self.particle(above) == particle)
    }

    /// Whether a particle comes back further down its own line. The diagram is then radiation from a shorter one.
    pub fn repeats_a_particle(&self) -> bool {
        self.lines
            .iter()
            .any(|line| line.source.is_some_and(|source| self.is_at_or_above(line.particle, source.into())))
    }
}
