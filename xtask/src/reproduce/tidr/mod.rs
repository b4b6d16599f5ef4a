//! The studies of `tidr`.

use super::{Context, Findings, Study};

pub(super) const STUDIES: &[Study] = &[];

/// This method's part of the calibration study.
pub(super) fn calibration(_: &Context) -> anyhow::Result<Findings> {
    Ok(Findings::default())
}
