//! The coefficients of a series model.

use evt_core::{Error, Result, Warning, WarningKind, check};

use super::covariates::Effect;
use super::recursion::roots_beyond;

/// A root this near the unit circle cannot be told from one on it.
const UNIT_ROOT_MARGIN: f64 = 1.001;

/// The coefficients of a [`Series`](super::Series) model, in the units of the data.
///
/// The default is noise of mean zero and variance one; set the fields that you need.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SeriesParameters {
    /// The intercept `c` of the mean.
    pub intercept: f64,
    /// The coefficients φ of past values.
    pub ar: Vec<f64>,
    /// The coefficients θ of past errors.
    pub ma: Vec<f64>,
    /// The intercept ω of the variance: the whole variance, when there is no α.
    pub omega: f64,
    /// The coefficients α of past squared errors.
    pub alpha: Vec<f64>,
    /// The coefficients β of past variances.
    pub beta: Vec<f64>,
    /// The leverage effect γ: what is added to α₁ when the last error was a loss.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub gamma: Option<f64>,
    /// A second model of the scale, which is averaged with this variance's square root.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub threshold: Option<ThresholdParameters>,
    /// What each covariate adds to the mean; empty if they stay out of it.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Vec::is_empty")
    )]
    pub mean_effects: Vec<Effect>,
    /// What each covariate adds to the logarithm of the scale; empty if they stay out of it. The
    /// recursions then run on the errors divided by that factor.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Vec::is_empty")
    )]
    pub scale_effects: Vec<Effect>,
    /// The degrees of freedom ν of a Student likelihood. No forecast depends on them.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub degrees_of_freedom: Option<f64>,
}

/// A threshold GARCH (Zakoïan 1994) whose long-run level moves:
/// `σₜ = ω + (α + γ 1{eₜ₋₁ > 0}) |eₜ₋₁| + β σₜ₋₁ + λ mₜ₋₁`, where `mₜ = 0.99 mₜ₋₁ + 0.01 |eₜ|`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ThresholdParameters {
    /// The intercept ω.
    pub omega: f64,
    /// The reaction α to the last error's size.
    pub alpha: f64,
    /// The memory β.
    pub beta: f64,
    /// What a loss adds to α.
    pub gamma: f64,
    /// The coefficient λ of the slow average.
    pub lambda: f64,
    /// This model's share of the scale, strictly between 0 and 1.
    pub weight: f64,
}

impl ThresholdParameters {
    pub(super) fn coefficients(&self) -> [f64; 5] {
        [self.omega, self.alpha, self.beta, self.gamma, self.lambda]
    }

    fn check(&self) -> Result<()> {
        check::positive("the threshold model's omega", self.omega)?;
        check_reactions(
            &[self.alpha, self.alpha + self.gamma, self.lambda],
            &[self.beta],
        )?;
        if !(self.weight > 0.0 && self.weight < 1.0) {
            let allowed = "strictly between 0 and 1";
            return Err(Error::out_of_range(
                "the threshold model's weight",
                self.weight,
                allowed,
            ));
        }
        Ok(())
    }
}

/// Refuses what would make a volatility negative, or let it never forget its start.
fn check_reactions(reactions: &[f64], betas: &[f64]) -> Result<()> {
    if let Some(&negative) = reactions.iter().chain(betas).find(|&&value| value < 0.0) {
        return Err(Error::out_of_range(
            "a coefficient of the variance",
            negative,
            "zero or more",
        ));
    }
    let memory: f64 = betas.iter().sum();
    if memory >= 1.0 {
        return Err(Error::out_of_range(
            "the sum of the betas",
            memory,
            "below 1",
        ));
    }
    Ok(())
}

impl Default for SeriesParameters {
    fn default() -> Self {
        Self {
            intercept: 0.0,
            ar: vec![],
            ma: vec![],
            omega: 1.0,
            alpha: vec![],
            beta: vec![],
            gamma: None,
            threshold: None,
            mean_effects: vec![],
            scale_effects: vec![],
            degrees_of_freedom: None,
        }
    }
}

impl SeriesParameters {
    /// Every coefficient by name: `intercept`, `ar1`…, `ma1`…, `mean_X`…, `omega`, `alpha1`…,
    /// `beta1`…, `gamma1`, `threshold_omega`…, `scale_X`…, `nu`, where `X` names a covariate.
    pub fn coefficients(&self) -> Vec<(String, f64)> {
        let lags =
            |name: &str, count: usize| (1..=count).map(|lag| format!("{name}{lag}")).collect();
        let effects = |part: &str, effects: &[Effect]| {
            effects
                .iter()
                .map(|effect| format!("{part}_{}", effect.name))
                .collect()
        };
        let threshold = ["omega", "alpha", "beta", "gamma", "lambda", "weight"];
        let names: [Vec<String>; 11] = [
            vec!["intercept".into()],
            lags("ar", self.ar.len()),
            lags("ma", self.ma.len()),
            effects("mean", &self.mean_effects),
            vec!["omega".into()],
            lags("alpha", self.alpha.len()),
            lags("beta", self.beta.len()),
            lags("gamma", self.gamma.iter().count()),
            self.threshold
                .iter()
                .flat_map(|_| threshold.map(|name| format!("threshold_{name}")))
                .collect(),
            effects("scale", &self.scale_effects),
            self.degrees_of_freedom
                .iter()
                .map(|_| "nu".into())
                .collect(),
        ];
        names.into_iter().flatten().zip(self.values()).collect()
    }

