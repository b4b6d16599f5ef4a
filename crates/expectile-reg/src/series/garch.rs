//! Quasi-maximum likelihood for a volatility recursion, on errors of mean square one.
//!
//! A point is laid out as `(ω, α…, β…, extras…, δ…)`, and then `1/ν` if that is searched too.

use evt_core::linalg::{Gram, add_scaled, dot};
use nalgebra::{DMatrix, DVector};

use super::covariates::Drivers;
use super::kernel::{BLOCK, Sums, first_order_pass, start_values};
use super::likelihood::{Density, FREEDOM, Freedom, Likelihood};
use super::newton::{Bounds, Local, Minimum, minimise};
use super::prior::{NOISE_FREEDOM, Prior};
use super::volatility::{Form, START_SPAN, Volatility, initial_size};

/// The lower bound of `ω`, relative to the mean square.
pub(super) const SMALLEST_OMEGA: f64 = 1e-10;
/// The upper bound of `Σ β`. At one the recursion would never forget its start.
pub(super) const LARGEST_BETA: f64 = 0.9999;
/// The bound of a δ: one standard deviation of a covariate then multiplies the scale by 20.
const LARGEST_EFFECT: f64 = 3.0;
/// Starting values of `(Σ α, Σ β)`: four of short memory, then four of long memory.
const STARTS: [(f64, f64); 8] = [
    (0.1, 0.1),
    (0.4, 0.1),
    (0.1, 0.5),
    (0.3, 0.55),
    (0.15, 0.8),
    (0.08, 0.88),
    (0.05, 0.94),
    (0.015, 0.975),
];
/// The likelihood can have a mode of each memory. The other one is searched as well when its start
/// is within this much log-likelihood of the mode already found.
const RIVAL_MARGIN: f64 = 4.0;
/// The rival must gain this much, so that rounding error does not part two searches of one mode.
const RIVAL_GAIN: f64 = 1e-4;

/// What is minimised.
#[derive(Clone, Copy)]
pub(super) enum Criterion {
    Likelihood(Likelihood),
    /// The likelihood of this density, times this prior.
    Posterior(Density, Prior),
}

/// One quasi-likelihood problem.
pub(super) struct Garch<'a> {
    pub(super) errors: &'a [f64],
    pub(super) drivers: &'a Drivers,
    pub(super) form: Form,
    pub(super) orders: (usize, usize),
    pub(super) criterion: Criterion,
}

