//! Finds totals, subtotals, averages and counts among the rows, by arithmetic.
//!
//! Labels only propose. Rows that are marked alike are taken for summaries together, and stay so if
//! most of them then are a summary of the rows between them. So `Total loss` as a kind of claim is
//! data, and `Yhteensä` over a sum is not. A row with no label at all needs a closer coincidence.

use std::collections::BTreeSet;

use super::summary::range;
use crate::Note;
use crate::layout::Mark;
use crate::note::Tally;
use crate::place::Places;

/// The most rows in a block of summaries at the top or the bottom.
const LONGEST_BLOCK: usize = 20;
/// How many subtotals one higher total, other than the grand one, may gather.
const WIDEST_NEST: usize = 64;
/// Fewer rows than this may be scenarios called `min`, `mean` and `max`, so only sums count.
const FEWEST_ROWS: usize = 12;
/// How many columns are tried.
const MOST_COLUMNS: usize = 8;

/// The rows to leave out.
pub(crate) fn find(
    columns: &[&[f64]],
    marks: &[(usize, Mark)],
    places: &Places,
    notes: &mut Vec<Note>,
) -> BTreeSet<usize> {
    let Some(first) = columns.first() else {
        return BTreeSet::new();
    };
    let search = Search::new(&columns[..columns.len().min(MOST_COLUMNS)], marks);
    let mut found = search.labelled();
    let tally = |rows: &mut dyn Iterator<Item = &usize>| {
        rows.map(|&row| places.get(row)).collect::<Tally>()
    };
    let is_footer = found
        .first()
        .is_some_and(|&row| row + found.len() == first.len());
    notes.extend(tally(&mut found.iter()).note(
        if is_footer { "footer" } else { "totals" },
        "skipped",
        "row",
        " of totals or other summaries",
    ));

    // A label that few rows have is a summary's even if the rows that it covers are not all here.
    let left = |least: Mark| {
        marks
            .iter()
            .filter(move |(_, mark)| *mark >= least)
            .map(|&(row, _)| row)
    };
    let named: Vec<usize> = left(Mark::Worded)
        .filter(|row| !found.contains(row))
        .collect();
    if first.len() >= FEWEST_ROWS && named.len() <= 3 + first.len() / 100 {
        let is_summary = |row: &&usize| {
            search.mark(**row) == Mark::Named || search.is_empty(**row) || search.stands_out(**row)
        };
        let (closing, among): (Vec<usize>, Vec<usize>) =
            named.iter().filter(is_summary).partition(|&&row| {
                search.is_empty(row) || (search.is_at_edge(row) && search.mark(row) == Mark::Named)
            });
        let rest = " labelled as a summary, though the other rows do not add up to it";
        let has_values = closing.iter().any(|&row| !search.is_empty(row));
        let note = tally(&mut closing.iter()).note(
            "footer",
            "skipped",
            "row",
            if has_values {
                rest
            } else {
                " labelled as a summary"
            },
        );
        notes.extend(note.map(|note| {
            if has_values {
                note.into_warning()
            } else {
                note
            }
        }));
        found.extend(closing);
        if !among.is_empty() {
            let message = format!(
                "read {} as data, since the other rows do not add up to it; delete it if it is the summary that its label suggests",
                places.list(among)
            );
            notes.push(Note::suspect(message));
        }
    }

    let mut strays = marks
        .iter()
        .filter(|&&(row, mark)| mark == Mark::Odd && !found.contains(&row) && search.is_stray(row));
    if let Some(&(row, _)) = strays.next() {
        let message = format!(
            "{} has the most extreme value and a label unlike the other rows', and was read as data; delete it if it is not",
            places.get(row)
        );
        notes.push(Note::suspect(message));
    }

    let (certain, possible) = unlabelled(first, &found);
    let note = tally(&mut certain.iter()).note(
        "totals",
        "skipped",
        "row",
        " equal to the sum of the rows beside it",
    );
    notes.extend(note.map(Note::into_warning));
    if !possible.is_empty() {
        let message = format!(
            "{} equals the sum of the rows beside it and was read as data; delete it if it is a total",
            places.list(possible)
        );
        notes.push(Note::warning("possible_total", message));
    }
    found.extend(certain);
    found
}

