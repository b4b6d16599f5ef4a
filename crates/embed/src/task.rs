//! Work on a thread of its own.

use std::{
    any::Any,
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc, Mutex,
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use analysis::{Control, Spelling};
use serde::Serialize;

use crate::failure::{Failure, Fault, Result, Setback};

/// How long an interrupt may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(50);

/// As much as a main thread has.
const STACK: usize = 8 << 20;

/// How far a long piece of work has got.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Step {
    /// What is being done, such as `Refitting`.
    pub task: String,
    /// The steps that are done.
    pub done: usize,
    /// All the steps.
    pub total: usize,
}

/// The state of a [`Task`].
#[derive(Debug)]
pub enum Poll<T> {
    /// With its latest step, if it counts any.
    Working(Option<Step>),
    /// It has ended.
    Done(Result<T>),
}

/// Work that is under way. A panic in it becomes a [`Failure`], and dropping it cancels it.
#[derive(Debug)]
#[must_use]
pub struct Task<T> {
    outcome: Receiver<Result<T>>,
    step: Arc<Mutex<Option<Step>>>,
    /// Gone once the work has ended, since its results may still hold the control.
    unfinished: Option<Control>,
}

impl<T: Send + 'static> Task<T> {
    pub(crate) fn start(
        control: Control,
        spelling: Spelling,
        work: impl FnOnce(&Control) -> Result<T, Setback> + Send + 'static,
    ) -> Self {
        let step = Arc::<Mutex<_>>::default();
        let latest = step.clone();
        let control = control.on_progress(move |task, done, total| {
            // A worker never waits for the display: the next step will do as well.
            if let Ok(mut latest) = latest.try_lock() {
                let task = task.into();
                *latest = Some(Step { task, done, total });
            }
        });
        let (sender, outcome) = mpsc::channel();
        let (theirs, reply) = (control.clone(), sender.clone());
        let guarded = move || {
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&theirs)))
                .unwrap_or_else(|cause| Err(bug(describe(&*cause)).into()));
            // Nobody listens to a task that was cancelled.
            let _ = reply.send(outcome.map_err(|setback| setback.spelled(spelling)));
        };
        let builder = thread::Builder::new().name("tailwise".into());
        if let Err(error) = builder.stack_size(STACK).spawn(guarded) {
            let message = format!("cannot start a thread ({error}); run fewer fits at once");
            let _ = sender.send(Err(Failure::new(Fault::Fit, message)));
        }
        Self {
            outcome,
            step,
            unfinished: Some(control),
        }
    }

    /// Waits for the end, but no longer than an interpreter may leave its signals unread.
    pub fn poll(&mut self) -> Poll<T> {
        match self.outcome.recv_timeout(PATIENCE) {
            Ok(outcome) => {
                self.unfinished = None;
                Poll::Done(outcome)
            }
            Err(RecvTimeoutError::Timeout) => {
                Poll::Working(self.step.lock().ok().and_then(|step| step.clone()))
            }
            Err(RecvTimeoutError::Disconnected) => Poll::Done(Err(bug("the work gave no answer"))),
        }
    }

    /// Waits for the end.
    ///
    /// # Errors
    /// If the work failed.
    pub fn finish(mut self) -> Result<T> {
        loop {
            if let Poll::Done(outcome) = self.poll() {
                return outcome;
            }
        }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        if let Some(control) = &self.unfinished {
            control.cancel();
        }
    }
}

fn describe(cause: &(dyn Any + Send)) -> &str {
    let owned = cause.downcast_ref::<String>().map(String::as_str);
    owned
        .or_else(|| cause.downcast_ref::<&str>().copied())
        .unwrap_or("a panic")
}

fn bug(cause: &str) -> Failure {
    let message = format!("Tailwise has a bug ({cause}); please report it with this call");
    Failure::new(Fault::Internal, message)
}

#[cfg(test)]
mod tests {
    use analysis::{Command, ErrorKind, Spec};

    use super::*;

    #[test]
    fn a_panic_becomes_a_failure() {
        let task = Task::<()>::start(Control::new(), Spelling::R, |_| panic!("row {}", 7));
        let failure = task.finish().unwrap_err();
        assert_eq!(failure.fault, Fault::Internal);
        assert!(failure.message.contains("row 7"));
    }

    #[test]
    fn dropping_a_task_cancels_its_work() {
        let ((go, wait), (tell, told)) = (mpsc::channel(), mpsc::channel());
        let task = Task::start(Control::new(), Spelling::R, move |control| {
            let mut spec = Spec::new(Command::Simulate);
            spec.set("design", &["pareto"])?;
            spec.set("n", &["10"])?;
            wait.recv().unwrap();
            tell.send(analysis::simulate(&spec, control)).unwrap();
            Ok(())
        });
        drop(task);
        go.send(()).unwrap();
        let error = told.recv().unwrap().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
    }
}
