//! Curves sampled on a grid, their inner product, and two classical ways to project them.
//!
//! A [`Grid`] gives each node the width of its cell, so that `⟨u, v⟩ = uᵀΨv` approximates the
//! integral of `uv` however unevenly the nodes lie. [`Curves`] holds one curve per observation.
//!
//! ```
//! use fda::{Curves, Grid, Matrix};
//!
//! // Quotes at 9:00, 10:00 and 13:00. The cells meet at 9:30 and 11:30.
//! let grid = Grid::new(&[9.0, 10.0, 13.0])?;
//! assert_eq!(grid.weights(), [0.125, 0.5, 0.375]);
//!
//! // These curves differ only in height, so their principal component is flat.
//! let values = Matrix::from_rows(&[[0.0, 1.0, 5.0], [1.0, 2.0, 6.0], [4.0, 5.0, 9.0]])?;
//! let component = Curves::new(grid, values)?.principal_component()?;
//! assert!(component.iter().all(|value| (value - 1.0).abs() < 1e-12));
//! # Ok::<(), fda::Error>(())
//! ```

mod axis;
mod curves;
mod grid;
mod reduction;
#[cfg(feature = "serde")]
mod stored;
pub mod vector;

pub use curves::Curves;
pub use evt_core::{Error, Matrix, Result};
pub use grid::Grid;
