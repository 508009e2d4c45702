//! From a parameter point to a width: the constants, the choice of instruction set, and the final checks.

use smallvec::SmallVec;

use crate::chain::{self, Nodes};
use crate::job::{Estimate, Job};
use crate::kernel::Compiled;
use crate::number::{Arithmetic, Dual, Engine, SLOPES, Scalar, WithSlopes, WithoutSlopes, dispatch, with_engines};
use crate::plan::{Plan, Used};
use crate::storage::{Storage, find, is_unset};
use crate::{Error, Gradient, Options, Width, corrections};

/// Runs `work` on `count` zeros, which are on the stack for all but very large processes.
#[inline(always)]
fn with_zeros<T: Scalar, R>(count: usize, work: impl FnOnce(&mut [T]) -> R) -> R {
    // A few are quicker to clear whole than to count out.
    let (mut few, mut many) = ([T::constant(0.0); 24], SmallVec::<[T; 256]>::new());
    work(few.get_mut(..count).unwrap_or_else(|| {
        many.resize(count, T::constant(0.0));
        &mut many
    }))
}

/// An engine whose quadrature is compiled here, once, and not in every crate that uses it.
trait Backend: Engine {
    fn solve(job: &Job<'_, Self>, tolerance: f64, nodes: Option<&mut Nodes>) -> Result<Estimate<Self::Scalar>, Error>;
}

macro_rules! backend {
    ($engine:ty) => {
        impl Backend for $engine {
            #[inline(never)]
            fn solve(
                job: &Job<'_, Self>,
                tolerance: f64,
                nodes: Option<&mut Nodes>,
            ) -> Result<Estimate<Self::Scalar>, Error> {
                match nodes {
                    None => chain::solve(job, tolerance),
                    Some(nodes) => nodes.solve(job, tolerance),
                }
            }
        }
    };
}
with_engines!(backend);

/// The width of `plan`, which is the process's own or was made from it. A warm one has `nodes` to use and to keep.
pub(crate) fn width(
    process: &impl Compiled,
    plan: &Plan,
    params: &impl Storage,
    options: &Options,
    nodes: Option<&mut Nodes>,
) -> Result<Width, Error> {
    with_zeros(plan.arguments(), |inputs| {
        let read = |used: &Used| params.read(used.index);
        inputs.iter_mut().zip(plan.inputs.iter()).for_each(|(input, used)| *input = read(used));
        corrections::fill(process, options.corrected, read, &mut inputs[plan.inputs.len()..])?;
        dispatch!(options, |simd| run(WithoutSlopes(simd), process, plan, inputs, options, nodes))
            .map(|(width, _)| width)
    })
}

/// The width of `plan` and its derivatives, [`SLOPES`] of them in each pass.
pub(crate) fn gradient(
    process: &impl Compiled,
    plan: &Plan,
    params: &impl Storage,
    names: &[&str],
    options: &Options,
    mut nodes: Option<&mut Nodes>,
) -> Result<Gradient, Error> {
    let mut gradient = Gradient::zero(names.len());
    if names.is_empty() {
        gradient.width = width(process, plan, params, options, nodes.as_deref_mut())?;
    }
    for (names, derivatives) in names.chunks(SLOPES).zip(gradient.derivatives.chunks_mut(SLOPES)) {
        let (width, value) = with_zeros(plan.arguments(), |inputs: &mut [Dual<f64>]| {
            inputs.iter_mut().zip(plan.inputs.iter()).for_each(|(input, used)| input.value = params.read(used.index));
            for (slope, name) in names.iter().enumerate() {
                match plan.inputs.iter().position(|used| plan.names[used.name] == *name) {
                    Some(input) => inputs[input].slopes[slope] = 1.0,
                    None => drop(find(params.inputs(), name)?),
                }
            }
            let read = |used: &Used| {
                let is_varied = |slope| names.get(slope).is_some_and(|name| plan.names[used.name] == *name);
                Dual { value: params.read(used.index), slopes: std::array::from_fn(|slope| is_varied(slope).into()) }
            };
            corrections::fill(process, options.corrected, read, &mut inputs[plan.inputs.len()..])?;
            dispatch!(options, |simd| run(WithSlopes(simd), process, plan, inputs, options, nodes.as_deref_mut()))
        })?;
        gradient.width = width;
        derivatives.copy_from_slice(&value.slopes[..names.len()]);
    }
    Ok(gradient)
}

/// A number type in which widths can be built upon, with their derivatives if it has any.
pub trait Integrable: Scalar {
    /// The width from the plan's inputs and factors, and its error, which exceeds the tolerance if that could not be
    /// reached.
    fn width(process: &impl Compiled, inputs: &[Self], tolerance: f64) -> Result<(Self, f64), Error>;

