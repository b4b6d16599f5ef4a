//! A fitted tail and its risk measures.

use std::sync::{Arc, OnceLock};

use super::{
    body::Body, cut::Cut, dependence::Dependence, inside::Inside, lattice, law::TailLaw,
    model::Model, settings::Tail,
};
use crate::{
    Error, Estimate, Level, Measure, Result, SortedSample, Warning, WarningKind, law, rows::Rows,
};

/// The fitted upper tail of one sample.
///
/// Its saved form holds the fitted numbers and the sorted values, from which levels inside the data
/// are read. It gives the same answers to the last bit.
///
/// ```
/// use evt_core::{Layer, Tail};
///
/// // Exponential values with mean 1, one for each day of ten years.
/// let days: Vec<f64> = (1..=3_650).map(|rank| -(f64::from(rank) / 3_651.0).ln()).collect();
/// let fit = Tail::new().fit(&days)?;
///
/// for (estimate, truth) in [
///     (fit.exceedance(8.0)?, f64::exp(-8.0)),
///     (fit.layer(Layer::new(6.0, 9.0)?)?, f64::exp(-6.0) - f64::exp(-9.0)),
///     (fit.return_level(50.0, 365.0)?, f64::ln(50.0 * 365.0)),
/// ] {
///     assert!(estimate.interval().is_some_and(|interval| interval.contains(truth)));
/// }
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct TailFit {
    pub(super) settings: Tail,
    pub(super) rows: Arc<Rows>,
    pub(super) model: Model,
    pub(super) dependence: Option<Dependence>,
    warnings: Vec<Warning>,
    /// The tail index with no interval.
    index: Estimate,
    // These follow from the rest, and are worked out when first wanted.
    tail_index: OnceLock<Estimate>,
    law: OnceLock<TailLaw>,
    draws: OnceLock<Vec<TailLaw>>,
}

impl TailFit {
    pub(super) fn new(
        settings: Tail,
        rows: Rows,
        model: Model,
        dependence: Option<Dependence>,
        warnings: Vec<Warning>,
    ) -> Result<Self> {
        let index = match &model {
            Model::Frozen(frozen) => frozen.tail_index()?.value(),
            _ => model.central(&rows).tail_index(),
        };
        Ok(Self {
            settings,
            rows: Arc::new(rows),
            model,
            dependence,
            warnings,
            index: Estimate::new(index)?,
            tail_index: OnceLock::new(),
            law: OnceLock::new(),
            draws: OnceLock::new(),
        })
    }

