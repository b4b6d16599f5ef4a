//! Whether a record changes over time.

use crate::{Warning, WarningKind, summary};

/// Each of the two tests is at this level. They often agree, so together they stay under 5%.
const LEVEL: f64 = 0.025;

/// A warning if maxima, in time order, show a trend or a step.
///
/// The tests are Spearman's and Pettitt's. They use only ranks, so no outlier can drive them.
/// `name` says what to call a row, such as its year.
pub fn trend(maxima: &[f64], name: impl Fn(usize) -> String) -> Option<Warning> {
    let (count, ranks) = (maxima.len() as f64, centred_ranks(maxima));
    let squares: f64 = ranks.iter().map(|rank| rank * rank).sum();
    if squares == 0.0 {
        return None;
    }
    let moment: f64 = ranks
        .iter()
        .enumerate()
        .map(|(row, rank)| row as f64 * rank)
        .sum();
    let score = moment / (squares * count * (count + 1.0) / 12.0).sqrt();
    let of_trend = 2.0 * summary::normal_survival(score.abs());

    let sums = ranks.iter().scan(0.0, |sum, rank| {
        *sum += rank;
        Some(sum.abs())
    });
    let (last, widest) = sums.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let of_step = 2.0 * (-2.0 * widest * widest / squares).exp();

    let what = match of_step < of_trend {
        true => format!("a step after {}", name(last)),
        false => "a trend".into(),
    };
    let chance = of_trend.min(of_step);
    (chance < LEVEL).then(|| {
        let message = format!("the record shows {what} (p = {chance:.1e}), so one law for all its years describes none of them");
        Warning::new(WarningKind::Trend, message)
    })
}

/// Ranks less their mean. Ties share theirs.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let (mut ranks, mut left) = (vec![0.0; values.len()], values.len() as f64 / 2.0);
    for tied in summary::decreasing_order(values).chunk_by(|&a, &b| values[a] == values[b]) {
        tied.iter()
            .for_each(|&row| ranks[row] = left - tied.len() as f64 / 2.0);
        left -= tied.len() as f64;
    }
    ranks
}
