//! Waits for work while R stays responsive, and hands its failure back.

use std::panic;

use embed::{Failure, Poll, Task};
use savvy::{FunctionArgs, FunctionSexp, OwnedListSexp, Sexp};

use crate::values::serialized;

pub(crate) enum Stop {
    Failed(Failure),
    /// R is unwinding, as after an interrupt, or was called in a way that `R/native.R` never does.
    Native(savvy::Error),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<savvy::Error> for Stop {
    fn from(error: savvy::Error) -> Self {
        Self::Native(error)
    }
}

/// A failure is returned as a value, of which R makes a condition.
pub(crate) fn answer(work: impl FnOnce() -> Result<Sexp, Stop>) -> savvy::Result<Sexp> {
    // savvy's hook prints through R, which no worker may call. It puts the old one back afterwards.
    panic::set_hook(Box::new(|_| {}));
    match work() {
        Ok(value) => Ok(value),
        Err(Stop::Native(error)) => Err(error),
        Err(Stop::Failed(failure)) => {
            let mut list = OwnedListSexp::new(1, false)?;
            list.set_value(0, serialized(&failure)?)?;
            list.set_class(["tailwise_failure"])?;
            list.into()
        }
    }
}

/// Calls `tick` with the latest step, or with nothing. An interrupt there cancels the task.
pub(crate) fn wait<T: Send + 'static>(mut task: Task<T>, tick: &FunctionSexp) -> Result<T, Stop> {
    loop {
        let mut arguments = FunctionArgs::new();
        match task.poll() {
            Poll::Done(outcome) => return Ok(outcome?),
            Poll::Working(None) => {}
            Poll::Working(Some(step)) => {
                arguments.add("task", step.task)?;
                arguments.add("done", step.done as f64)?;
                arguments.add("total", step.total as f64)?;
            }
        }
        tick.call(arguments)?;
    }
}
