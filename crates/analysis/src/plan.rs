//! What is to be fitted: the method, chosen once for all groups, with only its own settings.
//!
//! This is where a [`Spec`] ends. No method sees one, and none sees a question until it is fitted.

use evt_core::observations::look_like_returns;
use risk::Blocks;

use crate::{
    error::{Error, Result, require},
    frame::{self, Data},
    message::{flag, flag_with, say, value},
    methods::{
        Fitted, Job,
        annual::AnnualPlan,
        backtest::BacktestPlan,
        cmes::{CmesPlan, forecast},
        fepls::FeplsPlan,
        location_scale::Intervals,
        maxima::MaximaPlan,
        regression::{RegressionPlan, RegressionSettings},
        risk::RiskPlan,
        series::{SeriesPlan, SeriesSettings},
        tail::TailPlan,
        tidr::TidrPlan,
    },
    notice::Notice,
    results::Findings,
    spec::{Command, ModelKind, SetIfGiven, Spec, TailChoice},
};

/// Enough to know a limit of a 95% interval to a few percent of its margin.
const DEFAULT_RESAMPLES: usize = 500;

pub(crate) enum Plan {
    Tail(TailPlan),
    Risk(RiskPlan),
    Maxima(MaximaPlan),
    Regression(RegressionPlan),
    Series(SeriesPlan),
    Fepls(FeplsPlan),
    Tidr(TidrPlan),
    Cmes(CmesPlan),
    Annual(AnnualPlan),
    Firms,
}

/// The rows of one group under its name, or all the rows under none.
pub(crate) type Rows<'a> = (Option<&'a str>, &'a Data);

impl Plan {
    /// The plan for all these groups, with what there is to say about the choice.
    pub(crate) fn new(spec: &Spec, groups: &[Rows], seed: u64) -> Result<(Self, Option<Notice>)> {
        let Spec {
            paper,
            k,
            bandwidth,
            ..
        } = *spec;
        let (tail, model) = (TailChoice::new(spec), spec.models.first().copied());
        let intervals = Intervals {
            method: spec.interval.unwrap_or_default(),
            samples: spec.samples.unwrap_or(DEFAULT_RESAMPLES),
            seed,
        };
        let series = |model| -> Result<Self> {
            let settings = SeriesSettings::new(spec, model)?;
            Ok(Self::Series(SeriesPlan {
                settings,
                intervals,
            }))
        };
        let plan = match (spec.command, model) {
            _ if spec.is_of_extremes() => Self::Maxima(MaximaPlan {
                kind: tail.kind,
                blocks: Blocks::new()
                    .set(spec.year_starts, Blocks::year_starts)
                    .set(spec.duration, Blocks::duration),
            }),
            (Command::Expectile, Some(model)) if model.is_regression() => {
                let settings = RegressionSettings {
                    single_index: model == ModelKind::SingleIndex,
                    bandwidth,
                    censored_at: spec.censored_at,
                    tail,
                    frozen: false,
                };
                Self::Regression(RegressionPlan {
                    settings,
                    intervals,
                })
            }
            (Command::Expectile, Some(model)) => series(model)?,
            (Command::Risk, _) => {
                let exposure = frame::exposure(spec)?;
                return Ok(match forecast_or_not(spec, groups)? {
                    Choice::Forecast => (series(ModelKind::Auto)?, None),
                    Choice::Table(doubt) if spec.x.is_empty() => {
                        (Self::Tail(TailPlan { tail, exposure }), doubt)
                    }
                    Choice::Table(doubt) => {
                        require(
                            tail.threshold.is_none(),
                            say![
                                "risk with covariates takes no ", flag("threshold"),
                                ", as each model has residuals of its own";
                                "use ", flag("k"),
                            ],
                        )?;
                        (Self::Risk(RiskPlan { tail, exposure }), doubt)
                    }
                });
            }
            (Command::Annual, _) => Self::Annual(AnnualPlan::new(spec)?),
            (Command::Fepls, _) => Self::Fepls(FeplsPlan {
                paper,
                k,
                tau: spec.tau,
                bandwidth,
            }),
            (Command::Tidr, _) => Self::Tidr(TidrPlan {
                paper,
                k,
                dim: spec.dim,
                bandwidth,
                inner_box: spec.inner_box,
            }),
            (Command::Cmes, Some(_)) => Self::Firms,
            (Command::Cmes, None) => Self::Cmes(CmesPlan {
                paper,
                k,
                k1: spec.k1,
                bandwidth,
            }),
            _ => Self::Tail(TailPlan {
                tail,

                exposure: frame::exposure(spec)?,
            }),
        };
        Ok((plan, None))
    }

