use cascade::prelude::*;

cascade! { struct UnknownParticle: Z -> mu+ muu- }
cascade! { struct UnknownParameter: Z -> e+ e- where me = 0 }
cascade! { struct Charge: W+ -> e- ve~ }
cascade! { struct NoVertex: Z -> e- mu+ }
cascade! { struct NoStep: H -> Z Z* }
cascade! { struct UnusedStep: H -> Z Z, Z* -> e+ e- }
cascade! { struct Endless: t -> b W+*, W+* -> W+* Z }
cascade! { struct MadGraph: H > b b~ }
cascade! { struct NoComma: H -> Z Z* Z* -> e+ e- }
cascade! { struct LabelFirst: W -> l nu }
cascade! { struct NoDiagram: H -> Z Z Z }
cascade! { struct FiveDaughters: H -> e+ e- e+ e- Z }
cascade! { struct TooLarge: H -> t t, t -> b b, b -> c c, c -> s s, s -> u u, u -> d d, d -> g g }

fn main() {
    // A process that failed can still be used, without further errors.
    let _ = cascade! { H -> bb b~ }.width(&sm::Params::default());
}
