//! `risk` against a LightGBM recipe, on real tables as they are in their files.

use std::{collections::HashMap, fs, io::Read, path::Path};

use analysis::{Command, Control, Frame, Quantity, Spec};
use anyhow::{Context as _, Result, ensure};
use csv::StringRecord;
use evt_core::{Level, Measure, summary};
use flate2::read::GzDecoder;
use rayon::prelude::*;
use serde::Deserialize;

use crate::reproduce::{Context, DataSet, Findings, Measured, Table, findings::published};

pub(super) const INDEX: DataSet = DataSet {
    file: "tables/index.json",
    source: "the thirteen tables of `xtask/data/tables.csv`, whose sources `xtask/data/README.md` lists",
};

const LEVELS: [f64; 4] = [0.95, 0.99, 0.995, 0.999];
const MOST_FITTED: usize = 5_000;

#[derive(Deserialize)]
struct Entry {
    name: String,
    file: String,
    response: String,
    /// All the other columns, if it is empty.
    covariates: String,
    hold_out_by: String,
    set_aside: bool,
}

#[derive(Deserialize)]
struct RivalLoss {
    table: String,
    split: usize,
    level: f64,
    loss: f64,
    exceeded: f64,
}

/// How one split went.
struct Outcome {
    /// At each of the [`LEVELS`].
    losses: [f64; 4],
    exceeded: f64,
    /// The largest forecast over the largest fitted value.
    reach: f64,
}

pub(super) fn run(context: &Context) -> Result<Findings> {
    let index = context.data(&INDEX)?;
    let folder = index
        .ancestors()
        .nth(2)
        .context("the data have no folder")?;
    let entries: Vec<Entry> = published(include_str!("../../../data/tables.csv"))?;
    let rivals: Vec<RivalLoss> = published(include_str!("../../../data/lightgbm_losses.csv"))?;
    let mut table = Table::new("tables", "Each table", &["Table", "Rows"]);
    let mut ratios = Vec::new();
    for entry in entries
        .iter()
        .filter(|entry| context.sized(entry.name.starts_with("US"), true))
    {
        let rows = Rows::read(&folder.join(&entry.file), entry)?;
        let splits = 0..context.sized(
            1,
            if rows.records.len() < MOST_FITTED {
                9
            } else {
                3
            },
        );
        let outcomes = splits.into_par_iter().map(|split| rows.try_split(split));
        let outcomes = outcomes
            .collect::<Result<Vec<_>>>()
            .with_context(|| entry.name.clone())?;
        let own = || {
            rivals
                .iter()
                .filter(|one| one.table == entry.name && one.split < outcomes.len())
        };
        let log_ratio = |rival: &RivalLoss| {
            let level = LEVELS.iter().position(|&level| level == rival.level)?;
            Some((outcomes[rival.split].losses[level] / rival.loss).ln())
        };
        let ratio = summary::mean(&Vec::from_iter(own().filter_map(log_ratio)));
        ratios.push((entry.set_aside, ratio));

        let name = entry.name.clone() + if entry.set_aside { " †" } else { "" };
        let labels = [&*name, &evt_report::count(rows.records.len())];
        let exceeded = Measured::mean(&Vec::from_iter(outcomes.iter().map(|one| one.exceeded)));
        let exceeded = Measured::exact(exceeded.value).between(0.007, 0.014);
        let theirs = Vec::from_iter(
            own()
                .filter(|one| one.level == 0.99)
                .map(|one| one.exceeded),
        );
        let reach = outcomes.iter().map(|one| one.reach).fold(0.0, f64::max);
        table.push(
            &labels,
            "Loss over the rival's",
            Measured::exact(ratio.exp()).at_most(1.05),
        );
        table.push(&labels, "Above the 99% quantile", exceeded);
        table.push(
            &labels,
            "Above the rival's",
            Measured::exact(summary::mean(&theirs)),
        );
        table.push(
            &labels,
            "Largest forecast over largest value",
            Measured::exact(reach).at_most(10.0),
        );
    }

    let mut overall = Table::new("overall", "Over the tables", &["Tables"]);
    for (title, aside) in [
        ("All", None),
        ("Tuned on", Some(false)),
        ("Set aside †", Some(true)),
    ] {
        let chosen = ratios
            .iter()
            .filter(|ratio| aside.is_none_or(|aside| aside == ratio.0));
        let logs = Vec::from_iter(chosen.map(|ratio| ratio.1));
        if !logs.is_empty() {
            let ratio = Measured::exact(summary::mean(&logs).exp());
            overall.push(
                &[title],
                "Loss over the rival's, geometric mean",
                ratio.at_most(0.95),
            );
        }
    }
    let mut findings = Findings::default();
    findings.note(
        "Each table is halved at random three times, or nine if it has under 5,000 rows, with the rows of \
         one client, week, month, year or gauge kept together. At most 5,000 rows of one half are fitted, \
         and the other half is scored. A table's figure is the geometric mean of the ratios of pinball \
         losses at 95%, 99%, 99.5% and 99.9%. The rival, in `benches/peers/tables.py`, is LightGBM's 90% \
         quantile of the logarithm, stopped early over five folds whose models are averaged, with a \
         generalised Pareto tail of the out-of-fold ratios. Tables marked † were chosen before any tuning, \
         and set no constant. A refusal or a missing forecast fails the study.",
    );
    findings.table(overall);
    findings.table(table);
    Ok(findings)
}

