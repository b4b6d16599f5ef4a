//! Weighs the forms of change by the data, and draws laws from them all.
//!
//! Each form's posterior is sampled around its peak at fixed, evenly spread points, so a fit needs
//! no seed. The weights of those points correct for its skew, and their sum is its evidence.

use std::{f64::consts::TAU, sync::LazyLock};

use super::{
    gev::{Climate, Zero},
    record::Record,
    surface::{Belief, Form, Peak, SHAPE, Surface, stepped},
};
use crate::{Error, Result, random::halton, tail::DRAWS};

/// Yearly maxima in nature seldom have a shape beyond ±0.4 (Martins and Stedinger, 2000), and
/// maximum likelihood on 30 of them often does.
const USUAL_SHAPE: Belief = Belief {
    centre: 0.02,
    spread: 0.18,
    freedom: 6.0,
};

/// A standard deviation of a covariate moves the location by about this many scales: over an even
/// record, a change of one or two scales. The heavy tail leaves a plain trend unshrunk.
const USUAL_SHIFT: Belief = Belief {
    centre: 0.0,
    spread: 0.35,
    freedom: 3.0,
};

/// The same for the log-scale: over an even record, a factor of about 1.7.
const USUAL_WIDENING: Belief = Belief {
    centre: 0.0,
    spread: 0.16,
    freedom: 4.0,
};

/// The chances before the data. Whoever names a covariate has reason to think that it matters.
/// A short record can seldom rule out a change of scale, and a ratio of chances is sensitive to
/// one, so that form needs much weight for the ratio's interval to hold.
const STATIONARY: f64 = 0.1;
const CHANGES: [(Form, f64); 3] = [
    (Form::Shifting, 0.25),
    (Form::Scaling, 0.25),
    (Form::Widening, 0.4),
];

/// Sampling around a peak grows poor beyond about 15 parameters.
pub(super) const MOST_COVARIATES: usize = 12;
const MOST_WIDENING: usize = 3;
const DIMENSIONS: usize = MOST_COVARIATES + 4;

/// The points that the forms share in proportion to their evidence. A form that earns fewer than
/// the second number is left out, and none gets fewer than the third.
const POINTS: usize = 1_024;
const NEGLIGIBLE_POINTS: f64 = 2.0;
const FEWEST_POINTS: usize = 32;

/// The points follow logistic laws of this scale, a quarter wider than the peak's normal law.
const LOGISTIC_SCALE: f64 = 0.68;

/// Each point's logistic scores, with the logarithm of the density of each.
static SCORES: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let score = |u: f64| {
        (
            LOGISTIC_SCALE * (u / (1.0 - u)).ln(),
            (u * (1.0 - u) / LOGISTIC_SCALE).ln(),
        )
    };
    halton(POINTS, DIMENSIONS).into_iter().map(score).collect()
});

/// Equally likely laws, and the share of each form among them.
pub(super) struct Posterior {
    pub(super) draws: Vec<Climate>,
    pub(super) forms: Vec<(Form, f64)>,
}

/// Every form that suits the record, with its prior chance.
pub(super) fn candidates(record: &Record) -> Vec<(Surface<'_>, f64)> {
    let surface = |form, columns: &[usize]| {
        let mut priors = vec![None, None, Some(USUAL_SHAPE)];
        priors.extend(columns.iter().map(|_| Some(USUAL_SHIFT)));
        if form == Form::Widening {
            priors.extend(columns.iter().map(|_| Some(USUAL_WIDENING)));
        }
        Surface {
            record,
            form,
            columns: columns.to_vec(),
            priors,
        }
    };
    let mut all = vec![(surface(Form::Stationary, &[]), STATIONARY)];
    let subsets = subsets(record.slopes.len());
    for (form, chance) in CHANGES {
        for columns in &subsets {
            let form = match form {
                Form::Scaling if !record.has_one_sign() => Form::Shifting,
                Form::Widening if columns.len() > MOST_WIDENING => Form::Shifting,
                form => form,
            };
            let chance = chance / subsets.len() as f64;
            match all
                .iter_mut()
                .find(|(one, _)| one.form == form && one.columns == *columns)
            {
                Some((_, known)) => *known += chance,
                None => all.push((surface(form, columns), chance)),
            }
        }
    }
    all
}

/// All the covariates, each alone, and all but each. For up to three, that is every subset.
fn subsets(width: usize) -> Vec<Vec<usize>> {
    let without = |left: usize| Vec::from_iter((0..width).filter(|&column| column != left));
    let mut subsets = Vec::from_iter(
        (0..=width)
            .map(without)
            .chain((0..width).map(|one| vec![one])),
    );
    subsets.retain(|subset| !subset.is_empty());
    subsets.sort_unstable();
    subsets.dedup();
    subsets
}

