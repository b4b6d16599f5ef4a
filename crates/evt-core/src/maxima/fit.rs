//! What is asked of a fit of maxima, and what it finds.

use super::{
    gev::Gev,
    model::{Doubt, MaximaModel},
    posterior::{self, MOST_COVARIATES, Posterior},
    record::{Axes, Record, Row, Screening},
    surface::{Form, SHAPE, SLOPES, Surface},
};
use crate::{
    Error, Level, Matrix, Result, Warning, WarningKind, check, law::Distribution, linalg::dot,
    summary, tail::Cap,
};

/// Three parameters need as many different values, and without a prior twice that.
const FEWEST_DISTINCT: usize = 3;

/// Each slope needs this many years.
const YEARS_PER_COVARIATE: usize = 5;

/// Residuals within this share of the range of the maxima are the error of arithmetic.
const NO_SPREAD: f64 = 1e-6;

/// The largest value earns a warning if so few records of the fitted laws would reach it.
const STRAY_CHANCE: f64 = 0.002;

/// Below this shape, maximum likelihood loses its usual asymptotics.
const LOWEST_REGULAR_SHAPE: f64 = -0.5;

/// Settings for fitting a generalised extreme value law to yearly maxima.
///
/// | Preset | Values | Covariates | Interval |
/// | --- | --- | --- | --- |
/// | [`Maxima::new`] | [screened](Screening) | every [`Form`], weighed by its evidence | posterior, over all forms |
/// | [`Maxima::likelihood`] | as they stand | each linear in the location | profile likelihood |
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Maxima {
    pub(super) is_plain: bool,
    pub(super) confidence: Level,
}

/// A parameter of a fitted law, in the units of the data.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// `location`, `scale`, `shape`, or `location_` and a covariate's name.
    pub name: String,
    /// Its estimate.
    pub value: f64,
    /// From the observed information, or else the posterior's standard deviation.
    pub standard_error: f64,
}

/// A fitted record.
#[derive(Debug, Clone)]
pub struct MaximaFit {
    pub(super) model: MaximaModel,
    pub(super) screening: Screening,
    pub(super) forms: Vec<(Form, f64)>,
    pub(super) law: Option<(Vec<Parameter>, f64)>,
    pub(super) warnings: Vec<Warning>,
}

impl Maxima {
    /// The fewest maxima that can be fitted.
    pub const FEWEST: usize = 10;

    /// The fewest that can be fitted with covariates.
    pub const FEWEST_WITH_COVARIATES: usize = 20;

    /// The recommended method.
    pub fn new() -> Self {
        Self {
            is_plain: false,
            confidence: Level::DEFAULT_CONFIDENCE,
        }
    }

    /// Plain maximum likelihood, as in the textbooks.
    pub fn likelihood() -> Self {
        Self {
            is_plain: true,
            ..Self::new()
        }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self { confidence, ..self }
    }

    /// Whether it is [`Maxima::likelihood`].
    pub fn is_likelihood(&self) -> bool {
        self.is_plain
    }

    /// Fits one law to all the years.
    pub fn fit(&self, maxima: &[f64]) -> Result<MaximaFit> {
        enough("maxima", maxima.len(), Self::FEWEST)?;
        self.fit_rows(
            maxima,
            Axes::default(),
            &vec![Vec::new(); maxima.len()],
            &[],
        )
    }

    /// Fits a law that changes with the covariates, which have a row for each year.
    pub fn fit_given(&self, maxima: &[f64], covariates: &Matrix) -> Result<MaximaFit> {
        let width = covariates.column_count();
        check::length("the list of maxima", maxima.len(), covariates.row_count())?;
        let needed = Self::FEWEST_WITH_COVARIATES.max(YEARS_PER_COVARIATE * width);
        if maxima.len() < needed {
            let remedy = "use a longer record, or fewer covariates";
            return Err(Error::too_few(
                "maxima for these covariates",
                maxima.len(),
                needed,
                remedy,
            ));
        }
        if !self.is_plain {
            check_width(width)?;
        }
        let axes = Axes::new(covariates)?;
        let names = Vec::from_iter((0..width).map(|column| covariates.name(column)));
        let points = axes.standard_rows(covariates);
        self.fit_rows(maxima, axes, &points, &names)
    }

