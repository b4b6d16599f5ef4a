//! Yearly maxima with named covariates: numbers, dates, categories, and the sites of a region.

#[cfg(feature = "serde")]
mod stored;

use evt_core::{
    Error, Level, Matrix, Result, Warning, WarningKind, check,
    maxima::{Maxima, MaximaFit, MaximaLaw, MaximaModel, Region, Site},
    summary,
};

use crate::{
    calendar::YEAR,
    covariate::{Class, Coding, Covariate},
    schema::Covariates,
};

/// A positive descriptor that spans this factor, such as an area, acts through its logarithm.
const WIDE_FACTOR: f64 = 3.0;

/// A point earns a warning beyond the fitted range by this share of its width.
const FAR_OUTSIDE: f64 = 0.5;

/// A fit of yearly maxima to named covariates.
///
/// A date acts as a trend. A category of five levels or more names the sites of a region, which
/// [borrow from one another](Maxima::fit_region), and a number that never changes within a site
/// describes it. Any other category has a term for each level.
///
/// ```
/// use evt_core::{maxima::Maxima, random::Stream};
/// use risk::{Covariates, YearlyFit};
///
/// // Eight rivers with 15 years each. Floods have Gumbel's law, in proportion to the area.
/// let mut stream = Stream::new(1, 0);
/// let areas: Vec<f64> = (0..120).map(|row| f64::from(100 << (row / 15))).collect();
/// let rivers: Vec<String> = areas.iter().map(|area| format!("river {area}")).collect();
/// let floods: Vec<f64> = areas.iter().map(|area| area * (1.0 - 0.25 * stream.exponential().ln())).collect();
///
/// let covariates = Covariates::new().sites("river", &rivers).number("area", areas);
/// let fit = YearlyFit::new(Maxima::new(), &covariates, &floods)?;
/// let ungauged = fit.model.law(&[-1.0, 1_000.0])?.return_level(100.0)?;
/// assert!(ungauged.interval().is_some_and(|interval| interval.contains(2_150.0)));
/// # Ok::<(), risk::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct YearlyFit {
    /// What gives the estimates, and can be saved.
    pub model: YearlyModel,
    /// The fit of the record, or of each site, with the rows that it was given.
    pub records: Vec<(MaximaFit, Vec<usize>)>,
}

/// The law of a year's maximum at any point.
#[derive(Debug, Clone)]
pub struct YearlyModel {
    /// Each covariate's name, and the range of one that is a number or a date.
    covariates: Vec<(String, Option<(f64, f64)>)>,
    terms: Vec<Term>,
    /// Of the record, or of each site.
    models: Vec<MaximaModel>,
    pool: Option<Pool>,
    confidence: Level,
}

#[derive(Debug, Clone)]
struct Pool {
    /// The covariate that names the site.
    column: usize,
    descriptors: Vec<Term>,
    region: Region,
}

/// A number that is made from the covariate in a column.
#[derive(Debug, Clone, Copy)]
enum Term {
    Number(usize),
    Logarithm(usize),
    /// A date as a calendar year.
    Year(usize),
    /// Whether a category has this code. An unseen level has the level's share.
    Level(usize, usize, f64),
}

impl Term {
    fn of(self, point: &[f64]) -> f64 {
        let cell = |column: usize| point.get(column).copied().unwrap_or(f64::NAN);
        match self {
            Self::Number(column) => cell(column),
            Self::Logarithm(column) => cell(column).ln(),
            Self::Year(column) => 1970.0 + cell(column) / YEAR,
            Self::Level(column, _, share) if cell(column) < 0.0 => share,
            Self::Level(column, code, _) => f64::from(cell(column) == code as f64),
        }
    }
}

fn expand(terms: &[Term], point: &[f64]) -> Vec<f64> {
    terms.iter().map(|term| term.of(point)).collect()
}

impl Covariate {
    /// A category that keeps every level, however few its rows, from each label and its count.
    pub fn sites<'a>(name: &str, levels: impl IntoIterator<Item = (&'a str, usize)>) -> Self {
        Self::of_levels(name, levels.into_iter().collect())
    }
}

impl Covariates {
    /// Adds the [site](Covariate::sites) of each row.
    #[must_use]
    pub fn sites(self, name: &str, labels: &[impl AsRef<str>]) -> Self {
        let mut sorted = Vec::from_iter(labels.iter().map(AsRef::as_ref));
        sorted.sort_unstable();
        let site = Covariate::sites(
            name,
            sorted
                .chunk_by(|a, b| a == b)
                .map(|run| (run[0], run.len())),
        );
        let columns = [self.columns(), &[site.codes(labels)]].concat();
        let known = self.schema().covariates().iter().cloned();
        Self::coded(known.chain([site]).collect(), columns)
    }
}

impl YearlyFit {
    /// Fits one maximum for each row of the covariates. There may be none, and none may be missing.
    pub fn new(settings: Maxima, covariates: &Covariates, maxima: &[f64]) -> Result<Self> {
        let (schema, columns) = (covariates.schema().covariates(), covariates.columns());
        covariates.schema().check(columns, maxima.len())?;
        let mut ranges = Vec::new();
        for (one, values) in schema.iter().zip(columns) {
            check::finite(&one.name, values)?;
            ranges.push((
                one.name.clone(),
                one.classes().is_empty().then(|| summary::range(values)),
            ));
        }
        let levels = |&column: &usize| schema[column].classes().len();
        let site = (0..schema.len()).max_by_key(levels);
        let site =
            site.filter(|site| levels(site) >= Maxima::FEWEST_SITES && !settings.is_likelihood());
        let others = (0..schema.len()).filter(|&column| Some(column) != site);
        let (mut terms, names): (Vec<_>, Vec<_>) =
            others.flat_map(|at| terms_of(&schema[at], at)).unzip();

        let (records, pool) = if let Some(column) = site {
            let (records, pool) = pooled(settings, covariates, maxima, column, &mut terms)?;
            (records, Some(pool))
        } else {
            let rows = Vec::from_iter(0..maxima.len());
            let points = Vec::from_iter(
                rows.iter()
                    .map(|&row| expand(&terms, &covariates.point(row))),
            );
            let fit = match terms.is_empty() {
                true => settings.fit(maxima)?,
                false => {
                    settings.fit_given(maxima, &Matrix::from_rows(&points)?.with_names(names)?)?
                }
            };
            (vec![(fit, rows)], None)
        };
        let model = YearlyModel {
            covariates: ranges,
            terms,
            models: records.iter().map(|(fit, _)| fit.model().clone()).collect(),
            pool,
            confidence: records[0].0.model().confidence(),
        };
        Ok(Self { model, records })
    }
}