impl Garch<'_> {
    pub(super) fn fit(&self) -> Minimum {
        if let Criterion::Posterior(_, prior) = self.criterion {
            return self.search(prior.mode());
        }
        let from = |index: usize| self.search(self.start(STARTS[index]));
        let density = self.density(&[NOISE_FREEDOM.recip()]);
        let mut values = start_values(self.errors, self.initial(), density, STARTS);
        if self.fits_freedom() {
            let constant = self.errors.len() as f64 * Freedom::new(NOISE_FREEDOM).constant;
            values = values.map(|value| value + constant);
        }
        let best_of = |range: std::ops::Range<usize>| {
            range.clone().fold(
                range.start,
                |best, i| if values[i] < values[best] { i } else { best },
            )
        };
        let (short, long) = (best_of(0..4), best_of(4..8));
        let (first, second) = if values[short] <= values[long] {
            (short, long)
        } else {
            (long, short)
        };
        let mut minimum = from(first);
        if !minimum.converged || values[second] < minimum.value + RIVAL_MARGIN {
            let rival = from(second);
            if rival.value < minimum.value - RIVAL_GAIN {
                minimum = rival;
            }
        }
        self.normalise(&mut minimum);
        minimum
    }

    /// The number of the recursion's own coefficients.
    pub(super) fn width(&self) -> usize {
        1 + self.orders.0 + self.orders.1 + self.form.extras()
    }

    /// The δ of a point.
    pub(super) fn slopes<'p>(&self, point: &'p [f64]) -> &'p [f64] {
        &point[self.width()..][..self.drivers.width()]
    }

    /// Each deflated error, with its conditional standard deviation at this point.
    pub(super) fn path(&self, point: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        let (mut volatility, slopes) = (self.volatility(point), self.slopes(point));
        self.errors.iter().enumerate().map(move |(t, &error)| {
            let (error, deviation) = (
                self.drivers.deflated(t, error, slopes),
                volatility.deviation(),
            );
            volatility.observe(error, self.drivers.row(t));
            (error, deviation)
        })
    }

    fn volatility(&self, point: &[f64]) -> Volatility {
        let deflated = |(t, &error): (usize, &f64)| {
            (
                self.drivers.deflated(t, error, self.slopes(point)),
                self.drivers.row(t),
            )
        };
        let first: Vec<_> = self
            .errors
            .iter()
            .enumerate()
            .take(START_SPAN)
            .map(deflated)
            .collect();
        Volatility::new(self.form, self.orders, &point[..self.width()], &first)
    }

    fn initial(&self) -> f64 {
        initial_size(self.errors.iter().map(|&error| self.form.size(error)))
    }

    fn fits_freedom(&self) -> bool {
        matches!(self.criterion, Criterion::Likelihood(Likelihood::Student))
    }

    fn density(&self, point: &[f64]) -> Density {
        match self.criterion {
            Criterion::Likelihood(Likelihood::Gaussian) => Density::Gaussian,
            Criterion::Likelihood(Likelihood::Laplace) => Density::Laplace,
            Criterion::Likelihood(Likelihood::Student) => {
                Density::Student(point[point.len() - 1].recip())
            }
            Criterion::Posterior(density, _) => density,
        }
    }

    /// All on the first lag, so that a larger model starts where GARCH(1, 1) would.
    fn start(&self, (alpha, beta): (f64, f64)) -> Vec<f64> {
        let mut start = vec![0.0; self.width()];
        (start[0], start[1]) = (1.0 - alpha, alpha);
        if self.orders.1 > 0 {
            (start[0], start[1 + self.orders.0]) = (1.0 - alpha - beta, beta);
        }
        start
    }

    /// Searches from these coefficients of the recursion.
    fn search(&self, mut start: Vec<f64>) -> Minimum {
        let mut bounds: Vec<Bounds> = vec![(0.0, f64::INFINITY); self.width()];
        bounds[0].0 = SMALLEST_OMEGA;
        bounds[1 + self.orders.0..][..self.orders.1].fill((0.0, LARGEST_BETA));
        start.resize(self.width() + self.drivers.width(), 0.0);
        bounds.resize(start.len(), (-LARGEST_EFFECT, LARGEST_EFFECT));
        if self.fits_freedom() {
            start.push(NOISE_FREEDOM.recip());
            bounds.push((FREEDOM.1.recip(), FREEDOM.0.recip()));
        }
        if self.form == Form::Symmetric {
            return minimise(|point| self.objective(point), &start, &bounds);
        }
        // What must not be negative is the reaction to a loss, `α₁ + γ`, so that is searched.
        let gamma = 1 + self.orders.0 + self.orders.1;
        let mut basis = DMatrix::identity(start.len(), start.len());
        basis[(gamma, 1)] = -1.0;
        let natural = |point: &[f64]| &basis * DVector::from_column_slice(point);
        let objective =
            |point: &[f64]| Some(self.objective(natural(point).as_slice())?.in_basis(&basis));
        start[gamma] += start[1];
        let mut minimum = minimise(objective, &start, &bounds);
        minimum.point = natural(&minimum.point).data.into();
        minimum
    }

    /// Picks, among coefficients that describe the same model, those of noise with variance one.
    fn normalise(&self, minimum: &mut Minimum) {
        let point = &mut minimum.point;
        let betas = 1 + self.orders.0..1 + self.orders.0 + self.orders.1;
        let reactions = || (1..self.width()).filter(|i| !betas.contains(i));
        let inert = reactions().all(|i| point[i] == 0.0);
        if inert {
            // With no α, β only shapes the start-up and any value of it would be an artefact.
            point[..self.width()].fill(0.0);
            point[0] = 1.0;
            minimum.converged = true;
        }
        if inert || self.density(point) == Density::Laplace {
            let squares = self
                .path(point)
                .map(|(error, deviation)| (error / deviation).powi(2));
            let mean_square = squares.sum::<f64>() / self.errors.len() as f64;
            reactions().chain([0]).for_each(|i| point[i] *= mean_square);
        }
    }

    fn objective(&self, point: &[f64]) -> Option<Local> {
        let density = self.density(point);
        let sums = if self.orders == (1, 1) && self.drivers.width() == 0 {
            first_order_pass(self.form, density, self.errors, self.initial(), point)
        } else if point[1 + self.orders.0..][..self.orders.1]
            .iter()
            .sum::<f64>()
            > LARGEST_BETA
        {
            return None;
        } else {
            self.pass(point)
        };
        let local = match (self.criterion, density) {
            (Criterion::Posterior(_, prior), _) => sums.local.plus(&prior.at(point)),
            (_, Density::Student(freedom)) => with_freedom(sums, freedom, self.errors.len() as f64),
            _ => sums.local,
        };
        local.value.is_finite().then_some(local)
    }

    fn pass(&self, point: &[f64]) -> Sums {
        let (density, slopes) = (self.density(point), self.slopes(point));
        let (mut volatility, width) = (self.volatility(point), self.width() + slopes.len());
        let mut gram = Gram::new(width);
        let [mut gradient, mut total_slope, mut slope] = [(); 3].map(|()| vec![0.0; width]);
        let mut by_effect = slopes.to_vec();
        let [mut value, mut cost, mut pull] = [0.0; 3];
        for (block, errors) in self.errors.chunks(BLOCK).enumerate() {
            let (mut product, mut factors) = (1.0, 1.0);
            for (&error, t) in errors.iter().zip(block * BLOCK..) {
                let (error, drivers) =
                    (self.drivers.deflated(t, error, slopes), self.drivers.row(t));
                let level = volatility.recursion.value();
                let term = density.term(self.form.square(self.form.size(error) / level));
                volatility.recursion.next_gradient();
                slope.clear();
                self.drivers.copy_to(t, &mut by_effect);
                volatility.log_gradient(1.0, &mut slope, &mut by_effect);
                slope.extend_from_slice(&by_effect);

                product *= level;
                factors *= term.factor;
                value += term.misfit + dot(slopes, drivers);
                pull += term.pull;
                add_scaled(&mut gradient, 1.0 - term.pull, &slope);
                add_scaled(&mut total_slope, 1.0, &slope);
                gram.add(density.information(), &slope);
                volatility.observe(error, drivers);
            }
            value += product.ln() / self.form.power();
            cost += density.cost(factors);
        }
        Sums {
            local: Local {
                value: value + cost,
                gradient: gradient.into(),
                information: DMatrix::from_vec(width, width, gram.matrix()),
                hessian: None,
            },
            cost,
            pull,
            slope: total_slope.into(),
        }
    }
}

