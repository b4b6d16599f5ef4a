//! Runs a plan over an input, and takes the typed columns through the checks to a table.

use std::collections::{BTreeMap, BTreeSet};

use crate::checks::stacked::{self, Key, Stacking, is_site_name};
use crate::checks::{codes, sorted, totals};
use crate::columns::{
    Categories, CategoryColumn, Filter, NO_LEVEL, Need, NumberColumn, Pass, TimeColumn,
    common_decimal,
};
use crate::error::{quoted, quoted_list};
use crate::input::Input;
use crate::layout::Layout;
use crate::message::{column, flag, flag_with, say};
use crate::note::Tally;
use crate::plan::{Plan, Reading, Request};
use crate::settings::Settings;
use crate::table::{Kind, Table};
use crate::times::{NO_TIME, SECOND};
use crate::{Error, ErrorKind, Note, Result, Role};

/// A column with more levels than this does not tell series apart.
const MOST_SERIES: usize = 20_000;
/// Shorter series over the same dates are a panel, which is meant to be pooled.
const SHORTEST_SERIES: usize = 20;

/// All the rows that were read, in the order of the input.
pub(crate) struct Draft {
    table: Table,
    /// The instants of each of the plan's datings.
    dates: Vec<Vec<i64>>,
    groups: Option<(String, Categories)>,
    summaries: BTreeSet<usize>,
    faults: BTreeMap<usize, Error>,
    /// Why dates that were only wanted are not used.
    date_fault: Option<Error>,
    sorted_by: Option<String>,
    plan: Plan,
    /// For each column: whether a missing-value code in it is refused, or `None` if none is looked for.
    refuses_codes: Vec<Option<bool>>,
}

impl Draft {
    pub(crate) fn read(
        input: Input<'_>,
        layout: &Layout,
        settings: &Settings,
        request: Request<'_>,
        mut notes: Vec<Note>,
    ) -> Result<Self> {
        let plan = Plan::new(layout, settings, request, &mut notes)?;
        let names = &layout.names.shown;
        let mut filter = Filter::new(&settings.only, layout, &mut notes)?;
        let mut pass = collectors(&plan, layout, settings, request);
        let readings = || request.positions.iter().copied().zip(&plan.readings);
        let in_use: Vec<usize> = readings()
            .filter(|(_, reading)| matches!(reading, Reading::Number))
            .map(|(position, _)| position)
            .collect();
        let labels = layout.labels(&in_use, &filter.positions());
        let separator = input.separator();
        match input {
            Input::Grid(grid) => {
                let mut extent = layout.extent(plan.is_dated, &in_use);
                pass.over_grid(grid, &mut extent, &mut filter, &labels)?;
                extent.finish(&mut notes);
            }
            Input::Frame(frame) => pass.over_frame(frame, &mut filter, &labels)?,
            #[cfg(feature = "parquet")]
            Input::Parquet(parquet) => {
                let watched = labels.watches.iter().map(|watch| watch.position);
                let optional = watched.filter(|&position| {
                    layout.rows.iter().any(|row| !row.cell(position).is_empty())
                });
                let positions = pass
                    .positions()
                    .chain(filter.positions())
                    .chain(optional)
                    .collect();
                pass.over_frame(parquet.frame(&positions)?, &mut filter, &labels)?;
            }
        }

        let Pass {
            numbers,
            categories,
            mut times,
            places,
            marks,
            faults,
            ..
        } = pass;
        notes.extend(percent_note(&numbers));
        let elsewhere = common_decimal(&numbers, &layout.rows, layout.width());
        let numbers = numbers
            .into_iter()
            .map(|column| column.finish(elsewhere, separator, &mut notes));
        let numbers = numbers.collect::<Result<Vec<_>>>()?;
        let wanted = times.pop_if(|_| plan.tries_order && !plan.datings.is_empty());
        let times = times.into_iter().map(|column| column.finish(&mut notes));
        let mut times = times.collect::<Result<Vec<_>>>()?;
        let searched = numbers.iter().filter(|_| !settings.keeps_summaries);
        let summaries = totals::find(
            &Vec::from_iter(searched.map(Vec::as_slice)),
            &marks,
            &places,
            &mut notes,
        );
        let mut date_fault = None;
        match wanted.map(|column| readable(column, &summaries, &mut notes)) {
            Some(Ok(instants)) => times.push(instants),
            Some(Err(fault)) => date_fault = Some(fault),
            None => {}
        }
        let mut times = times.into_iter();
        let mut categories = categories
            .into_iter()
            .map(|column| column.finish(&settings.missing));
        let mut next_categories = || categories.next().flatten();

        let groups = request
            .by
            .map(|by| (names[by].clone(), next_categories().unwrap_or_default()));
        let mut numbers = numbers.into_iter();
        let mut table = Table::new(places, notes);
        for (position, reading) in readings() {
            let name = &names[position];
            let (values, kind) = match reading {
                Reading::Number => (numbers.next().unwrap_or_default(), Kind::Number),
                Reading::Time(_) => (seconds(&times.next().unwrap_or_default()), Kind::Time),
                Reading::Category => coded(next_categories().unwrap_or_default()),
                Reading::Undecided => {
                    let categories = next_categories().unwrap_or_default();
                    let numbers = categories.as_numbers(name, &table.places)?;
                    numbers.map_or_else(|| coded(categories), |numbers| (numbers, Kind::Number))
                }
            };
            table.add_column(name, values, kind);
        }
        for &(position, is_named) in &plan.keys {
            let is_in_use = request.positions.contains(&position);
            let categories = next_categories().filter(|categories| categories.levels.len() > 1);
            table.keys.extend(categories.map(|categories| Key {
                name: names[position].clone(),
                categories,
                is_named,
                is_in_use,
            }));
        }

        let has_no_codes = settings.missing.iter().any(|mark| mark == "none");
        let refuses_codes = request
            .positions
            .iter()
            .zip(&table.kinds)
            .map(|(position, kind)| {
                (*kind == Kind::Number && !has_no_codes).then(|| {
                    request
                        .roles
                        .get(position)
                        .is_none_or(|&role| role == Role::Number)
                })
            });
        Ok(Self {
            refuses_codes: refuses_codes.collect(),
            table,
            dates: times.collect(),
            groups,
            summaries,
            faults: faults.by_row,
            date_fault,
            sorted_by: plan.sorted_by.map(|position| names[position].clone()),
            plan,
        })
    }

