//! The exchange-rate application (Section 4.4): Figure 2.

use anyhow::{Context as _, Result};
use evt_report::{Axis, Figure, Series as Plot};
use evt_table::Reader;
use expectile_reg::{Bootstrap, Estimate, Measure, Risk, Series};

use super::{insurance::quantile_plot, trial::level};
use crate::reproduce::{Context, DataSet, Findings, Measured, Table};

pub(super) const RATES: DataSet = DataSet {
    file: "fx_aud_weekdays.csv",
    source: "weekday rates from 2 March 2015 to 28 February 2019 (github.com/danny-1k/Currencies-16-07-2024), \
             in columns date, aud_chf and aud_sek",
};

const QUANTITIES: [&str; 11] = [
    "omega × 10⁶",
    "alpha",
    "beta",
    "tail index",
    "residual quantile",
    "share of residuals below it",
    "next day's quantile",
    "Gaussian lower limit",
    "Gaussian upper limit",
    "bootstrap lower limit",
    "bootstrap upper limit",
];

/// Each rate's column, name and published values.
const PUBLISHED: [(&str, &str, [f64; 11]); 2] = [
    (
        "aud_chf",
        "AUD/CHF",
        [
            0.42, 0.0465, 0.943, 0.189, 2.40, 0.99424, 0.0138, 0.0122, 0.0154, 0.0116, 0.0160,
        ],
    ),
    (
        "aud_sek",
        "AUD/SEK",
        [
            12.1, 0.119, 0.576, 0.211, 2.58, 0.99520, 0.0156, 0.0136, 0.0178, 0.0127, 0.0191,
        ],
    ),
];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.note(
        "GARCH(1, 1) on daily log-returns, with k = 50 and the 0.995 quantile obtained from the expectile. The \
         rates cover the paper's dates but come from another feed, so the published values are shown and not \
         judged. The bootstrap limits are those of the expectile, times the fitted ratio of quantile to expectile.",
    );
    let mut table = Table::new(
        "estimates",
        "Estimates, with the published ones in brackets",
        &["quantity"],
    );
    let (settings, level) = (
        Series::paper().garch(1, 1).tail_size(50).burn_in(1),
        level()?,
    );
    for (column, name, published) in PUBLISHED {
        let mut source = Reader::new().open(context.data(&RATES)?)?;
        let wanted = [source.column(column)?];
        let rates = source.read_series(&wanted)?;
        let times = rates.times().context("the rates need a column of dates")?;
        let returns: Vec<f64> = rates
            .column(0)
            .windows(2)
            .map(|pair| (pair[1] / pair[0]).ln())
            .collect();

        let fit = settings.fit(&returns)?;
        let risk = Risk::new(fit.tail().quantile_from_expectile(level)?);
        let (quantile, next) = (risk.noise().value(), risk.at(fit.forecast())?);
        let bootstrap = Bootstrap::pareto_tail()
            .samples(context.sized(100, 5_000))
            .seed(context.seed(name));
        let expectile = bootstrap
            .series(&settings, &returns, &[(Measure::Expectile, level)])?
            .remove(0);
        let ratio = next.value() / expectile.value();
        let limits = |estimate: &Estimate| {
            estimate
                .interval()
                .map(|i| [i.lower(), i.upper()])
                .context("no interval")
        };
        let (gaussian, resampled) = (limits(&next)?, limits(&expectile.rescaled(0.0, ratio)?)?);
        let residuals = fit.tail().sample().decreasing();
        let below = residuals
            .iter()
            .filter(|&&residual| residual < quantile)
            .count() as f64
            / residuals.len() as f64;
        let garch = fit.parameters();
        let ours = [
            garch.omega * 1e6,
            garch.alpha[0],
            garch.beta[0],
            fit.tail().tail_index().value(),
            quantile,
            below,
            next.value(),
        ];
        let ours = ours.into_iter().chain(gaussian).chain(resampled);
        for ((quantity, ours), theirs) in QUANTITIES.into_iter().zip(ours).zip(published) {
            table.push(&[quantity], name, Measured::exact(ours).beside(theirs));
        }

        let dates = || (1..=returns.len()).map(|row| times.seconds(row));
        let figure = Figure::new(
            format!("Figure 2: {name}"),
            Axis::dates("date"),
            Axis::linear("daily log-return"),
        )
        .with(
            Plot::line(dates().zip(returns.iter().copied()))
                .thin()
                .label("log-return"),
        )
        .with(
            Plot::line(dates().zip(fit.path().map(|at| risk.value_at(at)))).label("0.995 quantile"),
        );
        findings.main_figure(format!("figure-2-{column}"), figure);
        let title = format!("Figure 2: the residuals' tail, {name}");
        findings.figure(
            format!("figure-2-{column}-quantile-plot"),
            quantile_plot(&title, fit.tail())?,
        );
    }
    findings.table(table);
    Ok(findings)
}
