//! The studies of `cmes`. Its paper has no simulation or application, so these are ours.

mod application;
mod series;
mod simulation;

use super::Study;

pub(super) use simulation::calibration;

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "cmes-simulation",
        title: "CMES: error and coverage with automatic tuning",
        needs: &[],
        run: simulation::run,
    },
    Study {
        name: "cmes-series",
        title: "CMES: coverage when extremes cluster in time",
        needs: &[],
        run: series::run,
    },
    Study {
        name: "cmes-application",
        title: "CMES: banks in a market crash, and contents in a large fire",
        needs: application::DATA,
        run: application::run,
    },
];
