//! Fifteen years of real rain and floods at each site, judged on the site's other years.

use anyhow::Result;
use evt_core::{
    law::Distribution,
    maxima::{Maxima, MaximaFit, Site},
    summary,
};
use evt_table::Reader;

use crate::reproduce::{Context, DataSet, Findings, Measured, Table};

pub(in super::super) const FILES: [DataSet; 2] = [
    DataSet {
        file: "swiss_rain_maxima.csv",
        source: "Swiss summer rain (`rain` in the R package SpatialExtremes), with the columns site and rain, by site and year",
    },
    DataSet {
        file: "uk_floods.csv",
        source: "the Flood Estimation Handbook's peaks (`FEH1000` in the R package nsRFA), with the columns site and peak, by site and year",
    },
];

const YEARS: usize = 15;
const STARTS: [usize; 3] = [0, 9, 18];
const LEVEL: f64 = 0.98;

pub(in super::super) fn run(context: &Context) -> Result<Findings> {
    let mut stretches = Table::new(
        "stretches",
        "The 100-year level of every 15-year stretch, over its largest value",
        &["File"],
    );
    let mut pooling = Table::new(
        "pooling",
        "Held-out pinball loss at 98%, pooled over alone",
        &["File"],
    );
    for (set, column) in FILES.iter().zip(["rain", "peak"]) {
        let mut source = Reader::new().open(context.data(set)?)?;
        let wanted = [source.column("site")?, source.column(column)?];
        let table = source.read(&wanted)?;
        let rows = Vec::from_iter(table.column(0).iter().zip(table.column(1)));
        let values = |rows: &[(&f64, &f64)]| Vec::from_iter(rows.iter().map(|row| *row.1));
        let records = Vec::from_iter(rows.chunk_by(|a, b| a.0 == b.0).map(values));

        let (mut levels, mut limits) = (Vec::new(), Vec::new());
        for stretch in records
            .iter()
            .flat_map(|record| record.windows(YEARS))
            .step_by(context.sized(100, 1))
        {
            let level = Maxima::new()
                .fit(stretch)?
                .model()
                .law(&[])?
                .return_level(100.0)?;
            let largest = summary::range(stretch).1;
            levels.push(level.value() / largest);
            limits.push(level.limits().map_or(f64::INFINITY, |limits| limits[1]) / largest);
        }
        let (least, most) = summary::range(&levels);
        stretches.push(&[set.file], "least", Measured::exact(least));
        stretches.push(&[set.file], "greatest", Measured::exact(most));
        stretches.push(
            &[set.file],
            "greatest upper limit",
            Measured::exact(summary::range(&limits).1),
        );

        let [pooled, alone] = losses(&records)?;
        for (name, share) in [("all sites", 1), ("worst tenth", 10)] {
            let worst = |losses: &[f64]| summary::mean(&losses[..losses.len() / share]);
            pooling.push(
                &[set.file],
                name,
                Measured::exact(worst(&pooled) / worst(&alone)).at_most(1.0),
            );
        }
    }
    let mut findings = Findings::default();
    findings.note("Each site is fitted on 15 years from its 1st, 10th and 19th. Its loss is taken over the mean of its held-out years.");
    findings.table(stretches);
    findings.table(pooling);
    Ok(findings)
}

/// The losses of the pooled fits and of the lone ones, each from the worst down.
fn losses(records: &[Vec<f64>]) -> Result<[Vec<f64>; 2]> {
    let mut losses = [Vec::new(), Vec::new()];
    for start in STARTS {
        let site = |record: &Vec<f64>| Site {
            maxima: record[start..start + YEARS].to_vec(),
            points: vec![Vec::new(); YEARS],
            descriptors: Vec::new(),
        };
        let long = Vec::from_iter(
            records
                .iter()
                .filter(|record| record.len() >= start + YEARS),
        );
        let sites = Vec::from_iter(long.iter().copied().map(site));
        let region = Maxima::new().fit_region(&sites)?;
        for ((record, site), pooled) in long.iter().zip(&sites).zip(&region.sites) {
            let held_out = [&record[..start], &record[start + YEARS..]].concat();
            losses[0].push(pinball(pooled, &held_out)?);
            losses[1].push(pinball(&Maxima::new().fit(&site.maxima)?, &held_out)?);
        }
    }
    losses
        .iter_mut()
        .for_each(|losses| losses.sort_by(|a, b| b.total_cmp(a)));
    Ok(losses)
}

fn pinball(fit: &MaximaFit, held_out: &[f64]) -> Result<f64> {
    let quantile = fit.model().law(&[])?.gev().exceeded_with(1.0 - LEVEL);
    let loss = |&value: &f64| (value - quantile) * (LEVEL - f64::from(value < quantile));
    Ok(held_out.iter().map(loss).sum::<f64>() / held_out.iter().sum::<f64>())
}
