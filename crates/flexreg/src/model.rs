//! The fitted numbers, and the stages that find them.

use evt_core::{Claims, Error, Level, Result, Tail, TailFit, Warning, summary};
use rayon::prelude::*;

use crate::covariate::{Covariate, Kind};
use crate::curve::{Band, RiskCurve};
use crate::excess::{Excess, Residuals};
use crate::response::{Link, Outcome, Response, Transform};
use crate::rows::Rows;
use crate::stage::{
    Course,
    body::{self, Stretch},
    chance,
};
use crate::surface::{Layout, Predictor};

/// A fit needs this many rows above the floor.
const FEWEST_ROWS: usize = 50;

/// The confidence of the stored bands.
pub(crate) const STORED_CONFIDENCE: Level = Level::DEFAULT_CONFIDENCE;

/// What was seen of one covariate.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Seen {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) range: Option<(f64, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Model {
    pub(crate) covariates: Vec<Seen>,
    pub(crate) layout: Layout,
    /// A smallest value that rows share, and the log odds of being above it.
    pub(crate) floor: Option<(f64, Predictor)>,
    pub(crate) link: Link,
    pub(crate) location: Predictor,
    pub(crate) log_scale: Predictor,
    /// The location and the log-scale to which every row is moved before the tail is fitted.
    pub(crate) typical: (f64, f64),
    /// The least and the greatest log-scale of a row. A fit of format 2 has none, nor a bent [`Stretch`].
    pub(crate) scales: Option<(f64, f64)>,
    pub(crate) excess: Option<Excess>,
    /// The law of the rows so moved.
    pub(crate) pooled: RiskCurve,
    pub(crate) tail_index: Band,
    pub(crate) tail_size: usize,
    pub(crate) complexity: f64,
    pub(crate) confidence: Level,
    pub(crate) warnings: Vec<Warning>,
}

/// What is to be fitted, and how.
pub(crate) struct Problem<'a> {
    pub(crate) table: Rows<'a>,
    pub(crate) response: Response<'a>,
    pub(crate) tail: Tail,
}

impl Problem<'_> {
    /// The number of stages that [`solve`](Self::solve) reports.
    pub(crate) const STAGES: usize = 4;

    pub(crate) fn solve(&self, transform: Transform, mut course: Course) -> Result<Model> {
        let (table, response, progress) = (self.table, &self.response, course.progress);
        let all = 0..response.values.len();
        let floor = response.floor(transform);
        let is_above = |row: &usize| floor.is_none_or(|floor| response.values[*row] > floor);
        let above: Vec<usize> = all.clone().filter(is_above).collect();
        let complete = above
            .iter()
            .filter(|&&row| !response.outcome(row).is_censored())
            .count();
        if complete < FEWEST_ROWS {
            let what = match (floor, response.limits) {
                (_, Some(_)) => "rows below their limit".into(),
                (Some(floor), _) => format!("rows above {floor}"),
                _ => "rows".into(),
            };
            let remedy = "supply more data, or leave out the covariates";
            return Err(Error::too_few(what, complete, FEWEST_ROWS, remedy));
        }

        let rows = table.sample(above.iter().copied());
        let link = Link::new(response, &rows, transform)?;
        let mut layout = Layout::new(table.covariates, &table.sample(all.clone()), transform);
        let standard = |row: usize| response.outcome(row).map(|value| link.apply(value));
        let outcomes: Vec<Outcome> = rows.iter().map(|&row| standard(row)).collect();
        let sheet = table.sheet(&layout, &rows);
        let body = body::fit(&mut course, &mut layout, sheet, &outcomes, transform)?;
        progress.report(1, Self::STAGES);

        // Each row as it would have been with the typical location and scale.
        let moved = above.par_iter().map_init(Vec::new, |readings, &row| {
            layout.read(|column| table.covariates[column].values[row], readings);
            let location = body.location.value(readings);
            let log_scale = body
                .log_scale
                .value(readings)
                .max(body.scales.0)
                .min(body.scales.1);
            let stretch = Stretch::new(log_scale, body.typical.1, transform == Transform::Log);
            standard(row).map(|value| link.invert(body.typical.0 + stretch.undo(value - location)))
        });
        let moved: Vec<Outcome> = moved.collect();
        progress.report(2, Self::STAGES);
        let residuals = Residuals {
            table,
            layout: &layout,
            rows: &above,
            outcomes: &moved,
            is_two_sided: response.is_whole()
                && floor.is_none()
                && transform == Transform::Identity,
        };
        let excess = residuals.fit(&mut course)?;

        let floor = floor.map(|floor| {
            let rows = table.sample(all.filter(|&row| !response.outcome(row).is_truncated()));
            let events: Vec<_> = rows.iter().map(|row| (is_above(row), 0.0)).collect();
            Ok((
                floor,
                chance::fit(&mut course, &table.sheet(&layout, &rows), &events)?,
            ))
        });
        let floor = floor.transpose()?;
        progress.report(3, Self::STAGES);

        let tail = self.pooled_tail(moved, course.series)?;
        progress.report(4, Self::STAGES);
        Ok(Model {
            covariates: table.covariates.iter().map(seen).collect(),
            layout,
            floor,
            link,
            location: body.location,
            log_scale: body.log_scale,
            typical: body.typical,
            scales: Some(body.scales),
            excess,
            pooled: RiskCurve::new(|level| Ok(Band::from(&tail.quantile(level)?)))?,
            tail_index: Band::from(tail.tail_index()),
            tail_size: tail.tail_size(),
            complexity: course.complexity,
            confidence: STORED_CONFIDENCE,
            warnings: tail.warnings().to_vec(),
        })
    }

    fn pooled_tail(&self, moved: Vec<Outcome>, series: bool) -> Result<TailFit> {
        let tail = self.tail.confidence(STORED_CONFIDENCE).series(series);
        let part = |part: fn(&Outcome) -> f64| moved.iter().map(part).collect::<Vec<_>>();
        let values = part(|row| row.value);
        if self.response.is_whole() {
            drop(moved);
            return tail.fit(&values);
        }
        let claims = Claims::new(&values)?.limits(&part(|row| row.limit))?;
        tail.fit_claims(&claims.deductibles(&part(|row| row.entry))?)
    }
}

fn seen(covariate: &Covariate) -> Seen {
    Seen {
        name: covariate.name.into(),
        kind: covariate.kind,
        range: Some(summary::range(covariate.values)).filter(|range| !range.0.is_nan()),
    }
}

impl Model {
    /// Each predictor, with the part of the law that it moves.
    pub(crate) fn predictors(&self) -> impl Iterator<Item = (&'static str, &Predictor)> {
        let floor = self.floor.iter().map(|floor| ("occurrence", &floor.1));
        let excess = self.excess.iter();
        floor
            .chain([("location", &self.location), ("scale", &self.log_scale)])
            .chain(
                excess.flat_map(|e| [("tail rate", &e.rate), ("tail weight", &e.tilt.predictor)]),
            )
    }
}
