//! The Les Houches event format (hep-ph/0609017), for decays: the parent is the one incoming particle, and the width
//! stands in the place of a cross section.

use super::{Event, EventParticle};
use crate::Width;

/// The status of a particle that comes in, that goes out, and that decays.
const INCOMING: i32 = -1;
const OUTGOING: i32 = 1;
const RESONANCE: i32 = 2;
/// The strategy that says that events are unweighted.
const UNWEIGHTED: i32 = 3;
/// The spin entry of a particle whose helicity is not given.
const NO_HELICITY: i32 = 9;

/// The parts of a Les Houches file: its header, any number of events, and its footer.
#[derive(Clone, Debug)]
pub struct LesHouches {
    header: String,
    width: f64,
}

/// Text that XML takes as text.
fn escaped(text: &str) -> String {
    let is_allowed = |own: &char| !own.is_control() || matches!(own, '\n' | '\t');
    text.chars().filter(is_allowed).collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl LesHouches {
    pub(super) fn new(parent: &EventParticle, (process, seed): (&str, u64), card: &str, width: Width) -> LesHouches {
        let (process, card, version) = (escaped(process), escaped(card.trim_end()), env!("CARGO_PKG_VERSION"));
        let (pdg, energy, Width { value, error, .. }) = (parent.pdg.unwrap_or(0), parent.momentum[0], width);
        let header = format!(
            "<LesHouchesEvents version=\"3.0\">\n<header>\n\
             <cascade seed=\"{seed}\" width=\"{value:e}\" error=\"{error:e}\">\n{process}\n</cascade>\n\
             <slha>\n{card}\n</slha>\n</header>\n\
             <init>\n{pdg} 0 {energy:e} 0 0 0 0 0 {UNWEIGHTED} 1\n{value:e} {error:e} {value:e} 1\n\
             <generator name=\"cascade\" version=\"{version}\"></generator>\n</init>\n"
        );
        LesHouches { header, width: value }
    }

    /// What comes before the first event.
    pub fn header(&self) -> &str {
        &self.header
    }

    /// One event, with every digit. Its weight is the width.
    pub fn event(&self, event: &Event) -> String {
        let (count, weight, scale) = (event.particles.len(), self.width * event.weight, event.particles[0].mass);
        let mut text = format!("<event>\n{count} 1 {weight:e} {scale:e} -1 -1\n");
        text.extend(event.particles.iter().map(line));
        text + "</event>\n"
    }

    /// What comes after the last event.
    pub fn footer(&self) -> &'static str {
        "</LesHouchesEvents>\n"
    }
}

fn line(particle: &EventParticle) -> String {
    let EventParticle { momentum: [energy, x, y, z], mass, colours: [colour, anticolour], .. } = particle;
    let status = match particle.mother {
        None => INCOMING,
        Some(_) if particle.is_final => OUTGOING,
        Some(_) => RESONANCE,
    };
    let (pdg, mother) = (particle.pdg.unwrap_or(0), particle.mother.map_or(0, |place| place + 1));
    format!(
        "{pdg} {status} {mother} {mother} {colour} {anticolour} {x:e} {y:e} {z:e} {energy:e} {mass:e} 0 {NO_HELICITY}\n"
    )
}
