//! Covariates that are too good to be true, and those that a point lacks.

use evt_core::{Warning, WarningKind, linalg::dot, summary};

use crate::{covariate::Coding, schema::Covariates};

/// A covariate is all but a copy of the response if their ranks correlate this well, or if it is
/// the very same number in this share of the rows.
const CLOSEST: f64 = 0.995;
const MOST_SAME: f64 = 0.5;

/// A warning for each number that gives the response away.
pub(crate) fn leaks(covariates: &Covariates, response: &[f64]) -> Vec<Warning> {
    let least = summary::range(response).0;
    let columns = covariates
        .schema
        .covariates()
        .iter()
        .zip(&covariates.columns);
    let numbers = columns.filter(|(one, _)| matches!(one.coding, Coding::Number));
    let copies = numbers.filter(|(_, column)| {
        // Two columns that are mostly zero agree without being copies.
        let pairs = column
            .iter()
            .zip(response)
            .filter(|&(own, &value)| !own.is_nan() && value > least);
        let (own, values): (Vec<f64>, Vec<f64>) = pairs.unzip();
        let same = own
            .iter()
            .zip(&values)
            .filter(|(own, value)| own == value)
            .count();
        let [own, values] = [own, values].map(|column| centred_ranks(&column));
        let correlation = dot(&own, &values) / (dot(&own, &own) * dot(&values, &values)).sqrt();
        let is_close = correlation.abs() > CLOSEST
            || (same as f64 > MOST_SAME * own.len() as f64 && correlation > MOST_SAME);
        is_close && own.len() >= crate::Risk::FEWEST_ROWS / 2
    });
    let warning = |(one, _): (&crate::Covariate, _)| {
        let message = format!(
            "{} is all but a copy of the response; leave it out unless it is known before the response is",
            one.name
        );
        Warning::new(WarningKind::Leak, message)
    };
    copies.map(warning).collect()
}

/// Equal values share their rank.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let (order, mut ranks, mut before) = (
        summary::decreasing_order(values),
        vec![0.0; values.len()],
        0,
    );
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = (2 * before + tied.len()) as f64 - values.len() as f64;
        tied.iter().for_each(|&row| ranks[row] = rank);
        before += tied.len();
    }
    ranks
}

/// A warning for a point that lacks covariates that every fitted row had.
pub(crate) fn empty<'a>(names: impl Iterator<Item = &'a str>) -> Option<Warning> {
    let names = Vec::from_iter(names);
    (!names.is_empty()).then(|| {
        let message = format!(
            "there is no value of {}, which every fitted row had, so a middling one stands in",
            names.join(", ")
        );
        Warning::new(WarningKind::EmptyCovariate, message)
    })
}
