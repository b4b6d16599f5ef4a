//! What the past years say about the count.
//!
//! A few years cannot tell a Poisson count from one that varies somewhat more. So each contagion
//! is weighed by its evidence, and the doubt goes into the intervals.

use evt_core::{Warning, WarningKind};
use statrs::function::gamma::ln_gamma;

use crate::{
    count::{Count, Mixing},
    history::PastYear,
};

/// Before the data, the count is as likely Poisson as not. If not, the standard deviation of the
/// years' common factor lies evenly on the scale of logarithms between these, at so many points.
const SPREADS: (f64, f64) = (0.01, 1.5);
const STEPS: u32 = 120;

/// The count is taken to be Poisson unless the years leave that less than this chance.
const POISSON_DOUBTED: f64 = 1.0 / 3.0;

/// The mean settles to many digits in this many rounds, as the weights hardly depend on it.
const ROUNDS: usize = 6;

/// A slope of this many standard errors is a trend. The error is estimated from few years.
const TREND_SCORE: f64 = 3.5;

/// A year with this share or less of the others' rate may not be fully reported.
const SHORTFALL: f64 = 0.5;

/// One count that the years allow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate {
    pub(crate) count: Count,
    /// The variance of the mean's logarithm, beyond that of a Poisson count.
    pub(crate) extra_variance: f64,
    chance: f64,
}

/// The candidates in order of contagion, from the Poisson on.
#[derive(Debug, Clone)]
pub(crate) struct Frequency(Vec<Candidate>);

impl Frequency {
    pub(crate) fn new(years: &[PastYear]) -> Self {
        let spread =
            |step| SPREADS.0 * (SPREADS.1 / SPREADS.0).powf(f64::from(step) / f64::from(STEPS - 1));
        let mixed = (0..STEPS).map(|step| (spread(step).powi(2), -f64::from(STEPS).ln()));
        let weigh = |(contagion, log_prior): (f64, f64)| {
            let (candidate, log_evidence) = weigh(years, contagion);
            (candidate, log_prior + log_evidence)
        };
        let weighed: Vec<_> = [(0.0, 0.0)].into_iter().chain(mixed).map(weigh).collect();
        let best = weighed.iter().fold(f64::MIN, |best, one| best.max(one.1));
        let total: f64 = weighed.iter().map(|one| (one.1 - best).exp()).sum();
        let share = |&(candidate, log): &(Candidate, f64)| Candidate {
            chance: (log - best).exp() / total,
            ..candidate
        };
        Self(weighed.iter().map(share).collect())
    }

    pub(crate) fn best(&self) -> Count {
        self.at(if self.0[0].chance < POISSON_DOUBTED {
            0.5
        } else {
            0.0
        })
        .count
    }

    /// The candidate at a quantile of the contagion.
    pub(crate) fn at(&self, level: f64) -> Candidate {
        let mut left = level;
        let reached = self.0.iter().find(|candidate| {
            left -= candidate.chance;
            left <= 0.0
        });
        *reached.unwrap_or(&self.0[self.0.len() - 1])
    }
}

/// The likeliest mean at this contagion, and the evidence with the mean integrated out.
fn weigh(years: &[PastYear], contagion: f64) -> (Candidate, f64) {
    let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        years
            .iter()
            .map(|year| term(year.claims.len() as f64, year.weight()))
            .sum()
    };
    let mean = (0..ROUNDS).fold(0.0, |mean, _| {
        let dispersion = |weight: f64| 1.0 + contagion * mean * weight;
        sum(&|count, weight| count / dispersion(weight))
            / sum(&|_, weight| weight / dispersion(weight))
    });
    let log_likelihood = sum(&|count, weight| {
        let (expected, size) = (mean * weight, contagion.recip());
        if contagion == 0.0 {
            return count * expected.ln() - expected;
        }
        ln_gamma(count + size) - ln_gamma(size) + count * (contagion * expected).ln()
            - (count + size) * (contagion * expected).ln_1p()
    });
    let information = sum(&|_, weight| mean * weight / (1.0 + contagion * mean * weight));
    let candidate = Candidate {
        count: Count {
            mean,
            mixing: Mixing(contagion),
        },
        extra_variance: (information.recip() - sum(&|_, weight| mean * weight).recip()).max(0.0),
        chance: 0.0,
    };
    (candidate, log_likelihood - information.ln() / 2.0)
}

/// Warns if the counts drift, by a weighted line through the years' rates.
pub(crate) fn trend(years: &[PastYear]) -> Option<Warning> {
    let sum = |term: &dyn Fn(&PastYear) -> f64| -> f64 {
        years.iter().map(|year| year.weight() * term(year)).sum()
    };
    let weight = sum(&|_| 1.0);
    let (centre, mean) = (
        sum(&|year| year.year.into()) / weight,
        sum(&PastYear::restated_count) / weight,
    );
    let time = |year: &PastYear| f64::from(year.year) - centre;
    let spread = sum(&|year| time(year).powi(2));
    let slope = sum(&|year| time(year) * year.restated_count()) / spread;
    let scatter = sum(&|year| (year.restated_count() - mean - slope * time(year)).powi(2));
    let variance = (scatter / (years.len() - 2) as f64).max(mean);
    let message = format!(
        "the number of claims changes by {:+.1}% of its mean a year, and the fit takes that for chance; allow for exposure, and for inflation past a reporting threshold",
        100.0 * slope / mean
    );
    (slope.abs() > TREND_SCORE * (variance / spread).sqrt())
        .then(|| Warning::new(WarningKind::Trend, message))
}

/// Warns if the last year has far fewer claims than those before, as one still being reported has.
pub(crate) fn late_reports(years: &[PastYear]) -> Option<Warning> {
    let (last, earlier) = years.split_last()?;
    let fewest = earlier
        .iter()
        .map(PastYear::restated_count)
        .fold(f64::MAX, f64::min);
    let (found, expected) = (
        last.claims.len() as f64,
        Frequency::new(earlier).best().mean * last.weight(),
    );
    let is_short = found < SHORTFALL * expected
        && last.restated_count() < fewest
        && expected - found > TREND_SCORE * expected.sqrt();
    let message = format!(
        "the count of {} is {found}, where the earlier years suggest {expected:.0}; if claims are still to be reported, leave that year out",
        last.year
    );
    is_short.then(|| Warning::new(WarningKind::ModelCheck, message))
}
