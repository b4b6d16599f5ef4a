//! Which columns give the time of a row, and how they spell it.

mod dating;
mod detect;
mod spelling;

pub(crate) use dating::Dating;
pub(crate) use detect::Detector;
