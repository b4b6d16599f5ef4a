//! Plain maximum likelihood on real maxima, against fits made elsewhere.

use anyhow::{Context as _, Result};
use evt_core::{Matrix, maxima::Maxima, summary};
use evt_table::Reader;
use serde::Deserialize;

use crate::reproduce::{Context, DataSet, Findings, Measured, Table, findings::published};

pub(in super::super) const FILES: [DataSet; 4] = [
    DataSet {
        file: "port_pirie.csv",
        source: "`portpirie` in the R package ismev, with the column sea_level",
    },
    DataSet {
        file: "fremantle.csv",
        source: "`fremantle` in the R package ismev, with the columns year, sea_level and soi",
    },
    DataSet {
        file: "venice.csv",
        source: "`venice` in the R package ismev, with the columns year and sea_level, its maximum",
    },
    DataSet {
        file: "port_jervis.csv",
        source: "`PORTw` in the R package extRemes, with the columns max_temperature and ao_index",
    },
];

/// One parameter of one fit.
#[derive(Deserialize)]
struct Row {
    file: String,
    response: String,
    covariates: String,
    value: f64,
    standard_error: f64,
    log_likelihood: f64,
}

pub(in super::super) fn run(context: &Context) -> Result<Findings> {
    let mut table = Table::new(
        "gaps",
        "The largest gap from the reference",
        &["File", "Covariates"],
    );
    let rows: Vec<Row> = published(include_str!("../../../../data/maxima_fits.csv"))?;
    for expected in rows.chunk_by(|a, b| (&a.file, &a.covariates) == (&b.file, &b.covariates)) {
        let Row {
            file,
            response,
            covariates,
            log_likelihood,
            ..
        } = &expected[0];
        let set = FILES
            .iter()
            .find(|set| set.file == file)
            .context("an unknown file")?;
        let column = |name: &str| -> Result<Vec<f64>> {
            let mut source = Reader::new().open(context.data(set)?)?;
            let wanted = [source.column(name)?];
            let scaled = |&value: &f64| {
                if name == "year" {
                    (value - 1950.0) / 100.0
                } else {
                    value
                }
            };
            Ok(source.read(&wanted)?.column(0).iter().map(scaled).collect())
        };
        let columns: Vec<_> = covariates
            .split_whitespace()
            .map(column)
            .collect::<Result<_>>()?;
        let (settings, maxima) = (Maxima::likelihood(), column(response)?);
        let fit = match columns.is_empty() {
            true => settings.fit(&maxima)?,
            false => settings.fit_given(&maxima, &Matrix::from_columns(&columns)?)?,
        };
        let pairs = fit.parameters().iter().zip(expected);
        let (values, errors): (Vec<_>, Vec<_>) = pairs
            .map(|(ours, theirs)| {
                let gaps = [
                    ours.value - theirs.value,
                    ours.standard_error - theirs.standard_error,
                ];
                gaps.map(|gap| gap.abs() / theirs.standard_error).into()
            })
            .unzip();
        let labels = [
            set.file,
            if columns.is_empty() {
                "none"
            } else {
                covariates
            },
        ];
        let largest = |gaps: &[f64]| Measured::exact(summary::range(gaps).1).at_most(1e-3);
        table.push(&labels, "parameter, in standard errors", largest(&values));
        table.push(&labels, "standard error, as a share", largest(&errors));
        let gap = fit.log_likelihood().context("no log-likelihood")? - log_likelihood;
        table.push(
            &labels,
            "log-likelihood",
            Measured::exact(gap.abs()).at_most(1e-6),
        );
    }
    let mut findings = Findings::default();
    findings.table(table);
    Ok(findings)
}
