//! The estimator at one point, with its interval.
//!
//! The variance of `ln θ_p` is `Σ wᵢ² ψᵢ²` with `ψᵢ = ln(α/p) aᵢ + bᵢ − γ₁`, where
//! `aᵢ = s₁ᵢ (ln(Y₁ᵢ/u₁) − γ₁)/α₁` is a row's influence on the index and
//! `bᵢ = s₂ᵢ (Y₁ᵢ/θ̄ − 1 + γ₁)/α` that on the intermediate shortfall. The square is expanded, so
//! that each sum runs over one tail only and serves every level. In a series the same
//! influences are also summed over blocks of time.

use evt_core::{Error, Estimate, Level, Result, Warning, WarningKind};

use crate::{
    fit::CmesFit,
    hill::{AMPLE_TAIL_POINTS, Hill, local_hill},
    sample::RankedSample,
    timeline::Variance,
    window::{Cut, Row, Top, Window},
};

/// A point fails with fewer effective tail points than this.
const FEWEST_TAIL_POINTS: usize = 5;
/// A sparse window grows in this many equal ratios to this many times its radius.
const WIDENING: (i32, f64) = (12, 3.0);
/// The standard errors by which joint extremes must outnumber those of independent variables.
const DEPENDENCE_CRITICAL_VALUE: f64 = 2.58;
/// A window that grew by more than this factor is no longer the one that was tuned, and says so.
const NOTABLE_WIDENING: f64 = 1.5;
/// k/n times n may fall a rounding error short of k.
const COUNT_ROUNDING: f64 = 1e-9;

/// The tails of the two variables near one point of the covariates.
#[derive(Debug, Clone)]
pub struct LocalFit<'a> {
    fit: &'a CmesFit,
    window: Window,
    hill: Hill,
    /// The tail of the given variable.
    stress: Cut,
    intermediate: f64,
    /// `Σ wᵢ² (bᵢ − γ₁)²`.
    anchor_variance: f64,
    /// `Σ wᵢ² aᵢ (bᵢ − γ₁)`.
    covariance: f64,
    /// The covariance of `Σ wᵢ aᵢ`, `Σ wᵢ (bᵢ − γ₁)` and `Σ wᵢ s₂ᵢ` over blocks of time; zero with
    /// no clusters.
    clustered: [[f64; 3]; 3],
    /// The mass that lies in both tails.
    joint_mass: f64,
    warnings: Vec<Warning>,
}

impl<'a> LocalFit<'a> {
    pub(crate) fn new(fit: &'a CmesFit, point: &[f64], mass: f64, index_mass: f64) -> Result<Self> {
        let (sample, mut warnings) = (&fit.sample, outside_range(&fit.sample, point));
        let window = open_window(fit, point, mass.min(index_mass), &mut warnings)?;
        let hill = local_hill(sample, &window, index_mass)?;
        let stress = stress(fit, &window, mass);

        let positive_part = |row: Row| [row.weight * row.share * row.response.max(0.0)];
        let intermediate = stress.sum(positive_part)[0] / mass;
        // With no positive response under stress there is no shortfall to have a variance.
        let per_unit = if intermediate > 0.0 {
            intermediate.recip()
        } else {
            0.0
        };
        let (index, per_mass, per_index_mass) = (hill.index, mass.recip(), index_mass.recip());
        let (cut, typical_log) = (hill.cut, hill.cut.threshold.ln() + index);
        let [b, bb, ab, joint_mass] = stress.sum(move |row| {
            let index_share = cut.share(row.response);
            let a = index_share * (row.log_response - typical_log) * per_index_mass;
            let b = row.share * (row.response.max(0.0) * per_unit - 1.0 + index) * per_mass;
            let weighted = row.weight * row.weight * b;
            [
                weighted,
                weighted * b,
                weighted * a,
                row.weight * row.share * index_share,
            ]
        });
        let influence = |response: f64, given: f64| {
            let a = match cut.share(response) {
                0.0 => 0.0,
                share => share * (response.ln() - typical_log) * per_index_mass,
            };
            let b = (response.max(0.0) * per_unit - 1.0 + index) * per_mass;
            let share = stress.cut.share(given);
            [a, share * b - index, share - mass]
        };
        let mut local = Self {
            clustered: over_time(fit, &window, influence),
            anchor_variance: bb - 2.0 * index * b + index * index / window.effective_size(),
            covariance: ab - index * hill.influence,
            fit,
            window,
            hill,
            stress: stress.cut,
            intermediate,
            joint_mass,
            warnings,
        };
        local.warnings.extend(
            [local.independence(), local.infinite_variance()]
                .into_iter()
                .flatten(),
        );
        Ok(local)
    }

