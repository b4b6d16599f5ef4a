//! The studies of `fepls`: Girard and Pakzad, arXiv:2410.05517, and their ISNPS 2024 slides.

mod application;
mod competition;
mod coverage;
mod pairs;
mod quantiles;
mod simulation;
mod skill;

use anyhow::Result;
use evt_core::Level;
use sim::fepls::Design;

use super::Study;

pub(super) use coverage::calibration;

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "fepls-simulation",
        title: "FEPLS: recovering the direction (Figures 1–3)",
        needs: &[],
        run: simulation::run,
    },
    Study {
        name: "fepls-quantiles",
        title: "FEPLS: quantiles given the score against quantiles given the curve (slides)",
        needs: &[],
        run: quantiles::run,
    },
    Study {
        name: "fepls-application",
        title: "FEPLS: intraday returns, in sample and held out (Figures 4–9)",
        needs: pairs::DATA,
        run: application::run,
    },
    Study {
        name: "fepls-skill",
        title: "FEPLS: the default against the paper preset on the asset pairs",
        needs: pairs::DATA,
        run: skill::run,
    },
];

/// The paper's sample size.
const SAMPLE_SIZE: usize = 500;
/// The paper's coarser grid.
const NODES: usize = 101;
/// μ, the height of the mean curve.
const NOISE_MEAN: f64 = 200.0;

/// One of the nine situations of the paper's Table 1.
#[derive(Clone, Copy)]
struct Situation {
    /// γ and κ, each as printed and as a number.
    tail_index: (&'static str, f64),
    link_exponent: (&'static str, f64),
    /// The largest of its three exponents τ, which fall in steps of 1.
    first_exponent: f64,
}

impl Situation {
    fn all() -> impl Iterator<Item = Self> {
        const TAIL_INDICES: [(&str, f64); 3] = [("1/3", 1.0 / 3.0), ("1/2", 0.5), ("9/10", 0.9)];
        const ROWS: [((&str, f64), [f64; 3]); 3] = [
            (("1", 1.0), [0.0, -1.0, -1.0]),
            (("3/2", 1.5), [-1.0, -1.0, -1.0]),
            (("2", 2.0), [-1.0, -2.0, -2.0]),
        ];
        ROWS.into_iter().flat_map(|(link_exponent, exponents)| {
            let situation = move |(tail_index, first_exponent)| Self {
                tail_index,
                link_exponent,
                first_exponent,
            };
            TAIL_INDICES.into_iter().zip(exponents).map(situation)
        })
    }

    fn design(self, nodes: usize) -> Result<Design> {
        Ok(Design::new(self.tail_index.1, self.link_exponent.1, nodes)?)
    }

    fn name(self) -> String {
        format!("κ = {}, γ = {}", self.link_exponent.0, self.tail_index.0)
    }

    /// The noiseless curve of the response at this level of its law.
    fn typical_curve(self, design: &Design, level: Level) -> Vec<f64> {
        let size = design.response().quantile(level).powf(self.link_exponent.1);
        design
            .direction()
            .iter()
            .map(|beta| size * beta + NOISE_MEAN)
            .collect()
    }
}
