use evt_core::random::Stream;
use fepls::{
    Curves, Fepls, FeplsModel, Grid, Matrix, Result, RiskModel, Smoother, WarningKind,
    competitors::distance_quantile,
};

use crate::{assert_close, level, noisy_sample};

/// Normal scores `z`, and responses `exp(z/2)` times `noise`.
fn scaled_noise(
    count: usize,
    stream: &mut Stream,
    noise: fn(&mut Stream) -> f64,
) -> (Vec<f64>, Vec<f64>) {
    let row = |_| {
        let score = stream.normal();
        (score, (score / 2.0).exp() * noise(stream))
    };
    (0..count).map(row).unzip()
}

fn pareto(stream: &mut Stream) -> f64 {
    stream.uniform().powf(-0.3)
}

#[test]
fn the_kernel_quantile_inverts_equation_19() -> Result<()> {
    let (scores, response) = scaled_noise(300, &mut Stream::new(1, 0), pareto);
    let weights: Vec<f64> = scores
        .iter()
        .map(|z| (-0.5 * ((z - 0.3) / 0.4_f64).powi(2)).exp())
        .collect();
    let distribution = |y: f64| {
        let below = response.iter().zip(&weights).filter(|row| *row.0 <= y);
        below.map(|row| row.1).sum::<f64>() / weights.iter().sum::<f64>()
    };
    let plain = response
        .iter()
        .copied()
        .filter(|&y| distribution(y) >= 0.95)
        .fold(f64::INFINITY, f64::min);
    let model = RiskModel::new(&scores, &response, Smoother::NadarayaWatson, Some(0.4))?;
    assert_eq!(model.quantile(0.3, level(0.95))?.value(), plain);

    // For curves of one node the distance is that between scores.
    let curves = Curves::new(Grid::coordinates(1)?, Matrix::from_columns(&[&scores])?)?;
    assert_eq!(
        distance_quantile(&curves, &response, &[0.3], 0.4, level(0.95))?.value(),
        plain
    );
    Ok(())
}

#[test]
fn both_smoothers_extrapolate_past_the_data_even_with_losses_of_either_sign() -> Result<()> {
    let signed = |stream: &mut Stream| stream.sign() * pareto(stream);
    let (scores, response) = scaled_noise(30_000, &mut Stream::new(1, 0), signed);
    for smoother in [Smoother::LocalTrend, Smoother::NadarayaWatson] {
        let risk =
            RiskModel::new(&scores, &response, smoother, None)?.quantile(0.0, level(0.99999))?;
        // The standard error of the log is about 0.3 · 8/√200 = 0.17.
        assert_close(&[risk.value()], &[50_000_f64.powf(0.3)], 0.45);
    }
    Ok(())
}

#[test]
fn intervals_cover_within_and_beyond_the_data() -> Result<()> {
    let mut covered = [0; 3];
    for replication in 0..300 {
        let (scores, response) = scaled_noise(500, &mut Stream::new(1, replication), pareto);
        let model = RiskModel::new(&scores, &response, Smoother::LocalTrend, None)?;
        for (covered, mass) in covered.iter_mut().zip([0.3, 0.02, 0.001_f64]) {
            let interval = model.quantile(1.0, level(1.0 - mass))?.interval().unwrap();
            *covered += i32::from(interval.contains(0.5_f64.exp() * mass.powf(-0.3)));
            assert!(mass < 0.1 || interval.upper() < 2.0 * interval.lower());
        }
    }
    assert!(covered.iter().all(|&count| count >= 270), "{covered:?}");
    Ok(())
}

#[test]
fn a_rebuilt_model_gives_the_same_bits() -> Result<()> {
    let sample = noisy_sample(300, 1);
    for method in [Fepls::new(), Fepls::paper()] {
        let fit = method
            .confidence(level(0.8))
            .fit(&sample.curves, &sample.response)?;
        let (old, risk) = (fit.model(), fit.risk_model());
        let risk = RiskModel::new(
            risk.scores(),
            risk.response(),
            risk.smoother(),
            Some(risk.bandwidth()),
        )?;
        let rebuilt = FeplsModel::new(old.loadings(), old.origin(), risk.confidence(level(0.8)))?;
        for curve in sample.curves.values().rows().take(20) {
            assert_eq!(
                rebuilt.quantile(curve, level(0.995))?,
                fit.quantile(curve, level(0.995))?
            );
        }
    }
    Ok(())
}

#[test]
fn a_score_far_from_the_data_is_flagged() -> Result<()> {
    let (scores, response) = scaled_noise(300, &mut Stream::new(1, 0), pareto);
    let kinds = |smoother| -> Result<Vec<WarningKind>> {
        let risk =
            RiskModel::new(&scores, &response, smoother, None)?.quantile(500.0, level(0.99))?;
        Ok(risk
            .warnings()
            .iter()
            .map(|warning| warning.kind())
            .collect())
    };
    assert_eq!(kinds(Smoother::LocalTrend)?, [WarningKind::OutsideRange]);
    assert_eq!(
        kinds(Smoother::NadarayaWatson)?,
        [WarningKind::FewTailPoints, WarningKind::OutsideRange]
    );
    Ok(())
}
