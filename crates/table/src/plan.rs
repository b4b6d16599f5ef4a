//! Decides what each column is read as, before the pass over the rows.

use std::collections::{BTreeMap, BTreeSet};

use crate::cell::{self, date};
use crate::checks::sorted;
use crate::checks::stacked::{is_key_name, is_site_name};
use crate::columns::is_categorical;
use crate::dates::{Dating, Detector};
use crate::error::{quoted, quoted_list};
use crate::layout::Layout;
use crate::message::{column, flag, say, value};
use crate::settings::Settings;
use crate::{Error, ErrorKind, Note, Result, Role};

/// What tells rows apart stands among the first columns, and each one that is followed costs a
/// look-up in every row.
const MOST_COLUMNS_SEARCHED: usize = 100;
const MOST_KEYS: usize = 3;

/// What a column of dates is called when it says when a thing happened, and not when it was known.
const EVENT_WORDS: [&str; 6] = ["accident", "event", "incident", "loss", "occur", "trade"];

/// What the caller wants.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) positions: &'a [usize],
    pub(crate) roles: &'a BTreeMap<usize, Role>,
    pub(crate) by: Option<usize>,
    pub(crate) as_series: bool,
    /// Whether rows that need not be a series are put in time order if they can be.
    pub(crate) tries_order: bool,
}

pub(crate) enum Reading {
    Number,
    Category,
    /// Categories, unless the rows below the sample prove to be numbers.
    Undecided,
    Time(Dating),
}

pub(crate) struct Plan {
    /// One for each position of the request.
    pub(crate) readings: Vec<Reading>,
    /// The dates of the rows: several if series stand side by side.
    pub(crate) datings: Vec<Dating>,
    /// For each position of the request, an index into `datings`.
    pub(crate) owners: Vec<usize>,
    /// Whether the dates order the rows. If not, they only serve to find stacked series.
    pub(crate) is_ordered: bool,
    /// Whether they do if they can be read, and else the order of the file is looked into.
    pub(crate) tries_order: bool,
    /// A column whose opening rows show that an undated file is sorted by it.
    pub(crate) sorted_by: Option<usize>,
    /// Whether the input has dates at all.
    pub(crate) is_dated: bool,
    /// The columns that may tell series apart, and whether their names say so.
    pub(crate) keys: Vec<(usize, bool)>,
}

impl Plan {
    pub(crate) fn new(
        layout: &Layout,
        settings: &Settings,
        request: Request<'_>,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let Request {
            positions,
            as_series,
            ..
        } = request;
        if let Some(position) = positions
            .iter()
            .copied()
            .chain(request.by)
            .find(|&position| position >= layout.width())
        {
            let message = say![
                "position ", value(position), " is out of range";
                "use 0 to ", value(layout.width() - 1),
            ];
            return Err(Error::new(ErrorKind::Column, message));
        }
        let detector = Detector::new(layout);
        let role = |position: &usize| request.roles.get(position).copied().unwrap_or_default();
        let numbers: Vec<usize> = positions
            .iter()
            .copied()
            .filter(|position| role(position) == Role::Number)
            .collect();
        let candidates = detector.candidates(&numbers);
        let readings = positions.iter().map(|&position| match role(&position) {
            Role::Number => Reading::Number,
            Role::Category => Reading::Category,
            Role::Time => Reading::Time(detector.column(position)),
            Role::Covariate => infer(layout, settings, position, &candidates),
        });
        let mut plan = Self {
            readings: readings.collect(),
            datings: Vec::new(),
            owners: vec![0; positions.len()],
            is_ordered: as_series,
            tries_order: false,
            sorted_by: None,
            is_dated: !candidates.is_empty(),
            keys: Vec::new(),
        };
        let told = match settings.date_column.as_deref() {
            Some("none") => return Ok(plan),
            Some(list) if as_series => Some(detector.named(&layout.names.list(list, notes)?)?),
            _ => None,
        };

        let is_candidate = |told: &Dating| {
            candidates
                .iter()
                .any(|dating| dating.position() == told.position())
        };
        let owners = detector
            .side_by_side(&candidates, positions)
            .filter(|_| told.as_ref().is_none_or(is_candidate));
        if let Some(owners) = owners {
            let used: Vec<usize> = owners
                .iter()
                .copied()
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect();
            plan.owners = owners
                .iter()
                .map(|owner| used.partition_point(|other| other < owner))
                .collect();
            plan.datings = used
                .iter()
                .map(|&owner| candidates[owner].clone())
                .collect();
            plan.is_ordered |= used.len() > 1;
        } else if let Some(told) = told {
            plan.datings.push(told);
        } else if let Some(first) = candidates.first() {
            let first = match request.tries_order {
                true => of_events(layout, &candidates, positions, notes).unwrap_or(first),
                false => first,
            };
            let is_in_doubt = as_series && candidates.len() > 1;
            if is_in_doubt || (as_series || request.tries_order) && !first.is_evident() {
                let names: Vec<String> = first
                    .positions()
                    .iter()
                    .map(|&position| quoted(&layout.names.shown[position]))
                    .collect();
                let noun = if names.len() > 1 { "columns" } else { "column" };
                let message = say![
                    "took the dates from ", value(noun), " ", value(names.join(", "));
                    "pass ", flag("date"), " for another",
                ];
                notes.push(Note::new("date_column", message));
            }
            plan.datings.push(first.clone());
        } else if as_series {
            let message = say![
                "found no column of dates, so the first row is taken as the oldest";
                "pass ", flag("date"), " if there is one",
            ];
            notes.push(
                detector
                    .overlooked(positions)
                    .unwrap_or_else(|| Note::new("no_dates", message)),
            );
        }

