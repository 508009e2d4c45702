//! The range of an axis, and its round ticks.

use super::text::Text;

/// Values that span more than this factor are drawn logarithmically: a linear axis would hide the small ones.
const WIDE: f64 = 150.0;
/// About this many labels fit along an axis.
const LABELS: f64 = 7.0;
/// A logarithmic axis of fewer decades has too few powers of ten, and also labels their doubles and fivefolds.
const FEW_DECADES: f64 = 2.0;
/// In fewer decades than this, a factor of five, there may be only one of those, so the labels are evenly stepped.
const NARROW: f64 = 0.7;
/// A tick on the very end of an axis may miss it by this share of its length, through rounding.
const SLACK: f64 = 1e-9;

/// What is known of an axis before its values.
pub struct Scale {
    pub label: Text,
    /// If none, the values decide.
    pub logarithmic: Option<bool>,
}

pub struct Axis {
    pub label: Text,
    logarithmic: bool,
    /// The ends, as [`Axis::coordinate`] gives them.
    low: f64,
    high: f64,
}

pub struct Tick {
    pub value: f64,
    pub label: Option<Text>,
}

impl Scale {
    /// The axis that just holds the finite values; none if there is no such value.
    pub fn fit(self, values: impl Iterator<Item = f64> + Clone) -> Option<Axis> {
        let values = values.filter(|value| value.is_finite());
        let lowest = values.clone().reduce(f64::min)?;
        let highest = values.clone().fold(lowest, f64::max);
        let least = values.filter(|value| *value > 0.0).fold(f64::INFINITY, f64::min);
        let logarithmic = lowest >= 0.0 && highest > 0.0 && self.logarithmic.unwrap_or(highest > WIDE * least);
        let (low, high) = if logarithmic { (least.log10(), highest.log10()) } else { (lowest, highest) };
        let axis = Axis { label: self.label, logarithmic, low, high };
        // Values that differ by rounding alone are a constant, which is drawn with a tenth of itself on each side.
        let room = if low == 0.0 { 1.0 } else { low.abs() / 10.0 };
        Some(if high - low > SLACK * low.abs() { axis } else { Axis { low: low - room, high: high + room, ..axis } })
    }
}

impl Axis {
    /// Cuts a logarithmic axis down to its top decades.
    pub fn within_decades(self, decades: f64) -> Axis {
        if self.logarithmic { Axis { low: self.low.max(self.high - decades), ..self } } else { self }
    }

    /// With this share of its length added at both ends, except below zero.
    pub fn padded(self, share: f64) -> Axis {
        let room = share * (self.high - self.low);
        let floor = if self.logarithmic || self.low < 0.0 { f64::NEG_INFINITY } else { 0.0 };
        Axis { low: (self.low - room).max(floor), high: self.high + room, ..self }
    }

    fn coordinate(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    /// From 0 at the low end to 1 at the high end. It is not finite for a value that has no place.
    pub fn share(&self, value: f64) -> f64 {
        (self.coordinate(value) - self.low) / (self.high - self.low)
    }

    /// In ascending order.
    pub fn ticks(&self) -> Vec<Tick> {
        let mut ticks = match self.logarithmic {
            false => even_ticks(self.low, self.high),
            true if self.high - self.low < NARROW => even_ticks(10f64.powf(self.low), 10f64.powf(self.high)),
            true => self.decade_ticks(),
        };
        ticks.retain(|tick| (-SLACK..=1.0 + SLACK).contains(&self.share(tick.value)));
        ticks
    }

    fn decade_ticks(&self) -> Vec<Tick> {
        let decades = self.high - self.low;
        let stride = (decades / (LABELS + 2.0)).ceil() as i32;
        let multiples = if stride == 1 { 1..=9 } else { 1..=1 };
        // Plain numbers are easier to read, for as long as they are short.
        let write = if self.low >= -2.0 && self.high < 4.0 { Text::number } else { Text::scientific };
        let tick = |power: i32, multiple: i32| {
            let value = f64::from(multiple) * 10f64.powi(power);
            let labelled =
                if multiple == 1 { power % stride == 0 } else { decades < FEW_DECADES && matches!(multiple, 2 | 5) };
            Tick { value, label: labelled.then(|| write(value)) }
        };
        let powers = self.low.floor() as i32..=self.high.ceil() as i32;
        powers.flat_map(|power| multiples.clone().map(move |multiple| tick(power, multiple))).collect()
    }
}

/// Labels at the multiples of 1, 2 or 5 times a power of ten, with plain ticks between them.
fn even_ticks(low: f64, high: f64) -> Vec<Tick> {
    let least_step = (high - low) / LABELS;
    let power = 10f64.powf(least_step.log10().floor());
    let steps = [(1.0, 5), (2.0, 4), (5.0, 5)];
    let (factor, parts) = steps.into_iter().find(|(factor, _)| factor * power >= least_step).unwrap_or((10.0, 5));
    let small_step = factor * power / parts as f64;
    if !small_step.is_normal() {
        return Vec::new();
    }
    // All labels are written alike.
    let is_short = (1e-2..1e5).contains(&low.abs().max(high.abs()));
    let tick = |count: i64| {
        let value = count as f64 * small_step;
        let label = || if is_short { Text::number(value) } else { Text::scientific(value) };
        Tick { value, label: (count % parts == 0).then(label) }
    };
    ((low / small_step).floor() as i64..=(high / small_step).ceil() as i64).map(tick).collect()
}
