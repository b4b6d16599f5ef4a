//! The designs that methods may be tuned on.

use std::f64::consts::TAU;

use evt_core::{Result, random::Stream};

use super::{
    Design, cube,
    noise::{Noise, Response},
    unit_cube,
};
use crate::Law;

pub(super) const DESIGNS: [Design; 8] = [
    eqrn(
        "eqrn-1",
        "A ridge in the scale; the tail index varies",
        |x| {
            let form = (x[0] * x[0] - 1.8 * x[0] * x[1] + x[1] * x[1]) / 0.19;
            let density = (-form / 2.0).exp() / (TAU * 0.19_f64.sqrt());
            eqrn_response(x, 1.0 + 6.0 * density)
        },
    ),
    eqrn(
        "eqrn-2",
        "Rings in two covariates; the tail index varies",
        |x| eqrn_response(x, 4.0 + 3.0 * (7.0 * x[0].hypot(x[1]) + 3.0).cos()),
    ),
    eqrn(
        "eqrn-3",
        "Shells in ten covariates; the tail index varies",
        |x| {
            let norm = x.iter().map(|v| v * v).sum::<f64>().sqrt();
            eqrn_response(x, 4.0 + 3.0 * (6.0 * norm + 3.5).cos())
        },
    ),
    Design {
        name: "step",
        description: "A step in the scale, among 40 covariates",
        rows: 5_000,
        columns: 40,
        category: None,
        covariates: cube,
        response: |x| {
            let scale = if x[0] > 0.0 { 2.0 } else { 1.0 };
            Ok(Noise::Heavy(Law::student(4.0)?).at(0.0, scale))
        },
    },
    Design {
        name: "linear",
        description: "Linear location and scale; Burr noise",
        rows: 5_000,
        columns: 4,
        category: None,
        covariates: unit_cube,
        response: |x| {
            let sum: f64 = x.iter().sum();
            Ok(Noise::Heavy(Law::symmetric_burr(0.25, -1.0)?).at(1.0 + sum, 0.5 + sum))
        },
    },
    Design {
        name: "claims",
        description: "An additive log-scale in age, a skewed sum insured and a region",
        rows: 5_000,
        columns: 6,
        category: Some((2, 6)),
        covariates: policy,
        response: |x| {
            let age = 0.8 * (-(x[0] - 18.0) / 10.0).exp() + 0.3 * ((x[0] - 50.0) / 30.0).powi(2);
            let region = [0.0, 0.3, -0.2, 0.5, 0.1, -0.4].get(x[2] as usize);
            let log_scale = age + 0.5 * x[1].ln() + region.unwrap_or(&0.0);
            let noise = Noise::Heavy(Law::lognormal_pareto(0.4, 0.8, 0.1)?);
            Ok(noise.at(0.0, 100.0 * log_scale.exp()))
        },
    },
    Design {
        name: "seasonal",
        description: "A season in location and scale, and a trend; normal noise",
        rows: 5_000,
        columns: 3,
        category: None,
        covariates: unit_cube,
        response: |x| {
            let (sine, cosine) = (TAU * x[0]).sin_cos();
            Ok(Noise::Normal.at(15.0 - 8.0 * cosine + 1.5 * x[1], 3.0 + 0.8 * sine))
        },
    },
    Design {
        name: "no-effect",
        description: "No effect; Student noise",
        rows: 5_000,
        columns: 10,
        category: None,
        covariates: cube,
        response: |_| Ok(Noise::Heavy(Law::student(3.0)?).at(0.0, 1.0)),
    },
];

/// A design of Pasche and Engelke's extreme quantile regression networks.
const fn eqrn(
    name: &'static str,
    description: &'static str,
    response: fn(&[f64]) -> Result<Response>,
) -> Design {
    Design {
        name,
        description,
        rows: 7_000,
        columns: 10,
        category: None,
        covariates: cube,
        response,
    }
}

fn eqrn_response(x: &[f64], scale: f64) -> Result<Response> {
    let freedom = 3.0 + 7.0 / (1.0 + (4.0 * x[0] + 1.2).exp());
    Ok(Noise::Heavy(Law::student(freedom)?).at(0.0, scale))
}

/// Age, sum insured, region, and three covariates that do not matter.
fn policy(row: &mut [f64], stream: &mut Stream) {
    unit_cube(row, stream);
    row[0] = 18.0 + 62.0 * row[0];
    row[1] = (3.0 + 0.8 * stream.normal()).exp();
    row[2] = (6.0 * row[2].powf(1.5)).floor();
}
