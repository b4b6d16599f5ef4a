//! Fits a series model, and describes it.

use evt_core::WarningKind;
use evt_report::number;
use evt_table::Role;
use expectile_reg::{Effect, SeriesFit};

use super::{
    candidates, feed::Feed, figures::Path, method::SeriesMethod, settings::SeriesSettings,
};
use crate::{
    error::{Result, require},
    frame::{Data, Ending},
    message::{flag, flag_with, say},
    methods::{
        contract::Job,
        location_scale::{Intervals, describe_coefficients, describe_noise},
    },
    notice::Notice,
    results::Answer,
    spec::{ModelKind, Spec},
};

/// Returns have at least this share of each sign. Claims, rainfall and prices do not.
const FEWEST_OF_A_SIGN: f64 = 0.2;

/// Whether `risk` should forecast these rows from their own past: if they are returns, and nothing
/// is asked that only a table can answer.
pub(crate) fn suits(spec: &Spec, data: &Data) -> bool {
    let asks_of_a_table =
        !(spec.return_periods.is_empty() && spec.exceeds.is_empty() && spec.layers.is_empty())
            || spec.at.is_some()
            || data.limits.is_some()
            || data.deductibles.is_some();
    let has_usable_covariates = data.schema.is_empty() || (data.lag > 0 && are_numbers(data));
    spec.horizon.is_some() || (are_returns(spec, data) && has_usable_covariates && !asks_of_a_table)
}

/// A warning if returns are explained by covariates of their own row.
pub(crate) fn look_ahead(spec: &Spec, data: &Data) -> Option<Notice> {
    let message = say![
        "the covariates are those of each loss's own row, so this is no forecast";
        "for one, add ", flag_with("lag", "1"),
    ];
    let is_unlagged = !data.schema.is_empty() && data.lag == 0;
    (is_unlagged && are_returns(spec, data))
        .then(|| Notice::new(WarningKind::LookAhead.code(), message))
}

/// Whether the rows come from prices, or have a date each and both gains and losses.
fn are_returns(spec: &Spec, data: &Data) -> bool {
    let (values, timeline) = (data.response(), &data.timeline);
    let is_common = |sign: f64| {
        let count = values.iter().filter(|&&value| sign * value > 0.0).count();
        count as f64 >= FEWEST_OF_A_SIGN * values.len() as f64
    };
    let follows = |row: usize| timeline.seconds(row - 1) < timeline.seconds(row);
    spec.prices
        || (data.is_series && is_common(1.0) && is_common(-1.0) && (1..values.len()).all(follows))
}

fn are_numbers(data: &Data) -> bool {
    data.schema
        .roles()
        .iter()
        .all(|(_, role)| *role == Role::Number)
}

/// Says what the covariates do, since the coefficients alone do not.
fn describe_effects(answer: &mut Answer, fit: &SeriesFit) {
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
        answer.fact("Effects", phrases.join("; "));
    }
}

pub(crate) fn fit(job: Job, data: Data, answer: &mut Answer) -> Result<SeriesMethod> {
    let model = job.spec.models.first().copied().unwrap_or(ModelKind::Auto);
    let (settings, intervals) = (SeriesSettings::new(job.spec, model)?, Intervals::new(job));
    require(
        are_numbers(&data),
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
    let (series, (feed, covariates)) =
        (settings.series(answer.ask.confidence), Feed::start(&data)?);
    let fit = match &covariates {
        Some(covariates) => series.fit_with(data.response(), covariates)?,
        None => series.fit(data.response())?,
    };

    answer.warn(fit.warnings());
    answer.record.warnings.extend(Feed::gaps(&data.pending));
    let chose_a_mean = model == ModelKind::Auto && !fit.parameters().ar.is_empty();
    answer.fact(
        "Model",
        settings.name()
            + if chose_a_mean {
                ", with an ARMA(1,1) mean"
            } else {
                ""
            },
    );
    describe_effects(answer, &fit);
    describe_noise(answer, fit.tail(), intervals.describe(job.spec.paper));
    candidates::describe(answer, &series, &fit, data.response(), covariates.as_ref())?;
    let errors: Vec<_> = fit
        .standard_errors()
        .into_iter()
        .map(|error| error.unwrap_or(f64::NAN))
        .collect();
    let errors = Some(&errors[..]).filter(|_| model != ModelKind::Auto);
    describe_coefficients(answer, &fit.parameters().coefficients(), errors);
    let method = SeriesMethod::new(
        fit.model().clone(),
        settings,
        intervals,
        Ending::new(&data),
        data.response(),
    )
    .fed_by(feed);
    if settings.is_constant() {
        answer.assume_independent(data.is_series);
        return Ok(method);
    }
    answer.draw_with(move |answer| {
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
