//! The figures of `risk`: what matters, how, and whether the forecasts hold.

use std::sync::Arc;

use evt_core::{Level, Measure, summary};
use evt_report::{Axis, Color, Figure, Series, number};

use risk::{Calibration, RiskFit};

use super::{LEAST_IMPORTANCE, method::RiskMethod};
use crate::{
    figures,
    frame::{Coding, Points},
    methods::oracle::Oracle,
    results::{Answer, Figures, Quantity, limits},
    wording,
};

const MOST_RANKED: usize = 10;
const MOST_DRAWN: usize = 6;
const MOST_LEVELS_DRAWN: usize = 12;
const MOST_POINTS_DRAWN: usize = 3;
const YEARS_DRAWN: usize = 20;
const DAY: f64 = 86_400.0;
const YEAR: f64 = 365.2425 * DAY;

/// A fit among some of the rows that it was made from.
pub(super) struct Scene {
    pub(super) method: Arc<RiskMethod>,
    pub(super) response: Axis,
    pub(super) typical: Arc<Points>,
    pub(super) fit: RiskFit,
}

impl Scene {
    pub(super) fn draw(&self, answer: &Answer) -> crate::Result<Figures> {
        let painter = Painter {
            scene: self,
            oracle: Oracle::new(self.method.clone(), &answer.ask)?,
            quantile: Quantity::Risk(Measure::Quantile, answer.ask.levels[0]),
            answer,
        };
        let ranked = summary::decreasing_order(&self.fit.importance);
        let mut results = Vec::from_iter(painter.ranking(&ranked));
        let drawn = ranked.iter().enumerate().take(MOST_DRAWN);
        for (_, &column) in
            drawn.filter(|&(rank, &c)| rank == 0 || self.fit.importance[c] >= LEAST_IMPORTANCE)
        {
            results.extend(painter.effect(column));
        }
        results.push(painter.by_rarity());
        Ok(Figures {
            results,
            diagnostics: vec![painter.calibration()],
        })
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
        let (names, shares) = (
            self.scene.typical.schema.names(),
            &self.scene.fit.importance,
        );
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
            Quantity::Risk(Measure::Quantile, self.scene.fit.level).phrase()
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
        let (shown, label) = (&self.scene.fit.rows, self.quantile.phrase());
        let (covariate, values) = (
            &shown.schema().covariates()[column],
            &shown.columns()[column],
        );
        let present: Vec<f64> = values.iter().copied().filter(|v| !v.is_nan()).collect();
        let at = |value: f64| {
            self.oracle
                .estimate(&self.moved(column, value), self.quantile)
        };
        let along = |(low, high): (f64, f64)| {
            let mut places = figures::evenly(low, high, 2 * figures::CURVE_STEPS);
            // Steps of over a day would drift through the hours, which would pass for a season.
            if covariate.is_time() && places[1] - places[0] > DAY {
                let typical = &self.scene.typical;
                let own = typical.coded(typical.featured).nth(column).unwrap_or(low);
                (places.iter_mut())
                    .for_each(|place| *place = own + ((*place - own) / DAY).round() * DAY);
            }
            figures::curve(&label, &places, at)
        };
        let (name, others) = (&covariate.name, shown.columns().len() > 1);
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
            _ => {
                let range = figures::inner_range(&present);
                let rows = figures::pairs(values, &self.scene.fit.responses)
                    .filter(|row| range.0 <= row.0 && row.0 <= range.1);
                let cloud = (!others).then(|| figures::cloud(rows));
                vec![
                    figure(format!("Risk against {name}"), Axis::linear(name))
                        .with_all(cloud)
                        .with_all(along(range)),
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
                match quantity {
                    Quantity::Risk(measure, level) => (self.oracle)
                        .with_year(&coded, |year| year.law().estimate(measure, level))?,
                    _ => self.oracle.estimate(&coded, quantity),
                }
            },
        )
    }

    /// The return-level plot of the first points: in years where there is a time scale, else in rows.
    fn by_rarity(&self) -> Figure {
        let (ask, rows) = (&self.answer.ask, self.answer.findings.record.n as f64);
        let points = self
            .answer
            .findings
            .points
            .as_ref()
            .unwrap_or(&self.scene.typical);
        let per_year = self
            .oracle
            .rate
            .map(|rate| rate.per_year())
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
            let quantity = |period: f64| match per_year {
                Some(_) => Ok(Quantity::ReturnLevel(period)),
                None => {
                    Level::new(1.0 - period.recip()).map(|at| Quantity::Risk(Measure::Quantile, at))
                }
            };
            let quantities: Vec<_> = periods
                .iter()
                .map_while(|&period| quantity(period).ok())
                .collect();
            let estimates = self.oracle.estimates(&coded, &quantities).into_iter();
            figures::band_and_line(points.label(point), periods.iter().copied().zip(estimates))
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
        let Calibration { tail, bands, .. } = &self.scene.fit.calibration;
        let shares = bands
            .iter()
            .map(|band| limits(band.share(self.answer.ask.confidence).ok().as_ref()));
        let marks = (0..).map(f64::from).zip(shares);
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
