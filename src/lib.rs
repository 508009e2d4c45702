//! A compiler for particle decays. Write the process; get its width, with an honest error, in about a microsecond.
//!
//! ```
//! use cascade::prelude::*;
//!
//! let decay = cascade! { H -> Z* Z*, Z* -> l l };
//! let mut p = sm::Params::default();
//! p.m_h = 125.2;
//! let w = decay.width(&p)?;
//! assert!((w.value - 4.862e-7).abs() < 1e-10 && w.error < 1e-8 * w.value);
//! # Ok::<(), cascade::Error>(())
//! ```
//!
//! [`cascade!`] checks the process and unrolls its spin traces when your crate is compiled. [`Decay`] lists what the
//! result can do. [`model!`] defines models other than the built-in [`sm`]. Units are GeV.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../docs/fitting.md")]
struct Fitting;

#[cfg(doctest)]
#[doc = include_str!("../docs/events.md")]
struct Sampling;

#[cfg(feature = "engine")]
pub mod engine;
#[cfg(feature = "tables")]
pub mod tables;

/// Compiles a decay process into a zero-sized value that implements [`Decay`].
///
/// The parts come in this order: `pub struct X:`, `in path::to::model:`, `let`s, steps, `without`, `where`.
///
/// - `*` marks an off-shell line, whose mass is integrated over. It needs a step of its own.
/// - An unstarred particle with a step is on shell, and contributes its branching ratio.
/// - A label, such as `l`, sums over its particles.
/// - Braces keep some helicities of a particle: `W+{0}`, `{+}`, `{-}` or `{T}`.
/// - `where` fixes parameters at compile time, which drops the terms that vanish.
///
/// ```
/// use cascade::prelude::*;
///
/// cascade! { pub struct TopToLepton: t -> b W+*, W+* -> l+ nu where m_e = 0 }
///
/// let p = sm::Params::default();
/// let jets = cascade! { let j = u u~ d d~; Z -> j j };
/// assert!(jets.width(&p)?.value > TopToLepton.width(&p)?.value);
/// # Ok::<(), cascade::Error>(())
/// ```
///
/// A process that the model forbids does not compile:
///
/// ```compile_fail
/// cascade::cascade! { pub struct Forbidden: Z -> e- mu+ }
/// ```
///
/// Nor does a helicity that a particle lacks:
///
/// ```compile_fail
/// cascade::cascade! { pub struct Longitudinal: H -> a{0} a }
/// ```
#[macro_export]
macro_rules! cascade {
    ($($input:tt)*) => { $crate::__private::cascade! { $crate $($input)* } };
}

/// Defines a model: a module with a `Params` struct, for use as `cascade! { in name: … }`.
///
/// A `vertex` is a Feynman rule, with its factor i, for incoming legs. `pub mod name = "path"` reads a model file or
/// a UFO folder, relative to your `Cargo.toml`; add `, restrict = "default"` to apply a restriction card.
///
/// ```
/// use cascade::prelude::*;
///
/// model! {
///     pub mod toy {
///         param m_phi = 100;
///         param y = 0.1;
///         scalar phi { mass: m_phi }
///         fermion chi chi~;
///         vertex chi~ chi phi = -i * y;
///     }
/// }
///
/// let width = cascade! { in toy: phi -> chi chi~ }.width(&toy::Params::default())?;
/// assert!((width.value - 0.1 * 0.1 * 100.0 / (8.0 * std::f64::consts::PI)).abs() < 1e-15);
/// # Ok::<(), cascade::Error>(())
/// ```
#[macro_export]
macro_rules! model {
    ($($input:tt)*) => { $crate::__private::model! { $crate $($input)* } };
}

pub use cascade_runtime::{
    Breakdown, CardReport, Channel, Correction, Decay, Divergence, Error, Event, EventParticle, Events, Gradient,
    LesHouches, Options, Parameters, Resonance, Square, Warm, Width, integrate_over_mass,
};

model! {
    /// The Standard Model, with quark mixing.
    pub mod sm = __standard_model
}

/// The macros, the Standard Model, [`Options`] and the traits.
pub mod prelude {
    pub use crate::{Decay, Options, Parameters, cascade, model, sm};
}

/// For generated code only. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use cascade_macros::{cascade, compile, model};

    pub mod generated {
        pub use std::borrow::Cow;
        pub use std::sync::LazyLock;

        pub use cascade_runtime::kernel::*;
        pub use cascade_runtime::number::{Arithmetic, Engine, Scalar};
        pub use cascade_runtime::parameters::{deserialize, serialize};
        pub use cascade_runtime::plan::*;
        pub use cascade_runtime::serde;
        pub use cascade_runtime::spins::*;
        pub use cascade_runtime::storage::{Input, Storage};
    }
}
