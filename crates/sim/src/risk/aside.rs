//! The designs that were fixed before any tuning and kept out of it.

use std::f64::consts::PI;

use super::{Design, correlated, cube, noise::Noise, skewed, unit_cube};
use crate::Law;

pub(super) const DESIGNS: [Design; 8] = [
    // From Gnecco, Terefe and Engelke's extremal random forests.
    Design {
        name: "forest",
        description: "A product in the scale; the tail index varies",
        rows: 5_000,
        columns: 10,
        category: None,
        covariates: cube,
        response: |x| {
            let bend = (2.0 * x[0]).tanh();
            let noise = Noise::Heavy(Law::student(6.0 - 3.0 * bend)?);
            Ok(noise.at(0.0, (2.0 + bend) * (1.0 + x[1] / 2.0)))
        },
    },
    Design {
        name: "bounded",
        description: "A bounded tail; curved effects of correlated covariates",
        rows: 3_000,
        columns: 6,
        category: None,
        covariates: correlated,
        response: |x| {
            let location = 5.0 + (1.5 * x[0]).sin() + 0.5 * x[1].abs();
            Ok(Noise::Bounded.at(location, 4.0 + 1.5 * x[2].tanh()))
        },
    },
    Design {
        name: "single-index",
        description: "One index of correlated covariates; Fréchet noise",
        rows: 5_000,
        columns: 8,
        category: None,
        covariates: correlated,
        response: |x| {
            let index = 0.6 * x[0] + 0.4 * x[1] - 0.5 * x[3] + 0.3 * x[6];
            let scale = 1.0 + 2.0 / (1.0 + (-2.0 * index).exp());
            Ok(Noise::Heavy(Law::frechet(0.3)?).at(2.0 + index.sin(), scale))
        },
    },
    Design {
        name: "tail-index",
        description: "Pareto, with a tail index from 0.15 to 0.55 along one direction",
        rows: 5_000,
        columns: 6,
        category: None,
        covariates: cube,
        response: |x| {
            let tail_index = 0.15 + 0.4 / (1.0 + (-2.0 * (x[0] - x[1])).exp());
            Ok(Noise::Heavy(Law::pareto(tail_index)?).at(0.0, 1.0))
        },
    },
    Design {
        name: "weibull",
        description: "A light tail; skewed, correlated covariates that interact",
        rows: 4_000,
        columns: 8,
        category: None,
        covariates: skewed,
        response: |x| {
            let scale = 1.0 + x[0].sqrt() + 2.0 * x[1] / (1.0 + x[4]);
            Ok(Noise::Weibull(1.5).at(0.0, scale))
        },
    },
    Design {
        name: "friedman",
        description: "Friedman's location; the scale doubles in a corner of three covariates",
        rows: 8_000,
        columns: 10,
        category: None,
        covariates: unit_cube,
        response: |x| {
            let curved = 10.0 * (PI * x[0] * x[1]).sin() + 20.0 * (x[2] - 0.5).powi(2);
            let corner = x[3] > 0.4 && x[5] > 0.5 && x[6] < 0.6;
            let noise = Noise::Heavy(Law::student(5.0)?);
            Ok(noise.at(
                curved + 10.0 * x[3] + 5.0 * x[4],
                if corner { 4.0 } else { 2.0 },
            ))
        },
    },
    Design {
        name: "shifted",
        description: "A shift in location alone; Lomax noise",
        rows: 2_000,
        columns: 3,
        category: None,
        covariates: unit_cube,
        response: |x| Ok(Noise::Heavy(Law::pareto(1.0 / 3.0)?).at(5.0 * x[0] - 1.0, 1.0)),
    },
    Design {
        name: "no-effect-skewed",
        description: "No effect of skewed, correlated covariates; lognormal noise",
        rows: 2_000,
        columns: 8,
        category: None,
        covariates: skewed,
        response: |_| Ok(Noise::Lognormal(0.8).at(0.0, 1.0)),
    },
];
