//! What was seen: values, their limits and deductibles, and their order.

use std::cmp::Ordering;

use crate::{Claims, Rate, Result, check, clusters, random::Stream, summary};

/// Returns have at least this share of each sign. Claims, rainfall and prices do not.
const FEWEST_OF_A_SIGN: f64 = 0.2;

/// Prices move from row to row by less than this share of their spread, which is a correlation of
/// 0.98 between neighbours.
const LARGEST_PRICE_STEP: f64 = 0.2;

/// Values with their limits and deductibles, and what is known of their order.
///
/// ```
/// use evt_core::Observations;
///
/// const DAY: f64 = 86_400.0;
/// let seen = Observations::new(vec![7.0, 5.0, 9.0])?.dated(vec![2.0 * DAY, 0.0, DAY])?;
/// assert_eq!(seen.rate().map(|rate| rate.per_year()), Some(365.25));
/// assert_eq!(seen.in_time_order(&mut []).values(), [5.0, 9.0, 7.0]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Observations {
    claims: Claims,
    order: Order,
}

#[derive(Debug, Clone, PartialEq)]
enum Order {
    Unknown,
    AsGiven,
    /// In seconds, and whether the rows have been put in their order.
    Dated(Vec<f64>, bool),
}

impl Observations {
    /// Finite values that are independent, with no limits or deductibles as yet.
    pub fn new(values: Vec<f64>) -> Result<Self> {
        check::finite("the sample", &values)?;
        Ok(Claims {
            values,
            limits: None,
            deductibles: None,
        }
        .into())
    }

    /// Sets each row's limit, as [`Claims::limits`] does.
    pub fn limits(self, limits: &[f64]) -> Result<Self> {
        let claims = self.claims.limits(limits)?;
        Ok(Self { claims, ..self })
    }

    /// Sets each row's deductible, as [`Claims::deductibles`] does.
    pub fn deductibles(self, deductibles: &[f64]) -> Result<Self> {
        let claims = self.claims.deductibles(deductibles)?;
        Ok(Self { claims, ..self })
    }

    /// Says that the rows followed one another as they stand, so that their extremes may cluster.
    #[must_use]
    pub fn in_sequence(self) -> Self {
        Self {
            order: Order::AsGiven,
            ..self
        }
    }

    /// Sets each row's date, in seconds since 1970, or NaN where it is missing. The rows may stand
    /// in any order.
    pub fn dated(self, seconds: Vec<f64>) -> Result<Self> {
        check::length("the list of dates", seconds.len(), self.values().len())?;
        Ok(Self {
            order: Order::Dated(seconds, false),
            ..self
        })
    }

    /// The values.
    pub fn values(&self) -> &[f64] {
        self.claims.values()
    }

    /// The values with their limits and deductibles.
    pub fn claims(&self) -> &Claims {
        &self.claims
    }

    /// The dates, if they were set.
    pub fn dates(&self) -> Option<&[f64]> {
        match &self.order {
            Order::Dated(seconds, _) => Some(seconds),
            _ => None,
        }
    }

    /// How many rows make a year, by the dates.
    pub fn rate(&self) -> Option<Rate> {
        Rate::of_dates(self.dates()?)
    }

    /// A row's limit, which is infinite if it has none.
    ///
    /// # Panics
    /// Past the last row, if limits were set.
    pub fn limit(&self, row: usize) -> f64 {
        let limits = self.claims.limit_values();
        limits.map_or(f64::INFINITY, |limits| limits[row])
    }

    /// The threshold that a fitted law and its rate refer to, if deductibles were set.
    pub fn lowest_deductible(&self) -> Option<f64> {
        Some(summary::range(self.claims.deductible_values()?).0)
    }

    /// Whether no value was cut off at a limit, or seen only for passing a deductible above the
    /// lowest.
    pub fn is_complete(&self) -> bool {
        let deductibles = self.claims.deductible_values().unwrap_or_default();
        self.claims.censored_count() == 0 && deductibles.windows(2).all(|two| two[0] == two[1])
    }

    /// Whether the rows, once [in time order](Self::in_time_order), are a series. Rows that are
    /// sorted by size are not.
    pub fn is_series(&self) -> bool {
        self.order != Order::Unknown && !clusters::is_sorted_by_size(self.values())
    }

