//! How each part of the automatic model would have done alone.

use evt_core::{Error, Level, Matrix, Measure, Result, backtest::QuantileBacktest, check};

use super::{fit::SeriesFit, settings::Series};

/// The weight that leaves one part of the average all but alone.
const TRACE: f64 = 1e-9;

impl Series {
    /// The pinball loss, from row `split` on, of the threshold model, the GJR model and their
    /// average, when they are fitted to the rows before it. The three are the same but for
    /// [`Series::auto`].
    pub fn held_out_losses(
        &self,
        series: &[f64],
        covariates: Option<&Matrix>,
        split: usize,
        level: Level,
    ) -> Result<[f64; 3]> {
        let rows = covariates.map_or(series.len(), Matrix::row_count);
        check::length("the list of covariates", rows, series.len())?;
        if split >= rows {
            let allowed = format!("below the {rows} rows of the series");
            return Err(Error::out_of_range("the split", split as f64, allowed));
        }
        let (past, later) = series.split_at(split);
        let halves = |matrix: &Matrix| {
            let rows: Vec<_> = matrix.rows().collect();
            Result::Ok((
                Matrix::from_rows(&rows[..split])?,
                Matrix::from_rows(&rows[split..])?,
            ))
        };
        let halves = covariates.map(halves).transpose()?;
        let fit = |settings: &Self| match &halves {
            Some((known, _)) => settings.fit_with(past, known),
            None => settings.fit(past),
        };
        let score = |fit: SeriesFit| {
            let mut model = fit.into_model();
            let places = match &halves {
                Some((_, rest)) => model.advance_with(later, rest)?,
                None => model.advance(later)?,
            };
            let risk = model.risk(Measure::Quantile, level)?;
            let forecasts: Vec<f64> = places
                .into_iter()
                .map(|place| risk.value_at(place))
                .collect();
            Result::Ok(QuantileBacktest::new(later, &forecasts, level)?.loss())
        };
        let average = fit(self)?;
        let alone = |weight: f64| {
            let mut parameters = average.parameters().clone();
            parameters
                .threshold
                .iter_mut()
                .for_each(|model| model.weight = weight);
            score(fit(&self.clone().given(parameters))?)
        };
        Ok([alone(1.0 - TRACE)?, alone(TRACE)?, score(average)?])
    }
}
