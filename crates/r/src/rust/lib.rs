//! R's values in, R's values out. `src/init.c` registers these functions, and `R/native.R` calls
//! them.

// savvy makes each function an `unsafe extern "C"` one that only C can reach.
#![allow(unsafe_code, unreachable_pub)]

mod state;
mod tables;
mod values;
mod waiting;

use analysis::Spelling;
use embed::{Details, Part, Request};
use savvy::{
    FunctionSexp, ListSexp, OwnedListSexp, RawSexp, Sexp, StringSexp, ffi::DllInfo, savvy,
    savvy_init,
};

use crate::{
    state::State,
    values::{from_json, serialized},
    waiting::{answer, wait},
};

/// Runs when the package is loaded.
#[savvy_init]
fn load(library: *mut DllInfo) -> savvy::Result<()> {
    savvy::altrep::register_altraw_class::<State>(library)
}

/// Runs a command. `data`, `at`, `against` and `model` may each be `NULL`.
#[savvy]
#[allow(clippy::too_many_arguments, reason = "R passes each by position")]
fn run(
    command: &str,
    settings: ListSexp,
    data: Sexp,
    at: Sexp,
    against: Sexp,
    call: &str,
    tick: FunctionSexp,
    model: Option<RawSexp>,
) -> savvy::Result<Sexp> {
    answer(|| {
        let mut request = Request::new(command, Spelling::R)?;
        for (keyword, values) in settings.iter() {
            request.set(keyword, &StringSexp::try_from(values)?.to_vec())?;
        }
        request.set_points(tables::frame(at)?);
        request.set_against(tables::frame(against)?);
        let model = model.as_ref().map(State::details);
        let results = wait(request.start(model, tables::frame(data)?, call), &tick)?;

        let fitted = results.details.fitted();
        let mut list = OwnedListSexp::new(5 + usize::from(fitted.is_some()), true)?;
        list.set_name_and_value(0, "text", serialized(&results.text)?)?;
        list.set_name_and_value(1, "table", tables::columns(results.table)?)?;
        list.set_name_and_value(2, "warnings", serialized(&results.warnings)?)?;
        list.set_name_and_value(3, "notes", serialized(&results.notes)?)?;
        list.set_name_and_value(4, "state", State::wrap(results.details)?)?;
        if let Some(rows) = fitted {
            list.set_name_and_value(5, "fitted", tables::columns(rows)?)?;
        }
        Ok(list.into())
    })
}

/// A part of a result: its text, or if `is_parsed` its JSON as lists and vectors.
#[savvy]
fn read_part(
    state: RawSexp,
    part: &str,
    is_parsed: bool,
    tick: FunctionSexp,
) -> savvy::Result<Sexp> {
    answer(|| {
        let text = wait(State::details(&state).read(part.parse()?), &tick)?;
        Ok(if is_parsed {
            from_json(&serde_json::from_str(&text).map_err(savvy::Error::new)?)?
        } else {
            text.try_into()?
        })
    })
}

/// Writes a part of a result to a file.
#[savvy]
fn save_part(state: RawSexp, part: &str, path: &str, tick: FunctionSexp) -> savvy::Result<Sexp> {
    answer(|| {
        let part: Part = part.parse()?;
        wait(State::details(&state).save(part, path.into()), &tick)?;
        Ok(().try_into()?)
    })
}

/// Opens a model file.
#[savvy]
fn open_model(path: &str, tick: FunctionSexp) -> savvy::Result<Sexp> {
    answer(|| {
        let details = wait(Details::open(path.into(), Spelling::R), &tick)?;
        Ok(State::wrap(details)?)
    })
}

/// The model of a result by itself, and the columns that it predicts from.
#[savvy]
fn only_model(state: RawSexp, tick: FunctionSexp) -> savvy::Result<Sexp> {
    answer(|| {
        let (model, columns) = wait(State::details(&state).only_model(), &tick)?;
        let mut list = OwnedListSexp::new(2, true)?;
        list.set_name_and_value(0, "state", State::wrap(model)?)?;
        list.set_name_and_value(1, "columns", Sexp::try_from(columns)?)?;
        Ok(list.into())
    })
}

/// The keywords of a command.
#[savvy]
fn keywords(command: &str) -> savvy::Result<Sexp> {
    answer(|| Ok(serialized(&embed::keywords(command, Spelling::R)?)?))
}
