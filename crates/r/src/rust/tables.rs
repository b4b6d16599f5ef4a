//! Columns, to and from R's vectors.

use analysis::{Cells, Column, Frame, Sheet, Values};
use savvy::{
    IntegerSexp, ListSexp, NotAvailableValue, OwnedListSexp, OwnedRealSexp, OwnedStringSexp,
    RealSexp, Sexp, StringSexp, savvy_err,
};

/// From `NULL`, a path, or a list of what `encode_column` in `R/columns.R` makes.
pub(crate) fn frame(data: Sexp) -> savvy::Result<Option<Frame>> {
    if data.is_null() {
        return Ok(None);
    }
    if data.is_string() {
        return Ok(Some(Frame::from_path(<&str>::try_from(data)?)));
    }
    let (mut columns, mut categories) = (Vec::new(), Vec::new());
    for (name, column) in ListSexp::try_from(data)?.iter() {
        let column = ListSexp::try_from(column)?;
        let field = |key| column.get(key).ok_or(savvy_err!("{name} has no {key}"));
        let kind = <&str>::try_from(field("kind")?)?;
        let values = match kind {
            "numbers" => Values::Numbers(RealSexp::try_from(field("values")?)?.to_vec()),
            "times" => {
                let seconds = RealSexp::try_from(field("values")?)?;
                Values::Times(seconds.iter().copied().map(instant).collect())
            }
            _ => {
                let codes = IntegerSexp::try_from(field("values")?)?;
                let levels = StringSexp::try_from(field("levels")?)?;
                // R counts from 1, and its NA is negative.
                let from_zero = |&code: &i32| u32::try_from(code.max(0) - 1).unwrap_or(u32::MAX);
                Values::Text {
                    codes: codes.iter().map(from_zero).collect(),
                    levels: levels.iter().map(String::from).collect(),
                }
            }
        };
        categories.extend((kind == "category").then_some(name));
        columns.push(Column::new(name, values));
    }
    Ok(Some(
        Frame::from_columns(columns).with_categories(categories),
    ))
}

fn instant(seconds: f64) -> i64 {
    if seconds.is_finite() {
        (seconds * 1e6).round() as i64
    } else {
        i64::MIN
    }
}

/// A named list of vectors. Dates are text of the class `tailwise_dates`.
pub(crate) fn columns(sheet: Sheet) -> savvy::Result<OwnedListSexp> {
    let mut list = OwnedListSexp::new(sheet.names().len(), true)?;
    for (at, (name, cells)) in sheet.into_columns().enumerate() {
        let vector: Sexp = match cells {
            Cells::Numbers(numbers) => {
                let or_na = |number: f64| if number.is_nan() { f64::na() } else { number };
                OwnedRealSexp::try_from_iter(numbers.into_iter().map(or_na))?.into()
            }
            Cells::Labels { codes, labels } => {
                let texts = codes.into_iter().map(|code| &labels[code as usize]);
                OwnedStringSexp::try_from_iter(texts)?.into()
            }
            Cells::Dates(dates) => {
                let mut dates = OwnedStringSexp::try_from_slice(dates)?;
                dates.set_class(["tailwise_dates"])?;
                dates.into()
            }
            _ => return Err(savvy_err!("R cannot take the column {name}")),
        };
        list.set_name_and_value(at, &name, vector)?;
    }
    Ok(list)
}
