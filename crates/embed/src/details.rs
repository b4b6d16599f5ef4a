//! The forms of a result that are made only on demand, and that outlive the process when packed.

use std::{
    io::{self, Write},
    num::NonZeroUsize,
    path::PathBuf,
    str::FromStr,
    sync::{Arc, OnceLock},
};

use analysis::{Analysis, Control, Model, Sheet, Spelling};
use evt_report::Figure;
use evt_table::OutputFile;

use crate::{
    archive::{self, Packer},
    failure::{Failure, Fault, Result, Setback},
    task::Task,
};

/// One form of a result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// The command's JSON.
    Json,
    /// The HTML page.
    Report,
    /// The page's figures, as the JSON of their [`Drawing`](evt_report::Drawing)s.
    Figures,
    /// The model file.
    Model,
}

impl Part {
    const ALL: [Self; 4] = [Self::Json, Self::Report, Self::Figures, Self::Model];

    fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Report => "report",
            Self::Figures => "figures",
            Self::Model => "model",
        }
    }
}

impl FromStr for Part {
    type Err = Failure;

    fn from_str(name: &str) -> Result<Self> {
        let part = Self::ALL.into_iter().find(|part| part.name() == name);
        part.ok_or_else(|| Failure::new(Fault::Setting, format!("a result has no {name}")))
    }
}

/// Every [`Part`] of a result, or a model by itself. It is cheap to clone.
#[derive(Debug, Clone)]
pub struct Details {
    source: Arc<Source>,
    spelling: Spelling,
}

#[derive(Debug)]
enum Source {
    Fresh {
        analysis: Analysis,
        call: String,
        seed: u64,
        threads: Option<NonZeroUsize>,
    },
    Model(Model),
    Packed {
        archive: Vec<u8>,
        model: OnceLock<Model>,
    },
}

impl Details {
    pub(crate) fn of_analysis(
        analysis: Analysis,
        call: String,
        seed: u64,
        threads: Option<NonZeroUsize>,
        spelling: Spelling,
    ) -> Self {
        let source = Source::Fresh {
            analysis,
            call,
            seed,
            threads,
        };
        Self::new(source, spelling)
    }

    fn new(source: Source, spelling: Spelling) -> Self {
        let source = source.into();
        Self { source, spelling }
    }

    /// Opens a model file.
    pub fn open(path: PathBuf, spelling: Spelling) -> Task<Self> {
        Task::start(Control::new(), spelling, move |_| {
            Ok(Self::new(Source::Model(Model::open(path)?), spelling))
        })
    }

    /// Takes what [`pack`](Self::pack) gave. Any damage shows when a part is asked for.
    pub fn unpack(archive: Vec<u8>, spelling: Spelling) -> Self {
        let model = OnceLock::new();
        Self::new(Source::Packed { archive, model }, spelling)
    }

    /// Makes every part that the interpreter can ask for, and compresses them.
    pub fn pack(&self) -> Task<Vec<u8>> {
        self.start(|details, control| {
            if let Source::Packed { archive, .. } = &*details.source {
                return Ok(archive.clone());
            }
            // Only R draws the figures itself.
            let is_used = |part: &Part| *part != Part::Figures || details.spelling == Spelling::R;
            let mut packer = Packer::new();
            for part in Part::ALL.into_iter().filter(is_used) {
                packer.add(part.name(), |out| {
                    let written = details.write(part, out, control);
                    written.map_err(|setback| setback.spelled(details.spelling))
                })?;
            }
            Ok(packer.finish()?)
        })
    }

    /// The text of a part.
    pub fn read(&self, part: Part) -> Task<String> {
        self.start(move |details, control| {
            let mut text = Vec::new();
            details.write(part, &mut text, control)?;
            Ok(String::from_utf8(text).map_err(io::Error::other)?)
        })
    }

    /// Writes a part to a file, which appears whole or not at all.
    pub fn save(&self, part: Part, path: PathBuf) -> Task<()> {
        self.start(move |details, control| {
            let refusal = |error: evt_table::Error| Failure::new(Fault::File, error.to_string());
            let mut file = OutputFile::create(path, &[]).map_err(refusal)?;
            details.write(part, &mut file, control)?;
            Ok(file.commit().map_err(refusal)?)
        })
    }

    /// What the command writes of each fitted row, if these are fresh results that have that.
    pub fn fitted(&self) -> Option<Sheet> {
        match &*self.source {
            Source::Fresh { analysis, .. } => analysis.fitted().ok(),
            _ => None,
        }
    }

    /// The model alone, and the columns that it predicts from.
    pub fn only_model(&self) -> Task<(Self, Vec<String>)> {
        self.start(|details, _| {
            let model = details.model()?;
            let alone = Self::new(Source::Model(model.clone()), details.spelling);
            Ok((alone, model.columns()))
        })
    }

    pub(crate) fn model(&self) -> Result<&Model, Setback> {
        match &*self.source {
            Source::Fresh { analysis, .. } => Ok(analysis.model()?),
            Source::Model(model) => Ok(model),
            Source::Packed { archive, model } => {
                if let Some(model) = model.get() {
                    return Ok(model);
                }
                let mut file = Vec::new();
                archive::extract(archive, Part::Model.name(), &mut file)?;
                let opened = Model::from_bytes(&file)?;
                Ok(model.get_or_init(|| opened))
            }
        }
    }

    /// Each task has its own control, so that one interrupt does not spoil the result for good.
    fn start<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self, &Control) -> Result<T, Setback> + Send + 'static,
    ) -> Task<T> {
        let control = match *self.source {
            Source::Fresh { seed, threads, .. } => {
                Control::new().with_seed(seed).with_threads(threads)
            }
            _ => Control::new(),
        };
        let details = self.clone();
        Task::start(control, self.spelling, move |control| {
            work(&details, control)
        })
    }

    fn write(&self, part: Part, out: &mut dyn Write, control: &Control) -> Result<(), Setback> {
        let (analysis, call) = match &*self.source {
            Source::Packed { archive, .. } => {
                return Ok(archive::extract(archive, part.name(), out)?);
            }
            Source::Fresh { analysis, call, .. } if part != Part::Model => {
                (analysis.clone().with_control(control.clone()), call)
            }
            _ if part == Part::Model => return Ok(out.write_all(&self.model()?.to_bytes()?)?),
            _ => {
                let message = "a model has no results of its own; predict from it first";
                return Err(Failure::new(Fault::Setting, message).into());
            }
        };
        match part {
            Part::Report => out.write_all(analysis.to_html(call)?.as_bytes())?,
            Part::Figures => {
                let drawings: Vec<_> = analysis.figures()?.iter().map(Figure::to_drawing).collect();
                serde_json::to_writer(out, &drawings).map_err(io::Error::from)?;
            }
            _ => analysis.write_json(out)?,
        }
        Ok(())
    }
}
