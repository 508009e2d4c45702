//! How one rule gives way to another without a jump.

use smallvec::{SmallVec, smallvec};

use crate::table::number::Number;

/// A weight that rises from 0 at `from` to 1 at `to`, with no kink at either.
#[derive(Clone, Copy)]
pub struct Fade {
    pub from: f64,
    pub to: f64,
}

impl Fade {
    /// The weight at `amount` / `unit`. Any positive amount is many units of zero.
    pub fn at<T: Number>(self, amount: T, unit: T) -> T {
        if amount.value() <= self.from * unit.value() {
            return T::zero();
        }
        if amount.value() >= self.to * unit.value() {
            return T::one();
        }
        let x = (amount / unit).offset(-self.from).scale(1.0 / (self.to - self.from));
        x.squared() * x.scale(-2.0).offset(3.0)
    }
}

/// In widths above its threshold, where a state goes on shell.
pub const ON_SHELL: Fade = Fade { from: 5.0, to: 25.0 };

/// In widths, where a line leaves its pole behind. Its width then changes its spectrum by less than a thousandth.
pub const OFF_POLE: Fade = Fade { from: 5.0, to: 10.0 };

/// Which of some rules hold.
pub type Case = SmallVec<[bool; 16]>;

/// The cases to average over, with their weights, so that each rule holds with its own weight.
///
/// The rules switch on in the order of their weights, which takes one case more than there are rules that are fading.
pub fn cases<T: Number>(weights: &[T]) -> SmallVec<[(T, Case); 2]> {
    let mut order: SmallVec<[usize; 16]> = (0..weights.len()).collect();
    order.sort_by(|a, b| weights[*b].value().total_cmp(&weights[*a].value()));
    let mut holds: Case = smallvec![false; weights.len()];
    let mut cases = SmallVec::new();
    let mut above = T::one();
    for rule in order.into_iter().map(Some).chain([None]) {
        let below = rule.map_or(T::zero(), |rule| weights[rule]);
        if !(above - below).vanishes() {
            cases.push((above - below, holds.clone()));
        }
        above = below;
        if let Some(rule) = rule {
            holds[rule] = true;
        }
    }
    cases
}
