//! A progress bar on standard error, shown only on a terminal.

use analysis::Control;
use indicatif::{ProgressBar, ProgressStyle};

/// It clears itself when it is dropped.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .progress_chars("=> ");
        Self(ProgressBar::no_length().with_style(style))
    }

    /// Makes the work under `control` move the bar.
    pub(crate) fn follow(&self, control: Control) -> Control {
        let bar = self.0.clone();
        if bar.is_hidden() {
            return control;
        }
        control.on_progress(move |task, done, total| {
            if bar.message() != task {
                bar.reset();
                bar.set_message(task.to_owned());
            }
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        })
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