/// One point of one candidate.
struct Sampled {
    candidate: usize,
    at: Vec<f64>,
    weight: f64,
}

impl Posterior {
    pub(super) fn new(candidates: &[(Surface, f64)]) -> Result<Self> {
        let mut points = sample(candidates);
        let highest = points
            .iter()
            .map(|point| point.weight)
            .fold(f64::MIN, f64::max);
        points
            .iter_mut()
            .for_each(|point| point.weight = (point.weight - highest).exp());
        points.retain(|point| point.weight > 0.0);
        let total: f64 = points.iter().map(|point| point.weight).sum();
        if points.len() < FEWEST_POINTS {
            let remedy = "check them for mistakes, and for a covariate that gives them away";
            return Err(Error::unsuitable(
                "no extreme value law fits these maxima",
                remedy,
            ));
        }

        // Far levels follow the shape, so even steps through it lose least.
        points.sort_by(|a, b| a.at[SHAPE].total_cmp(&b.at[SHAPE]));
        let (mut draws, mut forms, mut passed) = (Vec::new(), Vec::<(Form, f64)>::new(), 0.0);
        for Sampled {
            candidate,
            at,
            weight,
        } in points
        {
            let (surface, share) = (&candidates[candidate].0, weight / total);
            match forms.iter_mut().find(|(form, _)| *form == surface.form) {
                Some((_, sum)) => *sum += share,
                None => forms.push((surface.form, share)),
            }
            passed += share * DRAWS as f64;
            while draws.len() as f64 + 0.5 < passed {
                let mut climate = surface.climate(&at);
                doubt_zeros(&mut climate, surface.record, draws.len());
                draws.push(climate);
            }
        }
        forms.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(Self { draws, forms })
    }
}

/// Points of every candidate that matters, with the logarithms of their weights.
fn sample(candidates: &[(Surface, f64)]) -> Vec<Sampled> {
    let peaks = Vec::from_iter(candidates.iter().map(|(surface, _)| surface.peak()));
    let log_factor = |candidate: usize| {
        let (surface, chance) = &candidates[candidate];
        chance.ln() + surface.log_constant() - peaks[candidate].information.log_determinant() / 2.0
    };
    let laplace = |(candidate, peak): (usize, &Peak)| {
        peak.height + log_factor(candidate) + peak.at.len() as f64 * TAU.ln() / 2.0
    };
    let evidence = Vec::from_iter(peaks.iter().enumerate().map(laplace));
    let best = evidence.iter().copied().fold(f64::MIN, f64::max);
    let shares = Vec::from_iter(evidence.iter().map(|log| (log - best).exp().max(0.0)));
    let total: f64 = shares.iter().sum();

    let mut points = Vec::with_capacity(POINTS);
    for (candidate, peak) in peaks.iter().enumerate() {
        let earned = POINTS as f64 * shares[candidate] / total;
        if earned.is_nan() || earned < NEGLIGIBLE_POINTS {
            continue;
        }
        let count = (earned as usize).max(FEWEST_POINTS);
        let log_factor = log_factor(candidate) - (count as f64).ln();
        for scores in SCORES.chunks(DIMENSIONS).take(count) {
            let scores = &scores[..peak.at.len()];
            let mut step = Vec::from_iter(scores.iter().map(|score| score.0));
            peak.information.backward(&mut step);
            let at = stepped(&peak.at, 1.0, &step);
            let log_density: f64 = scores.iter().map(|score| score.1).sum();
            let weight = candidates[candidate].0.height(&at) + log_factor - log_density;
            points.push(Sampled {
                candidate,
                at,
                weight,
            });
        }
    }
    points
}

/// Gives the chance of a zero year its binomial error, on the scale of its log odds.
fn doubt_zeros(climate: &mut Climate, record: &Record, draw: usize) {
    if let Some(Zero::Floor(chance)) = &mut climate.law.zero {
        let error = (record.rows.len() as f64 * *chance).sqrt().recip();
        let odds = *chance / (1.0 - *chance) * (error * unit_score(draw, DIMENSIONS - 1)).exp();
        *chance = odds / (1.0 + odds);
    }
}

/// An evenly spread stand-in for a draw of mean 0 and variance 1.
pub(super) fn unit_score(draw: usize, dimension: usize) -> f64 {
    let deviation = LOGISTIC_SCALE * std::f64::consts::PI / 3.0_f64.sqrt();
    SCORES[draw * DIMENSIONS + dimension].0 / deviation
}
