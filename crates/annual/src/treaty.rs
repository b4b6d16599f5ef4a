//! The terms of reinsurance.

use evt_core::{Error, Layer, Result, check};

/// An annual limit agrees with the reinstatements if it is within this share of theirs.
const ROUNDING: f64 = 1e-9;

/// A layer of each claim, with terms on the year's total in that layer.
///
/// Of that total `C` it pays `min(max(C − deductible, 0), limit)`.
///
/// ```
/// use annual::{Layer, Treaty};
///
/// let treaty = Treaty::new(Layer::new(3.0, 8.0)?).annual_deductible(2.0)?.reinstatements(1, 1.0)?;
/// assert_eq!(treaty.payment(&[1.0, 7.0, 50.0]), 7.0);
/// assert_eq!(treaty.payment(&[50.0; 3]), 10.0);
/// # Ok::<(), annual::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Treaty {
    layer: Layer,
    pub(crate) deductible: f64,
    pub(crate) limit: f64,
    /// Their number, and the share of the premium that each costs.
    pub(crate) reinstatements: Option<(usize, f64)>,
}

impl Treaty {
    /// A layer that pays on any number of claims.
    pub fn new(layer: Layer) -> Self {
        Self {
            layer,
            deductible: 0.0,
            limit: f64::INFINITY,
            reinstatements: None,
        }
    }

    /// Sets how much of the year's total in the layer is not paid.
    pub fn annual_deductible(self, deductible: f64) -> Result<Self> {
        not_negative("the annual deductible", deductible)?;
        Ok(Self { deductible, ..self })
    }

    /// Sets the most that is paid in a year. It must agree with any reinstatements.
    pub fn annual_limit(self, limit: f64) -> Result<Self> {
        check::positive("the annual limit", limit)?;
        Self { limit, ..self }.agreed()
    }

    /// Lets the layer be used up `count` more times than once. Each renewal costs `rate` times the
    /// premium, in proportion to the amount renewed: 1 is 100%, and 0 is free.
    pub fn reinstatements(self, count: usize, rate: f64) -> Result<Self> {
        not_negative("the rate of a reinstatement", rate)?;
        if self.width().is_infinite() {
            let cause = format!(
                "the layer {} has no end, so it cannot be reinstated",
                self.layer
            );
            return Err(Error::unsuitable(
                cause,
                "give it an end, or leave out the reinstatements",
            ));
        }
        Self {
            reinstatements: Some((count, rate)),
            ..self
        }
        .agreed()
    }

    fn agreed(self) -> Result<Self> {
        let Some((count, _)) = self.reinstatements else {
            return Ok(self);
        };
        let limit = (count as f64 + 1.0) * self.width();
        if self.limit.is_finite() && (self.limit / limit - 1.0).abs() > ROUNDING {
            let cause = format!(
                "the reinstatements let the layer {} pay {limit} a year, but its annual limit is {}",
                self.layer, self.limit
            );
            return Err(Error::unsuitable(cause, "leave one of them out"));
        }
        Ok(Self { limit, ..self })
    }

    /// The layer of each claim.
    pub fn layer(&self) -> Layer {
        self.layer
    }

    /// What it pays on a year's claims.
    pub fn payment(&self, claims: &[f64]) -> f64 {
        self.recovery(claims.iter().map(|&claim| self.layer.payment(claim)).sum())
    }

    /// What it pays of the year's total in the layer.
    pub fn recovery(&self, total: f64) -> f64 {
        if total > self.deductible {
            (total - self.deductible).min(self.limit)
        } else {
            0.0
        }
    }

    /// Whether it pays anything but the sum of its layer.
    pub fn has_annual_terms(&self) -> bool {
        self.deductible > 0.0 || self.limit.is_finite()
    }

    pub(crate) fn width(&self) -> f64 {
        self.layer.to() - self.layer.from()
    }
}

fn not_negative(what: &str, value: f64) -> Result<()> {
    match value >= 0.0 && value.is_finite() {
        true => Ok(()),
        false => Err(Error::out_of_range(
            what,
            value,
            "a finite number, 0 or more",
        )),
    }
}

/// Treaties whose layers do not overlap.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Programme(Vec<Treaty>);

impl Programme {
    /// From treaties in any order. No layer may start below zero.
    pub fn new(treaties: impl IntoIterator<Item = Treaty>) -> Result<Self> {
        let mut treaties = Vec::from_iter(treaties);
        treaties.sort_by(|a, b| a.layer.from().total_cmp(&b.layer.from()));
        if let Some(lowest) = treaties.first() {
            not_negative("the start of the layer", lowest.layer.from())?;
        }
        match treaties
            .windows(2)
            .find(|two| two[1].layer.from() < two[0].layer.to())
        {
            None => Ok(Self(treaties)),
            Some(two) => Err(Error::unsuitable(
                format!(
                    "the layers {} and {} overlap, so a claim would be paid twice",
                    two[0].layer, two[1].layer
                ),
                "price them one at a time, or start one where the other ends",
            )),
        }
    }

    /// Its treaties, from the lowest layer up.
    pub fn treaties(&self) -> &[Treaty] {
        &self.0
    }

    /// The ranges of a claim that lie in a layer.
    pub(crate) fn covered(&self) -> impl Iterator<Item = (f64, f64)> {
        self.0
            .iter()
            .map(|treaty| (treaty.layer.from(), treaty.layer.to()))
    }

    /// Those that lie in none.
    pub(crate) fn uncovered(&self) -> impl Iterator<Item = (f64, f64)> {
        let starts = [0.0].into_iter().chain(self.covered().map(|range| range.1));
        starts.zip(self.covered().map(|range| range.0).chain([f64::INFINITY]))
    }
}

/// Whose share of a year's claims is meant.
#[derive(Debug, Clone, Copy)]
pub enum Part<'a> {
    /// All of them.
    Gross,
    /// What the treaties pay.
    Ceded(&'a Programme),
    /// The rest. No premium is added to it.
    Net(&'a Programme),
}

impl Part<'_> {
    /// Whether its law comes from simulated years, as that of several layers with annual terms does.
    /// Its measures are then good to about 1%, and its mean is still exact.
    pub fn is_simulated(self) -> bool {
        let (Self::Ceded(Programme(treaties)) | Self::Net(Programme(treaties))) = self else {
            return false;
        };
        treaties.len() > 1 && treaties.iter().any(Treaty::has_annual_terms)
    }
}
