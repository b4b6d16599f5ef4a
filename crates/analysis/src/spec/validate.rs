//! The faults that can be found without the data.

use super::{
    choices::{Command, Design, IntervalMethod, Layer, ModelKind},
    fields::Spec,
};
use crate::{
    error::{Error, Result, require},
    message::{flag, flag_with, say, value},
};

/// No interval can be read off fewer resamples.
const FEWEST_RESAMPLES: usize = 40;
const MOST_RESAMPLES: usize = 1_000_000;
pub(super) const LONGEST_HORIZON: usize = 1_000;
const MOST_LAGS: usize = 1_000;

/// A simulated sample is held in memory, at eight bytes a value.
const MOST_SIMULATED: usize = 1_000_000_000;

fn exclude(clash: bool, first: &str, second: &str) -> Result<()> {
    require(
        !clash,
        say![flag(first), " cannot go with ", flag(second); "leave one out"],
    )
}

impl Spec {
    /// Checks whatever can be checked without the data.
    ///
    /// # Errors
    /// With [`ErrorKind::Setting`](crate::ErrorKind::Setting), naming the setting at fault.
    pub fn validate(&self) -> Result<()> {
        self.check_presence()?;
        self.check_ranges()?;
        self.check_columns()?;
        self.check_tail()?;
        self.check_extremes()?;
        check_questions(&self.return_periods, &self.exceeds, &self.layers)?;
        self.check_books()?;
        match self.command {
            Command::Cmes if !self.models.is_empty() => self.check_firms(),
            Command::Expectile | Command::Backtest => self.check_model(),
            Command::Annual => {
                require(
                    self.x.is_empty() || self.at.is_some(),
                    say![flag("x"), " needs the book to price"; "give its rows with ", flag("at")],
                )?;
                require(
                    self.x.is_empty() || self.threshold.is_none(),
                    say![flag("threshold"), " cannot go with covariates"; "use ", flag("k")],
                )
            }
            Command::Tidr => self.check_tidr(),
            Command::Cmes => require(
                self.bandwidth.is_none() || !self.x.is_empty(),
                say![flag("bandwidth"), " needs covariates"; "name them with ", flag("x")],
            ),
            Command::Simulate => self.design.map_or(Ok(()), |one| self.check_design(one)),
            _ => Ok(()),
        }
    }

    /// Each shocked column with its return.
    pub(crate) fn stated_shocks(&self) -> Result<Vec<(&str, f64)>> {
        fn read(text: &str) -> Option<(&str, f64)> {
            let (name, change) = text.rsplit_once('=')?;
            let (number, unit) = change
                .strip_suffix('%')
                .map_or((change, 1.0), |percent| (percent, 100.0));
            let change = number
                .trim()
                .parse::<f64>()
                .ok()
                .filter(|change| change.is_finite())?;
            Some((name.trim(), change / unit))
        }
        let fault = |text: &str| {
            Error::setting_fault(
                say![flag("shock"), " cannot be '", value(text), "'"; "write COLUMN=RETURN, such as SP500=-0.1"],
            )
        };
        let texts = self.shocks.iter().flat_map(|list| list.split(','));
        texts
            .map(|text| read(text).ok_or_else(|| fault(text)))
            .collect()
    }

    fn check_books(&self) -> Result<()> {
        self.stated_shocks()?;
        if self.positions.is_none() {
            let is_unnamed = self.command == Command::Backtest && self.models.is_empty();
            return require(!is_unnamed, say!["backtest needs ", flag("model")]);
        }
        let others = [
            ("x", !self.x.is_empty()),
            ("paper", self.paper),
            ("tail", self.tail.is_some()),
            ("k", self.k.is_some()),
            ("threshold", self.threshold.is_some()),
        ];
        refuse_beside("positions", &others)?;
        require(
            !(self.prices && self.lower_tail),
            say![flag("lower-tail"), " cannot go with the prices of a book"; "negate its amounts"],
        )
    }

