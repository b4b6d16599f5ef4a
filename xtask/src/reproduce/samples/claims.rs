//! Claims that were cut off by policy limits, and hidden by deductibles.

use anyhow::Result;
use evt_core::{Claims, Estimate, Layer, Level, SortedSample, Tail, TailFit, random::Stream};
use sim::Law;

use super::score::{Answers, Score, coverage, ratio};
use crate::reproduce::{Context, Findings, Table};

const CLAIMS: usize = 2_000;
const PER_YEAR: f64 = 100.0;

const QUANTITIES: [&str; 5] = [
    "99.9% quantile",
    "layer, 99% to 99.9%",
    "layer, 50% to 99.5%",
    "exceedance of 99.8%",
    "25-year level",
];

/// Each policy has one of some limits, and one of some deductibles, with equal chances. Both are
/// given as the probability that a loss exceeds them.
const PORTFOLIOS: [(&str, &[f64], &[f64]); 4] = [
    ("one limit, 1% censored", &[0.01], &[1.0]),
    ("one limit, 5% censored", &[0.05], &[1.0]),
    (
        "four limits, 5% censored",
        &[0.14, 0.045, 0.012, 0.003],
        &[1.0],
    ),
    (
        "four limits and three deductibles",
        &[0.08, 0.03, 0.01, 0.0],
        &[1.0, 0.6, 0.2],
    ),
];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let laws = [
        ("Pareto, γ = 0.6", Law::pareto(0.6)?),
        ("Burr, γ = 0.4, ρ = −0.75", Law::burr(0.4, -0.75)?),
        ("Generalised Pareto, γ = 0.3", Law::generalised_pareto(0.3)?),
        ("Lognormal(1.3)", Law::lognormal(1.3)?),
        ("Weibull(0.6)", Law::weibull(0.6)?),
    ];
    let mut grid = Table::new(
        "coverage",
        "Coverage of the default 95% interval",
        &["Law", "Policies"],
    );
    let mut errors = Table::new("errors", "The default's error over its rivals'", &["Law"]);
    let mut all = Vec::new();
    for (name, law) in laws {
        let (questions, first) = (Questions::new(law)?, all.len());
        for (policies, limits, deductibles) in PORTFOLIOS {
            let label = format!("{name}, {policies}");
            let runs = context.replicate(&label, context.sized(8, 500), |stream| -> Answers<3> {
                let Ok(claims) = portfolio(law, limits, deductibles, stream) else {
                    return Answers::default();
                };
                // The return period is in years of all losses, seen or not.
                let per_year =
                    PER_YEAR * deductibles.iter().sum::<f64>() / deductibles.len() as f64;
                let answers =
                    |tail: Tail| Some(questions.of_fit(&tail.fit_claims(&claims).ok()?, per_year));
                [
                    answers(Tail::new()),
                    answers(Tail::gpd()),
                    questions.of_hill(&claims).ok(),
                ]
                .map(Option::unwrap_or_default)
            });
            let scores = Score::of(&runs, &questions.truths);
            for (quantity, cell) in QUANTITIES.into_iter().zip(&scores) {
                grid.push(&[name, policies], quantity, cell[0].coverage);
            }
            all.extend(scores);
        }
        errors.push(
            &[name],
            "textbook fit",
            ratio(&all[first..], 1, |score| score.error),
        );
        errors.push(
            &[name],
            "censored Hill",
            ratio(&all[first..], 2, |score| score.error),
        );
    }

    let mut overall = Table::new(
        "overall",
        format!("Over all {} cells", all.len()),
        &["Figure"],
    );
    let [mean, lowest] = coverage(&all, 0);
    for (figure, cell) in [
        ("Mean coverage", mean.into()),
        ("Lowest coverage", lowest.at_least(0.88)),
        (
            "The textbook fit's mean coverage",
            coverage(&all, 1)[0].into(),
        ),
        (
            "Error over the textbook fit's",
            ratio(&all, 1, |score| score.error).at_most(1.0),
        ),
        (
            "Error over censored Hill's",
            ratio(&all, 2, |score| score.error).at_most(1.0),
        ),
    ] {
        overall.push(&[figure], "default", cell);
    }
    let mut findings = Findings::default();
    findings.note(
        "Each sample has 2,000 claims. Layers and the exceeded value are named by their true levels. Both rivals use the top \
         10% and allow for limits and deductibles; censored Hill has no price for the layer that starts below its threshold. \
         Ratios are geometric means of median absolute errors. No censored sample played a part in setting the default's constants.",
    );
    [overall, errors, grid]
        .into_iter()
        .for_each(|table| findings.table(table));
    Ok(findings)
}