    /// The mean of the response when the given variable exceeds its local quantile at `level`.
    ///
    /// Beyond `1 − k/n` this is `(α/p)^γ₁ θ̄`, which extrapolates the positive part of the response.
    /// Short of it, it is the plain weighted mean, negative values included. Unless the settings are
    /// the paper's, a mean under stress that is negative is extrapolated in place of `θ̄`.
    ///
    /// # Errors
    /// If the local tail index is 1 or more, or no response under stress is positive.
    pub fn shortfall(&self, level: Level) -> Result<Estimate> {
        let tail_index = self.hill.index;
        if tail_index >= 1.0 {
            return Err(Error::InfiniteMean { tail_index });
        }
        let estimate = if level.tail() > self.stress.mass {
            self.empirical(level.tail())?
        } else {
            self.extrapolated(level)?
        };
        Ok(self
            .warnings
            .iter()
            .cloned()
            .fold(estimate, Estimate::with_warning))
    }

    /// The local Hill index γ₁ of the response, with its interval.
    pub fn tail_index(&self) -> Result<Estimate> {
        let log_error = self
            .variance(self.hill.variance, self.clustered[0][0])
            .standard_error()
            / self.hill.index;
        Ok(Estimate::new(self.hill.index)?.with_log_error(log_error, self.fit.settings.confidence))
    }

    /// θ̄, the mean of the response's positive part over the top `k/n` of the given variable.
    pub fn intermediate(&self) -> f64 {
        self.intermediate
    }

    /// The standard error of the log of the shortfall extrapolated to `level`.
    pub fn log_standard_error(&self, level: Level) -> f64 {
        self.log_variance(level).standard_error()
    }

    /// The share of the smaller of the two tails that also lies in the other: 1 when the extremes
    /// always coincide, and `max(k, k₁)/n` when the variables are independent.
    pub fn tail_dependence(&self) -> f64 {
        (self.joint_mass / self.smaller_mass()).min(1.0)
    }

    /// The number of equally weighted points that would be as informative as the smaller tail.
    pub fn effective_tail_size(&self) -> f64 {
        self.smaller_mass() * self.window.effective_size()
    }

