//! From prices to losses.

use evt_intraday::{LONGEST_BRIDGE, log_return};

use super::Table;
use crate::checks::prices::Losses;
use crate::checks::stacked::{self, Stacking};
use crate::error::quoted;
use crate::message::{column, flag, flag_with, say, value};
use crate::note::Tally;
use crate::{Error, ErrorKind, Note, Result};

impl Table {
    /// Turns columns of prices into log-losses, −ln(Pₜ / Pₜ₋₁).
    ///
    /// A row that lacks one of the prices is dropped, so that all the losses of a row cover the
    /// same period. The next loss is measured from the last price before the gap, unless more than
    /// five rows were dropped; it is then missing, as is the first. A row that repeats both the
    /// date and the prices of the one before is dropped too. What looks like a split, a change of
    /// unit or a run of stale prices is kept, with a warning.
    ///
    /// # Errors
    /// If a price is not positive, or if the rows are not one series.
    pub fn log_losses(&mut self, columns: &[usize]) -> Result<()> {
        let mut columns = columns.to_vec();
        columns.sort_unstable();
        columns.dedup();
        columns
            .iter()
            .try_for_each(|&column| self.check_prices(column))?;
        self.check_one_series(&columns)?;
        self.drop_repeated_quotes(&columns)?;

        let is_priced = self.complete_rows(&columns);
        let [mut unpriced, mut unbridged] = [Tally::default(); 2];
        let mut has_loss = Vec::new();
        let mut gap = 0;
        for (row, &is_priced) in is_priced.iter().enumerate() {
            if !is_priced {
                unpriced.add(self.places.get(row));
                gap += 1;
                continue;
            }
            if gap > LONGEST_BRIDGE && !has_loss.is_empty() {
                unbridged.add(self.places.get(row));
            }
            has_loss.push(gap <= LONGEST_BRIDGE && !has_loss.is_empty());
            gap = 0;
        }
        if has_loss.is_empty() {
            return Err(self.nothing_left(&columns));
        }
        self.retain(&is_priced);
        for &column in &columns {
            let mut previous = f64::NAN;
            for (value, &has_loss) in self.columns[column].iter_mut().zip(&has_loss) {
                let before = std::mem::replace(&mut previous, *value);
                *value = if has_loss {
                    0.0 - log_return(before, *value)
                } else {
                    f64::NAN
                };
            }
        }
        self.lead_in = self.lead_in.max(1);
        let bridged = " with a missing price; a return runs from the last price before it";
        self.notes
            .extend(unpriced.note("missing_prices", "dropped", "row", bridged));
        let too_long = format!(" across more than {LONGEST_BRIDGE} missing prices");
        self.notes
            .extend(unbridged.note("long_gaps", "left out", "return", too_long));
        // No price is zero, so a dash among prices is no value.
        let is_settled = |note: &Note| {
            let is_named = |&at: &usize| {
                let name = column(quoted(&self.names[at]));
                note.parts().iter().any(|part| *part == name)
            };
            note.code() == "dash_as_missing" && columns.iter().any(is_named)
        };
        self.notes.retain(|note| !is_settled(note));
        for &column in &columns {
            let losses = Losses {
                name: &self.names[column],
                values: &self.columns[column],
                places: &self.places,
                times: self.times.as_ref(),
            };
            self.notes.extend(losses.check());
        }
        Ok(())
    }

    fn check_one_series(&mut self, columns: &[usize]) -> Result<()> {
        if let Some((key, Stacking::Readings)) = self
            .times
            .as_ref()
            .and_then(|times| stacked::by_dates(&self.keys, &times.instants))
        {
            return Err(Error::new(ErrorKind::Ambiguous, key.sharing_dates()));
        }
        if let Some(&first) = columns.first() {
            self.notes.extend(stacked::by_prices(
                &self.keys,
                &self.columns[first],
                &self.places,
            )?);
        }
        Ok(())
    }

    pub(crate) fn check_prices(&self, column: usize) -> Result<()> {
        let prices = &self.columns[column];
        match prices.iter().position(|&price| price <= 0.0) {
            Some(row) => {
                let problem = say![
                    "the price ", value(prices[row]), " is not positive";
                    "check that the column holds prices and not returns, or declare the value \
                     with ", flag("missing"),
                ];
                Err(Error::cell(
                    self.places.get(row),
                    &self.names[column],
                    problem,
                ))
            }
            None => Ok(()),
        }
    }

    /// A row that was pasted twice would become a zero return.
    pub(super) fn drop_repeated_quotes(&mut self, columns: &[usize]) -> Result<()> {
        let Some(times) = &self.times else {
            return Ok(());
        };
        let mut is_new = vec![true; self.row_count()];
        let [mut copies, mut conflicts] = [Tally::default(); 2];
        for row in
            (1..self.row_count()).filter(|&row| times.instants[row] == times.instants[row - 1])
        {
            is_new[row] = columns
                .iter()
                .any(|&column| self.columns[column][row] != self.columns[column][row - 1]);
            if is_new[row] {
                &mut conflicts
            } else {
                &mut copies
            }
            .add(self.places.get(row));
        }
        if conflicts.count > 2 + self.row_count() / 4 {
            let message = say![
                value(conflicts.count), " of ", value(self.row_count()),
                " rows have a duplicate date with another price, so the file seems to mix \
                 several series";
                "name the column that tells them apart with ", flag("by"), " or ", flag("where"),
                ", or pass ", flag_with("date", "none"), " to keep the file's order",
            ];
            return Err(Error::new(ErrorKind::Data, message));
        }
        let rest = " with the date of the row before but another price; a return was taken between them, so delete the wrong one";
        self.notes.extend(
            conflicts
                .note("suspect_value", "found", "row", rest)
                .map(Note::into_warning),
        );
        self.notes.extend(copies.note(
            "repeated_rows",
            "dropped",
            "row",
            " repeating the date and price of another",
        ));
        self.retain(&is_new);
        Ok(())
    }
}
