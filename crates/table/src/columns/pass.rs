//! The one pass over the rows.

use std::collections::{BTreeMap, HashSet};

use super::category::CategoryColumn;
use super::filter::Filter;
use super::number::NumberColumn;
use super::time::TimeColumn;
use crate::cell;
use crate::input::{Frame, Grid, Values};
use crate::layout::{Extent, Labels, Mark};
use crate::message::say;
use crate::place::{Numbering, Places};
use crate::record::Record;
use crate::times::NO_TIME;
use crate::{Error, ErrorKind, Result};

/// The columns that are being collected, and what is known of each row.
pub(crate) struct Pass<'a> {
    pub(crate) numbers: Vec<NumberColumn<'a>>,
    pub(crate) categories: Vec<CategoryColumn>,
    pub(crate) times: Vec<TimeColumn<'a>>,
    /// Whether the first of `categories` sorts the rows into groups.
    pub(crate) is_grouped: bool,
    pub(crate) places: Places,
    /// The rows that are not plain, in order.
    pub(crate) marks: Vec<(usize, Mark)>,
    pub(crate) faults: Faults,
}

/// Bad cells that need not end the reading: their row may prove to be a total, or only their group
/// is lost.
#[derive(Default)]
pub(crate) struct Faults {
    pub(crate) by_row: BTreeMap<usize, Error>,
    lost_groups: HashSet<u32>,
}

impl Faults {
    #[cold]
    fn add(&mut self, error: Error, row: usize, is_marked: bool, group: Option<u32>) -> Result<()> {
        const MOST: usize = 100_000;
        let is_kept = match group {
            _ if is_marked && self.by_row.len() < MOST => true,
            Some(group) => self.lost_groups.insert(group),
            None => return Err(error),
        };
        if is_kept {
            self.by_row.entry(row).or_insert(error);
        }
        Ok(())
    }
}

