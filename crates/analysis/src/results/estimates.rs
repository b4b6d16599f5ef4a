//! The estimates of an answer, made a batch of points at a time as they are needed.

use std::{ops::Range, sync::OnceLock};

use rayon::prelude::*;

use super::{
    answer::Answer,
    row::{self, Row},
    survey::Survey,
};
use crate::{
    control::Control,
    error::{Error, Result},
    message::{say, value},
    notice::Notice,
};

/// Points in a batch, and batches that are made side by side.
const BATCH: usize = 128;
const WAVE: usize = 48;

/// Consecutive rows, with the warnings about them.
#[derive(Debug, Clone, Default)]
pub(super) struct Batch {
    pub(super) rows: Vec<Row>,
    pub(super) notices: Vec<Notice>,
}

pub(super) struct Estimates {
    pub(super) answer: Answer,
    /// The rows of the first points, which are kept: all of them, if the points are typical ones.
    head: Batch,
    head_points: usize,
    /// The rows of the first point that has an estimate, if it lies beyond the head.
    straggler: Vec<Row>,
    survey: OnceLock<Survey>,
}

impl Estimates {
    /// Fails if the answer holds no estimate at all.
    pub(super) fn new(mut answer: Answer, control: &Control) -> Result<Self> {
        let mut rows = std::mem::take(&mut answer.rows);
        rows.retain(|row| answer.wants(row.quantity));
        answer.check(&mut rows);
        answer.rows = rows;
        let head_points = answer.findings.points.as_ref().map_or(0, |points| {
            if points.are_typical() {
                points.count()
            } else {
                points.count().min(BATCH)
            }
        });
        let mut estimates = Self {
            answer,
            head: Batch::default(),
            head_points,
            straggler: Vec::new(),
            survey: OnceLock::new(),
        };
        let singly = (0..head_points)
            .into_par_iter()
            .map(|point| estimates.batch(point..point + 1));
        for batch in singly.collect::<Vec<_>>() {
            estimates.head.rows.extend(batch.rows);
            estimates.head.notices.extend(batch.notices);
        }

        // A tail index that belongs to no point does not answer a question about points.
        let asked = if head_points > 0 {
            &estimates.head.rows
        } else {
            &estimates.answer.rows
        };
        let has_estimate = |rows: &[Row]| rows.iter().any(|row| row.outcome.is_ok());
        let Some(first) = asked.first().filter(|_| !has_estimate(asked)).cloned() else {
            return Ok(estimates);
        };
        for point in head_points..estimates.point_count() {
            control.check()?;
            estimates.straggler = estimates.batch(point..point + 1).rows;
            if has_estimate(&estimates.straggler) {
                return Ok(estimates);
            }
        }
        let cause = first
            .outcome
            .err()
            .map(|cause| Error::from(*cause).parts().clone())
            .unwrap_or_default();
        let error = match estimates.answer.findings.points.as_ref().zip(first.point) {
            Some((points, point)) => Error::fit(say![
                "no point has an estimate";
                "at ", value(points.phrase(point)), ": ", cause,
            ]),
            None => Error::fit(cause),
        };
        Err(error.with_notes(estimates.answer.findings.notes))
    }

    /// The rows that are at hand without more work: those of the first points, and of none.
    pub(super) fn held(&self) -> impl Iterator<Item = &Row> + Clone {
        self.head
            .rows
            .iter()
            .chain(&self.straggler)
            .chain(&self.answer.rows)
    }

    /// Turns each batch into something in parallel, and passes those to `sink` in order. The last
    /// batch has the rows that belong to no point.
    pub(super) fn stream<T: Send>(
        &self,
        control: &Control,
        convert: impl Fn(Batch) -> T + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let mut survey = Survey::default();
        self.head
            .notices
            .iter()
            .for_each(|notice| survey.add(notice));
        sink(convert(self.head.clone()))?;
        let (count, progress) = (self.point_count(), control.progress("Estimating"));
        if count > self.head_points {
            let workers = control.workers()?;
            for start in (self.head_points..count).step_by(WAVE * BATCH) {
                let end = count.min(start + WAVE * BATCH);
                let make = |first: usize| {
                    progress.check()?;
                    let batch = self.batch(first..end.min(first + BATCH));
                    Ok((batch.notices.clone(), convert(batch)))
                };
                let wave: Result<Vec<_>> = workers.run(|| {
                    (start..end)
                        .into_par_iter()
                        .step_by(BATCH)
                        .map(make)
                        .collect()
                });
                for (notices, converted) in wave? {
                    notices.iter().for_each(|notice| survey.add(notice));
                    sink(converted)?;
                }
                progress.report(end, count);
            }
        }
        self.survey.get_or_init(|| survey);
        let rows = self.answer.rows.clone();
        sink(convert(Batch {
            rows,
            notices: Vec::new(),
        }))
    }

    /// The warnings about single points. Whatever went through all the rows has gathered them.
    pub(super) fn survey(&self, control: &Control) -> Result<&Survey> {
        if self.survey.get().is_none() {
            self.stream(control, drop, Ok)?;
        }
        Ok(self.survey.get_or_init(Survey::default))
    }

    /// The warnings about the fit, the questions, and the estimates that belong to no point.
    pub(super) fn general_warnings(&self) -> Vec<Notice> {
        let answer = &self.answer;
        let own = answer
            .findings
            .record
            .warnings
            .iter()
            .cloned()
            .chain(answer.ask.doubts());
        own.chain(row::notices(&answer.rows)).collect()
    }

    /// What the user knows a point by.
    pub(super) fn number(&self, point: Option<usize>) -> Option<usize> {
        Some(self.answer.findings.points.as_ref()?.number(point?))
    }

    /// The same rows and warnings, with those numbers.
    pub(super) fn numbered(&self, mut batch: Batch) -> Batch {
        let rows = batch.rows.iter_mut().map(|row| &mut row.point);
        let notices = batch.notices.iter_mut().map(|notice| &mut notice.point);
        rows.chain(notices)
            .for_each(|point| *point = self.number(*point));
        batch
    }

    fn point_count(&self) -> usize {
        self.answer
            .findings
            .points
            .as_ref()
            .map_or(0, |points| points.count())
    }

    fn batch(&self, range: Range<usize>) -> Batch {
        let Some((points, at_point)) = self
            .answer
            .findings
            .points
            .as_ref()
            .zip(self.answer.at_point.as_ref())
        else {
            return Batch::default();
        };
        let (mut batch, mut room) = (Batch::default(), Vec::new());
        for point in range {
            let start = batch.rows.len();
            at_point(points, point, &mut room, &mut batch.rows);
            let unwanted = |row: &mut Row| !self.answer.wants(row.quantity);
            batch.rows.extract_if(start.., unwanted).for_each(drop);
            self.answer.check(&mut batch.rows[start..]);
            batch.notices.extend(points.unseen_levels(point));
            batch.notices.extend(row::notices(&batch.rows[start..]));
        }
        batch
    }
}
