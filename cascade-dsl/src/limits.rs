//! The sizes past which input is refused. `docs/limits.md` states them for users.

/// Bytes of process text.
pub const PROCESS_BYTES: usize = 16 << 10;
/// Bytes of one model file.
pub const MODEL_BYTES: usize = 32 << 20;
/// Steps in a process.
pub const STEPS: usize = 64;
/// Final particles in a process.
pub const FINAL_PARTICLES: usize = 64;
/// Ways to fill the daughters of one step from their labels.
pub const COMBINATIONS: usize = 200_000;
/// Channels in all steps together.
pub const CHANNELS: usize = 2_000;
/// Diagrams in all steps of three and four daughters together.
pub const DIAGRAMS: usize = 1_000;
/// The degree of a step's squared numerator in the products of its momenta.
pub const DEGREE: usize = 24;
/// Nested brackets, or powers of powers.
pub const NESTING: usize = 48;
/// Terms of one Feynman rule, multiplied out.
pub const TERMS: usize = 4_096;
/// Summed indices in one such term.
pub const SUMMED_INDICES: usize = 16;
/// Legs of a vertex.
pub const LEGS: usize = 8;
