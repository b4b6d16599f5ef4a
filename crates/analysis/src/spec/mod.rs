//! What is asked, as plain data.

mod ask;
mod choices;
mod fields;
mod settings;
mod slot;
mod terms;
mod validate;

pub(crate) use ask::{Ask, SetIfGiven, TailChoice};
pub use choices::{Command, Design, IntervalMethod, Layer, ModelKind, TailKind};
pub use fields::{Reading, Spec};
pub use settings::Setting;
pub use slot::Shape;
pub use terms::Inflation;
pub(crate) use terms::Terms;
