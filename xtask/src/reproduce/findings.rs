//! What a study returns: tables, figures and remarks.

use anyhow::Result;
use evt_report::Figure;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{Cell, Verdict, cell::Reference};

#[derive(Default)]
pub(super) struct Findings {
    pub(super) notes: Vec<String>,
    pub(super) tables: Vec<Table>,
    /// Each with its file name, and whether the manual shows it.
    pub(super) figures: Vec<(String, Figure, bool)>,
}

impl Findings {
    /// Adds a paragraph at the top: the design, or the cause of a disagreement.
    pub(super) fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    pub(super) fn table(&mut self, table: Table) {
        self.tables.push(table);
    }

    pub(super) fn figure(&mut self, name: impl Into<String>, figure: Figure) {
        self.figures.push((name.into(), figure, false));
    }

    /// Adds a figure that `--publish` also copies to the manual.
    pub(super) fn main_figure(&mut self, name: impl Into<String>, figure: Figure) {
        self.figures.push((name.into(), figure, true));
    }
}

/// Cells arranged by row labels and a column name, both in order of first appearance.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Table {
    /// The file name of its CSV.
    pub(super) name: String,
    pub(super) title: String,
    pub(super) notes: Vec<String>,
    label_names: Vec<String>,
    entries: Vec<Entry>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Entry {
    labels: Vec<String>,
    column: String,
    cell: Cell,
}

/// The text of one place in a table, and the verdict on it.
pub(super) type Shown = (String, Option<Verdict>);

impl Table {
    pub(super) fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        label_names: &[&str],
    ) -> Self {
        let label_names = label_names.iter().map(ToString::to_string).collect();
        Self {
            name: name.into(),
            title: title.into(),
            notes: Vec::new(),
            label_names,
            entries: Vec::new(),
        }
    }

    /// Adds a paragraph under the table.
    pub(super) fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    pub(super) fn push(
        &mut self,
        labels: &[&str],
        column: impl Into<String>,
        cell: impl Into<Cell>,
    ) {
        let labels = labels.iter().map(ToString::to_string).collect();
        self.entries.push(Entry {
            labels,
            column: column.into(),
            cell: cell.into(),
        });
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.entries.iter().map(|entry| &entry.cell)
    }

    /// Each cell under the table's name, its row's labels and its column, joined by ` | `.
    pub(super) fn named_cells(&self) -> impl Iterator<Item = (String, &Cell)> {
        self.entries.iter().map(|entry| {
            let (table, row) = (&self.name, entry.labels.join(" | "));
            (format!("{table} | {row} | {}", entry.column), &entry.cell)
        })
    }

    /// The header, and the rows as people read them.
    pub(super) fn grid(&self) -> (Vec<String>, Vec<Vec<Shown>>) {
        let columns = distinct(self.entries.iter().map(|entry| &entry.column));
        let row = |labels: &Vec<String>| {
            let cells = columns.iter().map(|&column| {
                let entry = self
                    .entries
                    .iter()
                    .find(|e| e.labels == *labels && e.column == *column);
                entry.map_or_else(Shown::default, |entry| {
                    (entry.cell.text(), entry.cell.verdict())
                })
            });
            labels
                .iter()
                .map(|label| (label.clone(), None))
                .chain(cells)
                .collect()
        };
        let rows = distinct(self.entries.iter().map(|entry| &entry.labels))
            .into_iter()
            .map(row)
            .collect();
        (
            self.label_names.iter().chain(columns).cloned().collect(),
            rows,
        )
    }

    /// One line for each cell, at full precision.
    pub(super) fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new()
            .has_headers(false)
            .from_writer(Vec::new());
        let fields = [
            "quantity",
            "ours",
            "standard_error",
            "replications",
            "published",
            "lowest",
            "highest",
            "verdict",
        ];
        writer.write_record(self.label_names.iter().map(String::as_str).chain(fields))?;
        for Entry {
            labels,
            column,
            cell,
        } in &self.entries
        {
            let reference = match cell.reference {
                Reference::None => [None; 3],
                Reference::Shown(value) => [Some(value), None, None],
                Reference::Published {
                    value, tolerance, ..
                } => [value, value - tolerance, value + tolerance].map(Some),
                Reference::Target { low, high } => [None, low, high],
            };
            let ours = (cell.ours.value, cell.ours.error, cell.ours.replications);
            writer.serialize((
                labels,
                column,
                ours,
                reference,
                cell.verdict().map(Verdict::word),
            ))?;
        }
        Ok(writer.into_inner()?)
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

/// The rows of a table of published values, such as those in `xtask/data`.
pub(super) fn published<Row: DeserializeOwned>(csv: &str) -> Result<Vec<Row>> {
    Ok(csv::Reader::from_reader(csv.as_bytes())
        .deserialize()
        .collect::<Result<_, _>>()?)
}
