//! Finds the columns that a request names, and reads them.

use evt_table::{Reader, Role, Source};

use super::data::{Data, Layout};
use crate::{
    error::{Error, Result, require},
    message::{column, flag, flag_with, say},
    origin::Frame,
    spec::{Command, ModelKind, Reading, SetIfGiven, Spec},
};

/// Of all the rows, or of each group.
pub(crate) enum Parts<T> {
    Whole(T),
    Groups(Vec<(String, Result<T>)>),
}

impl Parts<Data> {
    /// The rows of each group that could be read, or all of them under no name.
    pub(crate) fn readable(&self) -> Vec<(Option<&str>, &Data)> {
        match self {
            Self::Whole(data) => vec![(None, data)],
            Self::Groups(groups) => {
                let groups = groups.iter();
                groups
                    .filter_map(|(name, data)| Some((Some(&**name), data.as_ref().ok()?)))
                    .collect()
            }
        }
    }
}

impl Reading {
    pub(crate) fn reader(&self) -> Reader {
        let conditions = self
            .conditions
            .iter()
            .filter_map(|text| text.split_once('='));
        conditions
            .fold(self.second_reader(), |reader, (column, value)| {
                reader.only(column, value)
            })
            .set(self.sheet.as_deref(), Reader::sheet)
            .set(self.encoding.as_deref(), Reader::encoding)
            .set(self.separator, Reader::separator)
            .set(self.header, Reader::header)
            .set(self.skip, Reader::skip)
            .set(self.date.as_deref(), Reader::date_column)
    }

    /// The reader of `--at`, which shares the main table's way of writing cells but not its layout.
    pub(crate) fn second_reader(&self) -> Reader {
        let reader = Reader::new()
            .set(self.decimal, Reader::decimal)
            .set(self.date_order, Reader::date_order);
        let reader = self
            .missing
            .iter()
            .fold(reader, |reader, mark| reader.missing(mark));
        self.zero
            .iter()
            .fold(reader, |reader, mark| reader.zero(mark))
    }
}

pub(crate) fn read(spec: &Spec, frame: &Frame) -> Result<Parts<Data>> {
    let mut source = frame.open(&spec.reading.reader())?;
    let mut positions = responses(spec, &mut source)?;
    let responses = positions.len();
    let covariates = find_all(&mut source, &spec.x)?;
    let lag = spec.lag.unwrap_or(0);
    require(
        lag > 0 || !covariates.contains(&positions[0]),
        say![flag("x"), " holds the response column"; "leave it out, or add ", flag("lag")],
    )?;
    assign_roles(spec, frame, &mut source, &covariates)?;
    positions.extend(&covariates);
    let mut append = |column: &Option<String>| -> Result<_> {
        let Some(column) = column else {
            return Ok(None);
        };
        positions.push(source.column(column)?);
        Ok(Some(positions.len() - 1))
    };
    let (limit, deductible) = (
        append(&spec.limit_column)?,
        append(&spec.deductible_column)?,
    );
    let year = year_column(spec, &source).map(|column| {
        positions
            .iter()
            .position(|&used| used == column)
            .unwrap_or_else(|| {
                positions.push(column);
                positions.len() - 1
            })
    });

    let told_dates = spec
        .reading
        .date
        .as_deref()
        .is_some_and(|date| date != "none");
    let in_order = spec.prices || lag > 0 || told_dates || follows_the_past(spec);
    let layout = Layout {
        source: frame.name(),
        responses,
        covariates: covariates.len(),
        limit,
        deductible,
        year,
        is_series: spec.prices || lag > 0 || told_dates,
        keeps_order: in_order,
    };
    source.prefer_time_order();
    let Some(by) = &spec.by else {
        let table = if in_order {
            source.read_series(&positions)?
        } else {
            source.read(&positions)?
        };
        return Ok(Parts::Whole(Data::new(table, spec, &layout)?));
    };
    let by = source.column(by)?;
    require(
        !positions.contains(&by),
        say![flag("by"), " names a column that is already in use"; "leave it out of the others"],
    )?;
    let prepare = |(group, table): (String, evt_table::Result<_>)| {
        let data = table
            .map_err(Error::from)
            .and_then(|table| Data::new(table, spec, &layout));
        (group, data)
    };
    let groups = source.read_groups(&positions, by, in_order)?;
    Ok(Parts::Groups(groups.into_iter().map(prepare).collect()))
}

