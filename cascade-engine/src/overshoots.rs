//! Counts the events that are not unweighted, so that every front end reports them alike.

use cascade_runtime::Event;

/// The events of a sample whose weight is above 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overshoots {
    events: u64,
    heavy: u64,
    largest: f64,
}

impl Overshoots {
    /// Looks at one more event.
    pub fn add(&mut self, event: &Event) {
        self.merge(Overshoots { events: 1, heavy: (event.weight > 1.0).into(), largest: event.weight });
    }

    /// Adds another part of the sample.
    pub fn merge(&mut self, other: Overshoots) {
        self.events += other.events;
        self.heavy += other.heavy;
        self.largest = self.largest.max(other.largest);
    }

    /// None if all weights are 1.
    pub fn warning(&self) -> Option<String> {
        let Overshoots { events, heavy, largest } = self;
        (*heavy > 0).then(|| {
            format!(
                "{heavy} of {events} events exceeded the bound of a rejection, by a factor of up to {largest:.2}; their \
                 weights make up for that, so use them where it matters"
            )
        })
    }
}

#[test]
fn only_a_weight_above_one_is_reported() {
    let mut sample = Overshoots { events: 9, heavy: 0, largest: 1.0 };
    assert_eq!(sample.warning(), None);
    sample.merge(Overshoots { events: 1, heavy: 1, largest: 1.5 });
    assert!(sample.warning().is_some_and(|text| text.starts_with("1 of 10 events") && text.contains("1.50")));
}