    /// The plan's factors, from their operands. Here they are compiled once, and not in every crate that uses them.
    fn factors(plan: &Plan, operands: &[Self], factors: &mut [Self]);
}

macro_rules! integrable {
    ($number:ty, $engine:ident) => {
        impl Integrable for $number {
            fn width(process: &impl Compiled, inputs: &[Self], tolerance: f64) -> Result<(Self, f64), Error> {
                crate::check_interrupt();
                let (plan, options) = (process.plan(), Options::default());
                let (width, value) =
                    dispatch!(options, |simd| best($engine(simd), process, plan, inputs, tolerance, None))?;
                Ok((value.at_least(0.0), width.error))
            }

            #[inline(never)]
            fn factors(plan: &Plan, operands: &[Self], factors: &mut [Self]) {
                corrections::evaluate(plan, operands, factors);
            }
        }
    };
}
integrable!(f64, WithoutSlopes);
integrable!(Dual<f64>, WithSlopes);

fn run<E: Backend>(
    engine: E,
    process: &impl Compiled,
    plan: &Plan,
    inputs: &[E::Scalar],
    options: &Options,
    nodes: Option<&mut Nodes>,
) -> Result<(Width, E::Scalar), Error> {
    let tolerance = options.tolerance_or(plan.default_tolerance())?;
    let (width, value) = best(engine, process, plan, inputs, tolerance, nodes)?;
    Ok((width.checked(tolerance)?, value))
}

/// The width, with an error above the tolerance if that could not be reached.
#[inline(always)]
fn best<E: Backend>(
    engine: E,
    process: &impl Compiled,
    plan: &Plan,
    inputs: &[E::Scalar],
    tolerance: f64,
    nodes: Option<&mut Nodes>,
) -> Result<(Width, E::Scalar), Error> {
    with_zeros(plan.constants, |constants| {
        process.prepare(inputs, constants);
        if !(all_finite(inputs) && all_finite(constants)) {
            return Err(blame(plan, inputs, constants));
        }
        let job = Job {
            engine,
            plan,
            constants,
            kernels: &|index, call| process.kernel(index, call),
            scratch: Default::default(),
        };
        let estimate = E::solve(&job, tolerance, nodes)?;
        if !(estimate.value.is_finite() && estimate.error.is_finite()) {
            return Err(blame(plan, inputs, constants));
        }
        Ok((Width::new(estimate.value.value().max(0.0), estimate.error).rounded(), estimate.value))
    })
}

/// A full exponent carries into the sign bit. Unlike comparisons, that takes several numbers at a time.
#[inline(always)]
fn all_finite<T: Scalar>(numbers: &[T]) -> bool {
    let carried = |number: &T| (number.value().to_bits() & f64::INFINITY.to_bits()) + f64::MIN_POSITIVE.to_bits();
    numbers.iter().fold(0, |all, number| all | carried(number)) >> 63 == 0
}

/// Finds the parameter behind a number that is not finite.
#[cold]
fn blame<T: Scalar>(plan: &Plan, inputs: &[T], constants: &[T]) -> Error {
    let inputs = plan.inputs.iter().zip(inputs);
    let is_lost = |number: &T| !number.value().is_finite();
    if let Some((used, number)) = inputs.clone().find(|(_, number)| is_lost(number)) {
        let parameter = &plan.names[used.name];
        return if is_unset(number.value()) {
            Error::Unset { parameter: parameter.to_string() }
        } else {
            Error::non_finite(parameter)
        };
    }
    if let Some(derived) = plan.derived.iter().find(|derived| is_lost(&constants[derived.constant])) {
        let inputs = plan.names[derived.inputs].split_terminator(',').map(str::to_owned).collect();
        return Error::NonFinite { parameter: plan.names[derived.name].to_string(), inputs };
    }
    let zeros = inputs.filter(|(_, number)| number.value() == 0.0);
    Error::Singular { zeros: zeros.map(|(used, _)| plan.names[used.name].to_string()).collect() }
}
