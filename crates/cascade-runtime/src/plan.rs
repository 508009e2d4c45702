//! What the compiler tells the runtime about a process: its lines and vertices, as plain data.
//!
//! Masses, widths and couplings are indices into the constants, which are computed once for each parameter point.

use std::borrow::Cow;

/// The most form factors of one line: those of a fermion.
pub const MAX_COMPONENTS: usize = 4;

/// The form factors of a line: some that are never negative, then the real and imaginary parts of the interference
/// between the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Components {
    pub positive: u8,
    pub signed: u8,
}

impl Components {
    pub const ONE: Components = Components { positive: 1, signed: 0 };

    #[inline(always)]
    pub fn count(self) -> usize {
        (self.positive + self.signed).into()
    }
}

/// Consecutive entries of one of the plan's lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Run(pub usize, pub usize);

impl Run {
    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.0..self.1
    }

    /// Appends `items` to `list`, and returns where they went.
    pub fn append<T: Clone>(list: &mut Cow<'static, [T]>, items: impl IntoIterator<Item = T>) -> Run {
        let start = list.len();
        list.to_mut().extend(items);
        Run(start, list.len())
    }
}

/// The masses that a line may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Free,
    Window(f64, f64),
    /// One mass: the result is a density in it.
    Pinned(f64),
}

/// A particle that decays: an off-shell line, or an on-shell particle with a step.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub name: usize,
    pub mass: usize,
    pub width: usize,
    /// The name of the width parameter, if there is one that can be set.
    pub width_name: Option<usize>,
    pub off_shell: bool,
    pub components: Components,
    /// A massless line is infrared finite if its form factors vanish faster than this power of its mass.
    pub finite_above: u8,
    /// The channels, which add up.
    pub branches: Run,
    pub limit: Limit,
}

/// One channel of a line.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// On-shell ones first. The last of two off-shell ones is the inner integral.
    pub daughters: Run,
    /// The symmetry factor.
    pub weight: f64,
    pub kind: BranchKind,
}

/// How a channel is computed.
#[derive(Clone, Copy, Debug)]
pub enum BranchKind {
    /// One vertex, with two daughters.
    Vertex(Vertex),
}

/// A vertex of a chain.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub kernel: usize,
    /// A constant that is zero only if all couplings are.
    pub strength: usize,
    /// Whether exchanging the masses of the two off-shell daughters changes nothing.
    pub symmetric: bool,
    /// Whether an on-shell leg radiates a massless vector here.
    pub soft: bool,
}

/// A particle that a channel produces.
#[derive(Clone, Copy, Debug)]
pub struct Daughter {
    pub name: usize,
    pub mass: usize,
    /// Its decay, if it has one.
    pub line: Option<usize>,
    /// The first line with the same numbers as `line`. Only that one is computed.
    pub twin: Option<usize>,
}

/// A parameter that the process depends on.
#[derive(Clone, Copy, Debug)]
pub struct Used {
    pub name: usize,
    /// Its place in the model if it is an input, among the constants if it is derived.
    pub index: usize,
}

/// A compiled process. Lines come after those that they decay to, so the last is the parent.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub names: Cow<'static, [Cow<'static, str>]>,
    pub inputs: Cow<'static, [Used]>,
    pub derived: Cow<'static, [Used]>,
    pub constants: usize,
    pub lines: Cow<'static, [Line]>,
    pub branches: Cow<'static, [Branch]>,
    pub daughters: Cow<'static, [Daughter]>,
}

impl Plan {
    #[inline(always)]
    pub fn daughters_of(&self, branch: &Branch) -> &[Daughter] {
        &self.daughters[branch.daughters.range()]
    }

    /// A line as the user spells it.
    pub fn spelling(&self, line: usize) -> String {
        let line = &self.lines[line];
        format!("{}{}", self.names[line.name], if line.off_shell { "*" } else { "" })
    }

    /// The tolerance when the user gives none.
    pub fn default_tolerance(&self) -> f64 {
        crate::options::DEFAULT_TOLERANCE
    }
}
