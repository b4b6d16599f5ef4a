//! Whether the default tells a shift in location from a change in heaviness.

use anyhow::Result;
use evt_core::{Matrix, random::Stream};
use sim::tidr::Design;
use tidr::{Tidr, WarningKind};

use crate::reproduce::{Context, Findings, Measured, Table};

/// A response from three uniform covariates and the probability of a larger value.
type Response = fn(&[f64], f64) -> f64;

/// Each with whether its tail index varies.
const DESIGNS: [(&str, bool, Response); 7] = [
    ("5x + Lomax(3)", false, |x, u| {
        5.0 * x[0] + lomax(u, 1.0 / 3.0)
    }),
    ("10 + (0.5 + 3x) Lomax(4)", false, |x, u| {
        10.0 + (0.5 + 3.0 * x[0]) * lomax(u, 0.25)
    }),
    ("A curved location and a linear scale", false, |x, u| {
        let noise = lomax(u, 0.3) - lomax(1.0 - u, 0.3);
        8.0 * (3.0 * x[0]).sin() + 4.0 * x[1] + (1.0 + x[2]) * noise
    }),
    ("Set aside: 10x₁x₂ + Lomax(2)", false, |x, u| {
        10.0 * x[0] * x[1] + lomax(u, 0.5)
    }),
    ("Set aside: a step of 4 + Fréchet(4)", false, |x, u| {
        4.0 * f64::from(x[0] > 0.5) + (-(-u).ln_1p()).powf(-0.25)
    }),
    ("Pareto, γ from 0.2 to 0.5", true, |x, u| {
        u.powf(-0.2 - 0.3 * x[0])
    }),
    ("Set aside: Lomax, γ from 0.1 to 0.7", true, |x, u| {
        lomax(u, 0.1 + 0.6 * x[0])
    }),
];

fn lomax(survival: f64, tail_index: f64) -> f64 {
    survival.powf(-tail_index) - 1.0
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let labels = ["Design", "Rows"];
    let mut constant = Table::new("constant", "The tail index is constant", &labels);
    let mut varying = Table::new("varying", "The tail index varies", &labels);
    let mut add = |name: &str, varies, rows: usize, draw: &(dyn Fn(&mut Stream) -> _ + Sync)| {
        let claims = |stream: &mut Stream| -> Result<bool> {
            let sample: evt_core::Result<(Matrix, Vec<f64>)> = draw(stream);
            let (x, y) = sample?;
            let doubts = [WarningKind::NoCovariateEffect, WarningKind::ModelCheck];
            let fit = Tidr::new().fit(&x, &y)?;
            Ok(!fit.warnings().iter().any(|w| doubts.contains(&w.kind())))
        };
        let label = format!("tidr shift: {name}, {rows}");
        let claimed = context.replicate(&label, context.sized(1, 40), claims);
        let share = Measured::share(claimed.into_iter().collect::<Result<Vec<_>>>()?);
        let table = if varies { &mut varying } else { &mut constant };
        table.push(
            &[name, &rows.to_string()],
            "Reports an effect with no warning",
            share,
        );
        anyhow::Ok(())
    };
    for (name, varies, response) in DESIGNS {
        for rows in [2_000, 8_000] {
            add(name, varies, rows, &|stream| {
                let values: Vec<f64> = (0..3 * rows).map(|_| stream.uniform()).collect();
                let x = Matrix::from_row_major(values, rows, 3)?;
                let y = x.rows().map(|x| response(x, stream.uniform())).collect();
                Ok((x, y))
            })?;
        }
    }
    for model in 1..=4 {
        let design = Design::published(model, 4)?;
        let (name, rows) = (format!("The paper's model {model}"), design.usual_rows());
        add(&name, true, rows, &|stream| design.sample(rows, stream))?;
    }
    let mut findings = Findings::default();
    findings.note(
        "The share of 40 samples in which the default reports that the covariates move the tail \
         index, with neither `no_covariate_effect` nor `model_check`. It should be low in the \
         first table and high in the second. The check's constants were chosen without the \
         designs that are set aside.",
    );
    findings.table(constant);
    findings.table(varying);
    Ok(findings)
}
