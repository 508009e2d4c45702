//! A model's names as a paper prints them: `ve~` as ν̄ₑ, `W+*` as W⁺*, `width_z` as Γ with a subscript.

use std::collections::HashMap;

use anyhow::Result;

use super::text::Text;
use crate::setup::Setup;

#[rustfmt::skip]
const GREEK: [(&str, &str); 26] = [
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"), ("eps", "ε"), ("zeta", "ζ"),
    ("eta", "η"), ("theta", "θ"), ("kappa", "κ"), ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"), ("xi", "ξ"), ("pi", "π"),
    ("rho", "ρ"), ("sigma", "σ"), ("tau", "τ"), ("phi", "φ"), ("chi", "χ"), ("psi", "ψ"), ("omega", "ω"),
    ("Delta", "Δ"), ("Lambda", "Λ"), ("Sigma", "Σ"), ("Phi", "Φ"),
];

/// Particles whose usual names do not show their symbols, by PDG code: the letter, and its subscript.
#[rustfmt::skip]
const SYMBOLS: [(i64, &str, &str); 13] = [
    (12, "ν", "e"), (14, "ν", "μ"), (15, "τ", ""), (16, "ν", "τ"), (22, "γ", ""), (1_000_021, "g̃", ""),
    (1_000_022, "χ̃", "1"), (1_000_023, "χ̃", "2"), (1_000_025, "χ̃", "3"), (1_000_035, "χ̃", "4"),
    (1_000_024, "χ̃", "1"), (1_000_037, "χ̃", "2"), (1_000_039, "G̃", ""),
];

const BAR: char = '\u{304}';
const TILDE: char = '\u{303}';

pub struct Notation {
    /// The PDG code, without its sign, of each particle, antiparticle and label.
    codes: HashMap<String, Option<i64>>,
    antiparticles: HashMap<String, String>,
    /// The masses and widths.
    in_gev: Vec<String>,
}

impl Notation {
    pub fn new(setup: &Setup) -> Result<Notation> {
        let mut codes: HashMap<_, _> = setup.model.labels().into_iter().map(|label| (label.name, None)).collect();
        let mut antiparticles = HashMap::new();
        for own in setup.model.particles(&setup.params)? {
            for (name, other) in [(&own.name, &own.antiparticle), (&own.antiparticle, &own.name)] {
                codes.insert(name.clone(), own.pdg.map(i64::abs));
                antiparticles.insert(name.clone(), other.clone());
            }
        }
        let inputs = setup.model.inputs().into_iter();
        let poles = inputs.filter(|input| input.place.starts_with("MASS ") || input.place.starts_with("DECAY "));
        Ok(Notation { codes, antiparticles, in_gev: poles.map(|input| input.name).collect() })
    }

    pub fn antiparticle<'a>(&'a self, name: &'a str) -> &'a str {
        self.antiparticles.get(name).map_or(name, String::as_str)
    }

    pub fn particle(&self, name: &str) -> Text {
        let unbarred = name.strip_suffix('~').unwrap_or(name);
        let (stem, charge) = unbarred.split_at(unbarred.trim_end_matches(['+', '-']).len());
        let code = self.codes.get(name).copied().flatten();
        let (mut letters, index) = match SYMBOLS.iter().find(|(known, ..)| Some(*known) == code) {
            Some((_, letter, index)) => ((*letter).to_owned(), (*index).to_owned()),
            None => symbol(stem),
        };
        let is_neutralino = letters == "χ̃" && charge.is_empty() && code.is_some();
        let charge = if is_neutralino { "0".to_owned() } else { charge.replace('-', "−") };
        if unbarred != name {
            letters = accented(&letters, BAR);
        }
        Text::italic(&letters) + subscript(&index) + Text::plain(&charge).raised()
    }

    /// Whatever is no particle stays as it was typed.
    pub fn process(&self, text: &str) -> Text {
        let word = |word: &str| {
            let (starred, punctuation) = word.split_at(word.trim_end_matches([',', ';']).len());
            let (name, star) = starred.split_at(starred.trim_end_matches('*').len());
            match name.trim_matches('"') {
                "->" | ">" => Text::plain("→"),
                name if self.codes.contains_key(name) => self.particle(name) + star + punctuation,
                _ => Text::plain(word),
            }
        };
        Text::join(text.split_whitespace().map(word), " ")
    }

    pub fn parameter(&self, name: &str) -> Text {
        let (stem, index) = name.split_once('_').unwrap_or((name, ""));
        let letter = match greek(stem) {
            _ if index.contains('_') => return Text::plain(name),
            Some(letter) => Text::italic(letter),
            None if stem == "width" && !index.is_empty() => Text::plain("Γ"),
            None if stem.chars().count() == 1 => Text::italic(stem),
            None => return Text::plain(name),
        };
        // `m_w` is the mass of the W, whatever the case of its name.
        let capital = index.to_uppercase();
        let is_owner = |name: &str| self.in_gev.iter().any(|own| own == name) && !self.codes.contains_key(index);
        letter + subscript(if is_owner(name) && self.has_stem(&capital) { &capital } else { index })
    }

    fn has_stem(&self, stem: &str) -> bool {
        self.codes.keys().any(|name| name.trim_end_matches(['+', '-', '~']) == stem)
    }

    /// The parameter, with its unit where that is known.
    pub fn axis(&self, name: &str) -> Text {
        self.parameter(name) + if self.in_gev.iter().any(|own| own == name) { " [GeV]" } else { "" }
    }
}

fn greek(name: &str) -> Option<&'static str> {
    GREEK.iter().find(|(known, _)| *known == name).map(|(_, letter)| *letter)
}

fn subscript(index: &str) -> Text {
    let is_number = index.bytes().all(|sign| sign.is_ascii_digit());
    if is_number { Text::plain(index) } else { Text::italic(greek(index).unwrap_or(index)) }.lowered()
}

/// The letters and the subscript of a name such as `chi1`, `nu_R`, `~g` or `Zp`.
fn symbol(stem: &str) -> (String, String) {
    let bare = stem.strip_prefix('~').unwrap_or(stem);
    let numbered = || bare.split_at(bare.trim_end_matches(|sign: char| sign.is_ascii_digit()).len());
    let (letters, index) = bare.split_once('_').unwrap_or_else(numbered);
    let letters = match letters {
        "" => return (stem.to_owned(), String::new()),
        "l" => "ℓ".to_owned(),
        "Zp" | "Wp" | "Ap" => letters.replace('p', "′"),
        _ => greek(letters).unwrap_or(letters).replace('\'', "′"),
    };
    (if bare == stem { letters } else { accented(&letters, TILDE) }, index.to_owned())
}

/// The accent goes on the first letter.
fn accented(letters: &str, accent: char) -> String {
    let mut letters = letters.chars();
    letters.next().into_iter().chain([accent]).chain(letters).collect()
}
