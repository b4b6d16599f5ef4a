use evt_core::{random::Stream, summary};
use fda::vector::dot;
use fepls::{Curves, Fepls, Grid, Matrix, Result, TailRule, competitors::tail_covariance};
use sim::fepls::Design;

use crate::{assert_close, assert_same_direction, mapped, noisy_sample, unrelated};

#[test]
fn the_default_recovers_the_direction_in_all_nine_designs() -> Result<()> {
    for tail_index in [1.0 / 3.0, 0.5, 0.9] {
        for link_exponent in [1.0, 1.5, 2.0] {
            let design = Design::new(tail_index, link_exponent, 101)?;
            let cosine = |replication| {
                let sample = design.sample(500, &mut Stream::new(1, replication))?;
                let direction = Fepls::new().direction(&sample.curves, &sample.response)?;
                Ok(dot(direction.values(), &design.cell_integrals()))
            };
            assert!(summary::mean(&(0..10).map(cosine).collect::<Result<Vec<_>>>()?) > 0.99);
        }
    }
    Ok(())
}

#[test]
fn a_mean_curve_swamps_the_paper_preset_but_not_the_default() -> Result<()> {
    let sample = noisy_sample(300, 1);
    let raised = mapped(&sample.curves, |x| x + 1e6);
    let paper = Fepls::paper().direction(&raised, &sample.response)?;
    assert!(raised.grid().cosine(paper.values(), &[1.0; 21])? > 0.9999);
    let default = |curves| Fepls::new().direction(curves, &sample.response);
    assert_same_direction(&default(&raised)?, &default(&sample.curves)?);
    Ok(())
}

#[test]
fn rows_tied_with_the_threshold_all_enter_with_their_weights() -> Result<()> {
    let identity = [
        [1.0, 0.0, 0.0, 0.0],
        [0.0, 1.0, 0.0, 0.0],
        [0.0, 0.0, 1.0, 0.0],
        [0.0, 0.0, 0.0, 1.0],
    ];
    let vectors = Curves::new(Grid::coordinates(4)?, Matrix::from_rows(&identity)?)?;
    let method = Fepls::paper().tail_size(2).weight_function(|y| y - 3.0);
    let direction = method.direction(&vectors, &[5.0, 4.0, 1.0, 4.0])?;
    assert_close(
        direction.values(),
        &[2.0, 1.0, 0.0, 1.0].map(|w| w / 6_f64.sqrt()),
        1e-12,
    );
    Ok(())
}

#[test]
fn running_sums_give_the_covariance_of_each_separate_fit() -> Result<()> {
    let (curves, response) = unrelated(150, 37, &mut Stream::new(1, 0));
    let method = Fepls::paper()
        .centred(true)
        .tail_rule(TailRule::AbsoluteCovariance);
    let direction = method.direction(&curves, &response)?;
    let mut largest = (0, 0.0);
    for &(k, running) in direction.covariances() {
        let scores = curves.scores(
            method
                .clone()
                .tail_size(k)
                .direction(&curves, &response)?
                .values(),
        )?;
        let plain = tail_covariance(&scores, &response, k)? * (k - 1) as f64 / k as f64;
        assert_close(&[running], &[plain], 1e-9);
        if plain.abs() > largest.1 {
            largest = (k, plain.abs());
        }
    }
    assert_eq!(direction.tail_size(), largest.0);
    Ok(())
}

#[test]
fn a_faint_smooth_signal_in_white_noise_is_smoothed() -> Result<()> {
    let (noise, response) = unrelated(600, 200, &mut Stream::new(1, 0));
    let add_signal = |(row, y): (&[f64], &f64)| row.iter().map(|x| x + 0.1 * y).collect();
    let rows: Vec<Vec<f64>> = noise
        .values()
        .rows()
        .zip(&response)
        .map(add_signal)
        .collect();
    let curves = Curves::uniform(Matrix::from_rows(&rows)?)?;
    let cosine = |method: Fepls| {
        curves
            .grid()
            .cosine(method.direction(&curves, &response)?.values(), &[1.0; 200])
    };
    assert!(cosine(Fepls::new())? > 0.9);
    assert!(cosine(Fepls::new().smoothing(0.0))? < 0.8);
    Ok(())
}

#[test]
fn the_model_check_notices_a_direction_that_turns_with_the_response() -> Result<()> {
    let (_, response) = unrelated(1_000, 1, &mut Stream::new(1, 0));
    let least_cosine = |curve: fn(f64) -> [f64; 2]| -> Result<f64> {
        let rows: Vec<_> = response.iter().map(|&y| curve(y)).collect();
        let fit = Fepls::paper()
            .tail_size(200)
            .fit(&Curves::uniform(Matrix::from_rows(&rows)?)?, &response)?;
        assert_eq!(fit.model_check().len(), 4);
        Ok(fit
            .model_check()
            .iter()
            .map(|check| check.1)
            .fold(1.0, f64::min))
    };
    assert!(least_cosine(|y| [y, -2.0 * y])? > 1.0 - 1e-12);
    assert!(least_cosine(|y| [1.0, y * y - 5.0])? < 0.9);
    Ok(())
}