    /// The same rows in their [`time_order`], which the `companions`, further columns of these
    /// rows, are put in too.
    ///
    /// # Panics
    /// If a companion is too short.
    #[must_use]
    pub fn in_time_order(mut self, companions: &mut [Vec<f64>]) -> Self {
        let Order::Dated(seconds, false) = &self.order else {
            return self;
        };
        let Claims {
            values,
            limits,
            deductibles,
        } = &self.claims;
        let columns = [values]
            .into_iter()
            .chain(limits)
            .chain(deductibles)
            .chain(&*companions);
        if let Some(rows) = time_order(seconds, &columns.map(Vec::as_slice).collect::<Vec<_>>()) {
            companions
                .iter_mut()
                .for_each(|column| *column = pick(column, &rows));
            self = self.pick(&rows);
        }
        if let Order::Dated(_, is_in_order) = &mut self.order {
            *is_in_order = true;
        }
        self
    }

    /// A copy of some rows, given in increasing order.
    ///
    /// # Panics
    /// If there is no such row.
    #[must_use]
    pub fn pick(&self, rows: &[usize]) -> Self {
        let of_rows = |column: &Vec<f64>| pick(column, rows);
        Self {
            claims: Claims {
                values: of_rows(&self.claims.values),
                limits: self.claims.limits.as_ref().map(of_rows),
                deductibles: self.claims.deductibles.as_ref().map(of_rows),
            },
            order: match &self.order {
                Order::Dated(seconds, is_in_order) => Order::Dated(of_rows(seconds), *is_in_order),
                undated => undated.clone(),
            },
        }
    }

    /// The same rows after a map of each one's value, limit and deductible. For any one row it must
    /// be increasing.
    pub fn map(&self, of_row: impl Fn(usize, f64) -> f64) -> Result<Self> {
        let map = |column: &Vec<f64>| {
            Vec::from_iter(
                column
                    .iter()
                    .enumerate()
                    .map(|(row, &value)| of_row(row, value)),
            )
        };
        let mut mapped = Self::new(map(&self.claims.values))?;
        mapped.claims.limits = self.claims.limits.as_ref().map(map);
        mapped.claims.deductibles = self.claims.deductibles.as_ref().map(map);
        mapped.order = self.order.clone();
        Ok(mapped)
    }

    pub(crate) fn is_ordered(&self) -> bool {
        self.order != Order::Unknown
    }

    pub(crate) fn awaits_ordering(&self) -> bool {
        matches!(self.order, Order::Dated(_, false))
    }
}

impl From<Claims> for Observations {
    fn from(claims: Claims) -> Self {
        Self {
            claims,
            order: Order::Unknown,
        }
    }
}

/// The rows from the oldest on, and those with no date last; `None` if they stand so already.
///
/// Rows that share a date have no order in time, and are often listed by size, which would pass for
/// clusters. They are put in an order that is arbitrary, and that depends on what their `columns`
/// hold and not on where they stood.
///
/// # Panics
/// If a column is shorter than the dates.
pub fn time_order(seconds: &[f64], columns: &[&[f64]]) -> Option<Vec<usize>> {
    if seconds.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let date = |row: usize| seconds[row].min(f64::INFINITY);
    let by_content = |&a: &usize, &b: &usize| {
        let mut orders = columns.iter().map(|column| column[a].total_cmp(&column[b]));
        orders
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    };
    let (mut rows, mut stream) = (Vec::from_iter(0..seconds.len()), Stream::new(0, 0));
    rows.sort_by(|&a, &b| date(a).total_cmp(&date(b)));
    for same_date in rows.chunk_by_mut(|&a, &b| date(a) == date(b)) {
        same_date.sort_unstable_by(by_content);
        stream.shuffle(same_date);
    }
    Some(rows)
}

/// Whether values have both gains and losses in plenty, as returns do.
pub fn look_like_returns(values: &[f64]) -> bool {
    let count = |sign: f64| values.iter().filter(|&&value| sign * value > 0.0).count();
    count(1.0).min(count(-1.0)) as f64 >= FEWEST_OF_A_SIGN * values.len() as f64
}

/// Whether values in time order hardly move from one to the next, as prices do.
pub fn look_like_prices(values: &[f64]) -> bool {
    let steps: Vec<_> = values.windows(2).map(|two| two[1] - two[0]).collect();
    summary::standard_deviation(&steps) < LARGEST_PRICE_STEP * summary::standard_deviation(values)
}

/// Whether values in time order, so many to a year, come back each year as a river's do. They are
/// then nearer to those of a year ago than to those of half a year ago, and prices are not.
pub fn look_seasonal(values: &[f64], per_year: usize) -> bool {
    let distance = |lag: usize| {
        let pairs = values.iter().zip(&values[lag..]);
        summary::mean(&Vec::from_iter(pairs.map(|(then, now)| (now - then).abs())))
    };
    per_year > 1
        && values.len() / 3 >= per_year
        && distance(per_year) < 0.8 * distance(per_year / 2)
}

fn pick(column: &[f64], rows: &[usize]) -> Vec<f64> {
    rows.iter().map(|&row| column[row]).collect()
}
