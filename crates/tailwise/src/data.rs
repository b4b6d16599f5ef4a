//! From a file and the options to the numbers that a method is fitted on.

use std::{ops::Range, path::Path};

use anyhow::Result;
use evt_core::{Matrix, check, summary};
use evt_report::{Axis, count};
use evt_table::{Table, Times};

use crate::{
    estimates::Notice,
    options::{Input, Usage, require},
    output,
    wording::{self, Unit},
};

/// What was done to the response columns.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Transform {
    pub(crate) prices: bool,
    pub(crate) lower_tail: bool,
}

impl Transform {
    pub(crate) fn apply(self, table: &mut Table, columns: Range<usize>) -> Result<()> {
        if self.prices {
            table.log_losses(&columns.clone().collect::<Vec<_>>())?;
        }
        if self.lower_tail {
            columns.for_each(|column| table.negate(column));
        }
        Ok(())
    }

    pub(crate) fn unit(self) -> Unit {
        if self.prices {
            Unit::Percent
        } else {
            Unit::Plain
        }
    }

    /// What a column has become, such as `USD log-loss`.
    pub(crate) fn name(self, column: &str) -> String {
        match (self.prices, self.lower_tail) {
            (true, false) => format!("{column} log-loss"),
            (true, true) => format!("{column} log-gain"),
            (false, true) => format!("negated {column}"),
            (false, false) => column.into(),
        }
    }

    pub(crate) fn axis(self, column: &str) -> Axis {
        self.unit().axis(self.name(column))
    }
}

/// The columns that a command wants, as the user wrote them.
#[derive(Debug, Default)]
pub(crate) struct Request<'a> {
    pub(crate) y: &'a str,
    /// With this, `y` may be a list.
    pub(crate) given: Option<&'a str>,
    pub(crate) x: Option<&'a str>,
    /// The method itself needs the rows in time order.
    pub(crate) in_time_order: bool,
}

/// Complete rows, transformed and in order.
#[derive(Debug)]
pub(crate) struct Data {
    pub(crate) file_name: String,
    pub(crate) transform: Transform,
    /// The `--y` columns, and then the `--given` one.
    pub(crate) responses: Vec<Column>,
    pub(crate) covariates: Option<Matrix>,
    pub(crate) covariate_names: Vec<String>,
    pub(crate) lag: usize,
    /// With a lag, the covariates that go with the row after the last.
    pub(crate) latest: Option<Vec<f64>>,
    /// The last value of the first response as the file has it, which a later price continues.
    pub(crate) last_value: Option<f64>,
    pub(crate) timeline: Timeline,
    pub(crate) notes: Vec<Notice>,
    pub(crate) is_series: bool,
}

#[derive(Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) values: Vec<f64>,
}

