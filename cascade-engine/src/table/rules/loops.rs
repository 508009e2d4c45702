//! The pairs that a corrected table has through loops. They are always on shell.

use cascade_dsl::model::ParticleId;

use super::{Decays, Partial};
use crate::error::Error;
use crate::table::catalogue::sorted;
use crate::table::number::Number;
use crate::table::point::Point;

pub fn add<T: Number>(point: &Point<T>, parent: ParticleId, decays: &mut Decays<T>) -> Result<(), Error> {
    if !point.accuracy.is_corrected {
        return Ok(());
    }
    for (induced, channel) in point.catalogue.induced(parent).iter() {
        let daughters = sorted(induced.daughters);
        if induced.has_vertex || !point.gap(parent, &daughters).is_positive() {
            continue;
        }
        match point.pair_width(channel) {
            Ok(width) => {
                decays.partials.extend((width.size() > 0.0).then_some(Partial { daughters, off_shell: false, width }))
            }
            Err(failure) => {
                let why = failure.into_omission(|| point.catalogue.text(parent, &daughters))?;
                decays.omissions.push((daughters, why));
            }
        }
    }
    Ok(())
}
