//! The random numbers of one event, and its rejections.

/// Trials after which a rejection gives up: far more than any density with a finite integral needs.
pub(crate) const MAX_TRIALS: usize = 10_000_000;

/// Steele, Lea and Flood's SplitMix64, started at a place that depends only on a seed and a number.
pub(crate) struct Random {
    state: u64,
    /// The product of the factors by which trials have exceeded their bounds.
    pub weight: f64,
}

/// The generator's increment: 2⁶⁴ over the golden ratio.
const INCREMENT: u64 = 0x9e37_79b9_7f4a_7c15;

fn mixed(bits: u64) -> u64 {
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

impl Random {
    pub fn new(seed: u64, number: u64) -> Random {
        Random { state: mixed(mixed(seed.wrapping_add(INCREMENT)).wrapping_add(number)), weight: 1.0 }
    }

    /// Between 0 and 1, and never either.
    pub fn uniform(&mut self) -> f64 {
        self.state = self.state.wrapping_add(INCREMENT);
        ((mixed(self.state) >> 12) as f64 + 0.5) * f64::EPSILON
    }

    /// A point of the unit disc, and the square of its radius.
    pub fn in_disc(&mut self) -> ([f64; 2], f64) {
        loop {
            let [x, y] = [(); 2].map(|()| 2.0 * self.uniform() - 1.0);
            if x * x + y * y < 1.0 {
                return ([x, y], x * x + y * y);
            }
        }
    }

    /// One of the places, in proportion to its weight; none if all are 0.
    pub fn pick(&mut self, weights: impl Iterator<Item = f64> + Clone) -> Option<usize> {
        let mut rest = self.uniform() * weights.clone().sum::<f64>();
        let mut last = None;
        for (place, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
            (last, rest) = (Some(place), rest - weight);
            if rest < 0.0 {
                break;
            }
        }
        last
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for end in (1..items.len()).rev() {
            items.swap(end, (self.uniform() * (end + 1) as f64) as usize);
        }
    }

    /// Accepts a trial with the probability `value` / `bound`, for a bound that is proven.
    pub fn accepts(&mut self, value: f64, bound: f64) -> bool {
        self.uniform() * bound < value
    }

    /// The same for a bound that was estimated. A value beyond it goes into the weight.
    pub fn accepts_weighing(&mut self, value: f64, bound: f64) -> bool {
        if value > bound {
            self.weight *= value / bound;
        }
        self.accepts(value, bound)
    }
}

#[test]
fn an_overshoot_is_accepted_with_its_weight() {
    let mut random = Random::new(1, 2);
    assert!(random.accepts_weighing(3.0, 2.0));
    assert!(!random.accepts_weighing(0.0, 2.0));
    assert_eq!(random.weight, 1.5);
}
