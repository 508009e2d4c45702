//! Decay tables.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use cascade::engine::{DecayTable, Model, TableChannel, decay_length};

use crate::arguments::{self, entry, given, hand_out};
use crate::model::CascadeModel;
use crate::options::{CascadeOptions, for_tables};
use crate::params::CascadeParams;
use crate::process::CascadeWidth;
use crate::status::{CascadeStatus, Failure, Result, c_string, guarded};
use crate::texts::CascadeTexts;

/// All decays of a particle.
pub struct CascadeTable {
    model: Model,
    table: DecayTable,
    note: CString,
    /// Those of each channel.
    labels: Vec<Labels>,
}

/// What C needs of a channel in another form than the engine has it.
struct Labels {
    daughters: CString,
    codes: Vec<i64>,
    corrections: CString,
}

impl Labels {
    fn of(channel: &TableChannel) -> Labels {
        let corrections: Vec<String> = channel.corrections.iter().map(ToString::to_string).collect();
        Labels {
            daughters: c_string(&channel.daughters.join(" ")),
            codes: channel.codes.iter().map(|code| code.unwrap_or(0)).collect(),
            corrections: c_string(&corrections.join(", ")),
        }
    }
}

/// What a table says of its particle as a whole.
#[repr(C)]
pub struct CascadeTotal {
    /// The total width.
    pub width: CascadeWidth,
    /// In seconds; infinite if there is no channel.
    pub lifetime: f64,
    /// The decay length in metres.
    pub c_tau: f64,
    /// The derivatives of the width, one for each name that the table was made with.
    pub derivatives: *const f64,
    /// The number of open channels.
    pub channel_count: usize,
    /// For a tree-level table that lacks a large correction, one line that says so. Otherwise it is empty.
    pub note: *const c_char,
    /// False if a decay is left out, which a warning then names.
    pub complete: bool,
}

/// One channel of a table.
#[repr(C)]
pub struct CascadeChannel {
    /// Their names, with spaces between.
    pub daughters: *const c_char,
    /// Their number.
    pub daughter_count: usize,
    /// Their PDG codes; 0 where the model has none.
    pub codes: *const i64,
    /// The partial width.
    pub width: CascadeWidth,
    /// Its share of the total.
    pub branching_ratio: f64,
    /// The derivatives of the width, one for each name that the table was made with.
    pub derivatives: *const f64,
    /// Those of the branching ratio.
    pub ratio_derivatives: *const f64,
    /// What it has beyond tree level, with commas between.
    pub corrections: *const c_char,
    /// Whether unstable daughters are taken off shell. The channel may then be below its threshold.
    pub off_shell: bool,
}

impl CascadeTable {
    fn total(&self) -> CascadeTotal {
        let table = &self.table;
        CascadeTotal {
            width: table.width.into(),
            lifetime: table.lifetime,
            c_tau: decay_length(table.width.value),
            derivatives: table.gradient.as_ptr(),
            channel_count: table.channels.len(),
            note: self.note.as_ptr(),
            complete: table.complete,
        }
    }

    fn channel(&self, index: usize) -> Result<CascadeChannel> {
        let channel = entry(&self.table.channels, index)?;
        let labels = &self.labels[index];
        Ok(CascadeChannel {
            daughters: labels.daughters.as_ptr(),
            daughter_count: labels.codes.len(),
            codes: labels.codes.as_ptr(),
            width: channel.width.into(),
            branching_ratio: channel.branching_ratio,
            derivatives: channel.gradient.as_ptr(),
            ratio_derivatives: channel.ratio_gradient.as_ptr(),
            corrections: labels.corrections.as_ptr(),
            off_shell: channel.off_shell,
        })
    }

    /// A misspelled daughter must not pass for a closed channel.
    fn branching_ratio(&self, daughters: &str) -> Result<f64> {
        let params = self.model.params();
        let name = |typed| Ok(self.model.particle(typed, &params)?.name);
        let names = daughters.split_whitespace().map(name).collect::<Result<Vec<_>>>()?;
        if names.len() < 2 {
            return Err(Failure::argument(format!("a channel has two or more daughters, unlike \"{daughters}\"")));
        }
        Ok(self.table.channel(&names.join(" ")).map_or(0.0, |channel| channel.branching_ratio))
    }
}

/// The decays of a particle, given by its name or PDG code, with derivatives by `count` parameters. `names` may be NULL
/// if `count` is 0. A model's first table compiles its channels; later ones cost only their integrals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_table_new(
    model: Option<&CascadeModel>,
    particle: *const c_char,
    params: Option<&CascadeParams>,
    options: Option<&CascadeOptions>,
    names: *const *const c_char,
    count: usize,
    table: Option<&mut MaybeUninit<Option<Box<CascadeTable>>>>,
) -> CascadeStatus {
    let make = || {
        // SAFETY: the header asks for a valid string and array.
        let particle = unsafe { arguments::text(particle, "particle") }?;
        let names = unsafe { arguments::names(names, count) }?;
        let model = given(model, "model")?.0.clone();
        names.iter().try_for_each(|name| model.check_input(name))?;
        let table = model.table(particle, &given(params, "params")?.values, &for_tables(options)?.gradient(&names))?;
        let note = c_string(table.note.as_deref().unwrap_or_default());
        Ok(CascadeTable { note, labels: table.channels.iter().map(Labels::of).collect(), model, table })
    };
    guarded(|| hand_out(table, "table", make))
}

/// The total width, and what follows from it.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_table_total(
    table: Option<&CascadeTable>,
    total: Option<&mut MaybeUninit<CascadeTotal>>,
) -> CascadeStatus {
    guarded(|| {
        given(total, "total")?.write(given(table, "table")?.total());
        Ok(())
    })
}

/// One channel, counted from 0 for the largest.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_table_channel(
    table: Option<&CascadeTable>,
    index: usize,
    channel: Option<&mut MaybeUninit<CascadeChannel>>,
) -> CascadeStatus {
    guarded(|| {
        given(channel, "channel")?.write(given(table, "table")?.channel(index)?);
        Ok(())
    })
}

/// The branching ratio to these daughters, such as "b b~" or "5 -5", in any order. It is 0 for a closed channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_table_branching_ratio(
    table: Option<&CascadeTable>,
    daughters: *const c_char,
    ratio: Option<&mut MaybeUninit<f64>>,
) -> CascadeStatus {
    guarded(|| {
        // SAFETY: the header asks for a valid string.
        let daughters = unsafe { arguments::text(daughters, "daughters") }?;
        given(ratio, "ratio")?.write(given(table, "table")?.branching_ratio(daughters)?);
        Ok(())
    })
}

/// What limits the table's meaning.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_table_warnings(
    table: Option<&CascadeTable>,
    warnings: Option<&mut MaybeUninit<Option<Box<CascadeTexts>>>>,
) -> CascadeStatus {
    guarded(|| hand_out(warnings, "warnings", || Ok(CascadeTexts::new(&given(table, "table")?.table.warnings))))
}

/// Releases a table, and the strings and arrays of its total and its channels.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_table_free(table: Option<Box<CascadeTable>>) {
    drop(table);
}
