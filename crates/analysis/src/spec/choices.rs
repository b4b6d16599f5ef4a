//! The settings that are one of a few words, and layers.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use strum::{Display, EnumMessage, EnumString, IntoStaticStr, VariantArray};

use crate::wording::amount;

/// What is asked for.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Default,
    Display,
    EnumString,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Command {
    /// The best estimate of risk given covariates or a series' past, with no method to choose
    Risk,
    /// Value-at-Risk, expected shortfall, layers and return levels of one column
    #[default]
    Tail,
    /// Risk in a model of your choice, given covariates or for the next value of a series
    Expectile,
    /// Forecast each value of a series from a rolling window, and judge the forecasts
    Backtest,
    /// Cut intraday prices into curves, each paired with the next block's largest move
    Curves,
    /// Find the shape of curve that goes with large losses, and the risk given a curve
    Fepls,
    /// Find the combinations of covariates that decide how heavy the tail is
    Tidr,
    /// Mean loss of each firm when the market has an extreme loss
    Cmes,
    // `Predict` and `Simulate` come last in the help, and keep the numbers of their release.
    /// The risk of a book of positions, each position's part in it, and its loss under a shock
    Portfolio = 10,
    /// A year's total claims: capital and the price of treaties, gross and net
    Annual,
    /// Estimate from a saved model, at new points or after new observations
    Predict = 8,
    /// Draw data whose true risk is known
    Simulate,
}

impl Command {
    /// Every command.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// Its name, such as `tail`.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// What it does, in a line.
    pub fn about(self) -> &'static str {
        self.get_documentation().unwrap_or_default()
    }

    /// Whether it makes a model that can be saved.
    pub fn makes_model(self) -> bool {
        use Command::*;
        matches!(
            self,
            Risk | Tail | Expectile | Fepls | Tidr | Cmes | Portfolio | Annual
        )
    }
}

/// What the location and the scale depend on.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ModelKind {
    /// Nothing
    Constant,
    /// The covariates, linearly
    Linear,
    /// One linear combination of the covariates, through smooth curves
    SingleIndex,
    /// The location follows past values
    Arma,
    /// The scale follows past values
    Garch,
    /// Both follow past values
    ArmaGarch,
    /// The scale follows past values, and losses move it more than gains
    Gjr,
    /// The volatility models, chosen or averaged by the data
    Auto,
}

impl ModelKind {
    pub(crate) fn is_regression(self) -> bool {
        matches!(self, Self::Linear | Self::SingleIndex)
    }

    pub(crate) fn has_variance(self) -> bool {
        matches!(self, Self::Garch | Self::ArmaGarch | Self::Gjr | Self::Auto)
    }
}

/// The law that carries a tail beyond the data.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Default,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TailKind {
    /// Bounded, light or heavy, as the data show
    #[default]
    Auto,
    /// A tail that bends towards a power law
    Heavy,
    /// The textbook generalised Pareto fit, with profile intervals
    Gpd,
}

/// How the intervals of a location–scale model are made.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Default,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    EnumMessage,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum IntervalMethod {
    /// The recommended interval; as published, the paper's interval 2
    #[default]
    Standard,
    /// The estimate times the relative limits of the noise: the paper's interval 1
    Proportional,
    /// Bootstrap from the residuals, with Pareto tails
    ParetoTail,
    /// Bootstrap that multiplies each residual by a normal draw
    WildNormal,
    /// Bootstrap that gives each residual a random sign
    WildRademacher,
}

impl IntervalMethod {
    pub(crate) fn is_bootstrap(self) -> bool {
        !matches!(self, Self::Standard | Self::Proportional)
    }
}

/// What a simulation draws from.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Display, EnumString, EnumMessage, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Design {
    /// An exact power law
    Pareto,
    /// The law of heavy-tailed maxima
    Frechet,
    /// Burr's law with ρ = -1
    Burr,
    /// The same with a random sign
    SymmetricBurr,
    /// Student's t with 1/γ degrees of freedom
    Student,
    /// Location and scale linear in x1..x4
    Linear,
    /// Location and scale exponential in the sum of x1..x4
    SingleIndex,
    /// ARMA(1,1) with coefficients 0.5 and 0.1
    Arma,
    /// GARCH(1,1) with α = 0.1 and β = 0.85
    Garch,
    /// That mean with that variance
    ArmaGarch,
    /// Curves that grow along a sine wave with y
    Fepls,
    /// A tail index that rises along one direction
    #[strum(serialize = "tidr1")]
    Tidr1,
    /// The same with another scale
    #[strum(serialize = "tidr2")]
    Tidr2,
    /// A tail index that falls and rises along one direction
    #[strum(serialize = "tidr3")]
    Tidr3,
    /// A tail index that depends on two directions
    #[strum(serialize = "tidr4")]
    Tidr4,
    /// A firm's loss y, a market's loss given, and a state x
    Cmes,
}

impl Design {
    pub(crate) fn is_tidr(self) -> bool {
        matches!(self, Self::Tidr1 | Self::Tidr2 | Self::Tidr3 | Self::Tidr4)
    }
}

/// The part of a loss between two amounts, written `FROM..TO`, or `FROM..` if it is unlimited.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    pub(crate) from: f64,
    pub(crate) to: Option<f64>,
}

impl Layer {
    /// The layer from a retention up to an amount, or without end.
    pub fn new(from: f64, to: Option<f64>) -> Self {
        let to = to.filter(|&to| to != f64::INFINITY);
        Self { from, to }
    }

    /// Where it starts.
    pub fn start(self) -> f64 {
        self.from
    }

    /// Where it ends, which is infinite if it is unlimited.
    pub fn end(self) -> f64 {
        self.to.unwrap_or(f64::INFINITY)
    }

    /// Such as `2 to 5`, or `above 2`.
    pub(crate) fn phrase(self) -> String {
        match self.to {
            Some(to) => format!("{} to {}", amount(self.from), amount(to)),
            None => format!("above {}", amount(self.from)),
        }
    }
}

impl FromStr for Layer {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(from, to): (&str, &str)| {
            let to = match to.trim() {
                "" => None,
                to => Some(to.parse().ok()?),
            };
            Some(Self::new(from.trim().parse().ok()?, to))
        };
        let layer = text.split_once("..").and_then(parse);
        layer.ok_or("it must be FROM..TO, or FROM.. for an unlimited layer")
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}..", self.from)?;
        self.to.map_or(Ok(()), |to| to.fmt(out))
    }
}