    fn fit_rows(
        &self,
        maxima: &[f64],
        axes: Axes,
        points: &[Vec<f64>],
        names: &[String],
    ) -> Result<MaximaFit> {
        check::sample("the record of maxima", maxima, Self::FEWEST)?;
        let (record, screening) = match self.is_plain {
            true => (Record::plain(maxima, points), Screening::default()),
            false => Record::screened(maxima, points),
        };
        // Screening may leave a short record a little shorter.
        enough(
            "maxima above zero",
            maxima.len() - screening.zeros,
            Self::FEWEST * 4 / 5,
        )?;
        let (distinct, needed) = (
            record.distinct(),
            FEWEST_DISTINCT << u8::from(self.is_plain),
        );
        if distinct < needed {
            let remedy = "use data that are measured more finely";
            return Err(Error::too_few("distinct maxima", distinct, needed, remedy));
        }
        let (least, most) = summary::range(maxima);
        let is_on_the_line = |row: &Row| {
            let residual = row.value - dot(&record.slopes, &row.point);
            record.unit * residual.abs() < NO_SPREAD * (most - least)
        };
        if !names.is_empty() && record.rows.iter().all(is_on_the_line) {
            let cause = "the covariates give the maxima exactly, which leaves them no spread";
            return Err(Error::unsuitable(
                cause,
                "leave out the one that gives them away",
            ));
        }
        let mut decreasing = maxima.to_vec();
        decreasing.sort_unstable_by(|a, b| b.total_cmp(a));
        // Screening has allowed for a pile at zero.
        let cap = Cap::find(&decreasing).filter(|cap| self.is_plain || cap.value != 0.0);
        let capped = cap.map(|cap| cap.warning(false));
        if self.is_plain {
            let mut fit = self.maximise(record, axes, names)?;
            fit.warnings.extend(capped);
            return Ok(fit);
        }
        let posterior = Posterior::new(&posterior::candidates(&record))?;
        let mut fit = self.drawn(posterior, axes, maxima.len(), screening);
        fit.warnings.extend(capped);
        fit.warnings.extend(stray(&fit.model, maxima, points));
        if names.is_empty() {
            let law = fit.model.law(&[])?;
            fit.law = Some(summarise(&record, law.gev(), law.draws()));
        }
        Ok(fit)
    }

    pub(super) fn drawn(
        &self,
        posterior: Posterior,
        axes: Axes,
        years: usize,
        screening: Screening,
    ) -> MaximaFit {
        let (doubt, confidence) = (Doubt::Draws(posterior.draws).into(), self.confidence);
        MaximaFit {
            model: MaximaModel {
                axes,
                doubt,
                years,
                confidence,
            },
            screening,
            forms: posterior.forms,
            law: None,
            warnings: Vec::new(),
        }
    }

    fn maximise(&self, record: Record, axes: Axes, names: &[String]) -> Result<MaximaFit> {
        let surface = Surface::linear(&record);
        let peak = surface.peak();
        let shape = peak.at[SHAPE];
        if !peak.is_reached {
            let cause = format!(
                "the likelihood of these maxima has no peak: it still rises at a shape of {shape:.2}"
            );
            return Err(Error::unsuitable(
                cause,
                "use the automatic fit, which allows for ties and short records",
            ));
        }
        // Each parameter is a function of the standard ones, with these slopes.
        let parameter = |name: String, value: f64, slopes: &[(usize, f64)]| {
            let mut dense = vec![0.0; peak.at.len()];
            slopes
                .iter()
                .for_each(|&(place, slope)| dense[place] = slope);
            let standard_error = peak.information.inverse_form(&mut dense).sqrt();
            Parameter {
                name,
                value,
                standard_error,
            }
        };
        let (unit, zero) = (record.unit, axes.standard(&vec![0.0; names.len()]));
        let law = surface.climate(&peak.at).at(&zero);
        let by_slopes = zero
            .iter()
            .enumerate()
            .map(|(column, x)| (SLOPES + column, unit * x));
        let by_all = Vec::from_iter(by_slopes.chain([(0, unit)]));
        let mut parameters = vec![parameter("location".into(), law.location, &by_all)];
        for (column, (name, (_, spread))) in names.iter().zip(&axes.0).enumerate() {
            let (place, factor) = (SLOPES + column, unit / spread);
            parameters.push(parameter(
                format!("location_{name}"),
                factor * peak.at[place],
                &[(place, factor)],
            ));
        }
        parameters.push(parameter("scale".into(), law.scale, &[(1, law.scale)]));
        parameters.push(parameter("shape".into(), shape, &[(SHAPE, 1.0)]));

        let irregular = (shape < LOWEST_REGULAR_SHAPE).then(|| {
            let message = format!(
                "the tail index is {shape:.2}; profile intervals are unreliable below −0.5"
            );
            Warning::new(WarningKind::OnBoundary, message)
        });
        let (years, confidence) = (record.rows.len(), self.confidence);
        let form = if names.is_empty() {
            Form::Stationary
        } else {
            Form::Shifting
        };
        let doubt = Doubt::Likelihood {
            record,
            peak: peak.at,
        }
        .into();
        Ok(MaximaFit {
            model: MaximaModel {
                axes,
                doubt,
                years,
                confidence,
            },
            screening: Screening::default(),
            forms: vec![(form, 1.0)],
            law: Some((parameters, peak.height - years as f64 * unit.ln())),
            warnings: irregular.into_iter().collect(),
        })
    }
}

