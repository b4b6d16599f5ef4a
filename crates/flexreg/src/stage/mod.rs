//! The likelihoods that predictors are learnt from, one for each part of the law.

pub(crate) mod body;
pub(crate) mod chance;
mod product_limit;
pub(crate) mod tilt;

use evt_core::{Progress, Result, clusters};

pub(crate) use product_limit::ProductLimit;

use crate::learn::{Learner, Sheet, Working};
use crate::surface::Predictor;

/// The most searches of each predictor, and the most scoring steps between two of them.
const MOST_SEARCHES: usize = 10;
const MOST_STEPS: usize = 12;

/// A step is negligible when its squared length, in standard errors, is below this.
const SETTLED: f64 = 0.1;

/// Dependence inflates a variance by at most this in the first search, and then by this many times `√n`.
const FIRST_INFLATION: f64 = 2.0;
const MOST_INFLATION: f64 = 0.5;

/// What the stages of one fit share.
pub(crate) struct Course<'a> {
    /// The features that earlier stages found to matter.
    pub(crate) known: Vec<usize>,
    pub(crate) series: bool,
    pub(crate) progress: &'a Progress,
    /// The sum of the complexity of the finished predictors.
    pub(crate) complexity: f64,
}

impl Course<'_> {
    /// Fits predictors that share a likelihood, in turn, until their terms stay the same.
    fn learn<const N: usize>(
        &self,
        sheet: &Sheet,
        learners: &mut [Learner; N],
        likelihood: impl Fn(usize, [&[f64]; N]) -> Working,
    ) -> Result<()> {
        // A slow effect that is yet to be found looks like long memory, and would hide itself. So the
        // terms are first sought with little allowance for it, and must then outlast the whole.
        if !self.series {
            return self.search(sheet, learners, &likelihood, 1.0);
        }
        self.search(sheet, learners, &likelihood, FIRST_INFLATION)?;
        self.search(
            sheet,
            learners,
            &likelihood,
            MOST_INFLATION * (learners[0].values().len() as f64).sqrt(),
        )
    }

    fn search<const N: usize>(
        &self,
        sheet: &Sheet,
        learners: &mut [Learner; N],
        likelihood: impl Fn(usize, [&[f64]; N]) -> Working,
        most_inflation: f64,
    ) -> Result<()> {
        let settle = |learners: &mut [Learner; N]| {
            for _ in 0..MOST_STEPS {
                self.progress.check()?;
                let mut length = 0.0;
                for part in 0..N {
                    let mut working = likelihood(part, learners.each_ref().map(Learner::values));
                    if most_inflation > 1.0 {
                        allow_for_dependence(&mut working, most_inflation);
                    }
                    length += learners[part].step(working);
                }
                if length < SETTLED {
                    break;
                }
            }
            Ok(())
        };
        settle(learners)?;
        let mut unchanged = 0;
        for part in (0..N).cycle().take(N * MOST_SEARCHES) {
            let in_use = learners.iter().flat_map(Learner::features);
            let known: Vec<usize> = in_use.chain(self.known.iter().copied()).collect();
            if learners[part].search(sheet, &known, self.progress)? {
                unchanged = 0;
                settle(learners)?;
            } else {
                unchanged += 1;
                if unchanged == N {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Ends the search for a predictor, and takes note of what it found.
    fn finish(&mut self, learner: &mut Learner) -> Predictor {
        self.known.extend(learner.features());
        self.complexity += learner.complexity();
        learner.hedge();
        learner.predictor()
    }
}

/// Dependent rows carry less information than their number suggests.
fn allow_for_dependence(working: &mut Working, most: f64) {
    let inflation = clusters::variance_inflation(&working.scores).min(most);
    let all = working.scores.iter_mut().chain(&mut working.weights);
    all.for_each(|value| *value /= inflation);
}
