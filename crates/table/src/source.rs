//! An opened input, from which columns are chosen and read.

use std::collections::BTreeMap;
use std::fmt;

use crate::dates::{Dating, Detector};
use crate::draft::Draft;
use crate::input::Input;
use crate::layout::Layout;
use crate::plan::Request;
use crate::record::Record;
use crate::settings::Settings;
use crate::{Note, Result, Role, Table};

/// An opened file whose column names are known and whose rows are still to be read.
pub struct Source<'a> {
    settings: Settings,
    input: Input<'a>,
    layout: Layout,
    roles: BTreeMap<usize, Role>,
    prefers_order: bool,
    notes: Vec<Note>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(
        input: Input<'a>,
        sample: Vec<Record>,
        settings: Settings,
        mut notes: Vec<Note>,
    ) -> Result<Self> {
        let layout = match input.names() {
            Some(names) => Layout::given(names, sample),
            None => Layout::detect(sample, settings.header, input.separator(), &mut notes)?,
        };
        Ok(Self {
            settings,
            input,
            layout,
            roles: BTreeMap::new(),
            prefers_order: false,
            notes,
        })
    }

    /// The names of all columns, no two alike. Under two header rows a name joins both, as in
    /// `Close AAPL`. Otherwise twins get their number, as in `x #3`, and a blank is `column 3`.
    pub fn names(&self) -> &[String] {
        &self.layout.names.shown
    }

    /// The 0-based position of a column given by name or by 1-based number.
    ///
    /// Letter case, spaces and underscores count only where they tell two names apart. A number
    /// that is also a name is taken as the name, with a note; `#3` is always the third column.
    ///
    /// # Errors
    /// If no column fits, with the nearest names, or if several do.
    pub fn column(&mut self, column: &str) -> Result<usize> {
        self.layout.names.one(column, &mut self.notes)
    }

    /// Like [`column`](Self::column), but a number is only ever a name.
    ///
    /// # Errors
    /// As for [`column`](Self::column).
    pub fn named(&self, name: &str) -> Result<usize> {
        self.layout.names.named(name)
    }

    /// The 0-based positions in a comma list of columns and `FIRST..LAST` ranges. A range may
    /// leave out either end.
    ///
    /// # Errors
    /// As for [`column`](Self::column), or if a range runs backwards or a column comes twice.
    pub fn columns(&mut self, list: &str) -> Result<Vec<usize>> {
        self.layout.names.list(list, &mut self.notes)
    }

    /// The position of the column of dates: the one that was set, or else the first whose opening
    /// rows look like dates.
    pub fn date_column(&self) -> Option<usize> {
        match self.settings.date_column.as_deref() {
            Some("none") => None,
            Some(list) => self
                .layout
                .names
                .list(list, &mut Vec::new())
                .ok()?
                .first()
                .copied(),
            None => Detector::new(&self.layout)
                .candidates(&[])
                .first()
                .map(Dating::position),
        }
    }

    /// Says what the column at a position is read as. The default is [`Role::Number`].
    pub fn treat_as(&mut self, position: usize, role: Role) {
        self.roles.insert(position, role);
    }

    /// Has rows that need not be a series put in time order all the same, where they have dates.
    ///
    /// No row is lost for it. One without a date comes last. If a date cannot be read, the rows keep
    /// their order and [`Table::date_fault`] says why. Without dates, [`Table::sorted_by`] says
    /// whether their order is that of a column.
    pub fn prefer_time_order(&mut self) {
        self.prefers_order = true;
    }

    /// Reads the columns at these positions, in the order of the file. Series that stand side by
    /// side with a column of dates each are joined by date.
    ///
    /// Column `i` of the table is the one at `positions[i]`. A position may come twice.
    ///
    /// # Errors
    /// If a cell of these columns is neither a number nor missing, if their decimal mark is
    /// ambiguous, if they hold a code for missing values or several stacked series, or if the file
    /// is damaged or has no rows.
    pub fn read(self, positions: &[usize]) -> Result<Table> {
        self.draft(positions, None, false)?.into_table()
    }

    /// Like [`read`](Self::read), but with the dates of the rows, and oldest first. A file without
    /// dates keeps its order.
    ///
    /// # Errors
    /// As for [`read`](Self::read), or if a date is malformed or ambiguous.
    pub fn read_series(self, positions: &[usize]) -> Result<Table> {
        self.draft(positions, None, true)?.into_table()
    }

    /// Reads a table for each value of the column `by`, in the order of those values. Each is
    /// checked by itself and, if `as_series`, put in time order.
    ///
    /// # Errors
    /// If the file as a whole cannot be read. A fault in one group's rows fails only that group.
    pub fn read_groups(
        self,
        positions: &[usize],
        by: usize,
        as_series: bool,
    ) -> Result<Vec<(String, Result<Table>)>> {
        self.draft(positions, Some(by), as_series)?.into_groups()
    }

    fn draft(self, positions: &[usize], by: Option<usize>, as_series: bool) -> Result<Draft> {
        let request = Request {
            positions,
            roles: &self.roles,
            by,
            as_series,
            tries_order: self.prefers_order && !as_series,
        };
        Draft::read(
            self.input,
            &self.layout,
            &self.settings,
            request,
            self.notes,
        )
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("names", &self.names())
            .finish_non_exhaustive()
    }
}
