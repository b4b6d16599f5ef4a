//! The forms of a result that are made on demand.

use std::path::PathBuf;

use analysis::Spelling;
use pyo3::{prelude::*, types::PyType};

use crate::waiting::{raise, wait};

/// The JSON, the report and the model of a result, or a model by itself.
#[pyclass(frozen, module = "tailwise._native")]
pub(crate) struct Details(pub(crate) embed::Details);

#[pymethods]
impl Details {
    #[new]
    fn unpack(archive: &[u8]) -> Self {
        Self(embed::Details::unpack(archive.into(), Spelling::Python))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        wait(py, embed::Details::open(path, Spelling::Python), None).map(Self)
    }

    fn read(&self, py: Python<'_>, part: &str) -> PyResult<String> {
        wait(py, self.0.read(part.parse().map_err(raise)?), None)
    }

    fn save(&self, py: Python<'_>, part: &str, path: PathBuf) -> PyResult<()> {
        wait(py, self.0.save(part.parse().map_err(raise)?, path), None)
    }

    fn only_model(&self, py: Python<'_>) -> PyResult<(Self, Vec<String>)> {
        let (model, columns) = wait(py, self.0.only_model(), None)?;
        Ok((Self(model), columns))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Vec<u8>,))> {
        Ok((py.get_type::<Self>(), (wait(py, self.0.pack(), None)?,)))
    }
}
