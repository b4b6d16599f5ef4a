//! What a model holds.

use evt_core::Span;
use risk::Schema;

use crate::{
    control::Control,
    error::Result,
    frame::{Data, Transform},
    message::Message,
    methods::Fitted,
    notice::Notice,
    results::{Answer, Answered, Outcome, Record},
    spec::Ask,
};

/// What was fitted. It answers new questions without fitting again, and is cheap to clone.
#[derive(Debug, Clone)]
pub struct Model {
    /// The questions of the fit, which are put again unless others are.
    pub(crate) ask: Ask,
    pub(crate) fits: Fits,
    /// The file that it was read from.
    pub(crate) name: Option<String>,
}

impl Model {
    pub(crate) fn new(ask: Ask, fits: Fits) -> Self {
        Self {
            ask,
            fits,
            name: None,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Fits {
    Whole(Box<Fit>),
    Groups {
        by: String,
        groups: Vec<(String, Fit)>,
    },
}

/// The fit to all the rows, or to one group.
#[derive(Debug, Clone)]
pub(crate) struct Fit {
    pub(crate) subject: Subject,
    pub(crate) record: Record,
    /// Where the responses lay, unless an old file does not tell.
    pub(crate) span: Option<Span>,
    /// What the release that made it got wrong about a year.
    pub(crate) outdated: Option<Message>,
    pub(crate) method: Fitted,
}

/// What a fit is about.
#[derive(Debug, Clone)]
pub(crate) struct Subject {
    /// The name of the table that was fitted.
    pub(crate) source: String,
    pub(crate) response: String,
    pub(crate) transform: Transform,
    pub(crate) covariates: Schema,
    pub(crate) lag: usize,
    pub(crate) paper: bool,
}

impl Subject {
    pub(crate) fn new(data: &Data, paper: bool) -> Self {
        Self {
            source: data.source.clone(),
            response: data.responses[0].name.clone(),
            transform: data.transform,
            covariates: data.schema.clone(),
            lag: data.lag,
            paper,
        }
    }
}

impl Fit {
    /// The one path to estimates, for a fresh fit as for one from a file.
    pub(crate) fn answer(
        self,
        mut answer: Answer,
        control: &Control,
    ) -> Result<(Box<dyn Outcome>, Option<Self>)> {
        if let Some(points) = answer.findings.points.clone() {
            answer.findings.remark(&points.remarks);
        }
        answer.span = self.span;
        self.method.answer(&mut answer, control)?;
        let outdated = self.outdated.iter().filter(|_| answer.per_year.is_some());
        answer
            .findings
            .record
            .warnings
            .extend(outdated.map(Notice::outdated));
        Ok((Box::new(Answered::new(answer, control)?), Some(self)))
    }
}