/// A stretch of rows in one column.
#[derive(Clone, Copy)]
struct Run {
    count: usize,
    nonzero: usize,
    sum: f64,
    magnitude: f64,
    least: f64,
    greatest: f64,
}

impl Run {
    const EMPTY: Self = Self {
        count: 0,
        nonzero: 0,
        sum: 0.0,
        magnitude: 0.0,
        least: f64::INFINITY,
        greatest: f64::NEG_INFINITY,
    };

    fn of(values: &[f64]) -> Self {
        values
            .iter()
            .fold(Self::EMPTY, |run, &value| run.with(value))
    }

    fn with(self, value: f64) -> Self {
        if value.is_nan() {
            return self;
        }
        self.join(Self {
            count: 1,
            nonzero: usize::from(value != 0.0),
            sum: value,
            magnitude: value.abs(),
            least: value,
            greatest: value,
        })
    }

    fn join(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            nonzero: self.nonzero + other.nonzero,
            sum: self.sum + other.sum,
            magnitude: self.magnitude + other.magnitude,
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
        }
    }

    /// The terms may each have been rounded after they were added, but by no more than `share`.
    fn adds_up_to(self, total: f64, share: f64) -> bool {
        let error = (total - self.sum).abs() - 1e-10 * self.magnitude;
        error <= share * total.abs()
            && error <= Digits::of(total).step.min(1.0) * (1.0 + (self.count as f64).sqrt())
    }
}

/// How finely a value is written.
struct Digits {
    significant: i32,
    /// What its last digit is worth.
    step: f64,
}

impl Digits {
    fn of(value: f64) -> Self {
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        let significant = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
        Self {
            significant,
            step: 10_f64.powi(exponent.parse::<i32>().unwrap_or(0) + 1 - significant),
        }
    }
}

struct Search<'a> {
    columns: &'a [&'a [f64]],
    marks: &'a [(usize, Mark)],
    /// The rows between the marked ones at the top and those at the bottom.
    interior: std::ops::Range<usize>,
}

