//! The implementation of `Compiled` for one process.

use std::borrow::Cow;
use std::fmt::Debug;

use cascade_runtime::plan::Plan;
use cascade_runtime::spins::Spins;

use super::kernel;
use crate::kernel::Compilation;

/// A field that holds a list. The runtime's types print as the expressions that build them, given their variants in scope.
fn list(name: &str, kind: &str, items: &[impl Debug]) -> String {
    format!("{name}: Cow::Borrowed({{ const ITEMS: &[{kind}] = &{items:?}; ITEMS }}),")
}

fn texts(items: &[Cow<'_, str>]) -> String {
    let items: String = items.iter().map(|text| format!("Cow::Borrowed({text:?}),")).collect();
    format!("Cow::Borrowed({{ const ITEMS: &[Cow<'static, str>] = &[{items}]; ITEMS }})")
}

fn spins(spins: &Spins) -> String {
    let lists = [
        list("species", "Species", &spins.species),
        list("channels", "Amplitudes", &spins.channels),
        list("legs", "Leg", &spins.legs),
        list("multiplets", "Multiplet", &spins.multiplets),
        list("mixings", "Mixing", &spins.mixings),
        list("inputs", "usize", &spins.inputs),
        list("factors", "Option<usize>", &spins.factors),
        list("parent", "i8", &spins.parent),
    ]
    .concat();
    let (Spins { prepare, constants, .. }, programs) = (spins, texts(&spins.programs));
    format!("Spins {{ {lists} programs: {programs}, prepare: Cow::Borrowed({prepare:?}), constants: {constants} }}")
}

/// Rust items that make the type `name` the compiled process.
pub fn process(compilation: &Compilation, name: &str) -> String {
    let plan = &compilation.plan;
    let names = texts(&plan.names);
    let lists = [
        list("inputs", "Used", &plan.inputs),
        list("derived", "Derived", &plan.derived),
        list("cautions", "Caution", &plan.cautions),
        list("lines", "Line", &plan.lines),
        list("branches", "Branch", &plan.branches),
        list("daughters", "Daughter", &plan.daughters),
        list("diagrams", "Diagram", &plan.diagrams),
        list("propagators", "Propagator", &plan.propagators),
        list("amplitudes", "Amplitude", &plan.amplitudes),
        list("sections", "Section", &plan.sections),
        list("differences", "usize", &plan.differences),
        list("factor_inputs", "Used", &plan.factor_inputs),
        list("users", "usize", &plan.users),
        list("line_watches", "Watch", &plan.line_watches),
        list("pair_watches", "Watch", &plan.pair_watches),
    ]
    .concat()
    .replace("kind: Vertex", "kind: BranchKind::Vertex")
    .replace("kind: Step", "kind: BranchKind::Step")
    .replace("limit: ", "limit: Limit::");
    let is_amplitude = |index: usize| plan.sections.iter().any(|section| section.kernel == index);
    let kernels = compilation.kernels.iter().enumerate();
    let functions: String = kernels.map(|(index, own)| kernel::function(own, index, is_amplitude(index))).collect();
    let arms: String =
        (0..compilation.kernels.len()).map(|index| format!("{index} => kernel_{index}(call),")).collect();
    let Plan { constants, has_loop, strong, operands, .. } = plan;
    let factors: String = plan.factors.iter().map(|factor| format!("Factor::{factor:?},")).collect();
    let spins = spins(&compilation.spins);
    let prepare = kernel::constants(&compilation.constants, "prepare");
    let [prepare_operands, operands_method] = operand_items(compilation).unwrap_or_default();
    format!(
        "#[allow(clippy::approx_constant)] mod __cascade_kernels {{
            use ::cascade::__private::generated::*;
            pub static PLAN: Plan = Plan {{
                names: {names},
                constants: {constants},
                {lists}
                has_loop: {has_loop},
                factors: Cow::Borrowed({{ const ITEMS: &[Factor<usize>] = &[{factors}]; ITEMS }}),
                strong: {strong:?},
                operands: {operands},
            }};
            pub static SPINS: Spins = {spins};
            {prepare}
            {prepare_operands}
            {functions}
            #[inline] pub fn run<E: Engine>(kernel: usize, call: &mut Call<'_, E>) {{ match kernel {{ {arms} _ => {{ let _ = call; }} }} }}
        }}
        impl ::cascade::__private::generated::Compiled for {name} {{
            #[inline] fn plan(&self) -> &::cascade::__private::generated::Plan {{ &__cascade_kernels::PLAN }}
            #[inline] fn spins(&self) -> &::cascade::__private::generated::Spins {{ &__cascade_kernels::SPINS }}
            #[inline] fn prepare<T: ::cascade::__private::generated::Scalar>(&self, __inputs: &[T], __constants: &mut [T]) {{
                __cascade_kernels::prepare(__inputs, __constants)
            }}
            {operands_method}
            #[inline] fn kernel<E: ::cascade::__private::generated::Engine>(&self, __index: usize, __call: &mut ::cascade::__private::generated::Call<'_, E>) {{
                __cascade_kernels::run(__index, __call)
            }}
        }}"
    )
}

/// The function for the operands of the factors, and the method that calls it.
fn operand_items(compilation: &Compilation) -> Option<[String; 2]> {
    let method =
        "fn prepare_operands<T: ::cascade::__private::generated::Scalar>(&self, __inputs: &[T], __operands: &mut [T]) {
        __cascade_kernels::prepare_operands(__inputs, __operands)
    }";
    Some([kernel::constants(compilation.operands.as_ref()?, "prepare_operands"), method.to_owned()])
}

/// The same items for a process that failed to compile, so that its uses give no further errors.
pub fn process_stub(name: &str) -> String {
    format!(
        "impl ::cascade::__private::generated::Compiled for {name} {{
            fn plan(&self) -> &::cascade::__private::generated::Plan {{ ::core::unreachable!() }}
            fn spins(&self) -> &::cascade::__private::generated::Spins {{ ::core::unreachable!() }}
            fn prepare<T: ::cascade::__private::generated::Scalar>(&self, _: &[T], _: &mut [T]) {{}}
            fn kernel<E: ::cascade::__private::generated::Engine>(&self, _: usize, _: &mut ::cascade::__private::generated::Call<'_, E>) {{}}
        }}"
    )
}
