//! One predictor while it is being fitted.

mod search;

use std::ops::Range;

use evt_core::linalg::{self, PackedCholesky, add_scaled, dot};

use super::evidence::{Evidence, Prior};
use super::screen::Proposal;
use super::sheet::Sheet;
use crate::surface::{Predictor, Term};

/// The cross-products are costly, so they are kept while the weights stay in proportion to within
/// this share, on average.
const STALE_WEIGHTS: f64 = 0.025;

/// The first derivative of each row's log-likelihood in the predictor, and its variance.
pub(crate) struct Working {
    pub(crate) scores: Vec<f64>,
    pub(crate) weights: Vec<f64>,
}

struct Member {
    term: Term,
    roughness: Vec<f64>,
    prior: Prior,
    cost: f64,
    /// An index rests on this term, which must stay so that its error is still counted.
    locked: bool,
}

/// A proposal that has been weighed, with what adding it needs.
struct Weighed {
    proposal: Proposal,
    columns: Vec<Vec<f64>>,
    /// The cross-products of its columns with the present ones and then its own, row by row.
    products: Vec<Vec<f64>>,
}

pub(crate) struct Learner {
    members: Vec<Member>,
    /// The intercept's column, then those of each member.
    columns: Vec<Vec<f64>>,
    coefficients: Vec<f64>,
    /// The lower triangle of the weighted cross-products of the columns.
    gram: Vec<Vec<f64>>,
    precision: PackedCholesky,
    values: Vec<f64>,
    /// The scores are what is left after the steps since the likelihood was last seen.
    working: Working,
    /// The feature that this predictor has become, and the false gain of a term that reads it.
    own_index: Option<(usize, f64)>,
}

impl Learner {
    /// An intercept alone.
    pub(crate) fn new(sheet: &Sheet, intercept: f64) -> Self {
        let rows = sheet.rows;
        Self {
            members: Vec::new(),
            columns: vec![vec![1.0; rows]],
            coefficients: vec![intercept],
            gram: vec![vec![rows as f64]],
            precision: PackedCholesky::new(1, |_, _| rows as f64),
            values: vec![intercept; rows],
            working: Working {
                scores: vec![0.0; rows],
                weights: vec![1.0; rows],
            },
            own_index: None,
        }
    }

