//! The check that the residuals no longer depend on the covariates, as the model claims.
//!
//! Rows are grouped by each covariate, by the fitted location and scale, by their distance from the
//! centre, and by pairs of these. In each grouping, three scores of the residuals should have
//! the same mean in every group: the two that the fit itself balances, so that its error raises no
//! alarm, and one of the upper tail. All are bounded, which makes the test valid for any noise.

use evt_core::linalg::dot;
use evt_core::{Warning, WarningKind, summary};

use super::design::WhitenedSample;
use super::fitted::Fitted;
use super::problem::Problem;
use super::scores::Scores;

/// The most often that a right model is doubted. Half goes to pairs.
const FALSE_ALARMS: f64 = 0.04;
/// A long sample is thinned to this many rows, which bounds the time of the check.
const MOST_ROWS: usize = 100_000;
/// It is long if that thins it by more than this factor. With less, a row could be drawn twice.
const LEAST_THINNING: usize = 3;
/// Pairs are formed among this many features, those most in doubt.
const MOST_PAIRED: usize = 12;
/// A smaller group is left out, because its mean is far from normal.
const FEWEST_IN_GROUP: f64 = 10.0;
/// Each feature is cut into this many bands of about equal size, at quantiles of a few rows.
const BANDS: usize = 32;
const PROBED_ROWS: usize = 256;
/// Where coarser groups of bands end. They are narrow at the ends, where a wrong trend shows most.
const COARSE_ENDS: [usize; 8] = [1, 4, 9, 16, 23, 28, 31, BANDS];
/// A pair of covariates is cut into this many bands each way.
const PAIR_BANDS: usize = 4;
/// The score of the upper tail rises between these probabilities of a larger residual.
const UPPER_TAIL: (f64, f64) = (0.2, 0.005);
const ASPECTS: [&str; 3] = ["level", "spread", "upper tail"];

/// The three scores of a row and then 1, so that a sum of them counts its rows too.
type Sums = [f32; 4];

/// The most doubtful aspect of one grouping.
#[derive(Clone, Copy)]
struct Evidence {
    p_value: f64,
    aspect: usize,
}

/// The warning that the model misses a pattern, unless chance could explain all that is seen.
pub(super) fn check(
    problem: &Problem,
    sample: &WhitenedSample,
    fitted: &Fitted,
) -> Option<Warning> {
    let scores = Scores::new(&sample.response, fitted, problem.censoring(), true).ok()?;
    let thinned = sample.len() > LEAST_THINNING * MOST_ROWS;
    let rows = sample.spread_rows(if thinned { MOST_ROWS } else { sample.len() });
    let (rows, parts): (Vec<usize>, Vec<_>) = rows
        .filter_map(|row| Some((row, scores.of_row(row)?)))
        .unzip();
    let checked = Checked::new(&parts);
    let covariates = problem.covariates;
    let width = covariates.column_count();
    let distance = |row: usize| dot(sample.row(row), sample.row(row));

    let mut features: Vec<Vec<u8>> = (0..width)
        .map(|column| bands(&rows, |row| covariates.row(row)[column]))
        .collect();
    features.push(bands(&rows, |row| fitted.location[row]));
    features.push(bands(&rows, |row| fitted.scale[row]));
    features.push(bands(&rows, distance));
    let name = |feature: usize| match feature.checked_sub(width) {
        None => covariates.name(feature),
        Some(0) => "the fitted location".into(),
        Some(1) => "the fitted scale".into(),
        Some(_) => "the distance from the centre of the covariates".into(),
    };

    let mut singles: Vec<(Evidence, usize)> =
        features.iter().map(|f| checked.along(f)).zip(0..).collect();
    singles.sort_by(|a, b| a.0.p_value.total_cmp(&b.0.p_value));
    let (evidence, feature) = singles[0];
    if evidence.p_value * features.len() as f64 <= FALSE_ALARMS / 2.0 {
        return Some(evidence.warning(&name(feature)));
    }

    let most_doubted = singles.iter().take(MOST_PAIRED);
    let mut paired: Vec<usize> = most_doubted.map(|single| single.1).collect();
    paired.sort_unstable();
    let pairs = (0..paired.len()).flat_map(|j| (0..j).map(move |i| [i, j]));
    let (evidence, [first, second]) = pairs
        .map(|pair| pair.map(|position| paired[position]))
        .map(|[a, b]| (checked.across(&features[a], &features[b]), [a, b]))
        .min_by(|a, b| a.0.p_value.total_cmp(&b.0.p_value))?;
    // The pairs were chosen by the data, so those that were not tried count too.
    let pair_count = (features.len() * (features.len() - 1) / 2) as f64;
    (evidence.p_value * pair_count <= FALSE_ALARMS / 2.0)
        .then(|| evidence.warning(&format!("{} and {} together", name(first), name(second))))
}

