use evt_core::random::Stream;
use fda::{Curves, Error, Grid, Matrix, Result};

use crate::assert_close;

fn noise(count: usize, nodes: usize) -> Vec<Vec<f64>> {
    let mut stream = Stream::new(1, 0);
    (0..count)
        .map(|_| (0..nodes).map(|_| stream.normal()).collect())
        .collect()
}

#[test]
fn sliced_regression_finds_the_predictive_direction_where_pca_finds_the_loud_one() -> Result<()> {
    let mut rows = noise(4_000, 4);
    rows.iter_mut().for_each(|row| row[0] *= 10.0);
    let curves = Curves::new(Grid::new(&[0.0, 1.0, 3.0, 9.0])?, Matrix::from_rows(&rows)?)?;
    let truth = [0.0, 2.0, -1.0, 1.0];
    let response: Vec<f64> = curves
        .scores(&truth)?
        .iter()
        .map(|score| score.exp())
        .collect();
    let cosine = |found: Vec<f64>, expected: &[f64]| curves.grid().cosine(&found, expected);
    assert!(cosine(curves.sliced_inverse_regression(&response, 10)?, &truth)? > 0.995);
    assert!(cosine(curves.principal_component()?, &[1.0, 0.0, 0.0, 0.0])? > 0.995);
    Ok(())
}

/// Five copies of each curve have the same covariances, but outnumber the nodes.
#[test]
fn solving_in_the_span_of_the_curves_equals_solving_on_the_grid() -> Result<()> {
    let nodes: Vec<f64> = (1..=30).map(|node| f64::from(node).sqrt()).collect();
    let few = Curves::new(Grid::new(&nodes)?, Matrix::from_rows(&noise(12, 30))?)?;
    let copies: Vec<usize> = (0..60).map(|row| row / 5).collect();
    let many = few.select(&copies)?;
    assert_close(
        &few.principal_component()?,
        &many.principal_component()?,
        1e-9,
    );

    let rank = |count: u32| (0..count).map(f64::from).collect::<Vec<_>>();
    // Only the ridge of 10⁻⁶ separates the eigenvalues here, which costs digits.
    let in_span = few.sliced_inverse_regression(&rank(12), 4)?;
    assert_close(
        &in_span,
        &many.sliced_inverse_regression(&rank(60), 4)?,
        1e-5,
    );
    Ok(())
}

#[test]
fn identical_curves_and_impossible_slices_are_refused() -> Result<()> {
    let same = Curves::uniform(Matrix::from_rows(&[[0.1, 0.7]; 3])?)?;
    assert!(matches!(
        same.principal_component(),
        Err(Error::Unsuitable { .. })
    ));
    let curves = Curves::uniform(Matrix::from_rows(&noise(3, 2))?)?;
    let sliced = curves.sliced_inverse_regression(&[1.0, 2.0, 3.0], 4);
    assert!(matches!(sliced, Err(Error::OutOfRange { .. })));
    Ok(())
}
