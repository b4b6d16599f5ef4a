//! Fitting a book.

use evt_core::{Error, Level, Measure, Progress, Result, Warning, summary};
use expectile_reg::{Backtest, Forecasts, Horizon, LocationScale, Series};

use crate::{
    history::{History, or_none},
    market::Market,
    model::{BookModel, Position},
    outlook::{self, Held, Outlook},
    sensitivity::Regressions,
    volatility::Volatility,
};

/// A book that moves by less than this share of its positions' moves has only rounding left.
const ROUNDING: f64 = 1e-9;

/// Settings for forecasting the risk of books.
///
/// A book's history at today's amounts is forecast by [`Series::auto`]. The positions'
/// volatilities and correlations then correct its scale, as far as they have helped in the past.
#[derive(Debug, Clone)]
pub struct Portfolio {
    series: Series,
}

/// A [`BookModel`] with the history behind it.
#[derive(Debug, Clone)]
pub struct BookFit {
    model: BookModel,
    pub(crate) losses: Vec<f64>,
    /// The book's own forecast of each loss, and of the next.
    pub(crate) places: Vec<LocationScale>,
    outlook: Outlook,
    warnings: Vec<Warning>,
}

impl Portfolio {
    /// The recommended method.
    pub fn new() -> Self {
        Self {
            series: Series::auto(),
        }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self {
            series: self.series.confidence(confidence),
        }
    }

    /// Fits the book that holds these amounts of the market's columns.
    pub fn fit(&self, market: &Market, amounts: &[f64]) -> Result<BookFit> {
        let (holdings, losses) = (
            market.history.holdings(amounts)?,
            market.history.book_losses(amounts)?,
        );
        let held = |&(column, amount): &(usize, f64)| {
            (amount, market.losses(column), &market.volatilities[column])
        };
        let held: Vec<Held> = holdings.iter().map(held).collect();
        let gross: f64 = held
            .iter()
            .map(|(amount, _, own)| amount.abs() * own.level)
            .sum();
        if summary::standard_deviation(&losses) <= ROUNDING * gross {
            let cause =
                "the book's value never moves, as its prices are constant or its positions cancel";
            return Err(Error::unsuitable(cause, "check the prices and the amounts"));
        }
        let own = self.series.fit(&losses)?;
        let places: Vec<_> = own.path().chain([own.forecast()]).collect();
        let outlook = Outlook::new(&held, &losses, &places, losses.len());

        let columns: Vec<usize> = holdings.iter().map(|held| held.0).collect();
        let regressions = Regressions::new(market, &holdings, (&losses, &places), &columns);
        let position = |&(column, amount): &(usize, f64)| Position {
            name: market.history.names[column].clone(),
            amount,
        };
        let mut warnings = market.doubts(&holdings);
        warnings.extend_from_slice(own.warnings());
        let model = BookModel {
            own: own.into_model(),
            log_factor: outlook.at(losses.len()),
            log_error: outlook.error,
            is_of_prices: market.history.is_of_prices,
            positions: holdings.iter().map(position).collect(),
            slopes: regressions.slopes(&columns),
        };
        Ok(BookFit {
            model,
            losses,
            places,
            outlook,
            warnings,
        })
    }

    /// Forecasts each of [`History::book_losses`] from the `window` periods before it, with a new
    /// fit every `refit_every` periods. Nothing is filled in, as that would look ahead.
    pub fn backtest(
        &self,
        history: &History,
        amounts: &[f64],
        (window, refit_every): (usize, usize),
        horizon: Horizon,
        targets: &[(Measure, Level)],
        progress: Progress,
    ) -> Result<Forecasts> {
        let (holdings, losses) = (history.holdings(amounts)?, history.book_losses(amounts)?);
        let lasting = outlook::lasting(horizon.periods());
        let factors = |first: usize, places: &[LocationScale]| {
            let past = first..first + places.len() - 1;
            let fit = |&(column, amount): &(usize, f64)| {
                let known: Vec<f64> = history.losses[column][past.clone()]
                    .iter()
                    .copied()
                    .map(or_none)
                    .collect();
                (amount, Volatility::new(&known, window), known)
            };
            let fits: Vec<_> = holdings.iter().map(fit).collect();
            let held: Vec<Held> = fits
                .iter()
                .map(|(amount, own, known)| (*amount, &known[..], own))
                .collect();
            let outlook = Outlook::new(&held, &losses[past], places, window);
            Ok((window..places.len())
                .map(|period| (lasting * outlook.at(period)).exp())
                .collect())
        };
        Backtest::new(self.series.clone(), window)
            .refit_every(refit_every)
            .horizon(horizon)
            .progress(progress)
            .run_rescaled(&losses, targets, factors)
    }
}

impl Default for Portfolio {
    fn default() -> Self {
        Self::new()
    }
}

impl BookFit {
    /// The part that forecasts.
    pub fn model(&self) -> &BookModel {
        &self.model
    }

    /// What today's positions would have lost in each past period.
    pub fn losses(&self) -> &[f64] {
        &self.losses
    }

    /// The fitted location and scale of each of those losses, and of the next.
    pub fn places(&self) -> impl Iterator<Item = (f64, f64)> {
        let place = |(period, own): (usize, &LocationScale)| {
            (own.location(), own.scale() * self.outlook.at(period).exp())
        };
        self.places.iter().enumerate().map(place)
    }

    /// The fitted measure of each of those losses, and of the next.
    pub fn path(&self, measure: Measure, level: Level) -> Result<Vec<f64>> {
        let (noise, most) = (
            self.model.own.tail().value(measure, level)?,
            self.model.most(),
        );
        Ok(self
            .places()
            .map(|(location, scale)| (location + scale * noise).min(most))
            .collect())
    }

    /// The doubts about the prices and the fit.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
