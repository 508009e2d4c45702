//! Unweighted events.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use cascade::engine::Process;
use cascade::{Decay, EventParticle, Events};

use crate::arguments::{given, hand_out};
use crate::options::{CascadeOptions, for_widths};
use crate::params::CascadeParams;
use crate::process::CascadeProcess;
use crate::status::{CascadeStatus, c_string, guarded};

/// A particle of an event.
#[repr(C)]
pub struct CascadeParticle {
    /// As process text spells it.
    pub name: *const c_char,
    /// Its PDG code, or 0 if the model gives it none.
    pub pdg: i64,
    /// Whether it does not decay.
    pub is_final: bool,
    /// Its mother's place in the event; -1 for the parent.
    pub mother: i32,
    /// E, px, py and pz.
    pub momentum: [f64; 4],
    /// Its invariant mass.
    pub mass: f64,
    /// The tags of its colour and anticolour lines, as in a Les Houches file.
    pub colours: [i32; 2],
}

/// One decay, down to its final particles.
#[repr(C)]
pub struct CascadeEvent {
    /// The parent comes first, and each other particle after its mother.
    pub particles: *const CascadeParticle,
    /// Their number.
    pub count: usize,
    /// 1, except where a rejection's bound was too low. It then makes up for that.
    pub weight: f64,
}

/// The events of a process at one parameter point.
pub struct CascadeEvents {
    events: Events<Process>,
    /// Those of the last event.
    names: Vec<CString>,
    particles: Vec<CascadeParticle>,
}

fn particle((own, name): (&EventParticle, &CString)) -> CascadeParticle {
    let EventParticle { is_final, momentum, mass, colours, .. } = *own;
    let mother = own.mother.map_or(-1, |place| place as i32);
    CascadeParticle { name: name.as_ptr(), pdg: own.pdg.unwrap_or(0), is_final, mother, momentum, mass, colours }
}

/// Readies unweighted events with all spin correlations. The parent's `momentum` is px, py and pz, or NULL for one at
/// rest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_events_new(
    process: Option<&CascadeProcess>,
    params: Option<&CascadeParams>,
    options: Option<&CascadeOptions>,
    seed: u64,
    momentum: *const f64,
    events: Option<&mut MaybeUninit<Option<Box<CascadeEvents>>>>,
) -> CascadeStatus {
    // SAFETY: the header asks for three numbers or NULL.
    let momentum = unsafe { momentum.cast::<[f64; 3]>().as_ref() }.copied().unwrap_or_default();
    let make = || {
        let (process, options) = (given(process, "process")?, for_widths(options)?);
        let prepared = process.prepare(params, &[], &options)?;
        let events = process.process.events(prepared.params(), seed, &options)?.with_momentum(momentum)?;
        Ok(CascadeEvents { events, names: Vec::new(), particles: Vec::new() })
    };
    guarded(|| hand_out(events, "events", make))
}

/// The event with this number, which depends on nothing else but the seed. Its particles are valid until the next call.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_events_get(
    events: Option<&mut CascadeEvents>,
    number: u64,
    event: Option<&mut MaybeUninit<CascadeEvent>>,
) -> CascadeStatus {
    guarded(|| {
        let (CascadeEvents { events, names, particles }, place) = (given(events, "events")?, given(event, "event")?);
        let event = events.get(number)?;
        *names = event.particles.iter().map(|own| c_string(&own.name)).collect();
        *particles = event.particles.iter().zip(names.iter()).map(particle).collect();
        place.write(CascadeEvent { particles: particles.as_ptr(), count: particles.len(), weight: event.weight });
        Ok(())
    })
}

/// Releases the events.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_events_free(events: Option<Box<CascadeEvents>>) {
    drop(events);
}
