//! Lets the sites of a region borrow from one another.
//!
//! Each site has *traits*: a level, a dispersion, a shape, and a slope for each covariate. For
//! positive values they are those of the index-flood model: `ln μ`, `ln(σ/μ)`, `ξ` and rates of
//! growth. Otherwise they are `μ`, `ln σ`, `ξ` and shifts.
//!
//! The sites are first fitted alone. How far a trait differs between them, beyond its errors and
//! its regression on their descriptors, gives the prior with which each is fitted again. A region
//! that is alike thus pools fully, and one that is not hardly at all.

use rayon::prelude::*;

use super::{
    fit::{Maxima, MaximaFit, check_width},
    gev::{Climate, Effect, Gev},
    model::{Doubt, MaximaModel},
    posterior::{Posterior, unit_score},
    record::{Axes, Record, Screening},
    surface::{Belief, Form, SHAPE, SLOPES, Surface},
};
use crate::{
    Error, Level, Matrix, Result, check,
    linalg::{PackedCholesky, dot},
    summary,
    tail::DRAWS,
};

/// A site with fewer different values learns from the region, and teaches it nothing.
const FEWEST_TO_TEACH: usize = 5;

/// The first fits have these wide and nearly normal priors, which are then divided out.
const WIDE_SHAPE: Belief = Belief {
    centre: 0.05,
    spread: 0.3,
    freedom: 100.0,
};
const WIDE_SLOPE: Belief = Belief {
    centre: 0.0,
    spread: 2.0,
    freedom: 100.0,
};

/// A region's prior has the tails of Student's law, so that an odd site can stand apart.
const FREEDOM: f64 = 6.0;

/// Sites share storms, so their errors do not average away. They are taken to have this correlation.
const SHARED_ERROR: f64 = 0.2;

/// The spread between sites is averaged over this many values, up to so many times their own.
const SPREADS: usize = 60;
const WIDEST_SPREAD: f64 = 3.0;

/// The shapes of short records scatter more than their errors say, because one drought or one storm
/// sets them. Within a region they are taken to differ by half as much as in nature at large.
const WIDEST_SHAPE_SPREAD: f64 = 0.1;

/// One site's record.
#[derive(Debug, Clone, Default)]
pub struct Site {
    /// Its yearly maxima.
    pub maxima: Vec<f64>,
    /// For each of them, the covariates that change from year to year.
    pub points: Vec<Vec<f64>>,
    /// What never changes, such as the logarithm of its catchment's area.
    pub descriptors: Vec<f64>,
}

/// What the sites of a region have in common.
#[derive(Debug, Clone)]
pub struct Region {
    pub(super) traits: Vec<Pattern>,
    pub(super) is_scaling: bool,
    pub(super) axes: Axes,
    pub(super) descriptors: Axes,
    pub(super) years: usize,
}

/// A fitted region.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RegionFit {
    /// For a site that has no record.
    pub region: Region,
    /// The fit of each site, in the order given.
    pub sites: Vec<MaximaFit>,
}

/// How one trait differs between sites.
#[derive(Debug, Clone)]
pub(super) struct Pattern {
    /// Of a constant, and of any descriptors.
    pub(super) coefficients: Vec<f64>,
    /// The rows of the Cholesky factor of their precision.
    pub(super) precision: Vec<f64>,
    /// The variance that they leave.
    pub(super) variance: f64,
}

impl Maxima {
    /// The fewest sites that make a region. Each descriptor needs two more.
    pub const FEWEST_SITES: usize = 5;

