//! The second table: points to estimate at, or later values of a series.

use std::collections::HashMap;

use evt_table::{Reader, Role, Table};

use crate::{
    error::{Error, Result},
    origin::Frame,
};

/// Rows that a model has not seen, and what messages call their table.
#[derive(Debug, Clone)]
pub(crate) struct NewRows {
    pub(crate) table: Table,
    pub(crate) source: String,
}

/// The same rows for every group, or each group's own.
pub(crate) enum Inputs {
    Shared(Box<NewRows>),
    ByGroup(HashMap<String, Result<NewRows>>),
}

impl Inputs {
    /// Reads columns by name, and splits them by the column `by` if the table has it. Later values
    /// of several series must be split.
    pub(crate) fn read(
        frame: &Frame,
        reader: &Reader,
        columns: &[(String, Role)],
        by: Option<&str>,
        as_series: bool,
    ) -> Result<Self> {
        let reader = if as_series {
            reader
        } else {
            &reader.clone().every_row()
        };
        let mut source = frame.open(reader)?;
        let mut positions = Vec::new();
        for (name, role) in columns {
            let position = source.named(name)?;
            source.treat_as(position, *role);
            positions.push(position);
        }
        let rows = |table| NewRows {
            table,
            source: frame.name(),
        };
        let by = by
            .map(|by| source.named(by))
            .filter(|found| as_series || found.is_ok());
        Ok(match by.transpose()? {
            Some(by) => {
                let groups = source.read_groups(&positions, by, as_series)?.into_iter();
                Self::ByGroup(
                    groups
                        .map(|(group, table)| (group, table.map(rows).map_err(Error::from)))
                        .collect(),
                )
            }
            None if as_series => Self::Shared(rows(source.read_series(&positions)?).into()),
            None => Self::Shared(rows(source.read(&positions)?).into()),
        })
    }

    /// The rows of a table that was not split.
    pub(crate) fn into_whole(self) -> Option<NewRows> {
        match self {
            Self::Shared(rows) => Some(*rows),
            Self::ByGroup(_) => None,
        }
    }

    /// `None` if the table has no row of this group.
    pub(crate) fn of(&self, group: &str) -> Option<Result<NewRows>> {
        match self {
            Self::Shared(rows) => Some(Ok(NewRows::clone(rows))),
            Self::ByGroup(groups) => groups.get(group).cloned(),
        }
    }

    /// The groups that the table names, in order.
    pub(crate) fn groups(&self) -> Vec<&String> {
        let Self::ByGroup(groups) = self else {
            return Vec::new();
        };
        let mut names: Vec<_> = groups.keys().collect();
        names.sort_unstable();
        names
    }
}
