//! The two laws of a series: that of what comes next, and the long-run one that counts in years.

use std::sync::Arc;

use evt_core::{
    Rate,
    law::{Bracket, Law, Year},
};
use expectile_reg::NoiseLaw;

use super::method::SeriesMethod;
use crate::{
    methods::{location_scale::knows_no_year, oracle::Laws},
    results::Quantity,
};

pub(super) struct SeriesLaws {
    pub(super) method: Arc<SeriesMethod>,
    pub(super) noise: NoiseLaw,
    /// That of the total over a horizon, which takes the place of the next period's.
    pub(super) total: Option<Bracket>,
}

impl Laws for SeriesLaws {
    fn law(&self, _: &[f64]) -> evt_core::Result<Box<dyn Law + '_>> {
        let model = &self.method.model;
        Ok(match &self.total {
            Some(total) => Box::new(total),
            None => Box::new(self.noise.at(model.forecast()).with_doubt(model.doubt())),
        })
    }

    fn year<'a>(&'a self, _: &[f64], law: &'a dyn Law, rate: Rate) -> evt_core::Result<Year<'a>> {
        let year = self
            .method
            .long_run
            .as_ref()
            .ok_or_else(knows_no_year)?
            .year(rate);
        // Without a past, the next period's law is the long-run one.
        let is_the_same = self.method.settings.is_constant() && self.total.is_none();
        Ok(if is_the_same {
            year.with_law(law)
        } else {
            year
        })
    }

    fn rate(&self) -> Option<Rate> {
        self.method.rate
    }

    /// A year's figures are about single periods, so none is set beside a total's unasked.
    fn offers(&self, quantity: Quantity) -> bool {
        self.total.is_none() || quantity == Quantity::RowsPerYear
    }
}