    fn check_firms(&self) -> Result<()> {
        require(
            self.models == [ModelKind::Auto],
            say!["cmes takes only ", flag_with("model", "auto")],
        )?;
        let others = [
            ("x", !self.x.is_empty()),
            ("paper", self.paper),
            ("k", self.k.is_some()),
            ("k1", self.k1.is_some()),
            ("bandwidth", self.bandwidth.is_some()),
        ];
        refuse_beside("model", &others)
    }

    /// Whether a year's maximum or minimum is fitted.
    pub(crate) fn is_of_extremes(&self) -> bool {
        self.maxima || self.minima
    }

    /// Whether small values are the bad ones, and keep their sign.
    pub(crate) fn is_low(&self) -> bool {
        self.low || self.minima
    }

    fn check_extremes(&self) -> Result<()> {
        for (name, is_set) in [
            ("year-starts", self.year_starts.is_some()),
            ("duration", self.duration.is_some()),
        ] {
            let message = say![
                flag(name),
                " needs ",
                flag("maxima"),
                " or ",
                flag("minima")
            ];
            require(!is_set || self.is_of_extremes(), message)?;
        }
        require(
            self.against.is_none() || !(self.exceeds.is_empty() && self.return_periods.is_empty()),
            say![flag("against"), " needs something to compare"; "add ", flag("exceeds"), " or ", flag("return-period")],
        )?;
        let low = if self.minima { "minima" } else { "low" };
        for (name, is_set) in [
            ("maxima", self.maxima),
            ("lower-tail", self.lower_tail),
            ("prices", self.prices),
            ("horizon", self.horizon.is_some()),
            ("layer", !self.layers.is_empty()),
            ("inflation", self.inflation.is_some()),
            ("exposure", self.exposure.is_some()),
            ("limit", self.limit.is_some() || self.limit_column.is_some()),
            (
                "deductible",
                self.deductible.is_some() || self.deductible_column.is_some(),
            ),
        ] {
            exclude(is_set && self.is_low(), name, low)?;
        }
        exclude(self.maxima && self.exposure.is_some(), "exposure", "maxima")?;
        exclude(self.maxima && self.horizon.is_some(), "horizon", "maxima")
    }

    fn check_ranges(&self) -> Result<()> {
        let has_own_tail = matches!(self.command, Command::Fepls | Command::Tidr | Command::Cmes);
        let smallest_tail = if has_own_tail || self.paper { 1 } else { 5 };
        for (name, count, least, most) in [
            ("k", self.k, smallest_tail, usize::MAX),
            ("year-starts", self.year_starts, 1, 12),
            ("duration", self.duration, 1, usize::MAX),
            ("k1", self.k1, 1, usize::MAX),
            ("dim", self.dim, 1, usize::MAX),
            ("window", self.window, 1, usize::MAX),
            ("refit-every", self.refit_every, 1, usize::MAX),
            ("n", self.n, 1, usize::MAX),
            ("draws", self.draws, 1, usize::MAX),
            ("columns", self.columns, 1, usize::MAX),
            ("horizon", self.horizon, 1, LONGEST_HORIZON),
            ("samples", self.samples, FEWEST_RESAMPLES, MOST_RESAMPLES),
            ("order", self.order.map(|(p, q)| p.max(q)), 0, MOST_LAGS),
            (
                "garch-order",
                self.garch_order.map(|(p, q)| p.max(q)),
                0,
                MOST_LAGS,
            ),
        ] {
            let Some(count) = count else { continue };
            require(
                count >= least,
                say![flag(name), " must be at least ", value(least)],
            )?;
            require(
                count <= most,
                say![flag(name), " must be at most ", value(most)],
            )?;
        }
        for (name, number) in [
            ("bandwidth", self.bandwidth),
            ("per-year", self.per_year),
            ("tail-index", self.tail_index),
        ] {
            require(
                number.is_none_or(is_positive),
                say![flag(name), " must be a number above 0"],
            )?;
        }
        for (name, number) in [
            ("tau", self.tau),
            ("threshold", self.threshold),
            ("limit", self.limit),
            ("deductible", self.deductible),
            ("censored-at", self.censored_at),
        ] {
            require(
                number.is_none_or(f64::is_finite),
                say![flag(name), " must be a finite number"],
            )?;
        }
        Ok(())
    }

