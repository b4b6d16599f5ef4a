//! What can be estimated.

use evt_core::{
    Error, Estimate, Level, Measure, Result, Span,
    law::{Law, Year},
};
use serde_json::{Map, Value};

use crate::{
    frame::Transform,
    spec::Layer,
    wording::{self, Unit},
};

/// Whose share of a year's claims is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Part {
    /// All of them.
    Gross,
    /// What reinsurance pays.
    Ceded,
    /// The rest.
    Net,
}

/// What an estimate is of.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// A quantile, expectile or shortfall.
    Risk(Measure, Level),
    /// The mean of a response when another variable exceeds its quantile.
    MarginalShortfall(Level),
    /// The quantile of a response when another variable exceeds its own, at the same level.
    Covar(Level),
    /// A book's mean loss when some columns have stated returns.
    Stress,
    /// The value exceeded once in so many years.
    ReturnLevel(f64),
    /// The probability that a row exceeds a value.
    Exceedance(f64),
    /// The mean years between two exceedances of a value.
    ReturnPeriod(f64),
    /// The expected payment of a layer on a row.
    Layer(Layer),
    /// The expected payment of a layer in a year.
    YearlyLayer(Layer),
    /// The largest possible value.
    Endpoint,
    /// γ.
    TailIndex,
    /// The rows of a point's class in a year, with those that stay below their own deductibles.
    RowsPerYear,
    /// A measure of a year's total.
    Total {
        /// The measure and its level; `None` for the mean.
        target: Option<(Measure, Level)>,
        /// Whose share it is.
        part: Part,
        /// The one layer that is ceded; `None` for all of them.
        layer: Option<Layer>,
    },
    /// The first premium at which a layer breaks even over a year.
    Premium(Layer),
    /// How many times likelier a value is to be exceeded than at another point.
    Ratio(f64),
    /// How far the level of so many years lies above that of another point.
    Change(f64),
}

impl Quantity {
    /// The keys that tell apart the quantities with no level.
    pub(super) const ARGUMENTS: [&str; 4] = ["period", "above", "from", "to"];

