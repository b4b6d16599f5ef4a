//! How uncertain a filter's forecasts are.

use evt_core::linalg::{Gram, add_scaled, pseudo_inverse};
use nalgebra::DMatrix;

use super::likelihood::{Density, Likelihood};
use super::parameters::SeriesParameters;
use super::prior;
use super::state::{Gradients, State};
use crate::leverage::{ErrorMoments, Leverage};

/// The density that a scale with these parameters was fitted by.
pub(super) fn density(parameters: &SeriesParameters, likelihood: Likelihood) -> Density {
    match (parameters.degrees_of_freedom, likelihood) {
        (Some(freedom), _) => Density::Student(freedom),
        (None, Likelihood::Laplace) if parameters.threshold.is_none() => Density::Laplace,
        _ => Density::Gaussian,
    }
}

/// Adds up the gradients of a filter's forecasts along the series that it was fitted to.
pub(super) struct Precision {
    intercept: bool,
    gradients: Gradients,
    sums: [(Gram, Vec<f64>); 2],
    count: f64,
}

impl Precision {
    pub(super) fn new(state: &State, intercept: bool) -> Self {
        let mut gradients = Gradients::default();
        state.gradients(&mut gradients);
        let sums = gradients
            .each_ref()
            .map(|part| (Gram::new(part.len()), vec![0.0; part.len()]));
        Self {
            intercept,
            gradients,
            sums,
            count: 0.0,
        }
    }

    pub(super) fn add(&mut self, state: &State) {
        state.gradients(&mut self.gradients);
        if !self.intercept {
            // No gradient gives it no variance.
            self.gradients[0][0] = 0.0;
        }
        for ((gram, total), gradient) in self.sums.iter_mut().zip(&self.gradients) {
            gram.add(1.0, gradient);
            add_scaled(total, 1.0, gradient);
        }
        self.count += 1.0;
    }

    /// The leverages of the mean and of the scale.
    pub(super) fn leverages(
        &self,
        parameters: &SeriesParameters,
        density: Density,
        residuals: &[f64],
    ) -> [Leverage; 2] {
        let moments = error_moments(residuals, density);
        let [mean, scale] = self
            .sums
            .each_ref()
            .map(|(gram, total)| DMatrix::from_vec(total.len(), total.len(), gram.matrix()));
        let inverse = |gram: DMatrix<f64>| {
            DMatrix::from_vec(gram.nrows(), gram.ncols(), pseudo_inverse(gram.as_slice()))
        };
        let scale = with_priors(scale, parameters, moments.log_scale);
        let scale = with_model_doubt(inverse(scale) * moments.log_scale, parameters);
        let mean = inverse(mean) * moments.location;
        [(0, mean), (1, scale)].map(|(part, covariance)| {
            let mean_gradient = self.sums[part].1.iter().map(|total| total / self.count);
            Leverage::new(mean_gradient.collect(), covariance)
        })
    }
}

/// Either of the automatic model's two parts could be the true one alone. So its weight has the
/// variance of that choice too, and the interval widens where the parts disagree.
fn with_model_doubt(mut covariance: DMatrix<f64>, parameters: &SeriesParameters) -> DMatrix<f64> {
    if let Some(threshold) = parameters.threshold {
        let place = parameters.variance_coefficients().len() + threshold.coefficients().len();
        covariance[(place, place)] += threshold.weight * (1.0 - threshold.weight);
    }
    covariance
}

/// Adds what the automatic model's priors know. Its weight counts as a coefficient.
fn with_priors(
    mut gram: DMatrix<f64>,
    parameters: &SeriesParameters,
    error_variance: f64,
) -> DMatrix<f64> {
    let Some(threshold) = parameters.threshold else {
        return gram;
    };
    let mut start = 0;
    for prior in [
        prior::GJR.at(&parameters.variance_coefficients()),
        prior::THRESHOLD.at(&threshold.coefficients()),
        prior::weight(threshold.weight),
    ] {
        let mut block = gram.view_mut((start, start), prior.information.shape());
        start += prior.information.nrows();
        block += prior.information * error_variance;
    }
    gram
}

/// The sandwich's filling: what each residual says about the location and the log scale.
fn error_moments(residuals: &[f64], density: Density) -> ErrorMoments {
    let terms = || {
        residuals
            .iter()
            .map(|residual| density.term(residual * residual))
    };
    let (pull, curvature) = terms().fold((0.0, 0.0), |(pull, curvature), term| {
        (pull + term.pull, curvature + term.curvature)
    });
    let count = residuals.len() as f64;
    let errors = residuals.iter().zip(terms());
    ErrorMoments::of(
        errors.map(|(&residual, term)| [residual, (count * term.pull - pull) / curvature]),
    )
}

#[cfg(test)]
mod tests {
    use evt_core::random::Stream;

    use super::*;
    use crate::Series;

    #[test]
    fn the_doubt_about_the_model_is_the_spread_of_its_parts_about_their_average() {
        let mut stream = Stream::new(1, 0);
        let losses: Vec<f64> = (0..1_000).map(|_| stream.normal()).collect();
        let mut model = Series::auto().fit(&losses).unwrap().into_model();
        model.advance(&[6.0]).unwrap();
        let mut gradients = Gradients::default();
        model.state.gradients(&mut gradients);
        let count = gradients[1].len();
        let slope = DMatrix::from_column_slice(count, 1, &gradients[1]);
        let doubt = with_model_doubt(DMatrix::zeros(count, count), &model.parameters);
        let variance = (slope.transpose() * doubt * slope)[0];

        let weight = model.parameters.threshold.unwrap().weight;
        let [gjr, threshold] = [-weight, 1.0 - weight].map(|step| {
            let (mut alone, mut change) = (model.state.clone(), vec![0.0; count]);
            change[count - 1] = step;
            alone.nudge_scale(&change);
            alone.forecast().scale() / model.forecast().scale() - 1.0
        });
        let spread = (1.0 - weight) * gjr * gjr + weight * threshold * threshold;
        assert!(
            (variance / spread - 1.0).abs() < 1e-6,
            "{variance} {spread}"
        );
    }
}
