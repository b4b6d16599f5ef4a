//! The figures of a regression.

use evt_core::{Estimate, Measure, summary};
use evt_report::{Axis, Color, Figure, Series};
use expectile_reg::LocationScale;

use super::regression::Fitted;
use crate::{data::Data, estimates::Quantity, figures, options::Risk, output::Figures};

const MOST_COVARIATES_DRAWN: usize = 8;

impl Fitted<'_> {
    /// A single index is drawn against the index, and a linear model against each covariate.
    pub(super) fn draw(&self, data: &Data, risk: &Risk) -> Figures {
        let mut slices = Vec::new();
        if let Some(index) = self.index() {
            slices.push(self.slice(data, risk, "the index", &index, |at| self.fit.at_index(at)));
        } else {
            let columns = 0..self.covariates.column_count();
            let medians: Vec<_> = columns
                .map(|column| summary::median(&self.covariates.column(column)))
                .collect();
            for (column, name) in data
                .covariate_names
                .iter()
                .enumerate()
                .take(MOST_COVARIATES_DRAWN)
            {
                let place = |at| {
                    self.fit
                        .at(&[&medians[..column], &[at], &medians[column + 1..]].concat())
                };
                slices.push(self.slice(data, risk, name, &self.covariates.column(column), place));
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
        figures
    }

    /// The risk and the scale against one variable, whose value in each row is in `values`.
    fn slice(
        &self,
        data: &Data,
        risk: &Risk,
        name: &str,
        values: &[f64],
        place: impl Fn(f64) -> evt_core::Result<LocationScale> + Sync,
    ) -> (Figure, Figure) {
        let (low, high) = figures::inner_range(values);
        let along = figures::evenly(low, high, figures::CURVE_STEPS);
        let line = |part: fn(&LocationScale) -> f64| {
            Series::line(
                along
                    .iter()
                    .map(|&at| (at, place(at).as_ref().map_or(f64::NAN, part))),
            )
        };
        let level = risk.levels[0];
        let curve = |measure| {
            let noise = self.fit.risk(measure, level);
            let estimate = |at| -> evt_core::Result<Estimate> {
                noise
                    .clone()?
                    .interval_form(self.intervals.form())
                    .at(place(at)?)
            };
            figures::curve(Quantity::Risk(measure, level).phrase(), &along, estimate)
        };
        let mut caption = figures::band_caption(risk.confidence);
        if self.intervals.is_bootstrap() {
            caption += " It is the standard interval, not the bootstrap's.";
        }
        if !self.settings.single_index && self.covariates.column_count() > 1 {
            caption += " The other covariates are held at their medians.";
        }
        let label = if self.settings.single_index {
            "Index"
        } else {
            name
        };
        let risk_figure = Figure::new(
            format!("Risk against {name}"),
            Axis::linear(label),
            data.response_axis(),
        )
        .with(figures::cloud(figures::pairs(values, self.response)))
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
        let distances = figures::pairs(self.response, self.fit.locations())
            .map(|(y, location)| (y - location).abs());
        let scale_figure = Figure::new(
            format!("Scale against {name}"),
            Axis::linear(label),
            data.transform.unit().axis("Distance from the location"),
        )
        .with(figures::cloud(values.iter().copied().zip(distances)).label("Observed"))
        .with(line(LocationScale::scale).label("Fitted scale"))
        .caption("The fitted scale should rise and fall with the spread of the dots.");
        (risk_figure, scale_figure)
    }
}
