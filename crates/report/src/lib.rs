//! SVG figures and self-contained HTML pages.
//!
//! A [`Figure`] is two [`Axis`] values and some [`Series`]. It stands alone as SVG, or goes into a
//! [`Page`] beside text and [`Table`]s. Nothing here can fail: a value that an axis cannot place
//! (NaN, infinite, or not positive on a logarithmic axis) is left out, and breaks a line or band.
//! All text is escaped.
//!
//! ```
//! use evt_report::{Axis, Figure, Page, Series, Table, number};
//!
//! let survival = (1..=1_000_000).map(|i| (f64::from(i), f64::from(i).powi(-2)));
//! let figure = Figure::new("Tail of the claims", Axis::log("Claim"), Axis::log("Probability"))
//!     .with(Series::line(survival).label("Pareto"))
//!     .with(Series::horizontal(0.005).label("1 in 200"));
//! let html = Page::new("Claims")
//!     .headline("One claim in 200 exceeds 14.14.")
//!     .table(Table::new(["Level", "Quantile"]).row(["99.5%".into(), number(200_f64.sqrt())]))
//!     .figure(figure)
//!     .to_html();
//!
//! assert!(html.contains(">14.14</td>"));
//! assert!(html.len() < 30_000);
//! ```

mod axis;
mod color;
mod drawing;
mod figure;
mod frame;
mod ink;
mod marks;
mod page;
mod series;
mod table;
mod text;
mod thin;
mod ticks;

pub use axis::Axis;
pub use color::Color;
pub use drawing::{Drawing, Form, Ruler, Stroke};
pub use figure::Figure;
pub use page::Page;
pub use series::Series;
pub use table::{Cell, Table};
pub use text::{count, number};
