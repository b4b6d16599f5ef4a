//! Reads books of positions, and the prices of what they hold.

use std::collections::HashMap;

use evt_table::{Kind, Role, Source, Table};
use portfolio::History;

use super::timeline::Timeline;
use crate::{
    error::{Error, Result, require},
    message::{column, flag, say, value},
    notice::{Notice, Remarks},
    origin::Frame,
    spec::Spec,
    wording,
};

/// What a long table may call its column of tickers, and its column of prices, the likeliest first.
const TICKERS: [&str; 10] = [
    "ticker",
    "symbol",
    "position",
    "instrument",
    "asset",
    "security",
    "isin",
    "currency",
    "name",
    "id",
];
const PRICES: [&str; 7] = [
    "adj close",
    "adjusted",
    "price",
    "close",
    "px last",
    "rate",
    "value",
];

/// Books, with the history of each position that one of them holds or that is shocked.
pub(crate) struct Books {
    pub(crate) source: String,
    pub(crate) history: History,
    /// Each book's name, and its amount of each column of the history.
    pub(crate) books: Vec<(String, Vec<f64>)>,
    /// Each shocked column, with its return.
    pub(crate) shocks: Vec<(usize, f64)>,
    pub(crate) timeline: Timeline,
    pub(crate) remarks: Remarks,
}

impl Books {
    pub(crate) fn read(spec: &Spec, frame: &Frame, positions: &Frame) -> Result<Self> {
        let in_book =
            |error: Error| error.during(format!("in the positions of {}", positions.name()));
        let lots = read_lots(spec, positions).map_err(in_book)?;
        let Kind::Category(labels) = lots.kind(0) else {
            return Err(in_book(Error::data(
                "the first column must name the positions",
            )));
        };
        let amounts = |row: usize| {
            (1..lots.names().len())
                .map(|book| lots.column(book)[row])
                .collect::<Vec<_>>()
        };
        let mut held = Vec::new();
        for row in (0..lots.row_count())
            .filter(|&row| amounts(row).iter().any(|amount| amount.abs() > 0.0))
        {
            let code = lots.column(0)[row];
            if code.is_nan() {
                return Err(in_book(Error::data(
                    say![value(lots.place(row)), " has an amount but no position"; "name it"],
                )));
            }
            held.push((row, labels[code as usize].as_str()));
        }
        if held.is_empty() {
            return Err(in_book(Error::data(
                say!["no position has an amount"; "give the money in each"],
            )));
        }
        let shocks = spec.stated_shocks()?;
        let wanted: Vec<&str> = held
            .iter()
            .map(|lot| lot.1)
            .chain(shocks.iter().map(|shock| shock.0))
            .collect();
        let (mut table, columns) = read_prices(spec, frame, &lots.names()[0], &wanted)?;

        let mut books: Vec<_> = lots.names()[1..]
            .iter()
            .map(|name| (name.clone(), vec![0.0; table.names().len()]))
            .collect();
        for (&(row, _), &column) in held.iter().zip(&columns) {
            let cells = books
                .iter_mut()
                .zip(amounts(row))
                .filter(|(_, amount)| !amount.is_nan());
            cells.for_each(|((_, book), amount)| book[column] += amount);
        }
        match spec.prices {
            true => table.check_quotes()?,
            false => table.drop_empty_rows(),
        }
        (0..table.names().len())
            .filter(|_| spec.lower_tail)
            .for_each(|column| table.negate(column));
        let mut remarks = Remarks::from_notes(lots.notes());
        remarks.extend(Remarks::from_notes(table.notes()));
        if columns[..held.len()]
            .iter()
            .max()
            .is_some_and(|&last| last + 1 < held.len())
        {
            remarks.notes.push(Notice::new(
                "repeated_positions",
                "the amounts of a position that is listed more than once were added up",
            ));
        }
        remarks.extend(remarks_on_losses(spec, &table));
        let timeline = Timeline::new(table.times()).after(usize::from(spec.prices));
        let named = table
            .names()
            .to_vec()
            .into_iter()
            .zip(table.into_columns())
            .collect();
        let history = if spec.prices {
            History::of_prices(named)
        } else {
            History::of_losses(named)
        }?;
        let shocks = columns[held.len()..]
            .iter()
            .zip(shocks)
            .map(|(&column, shock)| (column, shock.1))
            .collect();
        Ok(Self {
            source: frame.name(),
            history,
            books,
            shocks,
            timeline,
            remarks,
        })
    }
}

fn read_lots(spec: &Spec, positions: &Frame) -> Result<Table> {
    let mut source = positions.open(&spec.reading.second_reader().date_column("none"))?;
    let columns: Vec<usize> = (0..source.names().len()).collect();
    if columns.len() < 2 {
        return Err(Error::data(
            say!["there is no column of amounts"; "put the money in each position beside its name"],
        ));
    }
    source.treat_as(0, Role::Category);
    Ok(source.read(&columns)?)
}

