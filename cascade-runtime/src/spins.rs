//! What the compiler tells the runtime for events: the spin states of each leg, and the amplitudes between them.
//!
//! A multiplet of bosons has real states: x, y, z for three, and xy, x² − y², xz, yz, z² for five. One of fermions
//! descends in J_z; the first of four has the opposite sign to Condon and Shortley's.

use std::borrow::Cow;

use crate::plan::Run;

/// The most states in one multiplet.
pub const MAX_STATES: usize = 5;

/// The numbers that the program of a vertex reads. Its constants follow them.
pub mod argument {
    /// The masses of the parent and of the two daughters.
    pub const MASSES: usize = 0;
    /// The first less the two others.
    pub const GAP: usize = 3;
    pub const COUNT: usize = 4;
}

/// The spin data of a process. Programs are [encoded](crate::kernel::Program::encode), since only events read them.
#[derive(Clone, Debug, Default)]
pub struct Spins {
    pub species: Cow<'static, [Species]>,
    /// By [`Branch::spins`](crate::plan::Branch::spins).
    pub channels: Cow<'static, [Amplitudes]>,
    pub legs: Cow<'static, [Leg]>,
    pub multiplets: Cow<'static, [Multiplet]>,
    pub mixings: Cow<'static, [Mixing]>,
    pub programs: Cow<'static, [Cow<'static, str>]>,
    /// The program of their constants. It reads the model's `inputs`, and then the `factors`.
    pub prepare: Cow<'static, str>,
    pub constants: usize,
    pub inputs: Cow<'static, [usize]>,
    /// Places among the plan's. One that the width does not need is 1.
    pub factors: Cow<'static, [Option<usize>]>,
    /// Twice each J_z that the first parent may have.
    pub parent: Cow<'static, [i8]>,
}

/// A particle of the process.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Species {
    /// Among the plan's names.
    pub name: usize,
    pub pdg: Option<i64>,
    /// The dimension of its representation, negative for a conjugate one.
    pub colour: i8,
}

/// Those of one channel. They are numbered by each daughter's state, the parent's, and the colour; the first runs fastest.
#[derive(Clone, Copy, Debug)]
pub struct Amplitudes {
    /// The daughters, then the parent.
    pub legs: Run,
    /// The orthonormal colour states.
    pub colours: usize,
    /// That of a vertex, whose first daughter flies along +z. It writes real and imaginary parts in turn. A step has
    /// kernels in its place.
    pub program: Option<usize>,
}

/// The states of a leg. A daughter's have the numerator of its propagator.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub multiplets: Run,
    pub mixings: Run,
    /// Whether its axes are turned, by the shortest way, until z lies along its momentum.
    pub is_turned: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Multiplet {
    pub size: usize,
    /// Its place among the kinds of its spin.
    pub kind: usize,
    /// Which of its line's densities is its own.
    pub component: usize,
}

/// One of a line's densities that is a part of the interference between two of its multiplets.
#[derive(Clone, Copy, Debug)]
pub struct Mixing {
    pub multiplets: (usize, usize),
    pub is_imaginary: bool,
    pub component: usize,
}

/// Twice each J_z in a multiplet, from the highest down.
pub fn projections(size: usize) -> impl Iterator<Item = i8> + Clone {
    (0..size as i8).map(move |place| size as i8 - 1 - 2 * place)
}

/// The state with twice this J_z, as real and imaginary parts that are 0 or ±1.
pub fn axial_state(size: usize, projection: i8) -> [(f64, f64); MAX_STATES] {
    let (real, imaginary) = match (size, projection.abs()) {
        (3, 2) => (0, Some(1)),
        (5, 4) => (1, Some(0)),
        (5, 2) => (2, Some(3)),
        (_, 0) => (size - 1, None),
        _ => ((size as i8 - 1 - projection) as usize / 2, None),
    };
    let mut state = [(0.0, 0.0); MAX_STATES];
    state[real].0 = 1.0;
    imaginary.into_iter().for_each(|place| state[place].1 = projection.signum().into());
    state
}
