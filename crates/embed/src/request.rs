//! From keywords to results.

use std::{num::NonZeroUsize, str::FromStr};

use analysis::{
    Column, Control, Frame, Notice, Sheet, Spec, Spelling, Values,
    message::{flag, say, value},
};
use serde::Serialize;

use crate::{
    details::Details,
    failure::{Failure, Result},
    keywords::{self, keywords},
    task::Task,
};

/// How alike two words must be for one to be offered in place of the other.
const LIKENESS: f64 = 0.8;

/// A call of one command.
#[derive(Debug)]
pub struct Request {
    spec: Spec,
    seed: Option<u64>,
    threads: Option<NonZeroUsize>,
    spelling: Spelling,
}

/// A warning or a note.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Remark {
    /// A stable name, such as `far_extrapolation`.
    pub code: String,
    /// What it says.
    pub message: String,
}

/// What a command gives.
#[derive(Debug)]
pub struct Results {
    /// The summary, for a terminal.
    pub text: String,
    /// What `--out` writes.
    pub table: Sheet,
    /// The doubts about the result.
    pub warnings: Vec<Remark>,
    /// What was inferred, reordered or dropped while reading.
    pub notes: Vec<Remark>,
    /// All the rest.
    pub details: Details,
}

impl Request {
    /// A call with nothing set.
    ///
    /// # Errors
    /// If there is no such command.
    pub fn new(command: &str, spelling: Spelling) -> Result<Self> {
        Ok(Self {
            spec: Spec::new(keywords::named(command)?),
            seed: None,
            threads: None,
            spelling,
        })
    }

    /// Sets a keyword from its values as text. `exposure` is a path, or a `YEAR=AMOUNT` for each year.
    ///
    /// # Errors
    /// If the command has no such keyword, or a value is not of its kind.
    pub fn set(&mut self, keyword: &str, values: &[impl AsRef<str>]) -> Result<()> {
        let name = keyword.replace('_', "-");
        let is_known = self.spec.command.settings().any(|one| one.name() == name);
        match keyword {
            "seed" => self
                .whole(keyword, values, 0)
                .map(|seed| self.seed = Some(seed)),
            "threads" => self
                .whole(keyword, values, 1)
                .map(|count| self.threads = Some(count)),
            "exposure" if is_known && let Some(table) = exposure(values) => {
                self.spec.exposure = Some(table);
                Ok(())
            }
            _ if is_known => self
                .spec
                .set(keyword, values)
                .map_err(|error| Failure::of_error(&error, self.spelling)),
            _ => Err(self.unknown(keyword)),
        }
    }

    /// Sets the keyword that is a table: `positions` if the command takes that, and else `at`.
    pub fn set_points(&mut self, table: Option<Frame>) {
        let mut settings = self.spec.command.settings();
        match settings.any(|setting| setting.name() == "positions") {
            true => self.spec.positions = table,
            false => self.spec.at = table,
        }
    }

    /// Sets the keyword `against`.
    pub fn set_against(&mut self, point: Option<Frame>) {
        self.spec.against = point;
    }

    /// Predicts if there is a model, fits if there is only a table, and else simulates. The report
    /// ends with `call`.
    pub fn start(self, model: Option<Details>, frame: Option<Frame>, call: &str) -> Task<Results> {
        let (spec, threads, spelling, call) = (self.spec, self.threads, self.spelling, call.into());
        let mut control = Control::new().with_threads(threads);
        if let Some(seed) = self.seed {
            control = control.with_seed(seed);
        }
        Task::start(control, spelling, move |control| {
            let analysis = match (model, frame) {
                (Some(model), frame) => model.model()?.estimate(&spec, frame.as_ref(), control),
                (None, Some(frame)) => analysis::fit(&spec, &frame, control),
                (None, None) => analysis::simulate(&spec, control),
            };
            let analysis = analysis?.with_spelling(spelling);
            Ok(Results {
                // Going through the points gathers their warnings, so the table comes first.
                table: analysis.to_table()?,
                text: analysis.to_text()?,
                warnings: remarks(&analysis.warnings()?),
                notes: remarks(&analysis.notes()?),
                details: Details::of_analysis(analysis, call, control.seed(), threads, spelling),
            })
        })
    }

    fn unknown(&self, keyword: &str) -> Failure {
        let command = self.spec.command;
        let likeness = |name: &String| strsim::jaro_winkler(keyword, name);
        let known = keywords(command.name(), self.spelling).unwrap_or_default();
        let nearest = known
            .into_iter()
            .map(|known| known.name)
            .filter(|name| likeness(name) > LIKENESS)
            .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let remedy = match (keyword, nearest) {
            ("out" | "fitted" | "json" | "save", _) => {
                say!["use ", flag(keyword), " on the result"]
            }
            ("report", _) => "use report() on the result".into(),
            (_, Some(nearest)) => say!["did you mean ", nearest, "?"],
            (_, None) => "its help lists those that it takes".into(),
        };
        let message = say![value(command), " has no setting called ", value(keyword); remedy];
        Failure::of_keyword(keyword, self.spelling.spell(&message))
    }

    fn whole<T: FromStr>(&self, keyword: &str, values: &[impl AsRef<str>], least: u8) -> Result<T> {
        let number = match values {
            [only] => only.as_ref().parse().ok(),
            _ => None,
        };
        number.ok_or_else(|| {
            let message = say![
                flag(keyword),
                format!(" must be a whole number, {least} or more")
            ];
            Failure::of_keyword(keyword, self.spelling.spell(&message))
        })
    }
}

/// `None` unless each text is two numbers with `=` between.
fn exposure(texts: &[impl AsRef<str>]) -> Option<Frame> {
    let pair = |text: &str| -> Option<(f64, f64)> {
        let (year, amount) = text.split_once('=')?;
        year.parse().ok().zip(amount.parse().ok())
    };
    let pairs = texts.iter().map(|text| pair(text.as_ref()));
    let (years, amounts): (Vec<_>, Vec<_>) = pairs.collect::<Option<_>>()?;
    let columns = [("year", years), ("amount", amounts)];
    let columns = columns.map(|(name, cells)| Column::new(name, Values::Numbers(cells)));
    Some(Frame::from_columns(Vec::from(columns)))
}

fn remarks(notices: &[Notice]) -> Vec<Remark> {
    let remark = |notice: &Notice| Remark {
        code: notice.code().into(),
        message: notice.message().into(),
    };
    notices.iter().map(remark).collect()
}