impl<'a> Search<'a> {
    fn new(columns: &'a [&'a [f64]], marks: &'a [(usize, Mark)]) -> Self {
        let rows = columns[0].len();
        let top = marks
            .iter()
            .zip(0..rows)
            .take_while(|((row, _), expected)| row == expected)
            .count();
        let bottom = marks
            .iter()
            .rev()
            .zip((0..rows).rev())
            .take_while(|((row, _), expected)| row == expected)
            .count();
        let block = |length: usize| {
            if length < rows {
                length.min(LONGEST_BLOCK)
            } else {
                0
            }
        };
        Self {
            columns,
            marks,
            interior: block(top)..rows - block(bottom),
        }
    }

    fn mark(&self, row: usize) -> Mark {
        let index = self.marks.binary_search_by_key(&row, |&(row, _)| row);
        index.map_or(Mark::Plain, |index| self.marks[index].1)
    }

    fn is_at_edge(&self, row: usize) -> bool {
        !self.interior.contains(&row)
    }

    fn is_empty(&self, row: usize) -> bool {
        self.columns.iter().all(|values| values[row].is_nan())
    }

    /// Whether a row is larger than the twenty before it together.
    fn stands_out(&self, row: usize) -> bool {
        let values = self.columns[0];
        row > 0 && values[row].abs() > Run::of(&values[row.saturating_sub(20)..row]).magnitude
    }

    /// Whether a row at the top or the bottom is alone in its label, and beyond all rows between.
    fn is_stray(&self, row: usize) -> bool {
        let values = self.columns[0];
        self.is_at_edge(row) && self.interior.len() >= FEWEST_ROWS && self.is_label(row) && {
            let (least, greatest) = range(&values[self.interior.clone()]);
            values[row] < least || values[row] > greatest
        }
    }

    /// The largest set of marked rows that bears being taken for summaries.
    fn labelled(&self) -> BTreeSet<usize> {
        let mut tried: Vec<Vec<usize>> = Vec::new();
        for least in [Mark::Named, Mark::Worded, Mark::Odd, Mark::Gap] {
            let rows = self
                .marks
                .iter()
                .filter(|(_, mark)| *mark >= least)
                .map(|&(row, _)| row);
            for candidates in [
                rows.clone().filter(|&row| self.is_at_edge(row)).collect(),
                rows.collect::<Vec<_>>(),
            ] {
                if !candidates.is_empty() && !tried.contains(&candidates) {
                    tried.push(candidates);
                }
            }
        }
        tried
            .iter()
            .rev()
            .map(|candidates| self.confirm(candidates))
            .max_by_key(BTreeSet::len)
            .unwrap_or_default()
    }

    fn confirm(&self, candidates: &[usize]) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        for values in self.columns {
            found.extend(self.confirm_in(values, candidates));
        }
        let voters = candidates
            .iter()
            .filter(|&&row| !self.is_at_edge(row) && !self.is_empty(row));
        if 3 * voters.clone().filter(|row| found.contains(row)).count() < 2 * voters.count() {
            return BTreeSet::new();
        }
        // A median or a deviation is known by the company it keeps.
        let labelled = candidates.iter().filter(|&&row| self.mark(row) > Mark::Gap);
        for &row in labelled.clone() {
            if row > 0
                && found.contains(&(row - 1))
                && (self.is_at_edge(row) || self.mark(row) >= Mark::Worded)
            {
                found.insert(row);
            }
        }
        for &row in labelled.rev() {
            if found.contains(&(row + 1)) && self.is_at_edge(row) && self.is_label(row) {
                found.insert(row);
            }
        }
        found
    }

    /// Whether a row's label is a summary's, or has a form that no row of the interior has.
    fn is_label(&self, row: usize) -> bool {
        let mark = self.mark(row);
        mark == Mark::Named
            || !self
                .marks
                .iter()
                .any(|&(other, its)| its == mark && !self.is_at_edge(other))
    }

    /// The candidates that summarise the rows above them, those below them, or all.
    fn confirm_in(&self, values: &[f64], candidates: &[usize]) -> Vec<usize> {
        let starts = [0].into_iter().chain(candidates.iter().map(|row| row + 1));
        let ends = candidates.iter().copied().chain([values.len()]);
        let runs: Vec<Run> = starts
            .zip(ends)
            .map(|(start, end)| Run::of(&values[start..end]))
            .collect();
        let whole = runs.iter().copied().fold(Run::EMPTY, Run::join);
        let (mut found, mut failures, mut so_far) = (Vec::new(), 0, Run::EMPTY);
        for (index, &row) in candidates.iter().enumerate() {
            so_far = so_far.join(runs[index]);
            let gather = |sum: &mut Run, run: &Run| {
                *sum = sum.join(*run);
                Some(*sum)
            };
            let above = runs[..=index]
                .iter()
                .rev()
                .take(WIDEST_NEST)
                .scan(Run::EMPTY, gather);
            let below = runs[index + 1..]
                .iter()
                .take(WIDEST_NEST)
                .scan(Run::EMPTY, gather);
            let (value, mark) = (values[row], self.mark(row));
            let nearest = [
                above.clone().find(|run| run.count > 0),
                below.clone().find(|run| run.count > 0),
                Some(whole),
            ];
            if value.is_nan() {
                continue;
            } else if above
                .chain(below)
                .chain([so_far, whole])
                .any(|run| is_sum(value, run, mark))
                || nearest.into_iter().flatten().any(|run| {
                    values.len() >= FEWEST_ROWS
                        && is_statistic(value, run, mark, self.is_at_edge(row))
                })
            {
                found.push(row);
            } else {
                failures += 1;
            }
            if failures > 2 * LONGEST_BLOCK + found.len() {
                break;
            }
        }
        found
    }
}

