//! `tailwise._native`: Python's values in, Python's values out. `_native.pyi` gives the types.

mod details;
mod tables;
mod waiting;

use analysis::Spelling;
use embed::{Remark, Request};
use pyo3::prelude::*;

use crate::{
    details::Details,
    tables::{Data, Returned},
    waiting::{raise, wait},
};

#[derive(IntoPyObject)]
struct Results<'py> {
    text: String,
    table: Vec<Returned<'py>>,
    fitted: Option<Vec<Returned<'py>>>,
    warnings: Vec<(String, String)>,
    notes: Vec<(String, String)>,
    details: Details,
}

#[derive(IntoPyObject)]
struct Keyword {
    name: String,
    help: String,
    is_required: bool,
    is_switch: bool,
    names_columns: bool,
    choices: Vec<&'static str>,
}

/// Runs a command. `points` holds the keywords `at` and `against`.
#[pyfunction]
fn run<'py>(
    command: &str,
    settings: Vec<(String, Vec<String>)>,
    data: Option<Data<'py>>,
    points: (Option<Data<'py>>, Option<Data<'py>>),
    model: Option<&Details>,
    call: &str,
    on_step: &Bound<'py, PyAny>,
) -> PyResult<Results<'py>> {
    let py = on_step.py();
    let mut request = Request::new(command, Spelling::Python).map_err(raise)?;
    for (keyword, values) in &settings {
        request.set(keyword, values).map_err(raise)?;
    }
    let (at, against) = points;
    request.set_points(at.map(Data::into_frame).transpose()?);
    request.set_against(against.map(Data::into_frame).transpose()?);
    let frame = data.map(Data::into_frame).transpose()?;
    let task = request.start(model.map(|model| model.0.clone()), frame, call);
    let results = wait(py, task, Some(on_step))?;
    let pairs = |remarks: Vec<Remark>| {
        let pair = |remark: Remark| (remark.code, remark.message);
        remarks.into_iter().map(pair).collect()
    };
    let fitted = py.detach(|| results.details.fitted());
    Ok(Results {
        text: results.text,
        table: tables::returned(py, results.table)?,
        fitted: fitted.map(|rows| tables::returned(py, rows)).transpose()?,
        warnings: pairs(results.warnings),
        notes: pairs(results.notes),
        details: Details(results.details),
    })
}

/// The keywords of a command.
#[pyfunction]
fn keywords(command: &str) -> PyResult<Vec<Keyword>> {
    let convert = |keyword: embed::Keyword| Keyword {
        name: keyword.name,
        help: keyword.help,
        is_required: keyword.is_required,
        is_switch: keyword.is_switch,
        names_columns: keyword.names_columns,
        choices: keyword.choices,
    };
    let keywords = embed::keywords(command, Spelling::Python).map_err(raise)?;
    Ok(keywords.into_iter().map(convert).collect())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let commands = analysis::Command::ALL.iter().map(|command| command.name());
    module.add("COMMANDS", commands.collect::<Vec<_>>())?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Details>()?;
    module.add_function(wrap_pyfunction!(keywords, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)
}
