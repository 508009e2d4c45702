//! Damaged models, cards and processes give an answer or an error, never a panic or a hang.

use std::path::Path;

use cascade_dsl::model::STANDARD_MODEL;
use cascade_engine::{Model, Process};
use cascade_runtime::{Decay, Options, Parameters};

fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
    const INSERTS: [&str; 20] =
        ["(", ")", "*", "-", "~", ",", ";", "\"", "'", "\n", " ", "0", "9", "-1", "1e999", "é", "**", "->", "\\", "/0"];
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..3) {
        let start = random.usize(..=characters.len());
        let end = (start + random.usize(..6)).min(characters.len());
        let new: Vec<char> = if random.bool() {
            characters[start..end].repeat(random.usize(..3))
        } else {
            random.choice(INSERTS).unwrap().chars().collect()
        };
        characters.splice(start..end, new);
    }
    characters.into_iter().collect()
}

/// Whether the process compiles. If it does, it is evaluated too.
fn survives(process: &str, model: &Model) -> bool {
    let width = |compiled: Process| compiled.width_with(&model.params(), &Options::default().tolerance(1e-2));
    let result = model.process(process).map(width);
    assert!(!matches!(result, Ok(Ok(width)) if !(width.value >= 0.0 && width.value.is_finite())), "{process}");
    result.is_ok()
}

fn assert_mixed(outcomes: impl Iterator<Item = bool>) {
    let outcomes: Vec<bool> = outcomes.collect();
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn processes() {
    let (model, mut random) = (Model::standard(), fastrand::Rng::with_seed(1));
    for text in ["let j = u u~; H -> Z* \"Z\", Z* -> j j where m_u = 0", "t -> b W+ Z, Z -> l l without H"] {
        assert_mixed((0..1000).map(|_| survives(&mutated(text, &mut random), &model)));
    }
}

#[test]
fn native_models() {
    let mut random = fastrand::Rng::with_seed(2);
    assert_mixed((0..500).map(|_| {
        Model::parse(&mutated(STANDARD_MODEL, &mut random)).is_ok_and(|model| survives("t -> b W+ Z", &model))
    }));
}

#[test]
fn cards() {
    let (point, mut random) = (Model::standard().params(), fastrand::Rng::with_seed(3));
    let card = format!("<slha>\n{}</slha>", point.to_card().unwrap());
    assert_mixed((0..3000).map(|_| point.clone().apply_card_text(&mutated(&card, &mut random)).is_ok()));
}

#[test]
fn ufo_models() {
    let (original, copy) =
        (Path::new("../tests/models/gauge_ufo"), Path::new(env!("CARGO_TARGET_TMPDIR")).join("mutated_ufo"));
    let (files, mut random) = (Model::open(original).unwrap().files().to_vec(), fastrand::Rng::with_seed(4));
    std::fs::create_dir_all(&copy).unwrap();
    let load = |change: &mut dyn FnMut(usize, String) -> String| {
        for (index, file) in files.iter().enumerate() {
            std::fs::write(copy.join(file.file_name().unwrap()), change(index, std::fs::read_to_string(file).unwrap()))
                .unwrap();
        }
        Model::open(&copy).map_err(|error| error.to_string())
    };
    assert_mixed((0..1500).map(|round| {
        let model =
            load(&mut |index, text| if index == round % files.len() { mutated(&text, &mut random) } else { text });
        model.is_ok_and(|model| survives("\"~n2\" -> \"~n1\" a a without X", &model))
    }));
    assert!(
        load(&mut |_, text| format!("\nfor x in y:\n    pass\n{text}")).unwrap_err().contains(".py:2: `for` is beyond")
    );
    assert!(
        load(&mut |_, text| format!("x = {}\n{text}", "(".repeat(100_000))).unwrap_err().contains("nests more than")
    );
}

#[test]
fn input_past_the_limits_is_refused() {
    let model = Model::standard();
    assert!(model.process(&"H -> b b~, ".repeat(10_000)).unwrap_err().to_string().contains("the limit is"));
    assert!(model.process(&"H -> b b~, ".repeat(100)).unwrap_err().to_string().contains("at most 64 steps"));
    assert!(Model::parse(&format!("let a = {};", "2^".repeat(10_000) + "2")).unwrap_err().to_string().contains("nest"));
}