impl Data {
    pub(crate) fn read(input: &Input, request: Request, lag: usize) -> Result<Self> {
        let mut source = input.dialect.reader().open(&input.file)?;
        let mut positions = match request.given {
            Some(given) => [source.columns(request.y)?, vec![source.column(given)?]].concat(),
            None => vec![source.column(request.y)?],
        };
        let response_count = positions.len();
        if let Some(list) = request.x {
            let covariates = source.columns(list)?;
            let explains_itself = lag == 0 && covariates.contains(&positions[0]);
            require(
                !explains_itself,
                "--x holds the response column; leave it out, or add --lag",
            )?;
            positions.extend(covariates);
        }

        let told_dates = input
            .dialect
            .date
            .as_deref()
            .is_some_and(|date| date != "none");
        let shifts_rows = input.prices || lag > 0;
        // A date further right is more often an attribute of the row than its place in a series.
        let is_series = shifts_rows || told_dates || source.date_column() == Some(0);
        let mut table = if request.in_time_order || shifts_rows || told_dates {
            source.read_series(&positions)?
        } else {
            source.read(&positions)?
        };

        let transform = Transform {
            prices: input.prices,
            lower_tail: input.lower_tail,
        };
        let last_value = table
            .column(0)
            .iter()
            .copied()
            .rfind(|value| !value.is_nan());
        transform.apply(&mut table, 0..response_count)?;
        let covariate_columns: Vec<_> = (response_count..positions.len()).collect();
        let latest = table
            .row_count()
            .checked_sub(lag)
            .filter(|_| lag > 0)
            .and_then(|row| {
                let present = |&column: &usize| {
                    Some(table.column(column)[row]).filter(|value| !value.is_nan())
                };
                covariate_columns.iter().map(present).collect()
            });
        table.lag(&covariate_columns, lag);
        table.drop_incomplete()?;

        let (notes, timeline) = (
            Notice::from_notes(table.notes()),
            Timeline::new(table.times()),
        );
        let mut names = table.names().to_vec();
        let mut columns = table.into_columns();
        let covariate_names = names.split_off(response_count);
        let covariates = match columns.split_off(response_count) {
            none if none.is_empty() => None,
            some => Some(Matrix::from_columns(&some)?.with_names(&covariate_names)?),
        };
        let responses: Vec<_> = names
            .into_iter()
            .zip(columns)
            .map(|(name, values)| Column { name, values })
            .collect();
        for Column { name, values } in responses.iter().filter(|column| column.values.len() > 1) {
            check::varies(&transform.name(name), values)?;
        }
        Ok(Self {
            file_name: file_name(&input.file),
            transform,
            responses,
            covariates,
            covariate_names,
            lag,
            latest,
            last_value,
            timeline,
            notes,
            is_series,
        })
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

    pub(crate) fn take_covariates(&mut self) -> Result<Matrix, Usage> {
        self.covariates
            .take()
            .ok_or_else(|| Usage("this model needs covariates; name them with --x".into()))
    }

    /// Passes on the outcome of a fit. A failure comes with the notes, since dropped rows may be
    /// its cause.
    pub(crate) fn explain<T>(&self, outcome: evt_core::Result<T>) -> evt_core::Result<T> {
        outcome.inspect_err(|_| output::tell_notes(&self.notes))
    }

    /// A warning if the response is positive and hardly moves from row to row, as prices do.
    ///
    /// Forgetting `--prices` would otherwise give a confident answer to the wrong question.
    pub(crate) fn price_warning(&self) -> Option<Notice> {
        let Column { name, values } = &self.responses[0];
        let in_time = self.is_series || self.timeline.date(0).is_some();
        if self.transform.prices
            || !in_time
            || values
                .iter()
                .any(|&value| (value < 0.0) != self.transform.lower_tail)
        {
            return None;
        }
        let steps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        // A ratio of 0.2 is a correlation of 0.98 between neighbours.
        let persistent =
            summary::standard_deviation(&steps) < 0.2 * summary::standard_deviation(values);
        let message =
            format!("{name} looks like a price and not a loss; if it is one, add --prices");
        persistent.then(|| Notice::new("looks_like_prices", message))
    }

    /// Lines that say which data were used.
    pub(crate) fn facts(&self) -> Vec<(String, String)> {
        let rows = self.response().len();
        let span = self.timeline.date(0).zip(self.timeline.date(rows - 1));
        let span = span
            .map(|(first, last)| format!(", {first} to {last}"))
            .unwrap_or_default();
        let mut facts = vec![(
            "Data".into(),
            format!("{} rows of {}{span}", count(rows), self.file_name),
        )];
        if !self.covariate_names.is_empty() {
            let lag = if self.lag > 0 {
                format!(", lagged by {}", self.lag)
            } else {
                String::new()
            };
            facts.push((
                "Covariates".into(),
                wording::list(&self.covariate_names) + &lag,
            ));
        }
        facts
    }
}

/// A file's name without its directory.
pub(crate) fn file_name(path: &Path) -> String {
    match path
        .file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
    {
        name if name == "-" => "standard input".into(),
        name => name.into(),
    }
}

/// Where the rows lie in time: on their dates, or failing those at 1, 2, 3, …
#[derive(Debug, Default)]
pub(crate) struct Timeline(Option<Times>);

impl Timeline {
    pub(crate) fn new(times: Option<&Times>) -> Self {
        Self(times.cloned())
    }

    pub(crate) fn date(&self, row: usize) -> Option<String> {
        self.0.as_ref().map(|times| times.label(row))
    }

    pub(crate) fn seconds(&self, row: usize) -> Option<f64> {
        self.0.as_ref().map(|times| times.seconds(row))
    }

    pub(crate) fn position(&self, row: usize) -> f64 {
        self.seconds(row).unwrap_or((row + 1) as f64)
    }

    pub(crate) fn axis(&self) -> Axis {
        if self.0.is_some() {
            Axis::dates("Date")
        } else {
            Axis::linear("Observation")
        }
    }
}
