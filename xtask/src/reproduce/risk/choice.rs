//! `risk` against the best of the three models that a user would otherwise choose between.

use analysis::{Command, Control, Frame, Spec};
use anyhow::{Result, ensure};
use evt_core::{Estimate, Level, Matrix, Measure, random::Stream, summary};
use expectile_reg::{Model, Regression};
use sim::risk::Design;
use tidr::Tidr;

use super::trial::{self, Score, root_mean};
use crate::reproduce::{Context, Findings, Measured, Table};

const LEVEL: f64 = 0.999;
const SAMPLES: usize = 32;
const FULL_SAMPLES: usize = 100;
const POINTS: usize = 150;
const CONFIDENCES: [f64; 3] = [0.95, 0.8, 0.5];
const METHODS: [&str; 4] = ["risk", "linear", "single-index", "tidr"];

/// The root mean squared errors of EQRN and of gbex, read off the plots of Pasche and Engelke.
const PUBLISHED: [(&str, f64, f64); 3] = [
    ("eqrn-1", 2.57, 4.06),
    ("eqrn-2", 6.82, 8.42),
    ("eqrn-3", 8.34, 13.4),
];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let labels = ["Design", "Truth"];
    let mut errors = Table::new("errors", "Relative root mean squared error", &labels);
    let mut coverage = Table::new(
        "coverage",
        "Coverage of the 95% interval, and of narrower ones of `risk`",
        &["Design"],
    );
    let mut rivals = Table::new(
        "rivals",
        "Root mean squared error on the designs of EQRN",
        &["Design"],
    );
    let count = context.sized(
        2,
        if context.is_full() {
            FULL_SAMPLES
        } else {
            SAMPLES
        },
    );
    let mut outcomes = Vec::new();

    for design in Design::all() {
        let rows = context.sized(400, design.rows());
        let samples =
            context.replicate(design.name(), count, |stream| sample(&design, rows, stream));
        let samples = samples.into_iter().collect::<Result<Vec<_>>>()?;
        let scores = |method: usize| samples.iter().map(move |scores| scores[method]);
        let by_method =
            [0, 1, 2, 3].map(|m| root_mean(scores(m).map(|s| s.squared_relative_error)));
        let name = format!(
            "{}{}",
            design.name(),
            if design.is_set_aside() { " †" } else { "" }
        );
        for (method, error) in METHODS.into_iter().zip(by_method) {
            errors.push(&[&name, design.description()], method, error);
        }
        let best = by_method[1..]
            .iter()
            .map(|error| error.value)
            .fold(f64::NAN, f64::min);
        let ratio = by_method[0].value / best;
        errors.push(
            &[&name, design.description()],
            "Over the best",
            Measured::exact(ratio).at_most(1.5),
        );

        let covered = trial::coverage(scores(0));
        coverage.push(&[&name], METHODS[0], covered.at_least(0.88));
        for (method, title) in METHODS.into_iter().enumerate().skip(1) {
            coverage.push(&[&name], title, trial::coverage(scores(method)));
        }
        let lengths: Vec<f64> = scores(0).map(|score| score.length).collect();
        coverage.push(&[&name], "Length over truth", Measured::median(&lengths));
        let narrower = [4, 5].map(|at| trial::coverage(scores(at)));
        coverage.push(&[&name], "80%", narrower[0]);
        coverage.push(&[&name], "50%", narrower[1]);
        outcomes.push((
            design.is_set_aside(),
            [
                ratio.ln(),
                covered.value,
                narrower[0].value,
                narrower[1].value,
            ],
        ));

        if let Some(&(_, network, boosted)) = PUBLISHED.iter().find(|row| row.0 == design.name()) {
            let error = root_mean(scores(0).map(|score| score.squared_error));
            rivals.push(&[&name], "Against gbex", error.at_most(boosted));
            rivals.push(&[&name], "Beside EQRN", error.beside(network));
        }
    }
    rivals.note(
        "The published errors are read off plots. Each comes from one sample, and each method was \
         given the true 80% quantile; `risk` is given nothing.",
    );

    let mut overall = Table::new("overall", "Over the designs", &["Designs"]);
    for (title, aside) in [
        ("All", None),
        ("Tuned on", Some(false)),
        ("Set aside †", Some(true)),
    ] {
        let chosen = outcomes
            .iter()
            .filter(|outcome| aside.is_none_or(|aside| aside == outcome.0));
        let [log_ratio, wide, middling, narrow] = std::array::from_fn(|at| {
            summary::mean(&Vec::from_iter(chosen.clone().map(|outcome| outcome.1[at])))
        });
        let [ratio, wide, middling, narrow] =
            [log_ratio.exp(), wide, middling, narrow].map(Measured::exact);
        let cells = [
            (
                "Error over the best, geometric mean",
                ratio,
                ratio.at_most(0.7),
            ),
            ("Mean coverage", wide, wide.between(0.92, 0.97)),
            ("Of 80% intervals", middling, middling.into()),
            ("Of 50% intervals", narrow, narrow.between(0.42, 0.65)),
        ];
        for (column, plain, judged) in cells {
            overall.push(
                &[title],
                column,
                if aside.is_some() {
                    plain.into()
                } else {
                    judged
                },
            );
        }
    }

    let mut findings = Findings::default();
    findings.note(format!(
        "The 99.9% quantile at {POINTS} fresh points of each of {count} samples, of 2,000 to 8,000 rows. \
         `linear` and `single-index` have the power-law tail of `--tail heavy`, and the best of the three \
         is chosen for each design in hindsight. A point where one of them has no estimate does not count \
         towards its error. Designs marked † were fixed before any tuning, and set no constant. They did \
         expose the need for two rules that hold everywhere, the guard against a runaway model and the \
         allowance for missed terms, so they are no blind test of those."
    ));
    [overall, errors, coverage, rivals]
        .into_iter()
        .for_each(|table| findings.table(table));
    Ok(findings)
}

