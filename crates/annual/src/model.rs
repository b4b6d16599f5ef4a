//! A fitted year, and its estimates.

use std::sync::OnceLock;

use evt_core::{
    Claims, Error, Estimate, Level, Measure, Result, TailFit, Warning, WarningKind,
    law::{Distribution, Functional, Law},
    random::Stream,
    summary,
};
use rayon::prelude::*;

use crate::{
    book::Book,
    count::Count,
    frequency::{self, Frequency},
    history::PastYear,
    inflation::Drift,
    losses::{Losses, Resolution},
    scenarios, simulated, sum,
    total::Total,
    treaty::{Part, Programme, Treaty},
};

/// Fewer years say nothing of how they vary.
const FEWEST_YEARS: usize = 3;

/// What a fit found. All else follows from it.
#[derive(Debug, Clone)]
pub(crate) struct Record {
    pub(crate) tail: TailFit,
    /// The sizes, if they are not the tail's.
    pub(crate) book: Option<Book>,
    pub(crate) years: Vec<PastYear>,
    pub(crate) priced_year: i32,
    pub(crate) drift: Option<Drift>,
    /// The years from the average claim to the middle of the year being priced.
    pub(crate) mean_age: f64,
    /// That the sizes drift, although no inflation was set.
    pub(crate) overlooked: Option<Warning>,
}

/// The claims of the year being priced, as far as the past ones show them.
#[derive(Debug, Clone)]
pub struct AnnualModel {
    pub(crate) record: Record,
    frequency: Frequency,
    best: Losses,
    /// The best year at the resolution of the others, and then those.
    scenarios: OnceLock<Vec<Losses>>,
}

impl AnnualModel {
    pub(crate) fn new(record: Record) -> Result<Self> {
        if record.years.len() < FEWEST_YEARS {
            let remedy = "supply a longer record";
            return Err(Error::too_few(
                "years",
                record.years.len(),
                FEWEST_YEARS,
                remedy,
            ));
        }
        let frequency = Frequency::new(&record.years);
        Count::poisson(frequency.best().mean)?;
        Ok(Self {
            best: scenarios::best(&record, &frequency),
            record,
            frequency,
            scenarios: OnceLock::new(),
        })
    }