    /// That of `tail` or `risk`.
    pub(crate) fn exposure(&self) -> Option<&annual::Exposure> {
        match self {
            Self::Tail(plan) => plan.exposure.as_ref(),
            Self::Risk(plan) => plan.exposure.as_ref(),
            _ => None,
        }
    }

    /// Puts the rows as the method needs them. `tail` and `risk` order their own, and
    /// `annual` needs no order.
    pub(crate) fn prepare(&self, data: &mut Data) {
        match self {
            Self::Tail(_) | Self::Risk(_) | Self::Maxima(_) | Self::Annual(_) => {}
            Self::Series(plan) if !plan.settings.is_constant() => data.drop_undated(),
            _ => data.settle_ties(),
        }
    }

    pub(crate) fn fit(&self, job: Job, data: Data, findings: &mut Findings) -> Result<Fitted> {
        Ok(match self {
            Self::Tail(plan) => Fitted::Tail(plan.fit(job, data, findings)?.into()),
            Self::Risk(plan) => Fitted::Risk(plan.fit(job, data, findings)?.into()),
            Self::Maxima(plan) => Fitted::Maxima(plan.fit(job, data, findings)?.into()),
            Self::Regression(plan) => Fitted::Regression(plan.fit(job, data, findings)?.into()),
            Self::Series(plan) => Fitted::Series(plan.fit(job, data, findings)?.into()),
            Self::Fepls(plan) => Fitted::Fepls(plan.fit(job, data, findings)?.into()),
            Self::Tidr(plan) => Fitted::Tidr(plan.fit(job, data, findings)?.into()),
            Self::Annual(plan) => Fitted::Annual(plan.fit(job, data, findings)?.into()),
            Self::Firms => Fitted::Firms(forecast::fit(job, data, findings)?.into()),
            Self::Cmes(plan) => Fitted::Cmes(plan.fit(job, data, findings)?.into()),
        })
    }
}

/// A backtest makes no model, so its plan stands apart.
pub(crate) fn backtest(spec: &Spec) -> Result<BacktestPlan> {
    let Some(window) = spec.window else {
        let message = say!["backtest needs ", flag("window")];
        return Err(Error::setting_fault(message));
    };
    let model = |&model: &ModelKind| Ok((model, SeriesSettings::new(spec, model)?));
    // Only a book may go without a model.
    let models = if spec.models.is_empty() {
        &[ModelKind::Auto]
    } else {
        &spec.models[..]
    };
    Ok(BacktestPlan {
        models: models.iter().map(model).collect::<Result<_>>()?,
        window,
        refit_every: spec.refit_every.unwrap_or(1),
        paper: spec.paper,
    })
}

enum Choice {
    Forecast,
    /// With a warning, if a forecast might have been expected.
    Table(Option<Notice>),
}

/// `risk` forecasts rows from their own past if every group's are returns, and no setting describes
/// them as a table.
fn forecast_or_not(spec: &Spec, groups: &[Rows]) -> Result<Choice> {
    if spec.horizon.is_some() {
        return Ok(Choice::Forecast);
    }
    let is_table = |(_, data): &Rows| {
        let has_usable_covariates =
            data.schema.is_empty() || (data.lag > 0 && data.schema.is_numeric());
        spec.at.is_some()
            || spec.inflation.is_some()
            || spec.exposure.is_some()
            || spec.against.is_some()
            || spec.low
            || data.limits.is_some()
            || data.deductibles.is_some()
            || !has_usable_covariates
    };
    let are_returns = |(_, data): &Rows| {
        spec.prices || (data.has_a_date_each() && look_like_returns(data.response()))
    };
    if groups.iter().any(is_table) {
        let message = say![
            "the covariates are those of each loss's own row, so this is no forecast";
            "for one, add ", flag_with("lag", "1"),
        ];
        let is_unlagged = !spec.x.is_empty() && spec.lag.unwrap_or(0) == 0;
        let looks_ahead = is_unlagged && groups.iter().any(are_returns);
        return Ok(Choice::Table(
            looks_ahead.then(|| Notice::new("look_ahead", message)),
        ));
    }
    // One bad date must not turn a forecast into something else.
    let mut faults = groups
        .iter()
        .filter(|(_, data)| look_like_returns(data.response()));
    if let Some(fault) = faults.find_map(|(_, data)| data.date_fault.clone()) {
        return Err(fault);
    }
    let Some((group, _)) = groups.iter().find(|group| !are_returns(group)) else {
        return Ok(Choice::Forecast);
    };
    let message = say![
        "the rows of ", value(group.unwrap_or_default()),
        " do not look like returns, so every group gets its long-run tail and none a forecast";
        "for forecasts, add ", flag_with("horizon", "1"),
    ];
    let differ = groups.iter().any(are_returns);
    Ok(Choice::Table(
        differ.then(|| Notice::new("mixed_groups", message)),
    ))
}