fn remarks_on_losses(spec: &Spec, table: &Table) -> Remarks {
    let mut remarks = Remarks::default();
    if !spec.prices
        && table
            .column(0)
            .iter()
            .all(|value| value.is_nan() || *value > 0.0)
    {
        let message = say![column(&table.names()[0]), " looks like a price and not a loss"; "if it is one, add ", flag("prices")];
        remarks
            .warnings
            .push(Notice::new("looks_like_prices", message));
    } else if !spec.prices && !spec.lower_tail {
        let message = say!["the columns were read as losses per unit held"; "if they are returns, add ", flag("lower-tail")];
        remarks.notes.push(Notice::new("read_as_losses", message));
    }
    remarks
}

/// A column for each different position, and the column of each one that is `wanted`.
fn read_prices(
    spec: &Spec,
    frame: &Frame,
    heading: &str,
    wanted: &[&str],
) -> Result<(Table, Vec<usize>)> {
    let mut source = frame.open(&spec.reading.reader())?;
    let is_wide = spec.by.is_none() && wanted.iter().any(|name| source.named(name).is_ok());
    let long = if is_wide {
        None
    } else {
        long_columns(spec, &mut source, heading)?
    };
    let Some((ticker, price)) = long else {
        require(
            spec.y.is_empty(),
            say![flag("y"), " names the prices of a long table"; "leave it out, or name its tickers with ", flag("by")],
        )?;
        let (chosen, columns) = locate(wanted, frame, |name| source.named(name).ok())?;
        return Ok((source.read_series(&chosen)?, columns));
    };
    let message = say![
        "read as a long table, with the tickers in ",
        column(&source.names()[ticker]),
        " and the values in ",
        column(&source.names()[price]),
    ];
    let groups = source
        .read_groups(&[price], ticker, true)
        .map_err(|error| Error::from(error).during(message))?;
    let mut index: HashMap<String, usize> = groups
        .iter()
        .enumerate()
        .map(|(at, group)| (group.0.to_lowercase(), at))
        .collect();
    index.extend(
        groups
            .iter()
            .enumerate()
            .map(|(at, group)| (group.0.clone(), at)),
    );
    let (chosen, columns) = locate(wanted, frame, |name| {
        index.get(name).or(index.get(&name.to_lowercase())).copied()
    })?;
    let mut groups: Vec<_> = groups.into_iter().map(Some).collect();
    let series = chosen
        .iter()
        .filter_map(|&at| groups[at].take())
        .map(|(name, table)| {
            let table = table.map_err(|error| Error::from(error).during(format!("in {name}")))?;
            Ok((name, table))
        });
    Ok((
        Table::side_by_side(series.collect::<Result<_>>()?)?,
        columns,
    ))
}

/// The columns of tickers and of prices, if the table has a row for each date and ticker.
fn long_columns(spec: &Spec, source: &mut Source, heading: &str) -> Result<Option<(usize, usize)>> {
    let ticker = match &spec.by {
        Some(by) => Some(source.column(by)?),
        None => [heading]
            .iter()
            .chain(&TICKERS)
            .find_map(|name| source.named(name).ok()),
    };
    let Some(ticker) = ticker else {
        return Ok(None);
    };
    let dates = source.date_column();
    let others: Vec<usize> = (0..source.names().len())
        .filter(|&at| at != ticker && Some(at) != dates)
        .collect();
    let price = match (spec.y.first(), &others[..]) {
        (Some(y), _) => Some(source.column(y)?),
        (None, &[only]) => Some(only),
        (None, _) => PRICES.iter().find_map(|name| source.named(name).ok()),
    };
    let unclear = || {
        Error::setting_fault(
            say!["the table has several columns beside its tickers"; "name the prices with ", flag("y")],
        )
    };
    Ok(Some((ticker, price.ok_or_else(unclear)?)))
}

/// The different places of the wanted names, and the index of each name's among those.
fn locate(
    wanted: &[&str],
    frame: &Frame,
    find: impl Fn(&str) -> Option<usize>,
) -> Result<(Vec<usize>, Vec<usize>)> {
    let (mut chosen, mut columns, mut missing, mut seen) =
        (Vec::new(), Vec::new(), Vec::new(), HashMap::new());
    for &name in wanted {
        match find(name) {
            Some(place) => columns.push(*seen.entry(place).or_insert_with(|| {
                chosen.push(place);
                chosen.len() - 1
            })),
            None => missing.push(name),
        }
    }
    if missing.is_empty() {
        return Ok((chosen, columns));
    }
    Err(Error::data(say![
        value(frame.name()), " has no prices of ", value(wording::some(&missing));
        "correct the name or add the prices, and if the table is long, name its tickers with ", flag("by"),
    ]))
}