    /// The same fit, with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(mut self, confidence: Level) -> Self {
        self.settings.confidence = confidence;
        if let Model::Frozen(frozen) = &mut self.model {
            frozen.set_confidence(confidence);
        }
        self.tail_index = OnceLock::new();
        self
    }

    /// The estimate of any measure. At a level of `1 − k/n` or less it is the sample's own value.
    ///
    /// Expectiles and shortfalls fail with [`Error::InfiniteMean`] unless the tail index is below 1.
    pub fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        self.require_mean(measure != Measure::Quantile)?;
        let of_law = |law: &TailLaw| law.measure(measure, level);
        if self.is_inside(measure, level) {
            return match self.rows.is_complete() || measure == Measure::Quantile {
                true => self.inside().estimate(measure, level),
                false => self.inside_incomplete(measure, level),
            };
        }
        let estimate = match &self.model {
            Model::Frozen(frozen) => frozen.estimate(measure, level)?,
            _ => self.infer_named(measure.name(), &of_law, 0.0)?,
        };
        Ok(self.doubting_rarity(estimate, level))
    }

    /// The [value](Estimate::value) of that estimate. With [`Tail::new`] it takes a hundredth of
    /// the time, as no interval is made.
    pub fn value(&self, measure: Measure, level: Level) -> Result<f64> {
        if matches!(self.model, Model::Frozen(_)) {
            return Ok(self.estimate(measure, level)?.value());
        }
        self.require_mean(measure != Measure::Quantile)?;
        let is_own = self.rows.is_complete() || measure == Measure::Quantile;
        let value = match is_own && self.is_inside(measure, level) {
            true => self.inside().value(measure, level),
            false => self.law().measure(measure, level),
        };
        Ok(Estimate::new(value)?.value())
    }

    /// The quantile (Value-at-Risk).
    pub fn quantile(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Quantile, level)
    }

    /// The expectile.
    pub fn expectile(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Expectile, level)
    }

    /// The expected shortfall.
    pub fn shortfall(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Shortfall, level)
    }

    /// The quantile obtained from the expectile through their limiting ratio `(1/γ − 1)^γ`. That
    /// ratio belongs to power laws, so [`Tail::new`] and [`Tail::gpd`] use their own law's, and
    /// give the [`quantile`](Self::quantile).
    pub fn quantile_from_expectile(&self, level: Level) -> Result<Estimate> {
        if !matches!(self.model, Model::Frozen(_)) {
            self.require_mean(true)?;
            return self.quantile(level);
        }
        let gamma = self.index.value();
        self.expectile(level)?
            .rescaled(0.0, (1.0 / gamma - 1.0).powf(gamma))
    }

    /// The tail index γ: positive for a heavy tail, zero for a light one, negative for a bounded one.
    pub fn tail_index(&self) -> &Estimate {
        self.tail_index.get_or_init(|| {
            let estimate = match &self.model {
                Model::Frozen(frozen) => frozen.tail_index(),
                _ => self.infer_named("tail index", &TailLaw::tail_index, 0.0),
            };
            estimate.unwrap_or_else(|_| self.index.clone())
        })
    }

    /// The largest possible value, if the whole interval of the tail index lies below zero.
    pub fn endpoint(&self) -> Option<Estimate> {
        (self.tail_index().interval()).filter(|interval| interval.upper() < 0.0)?;
        let draws: Vec<f64> = self.draws().iter().map(TailLaw::endpoint).collect();
        match self.model {
            Model::Textbook(_) => self.infer_named("endpoint", &TailLaw::endpoint, 0.0).ok(),
            _ => self.interval(self.law().endpoint(), &draws).ok(),
        }
    }

    /// The [extremal index](crate::Clusters::extremal_index), if the rows are a
    /// [series](Tail::series). It is measured at the [threshold asked for](Tail::threshold), or
    /// else among the largest `2√n` values.
    pub fn extremal_index(&self) -> Option<f64> {
        self.dependence.map(|found| found.extremal_index)
    }

    /// Whether the extremes cluster by more than chance, and every interval allows for that.
    pub fn allows_for_clusters(&self) -> bool {
        self.counts_clusters() && matches!(self.model, Model::Posterior(_))
    }

    /// Whether they do, and a [year](Self::year) counts each cluster as one event. It does with
    /// every preset but [`Tail::paper`].
    pub fn counts_clusters(&self) -> bool {
        self.clusters().is_some()
    }

    /// The value at which the fit found the largest rows to be cut off, and took them as censored.
    pub fn cap(&self) -> Option<f64> {
        let warned = self
            .warnings
            .iter()
            .any(|w| w.kind() == WarningKind::Capped);
        let highest = self.rows.censored().first().copied();
        highest.filter(|&value| warned && value == self.rows.values()[0])
    }

    /// How many rows were taken as censored, at a limit or at the [`cap`](Self::cap).
    pub fn censored_count(&self) -> usize {
        self.rows.censored().len()
    }

    /// The settings that it was fitted with.
    pub fn settings(&self) -> Tail {
        self.settings
    }

    /// The confidence of its intervals.
    pub fn confidence(&self) -> Level {
        self.settings.confidence
    }

    /// The number k of largest values that the fit rests on.
    pub fn tail_size(&self) -> usize {
        self.cut().tail_size
    }

    /// The value above which the model takes over from the sample. Unless it was given, it is
    /// `Y(n−k)`, or the top of its rounding cell.
    pub fn threshold(&self) -> f64 {
        self.cut().threshold
    }

    /// The sorted sample, for Hill and quantile plots.
    pub fn sample(&self) -> &SortedSample {
        self.rows.sorted()
    }

    /// The doubts about the fit as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The fitted law. The estimates of [`Tail::new`] and [`Tail::gpd`] beyond the threshold are
    /// this law's own, and a power-law fit's are close to them.
    pub fn law(&self) -> &TailLaw {
        self.law.get_or_init(|| {
            let central = self.model.central(&self.rows);
            let body = || Body::new(self.rows.clone(), central.threshold, self.tail_size());
            TailLaw::new(central, (!self.settings.maxima).then(|| Arc::new(body())))
        })
    }

    /// 509 laws that are equally likely, given the data. They come in order of shape, so shuffle
    /// them before pairing them with draws of something else.
    pub fn draws(&self) -> &[TailLaw] {
        self.draws.get_or_init(|| {
            let curves = self.model.draws(&self.rows).into_iter();
            curves.map(|curve| self.law().with_curve(curve)).collect()
        })
    }

    /// An estimate whose interval, at this fit's confidence, runs between percentiles of `draws`:
    /// the values that some quantity takes on each of the [`draws`](Self::draws).
    pub fn interval(&self, value: f64, draws: &[f64]) -> Result<Estimate> {
        self.between(value, lattice::limits(draws, self.settings.confidence))
    }

    /// A quantity of the fitted law with its interval. The body adds `body_error` to the draws.
    pub(super) fn infer_named(
        &self,
        name: &str,
        quantity: &dyn Fn(&TailLaw) -> f64,
        body_error: f64,
    ) -> Result<Estimate> {
        let (value, confidence) = (quantity(self.law()), self.settings.confidence);
        if let (Model::Textbook(textbook), 0.0) = (&self.model, body_error) {
            let of_curve = |curve| quantity(&self.law().with_curve(curve));
            let limits = textbook.limits(&self.rows, self.settings.maxima, confidence, &of_curve);
            return self.between(value, limits);
        }
        let draws = self.draws().iter().enumerate();
        let draws =
            draws.map(|(draw, law)| quantity(law) + lattice::scores(draw).body * body_error);
        lattice::assuming_a_mean(draws.collect(), name, confidence, |draws| {
            self.interval(value, draws)
        })
    }

    pub(super) fn between(&self, value: f64, limits: [f64; 2]) -> Result<Estimate> {
        between(value, limits, self.settings.confidence)
    }

    pub(super) fn require_mean(&self, required: bool) -> Result<()> {
        match self.index.value() {
            tail_index if required && tail_index >= 1.0 => Err(Error::InfiniteMean { tail_index }),
            _ => Ok(()),
        }
    }

    pub(super) fn doubting_rarity(&self, estimate: Estimate, level: Level) -> Estimate {
        law::doubting_rarity(estimate, level.tail(), self.rows.len())
    }

    /// The clusters that count as one event each.
    pub(super) fn clusters(&self) -> Option<Dependence> {
        let is_default = matches!(self.model, Model::Posterior(_));
        (self.dependence).filter(|found| (is_default || found.is_counted) && found.is_clustered())
    }

    pub(super) fn inside(&self) -> Inside<'_> {
        let is_default = matches!(self.model, Model::Posterior(_));
        let dependence = self.dependence.filter(|_| is_default);
        Inside {
            rows: &self.rows,
            confidence: self.settings.confidence,
            inflation: dependence.map_or(1.0, |found| found.inflation.mass),
            widens_ties: !matches!(self.model, Model::Frozen(_)),
        }
    }

    pub(super) fn is_inside(&self, measure: Measure, level: Level) -> bool {
        if let Model::Frozen(frozen) = &self.model {
            return frozen.is_inside(self.sample(), measure, level);
        }
        let below_model = || match self.rows.is_complete() {
            true => self.sample().expectile(level) <= self.threshold(),
            false => self.law().measure(measure, level) <= self.threshold(),
        };
        let has_body = self.tail_size() < self.rows.len();
        has_body
            && (self.rows.rank(level.tail()) >= self.tail_size()
                || measure == Measure::Expectile && below_model())
    }

    /// Censored rows leave the sample with no mean of its own, so the fitted tail supplies the rest.
    fn inside_incomplete(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let error = |from: f64| (self.inside()).area_error(self.cut(), from, f64::INFINITY);
        let (law, tail) = (self.law(), level.tail());
        let body_error = if measure == Measure::Shortfall {
            error(law.exceeded_with(tail)) / tail
        } else {
            let (expectile, extra) = (law.measure(measure, level), 1.0 - 2.0 * tail);
            let slope = extra * law.survival(expectile) + tail;
            (extra * error(expectile) + tail * error(f64::MIN)).abs() / slope
        };
        self.infer_named(
            measure.name(),
            &|law| law.measure(measure, level),
            body_error,
        )
    }

    pub(super) fn cut(&self) -> Cut {
        self.model.cut(&self.rows)
    }
}

/// Limits that coincide would claim a certainty that no sample gives.
pub(super) fn between(value: f64, [lower, upper]: [f64; 2], confidence: Level) -> Result<Estimate> {
    let estimate = law::finite(value)?;
    if lower == upper {
        let message = "every tail that fits the data gives this same value, so it has no interval";
        return Ok(estimate.with_warning(Warning::new(WarningKind::NoInterval, message)));
    }
    let (lower, upper) = match lower < upper {
        true => (lower.min(value), upper.max(value)),
        false => (f64::NAN, f64::NAN),
    };
    Ok(estimate.with_interval(lower, upper, confidence))
}
