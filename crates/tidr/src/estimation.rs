//! From settings and data to a fit, by one estimator or the other.

use evt_core::{Error, Matrix, Result};

use crate::{
    domain::Domain,
    fit::TidrFit,
    model::{Estimator, TidrModel},
    outcome::Outcome,
    paper::{self, Objective},
    settings::Tidr,
    smooth,
};

impl Tidr {
    /// Fits the tail of `response` given `covariates`, whose rows are independent observations.
    ///
    /// # Errors
    /// On fewer than 100 rows or 5 per covariate, a response that is not finite or has too few
    /// positive values, a constant or collinear covariate, or a setting out of range.
    pub fn fit(&self, covariates: &Matrix, response: &[f64]) -> Result<TidrFit> {
        self.check(covariates, response)?;
        let basis = self.given_basis(covariates.column_count())?;
        let domain = Domain::of(covariates)?;
        if self.published {
            let outcome = paper::fit(self, &domain, covariates, response, basis)?;
            return Ok(assemble(domain, outcome, Estimator::LocalHill));
        }
        if let Some(setting) = self.paper.first_in_use() {
            return Err(Error::unsuitable(
                format!("{setting} is a setting of the published estimator only"),
                "leave it out, or use the paper preset",
            ));
        }
        let outcome = smooth::fit(self, covariates, response, basis)?;
        Ok(assemble(domain, outcome, Estimator::Smooth))
    }

    /// The function that [`paper`](Self::paper) minimises on these data, with these settings.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn objective(&self, covariates: &Matrix, response: &[f64]) -> Result<Objective> {
        self.check(covariates, response)?;
        Objective::new(self, &Domain::of(covariates)?, covariates, response)
    }
}

fn assemble<P>(domain: Domain, outcome: Outcome<P>, kind: fn(Box<P>) -> Estimator) -> TidrFit {
    TidrFit {
        model: TidrModel::new(domain, outcome.axes, kind(Box::new(outcome.predictor))),
        diagnostics: outcome.diagnostics,
    }
}
