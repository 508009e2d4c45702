//! What the compiler tells the runtime about a process: its lines and vertices, as plain data.
//!
//! Masses, widths and couplings are indices into the constants, which are computed once for each parameter point.

use std::borrow::Cow;

pub use crate::corrections::{Factor, Strong};

/// The most densities of one line: those of a fermion. A line of higher spin is cut into [`Line::parts`].
pub const MAX_COMPONENTS: usize = 4;
/// The most parts of one line, itself included: those of spin 3/2.
pub const MAX_PARTS: usize = 7;
/// The most kinds of spin state that a line has, likewise.
pub const MAX_KINDS: usize = 6;

/// The densities of a line: some that are never negative, then the real and imaginary parts of the interference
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
    /// Whether an on-shell line stands for its partial width, not for a branching ratio.
    pub is_parent: bool,
    pub components: Components,
    /// A massless line is infrared finite if its densities vanish faster than this power of its mass.
    pub finite_above: u8,
    /// The channels, which add up.
    pub branches: Run,
    pub limit: Limit,
    /// An earlier line that this one equals wherever some [`Plan::differences`] vanish.
    pub alike: Option<(usize, Run)>,
    pub on_pole: OnPole,
    /// Earlier lines with the same channels, which hold the densities that this one has no room for.
    pub parts: Run,
    /// Whether kernels divide by its denominator. Its mass and width then only guide the nodes.
    pub has_custom_denominator: bool,
}

/// How an off-shell line's partial width follows from a density at its pole: times `factor` and a `power` of the mass.
#[derive(Clone, Copy, Debug)]
pub struct OnPole {
    /// That density is among this many of the first.
    pub candidates: u8,
    pub factor: f64,
    pub power: i8,
}

/// One channel of a line.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// The last off-shell one is the innermost integral. At a vertex, on-shell ones come first.
    pub daughters: Run,
    /// The symmetry factor.
    pub weight: f64,
    pub kind: BranchKind,
    /// Its place among [`Spins::channels`](crate::spins::Spins::channels), if events can take it.
    pub spins: Option<usize>,
}

/// How a channel is computed.
#[derive(Clone, Copy, Debug)]
pub enum BranchKind {
    /// One vertex, with two daughters.
    Vertex(Vertex),
    /// All diagrams, with three or four daughters.
    Step(Step),
}

/// A vertex of a chain.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub kernel: usize,
    /// A constant that is zero only if all couplings are.
    pub strength: usize,
    /// Whether exchanging the masses of the two off-shell daughters changes nothing, provided that their lines are equal.
    pub symmetric: bool,
    /// Whether an on-shell leg radiates a massless vector here.
    pub soft: bool,
    /// Whether it needs the general integrals: for a form factor, or a daughter with parts or a custom propagator.
    pub is_general: bool,
}

/// A sum of diagrams.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub diagrams: Run,
    pub propagators: Run,
    pub sections: Run,
    /// The columns that its kernels need.
    pub columns: usize,
    /// The combinations of helicities and orthonormal colour states.
    pub states: usize,
    /// For three daughters, the degree of the interference's numerator in the cosine of an angle.
    pub degree: usize,
    /// One over the number of the parent's states.
    pub average: f64,
    /// Whether its parent or a daughter is off shell. Its kernels then read [`leg`](crate::kernel::leg)s.
    pub has_off_shell_leg: bool,
    /// For an off-shell parent, the kind of spin state that each of its line's positive densities belongs to.
    pub kinds: [u8; MAX_COMPONENTS],
}

/// One diagram of a step.
#[derive(Clone, Copy, Debug)]
pub struct Diagram {
    pub name: usize,
    /// Equal for diagrams that differ by an exchange of identical particles.
    pub kind: usize,
    /// A constant that is zero only if the couplings of one of its vertices are.
    pub strength: usize,
    /// The chain that gives its square, and the orderings of identical particles that this chain has divided out.
    pub square: Option<(usize, f64)>,
    pub propagators: [Option<usize>; 2],
    pub amplitudes: Run,
    /// Whether it has neither a form factor nor a custom propagator.
    pub is_polynomial: bool,
    /// Among [`Plan::pair_watches`].
    pub watches: Run,
}

