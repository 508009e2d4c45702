//! The implementation of `Compiled` for one process.

use std::fmt::Debug;

use cascade_runtime::plan::Plan;

use super::kernel;
use crate::kernel::Compilation;

/// Rust items that make the type `name` the compiled process.
pub fn process(compilation: &Compilation, name: &str) -> String {
    let plan = &compilation.plan;
    // The plan's types print as the expressions that build them, given their variants in scope.
    fn list(name: &str, kind: &str, items: &[impl Debug]) -> String {
        format!("{name}: Cow::Borrowed({{ const ITEMS: &[{kind}] = &{items:?}; ITEMS }}),")
    }
    let names: String = plan.names.iter().map(|name| format!("Cow::Borrowed({name:?}),")).collect();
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
    let prepare = kernel::constants(&compilation.constants, "prepare");
    let [prepare_operands, operands_method] = operand_items(compilation).unwrap_or_default();
    format!(
        "#[allow(clippy::approx_constant)] mod __cascade_kernels {{
            use ::cascade::__private::generated::*;
            pub static PLAN: Plan = Plan {{
                names: Cow::Borrowed({{ const ITEMS: &[Cow<'static, str>] = &[{names}]; ITEMS }}),
                constants: {constants},
                {lists}
                has_loop: {has_loop},
                factors: Cow::Borrowed({{ const ITEMS: &[Factor<usize>] = &[{factors}]; ITEMS }}),
                strong: {strong:?},
                operands: {operands},
            }};
            {prepare}
            {prepare_operands}
            {functions}
            #[inline] pub fn run<E: Engine>(kernel: usize, call: &mut Call<'_, E>) {{ match kernel {{ {arms} _ => {{ let _ = call; }} }} }}
        }}
        impl ::cascade::__private::generated::Compiled for {name} {{
            #[inline] fn plan(&self) -> &::cascade::__private::generated::Plan {{ &__cascade_kernels::PLAN }}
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
            fn prepare<T: ::cascade::__private::generated::Scalar>(&self, _: &[T], _: &mut [T]) {{}}
            fn kernel<E: ::cascade::__private::generated::Engine>(&self, _: usize, _: &mut ::cascade::__private::generated::Call<'_, E>) {{}}
        }}"
    )
}
