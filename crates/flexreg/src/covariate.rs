//! The columns that a fit is given.

use evt_core::{Error, Result, check};

/// A category may have this many levels, so that a level fits in a byte.
pub(crate) const MOST_LEVELS: usize = 250;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    Category(usize),
    Time,
}

impl Kind {
    /// Refuses a value that is neither missing nor of this kind.
    pub(crate) fn check(self, name: &str, index: usize, value: f64) -> Result<()> {
        if value.is_infinite() {
            let what = name.into();
            return Err(Error::NotFinite { what, index, value });
        }
        match self {
            Self::Category(levels)
                if value < 0.0 || value >= levels as f64 || value.fract() > 0.0 =>
            {
                let allowed = format!("a whole number below {levels}, or NaN if it is unknown");
                Err(Error::out_of_range(
                    format!("the code of {name}"),
                    value,
                    allowed,
                ))
            }
            _ => Ok(()),
        }
    }
}

/// One named column of covariates. NaN marks a missing value, which does not cost the row.
#[derive(Debug, Clone, Copy)]
pub struct Covariate<'a> {
    pub(crate) name: &'a str,
    pub(crate) kind: Kind,
    pub(crate) values: &'a [f64],
}

impl<'a> Covariate<'a> {
    /// A quantity.
    pub fn number(name: &'a str, values: &'a [f64]) -> Self {
        let kind = Kind::Number;
        Self { name, kind, values }
    }

    /// A category of at most 250 `levels`, coded 0, 1, 2, ….
    pub fn category(name: &'a str, codes: &'a [f64], levels: usize) -> Self {
        Self {
            kind: Kind::Category(levels),
            ..Self::number(name, codes)
        }
    }

    /// Seconds since 1970. They give a trend, and each cycle of the year, the week and the day
    /// that the data go round twice.
    pub fn time(name: &'a str, seconds: &'a [f64]) -> Self {
        Self {
            kind: Kind::Time,
            ..Self::number(name, seconds)
        }
    }

    pub(crate) fn check(&self, rows: usize) -> Result<()> {
        check::length(self.name, self.values.len(), rows)?;
        if let Kind::Category(levels) = self.kind
            && !(1..=MOST_LEVELS).contains(&levels)
        {
            let what = format!("the number of levels of {}", self.name);
            let allowed = format!("from 1 to {MOST_LEVELS}; pool the rare ones");
            return Err(Error::out_of_range(what, levels as f64, allowed));
        }
        let mut values = self.values.iter().enumerate();
        values.try_for_each(|(row, &value)| self.kind.check(self.name, row, value))
    }
}
