//! Why no curves could be cut.

use std::fmt;

/// The most steps in a block, since each becomes a column of a table.
pub(crate) const MOST_STEPS: i64 = 100_000;

/// Why no curves could be cut. A series is 0 for the curves' and 1 for the responses'.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The slices differ in length, the instants are out of order or out of range, or a value is
    /// not a price or a return.
    Input,
    /// A block is shorter than a second, or longer than a century.
    Span,
    /// A block has fewer than two returns.
    ShortBlock,
    /// The series have prices in fewer than two common blocks, or too few returns to fill two.
    ShortSeries,
    /// This series has fewer than two prices per block.
    Sparse(usize),
    /// This series has more than 100,000 steps per block.
    Dense(usize),
}

impl Error {
    /// The series at fault, if it is one of them.
    pub fn series(self) -> Option<usize> {
        match self {
            Self::Sparse(series) | Self::Dense(series) => Some(series),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input => f.write_str(
                "the series must be equally long, in time order and finite, with positive prices",
            ),
            Self::Span => f.write_str("a block must last from a second to a century"),
            Self::ShortBlock => f.write_str("a block usually holds fewer than 2 returns"),
            Self::ShortSeries => {
                f.write_str("the two series share fewer than 2 blocks with prices")
            }
            Self::Sparse(_) => f.write_str("there are fewer than 2 prices per block"),
            Self::Dense(_) => write!(f, "there are more than {MOST_STEPS} steps per block"),
        }
    }
}

impl std::error::Error for Error {}
