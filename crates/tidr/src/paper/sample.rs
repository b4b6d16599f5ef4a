//! The data as the published estimator wants them: rescaled, sorted, and with an inner box.

use evt_core::{Error, Matrix, Result, check, random::Stream, summary};
use nalgebra::{DMatrix, DVector};

use super::{
    bands::Bands,
    hill::{Responses, Tuning},
};
use crate::{domain::Domain, settings::Tidr};

/// The exponents (a, b) of the tail fraction and the bandwidth, unless they are set.
const RECOMMENDED_EXPONENTS: (f64, f64) = (0.3, 0.2);
/// The inner box holds about this share of the rows. Windows nearer the edge are cut short.
const INNER_SHARE: f64 = 0.9;
/// The search averages over one row in so many, since each costs a window at every step.
const ROWS_PER_CENTRE: usize = 20;

#[derive(Debug, Clone)]
pub(super) struct RescaledSample {
    /// The values that were mapped to 0, and the lengths that were mapped to 1.
    pub(super) origin: DVector<f64>,
    pub(super) span: DVector<f64>,
    /// The original row of each row here.
    pub(super) order: Vec<usize>,
    pub(super) covariates: DMatrix<f64>,
    pub(super) bands: Bands,
    pub(super) responses: Responses,
    /// The rows in the inner box `X₀`, and those of them in the subsample.
    pub(super) inner: Vec<usize>,
    pub(super) centres: Vec<usize>,
    pub(super) tail_size: usize,
    tail_fraction: f64,
    bandwidth: Option<f64>,
    bandwidth_exponent: f64,
}

impl RescaledSample {
    pub(super) fn new(
        settings: &Tidr,
        domain: &Domain,
        covariates: &Matrix,
        response: &[f64],
    ) -> Result<Self> {
        let (rows, width) = (covariates.row_count(), covariates.column_count());
        let paper = &settings.paper;
        let (tail_exponent, bandwidth_exponent) = paper.exponents.unwrap_or(RECOMMENDED_EXPONENTS);
        if !(tail_exponent > 0.0 && tail_exponent < 1.0) {
            let allowed = "strictly between 0 and 1";
            return Err(Error::out_of_range(
                "the exponent a",
                tail_exponent,
                allowed,
            ));
        }
        if !(0.0..1.0).contains(&bandwidth_exponent) {
            let allowed = "at least 0 and below 1";
            return Err(Error::out_of_range(
                "the exponent b",
                bandwidth_exponent,
                allowed,
            ));
        }
        if let Some(bandwidth) = paper.bandwidth {
            check::positive("the bandwidth", bandwidth)?;
        }
        let by_exponent = (rows as f64).powf(-tail_exponent);
        let (tail_size, tail_fraction) = match settings.tail_size {
            Some(size) => (size, size as f64 / rows as f64),
            None => ((by_exponent * rows as f64) as usize, by_exponent),
        };

        let (origin, span) = scale(domain, paper.support)?;
        let order = summary::decreasing_order(response);
        let rescaled = |i: usize, j: usize| (covariates.row(order[i])[j] - origin[j]) / span[j];
        let covariates = DMatrix::from_fn(rows, width, rescaled);

        let is_inner = inner_box(&covariates, paper.inner_box)?;
        let mut centres: Vec<usize> = (0..rows).collect();
        Stream::new(settings.seed, 0).shuffle(&mut centres);
        centres.truncate(rows / ROWS_PER_CENTRE);
        centres.retain(|&row| is_inner[row]);
        if centres.is_empty() {
            let what = "rows of the subsample in the inner box";
            return Err(Error::too_few(what, 0, 1, "widen the box"));
        }
        Ok(Self {
            origin,
            span,
            responses: Responses::new(order.iter().map(|&row| response[row]).collect()),
            order,
            bands: Bands::new(&covariates.as_slice().chunks(rows).collect::<Vec<_>>()),
            covariates,
            inner: (0..rows).filter(|&row| is_inner[row]).collect(),
            centres,
            tail_size,
            tail_fraction,
            bandwidth: paper.bandwidth,
            bandwidth_exponent,
        })
    }

    pub(super) fn rows(&self) -> usize {
        self.covariates.nrows()
    }

    pub(super) fn width(&self) -> usize {
        self.covariates.ncols()
    }

    pub(super) fn tuning(&self, dimension: usize) -> Tuning {
        let exponent = -self.bandwidth_exponent / dimension as f64;
        Tuning {
            tail_fraction: self.tail_fraction,
            bandwidth: self
                .bandwidth
                .unwrap_or((self.rows() as f64).powf(exponent) / 2.0),
        }
    }

    /// The rows' projections, one coordinate after the other.
    pub(super) fn project(&self, basis: &DMatrix<f64>) -> Vec<f64> {
        let mut projection = Vec::new();
        self.bands.project(basis, &mut projection);
        projection
    }
}

fn scale(domain: &Domain, support: Option<(f64, f64)>) -> Result<(DVector<f64>, DVector<f64>)> {
    let Some((lower, upper)) = support else {
        return Ok((domain.lower.clone(), &domain.upper - &domain.lower));
    };
    check::positive("the length of the support", upper - lower)?;
    let (least, most) = (domain.lower.min(), domain.upper.max());
    if least < lower || most > upper {
        return Err(Error::unsuitable(
            format!("the covariates run from {least} to {most}, beyond the support"),
            "widen the support, or leave it out",
        ));
    }
    let repeated = |value| DVector::repeat(domain.lower.len(), value);
    Ok((repeated(lower), repeated(upper - lower)))
}

/// Whether each row lies in the inner box.
fn inner_box(covariates: &DMatrix<f64>, given: Option<(f64, f64)>) -> Result<Vec<bool>> {
    if let Some((lower, upper)) = given {
        check::positive("the width of the inner box", upper - lower)?;
    }
    // For uniform covariates the quantiles are the paper's ε and 1 − ε.
    let margin = (1.0 - INNER_SHARE.powf(1.0 / covariates.ncols() as f64)) / 2.0;
    let mut is_inner = vec![true; covariates.nrows()];
    for column in covariates.as_slice().chunks(covariates.nrows()) {
        let quantile = |probability| summary::quantile(column, probability);
        let (lower, upper) = given.unwrap_or_else(|| (quantile(margin), quantile(1.0 - margin)));
        for (inner, value) in is_inner.iter_mut().zip(column) {
            *inner &= (lower..=upper).contains(value);
        }
    }
    Ok(is_inner)
}
