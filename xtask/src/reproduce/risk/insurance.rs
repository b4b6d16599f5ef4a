//! The 99% pinball loss of `risk` on real claims, with every column as it is in the file.

use std::fs;

use analysis::{Command, Control, Frame, Quantity, Spec};
use anyhow::{Context as _, Result};
use evt_core::{Level, Measure};

use crate::reproduce::{Context, DataSet, Findings, Measured, Table};

pub(super) const POLICIES: DataSet = DataSet {
    file: "vehicle_insurance.csv",
    source: "IBM Watson Analytics' sample of 9,134 vehicle insurance policies, with the headers in \
             snake case: `customer`, `total_claim_amount`, and the other 22",
};

const RESPONSE: &str = "total_claim_amount";

pub(super) fn run(context: &Context) -> Result<Findings> {
    let text = fs::read_to_string(context.data(&POLICIES)?)?;
    let (header, body) = text.split_once('\n').context("the file has no rows")?;
    let folder = tempfile::tempdir()?;
    let half = |first: usize| -> Result<_> {
        let path = folder.path().join(format!("{first}.csv"));
        let rows: Vec<&str> = body.lines().skip(first).step_by(2).collect();
        fs::write(&path, format!("{header}\n{}\n", rows.join("\n")))?;
        Ok(path)
    };
    let (fitted, scored, level) = (half(0)?, half(1)?, Level::new(0.99)?);
    let names = || header.trim().split(',');
    let column = names()
        .position(|name| name == RESPONSE)
        .context("the file has no claims")?;
    let mut claims = Vec::<f64>::new();
    for record in csv::Reader::from_path(&scored)?.records() {
        claims.push(record?[column].parse()?);
    }

    let mut spec = Spec::new(Command::Risk);
    spec.y = vec![RESPONSE.into()];
    spec.x = names()
        .filter(|name| !["customer", RESPONSE].contains(name))
        .map(String::from)
        .collect();
    (spec.levels, spec.at) = (vec![level], Some(Frame::from_path(scored)));
    let rows = analysis::fit(&spec, &Frame::from_path(fitted), &Control::new())?.rows()?;
    let quantiles = rows
        .iter()
        .filter(|row| row.quantity() == Quantity::Risk(Measure::Quantile, level));
    let misses = quantiles
        .zip(&claims)
        .map(|(row, claim)| Some(claim - row.estimate()?.value()));
    let misses = misses
        .collect::<Option<Vec<f64>>>()
        .context("a policy has no estimate")?;
    let losses: Vec<f64> = misses
        .iter()
        .map(|miss| miss * (f64::from(*miss > 0.0) - level.tail()))
        .collect();

    let mut table = Table::new(
        "pinball",
        "The 99% quantile of the held-out policies",
        &["Model"],
    );
    table.push(
        &["risk"],
        "Pinball loss",
        Measured::mean(&losses).at_most(4.3),
    );
    table.push(
        &["risk"],
        "Share exceeded",
        Measured::share(misses.iter().map(|&miss| miss > 0.0)),
    );
    let mut findings = Findings::default();
    findings.note(
        "Counting from 0, the even rows are fitted and the odd rows scored. The covariates are all 22 \
         columns but the claim and the customer's code: 7 numbers, 14 categories and a date.",
    );
    findings.table(table);
    Ok(findings)
}
