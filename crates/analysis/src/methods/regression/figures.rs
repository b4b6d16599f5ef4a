//! The figures of a regression.

use std::sync::Arc;

use evt_core::{Level, Matrix, Measure, summary};
use evt_report::{Axis, Color, Figure, Series};
use expectile_reg::{LocationScale, RegressionFit, Risk};

use crate::{
    figures,
    frame::{self, Coding, Covariate, Data},
    methods::location_scale::Intervals,
    results::{Figures, Quantity, limits},
    spec::Ask,
    wording,
};

const MOST_COVARIATES_DRAWN: usize = 12;
/// Enough to show the seasons of a few decades.
const DATE_STEPS: usize = 600;
const DAY: f64 = 86_400.0;

/// A fit among the rows that it was made from.
pub(super) struct Scene {
    pub(super) fit: Arc<RegressionFit>,
    pub(super) intervals: Intervals,
    pub(super) data: Data,
    pub(super) covariates: Matrix,
}

impl Scene {
    /// A single index is drawn against the index, and a linear model against each covariate.
    pub(super) fn draw(&self, ask: &Ask) -> Figures {
        let (mut slices, mut by_level) = (Vec::new(), Vec::new());
        if let Some(direction) = self.fit.direction() {
            let index = self.covariates.project(direction);
            let place = |at| self.fit.at_index(at);
            slices.push(self.slice(ask, "the index", &Coding::Number, &index, place));
        }
        let (schema, columns) = (&self.data.schema, self.coded_columns());
        let usual = |(covariate, values): (&Covariate, &Vec<f64>)| match covariate.coding {
            Coding::Category(_) => 0.0,
            _ => summary::median(values),
        };
        let covariates = || schema.covariates().iter().zip(&columns);
        let usual: Vec<_> = covariates().map(usual).collect();
        for (column, (covariate, values)) in covariates().enumerate().take(MOST_COVARIATES_DRAWN) {
            let place = |at| {
                let (mut coded, mut terms) = (usual.clone(), Vec::new());
                coded[column] = at;
                schema.expand(coded, &mut terms);
                self.fit.at(&terms)
            };
            match &covariate.coding {
                Coding::Category(_) => by_level.push(self.levels(ask, covariate, place)),
                _ if self.fit.direction().is_some() => {}
                coding => slices.push(self.slice(ask, &covariate.name, coding, values, place)),
            }
        }
        let (results, scales): (Vec<_>, Vec<_>) = slices.into_iter().unzip();
        let mut figures = Figures {
            results,
            diagnostics: figures::tail_diagnostics(self.fit.tail(), "the residuals"),
        };
        // A lone risk figure has room for its scale beside it.
        if figures.results.len() == 1 {
            figures.results.extend(scales);
        } else {
            figures.diagnostics.extend(scales);
        }
        figures.results.extend(by_level);
        figures
    }

    /// Each covariate as one number a row, whatever the number of its terms.
    fn coded_columns(&self) -> Vec<Vec<f64>> {
        let mut columns = vec![Vec::new(); self.data.schema.covariates().len()];
        for row in self.covariates.rows() {
            let coded = columns.iter_mut().zip(self.data.schema.contract(row));
            coded.for_each(|(column, value)| column.push(value));
        }
        columns
    }

    fn risk(&self, measure: Measure, level: Level) -> evt_core::Result<Risk> {
        Ok(self
            .fit
            .risk(measure, level)?
            .interval_form(self.intervals.form()))
    }

    /// What a caption must add about the interval, and about any covariates that are `held` still.
    fn caveats(&self, held: bool) -> String {
        let mut text = String::new();
        if self.intervals.is_bootstrap() {
            text += " It is the standard interval, not the bootstrap's.";
        }
        if held && self.data.schema.covariates().len() > 1 {
            text += " The other covariates are held at their medians or commonest levels.";
        }
        text
    }

    /// The quantile at each level of a category.
    fn levels(
        &self,
        ask: &Ask,
        covariate: &Covariate,
        place: impl Fn(f64) -> evt_core::Result<LocationScale>,
    ) -> Figure {
        let (measure, level) = (Measure::Quantile, ask.levels[0]);
        let risk = self.risk(measure, level).ok();
        let estimate = |code| risk.as_ref()?.at(place(code).ok()?).ok();
        let codes = || (0..=covariate.width()).map(|code| code as f64);
        let phrase = Quantity::Risk(measure, level).phrase();
        Figure::new(
            format!("Risk by {}", covariate.name),
            self.data.transform.unit().axis(phrase),
            Axis::categories("", codes().map(|code| frame::show(covariate, code))),
        )
        .with(Series::intervals(
            codes().map(|code| (code, limits(estimate(code).as_ref()))),
        ))
        .caption(format!(
            "Levels run from the commonest down, each with its {} interval.{}",
            wording::level(ask.confidence),
            self.caveats(true),
        ))
    }

    /// The risk and the scale against one variable, whose value in each row is in `values`.
    fn slice(
        &self,
        ask: &Ask,
        name: &str,
        coding: &Coding,
        values: &[f64],
        place: impl Fn(f64) -> evt_core::Result<LocationScale> + Sync,
    ) -> (Figure, Figure) {
        let is_index = self.fit.direction().is_some();
        let (axis, steps) = match coding {
            Coding::Time { .. } => (Axis::dates(name), DATE_STEPS),
            _ => (
                Axis::linear(if is_index { "Index" } else { name }),
                figures::CURVE_STEPS,
            ),
        };
        let (low, high) = figures::inner_range(values);
        let mut along = figures::evenly(low, high, steps);
        // Whole days apart, or a daily cycle would show as a false long one.
        if matches!(coding, Coding::Time { .. }) && high - low > steps as f64 * DAY {
            along.iter_mut().for_each(|at| *at -= (*at - low) % DAY);
        }
        let line = |part: fn(&LocationScale) -> f64| {
            Series::line(
                along
                    .iter()
                    .map(|&at| (at, place(at).as_ref().map_or(f64::NAN, part))),
            )
        };
        let level = ask.levels[0];
        let curve = |measure| {
            let risk = self.risk(measure, level);
            let estimate = |at| risk.clone()?.at(place(at)?);
            figures::curve(Quantity::Risk(measure, level).phrase(), &along, estimate)
        };
        let caption = figures::band_caption(ask.confidence) + &self.caveats(!is_index);
        let risk_figure = Figure::new(
            format!("Risk against {name}"),
            axis.clone(),
            self.data.response_axis(),
        )
        .with(figures::cloud(figures::pairs(values, self.data.response())))
        .with_all(
            [Measure::Quantile, Measure::Expectile]
                .into_iter()
                .flat_map(curve),
        )
        .with(
            line(LocationScale::location)
                .color(Color::Black)
                .label("Location"),
        )
        .caption(caption);
        let distances = figures::pairs(self.data.response(), self.fit.locations())
            .map(|(y, location)| (y - location).abs());
        let scale_figure = Figure::new(
            format!("Scale against {name}"),
            axis,
            self.data
                .transform
                .unit()
                .axis("Distance from the location"),
        )
        .with(figures::cloud(values.iter().copied().zip(distances)).label("Observed"))
        .with(line(LocationScale::scale).label("Fitted scale"))
        .caption("The fitted scale should rise and fall with the spread of the dots.");
        (risk_figure, scale_figure)
    }
}