impl Default for Maxima {
    fn default() -> Self {
        Self::new()
    }
}

fn enough(what: &str, found: usize, needed: usize) -> Result<()> {
    let short = || Error::too_few(what, found, needed, "use a longer record");
    (found >= needed).then_some(()).ok_or_else(short)
}

pub(super) fn check_width(width: usize) -> Result<()> {
    let allowed = format!("at most {MOST_COVARIATES}");
    let wide = || Error::out_of_range("the number of covariates of maxima", width as f64, allowed);
    (width <= MOST_COVARIATES).then_some(()).ok_or_else(wide)
}

/// Warns of a value that the fitted law cannot explain. It stays in, as it may be the great flood.
fn stray(model: &MaximaModel, maxima: &[f64], points: &[Vec<f64>]) -> Option<Warning> {
    let row = *summary::decreasing_order(maxima).first()?;
    let Doubt::Draws(draws) = &*model.doubt else {
        return None;
    };
    let chances = draws
        .iter()
        .map(|draw| draw.at(&points[row]).survival(maxima[row]));
    let expected = summary::mean(&chances.collect::<Vec<_>>()) * maxima.len() as f64;
    (expected < STRAY_CHANCE).then(|| {
        let message = "the most extreme year lies far beyond the law of the others; check it for a mistake, and if it is right, take the levels to be too mild";
        Warning::new(WarningKind::PoorFit, message)
    })
}

/// The parameters of the `best` law, and the log-likelihood of the screened record under it.
fn summarise(record: &Record, best: Gev, draws: &[Gev]) -> (Vec<Parameter>, f64) {
    let parameter = |name: &str, of_law: fn(&Gev) -> f64| Parameter {
        name: name.into(),
        value: of_law(&best),
        standard_error: summary::standard_deviation(&Vec::from_iter(draws.iter().map(of_law))),
    };
    let mut parameters = vec![
        parameter("location", Gev::location),
        parameter("scale", Gev::scale),
        parameter("shape", Gev::shape),
    ];
    if best.zero_chance() > 0.0 {
        parameters.push(parameter("zero_chance", Gev::zero_chance));
    }
    let at = [
        (best.location - record.centre) / record.unit,
        (best.scale / record.unit).ln(),
        best.shape,
    ];
    // An interval's chance is taken over its width, to compare with a density.
    let width = record.unit
        * if record.blur > 0.0 {
            2.0 * record.blur
        } else {
            1.0
        };
    let measured = record.rows.iter().filter(|row| !row.is_censored).count();
    (
        parameters,
        Surface::linear(record).height(&at) - measured as f64 * width.ln(),
    )
}

impl MaximaFit {
    /// What gives the estimates, and can be saved.
    pub fn model(&self) -> &MaximaModel {
        &self.model
    }

    /// What was found in the values.
    pub fn screening(&self) -> &Screening {
        &self.screening
    }

    /// The forms that have any weight, from the heaviest down. The weights sum to 1.
    pub fn forms(&self) -> &[(Form, f64)] {
        &self.forms
    }

    /// The parameters, where one law was fitted: by maximum likelihood, or without covariates.
    /// The location is that at covariates of zero.
    pub fn parameters(&self) -> &[Parameter] {
        self.law.as_ref().map_or(&[], |law| &law.0)
    }

    /// The log-likelihood at those parameters, of the years that screening kept.
    pub fn log_likelihood(&self) -> Option<f64> {
        self.law.as_ref().map(|law| law.1)
    }

    /// The doubts about the fit as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
