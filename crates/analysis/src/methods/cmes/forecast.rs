//! Each firm's marginal shortfall and CoVaR in the period after the last row.

use std::sync::Arc;

use evt_core::Level;
use evt_report::{Figure, Series};
use portfolio::{FirmsFit, FirmsModel, History, Market, Portfolio};

use crate::{
    control::Control,
    error::Result,
    frame::Data,
    methods::contract::{Input, Job, Method},
    results::{Answer, Cells, Figures, Findings, Quantity, Row, Sheet},
};

/// More paths than this cannot be told apart in one figure.
const MOST_PATHS: usize = 5;

#[derive(Debug, Clone)]
pub(crate) struct FirmsMethod {
    pub(crate) given: String,
    pub(crate) model: FirmsModel,
    pub(crate) last_date: Option<String>,
}

pub(crate) fn fit(job: Job, data: Data, findings: &mut Findings) -> Result<FirmsMethod> {
    let columns = data
        .responses
        .iter()
        .map(|column| (column.name.clone(), column.values.clone()));
    let market = Market::fit(
        History::of_losses(columns.collect())?,
        &job.control.progress("Fitting"),
    )?;
    let given = data.responses.len() - 1;
    let fit = Portfolio::new().confidence(job.confidence).fit_firms(
        &market,
        &Vec::from_iter(0..given),
        given,
    )?;
    findings.warn(fit.warnings());
    let method = FirmsMethod {
        given: data.responses[given].name.clone(),
        model: fit.model().clone(),
        last_date: data.timeline.date(data.response().len() - 1),
    };
    let drawn = Arc::new((fit, data));
    let listed = drawn.clone();
    findings.draw_with(move |answer| draw(&drawn.0, &drawn.1, answer.ask.levels[0]));
    findings.fitted = Some(Box::new(move |answer| {
        paths(&listed.0, &listed.1, &answer.ask.levels)
    }));
    Ok(method)
}

/// A line for each row, with each firm's observed value and its fitted measures.
fn paths(fit: &FirmsFit, data: &Data, levels: &[Level]) -> Result<Sheet> {
    let rows = data.response().len();
    let mut sheet = Sheet::of_rows(&data.timeline, 0..rows, "observation");
    for column in &data.responses {
        sheet = sheet.with(
            format!("{}_observed", column.name),
            Cells::Numbers(column.values.clone()),
        );
    }
    for &level in levels {
        for (measure, paths) in [
            ("mes", fit.shortfall_paths(level)?),
            ("covar", fit.covar_paths(level)?),
        ] {
            for (name, path) in fit.model().names().iter().zip(paths) {
                sheet = sheet.with(
                    format!("{name}_{measure}_{level}"),
                    Cells::Numbers(path[..rows].to_vec()),
                );
            }
        }
    }
    Ok(sheet)
}

fn draw(fit: &FirmsFit, data: &Data, level: Level) -> Result<Figures> {
    let rows = data.response().len();
    let mut paths: Vec<_> = fit
        .model()
        .names()
        .iter()
        .zip(fit.shortfall_paths(level)?)
        .collect();
    paths.sort_by(|a, b| b.1[rows].total_cmp(&a.1[rows]));
    let line = |(name, path): &(&String, Vec<f64>)| {
        Series::line((0..rows).map(|row| (data.timeline.position(row), path[row])))
            .thin()
            .label(*name)
    };
    let values = data
        .transform
        .unit()
        .axis(Quantity::MarginalShortfall(level).phrase());
    let figure = Figure::new("Marginal shortfall over time", data.timeline.axis(), values)
        .with_all(paths.iter().take(MOST_PATHS).map(line))
        .caption("The firms that are most at risk in the next period.");
    Ok(Figures {
        results: vec![figure.wide()],
        diagnostics: Vec::new(),
    })
}

impl Method for FirmsMethod {
    fn name(&self) -> (&'static str, &'static str) {
        (
            "cmes_auto",
            "moving betas and volatilities, with the tail of the given variable",
        )
    }

    fn input(&self) -> Input {
        Input::Nothing
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        Self {
            model: self.model.clone().with_confidence(confidence),
            ..self.clone()
        }
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, _: &Control) -> Result<()> {
        answer.title = "Marginal expected shortfall";
        answer.condition = format!(
            " when {} is extreme in the period after {}",
            answer.findings.transform.name(&self.given),
            self.last_date.as_deref().unwrap_or("the last row"),
        );
        for &level in &answer.ask.levels {
            let measures = [
                (
                    Quantity::MarginalShortfall(level),
                    self.model.shortfalls(level),
                ),
                (Quantity::Covar(level), self.model.covars(level)),
            ];
            for (quantity, estimates) in measures {
                answer
                    .rows
                    .extend(self.model.names().iter().enumerate().map(|(firm, name)| {
                        let estimate = estimates
                            .as_ref()
                            .map(|all| all[firm].clone())
                            .map_err(Clone::clone);
                        Row {
                            response: Some(name.clone()),
                            ..Row::new(None, quantity, estimate)
                        }
                    }));
            }
        }
        Ok(())
    }
}
