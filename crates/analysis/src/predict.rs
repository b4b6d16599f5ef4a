//! From a model, and perhaps a table, to results.

use evt_report::count;
use evt_table::Role;

use crate::{
    analysis::{Analysis, Part},
    control::Control,
    error::{Error, Result, require},
    frame::{self, Clock, Inputs, NewRows, Points},
    message::{Message, flag, flag_with, say, value},
    methods::Input,
    model::{Fit, Fits, Model},
    notice::Notice,
    origin::Frame,
    results::{Answer, Findings},
    spec::{Ask, Command, Spec},
    wording,
};

impl Model {
    /// Estimates at the rows of `frame`, or for a series forecasts the value after them. `spec` is
    /// a [`Command::Predict`], whose questions replace those of the fit.
    ///
    /// # Errors
    /// If the settings or the table are at fault, or there is no estimate to give.
    pub fn estimate(
        &self,
        spec: &Spec,
        frame: Option<&Frame>,
        control: &Control,
    ) -> Result<Analysis> {
        require(
            spec.command == Command::Predict,
            "a model takes the settings of predict",
        )?;
        spec.validate()?;
        let ask = self.ask.replaced(spec)?;
        let prediction = Prediction {
            model: self,
            ask: &ask,
            frame,
            draws: spec.draws,
            measures: &spec.measures,
        };
        control.run(|| match &self.fits {
            Fits::Whole(fit) => {
                let rows = read(fit, spec, frame, None)?.and_then(Inputs::into_whole);
                Ok(Analysis::whole(
                    prediction.of(fit, rows, control)?,
                    ask.clone(),
                    control,
                ))
            }
            Fits::Groups { by, groups } => {
                let first = groups
                    .first()
                    .map(|(_, fit)| read(fit, spec, frame, Some(by)));
                let inputs = first.transpose()?.flatten();
                let tasks = tasks(groups, inputs.as_ref());
                Analysis::of_groups(by, tasks, ask.clone(), control, |group, task, control| {
                    // The draws of one group must not move with another's.
                    let seed = control.seed() ^ u64::from(crc32fast::hash(group.as_bytes())) << 32;
                    let (fit, rows) = task?;
                    prediction.of(fit, rows, &control.clone().with_seed(seed))
                })
            }
        })
    }

    /// The columns that [`estimate`](Self::estimate) looks for, apart from that of the groups.
    pub fn columns(&self) -> Vec<String> {
        let first = match &self.fits {
            Fits::Whole(fit) => Some(&**fit),
            Fits::Groups { groups, .. } => groups.first().map(|(_, fit)| fit),
        };
        let columns = first.into_iter().flat_map(columns_of);
        columns.map(|(name, _)| name).collect()
    }

    /// The model of a series once it has seen the later values in `frame`. Its coefficients stay as
    /// they are.
    ///
    /// # Errors
    /// As for [`estimate`](Self::estimate).
    pub fn advance(&self, spec: &Spec, frame: &Frame, control: &Control) -> Result<Self> {
        self.estimate(spec, Some(frame), control)?.model().cloned()
    }
}

fn columns_of(fit: &Fit) -> Vec<(String, Role)> {
    let mut columns = frame::roles(&fit.subject.covariates);
    if fit.method.input() == Input::LaterValues {
        columns.insert(0, (fit.subject.response.clone(), Role::Number));
    }
    columns
}

/// The columns of `frame` that a fit has a use for.
fn read(fit: &Fit, spec: &Spec, frame: Option<&Frame>, by: Option<&str>) -> Result<Option<Inputs>> {
    let (input, columns) = (fit.method.input(), columns_of(fit));
    let Some(frame) = frame.filter(|_| input != Input::Nothing) else {
        let names = wording::list(&fit.subject.covariates.names());
        require(
            input != Input::Points,
            format!("this model needs a table with the columns {names}"),
        )?;
        return Ok(None);
    };
    let inputs = Inputs::read(
        frame,
        &Clock::of_record(&fit.record).reader(spec.reading.reader()),
        &columns,
        by,
        input == Input::LaterValues,
    );
    inputs
        .map(Some)
        .map_err(|error| error.during(format!("in {}", frame.name())))
}

type Task<'a> = Result<(&'a Fit, Option<NewRows>)>;

/// Each group that has something to answer, and each that the table names but the model lacks.
fn tasks<'a>(groups: &'a [(String, Fit)], inputs: Option<&Inputs>) -> Vec<(String, Task<'a>)> {
    let mut tasks = Vec::new();
    for (group, fit) in groups {
        let rows = inputs.and_then(|inputs| inputs.of(group));
        if rows.is_some() || fit.method.input() != Input::Points {
            tasks.push((group.clone(), rows.transpose().map(|rows| (fit, rows))));
        }
    }
    let is_unknown = |name: &&String| groups.iter().all(|(group, _)| group != *name);
    let unknown = inputs
        .into_iter()
        .flat_map(Inputs::groups)
        .filter(is_unknown);
    let refusal = || {
        Error::data(say![
            "the model has no fit for this group";
            "fit again with its rows",
        ])
    };
    tasks.extend(unknown.map(|group| (group.clone(), Err(refusal()))));
    tasks
}

struct Prediction<'a> {
    model: &'a Model,
    ask: &'a Ask,
    frame: Option<&'a Frame>,
    draws: Option<usize>,
    measures: &'a [evt_core::Measure],
}

impl Prediction<'_> {
    fn of(&self, fit: &Fit, rows: Option<NewRows>, control: &Control) -> Result<Part> {
        let (mut fit, ask) = (fit.clone(), self.ask);
        let subject = &fit.subject;
        let findings = Findings::new(&subject.response, subject.transform, fit.record.clone());
        let mut answer = Answer::new(findings, ask.clone());
        (answer.draws_asked, answer.measures) = (self.draws, self.measures.to_vec());
        let name = self
            .model
            .name
            .as_ref()
            .map(|name| format!("{name}, "))
            .unwrap_or_default();
        let estimator = match subject.paper {
            true => say![" with ", flag("paper")],
            false => Message::default(),
        };
        let rows_fitted = count(fit.record.n);
        answer.findings.fact(
            "Saved model",
            say![
                value(name),
                "fitted",
                estimator,
                format!(" on {rows_fitted} rows of "),
                value(&subject.source)
            ],
        );
        if ask.confidence != self.model.ask.confidence {
            fit.method = fit.method.with_confidence(ask.confidence);
        }
        match fit.method.input() {
            Input::LaterValues => fit.method = fit.method.advance(rows, &mut answer)?,
            Input::Points => {
                answer.findings.points = rows.map(|rows| {
                    Points::new(rows, &subject.covariates, Clock::of_record(&fit.record)).into()
                });
                if subject.lag > 0 {
                    let message = say![
                        "the model was fitted with ",
                        flag_with("lag", subject.lag),
                        ", so each point forecasts a later response",
                    ];
                    answer
                        .findings
                        .notes
                        .push(Notice::new("lagged_model", message));
                }
            }
            Input::Nothing => answer.findings.notes.extend(self.frame.map(|frame| {
                let message = format!(
                    "the model depends on no covariate or past value, so {} was not read",
                    frame.name()
                );
                Notice::new("file_not_read", message)
            })),
        }
        fit.answer(answer, control)
    }
}