    /// Its estimate, from the law of one row or from the year of such rows.
    pub(crate) fn estimate<'a>(
        self,
        law: &dyn Law,
        year: impl FnOnce() -> Result<&'a Year<'a>>,
        confidence: Level,
    ) -> Result<Estimate> {
        let amounts = |layer: Layer| evt_core::Layer::new(layer.start(), layer.end());
        match self {
            Self::Risk(measure, level) => law.estimate(measure, level),
            Self::Exceedance(value) => law.exceedance(value),
            Self::Layer(layer) => law.layer(amounts(layer)?),
            Self::ReturnLevel(years) => year()?.return_level(years),
            Self::ReturnPeriod(value) => year()?.return_period(value),
            Self::YearlyLayer(layer) => year()?.layer(amounts(layer)?),
            Self::RowsPerYear => year()?.rows().estimate(confidence),
            Self::MarginalShortfall(_)
            | Self::Covar(_)
            | Self::Stress
            | Self::Endpoint
            | Self::TailIndex
            | Self::Total { .. }
            | Self::Premium(_)
            | Self::Ratio(_)
            | Self::Change(_) => {
                let cause = format!("the {} is no measure of one law", self.phrase());
                Err(Error::unsuitable(cause, "ask its own method"))
            }
        }
    }

    /// The same question of values that are multiplied by `sign`.
    pub(crate) fn signed(self, sign: f64) -> Self {
        match self {
            Self::Exceedance(value) => Self::Exceedance(sign * value),
            Self::ReturnPeriod(value) => Self::ReturnPeriod(sign * value),
            other => other,
        }
    }

    /// Whether its estimate is negated with the values.
    pub(super) fn has_sign(self) -> bool {
        matches!(
            self,
            Self::Risk(..) | Self::ReturnLevel(_) | Self::Endpoint | Self::Change(_)
        )
    }

    pub(crate) fn is_yearly(self) -> bool {
        matches!(
            self,
            Self::ReturnLevel(_) | Self::ReturnPeriod(_) | Self::YearlyLayer(_)
        )
    }

    /// Where it may lie, given where single `rows` did; `None` unless it is in their unit.
    pub(super) fn span(self, rows: Span, periods: f64, per_year: f64) -> Option<Span> {
        match self {
            Self::Risk(..) | Self::MarginalShortfall(_) | Self::Covar(_) => {
                Some(rows.total(periods))
            }
            Self::ReturnLevel(_) | Self::Endpoint => Some(rows),
            Self::Layer(layer) => Some(rows.total(periods).paid_by(layer.start())),
            Self::YearlyLayer(layer) => Some(rows.paid_by(layer.start()).total(per_year)),
            Self::Exceedance(_)
            | Self::ReturnPeriod(_)
            | Self::TailIndex
            | Self::RowsPerYear
            | Self::Stress
            | Self::Total { .. }
            | Self::Premium(_)
            | Self::Ratio(_)
            | Self::Change(_) => None,
        }
    }

    /// Its name in JSON and CSV, such as `quantile`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Risk(measure, _) => measure.name(),
            Self::MarginalShortfall(_) => "mes",
            Self::Covar(_) => "covar",
            Self::Stress => "stress",
            Self::ReturnLevel(_) => "return_level",
            Self::Exceedance(_) => "exceedance",
            Self::ReturnPeriod(_) => "return_period",
            Self::Layer(_) => "layer",
            Self::YearlyLayer(_) => "layer_per_year",
            Self::Endpoint => "endpoint",
            Self::TailIndex => "tail_index",
            Self::RowsPerYear => "rows_per_year",
            Self::Total { target, .. } => target.map_or("mean", |(measure, _)| measure.name()),
            Self::Premium(_) => "premium",
            Self::Ratio(_) => "ratio",
            Self::Change(_) => "change",
        }
    }

    /// Its level, if it has one.
    pub fn level(self) -> Option<Level> {
        match self {
            Self::Risk(_, level) | Self::MarginalShortfall(level) | Self::Covar(level) => {
                Some(level)
            }
            Self::Total { target, .. } => target.map(|(_, level)| level),
            _ => None,
        }
    }

    /// Its name for whose share of a year it is, if it is one.
    pub(super) fn part(self) -> Option<&'static str> {
        match self {
            Self::Total { part, .. } => Some(part.into()),
            _ => None,
        }
    }

    pub(crate) fn target(self) -> Option<(Measure, Level)> {
        match self {
            Self::Risk(measure, level) => Some((measure, level)),
            _ => None,
        }
    }

    /// Whether it describes the fit, and answers no question of the user's.
    pub(super) fn is_parameter(self) -> bool {
        matches!(self, Self::TailIndex | Self::Endpoint | Self::RowsPerYear)
    }

    /// Its value for each of [`ARGUMENTS`](Self::ARGUMENTS). An unlimited layer's end is NaN.
    pub(super) fn arguments(self) -> [Option<f64>; 4] {
        match self {
            Self::ReturnLevel(years) | Self::Change(years) => [Some(years), None, None, None],
            Self::Exceedance(value) | Self::ReturnPeriod(value) | Self::Ratio(value) => {
                [None, Some(value), None, None]
            }
            Self::Layer(layer)
            | Self::YearlyLayer(layer)
            | Self::Premium(layer)
            | Self::Total {
                layer: Some(layer), ..
            } => [
                None,
                None,
                Some(layer.from),
                Some(layer.to.unwrap_or(f64::NAN)),
            ],
            _ => [None; 4],
        }
    }

    pub(super) fn arguments_json(self) -> Map<String, Value> {
        let entries = Self::ARGUMENTS.into_iter().zip(self.arguments());
        entries
            .filter_map(|(key, value)| Some((key.into(), value?.into())))
            .chain(self.part().map(|part| ("part".into(), part.into())))
            .collect()
    }

    /// Such as `99.5% Value-at-Risk`.
    pub(crate) fn phrase(self) -> String {
        let at = |level, name: &str| format!("{} {name}", wording::level(level));
        let layer = |layer: Layer| format!("the layer {}", layer.phrase());
        match self {
            Self::Risk(Measure::Quantile, level) => at(level, "Value-at-Risk"),
            Self::Risk(Measure::Shortfall, level) => at(level, "expected shortfall"),
            Self::Risk(measure, level) => at(level, measure.name()),
            Self::MarginalShortfall(level) => at(level, "marginal shortfall"),
            Self::Covar(level) => at(level, "CoVaR"),
            Self::Stress => "loss under the shock".into(),
            Self::ReturnLevel(years) => format!("{}-year return level", wording::amount(years)),
            Self::Exceedance(value) => {
                format!("chance per row of exceeding {}", wording::amount(value))
            }
            Self::ReturnPeriod(value) => {
                format!("return period in years at {}", wording::amount(value))
            }
            Self::Layer(amounts) => format!("cost per claim of {}", layer(amounts)),
            Self::YearlyLayer(amounts) => format!("cost per year of {}", layer(amounts)),
            Self::Endpoint => "upper endpoint".into(),
            Self::TailIndex => "tail index".into(),
            Self::RowsPerYear => "rows of the class in a year".into(),
            Self::Total {
                target,
                part,
                layer,
            } => {
                let measure = target.map_or("mean".into(), |(one, level)| {
                    Self::Risk(one, level).phrase()
                });
                let layers = layer.map_or("all layers".into(), Layer::phrase);
                match part {
                    Part::Gross => format!("gross yearly {measure}"),
                    Part::Ceded => format!("ceded {measure}, {layers}"),
                    Part::Net => format!("net {measure}, {layers}"),
                }
            }
            Self::Premium(amounts) => format!("premium of {}", layer(amounts)),
            Self::Ratio(value) => format!(
                "ratio of the chances of exceeding {}",
                wording::amount(value)
            ),
            Self::Change(years) => {
                format!("change in the {}-year return level", wording::amount(years))
            }
        }
    }

    /// The same, where small values may be the bad ones.
    pub(super) fn phrase_in(self, transform: Transform) -> String {
        match self {
            _ if !transform.low => self.phrase(),
            Self::Risk(..) => format!("lower {}", self.phrase()),
            Self::ReturnLevel(years) => format!("{}-year low", wording::amount(years)),
            Self::Change(years) => format!("change in the {}-year low", wording::amount(years)),
            Self::Exceedance(value) => {
                format!("chance per row of falling below {}", wording::amount(value))
            }
            Self::Ratio(value) => format!(
                "ratio of the chances of falling below {}",
                wording::amount(value)
            ),
            Self::Endpoint => "lower endpoint".into(),
            _ => self.phrase(),
        }
    }

    /// Such as `99.5% Value-at-Risk of loss`.
    pub(super) fn phrase_of(self, response: &str, transform: Transform) -> String {
        let link = if self.arguments()[1..] == [None; 3] {
            "of"
        } else {
            "for"
        };
        format!(
            "{} {link} {}",
            self.phrase_in(transform),
            transform.name(response)
        )
    }

    pub(crate) fn unit(self, of_response: Unit) -> Unit {
        match self {
            Self::TailIndex
            | Self::RowsPerYear
            | Self::Exceedance(_)
            | Self::ReturnPeriod(_)
            | Self::Ratio(_) => Unit::Plain,
            _ => of_response,
        }
    }

    /// A term and what it means.
    pub(super) fn meaning(self) -> (&'static str, &'static str) {
        match self {
            Self::Risk(Measure::Quantile, _) => (
                "Value-at-Risk",
                "The quantile. At 99.5% it is exceeded once in 200 rows.",
            ),
            Self::Risk(Measure::Shortfall, _) => (
                "Expected shortfall",
                "The mean of the values beyond the Value-at-Risk.",
            ),
            Self::Risk(..) => (
                "Expectile",
                "Like the quantile, but it weighs the size of each excess. At 99.5% the mean excess above it is 1/199 of the mean margin below it.",
            ),
            Self::MarginalShortfall(_) => (
                "Marginal shortfall",
                "The mean of the response when the given variable exceeds its own Value-at-Risk.",
            ),
            Self::Covar(_) => (
                "CoVaR",
                "The Value-at-Risk of the response when the given variable exceeds its own.",
            ),
            Self::Stress => (
                "Loss under the shock",
                "The book's mean loss when the shocked columns have the stated returns, and the others move as they then tend to.",
            ),
            Self::ReturnLevel(_) => (
                "Return level",
                "The value exceeded once in that many years, on average. A cluster of rows counts once.",
            ),
            Self::Exceedance(_) => (
                "Chance per row",
                "The probability that one row is larger than the value.",
            ),
            Self::ReturnPeriod(_) => (
                "Return period",
                "The mean number of years between two exceedances of the value.",
            ),
            Self::Layer(_) | Self::YearlyLayer(_) => (
                "Cost of a layer",
                "The mean of the part of a loss that lies in the layer, with no loading for risk or expenses.",
            ),
            Self::RowsPerYear => (
                "Rows of the class",
                "The rows in a year that share the point's categories, with those that stay below their own deductibles.",
            ),
            Self::Total { .. } => (
                "Gross, ceded and net",
                "A year's total claims, what a layer pays of them, and the rest. The 99.5% Value-at-Risk is the 1-in-200 year. Ceded and net add up to the gross only in their means.",
            ),
            Self::Premium(_) => (
                "Premium",
                "What the layer must cost at the start to break even, given what its reinstatements bring in. It has no loading for risk or expenses.",
            ),
            Self::Ratio(_) => (
                "Ratio of chances",
                "How many times likelier the event is at the point than at the one that it is compared with. At 1 nothing has changed.",
            ),
            Self::Change(_) => (
                "Change in a return level",
                "The level at the point, less that at the one that it is compared with.",
            ),
            Self::Endpoint => (
                "Upper endpoint",
                "The largest value that the fitted tail allows.",
            ),
            Self::TailIndex => (
                "Tail index",
                "γ, which is 1/α for a Pareto law. Below 0 the tail is bounded, and at 0 light. From 0.5 there is no variance, and from 1 no mean.",
            ),
        }
    }
}