fn terms_of(covariate: &Covariate, column: usize) -> Vec<(Term, String)> {
    let name = &covariate.name;
    let level = |(code, class): (usize, &Class)| {
        (
            Term::Level(column, code, class.share),
            format!("{name}={}", class.label),
        )
    };
    match &covariate.coding {
        Coding::Number => vec![(Term::Number(column), name.clone())],
        Coding::Time { .. } => vec![(Term::Year(column), name.clone())],
        Coding::Category(classes) => classes.iter().enumerate().skip(1).map(level).collect(),
    }
}

type Records = Vec<(MaximaFit, Vec<usize>)>;

/// Fits the sites that `column` names, and takes their descriptors out of the `terms`.
fn pooled(
    settings: Maxima,
    covariates: &Covariates,
    maxima: &[f64],
    column: usize,
    terms: &mut Vec<Term>,
) -> Result<(Records, Pool)> {
    let points = Vec::from_iter((0..maxima.len()).map(|row| covariates.point(row)));
    let mut rows = vec![Vec::new(); covariates.schema().covariates()[column].classes().len()];
    for (row, point) in points.iter().enumerate() {
        let site = rows
            .get_mut(point[column] as usize)
            .filter(|_| point[column] >= 0.0);
        site.ok_or_else(|| Error::out_of_range("a site's code", point[column], "that of a level"))?
            .push(row);
    }
    let is_fixed = |term: &mut Term| {
        let of_row = |&row: &usize| term.of(&points[row]);
        rows.iter()
            .all(|rows| rows.iter().all(|row| of_row(row) == of_row(&rows[0])))
    };
    let is_positive = summary::range(maxima).0 >= 0.0;
    let bend = |term: Term| match term {
        Term::Number(column) if is_positive => {
            match summary::range(&covariates.columns()[column]) {
                (least, most) if least > 0.0 && most > WIDE_FACTOR * least => {
                    Term::Logarithm(column)
                }
                _ => term,
            }
        }
        _ => term,
    };
    let descriptors = Vec::from_iter(terms.extract_if(.., is_fixed).map(bend));
    let site = |rows: &Vec<usize>| Site {
        maxima: rows.iter().map(|&row| maxima[row]).collect(),
        points: rows
            .iter()
            .map(|&row| expand(terms, &points[row]))
            .collect(),
        descriptors: rows
            .first()
            .map(|&row| expand(&descriptors, &points[row]))
            .unwrap_or_default(),
    };
    let fit = settings.fit_region(&Vec::from_iter(rows.iter().map(site)))?;
    let pool = Pool {
        column,
        descriptors,
        region: fit.region,
    };
    Ok((fit.sites.into_iter().zip(rows).collect(), pool))
}

impl YearlyModel {
    /// The law at a point. A site that has no record, and so a negative code, gets what the region
    /// says of its descriptors.
    pub fn law(&self, point: &[f64]) -> Result<MaximaLaw> {
        check::length("the point", point.len(), self.covariates.len())?;
        let mut warnings = Vec::new();
        for ((name, range), &value) in self.covariates.iter().zip(point) {
            if value.is_nan() {
                return Err(Error::unsuitable(
                    format!("{name} is missing"),
                    "fill it in",
                ));
            }
            if range.is_some_and(|(low, high)| {
                (value - high).max(low - value) > FAR_OUTSIDE * (high - low)
            }) {
                let message = format!(
                    "{name} lies far outside the fitted range, and its effect is assumed to go on unchanged"
                );
                warnings.push(Warning::new(WarningKind::OutsideRange, message));
            }
        }
        let terms = expand(&self.terms, point);
        let code = self
            .site_column()
            .and_then(|column| point.get(column).copied())
            .unwrap_or(0.0);
        let law = match (
            self.models.get(code as usize).filter(|_| code >= 0.0),
            &self.pool,
        ) {
            (Some(model), _) => model.law(&terms),
            (None, Some(pool)) => {
                let descriptors = expand(&pool.descriptors, point);
                if !descriptors.iter().all(|value| value.is_finite()) {
                    let cause = "a descriptor that is positive at every site is not at this one";
                    return Err(Error::unsuitable(cause, "correct it"));
                }
                pool.region
                    .ungauged(&descriptors, self.confidence)?
                    .law(&terms)
            }
            (None, None) => Err(Error::unsuitable(
                "the stored fit has no law",
                "fit it again",
            )),
        };
        Ok(law?.with_warnings(warnings))
    }

    /// The covariate that names the sites of a region, if one does.
    pub fn site_column(&self) -> Option<usize> {
        self.pool.as_ref().map(|pool| pool.column)
    }

    /// The same model, with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(self, confidence: Level) -> Self {
        let models = self
            .models
            .into_iter()
            .map(|model| model.with_confidence(confidence));
        Self {
            models: models.collect(),
            confidence,
            ..self
        }
    }
}
