//! The figures of the constant model and of a series.

use anyhow::Result;
use evt_core::{Measure, SortedSample};
use evt_report::{Color, Figure, Series, count};
use expectile_reg::{LocationScale, SeriesFit};

use crate::{
    analysis::Analysis, commands::tail, data::Timeline, estimates::Quantity, figures,
    options::Risk, output::Figures,
};

/// The rows of the close-up: about a year of trading days.
const RECENT: usize = 250;

fn with_diagnostics(results: Vec<Figure>, fit: &SeriesFit) -> Figures {
    Figures {
        results,
        diagnostics: figures::tail_diagnostics(fit.tail(), "the residuals"),
    }
}

/// The order of the values means nothing to the constant model, so it is drawn like a plain tail.
pub(crate) fn constant(fit: &SeriesFit, values: &[f64], analysis: &Analysis) -> Result<Figures> {
    let sample = SortedSample::new(values)?;
    let figure = tail::by_rarity(fit.tail(), sample.decreasing(), analysis, |level| {
        fit.quantile(level)
    });
    Ok(with_diagnostics(vec![figure], fit))
}

/// A stretch of a series, with the location and scale that were forecast for each value.
pub(crate) struct Path<'a> {
    pub(crate) timeline: &'a Timeline,
    /// The row of the timeline that each value lies on.
    pub(crate) rows: &'a [usize],
    pub(crate) values: &'a [f64],
    pub(crate) places: &'a [LocationScale],
}

impl Path<'_> {
    pub(crate) fn draw(&self, fit: &SeriesFit, analysis: &Analysis, risk: &Risk) -> Figures {
        let (level, length) = (risk.levels[0], self.values.len());
        let Some(noise) = fit
            .risk(Measure::Quantile, level)
            .ok()
            .filter(|_| length > 0)
        else {
            return with_diagnostics(Vec::new(), fit);
        };
        let name = Quantity::Risk(Measure::Quantile, level).phrase();
        let times: Vec<_> = self
            .rows
            .iter()
            .map(|&row| self.timeline.position(row))
            .collect();
        let forecasts: Vec<_> = self
            .places
            .iter()
            .map(|&place| noise.value_at(place))
            .collect();
        let figure = |title: String| {
            Figure::new(
                title,
                self.timeline.axis(),
                analysis.transform.axis(&analysis.response),
            )
        };
        let marks = |start: usize| {
            figures::exceedances(
                &times[start..],
                &self.values[start..],
                &forecasts[start..],
                &name,
            )
        };
        let band = |start: usize| {
            let limits = |row: usize| {
                let [lower, _, upper] = figures::limits(noise.at(self.places[row]).ok().as_ref());
                (times[row], lower, upper)
            };
            Series::band((start..length).map(limits)).color(Color::Blue)
        };

        let exceeded = figures::pairs(self.values, &forecasts)
            .filter(|(value, forecast)| value > forecast)
            .count();
        let tally = format!(
            "Exceeded in {} of {} rows, where {:.1} would be expected.",
            count(exceeded),
            count(length),
            level.tail() * length as f64
        );
        let whole = figure(format!("{name} over time")).caption(tally);
        let mut results = if length <= RECENT {
            vec![whole.with(band(0)).with_all(marks(0))]
        } else {
            let recent = figure(format!("The last {RECENT} rows"))
                .with(band(length - RECENT))
                .with_all(marks(length - RECENT));
            vec![
                whole.with_all(marks(0)).wide(),
                recent.caption(figures::band_caption(risk.confidence)),
            ]
        };

        let line = |part: fn(&LocationScale) -> f64| {
            Series::line(times.iter().copied().zip(self.places.iter().map(part))).thin()
        };
        results.push(
            figure("Fitted location and scale".into())
                .with(
                    line(LocationScale::location)
                        .color(Color::Black)
                        .label("Location (mean)"),
                )
                .with(line(LocationScale::scale).label("Scale (volatility)"))
                .caption("Each is a forecast from the values before it."),
        );
        with_diagnostics(results, fit)
    }
}
