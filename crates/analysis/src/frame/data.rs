//! The rows that a method is fitted on.

use evt_core::{Matrix, Observations, Span, check, observations, summary};
use evt_report::{Axis, count, number};
use evt_table::Table;

use risk::Schema;

use super::{
    books::Books,
    schema::{self, Rare},
    timeline::Timeline,
    transform::Transform,
};
use crate::{
    error::{Error, Result},
    message::{Message, column, flag, say, value},
    notice::{Notice, Remarks},
    spec::{Command, Spec},
    wording,
};

/// With more rows to a date than this, the date is an attribute of a row and not its place in a series.
const MOST_ROWS_OF_A_DATE: usize = 10;

/// What the columns of a table are: responses, then covariates, then any others.
pub(super) struct Layout {
    pub(super) source: String,
    pub(super) responses: usize,
    pub(super) covariates: usize,
    pub(super) limit: Option<usize>,
    pub(super) deductible: Option<usize>,
    /// The years of claims that have no dates.
    pub(super) year: Option<usize>,
    /// Whether the request says that the rows are a series.
    pub(super) is_series: bool,
    /// Whether rows that share a date must stay as they stand.
    pub(super) keeps_order: bool,
}

/// Rows that have their responses, transformed and in order.
#[derive(Debug)]
pub(crate) struct Data {
    pub(crate) source: String,
    pub(crate) transform: Transform,
    /// The `--y` columns, and then the `--given` one.
    pub(crate) responses: Vec<Column>,
    pub(crate) schema: Schema,
    /// A column per covariate, coded as the schema says. Only `risk` and `annual` keep rows with a NaN.
    pub(crate) covariates: Vec<Vec<f64>>,
    pub(crate) lag: usize,
    /// With a lag, the covariates of the last rows, which go with the rows after the last.
    pub(crate) pending: Vec<Vec<f64>>,
    /// Each row's policy limit, which is infinite where there is none.
    pub(crate) limits: Option<Vec<f64>>,
    /// Each row's deductible, which is minus infinity where there is none.
    pub(crate) deductibles: Option<Vec<f64>>,
    /// Each row's year as it is written, if one is needed and there are no dates.
    pub(super) years: Option<Vec<f64>>,
    /// The last value of the first response as the table has it, which a later price continues.
    pub(crate) last_value: Option<f64>,
    pub(crate) timeline: Timeline,
    pub(crate) remarks: Remarks,
    /// Whether the rows follow one another in time, by the request or by their dates.
    pub(crate) is_series: bool,
    /// Why there are no dates, although the table has a column of them.
    pub(crate) date_fault: Option<Error>,
    /// Whether rows that share a date must stay as they stand.
    keeps_order: bool,
    /// Whether rows without dates are sorted by a column, and so not by time.
    is_sorted: bool,
}

#[derive(Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) values: Vec<f64>,
}

impl Data {
    pub(super) fn new(mut table: Table, spec: &Spec, layout: &Layout) -> Result<Self> {
        let transform = Transform {
            prices: spec.prices,
            lower_tail: spec.lower_tail,
            low: spec.is_low(),
        };
        let last_value = table
            .column(0)
            .iter()
            .copied()
            .rfind(|value| !value.is_nan());
        transform.apply(&mut table, 0..layout.responses)?;

        let (lag, rows) = (spec.lag.unwrap_or(0), table.row_count());
        let used = layout.responses + layout.covariates;
        let mut lagged: Vec<_> = (layout.responses..used).collect();
        // The groups share one table of points, so each must keep every column.
        let drops = spec.command == Command::Risk && spec.by.is_none();
        let dropped = drops
            .then(|| schema::drop_constant(&table, &mut lagged))
            .flatten();
        let last_rows = |&column: &usize| table.column(column)[rows.saturating_sub(lag)..].to_vec();
        let mut pending: Vec<_> = lagged.iter().map(last_rows).collect();
        table.lag(&lagged, lag);
        let keeps_missing = matches!(spec.command, Command::Risk | Command::Annual)
            && lag == 0
            && !spec.prices
            && !spec.is_of_extremes();
        let needed = if keeps_missing {
            layout.responses
        } else {
            used
        };
        table.drop_incomplete_in(&(0..needed).collect::<Vec<_>>())?;

        let limits = bounds(&table, spec.limit, layout.limit, Bound::Limit)?;
        let deductibles = bounds(
            &table,
            spec.deductible,
            layout.deductible,
            Bound::Deductible,
        )?;
        let years = layout.year.map(|year| table.column(year).to_vec());
        let mut remarks = Remarks::from_notes(table.notes());
        let rare = match spec.command {
            _ if spec.is_of_extremes() => Rare::Sites,
            Command::Risk | Command::Annual => Rare::Kept,
            _ => Rare::Pooled,
        };
        let (schema, notes) = schema::learn(&table, &lagged, rare)
            .map_err(|error| error.with_notes(remarks.all()))?;
        remarks.notes.extend(dropped.into_iter().chain(notes));
        let kinds: Vec<_> = lagged
            .iter()
            .map(|&column| table.kind(column).clone())
            .collect();
        let (timeline, names) = (Timeline::new(table.times()), table.names().to_vec());
        let (rows, is_sorted) = (table.row_count(), table.sorted_by().is_some());
        let date_fault = table.date_fault().cloned().map(Error::from);
        let mut columns = table.into_columns();
        let mut covariates =
            Vec::from_iter(lagged.iter().map(|&at| std::mem::take(&mut columns[at])));
        columns.truncate(layout.responses);
        schema::recode(&schema, &kinds, &mut covariates);
        schema::recode(&schema, &kinds, &mut pending);

        let responses: Vec<_> = names
            .into_iter()
            .zip(columns)
            .map(|(name, values)| Column { name, values })
            .collect();
        for Column { name, values } in responses.iter().filter(|column| column.values.len() > 1) {
            check::varies(&transform.name(name), values)?;
        }
        Ok(Self {
            source: layout.source.clone(),
            transform,
            responses,
            schema,
            covariates,
            lag,
            pending,
            limits,
            deductibles,
            years,
            last_value,
            is_series: layout.is_series || timeline.distinct(rows) * MOST_ROWS_OF_A_DATE >= rows,
            timeline,
            remarks,
            date_fault,
            keeps_order: layout.keeps_order,
            is_sorted,
        })
    }

