//! Subsamples of real claims, judged against the file that they came from.

use anyhow::Result;
use evt_core::{Level, SortedSample, Tail};
use evt_table::Reader;

use super::score::{Answers, Score};
use crate::reproduce::{Context, DataSet, Findings, Measured, Table};

pub(super) const FILES: [DataSet; 2] = [
    DataSet {
        file: "soa_medical.csv",
        source: "the Society of Actuaries' large medical claims (`soa` in the R package ReIns), with the column size",
    },
    DataSet {
        file: "norwegian_fire.csv",
        source: "Norwegian fire claims (`norwegianfire` in the R package ReIns), with the column size",
    },
];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut table = Table::new(
        "coverage",
        "Coverage of the 95% interval",
        &["File", "n", "Level"],
    );
    for set in &FILES {
        let mut source = Reader::new().open(context.data(set)?)?;
        let wanted = [source.column("size")?];
        let claims = source.read(&wanted)?.column(0).to_vec();
        let whole = SortedSample::new(&claims)?;
        for n in [500, 2_000] {
            let levels = [Level::new(0.99)?, Level::new(1.0 - 1.0 / n as f64)?];
            let label = format!("{}, n = {n}", set.file);
            let runs =
                context.replicate(&label, context.sized(10, 1_000), |stream| -> Answers<2> {
                    let mut rows = claims.clone();
                    for row in 0..n.min(rows.len()) {
                        rows.swap(row, row + stream.index(claims.len() - row));
                    }
                    rows.truncate(n);
                    [Tail::new(), Tail::gpd()].map(|tail| {
                        let fit = tail.fit(&rows);
                        levels
                            .map(|level| fit.as_ref().ok()?.quantile(level).ok())
                            .into()
                    })
                });
            let scores = Score::of(&runs, &levels.map(|level| whole.quantile(level)));
            for (level, [default, textbook]) in levels.iter().zip(scores) {
                let labels = [set.file, &n.to_string(), &level.to_string()];
                table.push(&labels, "default", default.coverage.at_least(0.9));
                table.push(&labels, "textbook", textbook.coverage);
                table.push(
                    &labels,
                    "error over textbook's",
                    Measured::exact(default.error / textbook.error),
                );
            }
        }
    }
    let mut findings = Findings::default();
    findings.note("Rows are drawn without replacement. Neither file played a part in setting the default's constants.");
    findings.table(table);
    Ok(findings)
}
