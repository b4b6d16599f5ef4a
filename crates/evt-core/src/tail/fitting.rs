//! From settings and rows to a fit.

use super::{
    automatic,
    cap::Cap,
    curve::Curve,
    cut::Cut,
    dependence::{Dependence, Inflation},
    fit::TailFit,
    frozen::{self, Frozen},
    maxima::{self, Maxima, USUAL_SHAPE},
    model::Model,
    settings::{Family, Tail},
    textbook::Textbook,
};
use crate::{
    Claims, Error, Observations, Result, SortedSample, Warning, WarningKind, check, rows::Rows,
};

/// The smallest sample that has a tail to speak of. Maxima are all tail, so fewer will do.
const FEWEST_ROWS: usize = 20;
const FEWEST_MAXIMA: usize = 10;

/// Fewer tail values than this, or a series that is worth fewer independent ones, earn a warning.
const FEW_TAIL_VALUES: usize = 15;

/// Rounding that leaves this many distinct values does no harm once ties are spread.
const ENOUGH_DISTINCT: usize = 30;

/// A tail with more values than this for each distinct one is mostly ties, and earns a warning.
const MOST_VALUES_PER_DISTINCT: usize = 2;

/// The largest Kolmogorov distance, times `√k`, that passes: about twice its usual 5% point for a
/// fitted law, so that only a gross misfit earns a warning.
const LARGEST_DEPARTURE: f64 = 2.0;

/// The distance is measured at about this many values at most, which bounds its cost.
const DEPARTURE_POINTS: usize = 200;

/// Below this shape, maximum likelihood loses its usual asymptotics.
const LOWEST_REGULAR_SHAPE: f64 = -0.5;

impl Tail {
    /// Fits the tail of a sample of at least 20 finite values, or 10 maxima. Their order matters
    /// only in a [`series`](Self::series).
    ///
    /// Values that pile up at the maximum earn [`WarningKind::Capped`], and [`Tail::new`] and
    /// [`Tail::gpd`] take them to be censored.
    pub fn fit(&self, sample: &[f64]) -> Result<TailFit> {
        self.check(sample)?;
        self.fit_rows(sample, Rows::complete(SortedSample::new(sample)?))
    }

    /// Fits the tail of the losses behind some claims: before any limit, and among those that reach
    /// the lowest deductible.
    pub fn fit_claims(&self, claims: &Claims) -> Result<TailFit> {
        self.check(claims.values())?;
        let rows = claims.rows()?;
        if !rows.is_complete() && (self.maxima || self.is_power_law()) {
            let method = if self.maxima {
                "a fit of maxima"
            } else {
                "a power-law fit"
            };
            let cause = format!("{method} cannot allow for limits or deductibles");
            return Err(Error::unsuitable(
                cause,
                "use the automatic or the generalised Pareto tail",
            ));
        }
        self.fit_rows(claims.values(), rows)
    }

    /// [`fit_claims`](Self::fit_claims) in time order. The observations, and not
    /// [`series`](Self::series), say whether the rows are a series.
    pub fn fit_observations(&self, observations: &Observations) -> Result<TailFit> {
        let settings = self.series(observations.is_ordered());
        match observations.awaits_ordering() {
            true => settings.fit_claims(observations.clone().in_time_order(&mut []).claims()),
            false => settings.fit_claims(observations.claims()),
        }
    }

    fn check(&self, sample: &[f64]) -> Result<()> {
        if !self.maxima {
            return check::sample("the sample", sample, FEWEST_ROWS);
        }
        if self.is_power_law() {
            let remedy = "use the automatic or the textbook tail";
            return Err(Error::unsuitable(
                "a power-law fit is not made for maxima",
                remedy,
            ));
        }
        if self.tail_size.is_some() || self.threshold.is_some() {
            let remedy = "leave out the threshold and the tail size";
            return Err(Error::unsuitable(
                "a fit of maxima uses all of them",
                remedy,
            ));
        }
        check::sample("the sample", sample, FEWEST_MAXIMA)
    }

