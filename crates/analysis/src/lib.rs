//! From a table and a question to an answer: the library under the command, Python and R.
//!
//! Data moves one way. A [`Frame`] and a [`Spec`] go into [`fit`], which makes a [`Model`] and asks
//! it for an [`Analysis`]. A model that was saved and opened again answers by the same path.
//!
//! ```
//! use analysis::{Column, Command, Control, Frame, Model, Spec, Values};
//!
//! // The quantiles of a Pareto law, whose 99.5% quantile is 200^(1/4) = 3.76.
//! let losses = (1..=2_000).map(|i| (f64::from(i * 911 % 2_001) / 2_001.0).powf(-0.25));
//! let frame = Frame::from_columns(vec![Column::new("loss", Values::Numbers(losses.collect()))]);
//! let mut spec = Spec::new(Command::Tail);
//! spec.y = vec!["loss".into()];
//!
//! let fitted = analysis::fit(&spec, &frame, &Control::new())?;
//! let risk = fitted.rows()?[0].estimate().map(|estimate| estimate.value());
//! assert!(risk.is_some_and(|risk| (risk - 3.76).abs() < 0.2));
//!
//! let opened = Model::from_bytes(&fitted.model()?.to_bytes()?)?;
//! let again = opened.estimate(&Spec::new(Command::Predict), None, &Control::new())?;
//! assert_eq!(again.to_table()?.names(), fitted.to_table()?.names());
//! assert_eq!(again.rows()?[0].estimate(), fitted.rows()?[0].estimate());
//! # Ok::<(), analysis::Error>(())
//! ```

mod analysis;
mod control;
mod error;
mod figures;
mod fit;
mod frame;
mod methods;
mod model;
mod notice;
mod origin;
mod plan;
mod predict;
mod results;
mod sentence;
mod spec;
mod spelling;
mod wording;

pub use analysis::Analysis;
pub use control::Control;
pub use error::{Error, ErrorKind, Result};
pub use evt_core::{Estimate, Interval, Level, Measure};
pub use evt_table::{Block, Column, DateOrder, Decimal, Separator, Values, message};
pub use fit::{fit, simulate};
pub use model::Model;
pub use notice::Notice;
pub use origin::Frame;
pub use results::{Cells, Part, Quantity, Row, Sheet};
pub use spec::{
    Command, Design, Inflation, IntervalMethod, Layer, ModelKind, Reading, Setting, Shape, Spec,
    TailKind,
};
pub use spelling::Spelling;
