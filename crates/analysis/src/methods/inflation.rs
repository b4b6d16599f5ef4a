//! Today's money and today's amount of business, for the methods that take their rows as they come.

use annual::{Drift, Exposure};
use evt_core::{Rate, Warning, summary};
use evt_report::number;

use crate::{
    error::Result,
    frame::Data,
    message::{flag, flag_with, say},
    notice::Notice,
    results::Findings,
    spec::Inflation,
};

/// Brings the response, with its limits and deductibles, to the prices of the exposure's last year,
/// or else of the last date.
pub(crate) fn restate(
    data: &mut Data,
    inflation: Inflation,
    exposure: Option<&Exposure>,
    findings: &mut Findings,
) -> Result<()> {
    let times = data.times(say![flag("inflation")])?;
    let (today, name) = match exposure {
        Some(exposure) => (
            exposure.today(&times)?,
            format!("mid-{}", exposure.priced_year()),
        ),
        None => (summary::range(&times).1, "the last date".into()),
    };
    let observations = data.take_observations()?;
    let drift = annual::Inflation::from(inflation).rate(observations.claims(), &times)?;
    let claims = drift.restate(observations.claims(), &times, today)?;
    data.responses[0].values = claims.values().to_vec();
    data.limits = claims.limit_values().map(<[f64]>::to_vec);
    data.deductibles = claims.deductible_values().map(<[f64]>::to_vec);
    describe(drift, &name, findings);
    Ok(())
}

/// The rows of the year being priced, if there is an exposure.
pub(super) fn exposed_rate(
    exposure: Option<&Exposure>,
    data: &Data,
    findings: &mut Findings,
) -> Result<Option<Rate>> {
    let Some(exposure) = exposure else {
        return Ok(None);
    };
    findings.detail("priced_year", exposure.priced_year());
    Ok(Some(exposure.rate(&data.times(say![flag("exposure")])?)?))
}

pub(crate) fn describe(drift: Drift, today: &str, findings: &mut Findings) {
    let percent = |share: f64| number(100.0 * share) + "%";
    let origin = match drift.log_error() {
        0.0 => "as stated".into(),
        error => format!("estimated with a standard error of {}", percent(error)),
    };
    findings.detail("inflation", drift.rate());
    let rate = percent(drift.rate());
    findings.fact(
        "Inflation",
        format!("{rate} a year, {origin}; amounts are at the prices of {today}"),
    );
}

/// A warning of a trend, with what to do about it.
pub(super) fn advise(trend: &Warning, is_dated: bool) -> Notice {
    let advice = match is_dated {
        true => say![
            "give risk the date in ",
            flag("x"),
            ", or for money add ",
            flag_with("inflation", "auto"),
        ],
        false => say![
            "fit the recent rows alone, or give risk their time in ",
            flag("x")
        ],
    };
    Notice::new(trend.kind().code(), say![trend.message(); advice])
}