    fn check_columns(&self) -> Result<()> {
        require(
            self.y.len() < 2 || self.command == Command::Cmes,
            say![flag("y"), " takes one column"; "only cmes takes several"],
        )?;
        require(
            self.x.len() < 2 || self.command != Command::Curves,
            say![flag("x"), " takes one column of prices"],
        )?;
        for (name, is_set) in [
            ("lag", self.lag.is_some()),
            ("at", self.at.is_some()),
            ("against", self.against.is_some()),
            ("categorical", !self.categorical.is_empty()),
            ("censored-at", self.censored_at.is_some()),
        ] {
            let message = say![flag(name), " needs covariates"; "name them with ", flag("x")];
            require(!is_set || !self.x.is_empty(), message)?;
        }
        require(
            self.reading
                .conditions
                .iter()
                .all(|text| text.contains('=')),
            say![flag("where"), " must be COLUMN=VALUE"],
        )
    }

    fn check_tail(&self) -> Result<()> {
        let limited = self.limit.is_some() || self.limit_column.is_some();
        let truncated = self.deductible.is_some() || self.deductible_column.is_some();
        exclude(
            self.k.is_some() && self.threshold.is_some(),
            "k",
            "threshold",
        )?;
        exclude(self.paper && self.tail.is_some(), "paper", "tail")?;
        exclude(
            self.limit.is_some() && self.limit_column.is_some(),
            "limit",
            "limit-column",
        )?;
        exclude(
            self.deductible.is_some() && self.deductible_column.is_some(),
            "deductible",
            "deductible-column",
        )?;
        for (name, is_set) in [("limit", limited), ("deductible", truncated)] {
            exclude(is_set && self.prices, name, "prices")?;
            exclude(is_set && self.lower_tail, name, "lower-tail")?;
            exclude(is_set && self.maxima, name, "maxima")?;
        }
        exclude(
            self.inflation.is_some() && self.prices,
            "inflation",
            "prices",
        )?;
        exclude(
            self.inflation.is_some() && self.horizon.is_some(),
            "inflation",
            "horizon",
        )?;
        exclude(
            self.exposure.is_some() && self.per_year.is_some(),
            "exposure",
            "per-year",
        )?;
        for (name, is_set) in [
            ("k", self.k.is_some()),
            ("threshold", self.threshold.is_some()),
            ("per-year", self.per_year.is_some()),
            ("exposure", self.exposure.is_some()),
            ("paper", self.paper),
        ] {
            exclude(is_set && self.maxima, name, "maxima")?;
            exclude(is_set && self.minima, name, "minima")?;
        }
        require(
            self.limit
                .zip(self.deductible)
                .is_none_or(|(limit, deductible)| deductible < limit),
            say![flag("deductible"), " must be below ", flag("limit")],
        )
    }

