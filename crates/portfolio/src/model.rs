//! A book's forecasts, and each position's part in them.

use evt_core::{Estimate, Level, Measure, Result, TailFit};
use expectile_reg::{Horizon, SeriesModel, TotalLoss};

use crate::{
    outlook,
    sensitivity::{Slope, Slopes},
};

/// The money in one column.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// The column's name.
    pub name: String,
    /// It is negative if the position is short.
    pub amount: f64,
}

/// What is needed to forecast a book's risk and take it apart, without the prices.
#[derive(Debug, Clone)]
pub struct BookModel {
    /// Of the book's own history.
    pub(crate) own: SeriesModel,
    /// The logarithm of the positions' factor on its scale, and the standard error of that.
    pub(crate) log_factor: f64,
    pub(crate) log_error: f64,
    /// Whether its losses came from prices, and so are bounded.
    pub(crate) is_of_prices: bool,
    pub(crate) positions: Vec<Position>,
    pub(crate) slopes: Slopes,
}

/// A book's risk at one level, over one period or several.
#[derive(Debug, Clone)]
pub struct Forecast<'a> {
    book: &'a BookModel,
    level: Level,
    periods: usize,
    simulated: Option<TotalLoss<'a>>,
}

impl BookModel {
    /// The risk of the next period.
    pub fn forecast(&self, level: Level) -> Forecast<'_> {
        Forecast {
            book: self,
            level,
            periods: 1,
            simulated: None,
        }
    }

    /// The risk of the total over a horizon, in which each position is kept at its amount.
    pub fn forecast_over(&self, horizon: &Horizon, level: Level) -> Result<Forecast<'_>> {
        let periods = horizon.periods();
        let simulated = (periods > 1)
            .then(|| horizon.simulate(&self.own, level))
            .transpose()?;
        Ok(Forecast {
            book: self,
            level,
            periods,
            simulated,
        })
    }

    /// The positions whose amount is not zero, in the order of the columns.
    pub fn positions(&self) -> &[Position] {
        &self.positions
    }

    /// What the positions' volatilities and correlations multiply the book's own forecast by.
    pub fn factor(&self) -> f64 {
        self.log_factor.exp()
    }

    /// The fitted tail of the book's residuals.
    pub fn tail(&self) -> &TailFit {
        self.own.tail()
    }

    /// The same model with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(self, confidence: Level) -> Self {
        Self {
            own: self.own.with_confidence(confidence),
            ..self
        }
    }

    /// The most that it can lose. Prices stay above zero, so only a short position has no bound.
    pub(crate) fn most(&self) -> f64 {
        let most = |held: &Position| {
            if held.amount > 0.0 {
                held.amount
            } else {
                f64::INFINITY
            }
        };
        match self.is_of_prices {
            true => self.positions.iter().map(most).sum(),
            false => f64::INFINITY,
        }
    }

    pub(crate) fn confidence(&self) -> Level {
        self.tail().confidence()
    }
}

impl Forecast<'_> {
    /// A measure of the book's loss, in money.
    pub fn total(&self, measure: Measure) -> Result<Estimate> {
        let (book, lasting) = (self.book, outlook::lasting(self.periods));
        let (own, mean) = match &self.simulated {
            Some(total) => (total.estimate(measure)?, total.mean()),
            None => (
                book.own.estimate(measure, self.level)?,
                book.own.forecast().location(),
            ),
        };
        let factor = (lasting * book.log_factor).exp();
        let total = own.rescaled(mean * (1.0 - factor), factor)?;
        let (value, most) = (total.value(), book.most());
        let margin = book.confidence().critical_value() * lasting * book.log_error;
        let [below, above] = margins(&total);
        let lower = value - below.hypot((value - mean) * (-margin).exp_m1());
        let upper = value + above.hypot((value - mean) * margin.exp_m1());
        let warnings = total.warnings().iter().cloned();
        let bounded = warnings.fold(Estimate::new(value.min(most))?, Estimate::with_warning);
        Ok(match total.limits() {
            Some(_) => bounded.with_interval(lower.min(most), upper.min(most), book.confidence()),
            None => bounded,
        })
    }

    /// Each of the [`positions`](BookModel::positions)' mean loss when the book loses its
    /// Value-at-Risk, or more than that for the shortfall. They add up to the [`total`](Self::total).
    pub fn contributions(&self, measure: Measure) -> Result<Vec<Estimate>> {
        let (book, total) = (self.book, self.total(measure)?);
        let mut bends =
            book.slopes
                .bends(measure, self.level, book.tail().sample().decreasing().len());
        let amounts = || book.positions.iter().map(|position| position.amount);

        // Each bend was judged by itself. What they no longer cancel is taken from the least certain.
        let rows = || amounts().zip(&bends);
        let excess: f64 = rows().map(|(amount, bend)| amount * bend.0).sum();
        let doubt: f64 = rows().map(|(amount, bend)| amount * amount * bend.1).sum();
        for (amount, bend) in amounts().zip(&mut bends).filter(|_| doubt > 0.0) {
            bend.0 -= excess * amount * bend.1 / doubt;
        }
        // The worst single periods say less of a total over many.
        let (periods, slopes) = (self.periods as f64, &book.slopes.columns);
        let mean: f64 = amounts()
            .zip(slopes)
            .map(|(amount, slope)| periods * amount * slope.mean)
            .sum();
        let contribution = |((amount, slope), bend): ((f64, &Slope), &(f64, f64))| {
            let variance = slope.variance + bend.1 / periods;
            let slope_then = (slope.value + bend.0 / periods.sqrt(), variance);
            follower(periods * slope.mean, slope_then, &total, mean)?.rescaled(0.0, amount)
        };
        amounts()
            .zip(slopes)
            .zip(&bends)
            .map(contribution)
            .collect()
    }
}

/// How far below and above its value an estimate's limits lie. They are NaN if it has none.
pub(crate) fn margins(estimate: &Estimate) -> [f64; 2] {
    let limits = estimate.limits().unwrap_or([f64::NAN; 2]);
    limits.map(|limit| (limit - estimate.value()).abs())
}

/// The mean loss of a column, with this `mean` and `slope`, when a book loses `total`.
pub(crate) fn follower(
    mean: f64,
    (slope, variance): (f64, f64),
    total: &Estimate,
    book_mean: f64,
) -> Result<Estimate> {
    let excess = total.value() - book_mean;
    let estimate = Estimate::new(mean + slope * excess)?;
    let Some(confidence) = total.confidence() else {
        return Ok(estimate);
    };
    let own = confidence.critical_value() * variance.sqrt() * excess;
    let mut sides = margins(total).map(|margin| {
        if slope == 0.0 {
            own.abs()
        } else {
            own.hypot(slope * margin)
        }
    });
    if slope < 0.0 {
        sides.reverse();
    }
    let value = estimate.value();
    Ok(estimate.with_interval(value - sides[0], value + sides[1], confidence))
}
