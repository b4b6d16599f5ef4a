//! The figures of a fit of maxima.

use std::sync::Arc;

use evt_core::{Estimate, law::Distribution, summary};
use evt_report::{Axis, Color, Figure, Series};
use risk::YearlyModel;

use crate::{
    error::Result,
    figures::{CURVE_STEPS, band_and_line, band_caption, curve, geometrically},
    frame::Years,
    results::{Answer, Figures},
    wording,
};

/// The period that is drawn over time, unless one was asked for.
const USUAL_PERIOD: f64 = 100.0;

pub(super) struct Scene {
    pub(super) model: Arc<YearlyModel>,
    pub(super) years: Years,
}

impl Scene {
    pub(super) fn draw(&self, answer: &Answer) -> Result<Figures> {
        let points = answer.findings.points.as_deref();
        let point = Vec::from_iter(
            points
                .iter()
                .flat_map(|points| points.coded(points.featured)),
        );
        // Of a region, only the site of the leading point is drawn.
        let is_shown = |&row: &usize| {
            let site = self.model.site_column();
            site.is_none_or(|column| self.years.covariates[column][row] == point[column])
        };
        let rows = Vec::from_iter((0..self.years.values.len()).filter(is_shown));
        let figures = [
            self.return_levels(answer, &point, &rows),
            self.over_time(answer, &rows),
        ];
        let results = figures.into_iter().flatten().collect();
        Ok(Figures {
            results,
            diagnostics: Vec::new(),
        })
    }

    fn return_levels(&self, answer: &Answer, point: &[f64], rows: &[usize]) -> Option<Figure> {
        let (law, transform) = (self.model.law(point).ok()?, answer.findings.transform);
        // Each year keeps its rarity, and takes the value that this has at the point.
        let moved = |&row: &usize| {
            let value = self.years.values[row];
            let own = self.model.law(&self.years.point(row)).ok()?.gev();
            let moved = law.gev().exceeded_with(own.survival(value));
            Some(if own == law.gev() || !moved.is_finite() {
                value
            } else {
                moved
            })
        };
        let values = Vec::from_iter(rows.iter().filter_map(moved));
        let record = values.len() as f64 + 1.0;
        let ranked = (1..).zip(summary::decreasing_order(&values));
        let observed =
            ranked.map(|(rank, row)| (record / f64::from(rank), transform.sign() * values[row]));

        let asked = &answer.ask.return_periods;
        let longest = asked
            .iter()
            .copied()
            .fold(USUAL_PERIOD.max(3.0 * record), f64::max);
        let periods = geometrically(1.02, longest, CURVE_STEPS);
        let mut caption = band_caption(answer.ask.confidence);
        if let Some(points) = &answer.findings.points {
            caption += &format!(
                " Each year is moved to {}, and keeps its rarity.",
                points.phrase(points.featured)
            );
        }
        let level = |years| shown(answer, law.return_level(years));
        let figure = Figure::new(
            "Return levels",
            Axis::log("Return period in years"),
            values_axis(answer),
        )
        .with(
            Series::points(observed)
                .color(Color::Grey)
                .label("Observed"),
        )
        .with_all(curve("Fitted", &periods, level))
        .with_all(
            asked
                .first()
                .map(|&at| Series::vertical(at).label("Asked for")),
        );
        Some(figure.caption(caption).wide())
    }

    fn over_time(&self, answer: &Answer, rows: &[usize]) -> Option<Figure> {
        let period = answer
            .ask
            .return_periods
            .first()
            .copied()
            .unwrap_or(USUAL_PERIOD);
        let (times, sign) = (&self.years.times, answer.findings.transform.sign());
        // A level that no covariate moves needs only its ends.
        let ends = [*rows.first()?, *rows.last()?];
        let drawn = if self.years.covariates.is_empty() {
            &ends[..]
        } else {
            rows
        };
        let level = |&row: &usize| {
            let law = self.model.law(&self.years.point(row));
            (
                times[row],
                shown(answer, law.and_then(|law| law.return_level(period))),
            )
        };
        let name = format!("{}-year level", wording::amount(period));
        let observed = rows
            .iter()
            .map(|&row| (times[row], sign * self.years.values[row]));
        let figure = Figure::new(
            format!("The {name} over time"),
            self.years.axis.clone(),
            values_axis(answer),
        )
        .with(
            Series::points(observed)
                .color(Color::Grey)
                .label("Observed"),
        )
        .with_all(band_and_line(name, drawn.iter().map(level)));
        Some(figure.caption(band_caption(answer.ask.confidence)).wide())
    }
}

fn shown(answer: &Answer, level: evt_core::Result<Estimate>) -> evt_core::Result<Estimate> {
    level?.rescaled(0.0, answer.findings.transform.sign())
}

fn values_axis(answer: &Answer) -> Axis {
    let transform = answer.findings.transform;
    transform
        .unit()
        .axis(transform.name(&answer.findings.response))
}
