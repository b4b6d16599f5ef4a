//! The estimator of Gardes and Podgorny, and the competitors that they compare it with.

mod bands;
mod hill;
mod local_hill;
mod objective;
mod sample;
mod search;
mod tdr;
mod tirex;
mod windows;

use evt_core::{Matrix, Result, SortedSample};
use nalgebra::DMatrix;

pub(crate) use self::local_hill::LocalHill;
pub use self::objective::Objective;
use self::{
    objective::{HillCost, MeanHill},
    sample::RescaledSample,
    tdr::TdrCost,
    tirex::Moment,
    windows::Windows,
};
use crate::{
    domain::Domain,
    outcome::{Axes, Diagnostics, Outcome, Stop, doubts},
    settings::{Reduction, Tidr},
    subspace,
    whitening::Whitening,
};

/// An orthonormal basis on the `[0, 1]` scale, with its `c(d)`.
struct Reduced {
    basis: DMatrix<f64>,
    stop: Stop,
    criterion: f64,
}

impl Reduced {
    fn new(sample: &RescaledSample, basis: DMatrix<f64>, stop: Stop) -> Result<Self> {
        // On all of the inner box: the subsample flatters the basis that was tuned to it.
        let (projection, windows) = (sample.project(&basis), &mut Windows::default());
        let criterion = MeanHill::at(sample, &projection, &sample.inner, windows).value()?;
        Ok(Self {
            basis,
            stop,
            criterion,
        })
    }
}

pub(crate) fn fit(
    settings: &Tidr,
    domain: &Domain,
    covariates: &Matrix,
    response: &[f64],
    basis: Option<DMatrix<f64>>,
) -> Result<Outcome<LocalHill>> {
    let sample = RescaledSample::new(settings, domain, covariates, response)?;
    let sorted = SortedSample::new(&sample.responses.values)?;
    let pareto_plot = sorted.pareto_quantile_plot(sample.tail_size)?;

    let search = |dimension| search(settings, &sample, covariates, dimension);
    let mut best = match basis {
        Some(given) => {
            let basis = subspace::orthonormalise_given(subspace::scale_rows(given, &sample.span))?;
            Reduced::new(&sample, basis, Stop::NoSearch)?
        }
        None => search(settings.dimension.unwrap_or(1))?,
    };
    let mut criterion = vec![(best.basis.ncols(), best.criterion)];
    if settings.chooses_dimension() {
        for dimension in 2..=sample.width() {
            settings.progress.report(dimension - 1, dimension);
            let next = match search(dimension) {
                // Windows too sparse to use end the sequence as a rise would.
                Err(evt_core::Error::TooFew { .. }) => break,
                result => result?,
            };
            criterion.push((dimension, next.criterion));
            if best.criterion < next.criterion {
                break;
            }
            best = next;
        }
    }
    settings.progress.report(criterion.len(), criterion.len());

    let loadings = subspace::canonical(&best.basis);
    let in_own_units = subspace::scale_rows(loadings.clone(), &sample.span.map(f64::recip));
    let axes = Axes::new(
        &sample.origin + sample.covariates.row_mean_tr().component_mul(&sample.span),
        subspace::unit_columns(in_own_units),
        subspace::scale_rows(loadings.clone(), &sample.span),
    );
    let diagnostics = Diagnostics {
        loadings,
        criterion,
        bandwidth: Some(sample.tuning(best.basis.ncols()).bandwidth),
        stop: best.stop,
        tail_rows: sample.order[..sample.tail_size].to_vec(),
        pareto_plot,
        residual_plot: Vec::new(),
        warnings: doubts(&sorted, sample.tail_size, best.stop),
    };
    Ok(Outcome {
        predictor: LocalHill::new(&sample, &best.basis),
        axes,
        diagnostics,
    })
}

fn search(
    settings: &Tidr,
    sample: &RescaledSample,
    covariates: &Matrix,
    dimension: usize,
) -> Result<Reduced> {
    let width = sample.width();
    // Only TIREX uses it, but no search can identify a basis among collinear covariates.
    let whitening = Whitening::plain(covariates)?;
    let tirex = |moment| {
        Ok((
            tirex::basis(sample, covariates, &whitening, moment, dimension)?,
            Stop::NoSearch,
        ))
    };
    let (basis, stop) = match settings.paper.reduction.unwrap_or_default() {
        _ if dimension == width => Ok((DMatrix::identity(width, width), Stop::NoSearch)),
        Reduction::Cti => search::minimise::<HillCost>(settings, sample, dimension),
        Reduction::Tirex1 => tirex(Moment::First),
        Reduction::Tirex2 => tirex(Moment::Second),
        Reduction::Tdr => {
            tdr::check(width, dimension)?;
            search::minimise::<TdrCost>(settings, sample, dimension)
        }
    }?;
    Reduced::new(sample, basis, stop)
}