    /// The number of covariates that the model takes.
    pub fn covariate_count(&self) -> usize {
        self.mean_effects.len().max(self.scale_effects.len())
    }

    /// The values of [`Self::coefficients`].
    pub(super) fn values(&self) -> Vec<f64> {
        self.clone().values_mut().map(|value| *value).collect()
    }

    /// In the order of [`Self::coefficients`], which is also that of the filter's gradients.
    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let threshold = self.threshold.iter_mut().flat_map(|model| {
            let ThresholdParameters {
                omega,
                alpha,
                beta,
                gamma,
                lambda,
                weight,
            } = model;
            [omega, alpha, beta, gamma, lambda, weight]
        });
        std::iter::once(&mut self.intercept)
            .chain(&mut self.ar)
            .chain(&mut self.ma)
            .chain(
                self.mean_effects
                    .iter_mut()
                    .map(|effect| &mut effect.coefficient),
            )
            .chain([&mut self.omega])
            .chain(&mut self.alpha)
            .chain(&mut self.beta)
            .chain(&mut self.gamma)
            .chain(threshold)
            .chain(
                self.scale_effects
                    .iter_mut()
                    .map(|effect| &mut effect.coefficient),
            )
            .chain(&mut self.degrees_of_freedom)
    }

    pub(super) fn check(&self) -> Result<()> {
        check::finite("the list of coefficients", &self.values())?;
        check::positive("omega", self.omega)?;
        check_reactions(&self.alpha, &self.beta)?;
        if let Some(gamma) = self.gamma {
            check::positive("the number of alphas beside gamma", self.alpha.len() as f64)?;
            check_reactions(&[self.alpha[0] + gamma], &[])?;
        }
        if let Some(freedom) = self.degrees_of_freedom {
            check::positive("the number of degrees of freedom less 2", freedom - 2.0)?;
        }
        if let Some(threshold) = &self.threshold {
            check::length(
                "the variance beside a threshold model",
                self.variance_coefficients().len(),
                4,
            )?;
            threshold.check()?;
        }
        for effects in [&self.mean_effects, &self.scale_effects] {
            if !effects.is_empty() {
                check::length("the list of effects", effects.len(), self.covariate_count())?;
            }
            for Effect { centre, range, .. } in effects {
                check::finite(
                    "a covariate's centre and range",
                    &[*centre, range.0, range.1],
                )?;
                check::positive("the width of a covariate's range", range.1 - range.0)?;
            }
        }
        if !self.invertible_beyond(1.0) {
            let cause = "the moving average is not invertible, so its errors cannot be recovered";
            return Err(Error::unsuitable(
                cause,
                "use coefficients with all roots outside the unit circle",
            ));
        }
        Ok(())
    }

    /// What is doubtful about the model, however its coefficients were found.
    pub(super) fn doubts(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let mut warn = |kind, message: String| warnings.push(Warning::new(kind, message));
        if !roots_beyond(self.ar.iter().copied(), UNIT_ROOT_MARGIN) {
            let message = "the autoregression has a unit root or worse; model changes, not levels";
            warn(WarningKind::NotStationary, message.into());
        }
        if !self.invertible_beyond(UNIT_ROOT_MARGIN) {
            let message = "the moving average is on the edge of invertibility; try a lower order";
            warn(WarningKind::OnBoundary, message.into());
        }
        if self.threshold.is_some() {
            // The rest is about the variance alone, which is then only a part of the scale.
            return warnings;
        }
        let persistence =
            self.alpha.iter().chain(&self.beta).sum::<f64>() + 0.5 * self.gamma.unwrap_or(0.0);
        if persistence >= 1.0 {
            let terms = if self.gamma.is_some() {
                "alpha, beta and half of gamma"
            } else {
                "alpha and beta"
            };
            let message = format!(
                "{terms} sum to {persistence:.4}, so the variance has no long-run level; \
                 the one-step forecast is still defined"
            );
            warn(WarningKind::NotStationary, message);
        }
        // A variance that only losses raise is what stock indices have, and no cause for doubt.
        let one_sided = usize::from(self.gamma.is_some_and(|gamma| gamma > 0.0));
        for (name, values, first) in [("alpha", &self.alpha, one_sided), ("beta", &self.beta, 0)] {
            if let Some(lag) = (first..values.len()).find(|&lag| values[lag] == 0.0) {
                let message = format!(
                    "{name}{} is at its bound of zero; a lower order fits as well",
                    lag + 1
                );
                warn(WarningKind::OnBoundary, message);
            }
        }
        warnings
    }

    fn invertible_beyond(&self, radius: f64) -> bool {
        roots_beyond(self.ma.iter().map(|ma| -ma), radius)
    }

    pub(super) fn mean_coefficients(&self) -> Vec<f64> {
        let effects: Vec<f64> = self
            .mean_effects
            .iter()
            .map(|effect| effect.coefficient)
            .collect();
        [&[self.intercept][..], &self.ar, &self.ma, &effects].concat()
    }

    pub(super) fn variance_coefficients(&self) -> Vec<f64> {
        [
            &[self.omega][..],
            &self.alpha,
            &self.beta,
            self.gamma.as_slice(),
        ]
        .concat()
    }
}