/// The response and then the covariates of each row, as text.
struct Rows {
    header: StringRecord,
    records: Vec<StringRecord>,
    /// The number of the unit that each row is held out with, in the order of first appearance.
    units: Vec<usize>,
}

impl Rows {
    fn read(path: &Path, entry: &Entry) -> Result<Self> {
        let mut text = fs::read(path).with_context(|| path.display().to_string())?;
        if path.extension().is_some_and(|ending| ending == "gz") {
            GzDecoder::new(&std::mem::take(&mut text)[..]).read_to_end(&mut text)?;
        }
        let mut reader = csv::Reader::from_reader(&text[..]);
        let all = reader.headers()?.clone();
        let find = |name: &str| all.iter().position(|own| own == name);
        let is_covariate = |name: &&str| match &*entry.covariates {
            "" => *name != entry.response && *name != entry.hold_out_by,
            listed => listed.split(' ').any(|own| own == *name),
        };
        let header: StringRecord = [&*entry.response]
            .into_iter()
            .chain(all.iter().filter(is_covariate))
            .collect();
        let columns = header
            .iter()
            .map(find)
            .collect::<Option<Vec<_>>>()
            .context("there is no response")?;
        let (mut records, mut units, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        for (row, record) in reader.records().enumerate() {
            let (record, next) = (record?, known.len());
            let label = match &*entry.hold_out_by {
                "month" => find("date").and_then(|at| record[at].get(..7)),
                name => find(name).map(|at| &record[at]),
            };
            units.push(label.map_or(row, |label| *known.entry(label.to_owned()).or_insert(next)));
            records.push(columns.iter().map(|&at| &record[at]).collect());
        }
        Ok(Self {
            header,
            records,
            units,
        })
    }

    /// The rows that are fitted, and those that are scored.
    fn halves(&self, split: usize) -> [Vec<usize>; 2] {
        let own = |row: usize| lot(self.units[row], 2 * split);
        let mut lots = Vec::from_iter((0..self.units.len()).map(own));
        let middle = *lots.select_nth_unstable(self.units.len() / 2).1;
        let (mut fitted, scored): (Vec<_>, Vec<_>) =
            (0..self.units.len()).partition(|&row| own(row) < middle);
        fitted.sort_by_key(|&row| lot(row, 2 * split + 1));
        fitted.truncate(MOST_FITTED);
        fitted.sort_unstable();
        [fitted, scored]
    }

    fn try_split(&self, split: usize) -> Result<Outcome> {
        let folder = tempfile::tempdir()?;
        let write = |name: &str, rows: &[usize]| -> Result<(Frame, Vec<f64>)> {
            let path = folder.path().join(name);
            let mut writer = csv::Writer::from_path(&path)?;
            writer.write_record(&self.header)?;
            rows.iter()
                .try_for_each(|&row| writer.write_record(&self.records[row]))?;
            writer.flush()?;
            let response = rows.iter().map(|&row| self.records[row][0].parse());
            Ok((Frame::from_path(path), response.collect::<Result<_, _>>()?))
        };
        let [fitted, scored] = self.halves(split);
        let ((fitted, seen), (scored, values)) =
            (write("fitted.csv", &fitted)?, write("scored.csv", &scored)?);

        let control = Control::new().with_threads(Some(std::num::NonZeroUsize::MIN));
        let (mut spec, mut question) = (Spec::new(Command::Risk), Spec::new(Command::Predict));
        (spec.y, spec.x) = (vec!["#1".into()], vec!["#2..".into()]);
        question.levels = LEVELS.into_iter().flat_map(Level::new).collect();
        question.measures = vec![Measure::Quantile];
        let fit = analysis::fit(&spec, &fitted, &control)?;
        let rows = fit
            .model()?
            .estimate(&question, Some(&scored), &control)?
            .rows()?;
        let quantiles = rows
            .iter()
            .filter(|row| matches!(row.quantity(), Quantity::Risk(..)));
        let forecasts = Vec::from_iter(quantiles.filter_map(|row| Some(row.estimate()?.value())));
        ensure!(
            forecasts.len() == LEVELS.len() * values.len(),
            "a row has no forecast"
        );

        let mean = |level: usize, of: &dyn Fn(f64) -> f64| {
            let pairs = values.iter().zip(forecasts.chunks(LEVELS.len()));
            pairs
                .map(|(value, own)| of(value - own[level]))
                .sum::<f64>()
                / values.len() as f64
        };
        Ok(Outcome {
            losses: std::array::from_fn(|at| {
                mean(at, &|miss| {
                    miss * (f64::from(miss > 0.0) - 1.0 + LEVELS[at])
                })
            }),
            exceeded: mean(1, &|miss| f64::from(miss > 0.0)),
            reach: summary::range(&forecasts).1 / summary::range(&seen).1,
        })
    }
}

/// SplitMix64's output function, with which the rival's script draws the same rows.
fn lot(number: usize, seed: usize) -> u64 {
    let mut lot = (number as u64 + ((seed as u64) << 32) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    for (shift, factor) in [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB)] {
        lot = (lot ^ lot >> shift).wrapping_mul(factor);
    }
    lot ^ lot >> 31
}