fn is_sum(value: f64, run: Run, mark: Mark) -> bool {
    run.adds_up_to(value, 1e-3)
        && match mark {
            Mark::Named => run.count > 0,
            Mark::Worded => run.nonzero > 0,
            _ => run.nonzero >= 10 || (run.nonzero >= 2 && Digits::of(value).significant >= 3),
        }
}

fn is_statistic(value: f64, run: Run, mark: Mark, is_at_edge: bool) -> bool {
    let Digits { significant, step } = Digits::of(value);
    let is_mean =
        (value - run.sum / run.count as f64).abs() <= 0.5 * step.min(1.0) + 1e-10 * value.abs();
    let is_count = value == run.count as f64;
    let is_extreme = value == run.least || value == run.greatest;
    // Small whole numbers and equal values match by chance.
    let is_telling = significant >= 3 && run.greatest - run.least > 100.0 * step.min(1.0);
    run.count >= 2
        && match mark {
            Mark::Named => is_mean || is_count || is_extreme,
            Mark::Gap => is_at_edge && is_mean && is_telling,
            _ => {
                (is_mean && is_telling)
                    || (is_count && run.count >= 10)
                    || (is_extreme && is_telling && is_at_edge)
            }
        }
}

/// The rows that are certainly sums of those above or below them, and those that may be.
fn unlabelled(values: &[f64], skipped: &BTreeSet<usize>) -> (Vec<usize>, Vec<usize>) {
    let (least, greatest) = range(values);
    let largest = greatest.max(-least);
    let (mut certain, mut possible) = (Vec::new(), Vec::new());
    let rows = (0..values.len()).filter(|row| !values[*row].is_nan() && !skipped.contains(row));
    let mut scan = |rows: &mut dyn Iterator<Item = usize>| {
        let (mut run, mut earlier) = (Run::EMPTY, Run::EMPTY);
        for row in rows {
            let value = values[row];
            // Among values of both signs, a running sum meets one of them now and then.
            let is_total = |run: &Run| {
                let is_copy = run.greatest.max(-run.least) > 0.999 * value.abs();
                run.nonzero >= 3
                    && !is_copy
                    && 2.0 * value.abs() >= run.magnitude
                    && run.adds_up_to(value, 1e-5)
            };
            match [run, earlier.join(run)].into_iter().find(is_total) {
                Some(terms) if terms.nonzero >= 30 || Digits::of(value).significant >= 5 => {
                    certain.push(row)
                }
                Some(terms) if terms.nonzero >= 10 => possible.push(row),
                _ if run.magnitude > 2.0 * largest => break,
                _ => {
                    run = run.with(value);
                    continue;
                }
            }
            (run, earlier) = (Run::EMPTY, earlier.join(run));
        }
    };
    scan(&mut rows.clone());
    scan(&mut rows.clone().rev());
    // Whatever the signs, the sum of many rows is the most extreme of them.
    if let Some(last) = rows.clone().next_back().filter(|&last| {
        certain.is_empty() && least < 0.0 && greatest > 0.0 && values[last].abs() == largest
    }) {
        let above = rows
            .take_while(|&row| row < last)
            .fold(Run::EMPTY, |run, row| run.with(values[row]));
        if above.nonzero >= 30
            && above.greatest.max(-above.least) < largest
            && above.adds_up_to(values[last], 1e-5)
        {
            let is_fine = Digits::of(values[last]).significant >= 4;
            if is_fine { &mut certain } else { &mut possible }.push(last);
        }
    }
    possible.sort_unstable();
    certain.sort_unstable();
    certain.dedup();
    (certain, possible)
}
