//! The results of a command.

use std::{
    fmt,
    io::Write,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use evt_report::Figure;
use rayon::prelude::*;

use crate::{
    control::Control,
    error::{Error, Result},
    message::{flag, flag_with, say},
    model::{Fit, Fits, Model},
    notice::Notice,
    results::{Groups, Outcome, Row, Sheet, Summary},
    spec::Ask,
    spelling::Spelling,
};

/// The results of a command, in whichever form is wanted. It is cheap to clone.
///
/// Estimates at many points are made as they are written, so the methods that go through them
/// take time, and fail if the [`Control`] is cancelled.
#[derive(Clone)]
pub struct Analysis {
    outcome: Arc<dyn Outcome>,
    model: Option<Model>,
    control: Control,
    spelling: Spelling,
}

/// The results of all the rows or of one group, with the fit behind them if there is one.
pub(crate) type Part = (Box<dyn Outcome>, Option<Fit>);

impl Analysis {
    pub(crate) fn whole((outcome, fit): Part, ask: Ask, control: &Control) -> Self {
        Self::new(
            outcome.into(),
            fit.map(|fit| Fits::Whole(fit.into())),
            ask,
            control,
        )
    }

    /// Works on the groups side by side. One that fails leaves the others.
    pub(crate) fn of_groups<T: Send>(
        by: &str,
        groups: Vec<(String, T)>,
        ask: Ask,
        control: &Control,
        work: impl Fn(&str, T, &Control) -> Result<Part> + Sync,
    ) -> Result<Self> {
        let (total, done) = (groups.len(), AtomicUsize::new(0));
        let (progress, silent) = (control.progress("Fitting the groups"), control.silent());
        let one = |(group, input): (String, T)| {
            let part = silent.check().and_then(|()| work(&group, input, &silent));
            progress.report(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            (group, part)
        };
        let (mut outcomes, mut fits) = (Vec::new(), Vec::new());
        for (group, part) in groups.into_par_iter().map(one).collect::<Vec<_>>() {
            let outcome = part.map(|(outcome, fit)| {
                fits.extend(fit.map(|fit| (group.clone(), fit)));
                outcome
            });
            outcomes.push((group, outcome));
        }
        let fits = (!fits.is_empty()).then(|| Fits::Groups {
            by: by.into(),
            groups: fits,
        });
        Ok(Self::new(
            Arc::new(Groups::new(by, outcomes)?),
            fits,
            ask,
            control,
        ))
    }

    fn new(outcome: Arc<dyn Outcome>, fits: Option<Fits>, ask: Ask, control: &Control) -> Self {
        Self {
            outcome,
            model: fits.map(|fits| Model::new(ask, fits)),
            control: control.clone(),
            spelling: Spelling::default(),
        }
    }

    /// Replaces the control that the results were made under.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Sets how the text, the report and the notices name a setting. The JSON is the same for all.
    #[must_use]
    pub fn with_spelling(self, spelling: Spelling) -> Self {
        Self { spelling, ..self }
    }

    /// The model. After a prediction from later values of a series, it has seen those too.
    ///
    /// # Errors
    /// If the command makes none.
    pub fn model(&self) -> Result<&Model> {
        let none = || {
            Error::setting_fault(
                "this command makes no model, so there is none to save or predict from",
            )
        };
        self.model.as_ref().ok_or_else(none)
    }

    /// The estimates. There are none for a command that makes no model, or with groups, whose
    /// estimates are in [`to_table`](Self::to_table).
    pub fn rows(&self) -> Result<Vec<Row>> {
        self.outcome.rows(&self.control)
    }

    /// The doubts about the result, with only a few of those that many points or groups have.
    pub fn warnings(&self) -> Result<Vec<Notice>> {
        Ok(self.summary()?.warnings)
    }

    /// What was inferred, reordered or dropped while reading.
    pub fn notes(&self) -> Result<Vec<Notice>> {
        Ok(self.summary()?.notes)
    }

    /// The summary, for a terminal. It leaves out the warnings and the notes.
    pub fn to_text(&self) -> Result<String> {
        Ok(self.summary()?.to_text())
    }

    /// The report: one self-contained page, which ends with the `call` that repeats the run.
    pub fn to_html(&self, call: &str) -> Result<String> {
        let figures = self.outcome.figures(&self.control)?;
        Ok(self.summary()?.to_page(figures, call).to_html())
    }

    /// The figures of the report: the results, and then the diagnostics.
    pub fn figures(&self) -> Result<Vec<Figure>> {
        let figures = self.outcome.figures(&self.control)?;
        Ok([figures.results, figures.diagnostics].concat())
    }

    /// The JSON.
    pub fn to_json(&self) -> Result<String> {
        let mut text = Vec::new();
        self.write_json(&mut text)?;
        Ok(String::from_utf8_lossy(&text).into())
    }

    /// Writes the JSON without holding it.
    pub fn write_json(&self, mut out: impl Write) -> Result<()> {
        self.outcome.write_json(&mut out, &self.control)?;
        Ok(writeln!(out)?)
    }

    /// The results as columns.
    pub fn to_table(&self) -> Result<Sheet> {
        self.outcome.sheet(&self.control)
    }

    /// Writes those columns as CSV without holding them.
    pub fn write_csv(&self, mut out: impl Write) -> Result<()> {
        self.outcome.write_csv(&mut out, &self.control)
    }

    /// Each fitted row's date, observed values and fitted measures.
    ///
    /// # Errors
    /// Unless these are the results of `cmes` with the model `auto`, without groups.
    pub fn fitted(&self) -> Result<Sheet> {
        let none = || {
            let message = say![
                flag("fitted"),
                " needs ",
                flag_with("model", "auto"),
                ", and no ",
                flag("by")
            ];
            Err(Error::setting_fault(message))
        };
        self.control
            .run(|| self.outcome.fitted().unwrap_or_else(none))
    }

    /// Writes those rows as CSV.
    pub fn write_fitted(&self, out: impl Write) -> Result<()> {
        Ok(self.fitted()?.write_csv(out)?)
    }

    fn summary(&self) -> Result<Summary> {
        Ok(self.outcome.summary(&self.control)?.spelled(self.spelling))
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Analysis")
            .field("control", &self.control)
            .finish_non_exhaustive()
    }
}