/// Adds `1/ν` as a last coordinate, in which the likelihood is nearly quadratic.
fn with_freedom(sums: Sums, freedom: f64, count: f64) -> Local {
    let (terms, last) = (Freedom::new(freedom), sums.slope.len());
    let rate = -freedom * freedom;
    let bordered = |inner: DMatrix<f64>| {
        DMatrix::from_fn(last + 1, last + 1, |i, j| {
            match (i.min(j) == last, i.max(j) == last) {
                (true, _) => count * terms.information * rate * rate,
                (false, true) => sums.slope[i.min(j)] * terms.cross_information * rate,
                (false, false) => inner[(i, j)],
            }
        })
    };
    Local {
        value: sums.local.value + count * terms.constant,
        gradient: sums
            .local
            .gradient
            .push(rate * terms.slope(count, sums.cost, sums.pull)),
        information: bordered(sums.local.information),
        hessian: sums.local.hessian.map(bordered),
    }
}

#[cfg(test)]
mod tests {
    use evt_core::Matrix;

    use super::super::{covariates::Observations, prior};
    use super::*;

    const LIKELIHOODS: [Likelihood; 3] = [
        Likelihood::Gaussian,
        Likelihood::Laplace,
        Likelihood::Student,
    ];
    const FORMS: [Form; 3] = [Form::Symmetric, Form::Leverage, Form::Threshold];

