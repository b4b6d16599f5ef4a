//! The program of the new project in `cargo xtask install-check`. It is not a module of xtask.

use fepls::{Curves, Fepls, Matrix};

fn main() -> Result<(), fepls::Error> {
    let shape = [0.0, 1.0, 0.0, -1.0, 0.0];
    let losses: Vec<f64> = (1..=500)
        .map(|rank| (f64::from(rank) / 501.0).powf(-0.4))
        .collect();
    let rows: Vec<[f64; 5]> = losses
        .iter()
        .map(|loss| shape.map(|height| loss * height))
        .collect();
    let curves = Curves::uniform(Matrix::from_rows(&rows)?)?;

    let direction = Fepls::paper().direction(&curves, &losses)?;
    assert!(curves.grid().cosine(direction.values(), &shape)? > 0.999);
    Ok(())
}