    /// The doubts about this point. Its shortfalls carry them too.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn log_variance(&self, level: Level) -> Variance {
        let reach = (self.stress.mass / level.tail()).ln().max(0.0);
        let combined = |index: f64, covariance: f64, anchor: f64| {
            reach * reach * index + 2.0 * reach * covariance + anchor
        };
        let [[index, covariance, _], [_, anchor, _], _] = self.clustered;
        self.variance(
            combined(self.hill.variance, self.covariance, self.anchor_variance),
            combined(index, covariance, anchor),
        )
    }

    fn variance(&self, independent: f64, over_blocks: f64) -> Variance {
        let mass = self.stress.mass;
        let of_count = mass * (1.0 - mass) / self.window.effective_size();
        Variance::new(independent, over_blocks, self.clustered[2][2] / of_count)
    }

    fn smaller_mass(&self) -> f64 {
        self.stress.mass.min(self.hill.cut.mass)
    }

    fn extrapolated(&self, level: Level) -> Result<Estimate> {
        let stress = stress(self.fit, &self.window, self.stress.mass);
        let [signed] = stress.sum(|row| [row.weight * row.share * row.response]);
        if self.fit.settings.is_signed && signed < 0.0 {
            return self.of_a_hedge(level);
        }
        if self.intermediate <= 0.0 {
            return Err(Error::unsuitable(
                "the response is never positive when the given variable is large",
                "check that losses are the positive values in both",
            ));
        }
        let value = self.intermediate * (self.stress.mass / level.tail()).powf(self.hill.index);
        let (down, up) = self.margins(self.log_variance(level), self.smaller_mass());
        let (lower, upper) = (value * (-down).exp(), value * up.exp());
        Ok(Estimate::new(value)?.with_interval(lower, upper, self.fit.settings.confidence))
    }

    /// A hedge's mean under stress is negative. It grows at the rate of its losses, which is right
    /// if its two tails are alike, and the errors of the mean and of that rate add in squares.
    fn of_a_hedge(&self, level: Level) -> Result<Estimate> {
        let (reach, confidence) = (
            self.stress.mass / level.tail(),
            self.fit.settings.confidence,
        );
        let mean = self
            .empirical(self.stress.mass)?
            .rescaled(0.0, reach.powf(self.hill.index))?;
        let index = self.variance(self.hill.variance, self.clustered[0][0]);
        let margin = confidence.critical_value() * reach.ln() * index.standard_error();
        let (value, [lower, upper]) = (mean.value(), mean.limits().unwrap_or([f64::NAN; 2]));
        let below = (value - lower).hypot(value * margin.exp_m1());
        let above = (upper - value).hypot(value * (-margin).exp_m1());
        Ok(mean.with_interval(value - below, value + above, confidence))
    }

    /// The mean may be of either sign, so its interval is made on the scale of the response.
    fn empirical(&self, mass: f64) -> Result<Estimate> {
        let (top, index) = (stress(self.fit, &self.window, mass), self.hill.index);
        let mean = top.sum(|row| [row.weight * row.share * row.response])[0] / mass;
        let [b, bb] = top.sum(|row| {
            let b = row.share * (row.response - (1.0 - index) * mean) / mass;
            let weighted = row.weight * row.weight * b;
            [weighted, weighted * b]
        });
        let shift = index * mean;
        let variance = bb - 2.0 * shift * b + shift * shift / self.window.effective_size();
        let [[clustered]] = over_time(self.fit, &self.window, |response, given| {
            [top.cut.share(given) * (response - (1.0 - index) * mean) / mass - shift]
        });
        let (down, up) = self.margins(self.variance(variance.abs(), clustered), mass);
        Ok(
            Estimate::new(mean)?.with_interval(
                mean - down,
                mean + up,
                self.fit.settings.confidence,
            ),
        )
    }

    /// How far the interval reaches down and up. The standard error is proportional to the
    /// estimated index, so a sample that understates the tail also understates its error. Upwards,
    /// the default takes the index at its own limit for a tail of this mass.
    ///
    /// Clusters leave fewer independent tail points, and a variance that is itself uncertain.
    fn margins(&self, variance: Variance, mass: f64) -> (f64, f64) {
        let mut critical = self.fit.settings.confidence.critical_value();
        let tail_points = mass * self.window.effective_size() / variance.cluster_size();
        let stretch = match self.fit.settings.as_published {
            true => 1.0,
            false => (critical / tail_points.sqrt()).exp(),
        };
        if self.fit.allows_for_clusters() {
            // Student's quantile, to first order.
            critical *= 1.0 + (critical * critical + 1.0) / (4.0 * tail_points.max(1.0));
        }
        let margin = critical * variance.standard_error();
        (margin, margin * stretch)
    }

    /// Joint extremes are nearly a Poisson count, whose root has standard deviation ½.
    fn independence(&self) -> Option<Warning> {
        let by_chance = self.stress.mass * self.hill.cut.mass;
        let root_count = |mass: f64| (mass * self.window.effective_size()).sqrt();
        let excess = 2.0 * (root_count(self.joint_mass) - root_count(by_chance));
        (excess <= DEPENDENCE_CRITICAL_VALUE).then(|| {
            let message = format!(
                "the extremes of the two variables coincide no more than by chance (tail \
                 dependence {:.2}; independence gives {:.2}), so extrapolation may overstate the \
                 shortfall",
                self.tail_dependence(),
                by_chance / self.smaller_mass(),
            );
            Warning::new(WarningKind::NoTailDependence, message)
        })
    }

    fn infinite_variance(&self) -> Option<Warning> {
        (self.hill.index >= 0.5).then(|| {
            let message = format!(
                "the local tail index is {:.2}; the interval's theory needs less than 0.5, so it \
                 may be too short",
                self.hill.index
            );
            Warning::new(WarningKind::InfiniteVariance, message)
        })
    }
}

