//! A progress bar on standard error, shown only on a terminal.

use evt_core::Progress;
use indicatif::{ProgressBar, ProgressStyle};

/// Runs `work` with a callback that moves a bar, and clears the bar afterwards.
pub(crate) fn with_progress<T>(task: &'static str, work: impl FnOnce(Progress) -> T) -> T {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar())
        .progress_chars("=> ");
    let bar = ProgressBar::no_length()
        .with_style(style)
        .with_message(task);
    let handle = bar.clone();
    let outcome = work(Progress::new(move |done, total| {
        handle.set_length(total as u64);
        handle.set_position(done as u64);
    }));
    bar.finish_and_clear();
    outcome
}
