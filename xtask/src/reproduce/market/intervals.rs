//! Whether the intervals of the series models hold the truth.

use anyhow::Result;
use evt_core::{Estimate, Level, random::Stream};
use expectile_reg::{Horizon, Likelihood, Series};
use sim::market::{Futures, MarketDesign, MarketSample};

use crate::reproduce::{Context, Findings, Measured, Table};

const LENGTH: usize = 1_000;
const PERIODS: usize = 10;
const MEASURES: [&str; 3] = ["quantile", "expectile", "shortfall"];
/// The `(α, γ, β)` of the design that is like a stock index.
const INDEX: [f64; 3] = [0.02, 0.12, 0.89];

/// Whether an interval held the truth, its length over the truth, and the estimate's relative error.
type Judged = (bool, f64, f64);

pub(super) fn run(context: &Context) -> Result<Findings> {
    let index = MarketDesign::new(INDEX[0], INDEX[1], INDEX[2], 7.0)?;
    let (stock, currency) = (
        MarketDesign::new(0.1, 0.0, 0.85, 4.0)?,
        MarketDesign::new(0.04, 0.0, 0.95, 12.0)?,
    );
    let skewed = MarketDesign::new(0.1, 0.1, 0.6, 7.0)?.skewed(0.1)?;
    let (auto, gjr, garch) = (
        Series::auto(),
        Series::new().gjr(),
        Series::new().garch(1, 1),
    );
    let cases = [
        ("index", index, [("auto", &auto), ("gjr", &gjr)]),
        ("stock", stock, [("auto", &auto), ("garch", &garch)]),
        ("currency", currency, [("auto", &auto), ("garch", &garch)]),
        ("skewed", skewed, [("auto", &auto), ("gjr", &gjr)]),
    ];
    let mut tables = [
        ("one-day", "One day"),
        ("ten-days", "The total of ten days"),
    ]
    .map(|(name, title)| {
        Table::new(
            name,
            format!("{title}: coverage of 95% intervals at the 99% level"),
            &["design", "model"],
        )
    });
    for (name, design, models) in cases {
        let futures = design.futures(
            PERIODS,
            context.sized(50_000, 200_000),
            &mut Stream::new(context.seed(name), u64::MAX),
        );
        let trials = context.replicate(name, context.sized(6, 200), |stream| {
            let sample = design.sample(LENGTH, stream);
            trial(
                &design,
                &futures,
                &sample,
                models.map(|(_, settings)| settings),
                stream.seed(),
            )
        });
        let trials = trials.into_iter().collect::<Result<Vec<_>>>()?;
        for (model, (model_name, _)) in models.into_iter().enumerate() {
            for (span, table) in tables.iter_mut().enumerate() {
                let judged =
                    |measure: usize| trials.iter().map(move |trial| trial[model][span][measure]);
                for (measure, column) in MEASURES.into_iter().enumerate() {
                    let coverage = Measured::share(judged(measure).map(|(held, _, _)| held));
                    table.push(
                        &[name, model_name],
                        column,
                        context.sized(coverage.into(), coverage.at_least(0.88)),
                    );
                }
                let (lengths, errors): (Vec<f64>, Vec<f64>) =
                    judged(0).map(|(_, length, error)| (length, error)).unzip();
                table.push(
                    &[name, model_name],
                    "quantile's length",
                    Measured::median(&lengths),
                );
                table.push(
                    &[name, model_name],
                    "quantile's error",
                    Measured::median(&errors),
                );
            }
        }
    }

    let mut findings = Findings::default();
    findings.note(
        "Each sample is 1,000 days of a GJR model. Its (α, γ, β) and noise are: index (0.02, 0.12, 0.89), Student 7; \
         stock (0.1, 0, 0.85), Student 4; currency (0.04, 0, 0.95), Student 12; skewed (0.1, 0.1, 0.6), Fréchet with \
         tail index 0.1. The last lies far from the priors of `auto`. The ten-day truth is simulated from the true \
         model and state. Lengths and errors are medians, relative to the truth. A missing interval counts as a miss.",
    );
    tables.into_iter().for_each(|table| findings.table(table));
    findings.table(coefficients(context, &index)?);
    Ok(findings)
}

/// For each model, for one day and for ten, each measure.
fn trial(
    design: &MarketDesign,
    futures: &Futures,
    sample: &MarketSample,
    models: [&Series; 2],
    seed: u64,
) -> Result<Vec<[Vec<Judged>; 2]>> {
    let level = Level::new(0.99)?;
    let truths = futures.truths(sample.next_scale, level)?;
    let judge_model = |settings: &Series| {
        let fit = settings.fit(&sample.losses)?;
        let total = Horizon::new(PERIODS)?
            .seed(seed)
            .simulate(fit.model(), level)?;
        let mut judged = [Vec::new(), Vec::new()];
        for (measure, truth) in truths {
            let tomorrow = sample.next_scale * design.noise().truth(measure, level)?;
            judged[0].push(judge(&fit.estimate(measure, level)?, tomorrow));
            judged[1].push(judge(&total.estimate(measure)?, truth));
        }
        Ok(judged)
    };
    models.into_iter().map(judge_model).collect()
}

fn judge(estimate: &Estimate, truth: f64) -> Judged {
    let interval = estimate.interval();
    let length = interval.map_or(f64::INFINITY, |interval| {
        (interval.upper() - interval.lower()) / truth
    });
    (
        interval.is_some_and(|interval| interval.contains(truth)),
        length,
        (estimate.value() / truth - 1.0).abs(),
    )
}

fn coefficients(context: &Context, design: &MarketDesign) -> Result<Table> {
    let [alpha, gamma, beta] = INDEX;
    let truths = [0.0, 1.0 - alpha - 0.5 * gamma - beta, alpha, beta, gamma];
    let title = "How often a coefficient is within 1.96 standard errors of the truth: index design, 4,000 days";
    let mut table = Table::new("coefficients", title, &["likelihood"]);
    for (name, likelihood) in [
        ("Gaussian", Likelihood::Gaussian),
        ("Laplace", Likelihood::Laplace),
        ("Student", Likelihood::Student),
    ] {
        let trials = context.replicate("coefficients", context.sized(10, 400), |stream| {
            let fit = Series::new()
                .gjr()
                .likelihood(likelihood)
                .fit(&design.sample(4 * LENGTH, stream).losses)?;
            Ok((fit.parameters().coefficients(), fit.standard_errors()))
        });
        let trials = trials.into_iter().collect::<Result<Vec<_>>>()?;
        for (i, truth) in truths.into_iter().enumerate() {
            let held = trials.iter().filter_map(|(values, errors)| {
                Some((values[i].1 - truth).abs() <= 1.96 * errors[i]?)
            });
            table.push(&[name], trials[0].0[i].0.as_str(), Measured::share(held));
        }
    }
    table.note("A coefficient on its bound has no standard error, and is left out.");
    Ok(table)
}
