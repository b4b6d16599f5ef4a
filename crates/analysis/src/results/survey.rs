//! The warnings of all the points, gathered in bounded memory.

use std::collections::BTreeMap;

use evt_report::count;

use crate::{
    frame::Points,
    message::{flag, say, value},
    notice::Notice,
};

const MOST_KEPT: usize = 10_000;
const MOST_TOLD_OF_A_KIND: usize = 3;

#[derive(Debug, Default)]
pub(super) struct Survey {
    /// The warnings in order, unless there are too many to keep.
    kept: Vec<Notice>,
    total: usize,
    /// Those of the first point, which all the others may share.
    candidates: Vec<Notice>,
    /// By code, and by which candidate they repeat: how many there are, and the first few.
    kinds: BTreeMap<(String, Option<usize>), (usize, Vec<Notice>)>,
}

impl Survey {
    pub(super) fn add(&mut self, notice: &Notice) {
        self.total += 1;
        if self.kept.len() < MOST_KEPT {
            self.kept.push(notice.clone());
        }
        if notice.point == Some(0) {
            self.candidates.push(notice.clone());
        }
        let candidate = self
            .candidates
            .iter()
            .position(|first| first.message == notice.message);
        let (total, first) = self
            .kinds
            .entry((notice.code.clone(), candidate))
            .or_default();
        *total += 1;
        if first.len() < MOST_TOLD_OF_A_KIND {
            first.push(notice.clone());
        }
    }

    /// Every warning, if they were few enough to keep.
    pub(super) fn all(&self) -> Option<&[Notice]> {
        (self.kept.len() == self.total).then_some(&self.kept)
    }

    /// A few of each kind, with those that all the points share told once.
    pub(super) fn digest(&self, points: &Points) -> Vec<Notice> {
        let mut lines = Vec::new();
        let mut local = BTreeMap::<&str, (usize, Vec<&Notice>)>::new();
        for ((code, candidate), (total, first)) in &self.kinds {
            if candidate.is_some() && *total >= points.count().max(2) {
                lines.push(Notice::new(code, &first[0].message));
            } else {
                let kind = local.entry(code).or_default();
                kind.0 += total;
                kind.1.extend(first);
            }
        }
        for (code, (total, mut first)) in local {
            first.sort_by_key(|notice| notice.point);
            let placed = first.into_iter().map(|notice| {
                let place = points.phrase(notice.point.unwrap_or_default());
                Notice::new(code, say!["at ", value(place), ": ", &notice.message])
            });
            lines.extend(first_few(total, placed.collect()));
        }
        lines
    }
}

/// The first few warnings of one kind, the last of which counts the rest of the `total`.
pub(super) fn first_few(total: usize, mut kind: Vec<Notice>) -> Vec<Notice> {
    kind.truncate(MOST_TOLD_OF_A_KIND);
    if let (more @ 1.., Some(last)) = (total - kind.len(), kind.last_mut()) {
        let rest = format!(" (and {} more of this kind; ", count(more));
        last.message = say![&last.message, rest, flag("json"), " lists all)"];
    }
    kind
}
