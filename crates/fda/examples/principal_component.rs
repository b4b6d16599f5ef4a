//! The main way in which unevenly sampled curves differ.

use evt_core::random::Stream;
use fda::{Curves, Grid, Matrix, Result};

fn main() -> Result<()> {
    // Yield curves at six maturities, in years, that mostly steepen and flatten.
    let maturities = [0.25, 1.0, 2.0, 5.0, 10.0, 30.0];
    let mut stream = Stream::new(1, 0);
    let mut curve = || {
        let slope = stream.normal();
        maturities.map(|years: f64| 3.0 + slope * years.ln() + 0.1 * stream.normal())
    };
    let rows: Vec<_> = (0..200).map(|_| curve()).collect();
    let curves = Curves::new(Grid::new(&maturities)?, Matrix::from_rows(&rows)?)?;

    for (years, value) in maturities.iter().zip(curves.principal_component()?) {
        println!("{years:>5} years: {value:+.2}");
    }
    Ok(())
}
