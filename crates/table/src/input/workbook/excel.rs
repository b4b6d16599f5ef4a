//! `.xlsx`, `.xlsb` and `.xls`.

use calamine::{Cell, Data, DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Sheets};

use super::cells::{Book, Visit};
use crate::Result;
use crate::input::archive::{Bytes, damaged};
use crate::record::Typed;
use crate::times::{SECOND, midnight};

pub(super) struct Excel(Sheets<Bytes>);

impl Excel {
    pub(super) fn open(bytes: Bytes) -> Result<Self> {
        calamine::open_workbook_auto_from_rs(bytes)
            .map(Self)
            .map_err(damaged)
    }
}

impl Book for Excel {
    fn sheets(&self) -> Vec<(String, bool)> {
        let is_visible = |sheet: &calamine::Sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        };
        self.0
            .sheets_metadata()
            .iter()
            .map(|sheet| (sheet.name.clone(), is_visible(sheet)))
            .collect()
    }

    fn cells(&mut self, sheet: &str, visit: &mut Visit<'_>) -> Result<()> {
        match &mut self.0 {
            Sheets::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
                stream(|| cells.next_cell().map_err(damaged), visit)
            }
            Sheets::Xlsb(book) => {
                let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
                stream(|| cells.next_cell().map_err(damaged), visit)
            }
            book => {
                let range = book.worksheet_range(sheet).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    if visit(top + row as u32, left as usize + column, typed(value))?.is_break() {
                        break;
                    }
                }
                Ok(())
            }
        }
    }
}

/// Streamed, so that unused columns and empty cells take no memory.
fn stream<'a>(
    mut next: impl FnMut() -> Result<Option<Cell<DataRef<'a>>>>,
    visit: &mut Visit<'_>,
) -> Result<()> {
    while let Some(cell) = next()? {
        let (row, column) = cell.get_position();
        if visit(
            row,
            column as usize,
            typed(&cell.get_value().clone().into()),
        )?
        .is_break()
        {
            break;
        }
    }
    Ok(())
}

fn typed(value: &Data) -> Typed<'_> {
    match value {
        Data::Float(number) => Typed::Number(*number),
        Data::Int(number) => Typed::Number(*number as f64),
        Data::Bool(flag) => Typed::Flag(*flag),
        Data::Error(_) => Typed::Text("#N/A"),
        Data::DateTime(moment) => time(moment),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => Typed::Text(text),
        Data::Empty => Typed::Text(""),
    }
}

/// A cell counts days, and only its format says that it is a date, a time of day or a duration.
fn time(moment: &ExcelDateTime) -> Typed<'static> {
    /// The day after 31 December 9999.
    const END: f64 = 2_958_466.0;
    let days = moment.as_f64();
    // To the millisecond, which is all that a count of days holds.
    let clock = (days.fract() * 86_400_000.0).round() as i64 * (SECOND / 1000);
    if (0.0..1.0).contains(&days) {
        return Typed::Clock(clock);
    } else if !moment.is_datetime() || !(1.0..END).contains(&days) {
        return Typed::Number(days);
    }
    let (year, month, day, hour, ..) = moment.to_ymd_hms_milli();
    let has_rolled_over = hour == 0 && days.fract() > 0.5;
    match midnight(year.into(), month.into(), day.into()) {
        Some(day) => Typed::Instant(if has_rolled_over { day } else { day + clock }),
        None => Typed::Number(days),
    }
}