impl Pass<'_> {
    pub(crate) fn new() -> Self {
        Self {
            numbers: Vec::new(),
            categories: Vec::new(),
            times: Vec::new(),
            is_grouped: false,
            places: Places::default(),
            marks: Vec::new(),
            faults: Faults::default(),
        }
    }

    /// The columns of the input that the pass looks at.
    #[cfg(feature = "parquet")]
    pub(crate) fn positions(&self) -> impl Iterator<Item = usize> {
        let numbers = self.numbers.iter().map(|column| column.position);
        let categories = self.categories.iter().map(|column| column.position);
        numbers
            .chain(categories)
            .chain(self.times.iter().flat_map(TimeColumn::positions))
    }

    pub(crate) fn over_grid(
        &mut self,
        grid: Grid<'_>,
        extent: &mut Extent<'_>,
        filter: &mut Filter<'_>,
        labels: &Labels,
    ) -> Result<()> {
        let mut push = |record: &Record| {
            if filter.keeps(record) {
                self.push(record, labels.mark(record))
            } else {
                Ok(())
            }
        };
        grid.for_each(|record| extent.take(record, &mut push))?;
        self.check_rows(filter)
    }

    #[inline]
    fn push(&mut self, record: &Record, mark: Mark) -> Result<()> {
        let row = self.places.len();
        self.places.push(record.line);
        if mark != Mark::Plain {
            self.marks.push((row, mark));
        }
        self.categories
            .iter_mut()
            .for_each(|column| column.push(record));
        let mut fault = |error| {
            let group = self.is_grouped.then(|| self.categories[0].codes[row]);
            self.faults.add(error, row, mark > Mark::Gap, group)
        };
        for column in &mut self.numbers {
            column.push(record).or_else(&mut fault)?;
        }
        for column in &mut self.times {
            column.push(record).or_else(&mut fault)?;
        }
        Ok(())
    }

    /// A column that already has the right type is taken whole. Any other goes through the rules for
    /// a file, cell by cell.
    pub(crate) fn over_frame(
        &mut self,
        mut frame: Frame,
        filter: &mut Filter<'_>,
        labels: &Labels,
    ) -> Result<()> {
        let (conditions, mut record) = (filter.positions(), Record::default());
        let kept: Option<Vec<usize>> = (!conditions.is_empty()).then(|| {
            let keeps = |&row: &usize| {
                frame.fill(&mut record, row, conditions.iter().copied());
                filter.keeps(&record)
            };
            (0..frame.rows).filter(keeps).collect()
        });
        let count = kept.as_ref().map_or(frame.rows, Vec::len);
        let rows = || (0..count).map(|index| kept.as_ref().map_or(index, |kept| kept[index]));
        self.places = Places::counting(Numbering::Rows, frame.rows);
        if kept.is_some() {
            self.places = self.places.pick(rows());
        }
        self.check_rows(filter)?;
        self.marks = marks(&frame, labels, rows);

        let by_cell = |frame: &Frame,
                       positions: &[usize],
                       push: &mut dyn FnMut(usize, &Record) -> Result<()>| {
            let mut record = Record::default();
            rows().enumerate().try_for_each(|(index, row)| {
                frame.fill(&mut record, row, positions.iter().copied());
                push(index, &record)
            })
        };
        for column in &mut self.categories {
            match frame.values(column.position) {
                Values::Text { codes, levels } => {
                    column.extend(rows().map(|row| codes[row]), levels)
                }
                _ => by_cell(&frame, &[column.position], &mut |_, record| {
                    column.push(record);
                    Ok(())
                })?,
            }
        }
        let mut fault = |error, row: usize| {
            let mark = self
                .marks
                .binary_search_by_key(&row, |&(row, _)| row)
                .map(|index| self.marks[index].1);
            let group = self.is_grouped.then(|| self.categories[0].codes[row]);
            self.faults
                .add(error, row, mark.is_ok_and(|mark| mark > Mark::Gap), group)
        };
        for column in &mut self.times {
            let positions = column.positions();
            match (&positions[..], frame.values(positions[0])) {
                ([_], Values::Times(instants)) => {
                    column.instants = rows().map(|row| instants[row]).collect()
                }
                _ => by_cell(&frame, &positions, &mut |row, record| {
                    column.push(record).or_else(|error| fault(error, row))
                })?,
            }
        }
        let mut uses: BTreeMap<usize, usize> = BTreeMap::new();
        self.numbers
            .iter()
            .for_each(|column| *uses.entry(column.position).or_default() += 1);
        for column in &mut self.numbers {
            let position = column.position;
            match frame.values(position) {
                Values::Numbers(numbers) if !has_infinity(numbers) => {
                    column.values = if kept.is_none() && uses[&position] == 1 {
                        frame.take_numbers(position).unwrap_or_default()
                    } else {
                        rows().map(|row| numbers[row]).collect()
                    };
                }
                _ => by_cell(&frame, &[position], &mut |row, record| {
                    column.push(record).or_else(|error| fault(error, row))
                })?,
            }
        }
        Ok(())
    }

    fn check_rows(&self, filter: &Filter<'_>) -> Result<()> {
        if self.places.len() > 0 {
            return Ok(());
        }
        let message = say![
            "the file has no rows of data below its header";
            "check that it was saved in full",
        ];
        Err(filter
            .failure()
            .unwrap_or_else(|| Error::new(ErrorKind::Data, message)))
    }
}

/// Without an early exit, so that it runs on whole vectors.
fn has_infinity(numbers: &[f64]) -> bool {
    numbers
        .iter()
        .fold(false, |found, number| found | number.is_infinite())
}

/// The marks of a frame's rows. Each distinct text is looked at once.
fn marks<I: Iterator<Item = usize>>(
    frame: &Frame,
    labels: &Labels,
    rows: impl Fn() -> I,
) -> Vec<(usize, Mark)> {
    let mut marks = Vec::new();
    for watch in &labels.watches {
        let gap = watch.mark(b"");
        let mut add = |mark: &dyn Fn(usize) -> Mark| {
            marks.extend(
                rows()
                    .map(mark)
                    .enumerate()
                    .filter(|&(_, mark)| mark != Mark::Plain),
            );
        };
        let gap_if = |is_missing: bool| if is_missing { gap } else { Mark::Plain };
        match frame.values(watch.position) {
            Values::Text { codes, levels } => {
                let of_level: Vec<Mark> = levels
                    .iter()
                    .map(|level| watch.mark(cell::text(level.as_bytes()).as_bytes()))
                    .collect();
                add(&|row| of_level.get(codes[row] as usize).copied().unwrap_or(gap));
            }
            Values::Times(instants) if instants.contains(&NO_TIME) => {
                add(&|row| gap_if(instants[row] == NO_TIME))
            }
            Values::Numbers(numbers) if gap != Mark::Plain => {
                add(&|row| gap_if(numbers[row].is_nan()))
            }
            _ => {}
        }
    }
    marks.sort_by_key(|&(row, mark)| (row, std::cmp::Reverse(mark)));
    marks.dedup_by_key(|&mut (row, _)| row);
    marks
}
