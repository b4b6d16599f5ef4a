//! Finds a column that undated rows are sorted by, so that their order is not taken for time.

use std::collections::HashSet;

use super::stacked::Key;
use crate::cell::{self, number};
use crate::layout::Layout;

/// This many different values do not stand in order by chance. With fewer among the opening rows,
/// the whole column is looked at.
const FEWEST_DISTINCT: usize = 10;

/// Shorter blocks are more likely days or weeks under a name that is no date.
const SHORTEST_BLOCK: usize = 20;

/// A column with such a word in its name follows the order of time, if it follows any.
const TIME_WORDS: [&str; 15] = [
    "time", "year", "season", "month", "week", "day", "hour", "minute", "second", "period", "step",
    "elapsed", "cumul", "index", "seq",
];

fn tells_time(layout: &Layout, position: usize) -> bool {
    let is_of_time = |name: &String| {
        TIME_WORDS.iter().any(|word| name.contains(word))
            || ["id", "no", "number"]
                .iter()
                .any(|word| name.ends_with(word))
            || matches!(name.as_str(), "t" | "i" | "n" | "row" | "obs" | "yr")
    };
    layout.names.is_date(position) || layout.names.words(position).iter().any(is_of_time)
}

/// Whether the opening rows are in the order of this column's numbers, and those are no counter.
pub(crate) fn rises_or_falls(layout: &Layout, position: usize) -> bool {
    let cells = layout.rows.iter().map(|row| row.text(position));
    let values = cells.filter(|text| !cell::is_missing(text));
    let value = |text: &str| {
        number::parse_plain(text.as_bytes()).or_else(|| Some(number::parse(text)?.value))
    };
    let Some(values) = values.map(|text| value(&text)).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let mut steps: Vec<f64> = values.windows(2).map(|two| two[1] - two[0]).collect();
    steps.sort_by(f64::total_cmp);
    let (Some(&least), Some(&most)) = (steps.first(), steps.last()) else {
        return false;
    };
    let usual = steps[steps.len() / 2];
    let is_usual = |step: &&f64| (*step - usual).abs() < 1e-6 * usual.abs();
    let is_counter = 2 * steps.iter().filter(is_usual).count() > steps.len();
    let moves = steps.iter().filter(|&&step| step != 0.0).count();
    (least >= 0.0 || most <= 0.0)
        && moves >= FEWEST_DISTINCT
        && !is_counter
        && !tells_time(layout, position)
}

/// Whether the opening rows have a few values of this column, none of which comes back.
pub(crate) fn may_make_blocks(layout: &Layout, position: usize) -> bool {
    let mut cells: Vec<_> = layout.rows.iter().map(|row| row.cell(position)).collect();
    cells.dedup();
    cells.len() <= FEWEST_DISTINCT
        && cells.iter().collect::<HashSet<_>>().len() == cells.len()
        && cells.iter().any(|cell| !cell.is_empty())
        && !tells_time(layout, position)
}

/// The first key whose every level is one block of rows. One level that holds nearly all the rows
/// marks an event, and sorts nothing.
pub(crate) fn by_blocks(keys: &[Key]) -> Option<&Key> {
    keys.iter().find(|key| {
        let codes = &key.categories.codes;
        let mut blocks = codes.chunk_by(|a, b| a == b);
        let mut seen = HashSet::new();
        blocks.all(|block| seen.insert(block[0]) && block.len() + SHORTEST_BLOCK <= codes.len())
            && codes.len() >= SHORTEST_BLOCK * seen.len()
    })
}
