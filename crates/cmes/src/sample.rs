//! The data, sorted once for all points.

use evt_core::{Matrix, Result, SortedSample, check, summary};

/// With fewer rows even the whole sample has too small a tail.
const FEWEST_ROWS: usize = 50;

#[derive(Debug, Clone)]
pub(crate) struct RankedSample {
    pub(crate) by_response: Ranked,
    pub(crate) by_given: Ranked,
    /// The given variable, decreasing: the key of `by_given`.
    pub(crate) given: Vec<f64>,
    /// A lone covariate in decreasing order, where a window is one run of rows.
    pub(crate) lone_covariate: Option<Vec<f64>>,
    pub(crate) covariates: Vec<Covariate>,
}

/// Columns in the decreasing order of one variable, so that a local tail lies in their first rows.
#[derive(Debug, Clone)]
pub(crate) struct Ranked {
    pub(crate) covariates: Vec<Vec<f64>>,
    pub(crate) response: Vec<f64>,
    /// Zero where the response is not positive.
    pub(crate) log_response: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Covariate {
    pub(crate) name: String,
    pub(crate) range: (f64, f64),
    pub(crate) deviation: f64,
}

impl RankedSample {
    pub(crate) fn new(matrix: Option<&Matrix>, response: &[f64], given: &[f64]) -> Result<Self> {
        check::length("the given variable", given.len(), response.len())?;
        if let Some(matrix) = matrix {
            check::length("the response", response.len(), matrix.row_count())?;
        }
        check::sample("the response", response, FEWEST_ROWS)?;
        check::sample("the given variable", given, FEWEST_ROWS)?;

        // Each step frees its scratch space before the next takes any, which keeps the peak low.
        let lone_covariate = matrix
            .filter(|matrix| matrix.column_count() == 1)
            .and_then(|matrix| SortedSample::new(matrix.as_row_major()).ok())
            .map(|sorted| sorted.decreasing().to_vec());
        let by_response = Ranked::new(matrix, response, order(response, given, matrix));
        let given_order = order(given, response, matrix);
        let sorted_given = arranged(given, &given_order);
        let by_given = Ranked::new(matrix, response, given_order);
        let describe = |(index, column): (usize, &Vec<f64>)| {
            let name = matrix.map(|matrix| matrix.name(index)).unwrap_or_default();
            check::varies(&format!("the covariate {name}"), column)?;
            let deviation = summary::standard_deviation(column);
            check::positive(&format!("the standard deviation of {name}"), deviation)?;
            Ok(Covariate {
                name,
                range: summary::range(column),
                deviation,
            })
        };
        let covariates = by_response
            .covariates
            .iter()
            .enumerate()
            .map(describe)
            .collect::<Result<_>>()?;
        Ok(Self {
            by_response,
            by_given,
            given: sorted_given,
            lone_covariate,
            covariates,
        })
    }

    pub(crate) fn size(&self) -> usize {
        self.given.len()
    }

    /// The radii of a window that spans this many standard deviations.
    pub(crate) fn radii(&self, deviations: f64) -> Vec<f64> {
        self.covariates
            .iter()
            .map(|covariate| deviations * covariate.deviation)
            .collect()
    }
}

impl Ranked {
    fn new(matrix: Option<&Matrix>, response: &[f64], order: Vec<usize>) -> Self {
        let columns = |matrix: &Matrix| {
            let column = |index| order.iter().map(|&row| matrix.row(row)[index]).collect();
            (0..matrix.column_count()).map(column).collect()
        };
        let covariates = matrix.map(columns).unwrap_or_default();
        let response = arranged(response, &order);
        drop(order);
        let log = |&value: &f64| if value > 0.0 { value.ln() } else { 0.0 };
        Self {
            covariates,
            log_response: response.iter().map(log).collect(),
            response,
        }
    }
}

/// Rows by decreasing key. The other columns break ties, so the order of the input never matters.
fn order(key: &[f64], other: &[f64], matrix: Option<&Matrix>) -> Vec<usize> {
    let rest = |row: usize| (other[row], matrix.map(|matrix| matrix.row(row)));
    let mut order = summary::decreasing_order(key);
    for tied in order.chunk_by_mut(|&a, &b| key[a] == key[b]) {
        tied.sort_unstable_by(|&a, &b| rest(b).partial_cmp(&rest(a)).unwrap_or(a.cmp(&b)));
    }
    order
}

fn arranged(values: &[f64], order: &[usize]) -> Vec<f64> {
    order.iter().map(|&row| values[row]).collect()
}
