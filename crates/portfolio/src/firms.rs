//! Each firm's loss in the next period, if the market's is extreme.

use evt_core::{
    Error, Estimate, Level, Measure, Result, Warning, WarningKind, check, law::Distribution,
    summary,
};
use rayon::prelude::*;

use crate::{
    book::{BookFit, Portfolio},
    covar::{Distress, Remainder},
    market::Market,
    model::{BookModel, follower, margins},
    sensitivity::{Regressions, Slopes},
};

/// A firm that differs from the market by less than this share of its moves is the market.
const ROUNDING: f64 = 1e-6;

/// What is needed to forecast some firms' losses when the market has an extreme one.
#[derive(Debug, Clone)]
pub struct FirmsModel {
    /// The book that holds one unit of the market.
    pub(crate) market: BookModel,
    pub(crate) names: Vec<String>,
    pub(crate) slopes: Slopes,
    pub(crate) remainders: Vec<Remainder>,
}

/// A [`FirmsModel`] with the history behind it.
#[derive(Debug, Clone)]
pub struct FirmsFit {
    model: FirmsModel,
    market: BookFit,
    /// Each firm's slope, and the scale of its remainder, in each period and the next.
    paths: Vec<[Vec<f64>; 2]>,
    warnings: Vec<Warning>,
}

impl Portfolio {
    /// Fits the columns `firms` against the column `given`. How long a memory their slopes have is
    /// judged from all of them together.
    pub fn fit_firms(&self, market: &Market, firms: &[usize], given: usize) -> Result<FirmsFit> {
        let names = market.history.names();
        for &column in firms.iter().chain([&given]) {
            market.check_column(column)?;
            check::varies(&names[column], market.losses(column))?;
        }
        let amounts: Vec<f64> = (0..names.len())
            .map(|column| f64::from(column == given))
            .collect();
        let book = self.fit(market, &amounts)?;
        let regressions =
            Regressions::new(market, &[(given, 1.0)], (&book.losses, &book.places), firms);
        let residual = |(loss, (location, scale)): (&f64, (f64, f64))| (loss - location) / scale;
        let residuals: Vec<f64> = book
            .losses
            .iter()
            .zip(book.places())
            .map(residual)
            .collect();
        let fit = |&firm: &usize| {
            let ([own, index], slopes) = (
                [firm, given].map(|column| &market.volatilities[column]),
                regressions.path(firm, given),
            );
            let rows = market.losses(firm).iter().zip(&book.losses).zip(&slopes);
            let rests: Vec<f64> = rows
                .map(|((loss, given), slope)| loss - own.mean - slope * (given - index.mean))
                .collect();
            if summary::standard_deviation(&rests) < ROUNDING * own.level {
                let cause = format!("{} moves exactly with {}", names[firm], names[given]);
                return Err(Error::unsuitable(cause, "leave it out"));
            }
            let (remainder, scales) =
                Remainder::fit(&rests, &residuals, book.model().confidence())?;
            Ok((remainder, [slopes, scales]))
        };
        let (remainders, paths) = firms
            .par_iter()
            .map(fit)
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .unzip();
        let stale = firms
            .iter()
            .filter(|&&firm| market.gaps()[firm].is_stale)
            .map(|&firm| {
                let message = format!(
                    "the price of {} has stopped or seldom moves, which may hide its risk",
                    names[firm]
                );
                Warning::new(WarningKind::Stale, message)
            });
        let warnings = book.warnings().iter().cloned().chain(stale).collect();
        let model = FirmsModel {
            market: book.model().clone(),
            names: firms.iter().map(|&firm| names[firm].clone()).collect(),
            slopes: regressions.slopes(firms),
            remainders,
        };
        Ok(FirmsFit {
            model,
            market: book,
            paths,
            warnings,
        })
    }
}

impl FirmsModel {
    /// The firms' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The model of the market itself.
    pub fn market(&self) -> &BookModel {
        &self.market
    }

    /// Each firm's mean loss when the market's is beyond its Value-at-Risk.
    pub fn shortfalls(&self, level: Level) -> Result<Vec<Estimate>> {
        let total = self.market.forecast(level).total(Measure::Shortfall)?;
        let shortfall = |(mean, slope)| {
            let estimate = follower(mean, slope, &total, self.market_mean())?;
            Ok(total
                .warnings()
                .iter()
                .cloned()
                .fold(estimate, Estimate::with_warning))
        };
        self.tail_slopes(level).map(shortfall).collect()
    }

