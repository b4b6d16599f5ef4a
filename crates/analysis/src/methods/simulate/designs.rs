//! What each named design is.

use evt_core::random::Stream;
use sim::{
    Law,
    expectile::{RegressionDesign, SeriesDesign},
    specimen::{Draw, Specimen},
};

use crate::{
    error::Result,
    results::Quantity,
    spec::{
        Ask,
        Design::{self, *},
        Spec,
    },
};

/// A sample of the design, and its true values.
pub(super) fn draw(
    design: Design,
    rows: usize,
    spec: &Spec,
    stream: &mut Stream,
) -> Result<(Specimen, Vec<(Quantity, f64)>)> {
    let (gamma, columns) = (spec.tail_index.unwrap_or(0.25), spec.simulated_columns());
    let ask = Ask::new(spec)?;
    let mut draw = Draw {
        rows,
        targets: &ask.targets(),
        stream,
    };
    let published = |model| sim::tidr::Design::published(model, columns);
    let specimen = match design {
        Pareto => draw.law(Law::pareto(gamma)?),
        Frechet => draw.law(Law::frechet(gamma)?),
        Burr => draw.law(Law::burr(gamma, -1.0)?),
        SymmetricBurr => draw.law(Law::symmetric_burr(gamma, -1.0)?),
        Student => draw.law(Law::student(1.0 / gamma)?),
        Linear => draw.regression(RegressionDesign::linear(gamma)?)?,
        SingleIndex => draw.regression(RegressionDesign::single_index(gamma)?)?,
        Arma => draw.series(SeriesDesign::arma(0.5, 0.1, gamma)?),
        Garch => draw.series(SeriesDesign::garch(0.1, 0.85, gamma)?),
        ArmaGarch => draw.series(SeriesDesign::garch(0.1, 0.85, gamma)?.with_mean(0.5, 0.1)?),
        Fepls => draw.curves(&sim::fepls::Design::new(gamma, 1.5, columns)?)?,
        Tidr1 => draw.directions(&published(1)?)?,
        Tidr2 => draw.directions(&published(2)?)?,
        Tidr3 => draw.directions(&published(3)?)?,
        Tidr4 => draw.directions(&published(4)?)?,
        Cmes => draw.marginal(sim::cmes::Design::Logistic, &ask.levels)?,
    };
    let risk = |&(measure, level, value)| (Quantity::Risk(measure, level), value);
    let marginal = |&(level, value)| (Quantity::MarginalShortfall(level), value);
    let index = (Quantity::TailIndex, specimen.tail_index.unwrap_or(gamma));
    let truth = (specimen.risks.iter().map(risk))
        .chain(specimen.marginal_shortfalls.iter().map(marginal))
        .chain(Some(index).filter(|_| design != Cmes))
        .collect();
    Ok((specimen, truth))
}

/// Where the truth holds.
pub(super) fn place(design: Design) -> &'static str {
    match design {
        Pareto | Frechet | Burr | SymmetricBurr | Student => "",
        Linear | SingleIndex => " at x = (1/2, 1/2, 1/2, 1/3)",
        Arma | Garch | ArmaGarch => " for the next value",
        Fepls => ", whatever the curve",
        Tidr1 | Tidr2 | Tidr3 | Tidr4 => " where every x is 1/2",
        Cmes => " at x = 1/2",
    }
}