/// The covariance of sums over blocks of time, or zero if the rows do not cluster.
fn over_time<const K: usize>(
    fit: &CmesFit,
    window: &Window,
    influence: impl Fn(f64, f64) -> [f64; K],
) -> [[f64; K]; K] {
    let timeline = fit.timeline.as_ref();
    timeline.map_or([[0.0; K]; K], |rows| rows.covariance(window, influence))
}

/// The top `mass` of the given variable.
fn stress<'a>(fit: &'a CmesFit, window: &Window, mass: f64) -> Top<'a> {
    let mut top = window.top(&fit.sample.by_given, &fit.sample.given, mass);
    if fit.settings.as_published {
        top.cut.tied_share = 1.0;
    }
    top
}

/// The window at a point, widened if it may be and must be, with enough rows for a tail of `mass`.
fn open_window(
    fit: &CmesFit,
    point: &[f64],
    mass: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Window> {
    let open = |factor: f64| {
        let radii: Vec<f64> = fit
            .bandwidths()
            .iter()
            .map(|radius| factor * radius)
            .collect();
        Window::new(&fit.sample, fit.kernel(), point, &radii)
    };
    let tail_points = |window: &Window| mass * window.effective_size();
    let (mut window, mut factor) = (open(1.0), 1.0);
    let may_widen = fit.widens() && !point.is_empty() && tail_points(&window) > 0.0;
    for step in (1..=WIDENING.0).take_while(|_| may_widen) {
        if tail_points(&window) >= AMPLE_TAIL_POINTS {
            break;
        }
        factor = WIDENING.1.powf(f64::from(step) / f64::from(WIDENING.0));
        window = open(factor);
    }

    let found = tail_points(&window);
    let whole = (found + COUNT_ROUNDING) as usize;
    if whole < FEWEST_TAIL_POINTS {
        let remedy = "use a wider bandwidth, a larger k, or a point nearer the data";
        return Err(Error::too_few(
            "effective tail points in the window",
            whole,
            FEWEST_TAIL_POINTS,
            remedy,
        ));
    }
    let mut doubt = |message| warnings.push(Warning::new(WarningKind::FewTailPoints, message));
    if factor > NOTABLE_WIDENING {
        doubt(format!(
            "few rows lie near this point, so its window was made {factor:.1} times as wide, \
             which pulls the estimate towards the bulk of the data"
        ));
    } else if (whole as f64) < AMPLE_TAIL_POINTS {
        doubt(format!(
            "the estimate rests on only about {whole} tail points"
        ));
    }
    Ok(window)
}

fn outside_range(sample: &RankedSample, point: &[f64]) -> Vec<Warning> {
    let outside = sample
        .covariates
        .iter()
        .zip(point)
        .filter_map(|(covariate, value)| {
            let (name, (lowest, highest)) = (&covariate.name, covariate.range);
            (!(lowest..=highest).contains(value)).then(|| {
                let message =
                    format!("{name} = {value} lies outside the data, {lowest} to {highest}");
                Warning::new(WarningKind::OutsideRange, message)
            })
        });
    outside.collect()
}