        plan.tries_order = request.tries_order && !plan.is_ordered;
        if as_series || plan.is_dated {
            plan.keys = keys(layout, request.by, &numbers);
        } else if plan.tries_order {
            let others = |position: &usize| {
                Some(position) != positions.first() && Some(*position) != request.by
            };
            let columns = (0..layout.width().min(MOST_COLUMNS_SEARCHED)).filter(others);
            plan.sorted_by = columns
                .clone()
                .find(|&at| sorted::rises_or_falls(layout, at));
            let is_site = |&at: &usize| is_site_name(&layout.names.shown[at]);
            let blocks = columns.filter(|at| is_site(at) || sorted::may_make_blocks(layout, *at));
            plan.keys = blocks
                .map(|at| (at, is_site(&at)))
                .take(MOST_KEYS)
                .collect();
        }
        if !plan.is_ordered && !plan.tries_order && plan.keys.is_empty() {
            plan.datings.clear();
        }
        Ok(plan)
    }
}

/// Of several columns of dates, the one that is in use, or else the one whose name suits best,
/// with a warning. Where the columns stand plays no part.
fn of_events<'a>(
    layout: &Layout,
    candidates: &'a [Dating],
    in_use: &[usize],
    notes: &mut Vec<Note>,
) -> Option<&'a Dating> {
    let name = |dating: &Dating| &layout.names.shown[dating.position()];
    let mut ranked: Vec<&Dating> = candidates.iter().collect();
    ranked.sort_by_cached_key(|dating| {
        let name = name(dating).to_lowercase();
        let is_of_events = EVENT_WORDS.iter().any(|word| name.contains(word));
        (
            !in_use.contains(&dating.position()),
            name != "date",
            !is_of_events,
            name,
        )
    });
    let (best, others) = ranked.split_first()?;
    if !others.is_empty() && !in_use.contains(&best.position()) {
        let others = quoted_list(others.iter().take(MOST_KEYS).map(|other| name(other)));
        let message = say![
            "the rows are ordered and counted by the dates of column ", column(quoted(name(best))),
            ", and not those of ", column(others);
            "pass ", flag("date"), " to say which are meant",
        ];
        notes.push(Note::warning("date_column", message));
    }
    Some(best)
}

/// What most sampled cells of a covariate hold.
fn infer(layout: &Layout, settings: &Settings, position: usize, candidates: &[Dating]) -> Reading {
    let cells = layout.rows.iter().map(|row| row.text(position));
    let is_present = |text: &str| {
        cell::kind(text.as_bytes()) != cell::Kind::Missing
            && !settings
                .missing
                .iter()
                .chain(&settings.zero)
                .any(|mark| mark == text)
    };
    let present: Vec<_> = cells.filter(|text| is_present(text)).collect();
    let is_spelled_date =
        |text: &str| cell::number::parse(text).is_none() && date::parse(text).is_some();
    let is_dating = |dating: &Dating| dating.is_whole_date() && dating.position() == position;
    if candidates.iter().any(is_dating)
        || 2 * present.iter().filter(|text| is_spelled_date(text)).count() > present.len()
    {
        Reading::Time(Detector::new(layout).column(position))
    } else if present.is_empty() || is_categorical(present.iter()) {
        Reading::Undecided
    } else {
        Reading::Number
    }
}

/// Columns of text, and columns of numbers whose names suggest identifiers. The latter come first.
fn keys(layout: &Layout, by: Option<usize>, numbers: &[usize]) -> Vec<(usize, bool)> {
    let is_filled = |position: usize| layout.rows.iter().any(|row| !row.cell(position).is_empty());
    let is_whole = |position: usize| {
        layout
            .rows
            .iter()
            .all(|row| row.cell(position).iter().all(u8::is_ascii_digit))
    };
    let mut keys: Vec<(usize, bool)> = (0..layout.width().min(MOST_COLUMNS_SEARCHED))
        .filter(|position| {
            Some(*position) != by && !numbers.contains(position) && is_filled(*position)
        })
        .map(|position| {
            (
                position,
                layout
                    .names
                    .words(position)
                    .iter()
                    .take(1)
                    .any(|name| is_key_name(name)),
            )
        })
        .filter(|&(position, is_named)| {
            let is_identifier = is_named || layout.names.words(position)[0].ends_with("id");
            !layout.holds_values(position) || (is_identifier && is_whole(position))
        })
        .collect();
    keys.sort_by_key(|&(_, is_named)| !is_named);
    keys.truncate(MOST_KEYS);
    keys
}
