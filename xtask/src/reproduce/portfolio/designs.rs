//! Simulated books whose next period's risk is known.

use evt_core::{Estimate, Level, Measure, Progress, Result, linalg, random::Stream, summary};
use portfolio::{History, Market, Portfolio};

const LENGTH: usize = 1_500;
const BURN_IN: usize = 300;
/// The truth comes from this many draws of the next period, which leaves it about 1% of noise.
const DRAWS: usize = 60_000;
const BETAS: [f64; 5] = [1.2, 1.0, 0.8, 0.5, 1.0];
const AMOUNTS: [f64; 5] = [1.0, 0.8, 0.6, 0.5, -1.2];

#[derive(Debug, Clone, Copy)]
pub(super) enum Design {
    /// Independent periods of a multivariate Student law.
    Constant,
    /// The same law, with a GARCH volatility for each position.
    Correlations,
    /// Fixed betas on a GARCH factor, and independent GARCH remainders.
    Betas,
}

/// One period's shocks to the factor and to each position.
type Shocks = [f64; 6];

impl Design {
    pub(super) const ALL: [(Self, &str); 3] = [
        (Self::Constant, "constant"),
        (Self::Correlations, "fixed correlations"),
        (Self::Betas, "fixed betas"),
    ];

    pub(super) fn futures(self, stream: &mut Stream) -> Vec<Shocks> {
        (0..DRAWS).map(|_| self.shocks(stream)).collect()
    }

    /// Student variables of variance one, with six degrees of freedom.
    fn shocks(self, stream: &mut Stream) -> Shocks {
        let shared = stream.gamma(3.0);
        [(); 6].map(|()| {
            let mixing = if let Self::Betas = self {
                stream.gamma(3.0)
            } else {
                shared
            };
            stream.normal() * (2.0 / mixing).sqrt()
        })
    }

    /// The positions' losses, and the moves that each variance follows.
    fn period(self, scales: &Shocks, shocks: &Shocks) -> ([f64; 5], Shocks) {
        let mut moves: Shocks = std::array::from_fn(|i| scales[i] * shocks[i]);
        let losses = std::array::from_fn(|j| match self {
            Self::Betas => BETAS[j] * moves[5] + moves[j],
            _ => {
                let loss = scales[j] * (BETAS[j] * shocks[5] + shocks[j]);
                moves[j] = loss / BETAS[j].hypot(1.0);
                loss
            }
        });
        (losses, moves)
    }

    /// For the Value-at-Risk and the shortfall, each estimate with its truth: the total, and then
    /// the contributions.
    pub(super) fn trial(
        self,
        futures: &[Shocks],
        stream: &mut Stream,
    ) -> Result<[Vec<(Estimate, f64)>; 2]> {
        let (mut scales, mut columns) = ([1.0_f64; 6], vec![Vec::new(); AMOUNTS.len()]);
        for _ in 0..BURN_IN + LENGTH {
            let (losses, moves) = self.period(&scales, &self.shocks(stream));
            columns
                .iter_mut()
                .zip(losses)
                .for_each(|(column, loss)| column.push(loss));
            if !matches!(self, Self::Constant) {
                scales = std::array::from_fn(|i| {
                    (0.02 + 0.07 * moves[i].powi(2) + 0.91 * scales[i].powi(2)).sqrt()
                });
            }
        }
        let named = columns
            .iter()
            .enumerate()
            .map(|(j, column)| (j.to_string(), column[BURN_IN..].to_vec()));
        let market = Market::fit(History::of_losses(named.collect())?, &Progress::default())?;
        let book = Portfolio::new().fit(&market, &AMOUNTS)?;
        let forecast = book.model().forecast(Level::new(0.99)?);

        let draws: Vec<[f64; 5]> = futures
            .iter()
            .map(|shocks| self.period(&scales, shocks).0)
            .collect();
        let totals: Vec<f64> = draws
            .iter()
            .map(|losses| linalg::dot(losses, &AMOUNTS))
            .collect();
        let (order, rank) = (summary::decreasing_order(&totals), DRAWS / 100);
        let judged = |measure: Measure, ranks: &[usize], total: Option<f64>| {
            let mean = |j: usize| {
                ranks
                    .iter()
                    .map(|&draw| AMOUNTS[j] * draws[draw][j])
                    .sum::<f64>()
                    / ranks.len() as f64
            };
            let parts: Vec<f64> = (0..AMOUNTS.len()).map(mean).collect();
            let sum: f64 = parts.iter().sum();
            let total = total.unwrap_or(sum);
            let truths = parts.iter().map(|part| part * total / sum);
            let parts = forecast.contributions(measure)?.into_iter().zip(truths);
            Result::Ok(
                [(forecast.total(measure)?, total)]
                    .into_iter()
                    .chain(parts)
                    .collect(),
            )
        };
        Ok([
            judged(
                Measure::Quantile,
                &order[rank / 3..2 * rank],
                Some(totals[order[rank]]),
            )?,
            judged(Measure::Shortfall, &order[..rank], None)?,
        ])
    }
}
