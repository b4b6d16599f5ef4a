//! Prices two policies from ten years of claims.

use evt_core::random::Stream;
use risk::{Covariates, Law, Layer, Level, Measure, Observations, Result, Risk};

const YEAR: f64 = 365.25 * 86_400.0;

fn main() -> Result<()> {
    // One claim in twenty is a factory's, and is five times as large as a home's.
    let mut stream = Stream::new(1, 0);
    let (mut dates, mut uses, mut insured, mut claims) = (vec![], vec![], vec![], vec![]);
    for _ in 0..4_000 {
        let (is_factory, sum) = (stream.uniform() < 0.05, 1e5 + 9e5 * stream.uniform());
        let size = 0.01 * sum * if is_factory { 5.0 } else { 1.0 };
        dates.push(10.0 * YEAR * stream.uniform());
        uses.push(if is_factory { "factory" } else { "home" });
        insured.push(sum);
        claims.push(size * stream.uniform().powf(-0.3));
    }

    let covariates = Covariates::new()
        .category("use", &uses)?
        .number("insured", insured);
    let fit = Risk::new().fit(covariates, Observations::new(claims)?.dated(dates)?)?;
    for model in fit.ranking.iter().filter(|model| model.weight > 0.0) {
        println!(
            "{}: {:.0}% of the average",
            model.name,
            100.0 * model.weight
        );
    }

    let model = fit.model();
    for label in ["home", "factory"] {
        let point = [model.schema().covariates()[0].code(label), 500_000.0];
        let claim = model
            .law(&point)?
            .estimate(Measure::Quantile, Level::new(0.995)?)?;
        let year = model.year(&point, None)?;
        println!(
            "{label}: one claim in 200 passes {:.0}; of {:.0} a year, one in 50 years passes {:.0}; \
             the layer from 50,000 to 200,000 costs {:.0} a year",
            claim.value(),
            year.rows().per_year(),
            year.return_level(50.0)?.value(),
            year.layer(Layer::new(50_000.0, 200_000.0)?)?.value(),
        );
    }
    Ok(())
}
