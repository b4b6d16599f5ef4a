//! How often the linear and the single-index model own up to a poor fit, and cry wolf.

use anyhow::Result;
use evt_core::{Level, Matrix, random::Stream};
use expectile_reg::{Measure, Model, Regression, WarningKind};
use sim::{Law, groups::Groups, risk::Design};

use crate::reproduce::{Context, Findings, Measured, Table};

const MODELS: [(&str, Model); 2] = [
    ("linear", Model::Linear),
    ("single index", Model::SingleIndex),
];
/// The designs in which each model is the truth.
const RIGHT: [&[&str]; 2] = [
    &[
        "linear",
        "no-effect",
        "no-effect-skewed",
        "shifted",
        "groups",
    ],
    &[
        "linear",
        "no-effect",
        "no-effect-skewed",
        "shifted",
        "single-index",
    ],
];
const POINTS: usize = 200;
const POOR_COVERAGE: f64 = 0.7;
const LEAST_DETECTED: f64 = 0.8;
const MOST_FALSE_ALARMS: f64 = 0.1;

#[derive(Clone, Copy)]
enum Source {
    Table(Design),
    Groups(Groups),
}

/// One model on one sample.
#[derive(Clone, Copy)]
struct Trial {
    coverage: f64,
    warned: bool,
}

impl Source {
    fn name(self) -> &'static str {
        match self {
            Self::Table(design) => design.name(),
            Self::Groups(_) => "groups",
        }
    }

    fn is_set_aside(self) -> bool {
        matches!(self, Self::Table(design) if design.is_set_aside())
    }

    /// Covariates with categories as indicators, the response, and the true quantile of each row.
    fn sample(
        self,
        rows: Option<usize>,
        stream: &mut Stream,
    ) -> Result<(Matrix, Vec<f64>, Vec<f64>)> {
        let (x, y) = match self {
            Self::Table(design) => design.sample(rows.unwrap_or(design.rows()), stream)?,
            Self::Groups(design) => design.sample(rows.unwrap_or(3_000), stream)?,
        };
        let truth = |row| match self {
            Self::Table(design) => design.quantile(row, level()?),
            Self::Groups(design) => design.quantile(row, level()?),
        };
        let truths = x.rows().take(POINTS).map(truth).collect::<Result<_, _>>()?;
        let Self::Table(design) = self else {
            return Ok((x, y, truths));
        };
        let coded = |(column, &value): (usize, &f64)| match design.levels(column) {
            Some(levels) => (1..levels)
                .map(|level| f64::from(value == level as f64))
                .collect(),
            None => vec![value],
        };
        let row = |row: &[f64]| row.iter().enumerate().flat_map(coded).collect::<Vec<_>>();
        Ok((
            Matrix::from_rows(&x.rows().map(row).collect::<Vec<_>>())?,
            y,
            truths,
        ))
    }

    fn trials(self, stream: &mut Stream) -> Result<[Trial; 2]> {
        let (x, y, _) = self.sample(None, stream)?;
        let (points, _, truths) = self.sample(Some(POINTS), stream)?;
        let trial = |model| {
            let fit = Regression::new().model(model).fit(&x, &y)?;
            let risk = fit.risk(Measure::Quantile, level()?)?;
            let covers = |(point, &truth)| {
                let interval = fit
                    .estimate_with(point, &risk)
                    .ok()
                    .and_then(|e| e.interval());
                interval.is_some_and(|interval| interval.contains(truth))
            };
            anyhow::Ok(Trial {
                coverage: Measured::share(points.rows().zip(&truths).map(covers)).value,
                warned: fit
                    .warnings()
                    .iter()
                    .any(|w| w.kind() == WarningKind::PoorFit),
            })
        };
        Ok([trial(MODELS[0].1)?, trial(MODELS[1].1)?])
    }
}

fn level() -> evt_core::Result<Level> {
    Level::new(0.999)
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let title = "Coverage of the 99.9% quantile, and the share of samples that warn";
    let mut by_design = Table::new("designs", title, &["design", "set aside"]);
    let groups = Source::Groups(Groups::new(Law::student(4.0)?));
    // By whether the design was set aside, then by model: the warnings when poor, and when right.
    let mut warnings: [[[Vec<bool>; 2]; 2]; 2] = Default::default();
    for source in [groups].into_iter().chain(Design::all().map(Source::Table)) {
        let label = format!("poor fit: {}", source.name());
        let trials = context.replicate(&label, context.sized(1, 50), |s| source.trials(s));
        let trials = trials.into_iter().collect::<Result<Vec<_>>>()?;
        let labels = [
            source.name(),
            if source.is_set_aside() { "yes" } else { "no" },
        ];
        for (model, (name, _)) in MODELS.into_iter().enumerate() {
            let trials = || trials.iter().map(|pair| pair[model]);
            let coverage: Vec<f64> = trials().map(|trial| trial.coverage).collect();
            by_design.push(
                &labels,
                format!("{name}: coverage"),
                Measured::mean(&coverage),
            );
            let warned = Measured::share(trials().map(|trial| trial.warned));
            by_design.push(&labels, format!("{name}: warns"), warned);

            let [poor, right] = &mut warnings[usize::from(source.is_set_aside())][model];
            poor.extend(
                trials()
                    .filter(|t| t.coverage < POOR_COVERAGE)
                    .map(|t| t.warned),
            );
            if RIGHT[model].contains(&source.name()) {
                right.extend(trials().map(|trial| trial.warned));
            }
        }
    }
    let mut rates = Table::new(
        "rates",
        "The share of samples that warn",
        &["designs", "model"],
    );
    for (half, by_model) in ["tuning", "set aside"].into_iter().zip(warnings) {
        for ((name, _), samples) in MODELS.into_iter().zip(by_model) {
            let [poor, right] = samples.map(Measured::share);
            let detected = context.sized(poor.into(), poor.at_least(LEAST_DETECTED));
            rates.push(&[half, name], "where coverage is below 0.7", detected);
            let alarms = context.sized(right.into(), right.at_most(MOST_FALSE_ALARMS));
            rates.push(&[half, name], "where the model is right", alarms);
        }
    }
    let mut findings = Findings::default();
    findings.note(
        "The default linear and single-index models on 50 samples of each design of sim::risk, \
         and of sim::groups, a linear model with twelve levels of which the rarest has 0.6% of \
         the rows. A sample's coverage is the share of 200 new points whose 95% interval holds \
         the true quantile. A right model's coverage can be low in one sample too, since all its \
         points share one tail; such samples count against the first rate. The check was \
         developed without the designs that are set aside.",
    );
    findings.table(rates);
    findings.table(by_design);
    Ok(findings)
}
