//! The figures that several methods draw.

mod marks;
mod tail;
mod tail_checks;

pub(crate) use marks::{
    CURVE_STEPS, band_and_line, band_caption, cloud, curve, evenly, exceedances, geometrically,
    inner_range, pairs,
};
pub(crate) use tail::{by_rarity, return_levels};
pub(crate) use tail_checks::{hill, tail_diagnostics};
