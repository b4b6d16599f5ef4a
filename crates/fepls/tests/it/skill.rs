use evt_core::{random::Stream, summary};
use fepls::{Fepls, Result, WarningKind};

use crate::{noisy_sample, unrelated};

#[test]
fn pure_noise_looks_skilful_in_sample_but_not_held_out() -> Result<()> {
    for method in [Fepls::new(), Fepls::paper().tail_size(20)] {
        let fit = |replication| {
            let (curves, response) = unrelated(200, 100, &mut Stream::new(1, replication));
            method.fit(&curves, &response)
        };
        let fits = (0..200).map(fit).collect::<Result<Vec<_>>>()?;
        let held_out: Vec<f64> = fits.iter().map(|fit| fit.skill().auc()).collect();
        let in_sample: Vec<f64> = fits.iter().map(|fit| fit.skill().in_sample_auc()).collect();
        // The mean has standard error 0.007. Tuning on the judged rows would lift it past 0.6.
        assert!((summary::mean(&held_out) - 0.5).abs() < 0.025);
        assert!(summary::mean(&in_sample) > 0.65);
        let warned = fits
            .iter()
            .flat_map(|fit| fit.warnings())
            .filter(|w| w.kind() == WarningKind::NoSkill);
        assert!(warned.count() >= 188);
    }
    Ok(())
}

#[test]
fn a_real_signal_has_skill_and_no_warning() -> Result<()> {
    let sample = noisy_sample(500, 1);
    let fit = Fepls::new().fit(&sample.curves, &sample.response)?;
    assert!(fit.skill().auc() > 0.75);
    assert_eq!(fit.skill().event_count(), 50);
    assert_eq!(fit.warnings(), []);
    Ok(())
}

#[test]
fn the_default_risk_model_is_not_fooled_by_in_sample_scores() -> Result<()> {
    let (curves, response) = unrelated(400, 500, &mut Stream::new(1, 0));
    let tail_excess = |method: Fepls| -> Result<f64> {
        let fit = method
            .tail_size(40)
            .smoothing(0.0)
            .fit(&curves, &response)?;
        let scores = fit.risk_model().scores();
        let tail: Vec<f64> = summary::decreasing_order(&response)[..40]
            .iter()
            .map(|&row| scores[row])
            .collect();
        Ok((summary::mean(&tail) - summary::mean(scores)) / summary::standard_deviation(scores))
    };
    assert!(tail_excess(Fepls::paper())? > 1.5);
    assert!(tail_excess(Fepls::new())?.abs() < 0.7);
    Ok(())
}
