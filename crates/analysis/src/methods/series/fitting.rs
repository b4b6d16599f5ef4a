//! Fits a series model, and describes it.

use std::sync::Arc;

use evt_core::{Level, Rate, TailOutline};
use evt_report::number;
use expectile_reg::{Effect, SeriesFit};

use super::{
    candidates, feed::Feed, figures::Path, method::SeriesMethod, settings::SeriesSettings,
};
use crate::{
    error::{Result, require},
    frame::{Data, Ending},
    message::{flag, say},
    methods::{
        contract::Job,
        location_scale::{Intervals, describe_coefficients, describe_noise},
    },
    results::Findings,
    spec::TailChoice,
};

pub(crate) struct SeriesPlan {
    pub(crate) settings: SeriesSettings,
    pub(crate) intervals: Intervals,
}

/// Says what the covariates do, since the coefficients alone do not.
fn describe_effects(findings: &mut Findings, fit: &SeriesFit) {
    let phrase = |effect: &Effect| {
        let (change, step) = if effect.logarithmic {
            ("1%", 0.01_f64.ln_1p())
        } else {
            ("1", 1.0)
        };
        let percent = number(100.0 * (step * effect.coefficient).exp_m1());
        format!(
            "a rise of {change} in {} changes the volatility by {percent}%",
            effect.name
        )
    };
    let phrases: Vec<_> = fit.parameters().scale_effects.iter().map(phrase).collect();
    if !phrases.is_empty() {
        findings.fact("Effects", phrases.join("; "));
    }
}

impl SeriesPlan {
    pub(crate) fn fit(
        &self,
        job: Job,
        data: Data,
        findings: &mut Findings,
    ) -> Result<SeriesMethod> {
        let Self {
            settings,
            intervals,
        } = *self;
        require(
            data.schema.is_numeric(),
            say![
                "a forecast of a series takes only numbers in ", flag("x");
                "leave out text and dates",
            ],
        )?;
        require(
            data.limits.is_none() && data.deductibles.is_none(),
            say![
                "a forecast of a series takes no ",
                flag("limit"),
                " or ",
                flag("deductible")
            ],
        )?;
        require(
            data.schema.is_empty() || !intervals.is_bootstrap(),
            say![
                "a bootstrap cannot resample a series with ", flag("x");
                "leave out ", flag("interval"),
            ],
        )?;
        let (series, (feed, covariates)) = (settings.series(job.confidence), Feed::start(&data)?);
        // It comes first, so that its copies of the series are gone before the filter makes its own.
        let (long_run, rate) = long_run(&data, settings.tail, job.confidence)?;
        let fit = match &covariates {
            Some(covariates) => series.fit_with(data.response(), covariates)?,
            None => series.fit(data.response())?,
        };

        findings.warn(fit.warnings());
        findings.record.warnings.extend(Feed::gaps(&data.pending));
        let chose_a_mean = settings.is_automatic() && !fit.parameters().ar.is_empty();
        findings.fact(
            "Model",
            settings.name()
                + if chose_a_mean {
                    ", with an ARMA(1,1) mean"
                } else {
                    ""
                },
        );
        describe_effects(findings, &fit);
        describe_noise(
            findings,
            fit.tail(),
            intervals.describe(settings.tail.paper),
        );
        candidates::describe(
            findings,
            &series,
            &fit,
            data.response(),
            covariates.as_ref(),
        )?;
        let errors: Vec<_> = fit
            .standard_errors()
            .into_iter()
            .map(|error| error.unwrap_or(f64::NAN))
            .collect();
        let errors = Some(&errors[..]).filter(|_| !settings.is_automatic());
        describe_coefficients(findings, &fit.parameters().coefficients(), errors);
        let method = SeriesMethod::new(
            fit.model().clone(),
            settings,
            intervals,
            Ending::new(&data),
            data.response(),
        );
        let method = SeriesMethod {
            feed,
            long_run,
            rate,
            ..method
        };
        if settings.is_constant() {
            findings.assume_independent(data.is_series);
            return Ok(method);
        }
        findings.draw_with(move |answer| {
            let (values, start) = (data.response(), fit.burn_in());
            let path = Path {
                timeline: &data.timeline,
                rows: &(start..values.len()).collect::<Vec<_>>(),
                values: &values[start..],
                places: &fit.path().skip(start).collect::<Vec<_>>(),
            };
            Ok(path.draw(fit.model(), answer))
        });
        Ok(method)
    }
}

/// The law that `tail` gives of the same rows, if it gives one, and their rate.
fn long_run(
    data: &Data,
    tail: TailChoice,
    confidence: Level,
) -> Result<(Option<Arc<TailOutline>>, Option<Rate>)> {
    // A size or a threshold was meant for the residuals.
    let settings = TailChoice {
        size: None,
        threshold: None,
        ..tail
    }
    .settings(confidence);
    let observations = data
        .observations_of(data.response().to_vec())?
        .in_time_order(&mut []);
    let outline = settings
        .fit_observations(&observations)
        .and_then(|fit| fit.outline());
    Ok((outline.ok().map(Arc::new), observations.rate()))
}
