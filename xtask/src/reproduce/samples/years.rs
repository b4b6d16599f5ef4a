//! The 100-year level, from thirty years of days or from a few dozen yearly maxima.

use anyhow::Result;
use evt_core::{Estimate, Level, Measure, Tail, random::Stream};
use sim::Law;

use super::score::{Answers, Score};
use crate::reproduce::{Context, Findings, Measured, Table};

const YEARS: f64 = 100.0;
const DAYS: usize = 365;

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut table = Table::new("levels", "The 100-year level", &["Rows", "Law"]);
    let mut judge = |rows: String,
                     name: &str,
                     truth: f64,
                     answer: &(dyn Fn(&mut Stream) -> Answers<2> + Sync)| {
        let runs = context.replicate(&format!("{rows}, {name}"), context.sized(8, 500), answer);
        let [default, textbook] = Score::of(&runs, &[truth])[0];
        table.push(&[&rows, name], "coverage", default.coverage.at_least(0.88));
        table.push(
            &[&rows, name],
            "error over textbook's",
            Measured::exact(default.error / textbook.error),
        );
    };
    let laws = [
        ("Weibull(2)", Law::weibull(2.0)?),
        ("Exponential", Law::weibull(1.0)?),
        (
            "Generalised Pareto, γ = 0.15",
            Law::generalised_pareto(0.15)?,
        ),
    ];
    for memory in [0.0, 0.5, 0.8] {
        for (name, law) in laws {
            let episodes = YEARS * DAYS as f64 * (1.0 - memory);
            let truth = law.quantile(Level::new(1.0 - 1.0 / episodes)?);
            judge(
                format!("30 years of days, ARMAX({memory})"),
                name,
                truth,
                &|stream| {
                    let days = law.max_autoregression(memory, 30 * DAYS, stream);
                    [Tail::new(), Tail::gpd()].map(|tail| {
                        let fit = tail.series(true).fit(&days);
                        vec![
                            fit.and_then(|fit| fit.return_level(YEARS, DAYS as f64))
                                .ok(),
                        ]
                    })
                },
            );
        }
    }
    let level = Level::new(1.0 - 1.0 / YEARS)?;
    for count in [30, 65] {
        for shape in [-0.25, 0.0, 0.2, 0.4] {
            let (law, name) = (
                Law::extreme_value(shape)?,
                format!("Extreme value, γ = {shape}"),
            );
            judge(
                format!("{count} maxima"),
                &name,
                law.quantile(level),
                &|stream| {
                    let maxima = law.sample(count, stream);
                    let fit = |tail: Tail| tail.maxima(true).fit(&maxima);
                    let default = fit(Tail::new()).and_then(|fit| fit.return_level(YEARS, 1.0));
                    let textbook = fit(Tail::gpd())
                        .and_then(|fit| Estimate::new(fit.value(Measure::Quantile, level)?));
                    [vec![default.ok()], vec![textbook.ok()]]
                },
            );
        }
    }
    let mut findings = Findings::default();
    findings.note(
        "The true level of a series counts each cluster once; its extremal index is one less its ARMAX parameter. The textbook \
         fit is by maximum likelihood, and counts every row. Error is the median absolute error.",
    );
    findings.table(table);
    Ok(findings)
}