    fn fit_rows(self, series: &[f64], mut rows: Rows) -> Result<TailFit> {
        let cap = Cap::find(&rows.uncensored());
        let can_lift = !self.is_power_law() && !self.maxima;
        let lifted = can_lift && cap.is_some_and(|cap| cap.value == rows.values()[0]);
        if lifted {
            rows = rows.with_maximum_censored()?;
        }
        let uncensored = rows.uncensored();
        let mut dependence = None;
        if self.series && !self.maxima {
            let asked = self.threshold.map(|threshold| Cut::at(&rows, threshold));
            let wide = automatic::widest_cut(&rows, &uncensored);
            dependence = Dependence::new(series, &rows, wide, asked, !self.published);
        }

        let mut warnings = Vec::new();
        let model = match self.family {
            Family::PowerLaw => Frozen::fit(self, rows.sorted(), &mut warnings).map(Model::Frozen),
            Family::Textbook => Textbook::fit(self, &rows, &uncensored).map(Model::Textbook),
            Family::Automatic
                if self.maxima && rows.values().ends_with(&[rows.values()[rows.len() - 1]; 2]) =>
            {
                maxima::of_tied(&rows).map(Model::Posterior)
            }
            Family::Automatic if self.maxima => {
                (Maxima::new(&rows).posterior(USUAL_SHAPE)).map(Model::Posterior)
            }
            Family::Automatic => {
                let inflation = dependence.map_or(Inflation::NONE, |found| found.inflation);
                automatic::fit(self, &rows, &uncensored, inflation).map(Model::Posterior)
            }
        };
        let model = model.map_err(|error| match cap {
            Some(cap) if lifted => cap.blame(&error),
            _ => error,
        })?;

        let cut = model.cut(&rows);
        let tail = match self.maxima || self.is_power_law() {
            true => &rows.values()[..cut.tail_size],
            false => cut.above(&uncensored),
        };
        warnings.extend(scarcity(tail, self.is_automatic()));
        warnings.extend(misfit(&model, &rows));
        if !self.is_power_law() && (self.threshold.is_some() || self.tail_size.is_some()) {
            let inflation = dependence.map_or(1.0, |found| found.inflation.mass);
            warnings.extend(departure(model.central(&rows), &rows, tail, inflation));
        }
        warnings.extend(cap.map(|cap| cap.warning(lifted)));
        warnings.extend(dependence.and_then(|found| self.clustering(found, tail.len())));
        drop(uncensored);
        TailFit::new(self, rows, model, dependence, warnings)
    }

    fn clustering(self, dependence: Dependence, tail_size: usize) -> Option<Warning> {
        let (index, inflation) = (dependence.extremal_index, dependence.inflation.shape);
        let worth = tail_size as f64 / inflation;
        let message = if !dependence.is_clustered() {
            return None;
        } else if self.family != Family::Automatic {
            let years = if dependence.is_counted {
                ""
            } else {
                " and its return levels too high"
            };
            format!(
                "the extremes come in clusters (extremal index {index:.2}), and this fit takes the rows to be independent, so its intervals are too short{years}"
            )
        } else if worth < FEW_TAIL_VALUES as f64 {
            format!(
                "the extremes come in a few long spells, worth about {worth:.0} independent values; if that is a trend, no fixed tail describes the future"
            )
        } else {
            return None;
        };
        Some(Warning::new(WarningKind::SerialDependence, message))
    }
}

fn scarcity(tail: &[f64], spreads_ties: bool) -> impl Iterator<Item = Warning> {
    let (size, distinct) = (tail.len(), tail.chunk_by(|a, b| a == b).count());
    let few = (size < FEW_TAIL_VALUES).then(|| {
        let message = format!("the tail rests on only {size} values");
        Warning::new(WarningKind::FewTailPoints, message)
    });
    let is_harmless = spreads_ties && distinct >= ENOUGH_DISTINCT;
    let tied = (MOST_VALUES_PER_DISTINCT * distinct < size && !is_harmless).then(|| {
        let message = format!(
            "the {size} largest values take only {distinct} distinct values; rounding or a cap may bias the tail"
        );
        Warning::new(WarningKind::Ties, message)
    });
    few.into_iter().chain(tied)
}

/// Warns if the law above a threshold that the user chose is far from the sample's. Kolmogorov's
/// distance is allowed the height of any tie.
fn departure(curve: Curve, rows: &Rows, tail: &[f64], inflation: f64) -> Option<Warning> {
    let gap = |value: f64| {
        let fitted = curve.mass * (-curve.depth(value)).exp();
        let (above, including) = (rows.survival(value), rows.survival(value.next_down()));
        (above - fitted).max(fitted - including) / curve.mass
    };
    let values = tail
        .iter()
        .step_by(tail.len() / DEPARTURE_POINTS + 1)
        .chain(tail.last());
    let distance = values.map(|&value| gap(value)).fold(0.0, f64::max);
    (distance > LARGEST_DEPARTURE * (inflation / tail.len() as f64).sqrt()).then(|| {
        let message = format!(
            "the fitted law misses the values above {} by up to {:.0}% in probability; use a higher threshold or a smaller k",
            curve.threshold,
            100.0 * distance
        );
        Warning::new(WarningKind::PoorFit, message)
    })
}

fn misfit(model: &Model, rows: &Rows) -> Option<Warning> {
    match model {
        Model::Frozen(model) => frozen::lightness(rows.sorted(), model.tail_size()),
        Model::Textbook(model) if model.curves.central.shape < LOWEST_REGULAR_SHAPE => {
            let message = format!(
                "the tail index is {:.2}; profile intervals are unreliable below −0.5, and the likelihood has no maximum below −1",
                model.curves.central.shape
            );
            Some(Warning::new(WarningKind::OnBoundary, message))
        }
        _ => None,
    }
}
