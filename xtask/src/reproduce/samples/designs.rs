//! The laws and series on which the default is judged.

use anyhow::Result;
use evt_core::random::Stream;
use sim::Law;

#[derive(Clone, Copy)]
pub(super) enum Rows {
    Independent(Law),
    /// With its memory.
    MaxAutoregression(Law, f64),
    Autoregression(Law, f64),
    /// GARCH(1, 1) with normal innovations, by its α and β.
    Garch(f64, f64),
}

pub(super) struct Design {
    pub(super) name: &'static str,
    pub(super) rows: Rows,
    /// Whether it is within the scope of `Tail::heavy`: independent, heavy and near zero.
    pub(super) is_heavy: bool,
}

impl Rows {
    pub(super) fn sample(self, count: usize, stream: &mut Stream) -> Vec<f64> {
        match self {
            Self::Independent(law) => law.sample(count, stream),
            Self::MaxAutoregression(law, memory) => law.max_autoregression(memory, count, stream),
            Self::Autoregression(law, memory) => law.autoregression(memory, count, stream),
            Self::Garch(alpha, beta) => {
                let mut variance = 1.0_f64;
                let step = |_| {
                    let value = variance.sqrt() * stream.normal();
                    variance = 1.0 - alpha - beta + alpha * value * value + beta * variance;
                    value
                };
                (0..count + 500)
                    .map(step)
                    .collect::<Vec<_>>()
                    .split_off(500)
            }
        }
    }

    /// The law of one row, where it is known exactly.
    pub(super) fn law(self) -> Option<Law> {
        match self {
            Self::Independent(law)
            | Self::MaxAutoregression(law, _)
            | Self::Autoregression(law, _) => Some(law),
            Self::Garch(..) => None,
        }
    }
}

fn series(name: &'static str, rows: Rows) -> Design {
    Design {
        name,
        rows,
        is_heavy: false,
    }
}

fn other(name: &'static str, law: Law) -> Design {
    series(name, Rows::Independent(law))
}

fn heavy(name: &'static str, law: Law) -> Design {
    Design {
        is_heavy: true,
        ..other(name, law)
    }
}

/// Among those that the default's constants were set on, with other seeds.
pub(super) fn tuned() -> Result<Vec<Design>> {
    Ok(vec![
        other("Uniform", Law::beta(1.0, 1.0)?),
        other("Beta(2, 4)", Law::beta(2.0, 4.0)?),
        other("Normal", Law::normal()),
        other("Exponential", Law::weibull(1.0)?),
        other("Weibull(0.7)", Law::weibull(0.7)?),
        other("Lognormal(1)", Law::lognormal(1.0)?),
        other("50 + Student(4)", Law::student(4.0)?.rescaled(50.0, 1.0)?),
        heavy("Student(4)", Law::student(4.0)?),
        heavy("Student(6)", Law::student(6.0)?),
        heavy("Log-logistic(3)", Law::burr(1.0 / 3.0, -1.0)?),
        heavy("Pareto, γ = 0.5", Law::pareto(0.5)?),
        heavy("Burr, γ = 0.25, ρ = −0.5", Law::burr(0.25, -0.5)?),
        heavy("± Burr, γ = 0.1, ρ = −2", Law::symmetric_burr(0.1, -2.0)?),
        heavy(
            "Lognormal(0.6), top 10% Pareto",
            Law::lognormal_pareto(0.35, 0.6, 0.1)?,
        ),
        heavy(
            "Lognormal(1), top 5% Pareto",
            Law::lognormal_pareto(0.3, 1.0, 0.05)?,
        ),
        series(
            "ARMAX(0.7), Fréchet",
            Rows::MaxAutoregression(Law::frechet(0.33)?, 0.7),
        ),
        series("AR(0.8), normal", Rows::Autoregression(Law::normal(), 0.8)),
    ])
}

/// Those that played no part in that.
pub(super) fn untouched() -> Result<Vec<Design>> {
    Ok(vec![
        other("Beta(3, 2)", Law::beta(3.0, 2.0)?),
        other("Extreme value, γ = −0.15", Law::extreme_value(-0.15)?),
        other("Weibull(2)", Law::weibull(2.0)?),
        other(
            "Gumbel − 20",
            Law::extreme_value(0.0)?.rescaled(-20.0, 1.0)?,
        ),
        other("Gamma(3)", Law::gamma(3.0)?),
        other("Logistic", Law::logistic()),
        other("Weibull(0.5)", Law::weibull(0.5)?),
        other("Lognormal(0.4)", Law::lognormal(0.4)?),
        other(
            "100 + Fréchet, γ = 0.4",
            Law::frechet(0.4)?.rescaled(100.0, 1.0)?,
        ),
        heavy("Student(2.5)", Law::student(2.5)?),
        heavy(
            "Generalised Pareto, γ = 0.45",
            Law::generalised_pareto(0.45)?,
        ),
        heavy("Burr, γ = 0.5, ρ = −1.5", Law::burr(0.5, -1.5)?),
        heavy("Log-Pareto, γ = 0.3, power 0.5", Law::log_pareto(0.3, 0.5)?),
        heavy(
            "Lognormal(0.8), top 3% lighter Pareto",
            Law::lognormal_pareto(0.2, 0.8, 0.03)?,
        ),
        heavy(
            "Lognormal(0.5), top 2% heavier Pareto",
            Law::lognormal_pareto(0.45, 0.5, 0.02)?,
        ),
        series(
            "ARMAX(0.9), Fréchet",
            Rows::MaxAutoregression(Law::frechet(0.25)?, 0.9),
        ),
        series(
            "AR(0.6), lognormal",
            Rows::Autoregression(Law::lognormal(0.7)?, 0.6),
        ),
        series("GARCH(0.08, 0.9)", Rows::Garch(0.08, 0.9)),
    ])
}