/// A part of a model's formula that depends on one mass, and makes the integrand singular where it is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Watch {
    /// It reads the mass in the column of offsets, and writes the real and the imaginary part as terms.
    pub kernel: usize,
    /// Whose mass that is: the constant that is a line's pole mass, or a bit for each daughter of a pair.
    pub subject: usize,
    /// Whether the formula divides by it. Otherwise the formula has a kink or a jump at its zero.
    pub divides: bool,
}

/// An internal line of a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Propagator {
    pub name: usize,
    pub mass: usize,
    pub width: usize,
    pub width_name: Option<usize>,
    /// A bit for each daughter that it leads to.
    pub daughters: u8,
    pub fermion: bool,
    /// Whether it joins an on-shell leg that radiates a massless vector.
    pub soft: bool,
    /// As for a [`Line`].
    pub has_custom_denominator: bool,
}

/// A state of a step, then the column and the factor of the real part and of the imaginary part.
#[derive(Clone, Copy, Debug)]
pub struct Amplitude(pub usize, pub (usize, f64), pub (usize, f64));

/// The part of a step's amplitudes that exactly the diagrams in `users` need.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub kernel: usize,
    pub users: Run,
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
    /// Among the names: its braces, if it is polarised.
    pub polarisation: Option<usize>,
}

/// An input that the process depends on.
#[derive(Clone, Copy, Debug)]
pub struct Used {
    pub name: usize,
    /// Its place in the model.
    pub index: usize,
}

/// A derived parameter, or one part of a complex one, that the process computes.
#[derive(Clone, Copy, Debug)]
pub struct Derived {
    pub name: usize,
    pub constant: usize,
    /// Among the names: a list of the inputs that it follows from.
    pub inputs: usize,
}

/// A warning that the compiler has prepared.
#[derive(Clone, Copy, Debug)]
pub struct Caution {
    /// Among the names.
    pub text: usize,
    /// A constant that is zero where the warning does not apply; none if it always does.
    pub condition: Option<usize>,
}

/// A compiled process. Lines come after those that they decay to, so the last is the parent.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub names: Cow<'static, [Cow<'static, str>]>,
    pub inputs: Cow<'static, [Used]>,
    /// Each after those that it follows from.
    pub derived: Cow<'static, [Derived]>,
    pub cautions: Cow<'static, [Caution]>,
    pub constants: usize,
    pub lines: Cow<'static, [Line]>,
    pub branches: Cow<'static, [Branch]>,
    pub daughters: Cow<'static, [Daughter]>,
    pub diagrams: Cow<'static, [Diagram]>,
    pub propagators: Cow<'static, [Propagator]>,
    pub amplitudes: Cow<'static, [Amplitude]>,
    pub sections: Cow<'static, [Section]>,
    pub users: Cow<'static, [usize]>,
    pub line_watches: Cow<'static, [Watch]>,
    pub pair_watches: Cow<'static, [Watch]>,
    /// Constants that are differences of masses.
    pub differences: Cow<'static, [usize]>,
    /// Whether one of its vertices stands for a loop.
    pub has_loop: bool,
    /// What multiplies couplings in a corrected width. These and `strong` hold places among the operands.
    pub factors: Cow<'static, [Factor<usize>]>,
    pub strong: Strong<usize>,
    /// The inputs that the operands follow from.
    pub factor_inputs: Cow<'static, [Used]>,
    pub operands: usize,
}

impl Plan {
    #[inline(always)]
    pub fn daughters_of(&self, branch: &Branch) -> &[Daughter] {
        &self.daughters[branch.daughters.range()]
    }

    /// How many numbers the program of the constants reads: the inputs, and then the factors.
    #[inline(always)]
    pub fn arguments(&self) -> usize {
        self.inputs.len() + self.factors.len()
    }

    /// A line as the user spells it.
    pub fn spelling(&self, line: usize) -> String {
        let line = &self.lines[line];
        format!("{}{}", self.names[line.name], if line.off_shell { "*" } else { "" })
    }

    /// The tolerance when the user gives none.
    pub fn default_tolerance(&self) -> f64 {
        let four_bodies =
            !self.diagrams.is_empty() && self.branches.iter().any(|branch| branch.daughters.range().len() == 4);
        if four_bodies { crate::options::FOUR_BODY_TOLERANCE } else { crate::options::DEFAULT_TOLERANCE }
    }
}