    /// Each firm's CoVaR: its quantile when the market is beyond its own, both at `level`.
    pub fn covars(&self, level: Level) -> Result<Vec<Estimate>> {
        let (own, confidence) = (&self.market.own, self.market.confidence());
        let (place, noise, critical) = (own.forecast(), own.noise(), confidence.critical_value());
        let (law, unit) = (noise.at(place), place.scale() * self.market.factor());
        let distress = |law: &dyn Distribution| {
            Distress::new(
                |chance| (law.exceeded_with(chance) - place.location()) / place.scale(),
                level,
            )
        };
        let (best, bracket) = (distress(&law), law.bracket()?);
        let covar = |((mean, (slope, variance)), remainder): ((f64, (f64, f64)), &Remainder)| {
            let (noise, (widening, error)) = (remainder.tabulated()?, remainder.widening);
            let fitted = [slope * unit, remainder.scale, widening];
            let by_market =
                bracket.infer_around(&law, &|law| distress(law).quantile(fitted, &noise))?;
            // The remainder's scale today is about as uncertain as its quantile.
            let quantile = remainder.noise.quantile(level)?;
            let share = margins(&quantile)[1] / quantile.value().abs().max(1.0);
            let steps = [
                critical * unit * variance.sqrt().hypot(slope * self.market.log_error),
                std::f64::consts::SQRT_2 * share * remainder.scale,
                critical * error,
            ];
            let effect = |part: usize| {
                let mut moved = fitted;
                moved[part] += steps[part];
                (best.quantile(moved, &noise) - by_market.value()).powi(2)
            };
            let rest = (0..steps.len()).map(effect).sum::<f64>().sqrt();
            let [below, above] = margins(&by_market).map(|margin| margin.hypot(rest));
            let value = mean + slope * (place.location() - self.market_mean()) + by_market.value();
            Ok(Estimate::new(value)?.with_interval(value - below, value + above, confidence))
        };
        self.tail_slopes(level)
            .zip(&self.remainders)
            .map(covar)
            .collect()
    }

    /// The same model with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(mut self, confidence: Level) -> Self {
        for remainder in &mut self.remainders {
            remainder.noise = remainder.noise.clone().with_confidence(confidence);
        }
        Self {
            market: self.market.with_confidence(confidence),
            ..self
        }
    }

    fn market_mean(&self) -> f64 {
        self.market.slopes.columns[0].mean
    }

    /// Each firm's mean, and its slope beyond the market's quantile with the variance of that.
    fn tail_slopes(&self, level: Level) -> impl Iterator<Item = (f64, (f64, f64))> {
        let bends = self.slopes.bends(
            Measure::Shortfall,
            level,
            self.market.tail().sample().decreasing().len(),
        );
        let firms = self.slopes.columns.iter().zip(bends);
        firms.map(|(slope, bend)| (slope.mean, (slope.value + bend.0, slope.variance + bend.1)))
    }
}

impl FirmsFit {
    /// The part that forecasts.
    pub fn model(&self) -> &FirmsModel {
        &self.model
    }

    /// The doubts about the prices and the market's fit.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Each firm's fitted marginal shortfall in each period, and in the next.
    pub fn shortfall_paths(&self, level: Level) -> Result<Vec<Vec<f64>>> {
        let (totals, centre) = (
            self.market.path(Measure::Shortfall, level)?,
            self.model.market_mean(),
        );
        let path = |(mean, slopes): (f64, Vec<f64>)| {
            slopes
                .iter()
                .zip(&totals)
                .map(|(slope, total)| mean + slope * (total - centre))
                .collect()
        };
        Ok(self.tail_slope_paths(level).map(path).collect())
    }

    /// Each firm's fitted CoVaR in each period, and in the next.
    pub fn covar_paths(&self, level: Level) -> Result<Vec<Vec<f64>>> {
        let (tail, centre) = (self.model.market.tail(), self.model.market_mean());
        let distress = Distress::new(|chance| tail.exceeded_with(chance), level);
        let firms: Vec<_> = self.tail_slope_paths(level).collect();
        let path = |(firm, (mean, slopes)): (usize, (f64, Vec<f64>))| {
            let ([_, scales], remainder) = (&self.paths[firm], &self.model.remainders[firm]);
            let noise = remainder.tabulated()?;
            let covar = |((slope, &scale), (location, unit)): ((&f64, &f64), (f64, f64))| {
                let fitted = [slope * unit, scale, remainder.widening.0];
                mean + slope * (location - centre) + distress.quantile(fitted, &noise)
            };
            Ok(slopes
                .iter()
                .zip(scales)
                .zip(self.market.places())
                .map(covar)
                .collect())
        };
        firms.into_par_iter().enumerate().map(path).collect()
    }

    /// Each firm's mean, and the path of its slope beyond the market's quantile.
    fn tail_slope_paths(&self, level: Level) -> impl Iterator<Item = (f64, Vec<f64>)> {
        self.model
            .tail_slopes(level)
            .zip(&self.paths)
            .map(|((mean, (today, _)), [slopes, _])| {
                let bend = today - slopes[slopes.len() - 1];
                (mean, slopes.iter().map(|slope| slope + bend).collect())
            })
    }
}