/// A column called `year` stands in for dates where claims need a time.
fn year_column(spec: &Spec, source: &Source) -> Option<usize> {
    let needs_times =
        spec.command == Command::Annual || spec.inflation.is_some() || spec.exposure.is_some();
    let is_undated = spec.reading.date.is_none() && source.date_column().is_none();
    let year = source
        .names()
        .iter()
        .position(|name| name.eq_ignore_ascii_case("year"));
    year.filter(|_| needs_times && is_undated)
}

/// Whether the method cannot do without the order of the rows.
fn follows_the_past(spec: &Spec) -> bool {
    let is_of_series = |model: &ModelKind| !model.is_regression() && *model != ModelKind::Constant;
    match spec.command {
        // The skill of a curve is measured on blocks of consecutive rows.
        Command::Backtest | Command::Fepls => true,
        Command::Risk => spec.horizon.is_some(),
        _ => spec.models.iter().any(is_of_series),
    }
}

/// The `--y` columns, and then the `--given` one.
fn responses(spec: &Spec, source: &mut Source) -> Result<Vec<usize>> {
    match (&spec.y[..], &spec.given) {
        (list, Some(given)) => Ok([find_all(source, list)?, vec![source.column(given)?]].concat()),
        ([y, ..], None) => Ok(vec![source.column(y)?]),
        ([], None) => {
            let dates = source.date_column();
            let mut others = (0..source.names().len()).filter(|&at| Some(at) != dates);
            match (others.next(), others.next()) {
                (Some(only), None) => Ok(vec![only]),
                _ => Err(Error::setting_fault(
                    say!["the table has several columns"; "name the losses with ", flag("y")],
                )),
            }
        }
    }
}

/// Each entry is a column's name, or else a comma list.
fn find_all(source: &mut Source, entries: &[String]) -> Result<Vec<usize>> {
    let mut positions = Vec::new();
    for entry in entries {
        match source.named(entry) {
            Ok(position) => positions.push(position),
            Err(_) => positions.extend(source.columns(entry)?),
        }
    }
    let mut sorted = positions.clone();
    sorted.sort_unstable();
    match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => {
            let name = &source.names()[pair[0]];
            Err(Error::data(
                say!["the column ", column(name), " is named twice"; "name it once"],
            ))
        }
        None => Ok(positions),
    }
}

/// Regressions take text and dates. A curve, a window and a variance need numbers.
fn assign_roles(
    spec: &Spec,
    frame: &Frame,
    source: &mut Source,
    covariates: &[usize],
) -> Result<()> {
    let mut categories = find_all(source, &spec.categorical)?;
    require(
        categories.iter().all(|column| covariates.contains(column)),
        say![
            flag("categorical"), " names a column that is not a covariate";
            "add it to ", flag("x"),
        ],
    )?;
    let is_regression = matches!(
        spec.command,
        Command::Risk | Command::Tidr | Command::Annual
    ) || spec.models.iter().any(|model| model.is_regression());
    require(
        is_regression || categories.is_empty(),
        say![
            flag("categorical"),
            " needs ",
            flag_with("model", "linear"),
            " or single-index"
        ],
    )?;
    categories.extend(
        frame
            .categories()
            .iter()
            .filter_map(|name| source.named(name).ok()),
    );
    for &column in covariates.iter().filter(|_| is_regression) {
        let is_category = categories.contains(&column);
        source.treat_as(
            column,
            if is_category {
                Role::Category
            } else {
                Role::Covariate
            },
        );
    }
    Ok(())
}