    pub(crate) fn into_table(mut self) -> Result<Table> {
        let fault = self
            .faults
            .iter()
            .find(|(row, _)| !self.summaries.contains(row))
            .map(|(_, fault)| fault.clone());
        let (table, dates) = if self.summaries.is_empty() {
            (
                std::mem::replace(&mut self.table, Table::new(Default::default(), Vec::new())),
                std::mem::take(&mut self.dates),
            )
        } else {
            self.pick(&self.rows().collect::<Vec<_>>())
        };
        self.check(table, dates, fault)
    }

    pub(crate) fn into_groups(mut self) -> Result<Vec<(String, Result<Table>)>> {
        let (name, Categories { codes, levels }) = self.groups.take().unwrap_or_default();
        let mut members = vec![Vec::new(); levels.len()];
        let mut strays = Tally::default();
        for row in self.rows() {
            match members.get_mut(codes[row] as usize) {
                Some(rows) => rows.push(row),
                None => strays.add(self.table.places.get(row)),
            }
        }
        let rest = format!(" with no value in column {}", quoted(&name));
        self.table.notes.extend(
            strays
                .note("missing_groups", "dropped", "row", &rest)
                .map(Note::into_warning),
        );
        let read = |rows: &[usize]| {
            let (mut table, dates) = self.pick(rows);
            if !self.plan.is_ordered && !self.plan.tries_order {
                table.origins = rows.to_vec();
            }
            self.check(
                table,
                dates,
                rows.iter().find_map(|row| self.faults.get(row)).cloned(),
            )
        };
        let groups = levels
            .into_iter()
            .zip(&members)
            .filter(|(_, rows)| !rows.is_empty());
        let groups: Vec<_> = groups.map(|(level, rows)| (level, read(rows))).collect();
        if groups.is_empty() {
            let message = say![
                "column ", column(quoted(&name)), " is empty";
                "give ", flag("by"), " a column that names the groups",
            ];
            return Err(Error::new(ErrorKind::Data, message));
        }
        Ok(groups)
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        (0..self.table.row_count()).filter(|row| !self.summaries.contains(row))
    }

    fn pick(&self, rows: &[usize]) -> (Table, Vec<Vec<i64>>) {
        let dates = self
            .dates
            .iter()
            .map(|instants| rows.iter().map(|&row| instants[row]).collect());
        (self.table.pick(rows), dates.collect())
    }