    fn errors() -> Vec<f64> {
        (0..203)
            .map(|t| f64::from(t * t).sin() * (1.2 + f64::from(t / 20).cos()))
            .collect()
    }

    fn problem<'a>(
        errors: &'a [f64],
        drivers: &'a Drivers,
        form: Form,
        criterion: Criterion,
    ) -> Garch<'a> {
        Garch {
            errors,
            drivers,
            form,
            orders: (1, 1),
            criterion,
        }
    }

    /// A point with every coordinate that the problem has.
    fn point(garch: &Garch) -> Vec<f64> {
        let mut point = [0.2, 0.15, 0.6, 0.1, 0.05][..garch.width()].to_vec();
        point.resize(garch.width() + garch.drivers.width(), 0.3);
        point.extend(garch.fits_freedom().then_some(0.15));
        point
    }

    #[test]
    fn the_first_order_pass_matches_its_plain_twin() {
        let (errors, drivers) = (errors(), Drivers::default());
        for (form, likelihood) in FORMS
            .into_iter()
            .flat_map(|form| LIKELIHOODS.map(|l| (form, l)))
        {
            let garch = problem(&errors, &drivers, form, Criterion::Likelihood(likelihood));
            let at = point(&garch);
            let fast =
                first_order_pass(form, garch.density(&at), &errors, garch.initial(), &at).local;
            let plain = garch.pass(&at).local;
            assert!((fast.value - plain.value).abs() < 1e-9);
            assert!((&fast.gradient - &plain.gradient).amax() < 1e-9);
            assert!((&fast.information - &plain.information).amax() < 1e-8);
            for i in 0..garch.width() {
                let mut nudged = at.clone();
                nudged[i] += 1e-8;
                let difference = (garch.pass(&nudged).local.gradient - &plain.gradient) / 1e-8;
                assert!((fast.hessian.as_ref().unwrap().column(i) - difference).amax() < 1e-2);
            }
        }
    }

    #[test]
    fn every_gradient_is_the_slope_of_its_objective() {
        let errors = errors();
        let covariate: Vec<f64> = (0..203).map(|t| 2.0 + f64::from(t / 7).sin()).collect();
        let covariate = Matrix::from_columns(&[covariate]).unwrap();
        let with = Drivers::new(Observations::aligned(&errors, Some(&covariate)), true).unwrap();
        let student = Criterion::Likelihood(Likelihood::Student);
        for drivers in [&Drivers::default(), &with] {
            for (form, criterion) in [
                (Form::Leverage, student),
                (
                    Form::Threshold,
                    Criterion::Posterior(Density::Student(6.0), prior::THRESHOLD),
                ),
            ] {
                let garch = problem(&errors, drivers, form, criterion);
                let at = point(&garch);
                let here = garch.objective(&at).unwrap();
                for i in 0..at.len() {
                    let mut nudged = at.clone();
                    nudged[i] += 1e-7;
                    let slope = (garch.objective(&nudged).unwrap().value - here.value) / 1e-7;
                    assert!((slope - here.gradient[i]).abs() < 1e-3, "{form:?} {i}");
                }
            }
        }
    }

    #[test]
    fn the_grid_of_starts_matches_its_plain_twin() {
        let (errors, drivers) = (errors(), Drivers::default());
        for likelihood in LIKELIHOODS {
            let garch = problem(
                &errors,
                &drivers,
                Form::Symmetric,
                Criterion::Likelihood(likelihood),
            );
            let values = start_values(&errors, garch.initial(), garch.density(&[0.15]), STARTS);
            for (value, (alpha, beta)) in values.into_iter().zip(STARTS) {
                let plain = garch.pass(&[1.0 - alpha - beta, alpha, beta, 0.15]);
                assert!((value - plain.local.value).abs() < 1e-9);
            }
        }
    }
}
