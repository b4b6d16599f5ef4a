//! The JSON of a model's answer. Keys may be added, never renamed.

use std::io::Write;

use evt_core::Level;
use serde::{
    Serialize, Serializer,
    ser::{Error as _, SerializeSeq},
};
use serde_json::{Map, Value, json};

use super::{
    estimates::{Batch, Estimates},
    row::Row,
};
use crate::{
    control::Control,
    error::{Error, Result},
    frame::{self, Points},
    notice::Notice,
};

/// Points with more covariates than this are curves, whose values would drown the output.
const MOST_COVARIATES_SHOWN: usize = 50;

#[derive(Serialize)]
struct Document<'a> {
    n: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    k: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tail_index: Option<f64>,
    confidence: f64,
    #[serde(serialize_with = "estimates")]
    estimates: Source<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<Vec<Value>>,
    #[serde(flatten)]
    details: &'a Map<String, Value>,
    #[serde(serialize_with = "warnings")]
    warnings: Source<'a>,
    notes: &'a [Notice],
}

type Source<'a> = (&'a Estimates, &'a Control);

#[derive(Serialize)]
struct Entry {
    #[serde(skip_serializing_if = "Option::is_none")]
    response: Option<String>,
    measure: &'static str,
    level: Option<f64>,
    #[serde(flatten)]
    arguments: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    point: Option<usize>,
    value: f64,
    lower: Option<f64>,
    upper: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unbounded: Option<&'static str>,
}

pub(super) fn write(out: &mut dyn Write, estimates: &Estimates, control: &Control) -> Result<()> {
    let answer = &estimates.answer;
    let typical = answer
        .findings
        .points
        .as_deref()
        .filter(|points| points.are_typical());
    let document = Document {
        n: answer.findings.record.n,
        k: answer.findings.record.k,
        tail_index: answer.findings.record.tail_index,
        confidence: answer.ask.confidence.get(),
        estimates: (estimates, control),
        points: typical.map(points),
        details: &answer.findings.record.details,
        warnings: (estimates, control),
        notes: &answer.findings.notes,
    };
    let outcome = serde_json::to_writer_pretty(out, &document);
    control.check()?;
    Ok(outcome?)
}

fn entry(row: Row) -> Option<Entry> {
    let estimate = row.outcome.ok()?;
    let limits = estimate.limits();
    let limit = |side: usize| Some(limits?[side]).filter(|limit| limit.is_finite());
    Some(Entry {
        response: row.response,
        measure: row.quantity.code(),
        level: row.quantity.level().map(Level::get),
        arguments: row.quantity.arguments_json(),
        point: row.point,
        value: estimate.value(),
        lower: limit(0),
        upper: limit(1),
        unbounded: limits.and_then(|limits| match limits.map(f64::is_infinite) {
            [true, true] => Some("both"),
            [true, false] => Some("lower"),
            [false, true] => Some("upper"),
            [false, false] => None,
        }),
    })
}

fn estimates<S: Serializer>(source: &Source, serializer: S) -> Result<S::Ok, S::Error> {
    let entries = |batch: Batch| batch.rows.into_iter().filter_map(entry).collect();
    streamed(source, serializer, Vec::new(), entries)
}

fn warnings<S: Serializer>(source: &Source, serializer: S) -> Result<S::Ok, S::Error> {
    let (estimates, control) = source;
    let general = estimates.general_warnings();
    match estimates.survey(control).map_err(S::Error::custom)?.all() {
        Some(local) => {
            let local = estimates.numbered(Batch {
                rows: Vec::new(),
                notices: local.to_vec(),
            });
            serializer.collect_seq(general.iter().chain(&local.notices))
        }
        None => streamed(source, serializer, general, |batch| batch.notices),
    }
}

/// A list of `first`, and then of the items of each batch.
fn streamed<S: Serializer, T: Serialize + Send>(
    (estimates, control): &Source,
    serializer: S,
    first: Vec<T>,
    items: impl Fn(Batch) -> Vec<T> + Sync,
) -> Result<S::Ok, S::Error> {
    let (mut list, mut failure) = (serializer.serialize_seq(None)?, None);
    let mut append = |items: Vec<T>| {
        failure = items
            .iter()
            .try_for_each(|item| list.serialize_element(item))
            .err();
        failure
            .as_ref()
            .map_or(Ok(()), |error| Err(Error::fit(error.to_string())))
    };
    let items = |batch| items(estimates.numbered(batch));
    let outcome = append(first).and_then(|()| estimates.stream(control, items, append));
    // The serializer's own error knows a closed pipe from a full disk.
    outcome.map_err(|error| failure.unwrap_or_else(|| S::Error::custom(error)))?;
    list.end()
}

fn points(points: &Points) -> Vec<Value> {
    let covariates = points.schema.covariates();
    let describe = |point: usize| {
        let mut description = json!({ "label": points.label(point) });
        if covariates.len() <= MOST_COVARIATES_SHOWN {
            let cells = covariates.iter().zip(points.coded(point));
            description["values"] = cells
                .map(|(one, value)| {
                    (
                        &one.name,
                        frame::label(one, value).map_or(value.into(), Value::from),
                    )
                })
                .collect();
        }
        description
    };
    (0..points.count()).map(describe).collect()
}
