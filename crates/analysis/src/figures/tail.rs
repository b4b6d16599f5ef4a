//! The figures that show what a fitted tail says.

use evt_core::{Estimate, Level, Rate, Result, TailFit};
use evt_report::{Axis, Color, Figure, Series};

use super::marks::{CURVE_STEPS, band_caption, curve, geometrically};
use crate::results::Answer;

/// The largest of the `decreasing` values and the fitted quantile, against how rare they are. The
/// values are those of the tail's sample, on any scale.
pub(crate) fn by_rarity(
    tail: &TailFit,
    decreasing: &[f64],
    answer: &Answer,
    quantile: impl Fn(Level) -> Result<Estimate> + Sync,
) -> Figure {
    let asked: Vec<_> = answer
        .ask
        .levels
        .iter()
        .map(|level| 1.0 / level.tail())
        .collect();
    let plot = Rarity {
        title: "Value-at-Risk by rarity",
        axis: "Exceeded once in this many rows",
        events: 1.0,
        asked: &asked,
    };
    plot.draw(tail, decreasing, answer, |rows| {
        quantile(Level::new(1.0 - 1.0 / rows)?)
    })
}

/// The same against years.
pub(crate) fn return_levels(tail: &TailFit, rate: Rate, answer: &Answer) -> Figure {
    let plot = Rarity {
        title: "Return levels",
        axis: "Return period in years",
        events: tail.year(rate).events().per_year(),
        asked: &answer.ask.return_periods,
    };
    let values = tail.sample().decreasing();
    plot.draw(tail, values, answer, |years| {
        tail.year(rate).return_level(years)
    })
}

struct Rarity<'a> {
    title: &'a str,
    axis: &'a str,
    /// The chances to exceed a value in one unit of the axis.
    events: f64,
    asked: &'a [f64],
}

impl Rarity<'_> {
    fn draw(
        &self,
        tail: &TailFit,
        decreasing: &[f64],
        answer: &Answer,
        fitted: impl Fn(f64) -> Result<Estimate> + Sync,
    ) -> Figure {
        let record = decreasing.len() as f64 / self.events;
        let start = (record / tail.tail_size() as f64).max(1.02 / self.events);
        let asked = self.asked.iter().copied();
        let (shortest, longest) = (
            asked.clone().fold(start, f64::min),
            asked.fold(3.0 * record, f64::max),
        );
        let observed = |censored: bool| -> Vec<(f64, f64)> {
            (tail.observations().zip(decreasing))
                .filter(|(row, _)| row.2 == censored)
                .map(|(row, &value)| (1.0 / (row.1 * self.events), value))
                .take_while(|point| point.0 >= shortest)
                .collect()
        };
        let (exact, censored) = (observed(false), observed(true));
        let name = answer.findings.response_name();
        let values = match spans_decades(tail) && exact.iter().all(|point| point.1 > 0.0) {
            true => Axis::log(name),
            false => answer.findings.transform.unit().axis(name),
        };
        let censored = (!censored.is_empty()).then(|| {
            Series::points(censored)
                .color(Color::Red)
                .label("At a limit, so at least this")
        });
        Figure::new(self.title, Axis::log(self.axis), values)
            .with(Series::points(exact).color(Color::Grey).label("Observed"))
            .with_all(curve(
                "Fitted",
                &geometrically(shortest, longest, CURVE_STEPS),
                fitted,
            ))
            .with_all(censored)
            .with_all(
                self.asked
                    .first()
                    .map(|&at| Series::vertical(at).label("Asked for")),
            )
            .caption(band_caption(answer.ask.confidence))
            .wide()
    }
}

/// Whether the tail's values are best seen on a logarithmic axis.
pub(super) fn spans_decades(tail: &TailFit) -> bool {
    tail.tail_index().value() > 0.3 && tail.threshold() > 0.0
}