    /// Fits the sites of a region together, always with [`Maxima::new`]'s screening.
    pub fn fit_region(&self, sites: &[Site]) -> Result<RegionFit> {
        let needed =
            Self::FEWEST_SITES + 2 * sites.first().map_or(0, |site| site.descriptors.len());
        let few = |what, found| {
            Error::too_few(what, found, needed, "add sites, or use fewer descriptors")
        };
        if sites.len() < needed {
            return Err(few("sites", sites.len()));
        }
        for site in sites {
            check::positive("the number of a site's maxima", site.maxima.len() as f64)?;
            check::finite("the record of maxima", &site.maxima)?;
            check::length(
                "a site's list of points",
                site.points.len(),
                site.maxima.len(),
            )?;
        }
        let axes = axes_of(Vec::from_iter(sites.iter().flat_map(|site| &site.points)))?;
        check_width(axes.0.len())?;
        let screen = |site: &Site| {
            let points = Vec::from_iter(site.points.iter().map(|point| axes.standard(point)));
            Record::screened(&site.maxima, &points)
        };
        let records: Vec<_> = sites.par_iter().map(screen).collect();
        let mut region = Region {
            traits: Vec::new(),
            is_scaling: records
                .iter()
                .all(|(record, _)| record.has_one_sign() && record.centre > 0.0),
            descriptors: axes_of(Vec::from_iter(sites.iter().map(|site| &site.descriptors)))?,
            years: sites.iter().map(|site| site.maxima.len()).sum(),
            axes,
        };

        let lesson = |(site, (record, _)): (&Site, &(Record, _))| {
            Some((
                region.terms(&site.descriptors),
                region.traits_alone(record)?,
            ))
        };
        let lessons: Vec<_> = sites.par_iter().zip(&records).filter_map(lesson).collect();
        if lessons.len() < needed {
            return Err(few("sites with five different maxima", lessons.len()));
        }
        for place in 0..SLOPES + region.axes.0.len() {
            // Shapes and slopes are too poorly known to regress.
            let width = if place < SHAPE { lessons[0].0.len() } else { 1 };
            let cases = lessons
                .iter()
                .map(|(terms, traits)| (&terms[..width], traits[place]));
            let limit = if place == SHAPE {
                WIDEST_SHAPE_SPREAD
            } else {
                f64::INFINITY
            };
            region
                .traits
                .push(Pattern::new(&cases.collect::<Vec<_>>(), limit));
        }

        let refit = |(site, (record, screening)): (&Site, (Record, Screening))| {
            let posterior = region.posterior(&record, &site.descriptors)?;
            Ok(self.drawn(posterior, region.axes.clone(), site.maxima.len(), screening))
        };
        let sites = sites
            .par_iter()
            .zip(records)
            .map(refit)
            .collect::<Result<_>>()?;
        Ok(RegionFit { region, sites })
    }
}

fn axes_of(rows: Vec<&Vec<f64>>) -> Result<Axes> {
    match rows.iter().all(|row| row.is_empty()) {
        true => Ok(Axes::default()),
        false => Axes::new(&Matrix::from_rows(&rows)?),
    }
}

impl Region {
    /// The model of a site that has no record, from its descriptors alone.
    pub fn ungauged(&self, descriptors: &[f64], confidence: Level) -> Result<MaximaModel> {
        check::length(
            "the list of descriptors",
            descriptors.len(),
            self.descriptors.0.len(),
        )?;
        check::finite("the descriptors", descriptors)?;
        check_width(self.axes.0.len())?;
        let beliefs = self.beliefs(descriptors);
        let draw = |draw: usize| {
            let value = |place: usize| {
                beliefs[place].centre + beliefs[place].spread * unit_score(draw, place)
            };
            let (location, unit) = match self.is_scaling {
                true => (value(0).exp(), value(0).exp()),
                false => (value(0), 1.0),
            };
            let effect = |place| match self.is_scaling {
                true => Effect {
                    growth: value(place),
                    ..Effect::default()
                },
                false => Effect {
                    shift: value(place),
                    ..Effect::default()
                },
            };
            let law = Gev {
                location,
                scale: unit * value(1).exp(),
                shape: value(SHAPE),
                zero: None,
            };
            Climate {
                law,
                effects: (SLOPES..beliefs.len()).map(effect).collect(),
            }
        };
        let doubt = Doubt::Draws((0..DRAWS).map(draw).collect()).into();
        Ok(MaximaModel {
            axes: self.axes.clone(),
            doubt,
            years: self.years,
            confidence,
        })
    }

    fn terms(&self, descriptors: &[f64]) -> Vec<f64> {
        [vec![1.0], self.descriptors.standard(descriptors)].concat()
    }

    fn beliefs(&self, descriptors: &[f64]) -> Vec<Belief> {
        let terms = self.terms(descriptors);
        self.traits
            .iter()
            .map(|pattern| pattern.at(&terms))
            .collect()
    }

