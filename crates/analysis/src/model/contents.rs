//! What a model holds, which is also version 2 of its file.

use serde::{Deserialize, Serialize};

use crate::{
    control::Control,
    error::Result,
    frame::{Data, Schema, Transform},
    methods::Fitted,
    results::{Answer, Answered, Outcome, Record},
    spec::Ask,
};

/// What was fitted. It answers new questions without fitting again, and is cheap to clone.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) contents: Contents,
    /// The file that it was read from.
    pub(crate) name: Option<String>,
}

impl Model {
    pub(crate) fn new(ask: Ask, fits: Fits) -> Self {
        let contents = Contents { ask, fits };
        Self {
            contents,
            name: None,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Contents {
    /// The questions of the fit, which are put again unless others are.
    pub(crate) ask: Ask,
    pub(crate) fits: Fits,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fits {
    Whole(Box<Fit>),
    Groups {
        by: String,
        groups: Vec<(String, Fit)>,
    },
}

/// The fit to all the rows, or to one group.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Fit {
    pub(crate) subject: Subject,
    pub(crate) record: Record,
    pub(crate) method: Fitted,
}

/// What a fit is about.
#[derive(Debug, Clone, Serialize, Deserialize)]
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
        if let Some(points) = answer.points.clone() {
            answer.remark(&points.remarks);
        }
        self.method.answer(&mut answer, control)?;
        Ok((Box::new(Answered::new(answer, control)?), Some(self)))
    }
}
