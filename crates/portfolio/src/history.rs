//! The positions' past losses, with their gaps.

use evt_core::{Error, Result, check, linalg};

/// A price is carried over at most this many missing ones, which covers a market's holidays.
pub(crate) const LONGEST_HOLIDAY: usize = 5;

/// Named columns of losses per unit held, oldest first. NaN is a loss that is not known.
#[derive(Debug, Clone)]
pub struct History {
    pub(crate) names: Vec<String>,
    pub(crate) losses: Vec<Vec<f64>>,
    /// For each column, the missing prices over which the last one was carried.
    pub(crate) carried: Vec<usize>,
    /// Whether the losses came from prices. Others may be in any unit.
    pub(crate) is_of_prices: bool,
}

impl History {
    /// From losses, which are simple returns negated.
    pub fn of_losses(columns: Vec<(String, Vec<f64>)>) -> Result<Self> {
        let none = || Error::too_few("positions", 0, 1, "supply one");
        let periods = columns.first().ok_or_else(none)?.1.len();
        for (name, values) in &columns {
            check::length(name, values.len(), periods)?;
            if let Some(index) = values.iter().position(|value| value.is_infinite()) {
                let (what, value) = (name.clone(), values[index]);
                return Err(Error::NotFinite { what, index, value });
            }
        }
        let carried = vec![0; columns.len()];
        let (names, losses) = columns.into_iter().unzip();
        Ok(Self {
            names,
            losses,
            carried,
            is_of_prices: false,
        })
    }

    /// From prices, of which there is one more than of losses. NaN is a missing price.
    ///
    /// A price is carried over up to five missing ones, as a desk marks a position on a holiday.
    /// The losses in a longer gap, and the one across it, are not known.
    pub fn of_prices(columns: Vec<(String, Vec<f64>)>) -> Result<Self> {
        let mut history = Self::of_losses(columns)?;
        let columns = history.losses.iter_mut().zip(&history.names);
        for ((prices, name), carried) in columns.zip(&mut history.carried) {
            if let Some(&price) = prices.iter().find(|&&price| price <= 0.0) {
                return Err(Error::out_of_range(
                    format!("a price of {name}"),
                    price,
                    "positive",
                ));
            }
            *carried = into_losses(prices);
        }
        Ok(Self {
            is_of_prices: true,
            ..history
        })
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of losses in each.
    pub fn periods(&self) -> usize {
        self.losses[0].len()
    }

    /// What a book would have lost in each period. A loss that is not known counts as none.
    pub fn book_losses(&self, amounts: &[f64]) -> Result<Vec<f64>> {
        let mut total = vec![0.0; self.periods()];
        for (column, amount) in self.holdings(amounts)? {
            let pairs = total.iter_mut().zip(&self.losses[column]);
            pairs.for_each(|(total, &loss)| *total += amount * or_none(loss));
        }
        Ok(total)
    }

    /// How many losses of a column are not known.
    ///
    /// # Panics
    /// Past the last column, as indexing a slice does.
    pub fn unknown(&self, column: usize) -> usize {
        self.losses[column]
            .iter()
            .filter(|loss| loss.is_nan())
            .count()
    }

    /// Each column that a book holds, with its amount.
    pub(crate) fn holdings(&self, amounts: &[f64]) -> Result<Vec<(usize, f64)>> {
        check::length("the book", amounts.len(), self.names.len())?;
        check::finite("the book", amounts)?;
        if amounts.iter().any(|&amount| amount != 0.0) && !linalg::dot(amounts, amounts).is_normal()
        {
            let cause = "the book's amounts are too large or too small to be squared";
            return Err(Error::unsuitable(cause, "change their unit"));
        }
        let all = amounts.iter().copied().enumerate();
        let held: Vec<_> = all.filter(|&(_, amount)| amount != 0.0).collect();
        match held.is_empty() {
            true => Err(Error::unsuitable(
                "the book holds nothing",
                "give a position an amount",
            )),
            false => Ok(held),
        }
    }
}

pub(crate) fn or_none(loss: f64) -> f64 {
    if loss.is_nan() { 0.0 } else { loss }
}

/// Returns the number of prices that were carried.
fn into_losses(prices: &mut Vec<f64>) -> usize {
    let (mut last, mut gap, mut carried) = (f64::NAN, 0, 0);
    for row in 0..=prices.len() {
        let price = prices.get(row).copied();
        if price.is_some_and(f64::is_nan) {
            gap += 1;
            continue;
        }
        if gap > LONGEST_HOLIDAY {
            last = f64::NAN;
        } else if gap > 0 && !last.is_nan() {
            prices[row - gap..row].fill(0.0);
            carried += gap;
        }
        if let Some(price) = price {
            (prices[row], last, gap) = ((last - price) / last, price, 0);
        }
    }
    prices.drain(..prices.len().min(1));
    carried
}