    fn surface<'a>(
        &self,
        record: &'a Record,
        priors: Vec<Option<Belief>>,
    ) -> [(Surface<'a>, f64); 1] {
        let form = match self.is_scaling {
            _ if record.slopes.is_empty() => Form::Stationary,
            true => Form::Scaling,
            false => Form::Shifting,
        };
        [(
            Surface {
                form,
                priors,
                ..Surface::linear(record)
            },
            1.0,
        )]
    }

    /// A trait is `offset + factor · parameter`, near enough, for the parameters of a [`Surface`].
    fn link(&self, record: &Record, place: usize) -> (f64, f64) {
        match (place, self.is_scaling) {
            (0, true) => (record.centre.ln(), record.origin().recip()),
            (0, false) => (record.centre, record.unit),
            (1, true) => (-record.origin().ln(), 1.0),
            (1, false) => (record.unit.ln(), 1.0),
            (SHAPE, _) => (0.0, 1.0),
            (_, true) => (0.0, record.origin().recip()),
            (_, false) => (0.0, record.unit),
        }
    }

    /// What a site's own record says of each trait: an estimate and its variance.
    fn traits_alone(&self, record: &Record) -> Option<Vec<(f64, f64)>> {
        if record.distinct() < FEWEST_TO_TEACH + record.slopes.len() {
            return None;
        }
        let mut priors = vec![None, None, Some(WIDE_SHAPE)];
        priors.resize(SLOPES + record.slopes.len(), Some(WIDE_SLOPE));
        let draws = Posterior::new(&self.surface(record, priors.clone()))
            .ok()?
            .draws;
        let parameter = |Climate { law, effects }: &Climate, place: usize| match place {
            0 => (law.location - record.centre) / record.unit,
            1 => (law.scale / record.unit).ln(),
            SHAPE => law.shape,
            _ => {
                effects[place - SLOPES].growth * record.origin()
                    + effects[place - SLOPES].shift / record.unit
            }
        };
        let estimate = |(place, prior): (usize, &Option<Belief>)| {
            let values = Vec::from_iter(draws.iter().map(|draw| parameter(draw, place)));
            let (mean, precision) = (
                summary::mean(&values),
                summary::standard_deviation(&values).powi(-2),
            );
            let (centre, lent) =
                prior.map_or((0.0, 0.0), |prior| (prior.centre, prior.spread.powi(-2)));
            // Noise in the draws must not leave the record with no precision at all.
            let own = (precision - lent).max(precision / 4.0);
            let (offset, factor) = self.link(record, place);
            let value = centre + (mean - centre) * precision / own;
            (offset + factor * value, factor * factor / own)
        };
        let traits = Vec::from_iter(priors.iter().enumerate().map(estimate));
        traits
            .iter()
            .all(|(_, variance)| variance.is_normal())
            .then_some(traits)
    }

    fn posterior(&self, record: &Record, descriptors: &[f64]) -> Result<Posterior> {
        let prior = |(place, belief): (usize, Belief)| {
            let (offset, factor) = self.link(record, place);
            let (centre, spread) = ((belief.centre - offset) / factor, belief.spread / factor);
            Some(Belief {
                centre,
                spread,
                ..belief
            })
        };
        let priors = self.beliefs(descriptors).into_iter().enumerate().map(prior);
        Posterior::new(&self.surface(record, priors.collect()))
    }
}

/// A site's terms, with the estimate of a trait and its variance.
type Case<'a> = (&'a [f64], (f64, f64));

impl Pattern {
    /// A random-effects regression. The spread between sites has a flat prior, so a few sites that
    /// happen to agree are not taken to be the same.
    fn new(cases: &[Case], limit: f64) -> Self {
        let (values, errors): (Vec<f64>, Vec<f64>) = cases.iter().map(|case| case.1).unzip();
        let error = summary::median(&errors);
        let widest = WIDEST_SPREAD * summary::standard_deviation(&values).max(error.sqrt());
        let widest = widest.min(limit);
        // Squared steps are finest near zero, where descriptors may leave the spread.
        let node = |node: usize| {
            let root = (node as f64 + 0.5) / SPREADS as f64;
            let variance = (widest * root * root).powi(2);
            (variance, Self::given(cases, variance).1 + root.ln())
        };
        let nodes = Vec::from_iter((0..SPREADS).map(node));
        let best = nodes.iter().map(|node| node.1).fold(f64::MIN, f64::max);
        let total = |of: fn(f64) -> f64| -> f64 {
            nodes
                .iter()
                .map(|&(variance, log)| of(variance) * (log - best).exp())
                .sum()
        };
        let mut pattern = Self::given(cases, total(|variance| variance) / total(|_| 1.0)).0;
        pattern.variance += SHARED_ERROR * error;
        pattern
    }

    /// The regression at a known variance between sites, and its restricted log-likelihood.
    fn given(cases: &[Case], variance: f64) -> (Self, f64) {
        let total = |of: &dyn Fn(&[f64], f64) -> f64| -> f64 {
            cases
                .iter()
                .map(|&(terms, (value, error))| of(terms, value) / (variance + error))
                .sum()
        };
        let width = cases[0].0.len();
        let factor = PackedCholesky::new(width, |i, j| total(&|terms, _| terms[i] * terms[j]));
        let mut coefficients =
            Vec::from_iter((0..width).map(|i| total(&|terms, value| terms[i] * value)));
        factor.solve(&mut coefficients);
        let misfit = total(&|terms, value| (value - dot(terms, &coefficients)).powi(2));
        let volume: f64 = cases
            .iter()
            .map(|(_, (_, error))| (variance + error).ln())
            .sum();
        let precision = factor.entries().to_vec();
        (
            Self {
                coefficients,
                precision,
                variance,
            },
            -(misfit + volume + factor.log_determinant()) / 2.0,
        )
    }

    fn at(&self, terms: &[f64]) -> Belief {
        let factor = PackedCholesky::from_entries(self.precision.clone()).unwrap_or_default();
        let mut used = Vec::from_iter(terms.iter().copied().take(factor.size()));
        Belief {
            centre: dot(terms, &self.coefficients),
            spread: (self.variance + factor.inverse_form(&mut used)).sqrt(),
            freedom: FREEDOM,
        }
    }
}