    /// What a book would have lost in each period.
    pub(crate) fn of_book(books: &Books, name: &str, amounts: &[f64]) -> Result<Self> {
        let (mut remarks, names) = (books.remarks.clone(), books.history.names());
        let has_gaps = |&at: &usize| amounts[at] != 0.0 && books.history.unknown(at) > 0;
        let gaps: Vec<_> = (0..names.len())
            .filter(has_gaps)
            .map(|at| &names[at])
            .collect();
        if !gaps.is_empty() {
            let message = format!(
                "a position counts as not held while it has no price: {}",
                wording::some(&gaps)
            );
            remarks
                .notes
                .push(Notice::new("unpriced_positions", message));
        }
        Ok(Self {
            source: books.source.clone(),
            transform: Transform::default(),
            responses: vec![Column {
                name: name.into(),
                values: books.history.book_losses(amounts)?,
            }],
            schema: Schema::default(),
            covariates: Vec::new(),
            lag: 0,
            pending: Vec::new(),
            limits: None,
            deductibles: None,
            years: None,
            last_value: None,
            timeline: books.timeline.clone(),
            remarks,
            is_series: true,
            date_fault: None,
            keeps_order: true,
            is_sorted: false,
        })
    }

    /// Whether there are dates, and no two rows share one.
    pub(crate) fn has_a_date_each(&self) -> bool {
        let rows = self.response().len();
        self.timeline.distinct(rows) == self.timeline.dated(rows).max(1)
    }

    /// Whether the rows have dates, or failing those are not sorted by a column.
    pub(crate) fn is_in_time_order(&self) -> bool {
        self.timeline.date(0).is_some() || !self.is_sorted
    }

    /// Drops the rows that have no place among the dates of the others.
    pub(crate) fn drop_undated(&mut self) {
        let (rows, dated) = (
            self.response().len(),
            self.timeline.dated(self.response().len()),
        );
        if (1..rows).contains(&dated) {
            self.columns().for_each(|column| column.truncate(dated));
            let message = format!(
                "dropped {} of the rows, for a missing date",
                count(rows - dated)
            );
            self.remarks
                .notes
                .retain(|note| note.code != "missing_dates");
            self.remarks
                .notes
                .push(Notice::new("missing_dates", message));
        }
    }

    /// Puts rows that share a date in an order that does not depend on that of the file.
    pub(crate) fn settle_ties(&mut self) {
        let seconds = self
            .timeline
            .all_seconds(self.response().len())
            .filter(|_| !self.keeps_order);
        let columns: Vec<&[f64]> = self.columns().map(|column| &column[..]).collect();
        if let Some(rows) = seconds.and_then(|seconds| observations::time_order(&seconds, &columns))
        {
            self.columns()
                .for_each(|column| *column = rows.iter().map(|&row| column[row]).collect());
        }
    }

    fn columns(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        let responses = self.responses.iter_mut().map(|column| &mut column.values);
        responses
            .chain(&mut self.covariates)
            .chain(&mut self.limits)
            .chain(&mut self.deductibles)
            .chain(&mut self.years)
    }

    /// Moves the first response, with all that is known of it, into observations.
    pub(crate) fn take_observations(&mut self) -> Result<Observations> {
        let values = std::mem::take(&mut self.responses[0].values);
        let mut observations = self.observations_of(values)?;
        if let Some(limits) = self.limits.take() {
            observations = observations.limits(&limits)?;
        }
        if let Some(deductibles) = self.deductibles.take() {
            observations = observations.deductibles(&deductibles)?;
        }
        Ok(observations)
    }

