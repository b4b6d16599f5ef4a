//! Old claims in today's money.

use evt_core::{Claims, Error, Result, Warning, WarningKind, check, roots, summary};

/// An estimate is sought between these yearly changes of the logarithm: −26% and +65%.
const SEARCHED: (f64, f64) = (-0.3, 0.5);

/// These find it to 0.001% a year.
const HALVINGS: usize = 16;

/// The error is read from the rates that the test rejects at this score.
const LIMIT_SCORE: f64 = 2.0;

/// Steady claims pass this score in one sample of 2,000.
const TREND_SCORE: f64 = 3.5;

/// A drift that moves claims by less than this share over the whole record is not worth a warning.
const HARMLESS_DRIFT: f64 = 0.1;

/// How fast claims grow.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Inflation {
    /// By this share a year, such as 0.05.
    Stated(f64),
    /// By the rate that leaves their sizes unrelated to their times.
    ///
    /// It solves Gehan's rank test, which allows for limits and deductibles and needs no law of
    /// the sizes. Above a fixed threshold, inflation does not change a Pareto law at all. The
    /// sizes then cannot show it, and the estimate fails or has a large error.
    Estimated,
}

impl Inflation {
    /// The rate, for claims at these times.
    pub fn rate(self, claims: &Claims, times: &[f64]) -> Result<Drift> {
        check_times(claims, times)?;
        match self {
            Self::Stated(rate) if rate > -1.0 && rate < 1.0 => Ok(Drift {
                log_rate: rate.ln_1p(),
                error: 0.0,
            }),
            Self::Stated(rate) => {
                let allowed = "between −1 and 1 (write 5% as 0.05)";
                Err(Error::out_of_range("the rate of inflation", rate, allowed))
            }
            Self::Estimated => RankTest::new(claims, times).solve().ok_or_else(|| {
                Error::unsuitable(
                    "the sizes of these claims do not show their inflation",
                    "state its rate",
                )
            }),
        }
    }

    /// A warning if claims that are taken as they stand grow or shrink over time.
    pub fn overlooked(claims: &Claims, times: &[f64]) -> Option<Warning> {
        check_times(claims, times).ok()?;
        let test = RankTest::new(claims, times);
        let drift = (test.score(0.0).abs() > TREND_SCORE).then(|| test.solve())??;
        let (first, last) = summary::range(times);
        let message = format!(
            "the values change by {:+.1}% a year, and the fit takes old and new ones alike",
            100.0 * drift.rate()
        );
        ((drift.log_rate * (last - first)).abs() > HARMLESS_DRIFT)
            .then(|| Warning::new(WarningKind::Trend, message))
    }
}

pub(crate) fn check_times(claims: &Claims, times: &[f64]) -> Result<()> {
    check::length("the list of times", times.len(), claims.values().len())?;
    check::finite("the list of times", times)
}

/// A rate of inflation, with its error.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Drift {
    pub(crate) log_rate: f64,
    pub(crate) error: f64,
}

impl Drift {
    /// The growth in a year, as a share.
    pub fn rate(self) -> f64 {
        self.log_rate.exp_m1()
    }

    /// The standard error of `ln(1 + rate)`; zero if the rate was stated.
    pub fn log_error(self) -> f64 {
        self.error
    }

    /// What money grows by between two times.
    pub fn factor(self, from: f64, to: f64) -> f64 {
        (self.log_rate * (to - from)).exp()
    }

    /// The claims in the money of `today`. Each one's limit and deductible move with it.
    pub fn restate(self, claims: &Claims, times: &[f64], today: f64) -> Result<Claims> {
        check_times(claims, times)?;
        let moved = |amounts: &[f64]| -> Vec<f64> {
            let rows = amounts.iter().zip(times);
            rows.map(|(amount, &time)| amount * self.factor(time, today))
                .collect()
        };
        let mut restated = Claims::new(&moved(claims.values()))?;
        if let Some(limits) = claims.limit_values() {
            restated = restated.limits(&moved(limits))?;
        }
        if let Some(deductibles) = claims.deductible_values() {
            restated = restated.deductibles(&moved(deductibles))?;
        }
        Ok(restated)
    }
}

/// Where, on the scale of logarithms, a claim comes into view or leaves it.
#[derive(Clone, Copy)]
struct Mark {
    log: f64,
    /// From the mean time.
    time: f64,
    kind: Kind,
}

/// In the order in which equal amounts are passed, from the largest down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Censored,
    Exact,
    Deductible,
}

/// Compares each claim's time with those of the larger claims that could have been seen at its size.
struct RankTest(Vec<Mark>);

impl RankTest {
    fn new(claims: &Claims, times: &[f64]) -> Self {
        let (centre, mut marks) = (summary::mean(times), Vec::new());
        for (row, &value) in claims
            .values()
            .iter()
            .enumerate()
            .filter(|row| *row.1 > 0.0)
        {
            let mark = |amount: f64, kind| Mark {
                log: amount.ln(),
                time: times[row] - centre,
                kind,
            };
            let is_censored = claims
                .limit_values()
                .is_some_and(|limits| limits[row] == value);
            marks.push(mark(
                value,
                if is_censored {
                    Kind::Censored
                } else {
                    Kind::Exact
                },
            ));
            let deductible = claims.deductible_values().map(|all| all[row]);
            marks.extend(
                deductible
                    .filter(|&at| at > 0.0)
                    .map(|at| mark(at, Kind::Deductible)),
            );
        }
        Self(marks)
    }

    /// A standard normal score, which is positive if claims grow faster than this.
    fn score(&self, log_rate: f64) -> f64 {
        let deflated = |mark: &Mark| Mark {
            log: mark.log - log_rate * mark.time,
            ..*mark
        };
        let mut marks: Vec<_> = self.0.iter().map(deflated).collect();
        marks.sort_unstable_by(|a, b| b.log.total_cmp(&a.log).then(a.kind.cmp(&b.kind)));
        let [mut count, mut sum, mut squares, mut score, mut variance] = [0.0; 5];
        for tied in marks.chunk_by(|a, b| (a.log, a.kind) == (b.log, b.kind)) {
            let sign = if tied[0].kind == Kind::Deductible {
                -1.0
            } else {
                1.0
            };
            for Mark { time, .. } in tied {
                count += sign;
                sum += sign * time;
                squares += sign * time * time;
            }
            for mark in tied.iter().filter(|mark| mark.kind == Kind::Exact) {
                score += sum - count * mark.time;
                variance += count * squares - sum * sum;
            }
        }
        score / variance.sqrt()
    }

    /// `None` unless the test rejects some rate on each side of its root.
    fn solve(&self) -> Option<Drift> {
        let crossing = |(low, high): (f64, f64), score: f64| {
            let (below, above) =
                roots::bracket(low, high, HALVINGS, |rate| self.score(rate) > score);
            (low < below && above < high).then(|| below.midpoint(above))
        };
        let log_rate = crossing(SEARCHED, 0.0)?;
        let (lower, upper) = (
            crossing(SEARCHED, LIMIT_SCORE)?,
            crossing(SEARCHED, -LIMIT_SCORE)?,
        );
        Some(Drift {
            log_rate,
            error: (upper - lower).abs() / (2.0 * LIMIT_SCORE),
        })
    }
}
