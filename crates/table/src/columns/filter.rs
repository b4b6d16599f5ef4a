//! Keeps the rows that have given values.

use std::collections::BTreeSet;

use crate::cell::number::parse_plain;
use crate::error::{quoted, quoted_list};
use crate::layout::Layout;
use crate::message::{column, flag, say, value};
use crate::record::Record;
use crate::{Error, ErrorKind, Note, Result};

/// How many of a column's values a message lists.
const LISTED: usize = 8;

pub(crate) struct Filter<'a> {
    conditions: Vec<Condition<'a>>,
}

/// A row meets it by having one of the values.
struct Condition<'a> {
    name: &'a str,
    position: usize,
    values: Vec<(&'a str, Option<f64>)>,
    is_met: bool,
    others: BTreeSet<String>,
}

impl<'a> Filter<'a> {
    pub(crate) fn new(
        only: &'a [(String, String)],
        layout: &'a Layout,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let mut conditions: Vec<Condition<'a>> = Vec::new();
        for (column, value) in only {
            let position = layout.names.one(column, notes)?;
            let value = (value.as_str(), parse_plain(value.as_bytes()));
            match conditions
                .iter_mut()
                .find(|condition| condition.position == position)
            {
                Some(condition) => condition.values.push(value),
                None => conditions.push(Condition {
                    name: &layout.names.shown[position],
                    position,
                    values: vec![value],
                    is_met: false,
                    others: BTreeSet::new(),
                }),
            }
        }
        Ok(Self { conditions })
    }

    pub(crate) fn positions(&self) -> Vec<usize> {
        self.conditions
            .iter()
            .map(|condition| condition.position)
            .collect()
    }

    #[inline]
    pub(super) fn keeps(&mut self, record: &Record) -> bool {
        self.conditions
            .iter_mut()
            .all(|condition| condition.check(record))
    }

    /// Why no row was kept, if a condition is the cause.
    pub(super) fn failure(&self) -> Option<Error> {
        let index = self
            .conditions
            .iter()
            .position(|condition| !condition.is_met)?;
        let Condition {
            name,
            values,
            others,
            ..
        } = &self.conditions[index];
        let proviso = if index > 0 {
            " that meets the earlier conditions"
        } else {
            ""
        };
        let message = say![
            "no row", proviso, " has ", value(quoted_list(values.iter().map(|(text, _)| text))),
            " in column ", column(quoted(name));
            "give ", flag("where"), " one of its values, such as ", value(quoted_list(others)),
        ];
        (!others.is_empty()).then(|| Error::new(ErrorKind::Data, message))
    }
}

impl Condition<'_> {
    /// A number matches however it is spelled, so that 260 finds `0260` and `260.0`.
    fn check(&mut self, record: &Record) -> bool {
        let text = record.label(self.position);
        let is_met = self.values.iter().any(|&(wanted, number)| {
            // Longer numbers are identifiers, whose last digits a double loses.
            text == wanted
                || (number.is_some_and(|number| number.abs() < 1e15)
                    && number == parse_plain(text.as_bytes()))
        });
        self.is_met |= is_met;
        if !self.is_met && self.others.len() < LISTED {
            self.others.insert(text.into_owned());
        }
        is_met
    }
}