    /// A value for each row, with what is known of their order.
    pub(crate) fn observations_of(&self, values: Vec<f64>) -> Result<Observations> {
        let seconds = self.timeline.all_seconds(values.len());
        let observations = Observations::new(values)?;
        Ok(match seconds {
            Some(seconds) => observations.dated(seconds)?,
            None if self.is_sorted => observations,
            None => observations.in_sequence(),
        })
    }

    /// Where all the responses lie.
    pub(crate) fn span(&self) -> Span {
        let ranges = self
            .responses
            .iter()
            .map(|column| summary::range(&column.values));
        Span::of(&ranges.flat_map(<[f64; 2]>::from).collect::<Vec<_>>())
    }

    pub(crate) fn response(&self) -> &[f64] {
        &self.responses[0].values
    }

    pub(crate) fn response_name(&self) -> String {
        self.transform.name(&self.responses[0].name)
    }

    pub(crate) fn response_axis(&self) -> Axis {
        self.transform.axis(&self.responses[0].name)
    }

    /// Moves the covariates into a matrix of numbers, with categories and dates expanded.
    pub(crate) fn take_matrix(&mut self) -> Result<Matrix> {
        Ok(self.schema.matrix(&std::mem::take(&mut self.covariates))?)
    }

    /// With a lag, the covariates that go with the row after the last, if it has them all.
    pub(crate) fn latest(&self) -> Option<Vec<f64>> {
        let first = |column: &Vec<f64>| column.first().copied().filter(|value| !value.is_nan());
        self.pending
            .iter()
            .map(first)
            .collect::<Option<_>>()
            .filter(|_| self.lag > 0)
    }

    /// The reader's warnings, and one if the response hardly moves from row to row, as prices do.
    pub(crate) fn warnings(&self) -> Vec<Notice> {
        self.remarks
            .warnings
            .iter()
            .cloned()
            .chain(self.price_warning())
            .collect()
    }

    /// Forgetting `--prices` would otherwise give a confident answer to the wrong question.
    fn price_warning(&self) -> Option<Notice> {
        let Column { name, values } = &self.responses[0];
        let in_time = self.is_series || self.timeline.date(0).is_some();
        let is_not_a_price = |&value: &f64| (value < 0.0) != self.transform.lower_tail;
        if self.transform.prices
            || self.transform.low
            || !in_time
            || values.iter().any(is_not_a_price)
        {
            return None;
        }
        let message = say![
            column(name), " looks like a price and not a loss";
            "if it is one, add ", flag("prices"),
        ];
        let is_seasonal = || {
            let rate = self
                .observations_of(values.clone())
                .ok()
                .and_then(|rows| rows.rate());
            rate.is_some_and(|rate| {
                observations::look_seasonal(values, rate.per_year().round() as usize)
            })
        };
        (observations::look_like_prices(values) && !is_seasonal())
            .then(|| Notice::new("looks_like_prices", message))
    }

    /// Lines that say which data were used.
    pub(crate) fn facts(&self) -> Vec<(String, Message)> {
        let rows = self.response().len();
        let span = self
            .timeline
            .date(0)
            .zip(self.timeline.date(self.timeline.dated(rows).max(1) - 1));
        let span = span
            .map(|(first, last)| format!(", {first} to {last}"))
            .unwrap_or_default();
        let mut facts = vec![(
            "Data".into(),
            format!("{} rows of {}{span}", count(rows), self.source).into(),
        )];
        if !self.schema.is_empty() {
            let mut list = wording::list(&self.schema.names());
            if self.lag > 0 {
                list += &format!(", lagged by {}", self.lag);
            }
            facts.push(("Covariates".into(), list.into()));
        }
        facts
    }
}

#[derive(Clone, Copy)]
enum Bound {
    Limit,
    Deductible,
}

/// Each row's limit or deductible, from one value or from a column, checked against its claim.
fn bounds(
    table: &Table,
    shared: Option<f64>,
    position: Option<usize>,
    bound: Bound,
) -> Result<Option<Vec<f64>>> {
    let (name, column_setting, side, none) = match bound {
        Bound::Limit => ("limit", flag("limit-column"), "above", f64::INFINITY),
        Bound::Deductible => (
            "deductible",
            flag("deductible-column"),
            "below",
            f64::NEG_INFINITY,
        ),
    };
    let or_none = |&cell: &f64| if cell.is_nan() { none } else { cell };
    let (bounds, setting): (Vec<_>, _) = match (shared, position) {
        (Some(shared), _) => (vec![shared; table.row_count()], flag(name)),
        (_, Some(position)) => (
            table.column(position).iter().map(or_none).collect(),
            column_setting,
        ),
        _ => return Ok(None),
    };
    let claims = table.column(0);
    let is_outside = |&row: &usize| (claims[row] - bounds[row]) * none.signum() > 0.0;
    match (0..claims.len()).find(is_outside) {
        Some(row) => Err(Error::data(say![
            value(table.place(row)), ": the claim ", value(number(claims[row])),
            format!(" is {side} its {name} of "), value(number(bounds[row]));
            "give losses from the ground up, or correct the row or ", setting,
        ])),
        None => Ok(Some(bounds)),
    }
}
