//! The studies of Girard, Stupfler and Usseglio-Carleve (2021), and of our default beside them.

mod bootstrap;
mod calibration;
mod checks;
mod exchange_rates;
mod insurance;
mod noise;
mod regression;
mod series;
mod trial;

pub(super) use calibration::calibration;

use super::Study;

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "expectile-regression",
        title: "Extreme expectiles in regression: Tables F.1, F.2 and F.5",
        needs: &[],
        run: regression::run,
    },
    Study {
        name: "expectile-series",
        title: "Extreme expectiles in ARMA and GARCH models: Tables F.3, F.4 and F.6",
        needs: &[],
        run: series::run,
    },
    Study {
        name: "expectile-bootstrap",
        title: "The Pareto-tail bootstrap: Table F.7, and its coverage in regression and series",
        needs: &[],
        run: bootstrap::run,
    },
    Study {
        name: "expectile-poor-fit",
        title: "How often the linear and single-index models warn of a poor fit",
        needs: &[],
        run: checks::run,
    },
    Study {
        name: "expectile-insurance",
        title: "Vehicle insurance claims: Figures 1 and F.1",
        needs: &[insurance::POLICIES],
        run: insurance::run,
    },
    Study {
        name: "expectile-exchange-rates",
        title: "Australian dollar exchange rates: Figure 2",
        needs: &[exchange_rates::RATES],
        run: exchange_rates::run,
    },
];
