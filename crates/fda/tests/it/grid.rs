use std::f64::consts::PI;

use fda::{Curves, Error, Grid, Matrix, Result};

use crate::assert_close;

#[test]
fn surfaces_have_product_weights_and_joined_curves_keep_their_own() -> Result<()> {
    let surface = Grid::surface(&[0.0, 5.0], &[0.0, 1.0, 4.0])?;
    assert_eq!(
        surface.weights(),
        [0.0625, 0.25, 0.1875, 0.0625, 0.25, 0.1875]
    );
    let joined = Grid::uniform(3)?
        .join(Grid::coordinates(2)?)
        .join(Grid::new(&[7.0])?);
    assert_eq!(joined.weights(), [0.25, 0.5, 0.25, 1.0, 1.0, 1.0]);
    Ok(())
}

#[test]
fn the_score_of_joined_curves_is_the_sum_of_their_scores() -> Result<()> {
    let first = Curves::uniform(Matrix::from_rows(&[[1.0, 3.0], [2.0, 8.0]])?)?;
    let second = Curves::uniform(Matrix::from_rows(&[[10.0], [20.0]])?)?;
    assert_eq!(first.join(&second)?.scores(&[1.0; 3])?, [12.0, 25.0]);
    Ok(())
}

#[test]
fn smoothing_damps_a_cosine_by_the_exact_factor_on_an_uneven_grid() -> Result<()> {
    // cos(πt) is an eigenfunction of the penalty, with eigenvalue π².
    let nodes: Vec<f64> = (0..=400)
        .map(|node| (f64::from(node) / 400.0).powi(2))
        .collect();
    let wave = |height: f64| {
        nodes
            .iter()
            .map(|t| height * (PI * t).cos())
            .collect::<Vec<_>>()
    };
    let smooth = Grid::new(&nodes)?.smoothed(&wave(1.0), 0.2)?;
    assert_close(&smooth, &wave(1.0 / (1.0 + (0.2 * PI).powi(2))), 1e-4);
    Ok(())
}

#[test]
fn endless_smoothing_leaves_each_part_its_mean_and_coordinates_alone() -> Result<()> {
    let grid = Grid::uniform(3)?
        .join(Grid::surface(&[0.0, 1.0], &[0.0, 1.0])?)
        .join(Grid::coordinates(2)?);
    let smooth = grid.smoothed(&[4.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0, 5.0, 7.0], 1e200)?;
    assert_close(
        &smooth,
        &[1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0, 5.0, 7.0],
        1e-12,
    );
    Ok(())
}

#[test]
fn curves_of_any_size_can_be_normalised() -> Result<()> {
    for size in [1e-300, 1e300] {
        assert_close(&Grid::uniform(3)?.normalised(&[size; 3])?, &[1.0; 3], 1e-15);
    }
    Ok(())
}

#[test]
fn bad_grids_and_curves_are_refused() -> Result<()> {
    let repeated = Grid::new(&[0.0, 2.0, 2.0]).unwrap_err().to_string();
    assert_eq!(
        repeated,
        "grid node 3 is 2; it must be above the node before it, 2"
    );
    assert!(matches!(
        Grid::new(&[0.0, f64::NAN]),
        Err(Error::NotFinite { index: 1, .. })
    ));
    assert!(matches!(Grid::uniform(0), Err(Error::TooFew { .. })));
    let grid = Grid::uniform(2)?;
    assert!(matches!(
        grid.inner(&[1.0; 2], &[1.0; 3]),
        Err(Error::LengthMismatch { .. })
    ));
    assert!(matches!(
        grid.normalised(&[0.0; 2]),
        Err(Error::Unsuitable { .. })
    ));
    assert!(matches!(
        grid.smoothed(&[1.0; 2], -1.0),
        Err(Error::OutOfRange { .. })
    ));
    let curves = Curves::new(grid, Matrix::from_rows(&[[1.0, 2.0]])?)?;
    assert!(matches!(curves.select(&[1]), Err(Error::OutOfRange { .. })));
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn a_grid_keeps_its_released_form_and_is_checked_when_read_back() -> Result<()> {
    let grid = Grid::new(&[0.0, 1.0, 4.0])?
        .join(Grid::surface(&[0.0, 1.0], &[2.0, 3.0])?)
        .join(Grid::coordinates(2)?);
    let text = r#"[{"line":[0.0,1.0,4.0]},{"surface":[[0.0,1.0],[2.0,3.0]]},{"coordinates":2}]"#;
    assert_eq!(serde_json::to_string(&grid).unwrap(), text);
    assert_eq!(serde_json::from_str::<Grid>(text).unwrap(), grid);
    assert!(serde_json::from_str::<Grid>(&text.replace("4.0", "0.5")).is_err());
    Ok(())
}
