//! What a call takes from the heap.

use cascade::prelude::*;

cascade! { struct FourLeptons: H -> Z* Z*, Z* -> l l }

#[test]
fn short_chains_allocate_nothing() {
    let p = sm::Params::default();
    let heap = allocation_counter::measure(|| {
        cascade! { t -> b W+*, W+* -> q q }.width(&p).unwrap();
        FourLeptons.gradient(&p, &["m_h", "m_z"]).unwrap();
        cascade! { t -> b W+*, W+* -> vt tau+*, tau+* -> vt~ W+ }.width(&p).unwrap();
    });
    assert_eq!(heap.count_total, 0);
}

#[test]
fn a_warm_short_chain_keeps_its_nodes_and_allocates_nothing() {
    let mut p = sm::Params::default();
    let mut warm = FourLeptons.warm(&Options::default());
    warm.width(&p).unwrap();
    let heap = allocation_counter::measure(|| {
        // Back and forth, as near a minimum. A steady drift would need new nodes in the end.
        for factor in [1.001, 1.001, 0.999, 0.999, 0.999, 0.999, 1.001, 1.001] {
            (p.m_h, p.m_z, p.m_mu) = (p.m_h * factor, p.m_z / factor, p.m_mu * factor);
            warm.width(&p).unwrap();
            warm.gradient(&p, &["m_h", "m_z"]).unwrap();
        }
    });
    assert_eq!(heap.count_total, 0);
}

#[test]
fn deep_chains_stay_under_a_megabyte() {
    let decay =
        cascade! { t -> b W+*, W+* -> tau+* vt, tau+* -> vt~ W+*, W+* -> mu+* vm, mu+* -> vm~ W+*, W+* -> e+ ve };
    let heap = allocation_counter::measure(|| drop(decay.gradient(&sm::Params::default(), &["m_t"]).unwrap()));
    assert!(heap.bytes_max < 1 << 20, "{} bytes", heap.bytes_max);
}
