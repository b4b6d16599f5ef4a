//! The asset pairs: one day's returns of an asset, and the next day's largest move of another.

use std::ops::Range;

use anyhow::Result;
use evt_core::Matrix;
use evt_table::{Cutter, Reader, Table};
use fda::{Curves, Grid};

use crate::reproduce::{Context, DataSet};

pub(super) const HOURLY: DataSet = DataSet {
    file: "intraday_hourly.csv",
    source: "hourly quotes for 2013–2023 collected by Shay Ronen (TheSnowGuru on GitHub), with the \
             columns time_utc, sp500, dax30, ftse100, btc and eth",
};
pub(super) const MINUTES: DataSet = DataSet {
    file: "intraday_1min_btc_eth.csv.gz",
    source: "one-minute Bitfinex prices for 2017–2019 from \
             github.com/Zombie-3000/Bitfinex-historical-data, with the columns time_utc, btc and eth",
};
pub(super) const DATA: &[DataSet] = &[HOURLY, MINUTES];

/// The prices of one file.
pub(super) struct Prices(Table);

pub(super) struct Pair {
    /// Such as `dax30 → eth`, the curve's asset first.
    pub(super) name: String,
    pub(super) curves: Curves,
    pub(super) response: Vec<f64>,
}

impl Prices {
    pub(super) fn read(context: &Context, set: &DataSet) -> Result<Self> {
        let mut source = Reader::new().open(context.data(set)?)?;
        let assets = source.columns("2..")?;
        Ok(Self(source.read_series(&assets)?))
    }

    /// Every ordered pair of the assets, each with itself too.
    pub(super) fn pairs(&self, absolute: bool) -> Result<Vec<Pair>> {
        let (cutter, names) = (
            Cutter::new("1d".parse()?).absolute(absolute),
            self.0.names(),
        );
        let pair = |index: usize| {
            let (from, to) = (index / names.len(), index % names.len());
            let cut = cutter.cut(&self.0, from, to)?;
            let values = Matrix::from_row_major(cut.values(), cut.len(), cut.grid().len())?;
            Ok(Pair {
                name: format!("{} → {}", names[from], names[to]),
                curves: Curves::new(Grid::new(cut.grid())?, values)?,
                response: cut.responses().to_vec(),
            })
        };
        (0..names.len().pow(2)).map(pair).collect()
    }
}

impl Pair {
    pub(super) fn rows(&self, rows: impl IntoIterator<Item = usize>) -> Result<Self> {
        let rows: Vec<usize> = rows.into_iter().collect();
        Ok(Self {
            name: self.name.clone(),
            curves: self.curves.select(&rows)?,
            response: rows.iter().map(|&row| self.response[row]).collect(),
        })
    }

    /// The earlier and the later half.
    pub(super) fn halves(&self) -> Result<[Self; 2]> {
        let count = self.response.len();
        let [early, late]: [Range<usize>; 2] = [0..count / 2, count / 2..count];
        Ok([self.rows(early)?, self.rows(late)?])
    }
}
