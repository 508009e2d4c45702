//! What a call takes from the heap.

use cascade::prelude::*;

#[test]
fn short_chains_allocate_nothing() {
    let p = sm::Params::default();
    let heap = allocation_counter::measure(|| {
        cascade! { t -> b W+*, W+* -> q q }.width(&p).unwrap();
        cascade! { H -> Z* Z*, Z* -> l l }.gradient(&p, &["m_h", "m_z"]).unwrap();
        cascade! { t -> b W+*, W+* -> vt tau+*, tau+* -> vt~ W+ }.width(&p).unwrap();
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
