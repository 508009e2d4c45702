//! The names that users of MadGraph type. They count only where the model gives a name no meaning of its own.

use std::collections::BTreeSet;

use super::{Model, ParticleId};
use crate::diagnostic::{Result, Span};
use crate::syntax::{ExprKind, spelled};

/// What MadGraph calls the known particles and their antiparticles in any model, with their PDG codes.
const NAMES: [(&str, &str, i64); 17] = [
    ("d", "d~", 1),
    ("u", "u~", 2),
    ("s", "s~", 3),
    ("c", "c~", 4),
    ("b", "b~", 5),
    ("t", "t~", 6),
    ("e-", "e+", 11),
    ("ve", "ve~", 12),
    ("mu-", "mu+", 13),
    ("vm", "vm~", 14),
    ("ta-", "ta+", 15),
    ("vt", "vt~", 16),
    ("g", "g", 21),
    ("a", "a", 22),
    ("z", "z", 23),
    ("w+", "w-", 24),
    ("h", "h", 25),
];

/// Its labels. `j` also has the bottom quark if that is massless.
const LABELS: [(&str, &[i64]); 5] = [
    ("j", &[21, 1, 2, 3, 4, -1, -2, -3, -4]),
    ("l+", &[-11, -13]),
    ("l-", &[11, 13]),
    ("vl", &[12, 14, 16]),
    ("vl~", &[-12, -14, -16]),
];
const BOTTOM: i64 = 5;

impl Model {
    fn with_code(&self, code: i64) -> Option<ParticleId> {
        let place = self.with_pdg(code.abs())?;
        Some(if code < 0 { self.anti(place) } else { place })
    }

    /// The particle with this name, or else the only one that MadGraph would call so.
    pub(crate) fn as_typed(&self, name: &str) -> Option<ParticleId> {
        if self.names.contains_key(name) || self.labels.iter().any(|(label, _)| label == name) {
            return self.particle(name);
        }
        let in_lower_case = (0..self.particles.len()).filter(|id| self.particles[*id].name.to_lowercase() == name);
        let codes = NAMES.iter().flat_map(|&(own, anti, code)| [(own, code), (anti, -code)]);
        let by_code = codes.filter(|(own, _)| *own == name).filter_map(|(_, code)| self.with_code(code));
        let candidates: BTreeSet<ParticleId> = in_lower_case.chain(by_code).collect();
        candidates.first().copied().filter(|_| candidates.len() == 1)
    }

    /// The members of one of MadGraph's labels, if the model has any.
    pub(super) fn customary_label(&self, name: &str) -> Option<Vec<ParticleId>> {
        let (_, codes) = LABELS.iter().find(|(label, _)| *label == name)?;
        let mut members: Vec<ParticleId> = codes.iter().filter_map(|code| self.with_code(*code)).collect();
        if let Some(bottom) = self.with_code(BOTTOM).filter(|bottom| name == "j" && self.is_always_massless(*bottom)) {
            members.extend([bottom, self.anti(bottom)]);
        }
        (!members.is_empty()).then_some(members)
    }

    fn is_always_massless(&self, particle: ParticleId) -> bool {
        match &self.particles[particle].mass.kind {
            ExprKind::Name(name) => {
                name == "ZERO" || self.fixed.iter().any(|own| own.name == *name && own.default == 0.0)
            }
            other => *other == ExprKind::Number(0.0),
        }
    }

    /// Refuses process text in which a name such as `~A0` lacks its quotes, because it could read as something else.
    pub(crate) fn check_quotes(&self, text: &str) -> Result<()> {
        let mut start = 0;
        let mut is_quoted = false;
        for piece in text.split_inclusive(|c: char| c.is_whitespace() || c == ',' || c == ';') {
            let word = piece.trim_end_matches(|c: char| c.is_whitespace() || ",;*".contains(c));
            if self.names.contains_key(word)
                && spelled(word) != word
                && word.contains(|c: char| !c.is_alphanumeric())
                && !is_quoted
            {
                let span = Span { start, end: start + word.len() };
                return Err(span.error(format!("this name needs quotes: write {}", spelled(word))));
            }
            start += piece.len();
            is_quoted ^= piece.matches('"').count() % 2 == 1;
        }
        Ok(())
    }
}