/// The band of each row. Equal values share the middle one of the bands that they fill.
fn bands(rows: &[usize], feature: impl Fn(usize) -> f64) -> Vec<u8> {
    let probed = rows.iter().step_by(rows.len().div_ceil(PROBED_ROWS));
    let mut probe: Vec<f64> = probed.map(|&row| feature(row)).collect();
    probe.sort_unstable_by(f64::total_cmp);
    let mut edges: [f64; BANDS - 1] = std::array::from_fn(|j| probe[(j + 1) * probe.len() / BANDS]);
    for tied in edges.chunk_by_mut(|a, b| a == b) {
        let half = tied.len() / 2;
        tied[..half].iter_mut().for_each(|e| *e = e.next_down());
    }
    let band = |value: f64| edges.partition_point(|&edge| edge < value) as u8;
    rows.iter().map(|&row| band(feature(row))).collect()
}

/// The scores of every row, each with mean zero and variance one, or else zero throughout.
struct Checked {
    scores: Vec<Sums>,
    skewness: [f64; 3],
}

impl Checked {
    /// From each row's residual and its two working errors.
    fn new(rows: &[(f64, [f64; 2])]) -> Self {
        let (count, mut above) = (rows.len() as f64, 0.0);
        let mut scores = vec![[1.0; 4]; rows.len()];
        let residuals: Vec<f64> = rows.iter().map(|row| row.0).collect();
        let order = summary::decreasing_order(&residuals);
        for tied in order.chunk_by(|&a, &b| residuals[a] == residuals[b]) {
            let survival = (above + tied.len() as f64 / 2.0) / count;
            above += tied.len() as f64;
            let (start, end) = UPPER_TAIL;
            let upper = (start / survival.clamp(end, start)).ln();
            for &row in tied {
                let [level, spread] = rows[row].1;
                scores[row] = [level, spread, upper, 1.0].map(|score| score as f32);
            }
        }
        let skewness = std::array::from_fn(|aspect| {
            let values = || scores.iter().map(|row| f64::from(row[aspect]));
            let mean = values().sum::<f64>() / count;
            let moment = |power| values().map(|v| (v - mean).powi(power)).sum::<f64>() / count;
            let per_deviation = Some(moment(2).powf(-0.5)).filter(|p| p.is_finite());
            let per_deviation = per_deviation.unwrap_or(0.0);
            let skewness = moment(3) * per_deviation.powi(3);
            for row in &mut scores {
                row[aspect] = ((f64::from(row[aspect]) - mean) * per_deviation) as f32;
            }
            skewness
        });
        Self { scores, skewness }
    }

    /// The evidence in the fine bands of one feature, or in its coarse ones.
    fn along(&self, bands: &[u8]) -> Evidence {
        let fine: [Sums; BANDS] = self.totals(bands.iter().map(|&band| usize::from(band)));
        let mut coarse = [[0.0; 4]; COARSE_ENDS.len()];
        for (band, total) in fine.iter().enumerate() {
            add(
                &mut coarse[COARSE_ENDS.partition_point(|&end| end <= band)],
                total,
            );
        }
        Evidence::strongest([self.judge(&fine), self.judge(&coarse)])
    }

