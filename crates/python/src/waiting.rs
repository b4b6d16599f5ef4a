//! Waits for work without the interpreter's lock, and raises its failure.

use embed::{Failure, Fault, Poll, Task};
use pyo3::prelude::*;

/// Ctrl-C, or an exception in `on_step`, returns at once and cancels the task.
pub(crate) fn wait<T: Send + 'static>(
    py: Python<'_>,
    mut task: Task<T>,
    on_step: Option<&Bound<'_, PyAny>>,
) -> PyResult<T> {
    loop {
        let step = match py.detach(|| task.poll()) {
            Poll::Done(outcome) => return outcome.map_err(raise),
            Poll::Working(step) => step,
        };
        py.check_signals()?;
        if let Some((step, on_step)) = step.zip(on_step) {
            on_step.call1((step.task, step.done, step.total))?;
        }
    }
}

pub(crate) fn raise(failure: Failure) -> PyErr {
    let class = match failure.fault {
        Fault::Setting => "SettingError",
        Fault::File => "FileError",
        Fault::Data => "DataError",
        Fault::Fit => "FitError",
        Fault::ModelFile => "ModelFileError",
        Fault::Internal => "InternalError",
    };
    let exception = Python::attach(|py| {
        let class = py.import("tailwise._errors")?.getattr(class)?;
        let exception = class.call1((failure.message,))?;
        exception.setattr("keyword", failure.keyword)?;
        for note in failure.notes {
            exception.call_method1("add_note", (note,))?;
        }
        Ok(PyErr::from_value(exception))
    });
    exception.unwrap_or_else(|error| error)
}