    fn check_model(&self) -> Result<()> {
        let any = |test: fn(ModelKind) -> bool| self.models.iter().copied().any(test);
        let is_regression = any(ModelKind::is_regression);
        if self.command == Command::Backtest {
            require(
                !is_regression,
                say![
                    "backtest needs ",
                    flag_with("model", "constant"),
                    ", arma, garch, arma-garch, gjr or auto",
                ],
            )?;
            let repeats = |at: usize| self.models[..at].contains(&self.models[at]);
            require(
                !(1..self.models.len()).any(repeats),
                say![flag("model"), " names a model twice"],
            )?;
        } else {
            require(
                self.models.len() == 1,
                say![flag("model"), " takes one model"; "backtest compares several"],
            )?;
        }
        require(
            !is_regression || !self.x.is_empty(),
            say!["this model needs covariates"; "name them with ", flag("x")],
        )?;
        require(
            self.x.is_empty() || any(|model| model != ModelKind::Constant),
            say![
                "this model takes no ", flag("x");
                "use ", flag_with("model", "linear"), ", single-index or garch",
            ],
        )?;
        let has_orders = |model| {
            use ModelKind::*;
            matches!(model, Arma | Garch | ArmaGarch | Gjr)
        };
        for (name, is_set, is_allowed, (model, others)) in [
            (
                "order",
                self.order.is_some(),
                any(has_orders),
                ("arma", ", garch, arma-garch or gjr"),
            ),
            (
                "garch-order",
                self.garch_order.is_some(),
                any(|model| model == ModelKind::ArmaGarch),
                ("arma-garch", ""),
            ),
            (
                "laplace",
                self.laplace,
                any(|model| model.has_variance() && model != ModelKind::Auto),
                ("garch", ", arma-garch or gjr"),
            ),
            (
                "bandwidth",
                self.bandwidth.is_some(),
                any(|model| model == ModelKind::SingleIndex),
                ("single-index", ""),
            ),
            (
                "censored-at",
                self.censored_at.is_some(),
                is_regression,
                ("linear", " or single-index"),
            ),
            (
                "at",
                self.at.is_some(),
                is_regression,
                ("linear", " or single-index"),
            ),
            (
                "horizon",
                self.horizon.is_some(),
                !is_regression,
                ("garch", ", or another model of a series"),
            ),
        ] {
            require(
                !is_set || is_allowed,
                say![flag(name), " needs ", flag_with("model", model), others],
            )?;
        }
        require(
            self.samples.is_none() || self.interval.is_some_and(IntervalMethod::is_bootstrap),
            say![
                flag("samples"), " needs a bootstrap";
                "add ", flag_with("interval", "pareto-tail"), ", or leave it out",
            ],
        )
    }

    fn check_tidr(&self) -> Result<()> {
        require(
            self.paper || self.bandwidth.is_none(),
            say![flag("bandwidth"), " needs ", flag("paper")],
        )?;
        require(
            self.paper || self.inner_box.is_none(),
            say![flag("inner-box"), " needs ", flag("paper")],
        )?;
        require(
            self.inner_box
                .is_none_or(|(low, high)| 0.0 <= low && low < high && high <= 1.0),
            say![
                flag("inner-box"),
                " must rise from LOW to HIGH between 0 and 1"
            ],
        )
    }

    fn check_design(&self, design: Design) -> Result<()> {
        require(
            self.columns.is_none() || design.is_tidr() || design == Design::Fepls,
            say![flag("columns"), " needs the fepls design or a tidr one"],
        )?;
        require(
            self.tail_index.is_none() || !(design.is_tidr() || design == Design::Cmes),
            say!["this design sets its own tail index"; "leave out ", flag("tail-index")],
        )?;
        require(
            self.n.unwrap_or(1).saturating_mul(self.simulated_columns()) <= MOST_SIMULATED,
            say![
                flag("n"),
                " times the number of columns must be at most ",
                value(evt_report::count(MOST_SIMULATED)),
            ],
        )
    }

    pub(crate) fn simulated_columns(&self) -> usize {
        let usual = if self.design == Some(Design::Fepls) {
            101
        } else {
            4
        };
        self.columns.unwrap_or(usual)
    }
}

/// Fails on the first of the `others` that is set.
fn refuse_beside(setting: &str, others: &[(&str, bool)]) -> Result<()> {
    (others.iter()).try_for_each(|&(name, is_set)| exclude(is_set, name, setting))
}

fn is_positive(number: f64) -> bool {
    number > 0.0 && number.is_finite()
}

pub(super) fn check_questions(periods: &[f64], exceeds: &[f64], layers: &[Layer]) -> Result<()> {
    require(
        periods.iter().copied().all(is_positive),
        say![flag("return-period"), " must be a number of years above 0"],
    )?;
    require(
        exceeds.iter().all(|value| value.is_finite()),
        say![flag("exceeds"), " must be a finite number"],
    )?;
    layers.iter().try_for_each(|layer| {
        require(
            layer.start().is_finite() && layer.start() < layer.end(),
            say![
                flag_with("layer", layer), " is reversed or empty";
                "write the lower amount first",
            ],
        )
    })
}
