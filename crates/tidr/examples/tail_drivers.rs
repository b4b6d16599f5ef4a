//! Which features of a policy make its claims heavy-tailed, and how large can a claim get?

use evt_core::random::Stream;
use tidr::{Level, Matrix, Tidr};

fn main() -> tidr::Result<()> {
    // The building's age makes the tail heavier. Its area makes every claim larger, which is not
    // the same thing, and the alarm does nothing.
    let mut stream = Stream::new(1, 0);
    let (mut policies, mut claims) = (Vec::new(), Vec::new());
    for _ in 0..5_000 {
        let age = 100.0 * stream.uniform();
        let area = 120.0 * (0.4 * stream.normal()).exp();
        policies.push([age, area, f64::from(stream.uniform() < 0.3)]);
        claims.push(10.0 * area * stream.uniform().powf(-0.2 - 0.005 * age));
    }
    let policies = Matrix::from_rows(&policies)?.with_names(["age", "area", "alarm"])?;

    let fit = Tidr::new().fit(&policies, &claims)?;
    for direction in fit.loadings() {
        for (column, loading) in direction.iter().enumerate() {
            println!("{:>6}: {loading:+.2}", policies.name(column));
        }
    }
    for age in [10.0, 50.0, 90.0] {
        let policy = [age, 120.0, 0.0];
        let tail_index = fit.tail_index(&policy)?.value();
        let risk = fit.quantile(&policy, Level::new(0.995)?)?;
        print!(
            "age {age}: tail index {tail_index:.2}, 99.5% quantile {:.0}",
            risk.value()
        );
        match risk.interval() {
            Some(interval) => println!(" ({:.0} to {:.0})", interval.lower(), interval.upper()),
            None => println!(),
        }
    }
    fit.warnings()
        .iter()
        .for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