    /// The predictor at each row.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn predictor(&self) -> Predictor {
        let (penalties, inflation) = (self.penalties(), self.search_inflation());
        Predictor {
            terms: self.members.iter().map(|m| m.term.clone()).collect(),
            coefficients: self.coefficients.clone(),
            precision: self.factor(&penalties, inflation),
        }
    }

    /// The posterior takes the terms as given, but a search that finds some misses others. A term
    /// is missed until its effect is worth twice its cost in degrees of freedom, so each that was
    /// found stands for a missed one of half that size.
    fn search_inflation(&self) -> f64 {
        let size = self.columns.len();
        let covariance = self.precision.inverse_block(0..size);
        let variances = covariance.iter().step_by(size + 1);
        let shrunk: f64 = variances.zip(self.penalties()).map(|(v, p)| v * p).sum();
        1.0 + self.cost() / (size as f64 - shrunk).max(1.0)
    }

    /// The log odds against the terms.
    fn cost(&self) -> f64 {
        self.members.iter().map(|member| member.cost).sum()
    }

    /// The posterior precision, with every variance multiplied by `inflation`.
    fn factor(&self, penalties: &[f64], inflation: f64) -> PackedCholesky {
        PackedCholesky::new(penalties.len(), |i, j| {
            (self.gram[i][j] + if i == j { penalties[i] } else { 0.0 }) / inflation
        })
    }

    pub(crate) fn features(&self) -> impl Iterator<Item = usize> {
        self.members
            .iter()
            .flat_map(|member| member.term.features())
    }

    /// The log odds against the terms and their coefficients, roughly.
    pub(crate) fn complexity(&self) -> f64 {
        let prior: f64 = self.penalties()[1..].iter().map(|p| p.ln()).sum();
        let occam = self.precision.log_determinant() - self.gram[0][0].ln() - prior;
        occam / 2.0 + self.cost()
    }

    /// Takes a scoring step, and returns its squared length in standard errors.
    pub(crate) fn step(&mut self, fresh: Working) -> f64 {
        let old = &mut self.working.weights;
        let ratio = fresh.weights.iter().sum::<f64>() / old.iter().sum::<f64>();
        let drift = fresh
            .weights
            .iter()
            .zip(&*old)
            .map(|(new, old)| (new - ratio * old).abs() / new);
        if drift.sum::<f64>() <= STALE_WEIGHTS * old.len() as f64 {
            let entries = self.gram.iter_mut().flatten();
            entries.chain(old).for_each(|entry| *entry *= ratio);
            self.working.scores = fresh.scores;
        } else {
            let gram = linalg::gram(&self.columns, &fresh.weights);
            let rows = gram.chunks(self.columns.len()).enumerate();
            self.gram = rows.map(|(i, row)| row[..=i].to_vec()).collect();
            self.working = fresh;
        }
        self.settle()
    }

    /// The prior precision of each coefficient.
    fn penalties(&self) -> Vec<f64> {
        let members = self.members.iter();
        let of_terms =
            members.flat_map(|m| m.roughness.iter().map(|&r| m.prior.variance(r).recip()));
        [0.0].into_iter().chain(of_terms).collect()
    }

    fn range(&self, member: usize) -> Range<usize> {
        let start = 1 + self.members[..member]
            .iter()
            .map(|m| m.roughness.len())
            .sum::<usize>();
        start..start + self.members[member].roughness.len()
    }

    /// Solves the working problem, and returns the squared length of the step.
    fn settle(&mut self) -> f64 {
        let penalties = self.penalties();
        self.precision = self.factor(&penalties, 1.0);
        let pulls = penalties.iter().zip(&self.coefficients).map(|(p, c)| p * c);
        let gradient = self.columns.iter().zip(pulls);
        let gradient: Vec<f64> = gradient
            .map(|(column, pull)| dot(column, &self.working.scores) - pull)
            .collect();
        let mut step = gradient.clone();
        self.precision.solve(&mut step);
        self.shift(0, &step);
        dot(&gradient, &step)
    }

    /// Adds `step` to the coefficients from `start` on.
    fn shift(&mut self, start: usize, step: &[f64]) {
        let mut change = vec![0.0; self.values.len()];
        for (at, &step) in (start..).zip(step) {
            self.coefficients[at] += step;
            add_scaled(&mut change, step, &self.columns[at]);
        }
        add_scaled(&mut self.values, 1.0, &change);
        let Working { scores, weights } = &mut self.working;
        for ((score, weight), change) in scores.iter_mut().zip(&*weights).zip(&change) {
            *score -= weight * change;
        }
    }

    /// The evidence for a new term, its columns, and their cross-products.
    fn examine(&self, sheet: &Sheet, term: &Term) -> (Evidence, Vec<Vec<f64>>, Vec<Vec<f64>>) {
        let (columns, weights) = (sheet.expand(term), &self.working.weights);
        let (present, width) = (self.columns.len(), columns.len());
        let cross = linalg::cross_products(&columns, &self.columns, weights);
        let mut information = linalg::gram(&columns, weights);
        let rows = cross
            .chunks(present)
            .zip(information.chunks(width))
            .enumerate();
        let products = rows
            .map(|(i, (cross, own))| [cross, &own[..=i]].concat())
            .collect();

        let mut shared: Vec<Vec<f64>> = cross.chunks(present).map(<[f64]>::to_vec).collect();
        shared
            .iter_mut()
            .for_each(|row| self.precision.forward(row));
        add_scaled(
            &mut information,
            -1.0,
            &linalg::gram(&shared, &vec![1.0; present]),
        );
        let evidence = Evidence {
            score: columns
                .iter()
                .map(|c| dot(c, &self.working.scores))
                .collect(),
            information,
            roughness: term.roughness(),
        };
        (evidence, columns, products)
    }

    fn add(&mut self, weighed: Weighed) {
        let Proposal {
            term, prior, cost, ..
        } = weighed.proposal;
        self.columns.extend(weighed.columns);
        self.gram.extend(weighed.products);
        self.coefficients.resize(self.columns.len(), 0.0);
        self.members.push(Member {
            roughness: term.roughness(),
            term,
            prior,
            cost,
            locked: false,
        });
        self.settle();
    }

    /// The evidence for a member, recovered from its posterior by dividing out its prior.
    fn evidence(&self, member: usize) -> Evidence {
        let (
            range,
            Member {
                roughness, prior, ..
            },
        ) = (self.range(member), &self.members[member]);
        let width = range.len();
        let covariance = self.precision.inverse_block(range.clone());
        let factor = PackedCholesky::new(width, |i, j| covariance[i * width + j]);
        let mut information = factor.inverse_block(0..width);
        let mut score = self.coefficients[range].to_vec();
        factor.solve(&mut score);
        for (i, &roughness) in roughness.iter().enumerate() {
            information[i * width + i] -= prior.variance(roughness).recip();
        }
        Evidence {
            score,
            information,
            roughness: roughness.clone(),
        }
    }

    fn remove(&mut self, member: usize) {
        let range = self.range(member);
        let undo: Vec<f64> = self.coefficients[range.clone()]
            .iter()
            .map(|c| -c)
            .collect();
        self.shift(range.start, &undo);
        self.members.remove(member);
        self.columns.drain(range.clone());
        self.coefficients.drain(range.clone());
        self.gram.drain(range.clone());
        for row in &mut self.gram[range.start..] {
            row.drain(range.clone());
        }
        self.settle();
    }
}
