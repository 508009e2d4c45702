//! The choices of one evaluation, in the order in which it made them, so that the next can repeat them.
//!
//! Every entry checks for itself that it suits the integral which meets it, and estimates its error there. So a record
//! that has fallen out of step costs time, and never gives a wrong width.

use std::cell::{Cell, RefCell};

use super::interpolant::{KeptInterpolant, KeptPieces};
use super::outer::{KeptBundles, KeptLightEnd};
use crate::quadrature::KeptIntegral;

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Writing,
    /// The evaluations are trials for an entry that is being chosen.
    Paused,
    Reading,
    /// An entry did not suit, and what is left of the evaluation counts for nothing.
    Stale,
}

/// The entries of one kind.
pub(super) struct Track<T> {
    /// An entry is taken out while it is in use, since the integrals within it need the track too.
    entries: RefCell<Vec<Option<Box<T>>>>,
    next: Cell<usize>,
}

impl<T> Default for Track<T> {
    fn default() -> Self {
        Track { entries: RefCell::default(), next: Cell::new(0) }
    }
}

#[derive(Default)]
pub(super) struct Record {
    mode: Cell<Mode>,
    pub integrals: Track<KeptIntegral>,
    pub bundles: Track<KeptBundles>,
    pub light_ends: Track<Option<KeptLightEnd>>,
    /// The nodes of a light end; none if it takes ordinary panels after all.
    pub light_nodes: Track<Option<usize>>,
    pub interpolants: Track<KeptInterpolant>,
    pub look_ups: Track<KeptPieces>,
}

impl Record {
    /// Makes the next evaluation read the record from its start.
    pub fn rewind(&mut self) {
        self.mode.set(Mode::Reading);
        let Record { mode: _, integrals, bundles, light_ends, light_nodes, interpolants, look_ups } = self;
        for next in
            [&integrals.next, &bundles.next, &light_ends.next, &light_nodes.next, &interpolants.next, &look_ups.next]
        {
            next.set(0);
        }
    }

    #[inline(always)]
    pub fn is_paused(&self) -> bool {
        self.mode.get() == Mode::Paused
    }

    pub fn is_stale(&self) -> bool {
        self.mode.get() == Mode::Stale
    }

    /// Runs `work` as if there were no record.
    pub fn pause<R>(&self, work: impl FnOnce() -> R) -> R {
        let mode = self.mode.replace(Mode::Paused);
        let result = work();
        self.mode.set(mode);
        result
    }

    /// Gives the next entry of `track` to `apply`, after `choose` has made it if the record is being written. Both work on
    /// `subject`. The record is stale if there is no entry, or `apply` finds that it does not suit.
    #[inline(always)]
    pub fn follow<T, S: ?Sized, R>(
        &self,
        track: &Track<T>,
        subject: &mut S,
        choose: impl FnOnce(&mut S) -> T,
        apply: impl FnOnce(&mut S, &T) -> Option<R>,
    ) -> Option<R> {
        match self.mode.get() {
            Mode::Reading => {}
            Mode::Writing => self.write(track, || choose(subject)),
            Mode::Paused | Mode::Stale => return None,
        }
        let place = track.next.replace(track.next.get() + 1);
        let entry = track.entries.borrow_mut().get_mut(place).and_then(Option::take);
        let mut result = None;
        if let Some(entry) = entry {
            result = apply(subject, &entry);
            track.entries.borrow_mut()[place] = Some(entry);
        }
        if result.is_none() {
            self.mode.set(Mode::Stale);
        }
        result
    }

    #[cold]
    #[inline(never)]
    fn write<T>(&self, track: &Track<T>, choose: impl FnOnce() -> T) {
        let entry = Box::new(self.pause(choose));
        track.entries.borrow_mut().push(Some(entry));
    }
}
