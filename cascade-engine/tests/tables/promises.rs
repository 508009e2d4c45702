//! Each promise, on seeded random models with masses from 1 GeV to 10 TeV.

use cascade_engine::{AUTO, DecayTable, Model, Params};
use cascade_runtime::Parameters;
use fastrand::Rng;

use crate::oracle::{Oracle, Tally};
use crate::toys::{Toy, log_uniform};
use crate::{table, with};

/// Visits each of some models with a source of further random numbers. `CASCADE_SEEDS` asks for more of them.
fn each_toy(count: u64, mut visit: impl FnMut(u64, &Toy, &mut Rng)) {
    let count = std::env::var("CASCADE_SEEDS").map_or(count, |text| text.parse().unwrap());
    (0..count).for_each(|seed| visit(seed, &Toy::new(seed), &mut Rng::with_seed(!seed)));
}

/// Near the threshold, or up to ten times above it.
fn anywhere(toy: &Toy, rng: &mut Rng) -> Params {
    match rng.u8(..3) {
        0 => toy.near(60.0 * rng.f64() - 30.0),
        1 => toy.at(toy.params.get("m_A").unwrap()),
        _ => toy.at(toy.threshold * log_uniform(rng, 0.6, 10.0)),
    }
}

#[track_caller]
fn assert_kept(broken: &[String]) {
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn far_above_threshold_a_pair_is_on_shell() {
    let mut tally = Tally::default();
    each_toy(60, |_, toy, rng| {
        for params in [toy.above(30.001), toy.above(log_uniform(rng, 30.0, 1e3)), anywhere(toy, rng)] {
            Oracle::new(&toy.model, &params).check_far_pairs(&table(&toy.model, "P", &params), &mut tally);
        }
    });
    assert_kept(&tally.broken);
    assert!(tally.checked > 120 && tally.without_oracle == 0);
}

#[test]
fn no_channel_exceeds_its_final_state() {
    let mut tally = Tally::default();
    each_toy(60, |_, toy, rng| {
        for params in [(); 3].map(|()| anywhere(toy, rng)) {
            Oracle::new(&toy.model, &params).check_caps(&table(&toy.model, "P", &params), &mut tally);
        }
    });
    assert_kept(&tally.broken);
    assert!(tally.checked > 60 && tally.without_oracle == 0);
}

#[test]
fn up_to_five_widths_above_the_total_is_that_of_the_final_states() {
    let mut broken = Vec::new();
    each_toy(40, |seed, toy, rng| {
        for widths in [5.0, 10.0 * rng.f64() - 5.0, -log_uniform(rng, 5.0, 1e4)] {
            let params = toy.near(widths);
            if toy.second_pair_is_above(&params) {
                continue;
            }
            let oracle = Oracle::new(&toy.model, &params);
            let states = toy.final_states.iter().map(|state| state.split(' ').collect::<Vec<_>>());
            let expected: f64 = states.map(|state| oracle.width("P", &state).unwrap().value).sum();
            let found = table(&toy.model, "P", &params).width.value;
            if (found - expected).abs() > 0.02 * expected {
                broken.push(format!("seed {seed} at {widths} widths: {found:e}, not {expected:e}"));
            }
        }
    });
    assert_kept(&broken);
}

/// Narrows a range of masses down to `step`, towards a change of the channels or else towards the steeper side. Returns
/// the relative change of the total that is left.
fn change_over_step(at: impl Fn(f64) -> DecayTable, mut range: [f64; 2], step: f64) -> f64 {
    let change = |a: &DecayTable, b: &DecayTable| (a.width.value / b.width.value).ln().abs();
    let mut ends = range.map(&at);
    while range[1] - range[0] > step {
        let middle = (range[0] + range[1]) / 2.0;
        let table = at(middle);
        let interest = |end: &DecayTable| (kinds(end) != kinds(&table), change(end, &table));
        let dropped = usize::from(interest(&ends[0]) > interest(&ends[1]));
        range[dropped] = middle;
        ends[dropped] = table;
    }
    change(&ends[0], &ends[1])
}

fn kinds(table: &DecayTable) -> Vec<String> {
    let mut kinds: Vec<String> = table.channels.iter().map(ToString::to_string).collect();
    kinds.sort();
    kinds
}

#[test]
fn the_total_has_no_jump() {
    // Between them lies each distance at which a rule starts or ends.
    const EDGES: [f64; 7] = [-12.1, -7.3, -2.2, 2.3, 7.4, 17.5, 32.6];
    let mut broken = Vec::new();
    each_toy(10, |seed, toy, _| {
        let at = |mass| table(&toy.model, "P", &with(&toy.params, &[("m_P", mass)]));
        for edges in EDGES.windows(2) {
            let range = [edges[0], edges[1]].map(|widths| toy.threshold + widths * toy.summed_widths);
            let change =
                change_over_step(at, range.map(|mass| mass.max(0.7 * toy.threshold)), 1e-3 * toy.smallest_width);
            broken.extend((change >= 5e-3).then(|| format!("seed {seed} within {edges:?} widths: {change}")));
        }
    });
    assert_kept(&broken);
}

#[test]
fn the_spelling_of_a_width_does_not_matter() {
    let mut broken = Vec::new();
    each_toy(30, |seed, toy, rng| {
        let params = toy.near(40.0 * rng.f64() - 20.0);
        let width = params.get("width_A").unwrap();
        let expected = table(&toy.model, "P", &params);
        let spelled = |formula: &str| {
            let model = Model::parse(&toy.text.replace("width: width_A", &format!("width: {formula}"))).unwrap();
            table(&model, "P", &params)
        };
        assert_eq!(spelled(&format!("{width:e}")).channels, expected.channels, "seed {seed}");
        assert_eq!(spelled("(width_A + width_A) / 2").channels, expected.channels, "seed {seed}");
        let automatic = table(&toy.model, "P", &with(&params, &[("width_A", AUTO)])).width;
        if (automatic.value - expected.width.value).abs() > automatic.error + 1e-4 * automatic.value {
            broken.push(format!("seed {seed}: {automatic} with `auto`, not {}", expected.width));
        }
    });
    assert_kept(&broken);
}

#[test]
fn a_stale_width_changes_no_open_pair() {
    each_toy(30, |seed, toy, rng| {
        let params = toy.above(log_uniform(rng, 0.1, 100.0));
        let pairs = |params: &Params| {
            let channels = table(&toy.model, "P", params).channels.into_iter();
            let with_line = channels.filter(|own| own.daughters.len() == 2 && own.daughters.contains(&"A".to_owned()));
            with_line.map(|own| own.width.value).collect::<Vec<_>>()
        };
        let expected = pairs(&params);
        assert_eq!(expected.len(), 1, "seed {seed}");
        for factor in [0.0, log_uniform(rng, 0.01, 10.0)] {
            let stale = with(&params, &[("width_A", factor * params.get("width_A").unwrap())]);
            assert_eq!(pairs(&stale), expected, "seed {seed}");
        }
    });
}

/// `P` decays to `bodies` copies of `c`, which are open by this factor. They come from one vertex, or from a ladder of
/// heavy lines.
fn many_bodies(rng: &mut Rng, bodies: usize, openness: f64, ladder: bool) -> String {
    let mass = log_uniform(rng, 1.0, 1e4);
    let light = mass / bodies as f64 / openness;
    let mut text = format!("scalar P P~ {{ mass: {mass} }} scalar c c~ {{ mass: {light} }}\n");
    let mut line = "P".to_owned();
    let rungs = if ladder { bodies - 2 } else { 0 };
    for rung in 0..rungs {
        text += &format!("scalar L{rung} L{rung}~ {{ mass: {} }}\n", mass * log_uniform(rng, 1.5, 10.0));
        text += &format!("vertex {line} L{rung}~ c~ = i * {mass} + h.c.;\n");
        line = format!("L{rung}");
    }
    text + &format!("vertex {line} {} = i + h.c.;\n", "c~ ".repeat(bodies - rungs))
}

#[test]
fn a_particle_is_called_stable_only_if_it_is() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let bodies = rng.usize(2..=6);
        let openness = log_uniform(&mut rng, 0.5, 5.0);
        let model = Model::parse(&many_bodies(&mut rng, bodies, openness, seed % 2 == 0)).unwrap();
        let table = table(&model, "P", &model.params());
        assert_eq!(table.complete && table.channels.is_empty(), openness < 1.0, "seed {seed}");
        assert_eq!(table.complete, openness < 1.0 || bodies <= 4, "seed {seed}");
        assert!(table.complete || table.warnings[0].contains("incomplete"), "seed {seed}");
    }
}

