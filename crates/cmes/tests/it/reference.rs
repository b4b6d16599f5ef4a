//! Values from a direct NumPy evaluation of the formulas.

use cmes::{Cmes, Result};
use serde_json::Value;
use sim::cmes::{Design, Sample};

use crate::{assert_close, fit, level};

fn data() -> Sample {
    let mut sample = Sample::default();
    for line in include_str!("../data/cmes.csv").lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        sample.response.push(row[0]);
        sample.given.push(row[1]);
        sample.covariate.push(row[2]);
    }
    sample
}

#[test]
fn both_presets_and_the_truth_match() -> Result<()> {
    let reference: Value = serde_json::from_str(include_str!("../data/cmes.json")).unwrap();
    let number = |value: &Value| value.as_f64().unwrap();
    let level = level(1.0 - number(&reference["p"]));
    for (method, key) in [(Cmes::paper(), "paper"), (Cmes::new(), "exact_mass")] {
        let method = method
            .bandwidth(number(&reference["h"]))
            .tail_size(number(&reference["k"]) as usize)
            .index_tail_size(number(&reference["k1"]) as usize);
        let fit = fit(&method, &data())?;
        for case in reference["cases"].as_array().unwrap() {
            let (x, expected) = (number(&case["x0"]), &case[key]);
            let local = fit.at(&[x])?;
            assert_close(
                local.tail_index()?.value(),
                number(&case["tail_index"]),
                1e-9,
            );
            assert_close(
                local.intermediate(),
                number(&expected["intermediate"]),
                1e-9,
            );
            assert_close(
                local.shortfall(level)?.value(),
                number(&expected["extrapolated"]),
                1e-9,
            );
            assert_close(
                Design::Logistic.shortfall(x, level)?,
                number(&case["truth"]),
                1e-6,
            );
            if key == "exact_mass" {
                assert_close(
                    local.log_standard_error(level),
                    number(&expected["log_standard_error"]),
                    1e-9,
                );
            }
        }
    }
    Ok(())
}

#[test]
fn automatic_tuning_does_not_drift() -> Result<()> {
    let fit = fit(&Cmes::new(), &data())?;
    let mut lines = vec![format!(
        "h {:.4}, k {}",
        fit.bandwidths()[0],
        fit.tail_size()
    )];
    for x in [0.25, 0.5, 0.75] {
        let risk = fit.shortfall(&[x], level(0.9995))?;
        let interval = risk.interval().unwrap();
        lines.push(format!(
            "{x}: {:.3} ({:.3} to {:.3})",
            risk.value(),
            interval.lower(),
            interval.upper()
        ));
    }
    insta::assert_snapshot!(lines.join("\n"));
    Ok(())
}
