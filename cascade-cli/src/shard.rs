//! The share of a scan or of a sample that one job takes.

use std::str::FromStr;

/// The points or events whose index is `first` modulo `step`.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    first: u64,
    step: u64,
}

impl Shard {
    pub fn is_whole(self) -> bool {
        self.step == 1
    }

    /// How many of `count` points it has.
    pub fn share(self, count: u64) -> u64 {
        count.saturating_sub(self.first).div_ceil(self.step)
    }

    /// The index of its point that has `rank` others before it.
    pub fn index(self, rank: u64) -> u64 {
        self.first + rank * self.step
    }

    /// Its points before the one of this index; none if that is another shard's.
    pub fn rank(self, index: u64) -> Option<u64> {
        (index % self.step == self.first).then_some(index / self.step)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        match text.split_once('/').map(|(index, count)| (index.parse::<u64>(), count.parse::<u64>())) {
            Some((Ok(index), Ok(step))) if step > 0 && index <= step => Ok(Shard { first: index % step, step }),
            _ => Err("expected i/n with i at most n, such as 3/20".to_owned()),
        }
    }
}
