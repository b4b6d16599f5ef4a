//! What every kind of result can be turned into.

use std::io::Write;

use serde_json::Value;

use super::{
    row::Row,
    sheet::Sheet,
    summary::{Figures, Summary},
};
use crate::{control::Control, error::Result, wording::Unit};

pub(crate) trait Outcome: Send + Sync {
    fn summary(&self, control: &Control) -> Result<Summary>;

    fn figures(&self, control: &Control) -> Result<Figures>;

    fn write_json(&self, out: &mut dyn Write, control: &Control) -> Result<()>;

    fn sheet(&self, control: &Control) -> Result<Sheet>;

    fn write_csv(&self, out: &mut dyn Write, control: &Control) -> Result<()> {
        Ok(self.sheet(control)?.write_csv(out)?)
    }

    /// The estimates, of a result that has some.
    fn rows(&self, _control: &Control) -> Result<Vec<Row>> {
        Ok(Vec::new())
    }

    /// The fitted rows, of a result that lists them.
    fn fitted(&self) -> Option<Result<Sheet>> {
        None
    }

    /// The number that groups are ranked by.
    fn leading(&self) -> Option<Leading>;
}

#[derive(Debug, Clone)]
pub(crate) struct Leading {
    /// Such as `99.5% Value-at-Risk of loss`.
    pub(crate) phrase: String,
    pub(crate) unit: Unit,
    pub(crate) estimate: evt_core::Estimate,
    /// −1 if a smaller estimate is the greater risk, and otherwise 1.
    pub(crate) sign: f64,
    pub(crate) rows: usize,
}

type Lazy<T> = Box<dyn Fn() -> T + Send + Sync>;

/// The result of a command that makes no model.
pub(crate) struct Plain {
    pub(crate) summary: Summary,
    pub(crate) json: Value,
    pub(crate) sheet: Lazy<Sheet>,
    pub(crate) figures: Lazy<Figures>,
    pub(crate) leading: Option<Leading>,
}

impl Outcome for Plain {
    fn summary(&self, _: &Control) -> Result<Summary> {
        Ok(self.summary.clone())
    }

    fn figures(&self, control: &Control) -> Result<Figures> {
        control.run(|| Ok((self.figures)()))
    }

    fn write_json(&self, out: &mut dyn Write, _: &Control) -> Result<()> {
        Ok(serde_json::to_writer_pretty(out, &self.json)?)
    }

    fn sheet(&self, _: &Control) -> Result<Sheet> {
        Ok((self.sheet)())
    }

    fn leading(&self) -> Option<Leading> {
        self.leading.clone()
    }
}