    fn check(
        &self,
        mut table: Table,
        mut dates: Vec<Vec<i64>>,
        fault: Option<Error>,
    ) -> Result<Table> {
        /// One warning of a kind makes the point for a table of thousands of columns.
        const MOST_WARNINGS: usize = 5;
        let mut warnings = Vec::new();
        for (column, may_refuse) in self.refuses_codes.iter().enumerate() {
            if let Some(may_refuse) = *may_refuse {
                warnings.extend(codes::check(
                    &table.names()[column],
                    table.column(column),
                    &table.places,
                    may_refuse,
                )?);
            }
        }
        table.notes.extend(warnings.into_iter().take(MOST_WARNINGS));

        // After the codes, since one of them keeps a total from adding up, and its label is then a fault.
        if let Some(fault) = fault {
            return Err(fault);
        }

        let named = table.keys.iter().find(|key| is_site_name(&key.name));
        let mut sites = named.filter(|key| is_pooled(key)).map(Key::pooling_sites);
        if dates.len() > 1 {
            table.join_by_date(&dates, &self.plan.owners)?;
            return Ok(table);
        } else if let Some(instants) = dates.pop() {
            match stacked::by_dates(&table.keys, &instants).filter(|(key, _)| is_pooled(key)) {
                Some((key, Stacking::Readings)) => {
                    let pooling = say![", or ", flag_with("date", "none"), " to pool them"];
                    let message = say![key.sharing_dates(), pooling];
                    // A regression on covariates may well be meant for all of them together.
                    if self.plan.is_ordered || table.names().len() == 1 {
                        return Err(Error::new(ErrorKind::Ambiguous, message));
                    }
                    table.notes.push(Note::warning("several_series", message));
                    sites = None;
                }
                Some((key, _)) => sites = Some(key.pooling_sites()),
                None => {}
            }
            if self.plan.is_ordered {
                table.put_in_time_order(instants)?;
            } else if self.plan.tries_order {
                table.try_time_order(instants);
            }
        } else if let Some(fault) = &self.date_fault {
            table.leave_undated(fault.clone());
        } else if self.plan.tries_order {
            let blocks = || sorted::by_blocks(&table.keys).map(|key| key.name.clone());
            let sorted_by = self.sorted_by.clone().or_else(blocks);
            table.mark_sorted_by(sorted_by);
        }
        let counts_years = self.plan.is_ordered || self.plan.tries_order;
        let sites = sites.filter(|_| counts_years);
        table
            .notes
            .extend(sites.map(|message| Note::warning("several_series", message)));
        Ok(table)
    }
}

/// Whether a key tells apart series that the user may not know of.
fn is_pooled(key: &Key) -> bool {
    !key.is_in_use && key.categories.levels.len() > 1 && key.rows_per_series() >= SHORTEST_SERIES
}

/// The instants of dates that are only wanted, if all of them can be read.
fn readable(
    mut column: TimeColumn<'_>,
    summaries: &BTreeSet<usize>,
    notes: &mut Vec<Note>,
) -> Result<Vec<i64>> {
    let mut faults = std::mem::take(&mut column.faults).into_iter();
    match faults.find(|(row, _)| !summaries.contains(row)) {
        Some((_, fault)) => Err(fault),
        None => column.finish(notes),
    }
}

/// Each kind in the order in which [`Draft::read`] takes them back: groups, columns, keys and dates.
fn collectors<'a>(
    plan: &Plan,
    layout: &'a Layout,
    settings: &'a Settings,
    request: Request<'_>,
) -> Pass<'a> {
    let names = &layout.names.shown;
    let mut pass = Pass::new();
    pass.is_grouped = request.by.is_some();
    pass.categories
        .extend(request.by.map(|by| CategoryColumn::new(by, usize::MAX)));
    for (&position, reading) in request.positions.iter().zip(&plan.readings) {
        match reading {
            Reading::Number => {
                pass.numbers
                    .push(NumberColumn::new(&names[position], position, settings))
            }
            Reading::Category | Reading::Undecided => pass
                .categories
                .push(CategoryColumn::new(position, usize::MAX)),
            Reading::Time(dating) => pass.times.push(TimeColumn::new(
                &names[position],
                dating.clone(),
                settings,
                Need::Required,
            )),
        }
    }
    pass.categories.extend(
        plan.keys
            .iter()
            .map(|&(position, _)| CategoryColumn::new(position, MOST_SERIES)),
    );
    let need = match (plan.is_ordered, plan.tries_order) {
        (true, _) => Need::Required,
        (false, true) => Need::Wanted,
        (false, false) => Need::Incidental,
    };
    for dating in &plan.datings {
        pass.times.push(TimeColumn::new(
            &names[dating.position()],
            dating.clone(),
            settings,
            need,
        ));
    }
    pass
}

fn percent_note(columns: &[NumberColumn<'_>]) -> Option<Note> {
    let in_percent = columns.iter().filter(|column| column.unit() == Some("%"));
    let names = quoted_list(in_percent.map(|column| column.name).take(3));
    (!names.is_empty()).then(|| {
        Note::new(
            "percent",
            format!("kept {names} in percent, so that 5% is read as 5"),
        )
    })
}

fn seconds(instants: &[i64]) -> Vec<f64> {
    let seconds = |&instant: &i64| {
        if instant == NO_TIME {
            f64::NAN
        } else {
            instant as f64 / SECOND as f64
        }
    };
    instants.iter().map(seconds).collect()
}

fn coded(Categories { codes, levels }: Categories) -> (Vec<f64>, Kind) {
    let value = |&code: &u32| {
        if code == NO_LEVEL {
            f64::NAN
        } else {
            f64::from(code)
        }
    };
    (codes.iter().map(value).collect(), Kind::Category(levels))
}
