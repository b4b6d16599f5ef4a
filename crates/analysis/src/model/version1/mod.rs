//! Opens version 1 of the model file, which holds rows and tuning in place of a fitted tail.
//!
//! The rows are fitted again with estimators that never change, so the file gives the numbers that
//! it always gave.

mod format;

use evt_core::{Level, Matrix, Span};
use expectile_reg::{RegressionParameters, SeriesParameters};
use fepls::{FeplsModel, RiskModel, Smoother};
use serde::Deserialize;
use serde_json::Value;
use tidr::TidrModel;

use self::format::{
    Method, SavedCmes, SavedCmesResponse, SavedFepls, SavedRegression, SavedSeries, SavedSurface,
    SavedTail,
};
use super::contents::{Fit, Fits, Model, Subject};
use crate::{
    error::Result,
    frame::{Covariate, Ending, Transform},
    methods::{
        Fitted, Scope,
        cmes::{self, CmesMethod},
        fepls::FeplsMethod,
        location_scale::Intervals,
        regression::{RegressionMethod, RegressionSettings, Resampling},
        series::{SeriesMethod, SeriesSettings},
        tail::TailMethod,
        tidr::TidrMethod,
    },
    spec::{Ask, TailChoice, TailKind},
};

pub(super) fn migrate(content: &Value) -> Result<Model> {
    let old = format::Model::deserialize(content)?;
    let refit = Refit {
        names: &old.covariates,
        paper: old.paper,
        confidence: old.confidence,
    };
    let span = match &old.method {
        Method::Tail(SavedTail { sample: values, .. })
        | Method::Regression(SavedRegression {
            response: values, ..
        })
        | Method::Series(SavedSeries { values, .. }) => Some(Span::of(values)),
        _ => None,
    };
    let method = match old.method {
        Method::Tail(saved) => Fitted::Tail(refit.tail(&saved)?.into()),
        Method::Regression(saved) => Fitted::Regression(refit.regression(saved)?.into()),
        Method::Series(saved) => Fitted::Series(refit.series(saved)?.into()),
        Method::Fepls(saved) => Fitted::Fepls(refit.fepls(&saved)?.into()),
        Method::Cmes(saved) => Fitted::Cmes(refit.cmes(saved)?.into()),
        Method::Tidr(saved) => {
            let model = TidrModel::from_parameters(&saved.parameters, refit.names)?;
            Fitted::Tidr(TidrMethod(model.confidence(old.confidence)).into())
        }
    };
    let subject = Subject {
        source: old.source,
        response: old.response,
        transform: Transform {
            prices: old.prices,
            lower_tail: old.lower_tail,
            low: false,
        },
        covariates: old
            .covariates
            .iter()
            .map(|name| Covariate::number(name))
            .collect(),
        lag: old.lag,
        paper: old.paper,
    };
    let fit = Fit {
        subject,
        record: old.record.into(),
        span,
        outdated: None,
        method,
    };
    let ask = Ask::of_levels(old.levels, old.confidence);
    Ok(Model::new(ask, Fits::Whole(fit.into())))
}

struct Refit<'a> {
    names: &'a [String],
    paper: bool,
    confidence: Level,
}

