//! The figures of `risk`: what matters, how, and whether the forecasts hold.

use std::sync::Arc;

use evt_core::{Estimate, Level, Measure, Result, summary};
use evt_report::{Axis, Color, Figure, Series, number};

use super::importance::{Calibration, LEAST_IMPORTANCE};
use super::method::{Oracle, RiskMethod};
use super::sample::Sample;
use super::year::YEAR;
use crate::{
    figures,
    frame::{Coding, Points},
    results::{Answer, Figures, Quantity, limits},
    wording,
};

const MOST_RANKED: usize = 10;
const MOST_DRAWN: usize = 6;
const MOST_LEVELS_DRAWN: usize = 12;
const MOST_POINTS_DRAWN: usize = 3;
const YEARS_DRAWN: usize = 20;

/// A fit among some of the rows that it was made from.
pub(super) struct Scene {
    pub(super) method: Arc<RiskMethod>,
    pub(super) response: Axis,
    pub(super) shown: Sample,
    pub(super) typical: Arc<Points>,
    pub(super) shares: Vec<f64>,
    pub(super) calibration: Calibration,
}

impl Scene {
    pub(super) fn draw(&self, answer: &Answer) -> Figures {
        let painter = Painter {
            scene: self,
            oracle: Oracle::new(self.method.clone(), &answer.ask),
            quantile: Quantity::Risk(Measure::Quantile, answer.ask.levels[0]),
            answer,
        };
        let ranked = summary::decreasing_order(&self.shares);
        let mut results = Vec::from_iter(painter.ranking(&ranked));
        let drawn = ranked.iter().enumerate().take(MOST_DRAWN);
        for (_, &column) in
            drawn.filter(|&(rank, &c)| rank == 0 || self.shares[c] >= LEAST_IMPORTANCE)
        {
            results.extend(painter.effect(column));
        }
        results.push(painter.by_rarity());
        Figures {
            results,
            diagnostics: vec![painter.calibration()],
        }
    }
}

struct Painter<'a> {
    scene: &'a Scene,
    oracle: Oracle,
    /// The quantile at the first level asked for.
    quantile: Quantity,
    answer: &'a Answer,
}

