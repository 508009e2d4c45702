//! What a card must say beside the inputs, for programs that do not evaluate the model's formulas or know its particles.

use cascade_runtime::card::Editor;

use crate::contents::Particle;
use crate::model::Model;
use crate::table::DecayTable;

/// MadGraph writes six decimals, so a smaller relative difference is its rounding.
const ROUNDING: f64 = 1e-6;

pub fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > ROUNDING * a.abs().max(b.abs())
}

/// Whether every program knows the particle with this code.
pub fn is_standard(code: i64) -> bool {
    matches!(code.unsigned_abs(), 1..=6 | 11..=16 | 21..=25)
}

/// An entry whose value the user cannot choose.
struct Dependent {
    place: String,
    value: f64,
    name: String,
}

/// Writes fixed inputs, derived masses and widths, and quantum numbers. Returns a warning if that changes any entry.
pub fn write(editor: &mut Editor, model: &Model, particles: &[Particle], tables: &[DecayTable]) -> Option<String> {
    let mut entries = fixed(model);
    entries.extend(particles.iter().flat_map(|particle| derived(editor, model, particle)));
    let mut replaced = Vec::new();
    for Dependent { place, value, name } in entries.into_iter().filter(|entry| !is_tabled(&entry.place, tables)) {
        if let Some(old) = editor.get(&place).filter(|old| differ(*old, value)) {
            replaced.push(format!("{place} ({name}) from {old:e} to {value:.6e}"));
        }
        editor.set(&place, value, &name);
    }
    particles.iter().for_each(|particle| declare(editor, particle));
    let warning = format!("the model derives or fixes these entries, so they change: {}", replaced.join(", "));
    (!replaced.is_empty()).then_some(warning)
}

fn is_tabled(place: &str, tables: &[DecayTable]) -> bool {
    let codes = tables.iter().filter(|table| table.known_width().is_some()).filter_map(|table| table.code);
    codes.map(i64::unsigned_abs).any(|code| place == format!("DECAY {code}"))
}

fn fixed(model: &Model) -> Vec<Dependent> {
    let inputs = model.source().fixed.iter().cloned();
    inputs.map(|input| Dependent { place: input.place, value: input.default, name: input.name }).collect()
}

/// A particle's mass and width, where no input stands in their place.
fn derived(editor: &Editor, model: &Model, particle: &Particle) -> Vec<Dependent> {
    let Some(code) = particle.pdg else { return Vec::new() };
    let source = model.source();
    let entry = |(block, size): (&str, f64)| {
        let place = format!("{block} {}", code.unsigned_abs());
        let old = editor.get(&place);
        let is_input = source.inputs.iter().chain(&source.fixed).any(|input| input.place.replace(" -", " ") == place);
        // A zero in a model is often a neglected mass or decay, which the card or the other program knows better.
        let is_neglected = size == 0.0 && (is_standard(code) || old.is_some() && block == "DECAY");
        // The sign of a mass goes with the card's mixing matrices.
        let value = size.copysign(old.unwrap_or(1.0));
        let name = particle.name.clone();
        (!is_input && !is_neglected && size.is_finite()).then_some(Dependent { place, value, name })
    };
    [("MASS", particle.mass), ("DECAY", particle.width)].into_iter().filter_map(entry).collect()
}

/// Adds the `QNUMBERS` block of arXiv:0712.3311, which describes the particle with the positive code.
fn declare(editor: &mut Editor, particle: &Particle) {
    let Some(code) = particle.pdg.filter(|code| !is_standard(*code) && !editor.declares(*code)) else { return };
    let mut names = vec![&particle.name, &particle.antiparticle];
    names.dedup();
    if code < 0 {
        names.reverse();
    }
    let colour = i64::from(particle.colour) * if matches!(particle.colour, 1 | 8) { 1 } else { code.signum() };
    let numbers = [
        ((3.0 * particle.charge).round() as i64 * code.signum(), "three times the electric charge"),
        (spin_states(&particle.spin), "spin states"),
        (colour, "colour representation"),
        (names.len() as i64 - 1, "1 if the antiparticle is distinct"),
    ];
    let body = (1..).zip(numbers).map(|(index, (value, meaning))| format!(" {index:>9} {value:>3}   # {meaning}"));
    // Pythia takes the names from this comment.
    let names: Vec<String> = names.iter().map(|name| name.replace(char::is_whitespace, "_")).collect();
    editor.add_block(format!("BLOCK QNUMBERS {}   # {}", code.unsigned_abs(), names.join(" ")), body.collect());
}

/// 2s + 1 for a spin such as `3/2`; 0, which means undefined, for any other text.
fn spin_states(spin: &str) -> i64 {
    let doubled = spin.strip_suffix("/2").map_or_else(|| spin.parse().map(|whole: i64| 2 * whole), str::parse);
    doubled.map_or(0, |doubled| doubled + 1)
}