impl Refit<'_> {
    fn choice(&self, size: Option<usize>) -> TailChoice {
        TailChoice {
            paper: self.paper,
            kind: TailKind::Heavy,
            size,
            threshold: None,
        }
    }

    /// Fits with the saved tail size. The automatic choice can land inside a run of equal values,
    /// where a given size is refused; making that choice again gives the saved fit.
    fn with_size<T>(
        &self,
        size: usize,
        fit: impl Fn(TailChoice) -> evt_core::Result<T>,
    ) -> Result<T> {
        let given = fit(self.choice(Some(size)));
        Ok(given.or_else(|refusal| fit(self.choice(None)).map_err(|_| refusal))?)
    }

    fn matrix(&self, values: &[f64], rows: usize) -> Result<Matrix> {
        Ok(Matrix::from_row_major(values, rows, self.names.len())?.with_names(self.names)?)
    }

    fn tail(&self, saved: &SavedTail) -> Result<TailMethod> {
        let fit = |tail: TailChoice| tail.settings(self.confidence).fit(&saved.sample);
        let fit = self.with_size(saved.tail_size, fit)?;
        Ok(TailMethod {
            fit,
            scope: Scope::default(),
            rate: None,
        })
    }

    fn regression(&self, saved: SavedRegression) -> Result<RegressionMethod> {
        let settings = |tail| RegressionSettings {
            single_index: saved.settings.single_index,
            bandwidth: saved.settings.bandwidth,
            censored_at: saved.settings.censored_at,
            tail,
            frozen: true,
        };
        let (covariates, surface) = (
            self.matrix(&saved.covariates, saved.response.len())?,
            parameters(saved.surface),
        );
        let fit = self.with_size(saved.tail_size, |tail| {
            let regression = settings(tail).regression(self.confidence);
            regression
                .given(surface.clone())
                .fit(&covariates, &saved.response)
        })?;
        let intervals = intervals(saved.intervals);
        let resampling = Resampling {
            settings: settings(self.choice(saved.settings.tail_size)),
            covariates: saved.covariates.into(),
            response: saved.response.into(),
        };
        Ok(RegressionMethod {
            fit: fit.into(),
            intervals,
            resampling: intervals.is_bootstrap().then_some(resampling),
            years: None,
        })
    }

    fn series(&self, saved: SavedSeries) -> Result<SeriesMethod> {
        let asked = saved.settings;
        let settings =
            |tail| SeriesSettings::of_orders(asked.arma, asked.garch, asked.laplace, tail);
        let mut parameters = SeriesParameters::default();
        (parameters.intercept, parameters.omega) = (saved.intercept, saved.omega);
        (parameters.ar, parameters.ma) = (saved.ar, saved.ma);
        (parameters.alpha, parameters.beta) = (saved.alpha, saved.beta);
        let fit = self.with_size(saved.tail_size, |tail| {
            let series = settings(tail).series(self.confidence);
            series.given(parameters.clone()).fit(&saved.values)
        })?;
        let ending = Ending {
            values: Ending::last_few(&saved.values),
            last_value: saved.last_value,
            last_date: saved.last_date,
            last_time: saved.last_time,
            step: saved.step,
            closes: false,
        };
        let settings = settings(self.choice(asked.tail_size));
        Ok(SeriesMethod::new(
            fit.into_model(),
            settings,
            intervals(saved.intervals),
            ending,
            &saved.values,
        ))
    }

    fn fepls(&self, saved: &SavedFepls) -> Result<FeplsMethod> {
        let smoother = if self.paper {
            Smoother::NadarayaWatson
        } else {
            Smoother::LocalTrend
        };
        let risk = RiskModel::new(
            &saved.scores,
            &saved.response,
            smoother,
            Some(saved.bandwidth),
        )?;
        let model = FeplsModel::new(
            &saved.loadings,
            &saved.origin,
            risk.confidence(self.confidence),
        )?;
        Ok(FeplsMethod(model))
    }

    fn cmes(&self, saved: SavedCmes) -> Result<CmesMethod> {
        let covariates =
            (!self.names.is_empty()).then(|| self.matrix(&saved.covariates, saved.given.len()));
        let covariates = covariates.transpose()?;
        let refit = |response: SavedCmesResponse| {
            let settings = cmes::settings(self.paper, self.confidence)
                .bandwidths(&response.bandwidths)
                .widening(response.widening)
                .tail_size(response.tail_size)
                .index_tail_size(response.index_tail_size);
            let fit = cmes::fit_one(
                &settings,
                covariates.as_ref(),
                &response.values,
                &saved.given,
            )?;
            Ok((response.name, fit))
        };
        let fits = saved
            .responses
            .into_iter()
            .map(refit)
            .collect::<Result<_>>()?;
        Ok(CmesMethod {
            given: saved.given_name,
            fits,
        })
    }
}

fn intervals(saved: format::Intervals) -> Intervals {
    Intervals {
        method: saved.method,
        samples: saved.samples,
        seed: saved.seed,
    }
}

fn parameters(surface: SavedSurface) -> RegressionParameters {
    use RegressionParameters::*;
    match surface {
        SavedSurface::Linear { location, scale } => Linear { location, scale },
        SavedSurface::LogLinear {
            location,
            log_scale,
        } => LogLinear {
            location,
            log_scale,
        },
        SavedSurface::KernelIndex {
            direction,
            bandwidth,
        } => KernelIndex {
            direction,
            bandwidth,
        },
        SavedSurface::SplineIndex {
            direction,
            knots,
            location,
            log_scale,
        } => SplineIndex {
            direction,
            knots,
            location,
            log_scale,
        },
    }
}
