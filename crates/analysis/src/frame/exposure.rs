//! The table of years and their amounts of business.

use annual::Exposure;
use evt_table::Reader;

use super::calendar::calendar_year;
use crate::{
    error::{Error, Result},
    message::{say, value},
    origin::Frame,
    spec::Spec,
};

pub(crate) fn exposure(spec: &Spec) -> Result<Option<Exposure>> {
    let of_frame = |frame: &Frame| {
        read(frame, spec.reading.second_reader())
            .map_err(|error| error.during(format!("in the exposure of {}", frame.name())))
    };
    spec.exposure.as_ref().map(of_frame).transpose()
}

fn read(frame: &Frame, reader: Reader) -> Result<Exposure> {
    let source = frame.open(&reader.date_column("none"))?;
    let columns = source.names().len();
    if columns != 2 {
        return Err(Error::data(say![
            "the table must have two columns, and has ", value(columns);
            "give the year, and then its amount",
        ]));
    }
    let table = source.read(&[0, 1])?;
    let row = |row: usize| {
        let (year, amount) = (table.column(0)[row], table.column(1)[row]);
        let year = calendar_year(year).ok_or_else(|| {
            Error::data(say![value(table.place(row)), ": ", value(year), " is not a year"; "put the years first"])
        })?;
        Ok((year, amount))
    };
    Ok(Exposure::new(
        (0..table.row_count())
            .map(row)
            .collect::<Result<Vec<_>>>()?,
    )?)
}
