//! What a fitted method must be able to do.

use std::sync::Arc;

use evt_core::Level;

use crate::{control::Control, error::Result, frame::NewRows, results::Answer};

/// What every fit is given beside its plan and its rows.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) confidence: Level,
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
/// A plan's `fit` records among the findings what it alone can know: facts, tables, JSON keys,
/// warnings, figures of the data, and typical points if there are none. The estimates
/// always come from [`answer`](Self::answer), for a fresh fit as for one read from a file.
pub(crate) trait Method: Sized {
    /// Its key in JSON, and what it is in words.
    fn name(&self) -> (&'static str, &'static str);

    fn input(&self) -> Input;

    /// Whether it has a whole law, and so gives layers, exceedances, return levels and draws.
    fn has_law(&self) -> bool {
        false
    }

    /// Whether it has the law of a year's total, and so prices annual terms.
    fn has_totals(&self) -> bool {
        false
    }

    /// Whether it forecasts over several periods.
    fn has_horizon(&self) -> bool {
        false
    }

    /// Whether it compares each point with another.
    fn compares(&self) -> bool {
        false
    }

    fn with_confidence(&self, confidence: Level) -> Self;

    /// The method once it has seen later values, if it takes [`Input::LaterValues`]. Every
    /// prediction from such a method calls this first.
    fn advance(&self, _later: Option<NewRows>, _answer: &mut Answer) -> Result<Option<Self>> {
        Ok(None)
    }

    /// Answers `answer.ask`, at its points if it takes [`Input::Points`].
    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()>;
}
