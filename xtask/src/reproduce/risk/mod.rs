//! Risk given covariates, with no method chosen.

mod choice;
mod claims;
mod insurance;
mod tables;
mod trend;
mod trial;

use super::Study;

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "risk-tables",
        title: "Risk on real tables, beside a LightGBM recipe",
        needs: &[tables::INDEX],
        run: tables::run,
    },
    Study {
        name: "trend",
        title: "The warning of a trend: false alarms and power",
        needs: &[],
        run: trend::run,
    },
    Study {
        name: "risk-choice",
        title: "Risk with no method to choose: error and coverage against the best single model",
        needs: &[],
        run: choice::run,
    },
    Study {
        name: "risk-claims",
        title: "Risk with covariates: limits, deductibles, layers and return levels",
        needs: &[],
        run: claims::run,
    },
    Study {
        name: "risk-insurance",
        title: "Risk with covariates: vehicle insurance claims, with their text columns",
        needs: &[insurance::POLICIES],
        run: insurance::run,
    },
];
