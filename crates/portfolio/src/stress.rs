//! A book's loss when some columns move by stated amounts.

use evt_core::{Error, Estimate, Result, Warning, WarningKind, check, linalg, summary};

use crate::{
    book::BookFit,
    market::Market,
    memory::{self, Memory},
    sensitivity::products,
};

/// The regression's memory. A shock is no ordinary day, so it has none of the betas' fast part.
const MEMORY: [(f64, f64); 1] = [(0.995, 1.0)];
/// Columns are one and the same if less than this share of one's variance is its own.
const COLLINEAR: f64 = 1e-8;
/// A shock earns a warning at this many times the column's largest move.
const FAR: f64 = 2.0;

impl BookFit {
    /// The book's mean loss when each of these columns of the market has the stated simple
    /// *return*, and the others move as they then tend to. The columns need not be in the book.
    ///
    /// The interval is that of the mean. A single such period scatters around it.
    pub fn stress(&self, market: &Market, shocks: &[(usize, f64)]) -> Result<Estimate> {
        check::length(
            "the market's history",
            market.history.periods(),
            self.losses.len(),
        )?;
        let doubts = self.check_shocks(market, shocks)?;
        let own = |column: usize| &market.volatilities[column];
        let centred = |losses: &[f64], mean: f64, unit: f64| {
            Vec::from_iter(losses.iter().map(|loss| (loss - mean) / unit))
        };
        let moves = |&(column, _): &(usize, f64)| {
            centred(market.losses(column), own(column).mean, own(column).level)
        };
        let (moves, mean): (Vec<_>, _) = (
            shocks.iter().map(moves).collect(),
            summary::mean(&self.losses),
        );
        let stated =
            |&(column, change): &(usize, f64)| (-change - own(column).mean) / own(column).level;
        let (stated, losses): (Vec<_>, _) = (
            shocks.iter().map(stated).collect(),
            centred(&self.losses, mean, 1.0),
        );

        // The estimate is a weighted sum of past losses. Returns it, and each period's part in its error.
        let regress = |weights: &[f64]| {
            let gram = linalg::gram(&moves, weights);
            let inverse = linalg::inverse(gram.clone()).filter(|inverse| {
                let mut diagonal = gram.iter().zip(inverse).step_by(moves.len() + 1);
                diagonal
                    .all(|(whole, inverse)| (0.0..COLLINEAR.recip()).contains(&(whole * inverse)))
            })?;
            let pulls: Vec<f64> = moves
                .iter()
                .map(|column| linalg::dot(&products(column, weights), &losses))
                .collect();
            let (mut rests, mut leverages) = (losses.clone(), vec![0.0; losses.len()]);
            for (row, column) in inverse.chunks(moves.len()).zip(&moves) {
                linalg::add_scaled(&mut rests, -linalg::dot(row, &pulls), column);
                linalg::add_scaled(&mut leverages, linalg::dot(row, &stated), column);
            }
            let leverages = products(&leverages, weights);
            Some((
                linalg::dot(&leverages, &losses),
                products(&leverages, &rests),
            ))
        };
        let same = || {
            Error::unsuitable(
                "one shocked column is a combination of the others",
                "leave it out",
            )
        };
        let next = self.places[losses.len()].scale();
        let precisions: Vec<f64> = self.places[..losses.len()]
            .iter()
            .map(|place| (next / place.scale()).powi(2))
            .collect();
        let (_, scores) = regress(&precisions).ok_or_else(same)?;
        let recent =
            Memory::new(&MEMORY, memory::drift([scores].into_iter())).weights(losses.len());
        let (excess, scores) = regress(&products(&recent, &precisions)).ok_or_else(same)?;

        let (confidence, most) = (self.model().confidence(), self.model().most());
        let margin = confidence.critical_value() * linalg::dot(&scores, &scores).sqrt();
        let [lower, value, upper] =
            [-margin, 0.0, margin].map(|side| (mean + excess + side).min(most));
        let estimate = Estimate::new(value)?.with_interval(lower, upper, confidence);
        Ok(doubts.into_iter().fold(estimate, Estimate::with_warning))
    }

    fn check_shocks(&self, market: &Market, shocks: &[(usize, f64)]) -> Result<Vec<Warning>> {
        if shocks.is_empty() {
            return Err(Error::too_few("shocks", 0, 1, "state one"));
        }
        let mut doubts = Vec::new();
        for (index, &(column, change)) in shocks.iter().enumerate() {
            market.check_column(column)?;
            let name = &market.history.names[column];
            check::finite(&format!("the shock to {name}"), &[change])?;
            if market.history.is_of_prices && change < -1.0 {
                let allowed = "a return of at least -1; write a fall of 10% as -0.1";
                return Err(Error::out_of_range(
                    format!("the shock to {name}"),
                    change,
                    allowed,
                ));
            }
            if shocks[..index].iter().any(|earlier| earlier.0 == column) {
                return Err(Error::unsuitable(
                    format!("{name} is shocked twice"),
                    "state one return",
                ));
            }
            check::varies(name, market.losses(column))?;
            let (lowest, highest) = summary::range(market.losses(column));
            if change.abs() > FAR * highest.max(-lowest) {
                let message = format!(
                    "the shock to {name} is {:.1} times its largest move in one period, and the others may not follow it in proportion",
                    change.abs() / highest.max(-lowest)
                );
                doubts.push(Warning::new(WarningKind::FarExtrapolation, message));
            }
        }
        Ok(doubts)
    }
}