#[test]
fn a_vertex_that_is_left_out_beside_a_small_pair_is_named() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let bodies = rng.usize(5..=6);
        let openness = log_uniform(&mut rng, 2.0, 5.0);
        let text =
            many_bodies(&mut rng, bodies, openness, false) + "scalar e e~ { } vertex P e~ e~ = 1e-30 * i + h.c.;";
        let model = Model::parse(&text).unwrap();
        let table = table(&model, "P", &model.params());
        let lacking = format!("P -> {}", vec!["c"; bodies].join(" "));
        assert!(!table.complete && table.warnings[0].contains(&lacking), "seed {seed}: {table:?}");
    }
}

#[test]
fn quarks_below_their_lightest_hadron_are_closed() {
    // The codes of a quark and an antiquark, and the mass of their lightest meson.
    const MESONS: [(u8, u8, f64); 4] = [(2, 1, 0.13957), (2, 3, 0.49368), (4, 1, 1.86966), (4, 5, 6.27447)];
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (up, down, meson) = rng.choice(MESONS).unwrap();
        let mass = log_uniform(&mut rng, 1.0, 1e4);
        let energy = meson * log_uniform(&mut rng, 0.3, 3.0);
        let model = Model::parse(&format!(
            "scalar P P~ {{ mass: {mass} + {energy} }} scalar M M~ {{ mass: {mass} }}
            fermion U U~ {{ colour: 3, pdg: {up} }} fermion D D~ {{ colour: 3, pdg: {down} }} fermion l l~ {{ }}
            vertex U~ D M~ P = i * 1e-4 + h.c.; vertex l~ l M~ P = i * 1e-4 + h.c.;"
        ))
        .unwrap();
        let params = model.params();
        let table = table(&model, "P", &params);
        let free_quarks = Oracle::new(&model, &params).width("P", &["M", "U", "D~"]).unwrap().value;
        match table.channel("M U D~") {
            Some(channel) => assert!(energy > meson && (channel.width.value / free_quarks - 1.0).abs() < 1e-5),
            None => assert!(energy < meson && table.warnings[0].contains("hadrons"), "seed {seed}"),
        }
        assert!(table.channel("M l l~").is_some());
    }
}
