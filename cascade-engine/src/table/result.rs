//! A decay table, as users get it.

use std::fmt;

use cascade_runtime::{Correction, Width};

/// ħ in GeV s, and ħc in GeV m. Both are exact in the SI.
pub(super) const HBAR: f64 = 6.582_119_569_509_067e-25;
const HBAR_C: f64 = 1.973_269_804_593_025e-16;

/// c·τ in metres, for a total width in GeV.
pub fn decay_length(width: f64) -> f64 {
    HBAR_C / width
}

/// All decays of a particle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DecayTable {
    /// The particle's name.
    pub particle: String,
    /// Its PDG code, if the model has one.
    pub code: Option<i64>,
    /// The total width.
    pub width: Width,
    /// Its derivatives, in the order of [`TableOptions::gradient`](crate::TableOptions::gradient).
    pub gradient: Vec<f64>,
    /// The lifetime in seconds; infinite if there is no channel.
    pub lifetime: f64,
    /// From the largest down.
    pub channels: Vec<TableChannel>,
    /// False if a decay is left out, which a warning then names. Only a complete table without channels means that the
    /// particle is stable.
    pub complete: bool,
    /// What limits the table's meaning.
    pub warnings: Vec<String>,
    /// Whether it was asked to be [corrected](crate::TableOptions::corrected). Otherwise it is at tree level.
    pub corrected: bool,
    /// For a tree-level table that lacks a large correction, one line that says so.
    pub note: Option<String>,
}

impl DecayTable {
    /// The channel to these daughters, such as `"b b~"`, in any order. There is none if it is closed.
    pub fn channel(&self, daughters: &str) -> Option<&TableChannel> {
        let mut wanted: Vec<&str> = daughters.split_whitespace().map(|name| name.trim_matches('"')).collect();
        wanted.sort_unstable();
        self.channels.iter().find(|channel| {
            let mut own: Vec<&str> = channel.daughters.iter().map(String::as_str).collect();
            own.sort_unstable();
            own == wanted
        })
    }

    /// The total, unless its being zero would call a particle stable that is not.
    pub(crate) fn known_width(&self) -> Option<f64> {
        (self.complete || !self.channels.is_empty()).then_some(self.width.value)
    }

    /// With the derivatives of another pass over the same table after its own.
    pub(super) fn with_derivatives_of(&self, further: &DecayTable) -> DecayTable {
        let mut table = self.clone();
        table.gradient.extend(&further.gradient);
        for channel in &mut table.channels {
            if let Some(same) = further.channels.iter().find(|other| other.daughters == channel.daughters) {
                channel.gradient.extend(&same.gradient);
                channel.ratio_gradient.extend(&same.ratio_gradient);
            }
            channel.gradient.resize(table.gradient.len(), 0.0);
            channel.ratio_gradient.resize(table.gradient.len(), 0.0);
        }
        table
    }
}

/// One channel of a [`DecayTable`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TableChannel {
    /// The daughters' names.
    pub daughters: Vec<String>,
    /// Their PDG codes, where the model has them.
    pub codes: Vec<Option<i64>>,
    /// Whether the unstable daughters are taken off shell. The channel may then be below its threshold.
    pub off_shell: bool,
    /// The partial width.
    pub width: Width,
    /// Its derivatives, in the order of [`TableOptions::gradient`](crate::TableOptions::gradient).
    pub gradient: Vec<f64>,
    /// Its share of the total.
    pub branching_ratio: f64,
    /// The derivatives of that, in the same order.
    pub ratio_gradient: Vec<f64>,
    /// What it has beyond tree level.
    pub corrections: Vec<Correction>,
}

/// The daughters, with a note if they are off shell.
impl fmt::Display for TableChannel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.daughters.join(" "), if self.off_shell { " (off shell)" } else { "" })
    }
}
