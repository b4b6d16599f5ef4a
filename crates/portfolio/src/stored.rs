//! The saved forms of the models. Their types are the format, and no working type is part of it.

use evt_core::{Error, Result, TailFit, check};
use expectile_reg::SeriesModel;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{
    covar::Remainder,
    firms::FirmsModel,
    model::{BookModel, Position},
    sensitivity::{Slope, Slopes},
};

/// More bands than this would hold more periods than any history has.
const MOST_BANDS: usize = 24;

#[derive(Serialize, Deserialize)]
struct StoredBook {
    own: SeriesModel,
    log_factor: f64,
    log_error: f64,
    is_of_prices: bool,
    positions: Vec<(String, f64)>,
    slopes: StoredSlopes,
}

#[derive(Serialize, Deserialize)]
struct StoredSlopes {
    /// Each column's mean, slope and variance, and its remainders in each band.
    columns: Vec<([f64; 3], Vec<[f64; 2]>)>,
    bands: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredFirms {
    market: BookModel,
    names: Vec<String>,
    slopes: StoredSlopes,
    /// Each firm's scale, its widening with the error of that, and its noise.
    remainders: Vec<(f64, (f64, f64), TailFit)>,
}

impl StoredSlopes {
    fn of(slopes: &Slopes) -> Self {
        let column = |slope: &Slope| {
            (
                [slope.mean, slope.value, slope.variance],
                slope.remainders.clone(),
            )
        };
        Self {
            columns: slopes.columns.iter().map(column).collect(),
            bands: slopes.bands.clone(),
        }
    }

    fn restore(self, count: usize) -> Result<Slopes> {
        let bands = self.bands;
        check::length("the list of slopes", self.columns.len(), count)?;
        if bands.len() > MOST_BANDS {
            return Err(Error::out_of_range(
                "the number of bands",
                bands.len() as f64,
                format!("at most {MOST_BANDS}"),
            ));
        }
        let column = |([mean, value, variance], remainders): ([f64; 3], Vec<[f64; 2]>)| {
            check::length("a list of remainders", remainders.len(), bands.len())?;
            Ok(Slope {
                mean,
                value,
                variance,
                remainders,
            })
        };
        let columns = self
            .columns
            .into_iter()
            .map(column)
            .collect::<Result<_>>()?;
        Ok(Slopes { columns, bands })
    }
}

impl Serialize for BookModel {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let stored = StoredBook {
            own: self.own.clone(),
            log_factor: self.log_factor,
            log_error: self.log_error,
            is_of_prices: self.is_of_prices,
            positions: self
                .positions
                .iter()
                .map(|held| (held.name.clone(), held.amount))
                .collect(),
            slopes: StoredSlopes::of(&self.slopes),
        };
        stored.serialize(out)
    }
}

impl<'de> Deserialize<'de> for BookModel {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let stored = StoredBook::deserialize(input)?;
        let count = stored.positions.len();
        check::positive("the number of positions", count as f64).map_err(de::Error::custom)?;
        Ok(Self {
            own: stored.own,
            log_factor: stored.log_factor,
            log_error: stored.log_error,
            is_of_prices: stored.is_of_prices,
            positions: stored
                .positions
                .into_iter()
                .map(|(name, amount)| Position { name, amount })
                .collect(),
            slopes: stored.slopes.restore(count).map_err(de::Error::custom)?,
        })
    }
}

impl Serialize for FirmsModel {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let remainder = |rest: &Remainder| (rest.scale, rest.widening, rest.noise.clone());
        let stored = StoredFirms {
            market: self.market.clone(),
            names: self.names.clone(),
            slopes: StoredSlopes::of(&self.slopes),
            remainders: self.remainders.iter().map(remainder).collect(),
        };
        stored.serialize(out)
    }
}

impl<'de> Deserialize<'de> for FirmsModel {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let stored = StoredFirms::deserialize(input)?;
        let count = stored.names.len();
        check::length("the list of firms", stored.remainders.len(), count)
            .map_err(de::Error::custom)?;
        let remainder = |(scale, widening, noise)| Remainder {
            scale,
            widening,
            noise,
        };
        Ok(Self {
            market: stored.market,
            names: stored.names,
            slopes: stored.slopes.restore(count).map_err(de::Error::custom)?,
            remainders: stored.remainders.into_iter().map(remainder).collect(),
        })
    }
}
