//! Coverage on series whose extremes cluster.

use anyhow::Result;
use cmes::{Cmes, Interval};
use evt_core::{Level, Matrix, random::Stream};
use sim::cmes::{Design, Memory};

use crate::reproduce::{Context, Findings, Measured, Table};

const POINTS: [f64; 3] = [0.25, 0.5, 0.75];
const LEAST_COVERAGE: f64 = 0.88;
/// Each with its number of rows, and whether it was kept out of the tuning.
const SERIES: [(Memory, usize, bool); 7] = [
    (Memory::Runs(0.0), 3_000, false),
    (Memory::Runs(0.7), 3_000, false),
    (Memory::Runs(0.9), 3_000, false),
    (Memory::Volatility(0.98), 3_000, false),
    (Memory::Runs(0.5), 1_500, true),
    (Memory::Runs(0.8), 8_000, true),
    (Memory::Volatility(0.9), 5_000, true),
];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let labels = ["design", "memory", "n"];
    let mut tuned = Table::new(
        "tuned",
        "Series on which the interval was developed",
        &labels,
    );
    let mut aside = Table::new("set-aside", "Series that were set aside", &labels);
    for design in [Design::Logistic, Design::Student] {
        for (memory, rows, set_aside) in SERIES {
            let labels = [
                format!("{design:?}"),
                format!("{memory:?}"),
                rows.to_string(),
            ];
            let label = format!("cmes series: {}", labels.join(", "));
            let trials = context.replicate(&label, context.sized(3, 200), |stream| {
                trial(design, memory, rows, stream)
            });
            let trials = trials.into_iter().collect::<Result<Vec<_>>>()?;
            let part = |part: usize| trials.iter().map(|trial| trial[part]).collect::<Vec<_>>();
            let (table, coverage) = (
                if set_aside { &mut aside } else { &mut tuned },
                Measured::mean(&part(1)),
            );
            let labels = labels.each_ref().map(String::as_str);
            table.push(&labels, "as independent rows", Measured::mean(&part(0)));
            let judged = context.sized(coverage.into(), coverage.at_least(LEAST_COVERAGE));
            table.push(&labels, "as a series", judged);
            table.push(&labels, "ratio of log lengths", Measured::median(&part(2)));
        }
    }
    let mut findings = Findings::default();
    findings.note(
        "Coverage of the default 95% interval at level 1 − 1/n, averaged over x = 0.25, 0.5 and \
         0.75, in 200 series of each design of sim::cmes. A failed point counts as a miss. With \
         Runs(p) the shock that the two losses share stays as it is with probability p. With \
         Volatility(ρ) its latent normal variables have autocorrelation ρ. The covariate always \
         moves slowly.",
    );
    findings.table(tuned);
    findings.table(aside);
    Ok(findings)
}

/// The share of points covered without and with the allowance, and its cost at the middle one.
fn trial(design: Design, memory: Memory, rows: usize, stream: &mut Stream) -> Result<[f64; 3]> {
    let level = Level::new(1.0 - 1.0 / rows as f64)?;
    let sample = design.series(rows, memory, stream);
    let x = Matrix::from_columns(&[&sample.covariate])?;
    let fit = |settings: Cmes| settings.fit(&x, &sample.response, &sample.given);
    let aware = fit(Cmes::new().series(true))?;
    let unaware = fit(Cmes::new().bandwidths(aware.bandwidths()).widening(true))?;
    let [unaware, aware] =
        [unaware, aware].map(|fit| POINTS.map(|x| fit.shortfall(&[x], level).ok()?.interval()));
    let truths = POINTS.iter().map(|&x| design.shortfall(x, level));
    let truths = truths.collect::<Result<Vec<_>, _>>()?;
    let coverage = |intervals: [Option<Interval>; 3]| {
        let covers = |(interval, &truth): (&Option<Interval>, _)| {
            interval.is_some_and(|interval| interval.contains(truth))
        };
        Measured::share(intervals.iter().zip(&truths).map(covers)).value
    };
    let length = |interval: Interval| (interval.upper() / interval.lower()).ln();
    let ratio = aware[1]
        .zip(unaware[1])
        .map_or(1.0, |(a, b)| length(a) / length(b));
    Ok([coverage(unaware), coverage(aware), ratio])
}
