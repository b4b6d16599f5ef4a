//! The directions that decide the tail index.

mod figures;

use std::{iter::once, sync::Arc};

use evt_core::Level;
use evt_report::{Table, count, number};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tidr::{Tidr, TidrFit, TidrModel};

use self::figures::direction_name;
use super::contract::{Input, Job, Method};
use crate::{
    control::Control,
    error::Result,
    figures::project,
    frame::{Data, Points},
    results::{Answer, Quantity, Row},
    spec::SetIfGiven,
    wording,
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct TidrMethod(pub(crate) TidrModel);

pub(super) fn fit(
    Job { spec, control }: Job,
    mut data: Data,
    answer: &mut Answer,
) -> Result<TidrMethod> {
    let covariates = data.take_matrix()?;
    let fit = if spec.paper {
        Tidr::paper()
    } else {
        Tidr::new()
    }
    .confidence(answer.ask.confidence)
    .seed(control.seed())
    .progress(control.progress("Searching"))
    .set(spec.dim, Tidr::dimension)
    .set(spec.k, Tidr::tail_size)
    .set(spec.bandwidth, Tidr::bandwidth)
    .set(spec.inner_box, |settings, (low, high)| {
        settings.inner_box(low, high)
    })
    .fit(&covariates, data.response())?;

    answer.points.get_or_insert_with(|| {
        let coded = |row| data.schema.contract(covariates.row(row));
        Points::along(
            &data,
            coded,
            &project(&covariates, &fit.basis()[0]),
            "direction 1",
        )
        .into()
    });
    answer.warn(fit.warnings());
    answer.assume_independent(data.is_series);
    describe(answer, &fit, &data.schema.terms());
    let method = TidrMethod(fit.model().clone());
    answer.draw_with(move |answer| figures::draw(&fit, &data, &covariates, &answer.ask));
    Ok(method)
}

impl Method for TidrMethod {
    fn input(&self) -> Input {
        Input::Points
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        Self(self.0.clone().with_confidence(confidence))
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, _: &Control) -> Result<()> {
        answer.title = "What makes the tail heavy";
        let levels = answer.ask.levels.clone();
        answer.at_points(move |point, terms, rows| {
            rows.extend(Row::quantiles(point, &levels, |level| {
                self.0.quantile(terms.clone()?, level)
            }));
            let index = terms.and_then(|terms| self.0.tail_index(terms));
            rows.push(Row::new(Some(point), Quantity::TailIndex, index));
        });
        Ok(())
    }
}

fn describe(answer: &mut Answer, fit: &TidrFit, names: &[String]) {
    let (basis, loadings) = (fit.basis(), fit.loadings());
    let header = (0..basis.len()).flat_map(|index| [direction_name(index), "Unit-free".into()]);
    let line = |(covariate, name): (usize, &String)| {
        let cells = basis
            .iter()
            .zip(&loadings)
            .flat_map(|(raw, free)| [number(raw[covariate]), wording::weight(free[covariate])]);
        once(name.clone()).chain(cells).collect::<Vec<_>>()
    };
    answer.tables.push(
        Table::new(once("Covariate".into()).chain(header)).rows(names.iter().enumerate().map(line)),
    );

    let strongest = names
        .iter()
        .zip(&loadings[0])
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let strongest = strongest
        .map(|(name, _)| format!("; {name} weighs most in direction 1"))
        .unwrap_or_default();
    answer.fact("Dimension", format!("{}{strongest}", fit.dimension()));
    answer.fact("Tail", format!("k = {} rows", count(fit.tail_size())));

    answer.record.k = Some(fit.tail_size());
    let criterion = fit
        .criterion()
        .iter()
        .map(|(dimension, value)| json!({ "dimension": dimension, "value": value }));
    answer.detail("criterion", criterion.collect::<Vec<_>>());
    answer.detail("dimension", fit.dimension());
    answer.detail("covariates", names);
    answer.detail("basis", basis);
    answer.detail("loadings", loadings);
}
