//! Reading a large file.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use evt_table::Reader;

use crate::{Peer, Prepared, Workload, stream};

const COLUMNS: usize = 10;
/// A cell and its comma take 10 bytes on average.
const ROWS: usize = 2_000_000;

pub(crate) const CSV: Workload = Workload {
    name: "csv",
    title: "Reading a 200 MB CSV",
    repeats: 1,
    peers: &[Peer::python(
        "`pandas.read_csv`",
        "packages.read_csv",
        Some(1.5),
    )],
    prepare: read,
};

/// Writes `rows` rows of numbers with six decimals. `fill` sets the values of the next row.
pub fn write_csv(
    path: &Path,
    names: &[String],
    rows: usize,
    mut fill: impl FnMut(&mut [f64]),
) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "{}", names.join(","))?;
    let mut row = vec![0.0; names.len()];
    for _ in 0..rows {
        fill(&mut row);
        for (column, value) in row.iter().enumerate() {
            write!(
                file,
                "{value:.6}{}",
                if column + 1 == row.len() { '\n' } else { ',' }
            )?;
        }
    }
    Ok(file.flush()?)
}

fn read(directory: &Path) -> Result<Prepared> {
    let path = directory.join("table.csv");
    let names: Vec<String> = (1..=COLUMNS).map(|column| format!("x{column}")).collect();
    let mut stream = stream();
    write_csv(&path, &names, ROWS, |row| {
        row.fill_with(|| 15.0 * stream.normal())
    })?;

    Ok(Prepared::exact(Box::new(move || {
        let mut source = Reader::new().open(&path)?;
        let positions = source.columns("..")?;
        let table = source.read(&positions)?;
        Ok((0..COLUMNS)
            .flat_map(|column| table.column(column).iter().step_by(10_000))
            .copied()
            .collect())
    })))
}
