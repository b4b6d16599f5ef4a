//! The figures of the constant model and of a series.

use evt_core::Measure;
use evt_report::{Color, Figure, Series, count};
use expectile_reg::{LocationScale, SeriesModel};

use crate::{
    figures,
    frame::Timeline,
    results::{Answer, Figures, Quantity},
};

/// The rows of the close-up: about a year of trading days.
const RECENT: usize = 250;

fn with_diagnostics(results: Vec<Figure>, fit: &SeriesModel) -> Figures {
    Figures {
        results,
        diagnostics: figures::tail_diagnostics(fit.tail(), "the residuals"),
    }
}

/// The order of the values means nothing to the constant model, so it is drawn like a plain tail.
pub(super) fn constant(fit: &SeriesModel, answer: &Answer) -> Figures {
    let (place, residuals) = (fit.forecast(), fit.tail().sample().decreasing());
    let values: Vec<_> = residuals
        .iter()
        .map(|residual| place.location() + place.scale() * residual)
        .collect();
    let figure = figures::by_rarity(fit.tail(), &values, answer, |level| {
        fit.estimate(Measure::Quantile, level)
    });
    with_diagnostics(vec![figure], fit)
}

/// A stretch of a series, with the location and scale that were forecast for each value.
pub(super) struct Path<'a> {
    pub(super) timeline: &'a Timeline,
    /// The row of the timeline that each value lies on.
    pub(super) rows: &'a [usize],
    pub(super) values: &'a [f64],
    pub(super) places: &'a [LocationScale],
}

impl Path<'_> {
    pub(super) fn draw(&self, fit: &SeriesModel, answer: &Answer) -> Figures {
        let (level, length) = (answer.ask.levels[0], self.values.len());
        let Some(noise) = fit
            .risk(Measure::Quantile, level)
            .ok()
            .filter(|_| length > 0)
        else {
            return with_diagnostics(Vec::new(), fit);
        };
        let span = if answer.ask.horizon == 1 {
            ""
        } else {
            "One-period "
        };
        let name = span.to_owned() + &Quantity::Risk(Measure::Quantile, level).phrase();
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
                answer.findings.transform.axis(&answer.findings.response),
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
                let [lower, _, upper] =
                    crate::results::limits(noise.at(self.places[row]).ok().as_ref());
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
                recent.caption(figures::band_caption(answer.ask.confidence)),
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
