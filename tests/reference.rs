//! Widths from independent programs; `reference/README.md` says which.

mod support;

use cascade::prelude::*;

#[test]
fn chains() {
    check_reference! { "reference/chains.json" in sm:
        { H -> b b~ }
        { t -> b W+ }
        { H -> Z Z }
        { mu- -> vm W-*, W-* -> e- ve~ }
        { H -> W- W+*, W+* -> t b~ }
        { H -> t t~*, t~* -> b~ W- }
        { H -> Z* Z*, Z* -> e+ e-, Z* -> mu+ mu- }
        { H -> Z* Z*, Z* -> e+ e- }
        { H -> Z* Z*, Z* -> l l }
        { H -> W* W*, W* -> l nu }
        { t -> b W+, W+ -> e+ ve }
        { H -> Z Z*, Z* -> e+ e- }
        { H -> Z* Z*, Z* -> b b~, Z* -> tau+ tau- }
        { t -> b W+*, W+* -> e+ ve }
        { t -> b W+*, W+* -> c s~ }
        { Z -> W+* W-*, W+* -> e+ ve, W-* -> mu- vm~ }
        { Z -> H* Z*, H* -> b b~, Z* -> mu+ mu- }
        { H -> t* t~*, t* -> b W+*, W+* -> e+ ve, t~* -> b~ W-*, W-* -> mu- vm~ }
        { t -> b W+*, W+* -> tau+* vt, tau+* -> vt~ W+*, W+* -> mu+ vm }
        { t -> b W+*, W+* -> tau+* vt, tau+* -> vt~ W+*, W+* -> mu+* vm, mu+* -> vm~ W+*, W+* -> e+ ve }
    }
}

#[test]
fn all_diagrams() {
    check_reference! { "reference/all-diagrams.json" in sm:
        { H -> e+ e- e+ e- }
        { H -> e+ e- ve ve~ }
        { H -> u u~ d d~ }
        { H -> t b~ W- }
        { H -> b b~ Z }
        { t -> b W+ Z }
        { Z -> b b~ H }
        { H -> W+ W- Z }
        { Z -> tau+ tau- b b~ }
    }
}
