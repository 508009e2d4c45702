//! The points of a scan, which come one at a time, and the share of them that one job takes.

use std::str::FromStr;

pub struct Point {
    pub index: u64,
    /// The values, or why its row has none.
    pub values: Result<Vec<f64>, String>,
    /// The cells of a file's other columns.
    pub carried: Vec<String>,
}

pub struct Points {
    /// The parameters.
    pub names: Vec<String>,
    /// A file's other columns.
    pub carried: Vec<String>,
    pub count: u64,
    /// Differs between any two sets of points.
    pub identity: String,
    pub warnings: Vec<String>,
    pub each: Box<dyn Iterator<Item = anyhow::Result<Point>>>,
}

/// The points whose index is `first` modulo `step`.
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