/// The score of each of the [`METHODS`] on one sample, and then of `risk` at the other [`CONFIDENCES`].
fn sample(design: &Design, rows: usize, stream: &mut Stream) -> Result<[Score; 6]> {
    let level = Level::new(LEVEL)?;
    let (covariates, response) = design.sample(rows, stream)?;
    let (points, _) = design.sample(POINTS, stream)?;
    let truths = points.rows().map(|point| design.quantile(point, level));
    let truths = truths.collect::<evt_core::Result<Vec<f64>>>()?;

    let (mut spec, control) = (trial::request(design, &points), Control::new());
    let (at, mut table) = (spec.at.take(), trial::columns(&covariates));
    table.push(trial::numbers("y", response.clone()));
    let fit = analysis::fit(&spec, &Frame::from_columns(table), &control)?;
    let risk = |confidence: f64| -> Result<Score> {
        let mut question = Spec::new(Command::Predict);
        (question.levels, question.measures) = (vec![level], vec![Measure::Quantile]);
        question.confidence = Some(Level::new(confidence)?);
        let rows = fit
            .model()?
            .estimate(&question, at.as_ref(), &control)?
            .rows()?;
        let found = Vec::from_iter(rows.iter().take(POINTS).map(|row| row.estimate().cloned()));
        ensure!(
            found.iter().all(Option::is_some),
            "risk has no estimate at a point"
        );
        Ok(Score::new(&found, &truths))
    };
    let [wide, middling, narrow] = CONFIDENCES.map(risk);

    let (terms, points) = (dummies(design, &covariates)?, dummies(design, &points)?);
    let score = |at: &dyn Fn(&[f64]) -> Option<Estimate>| {
        Score::new(&points.rows().map(at).collect::<Vec<_>>(), &truths)
    };
    let regression = |model: Model| {
        let fit = Regression::frozen()
            .model(model)
            .fit(&terms, &response)
            .ok();
        let risk = fit
            .as_ref()
            .and_then(|fit| fit.risk(Measure::Quantile, level).ok());
        score(&|point| fit.as_ref()?.estimate_with(point, risk.as_ref()?).ok())
    };
    let tidr = Tidr::new().fit(&terms, &response).ok();
    Ok([
        wide?,
        regression(Model::Linear),
        regression(Model::SingleIndex),
        score(&|point| tidr.as_ref()?.quantile(point, level).ok()),
        middling?,
        narrow?,
    ])
}

/// The covariates with a column for each level of a category but the first.
fn dummies(design: &Design, covariates: &Matrix) -> Result<Matrix> {
    let terms = |(column, &value): (usize, &f64)| match design.levels(column) {
        Some(levels) => (1..levels)
            .map(|level| f64::from(value == level as f64))
            .collect(),
        None => vec![value],
    };
    let row = |row: &[f64]| row.iter().enumerate().flat_map(terms).collect::<Vec<f64>>();
    Ok(Matrix::from_rows(
        &covariates.rows().map(row).collect::<Vec<_>>(),
    )?)
}
