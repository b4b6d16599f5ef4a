//! What a fit holds: the numbers of one estimator.

use super::{curve::Curve, curves::Curves, cut::Cut, frozen::Frozen, textbook::Textbook};
use crate::rows::Rows;

#[derive(Debug, Clone)]
pub(super) enum Model {
    Posterior(Curves),
    Textbook(Textbook),
    Frozen(Frozen),
}

impl Model {
    pub(super) fn cut(&self, rows: &Rows) -> Cut {
        match self {
            Self::Posterior(curves) | Self::Textbook(Textbook { curves, .. }) => curves.cut,
            Self::Frozen(frozen) => frozen.cut(rows.sorted()),
        }
    }

    pub(super) fn central(&self, rows: &Rows) -> Curve {
        match self {
            Self::Posterior(curves) | Self::Textbook(Textbook { curves, .. }) => curves.central,
            Self::Frozen(frozen) => frozen.central(rows.len()),
        }
    }

    pub(super) fn draws(&self, rows: &Rows) -> Vec<Curve> {
        match self {
            Self::Posterior(curves) | Self::Textbook(Textbook { curves, .. }) => {
                curves.draws.clone()
            }
            Self::Frozen(frozen) => frozen.draws(rows.len()),
        }
    }
}
