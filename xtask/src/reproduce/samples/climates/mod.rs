//! The last year's 100-year level, and the ratio of an event's chances, from maxima that change.

mod designs;
pub(super) mod regions;
pub(super) mod textbook;

use anyhow::Result;
use evt_core::{
    Estimate,
    law::Distribution,
    maxima::{self, Maxima},
    random::Stream,
    summary,
};

use super::score::{self, Answers, Score};
use crate::reproduce::{Context, Findings, Measured, Table};
use designs::{Change, Design};

const PERIOD: f64 = 100.0;

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut table = Table::new("designs", "Each design", &["Set", "Design", "Years"]);
    let mut overall = Table::new("overall", "The 100-year level over the designs", &["Set"]);
    let mut alarms = Vec::new();
    for (set, designs) in [
        ("Tuning", designs::TUNING),
        ("Set aside", designs::SET_ASIDE),
    ] {
        let (mut cells, mut log_ratios) = (Vec::new(), Vec::new());
        for design in designs {
            let (event, ratio) = design.event()?;
            let level = design.law(1.0)?.exceeded_with(PERIOD.recip());
            let runs = context.replicate(design.name, context.sized(8, 1_000), |stream| {
                answer(&design, event, stream)
            });
            let (runs, trends): (Vec<_>, Vec<_>) = runs
                .into_iter()
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .unzip();
            let scores = Score::of(&runs, &[level]);
            let [default, textbook] = scores[0];
            let holds = |run: &Answers<2>| {
                let limits = run[0][1].as_ref().and_then(Estimate::limits);
                limits.is_some_and(|[lower, upper]| (lower..=upper).contains(&ratio))
            };
            let mean_error = |estimator: usize| {
                let estimates = runs.iter().filter_map(|run| run[estimator][0].as_ref());
                summary::mean(&Vec::from_iter(
                    estimates.map(|one| (one.value() - level).abs()),
                ))
            };
            let (labels, of_means) = (
                [set, design.name, &design.years.to_string()],
                mean_error(0) / mean_error(1),
            );
            table.push(
                &labels,
                "median error over textbook's",
                Measured::exact(default.error / textbook.error),
            );
            table.push(
                &labels,
                "mean error over textbook's",
                Measured::exact(of_means),
            );
            table.push(&labels, "level's coverage", default.coverage.at_least(0.88));
            table.push(
                &labels,
                "ratio's coverage",
                Measured::share(runs.iter().map(holds)).at_least(0.88),
            );
            table.push(
                &labels,
                "trend warned of",
                Measured::share(trends.iter().copied()),
            );
            alarms.extend(trends.into_iter().filter(|_| design.change == Change::None));
            log_ratios.push(of_means.ln());
            cells.extend(scores);
        }
        let of_medians = score::ratio(&cells, 1, |score| score.error);
        overall.push(
            &[set],
            "median error over textbook's",
            of_medians.at_most(0.8),
        );
        let of_means = Measured::exact(summary::mean(&log_ratios).exp());
        overall.push(&[set], "mean error over textbook's", of_means.at_most(0.8));
        overall.push(
            &[set],
            "mean coverage",
            score::coverage(&cells, 0)[0].at_most(0.98),
        );
    }
    let mut false_alarms = Table::new("alarms", "The warning of a trend", &["Records"]);
    false_alarms.push(
        &["Stationary"],
        "warned of",
        Measured::share(alarms).at_most(0.05),
    );

    let mut findings = Findings::default();
    findings.note(
        "The textbook fit is by maximum likelihood with a linear location. Errors are absolute, and are combined over \
         designs by their geometric mean. The ratio is that of the last year's chance to the first year's, of the lower \
         of their 50-year levels.",
    );
    [overall, table, false_alarms]
        .into_iter()
        .for_each(|table| findings.table(table));
    Ok(findings)
}

/// The default's level and ratio, the textbook's level, and whether a trend is warned of.
fn answer(design: &Design, event: f64, stream: &mut Stream) -> Result<(Answers<2>, bool)> {
    let (values, covariate) = design.sample(stream)?;
    let [default, textbook] = [Maxima::new(), Maxima::likelihood()].map(|settings| {
        let fit = settings.fit_given(&values, &covariate).ok()?;
        fit.model()
            .law(&[0.0])
            .ok()
            .zip(fit.model().law(&[1.0]).ok())
    });
    let level = default
        .as_ref()
        .and_then(|(_, last)| last.return_level(PERIOD).ok());
    let ratio = default.and_then(|(first, last)| last.ratio(&first, event).ok());
    let plain =
        textbook.and_then(|(_, last)| Estimate::new(last.gev().exceeded_with(PERIOD.recip())).ok());
    let has_trend = maxima::trend(&values, |row| row.to_string()).is_some();
    Ok(([vec![level, ratio], vec![plain]], has_trend))
}