fn portfolio(
    law: Law,
    limits: &[f64],
    deductibles: &[f64],
    stream: &mut Stream,
) -> evt_core::Result<Claims> {
    let amounts = |chances: &[f64], none: f64| -> Vec<f64> {
        let amount =
            |chance: &f64| Level::new(1.0 - chance).map_or(none, |level| law.quantile(level));
        chances.iter().map(amount).collect()
    };
    let (limits, deductibles) = (
        amounts(limits, f64::INFINITY),
        amounts(deductibles, f64::NEG_INFINITY),
    );
    let policies = std::iter::repeat_with(|| {
        let limit = limits[stream.index(limits.len())];
        let deductible = deductibles[stream.index(deductibles.len())];
        [law.draw(stream).min(limit), limit, deductible]
    });
    let rows: Vec<_> = policies
        .filter(|row| row[0] >= row[2])
        .take(CLAIMS)
        .collect();
    let column = |place: usize| rows.iter().map(|row| row[place]).collect::<Vec<_>>();
    Claims::new(&column(0))?
        .limits(&column(1))?
        .deductibles(&column(2))
}

/// The [`QUANTITIES`] for one law.
struct Questions {
    level: Level,
    layers: [Layer; 2],
    value: f64,
    truths: [f64; 5],
}

impl Questions {
    const YEARS: f64 = 25.0;

    fn new(law: Law) -> Result<Self> {
        let at = |level: f64| Level::new(level).map(|level| law.quantile(level));
        let layers = [
            Layer::new(at(0.99)?, at(0.999)?)?,
            Layer::new(at(0.5)?, at(0.995)?)?,
        ];
        let return_level = at(1.0 - 1.0 / (Self::YEARS * PER_YEAR))?;
        Ok(Self {
            level: Level::new(0.999)?,
            layers,
            value: at(0.998)?,
            truths: [
                at(0.999)?,
                law.layer(layers[0])?,
                law.layer(layers[1])?,
                0.002,
                return_level,
            ],
        })
    }

    fn of_fit(&self, fit: &TailFit, per_year: f64) -> Vec<Option<Estimate>> {
        let answers = [
            fit.quantile(self.level),
            fit.layer(self.layers[0]),
            fit.layer(self.layers[1]),
            fit.exceedance(self.value),
            fit.return_level(Self::YEARS, per_year),
        ];
        answers.map(Result::ok).into()
    }

    /// Weissman's power law, with the censored Hill index and Kaplan and Meier's probability.
    fn of_hill(&self, claims: &Claims) -> Result<Vec<Option<Estimate>>> {
        let threshold = SortedSample::new(claims.values())?.threshold(CLAIMS / 10)?;
        let (index, mass) = (
            claims.censored_hill(CLAIMS / 10)?,
            claims.kaplan_meier(threshold)?.0,
        );
        let quantile = |tail: f64| threshold * (mass / tail).powf(index);
        let survival = |value: f64| mass * (value / threshold).powf(-1.0 / index);
        let above = |value: f64| value * survival(value) * index / (1.0 - index);
        let answers = [
            quantile(self.level.tail()),
            above(self.layers[0].from()) - above(self.layers[0].to()),
            f64::NAN,
            survival(self.value),
            quantile(1.0 / (Self::YEARS * PER_YEAR)),
        ];
        Ok(answers.map(|value| Estimate::new(value).ok()).into())
    }
}
