//! Values that are seen only between a deductible and a limit.

use crate::{Error, Result, SortedSample, check, rows::Rows, sort, summary};

/// Losses, each with the limit that may have cut it off and the deductible that it had to reach to
/// be recorded.
///
/// Values are counted from the ground up, with no deductible taken off. Limits and deductibles
/// must say nothing about the size of the loss behind them.
///
/// ```
/// use evt_core::Claims;
///
/// // The third claim reached its limit, so its loss was 3 or more.
/// let claims = Claims::new(&[1.0, 2.0, 3.0, 4.0, 5.0])?.limits(&[9.0, 9.0, 3.0, 9.0, 9.0])?;
/// assert_eq!(claims.censored_count(), 1);
/// assert!((claims.kaplan_meier(4.0)?.0 - 0.3).abs() < 1e-12);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Claims {
    pub(crate) values: Vec<f64>,
    pub(crate) limits: Option<Vec<f64>>,
    pub(crate) deductibles: Option<Vec<f64>>,
}

impl Claims {
    /// Finite values, as yet with no limits or deductibles.
    pub fn new(values: &[f64]) -> Result<Self> {
        check::finite("the sample", values)?;
        Ok(Self {
            values: values.to_vec(),
            limits: None,
            deductibles: None,
        })
    }

    /// Sets each row's limit, [`f64::INFINITY`] where it has none. A value that equals its limit
    /// is right-censored, and one above it is an error.
    pub fn limits(self, limits: &[f64]) -> Result<Self> {
        self.check_bounds("limit", limits, "at least", |value, limit| value <= limit)?;
        Ok(Self {
            limits: Some(limits.to_vec()),
            ..self
        })
    }

    /// Sets each row's deductible or reporting threshold, [`f64::NEG_INFINITY`] where it has none.
    /// A value below its deductible is an error.
    ///
    /// Probabilities then refer to the losses that reach the lowest deductible.
    pub fn deductibles(self, deductibles: &[f64]) -> Result<Self> {
        self.check_bounds("deductible", deductibles, "at most", |value, d| value >= d)?;
        Ok(Self {
            deductibles: Some(deductibles.to_vec()),
            ..self
        })
    }

    /// The values, in their own order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each row's limit, if limits were set.
    pub fn limit_values(&self) -> Option<&[f64]> {
        self.limits.as_deref()
    }

    /// Each row's deductible, if deductibles were set.
    pub fn deductible_values(&self) -> Option<&[f64]> {
        self.deductibles.as_deref()
    }

    /// How many values reached their limit.
    pub fn censored_count(&self) -> usize {
        self.censored().len()
    }

    /// Kaplan and Meier's probability of exceeding `value`, and Greenwood's standard error of it.
    pub fn kaplan_meier(&self, value: f64) -> Result<(f64, f64)> {
        check::finite("the value to exceed", &[value])?;
        let rows = self.rows()?;
        let above = rows.sorted().count_above(value);
        let share = rows.share(above);
        let error = if share > 0.0 {
            share * rows.log_variance(above).sqrt()
        } else {
            0.0
        };
        Ok((share, error))
    }

    /// Hill's index over the uncensored share of the `tail_size` largest values (Einmahl,
    /// Fils-Villetard and Guillou, 2008). A censored value ranks above an equal one that is not.
    /// Deductibles above the threshold shorten their rows' log-excesses.
    pub fn censored_hill(&self, tail_size: usize) -> Result<f64> {
        let sorted = SortedSample::new(&self.values)?;
        let threshold = sorted.threshold(tail_size)?;
        let above = |list: &[f64]| list.partition_point(|&v| v > threshold);
        let (censored, deductibles) = (self.censored(), self.binding_deductibles());
        let tied = tail_size - sorted.count_above(threshold);
        let at_or_above = censored.partition_point(|&v| v >= threshold);
        let uncensored = tail_size - at_or_above.min(above(&censored) + tied);
        if uncensored == 0 {
            let what = "uncensored values in the tail";
            return Err(Error::too_few(what, 0, 1, "use a larger k"));
        }
        let unseen = deductibles[..above(&deductibles)].iter();
        let unseen: f64 = unseen.map(|deductible| (deductible / threshold).ln()).sum();
        Ok((sorted.hill(tail_size)? * tail_size as f64 - unseen) / uncensored as f64)
    }

    pub(crate) fn rows(&self) -> Result<Rows> {
        let sorted = SortedSample::new(&self.values)?;
        Rows::new(sorted, self.censored(), self.binding_deductibles())
    }

    /// The values that reached their limits, from the largest down.
    fn censored(&self) -> Vec<f64> {
        let rows = self.values.iter().zip(self.limits.iter().flatten());
        let reached: Vec<f64> = rows
            .filter(|(v, limit)| v == limit)
            .map(|row| *row.0)
            .collect();
        sort::decreasing(&reached)
    }

    /// One that lies below every value hides nothing that the other rows show.
    fn binding_deductibles(&self) -> Vec<f64> {
        let smallest = summary::range(&self.values).0;
        let deductibles = self.deductibles.iter().flatten().copied();
        sort::decreasing(&deductibles.filter(|&d| d > smallest).collect::<Vec<_>>())
    }

    fn check_bounds(
        &self,
        name: &str,
        bounds: &[f64],
        relation: &str,
        holds: fn(f64, f64) -> bool,
    ) -> Result<()> {
        let list = format!("the list of {name}s");
        check::length(&list, bounds.len(), self.values.len())?;
        match (0..bounds.len()).find(|&row| !holds(self.values[row], bounds[row])) {
            None => Ok(()),
            Some(row) => Err(Error::out_of_range(
                format!("the {name} at index {row}"),
                bounds[row],
                format!("{relation} its claim, {}", self.values[row]),
            )),
        }
    }
}
