//! Inflation, and the annual terms of layers.

use std::str::FromStr;

use annual::{Programme, Treaty};

use super::{ask::either, choices::Layer, fields::Spec};
use crate::{
    error::{Error, Result, require},
    message::{flag, say, value},
};

/// How fast claims grow.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Inflation {
    /// By this share a year.
    Rate(f64),
    /// As their sizes show.
    Auto,
}

impl FromStr for Inflation {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match (text.trim(), text.trim().parse::<f64>()) {
            ("auto", _) => Ok(Self::Auto),
            (_, Ok(rate)) if rate.abs() < 1.0 => Ok(Self::Rate(rate)),
            _ => Err("it must be auto, or a rate between -1 and 1 such as 0.05 for 5%"),
        }
    }
}

impl From<Inflation> for annual::Inflation {
    fn from(inflation: Inflation) -> Self {
        match inflation {
            Inflation::Rate(rate) => Self::Stated(rate),
            Inflation::Auto => Self::Estimated,
        }
    }
}

/// Each list is empty, or has one value for all the layers, or one for each.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Terms {
    pub(crate) deductibles: Vec<f64>,
    pub(crate) limits: Vec<f64>,
    pub(crate) reinstatements: Vec<usize>,
    pub(crate) rates: Vec<f64>,
}

impl Terms {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// These terms, except where `spec` has its own. New layers keep none of the old ones' terms.
    pub(super) fn replaced(&self, spec: &Spec) -> Self {
        let old = if spec.layers.is_empty() {
            self
        } else {
            &Self::default()
        };
        Self {
            deductibles: either(&spec.annual_deductibles, &old.deductibles),
            limits: either(&spec.annual_limits, &old.limits),
            reinstatements: either(&spec.reinstatements, &old.reinstatements),
            rates: either(&spec.reinstatement_rates, &old.rates),
        }
    }

    /// A treaty for each layer, in their order. Together they make a programme.
    pub(crate) fn treaties(&self, layers: &[Layer]) -> Result<Vec<Treaty>> {
        for (name, count) in [
            ("annual-deductible", self.deductibles.len()),
            ("annual-limit", self.limits.len()),
            ("reinstatements", self.reinstatements.len()),
            ("reinstatement-rate", self.rates.len()),
        ] {
            require(
                count == 0 || !layers.is_empty(),
                say![flag(name), " needs a ", flag("layer")],
            )?;
            require(
                count <= 1 || count == layers.len(),
                say![flag(name), " has ", value(count), " values"; "give one for all the layers, or one for each"],
            )?;
        }
        require(
            self.rates.is_empty() || !self.reinstatements.is_empty(),
            say![
                flag("reinstatement-rate"),
                " needs ",
                flag("reinstatements")
            ],
        )?;
        let treaties = layers
            .iter()
            .enumerate()
            .map(|(index, &layer)| self.treaty(index, layer));
        let checked = treaties
            .collect::<evt_core::Result<Vec<_>>>()
            .and_then(|treaties| Programme::new(treaties.clone()).map(|_| treaties));
        checked.map_err(|error| Error::setting_fault(error.to_string()))
    }

    fn treaty(&self, index: usize, layer: Layer) -> evt_core::Result<Treaty> {
        fn own<T: Copy>(list: &[T], index: usize) -> Option<T> {
            list.get(index).or(list.first()).copied()
        }
        let mut treaty = Treaty::new(evt_core::Layer::new(layer.start(), layer.end())?)
            .annual_deductible(own(&self.deductibles, index).unwrap_or(0.0))?;
        if let Some(limit) = own(&self.limits, index) {
            treaty = treaty.annual_limit(limit)?;
        }
        match own(&self.reinstatements, index) {
            Some(count) => treaty.reinstatements(count, own(&self.rates, index).unwrap_or(1.0)),
            None => Ok(treaty),
        }
    }
}
