//! Finds today's 100-year sea level from sixty simulated years, and how much likelier a flood has
//! become.

use evt_core::{
    Matrix,
    law::Distribution,
    maxima::{Gev, Maxima},
    random::Stream,
};

fn main() -> evt_core::Result<()> {
    let mut stream = Stream::new(1, 0);
    let truth = |year: f64| Gev::new(200.0 + 0.4 * (year - 1965.0), 15.0, 0.05);
    let years: Vec<f64> = (1965..2025).map(f64::from).collect();
    let mut highest = Vec::new();
    for &year in &years {
        highest.push(truth(year)?.exceeded_with(stream.uniform()));
    }

    let fit = Maxima::new().fit_given(&highest, &Matrix::from_columns(&[years])?)?;
    let (today, then) = (fit.model().law(&[2024.0])?, fit.model().law(&[1965.0])?);
    let level = today.return_level(100.0)?;
    println!(
        "100-year level: {:.0} cm, within {:.0?}; the truth is {:.0}",
        level.value(),
        level.limits(),
        truth(2024.0)?.exceeded_with(0.01)
    );
    let ratio = today.ratio(&then, 260.0)?;
    println!(
        "260 cm is {:.1} times as likely as in 1965, within {:.1?}",
        ratio.value(),
        ratio.limits()
    );
    Ok(())
}
