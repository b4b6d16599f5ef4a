//! Marks the rows whose labels are unlike the others'. Arithmetic then says which are totals.

use crate::cell;
use crate::record::Record;

const SUMMARY_WORDS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "subtotals",
    "sum",
    "average",
    "avg",
    "mean",
    "median",
    "count",
    "min",
    "max",
    "minimum",
    "maximum",
    "std",
    "stdev",
    "summe",
    "gesamt",
    "insgesamt",
    "zwischensumme",
    "gesamtsumme",
    "ergebnis",
    "gesamtergebnis",
    "mittelwert",
    "durchschnitt",
    "anzahl",
    "totale",
    "totaal",
    "totalt",
    "somme",
    "moyenne",
    "suma",
    "promedio",
    "итого",
    "Итого",
    "Всего",
    "合計",
    "小計",
    "合计",
    "总计",
    "平均",
];

/// How much a row looks like a summary of others, from the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Plain,
    /// It lacks a label that most rows have.
    Gap,
    /// Its label has another form: a word among dates or codes.
    Odd,
    /// Its label has a word such as `total` in it.
    Worded,
    /// Its label is such a word.
    Named,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Empty,
    /// With a digit at both ends, as a date or a number has.
    Figures,
    /// With a digit at its end, as `C0042` has.
    Code,
    Words,
}

impl Form {
    #[inline]
    fn of(cell: &[u8]) -> Self {
        match cell {
            [] => Self::Empty,
            [b'0'..=b'9'] | [b'0'..=b'9' | b'-', .., b'0'..=b'9'] => Self::Figures,
            [.., b'0'..=b'9'] => Self::Code,
            _ => Self::Words,
        }
    }
}

/// A column in which a label may stand.
pub(crate) struct Watch {
    pub(crate) position: usize,
    /// The form of nearly all its cells. `None` if there is none, or if only words count.
    usual: Option<Form>,
    is_filled: bool,
}

impl Watch {
    #[inline]
    pub(crate) fn mark(&self, cell: &[u8]) -> Mark {
        match Form::of(cell) {
            Form::Empty if self.is_filled => Mark::Gap,
            Form::Empty | Form::Figures => Mark::Plain,
            form => self.mark_text(&cell::text(cell), form),
        }
    }

    fn mark_text(&self, text: &str, form: Form) -> Mark {
        let is_summary = |word: &str| {
            word.len() >= 3
                && SUMMARY_WORDS
                    .iter()
                    .any(|known| known.eq_ignore_ascii_case(word))
        };
        let mut words = text
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty());
        if words.clone().any(is_summary) {
            let is_qualifier = |word: &str| {
                ["grand", "sub"]
                    .iter()
                    .any(|known| known.eq_ignore_ascii_case(word))
            };
            return if words.all(|word| is_summary(word) || is_qualifier(word)) {
                Mark::Named
            } else {
                Mark::Worded
            };
        }
        match self.usual {
            Some(usual) if usual == form => Mark::Plain,
            Some(_) if cell::is_missing(text) => self.mark(b""),
            Some(_) => Mark::Odd,
            None => Mark::Plain,
        }
    }
}

pub(crate) struct Labels {
    pub(crate) watches: Vec<Watch>,
}

impl Labels {
    pub(super) fn new(
        rows: &[Record],
        width: usize,
        numbers_in_use: &[usize],
        ignored: &[usize],
    ) -> Self {
        /// Labels stand to the left, and every watched column costs time on every row.
        const LEADING: usize = 2;
        const MOST: usize = 5;
        let watch = |position: usize| {
            let count = |form| {
                rows.iter()
                    .filter(|row| Form::of(row.cell(position)) == form)
                    .count()
            };
            let is_usual = |count: usize| 4 * count >= 3 * rows.len();
            let usual = [Form::Empty, Form::Figures, Form::Code, Form::Words]
                .into_iter()
                .find(|&form| is_usual(count(form)));
            let holds_numbers = rows
                .iter()
                .take(10)
                .any(|row| cell::number::parse(&row.text(position)).is_some());
            // A stray word among the numbers in use is an error, and a gap a missing value.
            let is_in_use = numbers_in_use.contains(&position);
            (position < LEADING || !holds_numbers).then(|| Watch {
                position,
                usual: usual.filter(|_| !is_in_use),
                is_filled: !is_in_use && is_usual(rows.len() - count(Form::Empty)),
            })
        };
        let positions =
            (0..width.min(50)).filter(|position| width > 1 && !ignored.contains(position));
        Self {
            watches: positions.filter_map(watch).take(MOST).collect(),
        }
    }

    #[inline]
    pub(crate) fn mark(&self, record: &Record) -> Mark {
        let marks = self
            .watches
            .iter()
            .map(|watch| watch.mark(record.cell(watch.position)));
        marks.max().unwrap_or(Mark::Plain)
    }
}