    /// The same model, with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(mut self, confidence: Level) -> Self {
        self.record.tail = self.record.tail.with_confidence(confidence);
        self
    }

    /// The same count of claims from another law, such as the [pooled](evt_core::law::Bracket::pooled)
    /// laws of a book of policies. It must be in the money of the year being priced.
    pub fn with_sizes(self, sizes: &dyn Law) -> Result<Self> {
        let book = Some(Book::new(sizes)?);
        Self::new(Record {
            book,
            ..self.record
        })
    }

    /// Whether its sizes were [replaced](Self::with_sizes).
    pub fn has_other_sizes(&self) -> bool {
        self.record.book.is_some()
    }

    /// The listing that it was fitted on, in the money of the year being priced.
    pub fn restate(&self, claims: &Claims, times: &[f64]) -> Result<Claims> {
        let today = summary::mean(times) + self.record.mean_age;
        self.inflation()
            .unwrap_or_default()
            .restate(claims, times, today)
    }

    /// The [`Law`] of a total. It fails as [`Losses::total`] does.
    pub fn total(&self, part: Part) -> Result<TotalLaw<'_>> {
        let best = self.best.total(part)?;
        let scenarios = self.scenarios().par_iter().map(|losses| losses.total(part));
        Ok(TotalLaw {
            model: self,
            best,
            scenarios: scenarios.collect::<Result<_>>()?,
            rarest: if part.is_simulated() {
                simulated::RAREST
            } else {
                sum::RAREST
            },
        })
    }

    /// The mean of a total. Those that are ceded and net add up to the gross.
    pub fn mean(&self, part: Part) -> Result<Estimate> {
        self.infer(|losses| losses.mean(part))
    }

    /// The [first premium](Losses::premium) at which a treaty breaks even.
    pub fn premium(&self, treaty: &Treaty) -> Result<Estimate> {
        Programme::new([*treaty])?;
        self.infer(|losses| losses.premium(treaty))
    }

    /// A quantile of the year's largest claim.
    pub fn largest(&self, level: Level) -> Result<Estimate> {
        self.infer(|losses| losses.largest_exceeded_with(level.tail()))
    }

    /// Any number that a year's law determines, with its interval.
    pub fn infer(&self, quantity: impl Fn(&Losses) -> f64 + Sync + Send) -> Result<Estimate> {
        self.summarise(
            quantity(&self.best),
            self.scenarios().par_iter().map(quantity).collect(),
        )
    }

    /// The average of the years' [burning costs](PastYear::burning_cost), weighted by exposure.
    pub fn burning_cost(&self, treaty: &Treaty) -> f64 {
        let costs = self
            .years()
            .iter()
            .map(|year| year.exposure * year.burning_cost(treaty));
        costs.sum::<f64>() / self.years().iter().map(PastYear::exposure).sum::<f64>()
    }

    /// The claims of one simulated year, from the [`best`](Self::best) law.
    pub fn draw(&self, stream: &mut Stream) -> Vec<f64> {
        let sizes: &dyn Distribution = match &self.record.book {
            Some(book) => &book.sizes,
            None => self.tail().law(),
        };
        let claims = 0..self.count().draw(stream);
        claims
            .map(|_| sizes.exceeded_with(stream.uniform()))
            .collect()
    }

    /// The year that gives the estimates.
    pub fn best(&self) -> &Losses {
        &self.best
    }

    /// The law of its count.
    pub fn count(&self) -> Count {
        self.frequency.best()
    }

    /// The law of the past claims, which is that of its sizes unless they were replaced.
    pub fn tail(&self) -> &TailFit {
        &self.record.tail
    }

    /// The calendar year whose money and exposure the estimates are in.
    pub fn priced_year(&self) -> i32 {
        self.record.priced_year
    }

    /// The inflation that was allowed for.
    pub fn inflation(&self) -> Option<Drift> {
        self.record.drift
    }

    /// The years that it was fitted on.
    pub fn years(&self) -> &[PastYear] {
        &self.record.years
    }

    /// The doubts about the fit as a whole, with those about its tail.
    pub fn warnings(&self) -> Vec<Warning> {
        let years = self.years();
        let own = [
            self.record.overlooked.clone(),
            frequency::trend(years),
            frequency::late_reports(years),
        ];
        self.tail()
            .warnings()
            .iter()
            .cloned()
            .chain(own.into_iter().flatten())
            .collect()
    }

    fn scenarios(&self) -> &[Losses] {
        self.scenarios.get_or_init(|| {
            let coarse = Losses {
                resolution: Resolution::COARSE,
                ..self.best.clone()
            };
            [coarse]
                .into_iter()
                .chain(scenarios::draw(&self.record, &self.frequency))
                .collect()
        })
    }

    /// From a quantity's value in the best year, and in each of the scenarios.
    fn summarise(&self, value: f64, mut draws: Vec<f64>) -> Result<Estimate> {
        if value == f64::INFINITY && self.best.mean(Part::Gross).is_infinite() {
            let cause = "the tail index is 1 or more, so the claims have no mean";
            return Err(Error::unsuitable(
                cause,
                "use a quantile, or a layer with an end",
            ));
        }
        let (estimate, confidence) = (Estimate::new(value)?, self.tail().confidence());
        let (coarse, count) = (draws.swap_remove(0), draws.len() as f64);
        // To ask for a measure that needs a mean is to assume that there is one.
        draws.retain(|draw| draw.is_finite());
        // Limits that coincide are real here: a treaty may be sure to pay its most.
        let limits = self.tail().interval(coarse, &draws)?.limits();
        let [lower, upper] = limits.unwrap_or([summary::median(&draws); 2]);
        // The scenarios share the error of their coarse lattice, which the best year measures.
        let correction = if lower < coarse && coarse < upper {
            value / coarse
        } else {
            1.0
        };
        // A limit may lie on a floor or a cap, which is exact.
        let (least, most) = summary::range(&draws);
        let [lower, upper] = [lower, upper].map(|limit| match least < limit && limit < most {
            true => (limit * correction).clamp(least, most),
            false => limit.max(0.0),
        });
        let estimate = match draws.is_empty() {
            true => estimate.with_interval(f64::NAN, f64::NAN, confidence),
            false => estimate.with_interval(lower.min(value), upper.max(value), confidence),
        };
        let infinite = 1.0 - draws.len() as f64 / count;
        if infinite <= confidence.tail() / 2.0 {
            return Ok(estimate);
        }
        let message = format!(
            "the estimate assumes a tail index below 1, and the data leave a {:.0}% chance that it is not",
            100.0 * infinite
        );
        Ok(estimate.with_warning(Warning::new(WarningKind::MeanInDoubt, message)))
    }
}

/// The [`Law`] of a year's total, whose "row" is a year.
#[derive(Debug)]
pub struct TotalLaw<'a> {
    model: &'a AnnualModel,
    best: Total,
    scenarios: Vec<Total>,
    rarest: f64,
}

impl Law for TotalLaw<'_> {
    fn best(&self) -> &dyn Distribution {
        &self.best
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        let draws = self.scenarios.iter().map(|total| quantity(total));
        self.model.summarise(quantity(&self.best), draws.collect())
    }

    fn sample_size(&self) -> usize {
        self.model.years().len()
    }

    fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        if level.tail() < self.rarest {
            let allowed = format!("at most 1 − {:e} for this total", self.rarest);
            return Err(Error::out_of_range("the level", level.get(), allowed));
        }
        let draws = self
            .scenarios
            .par_iter()
            .map(|total| total.measure(measure, level));
        self.model
            .summarise(self.best.measure(measure, level), draws.collect())
    }
}
