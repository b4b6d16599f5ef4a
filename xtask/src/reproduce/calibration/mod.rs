//! Whether the default intervals cover as often as they claim. The parts are separate studies, so
//! each survives an interruption; the name `calibration` picks them all.

mod tail;

use super::{Study, cmes, expectile, fepls, tidr};

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "calibration-tail",
        title: "Coverage and error of the default on one sample: the stress grid",
        needs: &[],
        run: tail::run,
    },
    Study {
        name: "calibration-expectile",
        title: "Coverage and error of the default conditional expectile",
        needs: &[],
        run: expectile::calibration,
    },
    Study {
        name: "calibration-fepls",
        title: "Coverage of the default quantile given a curve",
        needs: &[],
        run: fepls::calibration,
    },
    Study {
        name: "calibration-tidr",
        title: "Coverage of the default conditional tail index and quantile",
        needs: &[],
        run: tidr::calibration,
    },
    Study {
        name: "calibration-cmes",
        title: "Coverage of the default marginal expected shortfall",
        needs: &[],
        run: cmes::calibration,
    },
];
