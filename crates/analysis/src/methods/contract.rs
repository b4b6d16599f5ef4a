//! What a fitted method must be able to do.

use std::sync::Arc;

use evt_core::Level;

use crate::{control::Control, error::Result, frame::NewRows, results::Answer, spec::Spec};

/// What a fit is asked to do, and how.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) control: &'a Control,
}

/// What the table of a prediction holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Input {
    Nothing,
    Points,
    /// The response, and then the covariates, in time order.
    LaterValues,
}

/// What a model keeps of a fit.
///
/// A method's `fit` function records in the [`Answer`] what it alone can know: facts, tables, JSON
/// keys, warnings, figures of the data, and typical points if the answer has none. The estimates
/// always come from [`answer`](Self::answer), for a fresh fit as for one read from a file.
pub(crate) trait Method: Sized {
    fn input(&self) -> Input;

    /// Whether it gives layers, exceedances and return levels.
    fn goes_beyond_levels(&self) -> bool {
        false
    }

    /// Whether it forecasts over several periods.
    fn has_horizon(&self) -> bool {
        false
    }

    fn with_confidence(&self, confidence: Level) -> Self;

    /// The method once it has seen later values, if it takes [`Input::LaterValues`]. Every
    /// prediction from such a method calls this first.
    fn advance(&self, _later: Option<NewRows>, _answer: &mut Answer) -> Result<Option<Self>> {
        Ok(None)
    }

    /// Answers `answer.ask`, at `answer.points` if it takes [`Input::Points`].
    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()>;
}