impl Painter<'_> {
    fn estimate(&self, coded: &[f64], quantity: Quantity) -> Result<Estimate> {
        self.oracle.estimates(coded, &[quantity]).swap_remove(0)
    }

    /// The featured point, with one covariate moved.
    fn moved(&self, column: usize, value: f64) -> Vec<f64> {
        let mut coded: Vec<f64> = self
            .scene
            .typical
            .coded(self.scene.typical.featured)
            .collect();
        coded[column] = value;
        coded
    }

    fn ranking(&self, ranked: &[usize]) -> Option<Figure> {
        let (names, shares) = (self.scene.typical.schema.names(), &self.scene.shares);
        let ranked = &ranked[..ranked.len().min(MOST_RANKED)];
        let across = Axis::categories(
            "Covariate",
            ranked.iter().map(|&column| names[column].clone()),
        );
        let bars = (0..)
            .zip(ranked)
            .map(|(place, &column)| (f64::from(place), shares[column]));
        let caption = format!(
            "Each covariate's share of the move in the {} when it alone takes another row's value.",
            self.quantile.phrase()
        );
        let figure = Figure::new(
            "Which covariates matter",
            across,
            Axis::percent("Importance"),
        );
        (ranked.len() > 1 && shares[ranked[0]] > 0.0)
            .then(|| figure.with(Series::bars(bars)).caption(caption).wide())
    }

    /// How the risk moves with one covariate. A date gets its trend, and its last year.
    fn effect(&self, column: usize) -> Vec<Figure> {
        let (shown, label) = (&self.scene.shown, self.quantile.phrase());
        let (covariate, values) = (
            &shown.encoder.schema.covariates()[column],
            &shown.columns[column],
        );
        let present: Vec<f64> = values.iter().copied().filter(|v| !v.is_nan()).collect();
        let at = |value: f64| self.estimate(&self.moved(column, value), self.quantile);
        let along = |(low, high): (f64, f64)| {
            figures::curve(
                &label,
                &figures::evenly(low, high, 2 * figures::CURVE_STEPS),
                at,
            )
        };
        let (name, others) = (&covariate.name, shown.columns.len() > 1);
        let figure = |title: String, across: Axis| {
            let held = if others {
                " The other covariates are those of the median point."
            } else {
                ""
            };
            let caption = figures::band_caption(self.answer.ask.confidence) + held;
            Figure::new(title, across, self.scene.response.clone()).caption(caption)
        };
        match &covariate.coding {
            Coding::Number => {
                let range = figures::inner_range(&present);
                let rows = figures::pairs(values, &shown.response)
                    .filter(|row| range.0 <= row.0 && row.0 <= range.1);
                let cloud = (!others).then(|| figures::cloud(rows));
                vec![
                    figure(format!("Risk against {name}"), Axis::linear(name))
                        .with_all(cloud)
                        .with_all(along(range)),
                ]
            }
            Coding::Category(classes) => {
                let classes = classes.iter().take(MOST_LEVELS_DRAWN);
                let across =
                    Axis::categories(name, classes.clone().map(|class| class.label.clone()));
                let marks = (0..classes.len())
                    .map(|code| (code as f64, limits(at(code as f64).ok().as_ref())));
                let caption = format!(
                    "Whiskers are {} intervals.",
                    wording::level(self.answer.ask.confidence)
                );
                vec![
                    figure(format!("Risk by {name}"), across)
                        .with(Series::intervals(marks).label(&label))
                        .caption(caption),
                ]
            }
            Coding::Time { .. } => {
                let (first, last) = summary::range(&present);
                if last - first < 2.0 * YEAR {
                    return vec![
                        figure(format!("Risk against {name}"), Axis::dates(name))
                            .with_all(along((first, last))),
                    ];
                }
                vec![
                    figure("Risk from year to year".into(), Axis::dates(name))
                        .with_all(self.trend(column, first, last)),
                    figure("Risk through the last year".into(), Axis::dates(name))
                        .with_all(along((last - YEAR, last))),
                ]
            }
        }
    }

    /// The first return level asked for, or else the quantile, over all the rows of each year.
    fn trend(&self, column: usize, first: f64, last: f64) -> [Series; 2] {
        let years = self.answer.ask.return_periods.first();
        let quantity = years.map_or(self.quantile, |&years| Quantity::ReturnLevel(years));
        figures::curve(
            quantity.phrase(),
            &figures::evenly(first, last, YEARS_DRAWN),
            |date| {
                let coded = self.moved(column, date);
                match self.oracle.year(&coded) {
                    Some(curves) => self.oracle.estimate(&curves?, quantity),
                    None => self.estimate(&coded, quantity),
                }
            },
        )
    }

    /// The return-level plot of the first points: in years where there is a time scale, else in rows.
    fn by_rarity(&self) -> Figure {
        let (ask, rows) = (&self.answer.ask, self.scene.method.rows as f64);
        let points = self.answer.points.as_ref().unwrap_or(&self.scene.typical);
        let per_year = self
            .oracle
            .per_year
            .filter(|_| !ask.return_periods.is_empty());
        let unit = per_year.unwrap_or(1.0);
        let asked = ask.levels.iter().map(|level| level.tail().recip());
        let rarest = asked
            .chain(ask.return_periods.iter().map(|years| years * unit))
            .fold(rows, f64::max);
        let periods =
            figures::geometrically(10.0_f64.max(unit / 2.0) / unit, 2.0 * rarest / unit, 24);
        let series = (0..points.count().min(MOST_POINTS_DRAWN)).flat_map(|point| {
            let coded: Vec<f64> = points.coded(point).collect();
            let year = per_year.and_then(|_| self.oracle.year(&coded)?.ok());
            figures::curve(points.label(point), &periods, |period| {
                match (&year, per_year) {
                    (Some(curves), _) => {
                        self.oracle.estimate(curves, Quantity::ReturnLevel(period))
                    }
                    (_, Some(_)) => self.estimate(&coded, Quantity::ReturnLevel(period)),
                    _ => self.estimate(
                        &coded,
                        Quantity::Risk(Measure::Quantile, Level::new(1.0 - period.recip())?),
                    ),
                }
            })
        });
        let across = if per_year.is_some() {
            "Return period in years"
        } else {
            "Exceeded once in this many rows"
        };
        Figure::new(
            "Return levels at each point",
            Axis::log(across),
            self.scene.response.clone(),
        )
        .with_all(series)
        .caption(figures::band_caption(ask.confidence))
    }

    fn calibration(&self) -> Figure {
        let Calibration { tail, bands } = &self.scene.calibration;
        let score = self.answer.ask.confidence.critical_value();
        let marks = (0..).zip(bands).map(|(place, band)| {
            // Wilson's interval.
            let (rows, found, extra) = (band.rows as f64, band.exceedances as f64, score * score);
            let margin = score * (found * (1.0 - found / rows) + extra / 4.0).sqrt();
            let limit = |margin: f64| (found + extra / 2.0 + margin) / (rows + extra);
            (
                f64::from(place),
                [limit(-margin), found / rows, limit(margin)],
            )
        });
        let forecast = format!("Forecast of the {} quantile", wording::percent(1.0 - tail));
        let across = Axis::categories(forecast, bands.iter().map(|band| number(band.forecast)));
        Figure::new(
            "Held-out exceedances by band of risk",
            across,
            Axis::percent("Rows above their forecast"),
        )
        .with(
            Series::horizontal(*tail)
                .color(Color::Black)
                .dashed()
                .label("Expected"),
        )
        .with(Series::intervals(marks).label("Observed"))
        .caption(
            "Each band has a fifth of the held-out rows. Its whisker should reach the dashed line.",
        )
    }
}