    fn across(&self, first: &[u8], second: &[u8]) -> Evidence {
        let coarse = |band: u8| usize::from(band) * PAIR_BANDS / BANDS;
        let cell = |(&a, &b): (&u8, &u8)| coarse(a) * PAIR_BANDS + coarse(b);
        let cells = first.iter().zip(second).map(cell);
        self.judge(&self.totals::<{ PAIR_BANDS * PAIR_BANDS }>(cells))
    }

    fn totals<const GROUPS: usize>(&self, groups: impl Iterator<Item = usize>) -> [Sums; GROUPS] {
        let mut totals = [[0.0; 4]; GROUPS];
        for (group, scores) in groups.zip(&self.scores) {
            add(&mut totals[group], scores);
        }
        totals
    }

    /// Chi-squared tests that each score has the same mean in every group.
    fn judge(&self, totals: &[Sums]) -> Evidence {
        let groups = || {
            let totals = totals.iter().map(|total| total.map(f64::from));
            totals.filter(|total| total[3] >= FEWEST_IN_GROUP)
        };
        let freedom = groups().count().saturating_sub(1).max(1) as f64;
        Evidence::strongest(std::array::from_fn::<_, 3, _>(|aspect| {
            let square = |total: [f64; 4]| {
                let root = total[3].sqrt();
                unskewed(total[aspect] / root, self.skewness[aspect] / root).powi(2)
            };
            let excess = (groups().map(square).sum::<f64>() - freedom) / (2.0 * freedom).sqrt();
            Evidence {
                p_value: summary::normal_survival(unskewed(excess, (8.0 / freedom).sqrt())),
                aspect,
            }
        }))
    }
}

fn add(total: &mut Sums, scores: &Sums) {
    *total = std::array::from_fn(|i| total[i] + scores[i]);
}

/// The normal deviate as rare as this standardised gamma one, by Wilson and Hilferty's cube root.
/// Far down the short side, where that law ends, it is no more extreme than the value itself.
fn unskewed(value: f64, skewness: f64) -> f64 {
    /// Below this the formula would divide rounding error by the skewness.
    const NO_SKEWNESS: f64 = 1e-6;
    /// The deviate from which the short side counts as far down.
    const FAR_DOWN: f64 = -3.0;
    if skewness.abs() < NO_SKEWNESS {
        return value;
    }
    if skewness < 0.0 {
        return -unskewed(-value, -skewness);
    }
    let root = (1.0 + skewness * value / 2.0).cbrt();
    (6.0 / skewness * (root - 1.0) + skewness / 6.0).max(value.min(FAR_DOWN))
}

impl Evidence {
    /// The smallest p-value, with Bonferroni's allowance for the choice.
    fn strongest<const TESTS: usize>(tests: [Self; TESTS]) -> Self {
        let smaller = |a: Self, b: Self| if b.p_value < a.p_value { b } else { a };
        let best = tests.into_iter().fold(tests[0], smaller);
        Self {
            p_value: best.p_value * TESTS as f64,
            ..best
        }
    }

    fn warning(self, feature: &str) -> Warning {
        let message = format!(
            "the {} of the residuals still changes with {feature}, so this model misses a pattern \
             and its intervals may be far too sure; `risk` fits more flexible models",
            ASPECTS[self.aspect]
        );
        Warning::new(WarningKind::PoorFit, message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cube_root_gives_the_tabled_chi_squared_points() {
        for (freedom, upper_thousandth) in [(7.0_f64, 24.322), (31.0, 61.098)] {
            let excess = (upper_thousandth - freedom) / (2.0 * freedom).sqrt();
            let p_value = summary::normal_survival(unskewed(excess, (8.0 / freedom).sqrt()));
            assert!((p_value / 0.001 - 1.0).abs() < 0.1, "{p_value}");
        }
    }

    #[test]
    fn both_values_of_an_indicator_get_a_quarter_of_their_own() {
        let rows: Vec<usize> = (0..1_000).collect();
        for ones in [20, 500, 900] {
            let bands = bands(&rows, |row| f64::from(row < ones));
            assert_ne!(bands[0] / 8, bands[999] / 8);
        }
    }
}
