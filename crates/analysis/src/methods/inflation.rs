//! Today's money and today's amount of business, for the methods that take their rows as they come.

use annual::{Drift, Exposure};
use evt_core::{Observations, Rate, summary};
use evt_report::number;

use crate::{
    error::Result,
    frame::{self, Data},
    message::{flag, flag_with, say},
    notice::Notice,
    results::Findings,
    spec::Inflation,
};

/// A trend that matters shows in this many rows, so a longer table is thinned.
const MOST_ROWS_TESTED: usize = 20_000;

/// A shorter record cannot tell a trend from the seasons.
const SHORTEST_RECORD: f64 = 3.0;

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

/// A warning if dated events, all above zero, grow or shrink over the years. Readings of a series
/// are passed over, as their memory would pass for a trend.
pub(super) fn overlooked(observations: &Observations) -> Option<Notice> {
    observations.rate().filter(|rate| rate.log_error() > 0.0)?;
    let rows = observations.values().len();
    let seen = observations.pick(&Vec::from_iter(
        (0..rows).step_by(rows / MOST_ROWS_TESTED + 1),
    ));
    let times: Vec<f64> = seen
        .dates()?
        .iter()
        .map(|&date| frame::time_in_years(date))
        .collect::<Option<_>>()?;
    let ((first, last), claims) = (summary::range(&times), seen.claims());
    if last - first < SHORTEST_RECORD || summary::range(claims.values()).0 <= 0.0 {
        return None;
    }
    let warning = annual::Inflation::overlooked(claims, &times)?;
    let advice = say![
        "if they are money, add ",
        flag_with("inflation", "auto"),
        " or its rate"
    ];
    Some(Notice::new(
        warning.kind().code(),
        say![warning.message(); advice],
    ))
}
