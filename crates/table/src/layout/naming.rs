//! Gives each column a full name of its own.

use std::collections::{HashMap, HashSet};

/// Whether a folded name speaks of dates or times.
pub(super) fn is_date_name(name: &str) -> bool {
    const WORDS: [&str; 12] = [
        "date",
        "time",
        "datum",
        "zeit",
        "fecha",
        "epoch",
        "unix",
        "yyyymm",
        "yymmdd",
        "yearmonth",
        "日付",
        "日期",
    ];
    WORDS.iter().any(|word| name.contains(word)) || matches!(name, "ts" | "dt" | "month")
}

/// One name for each cell of the header. `rows` are all the rows above the data, from the top.
pub(super) fn unique(rows: &[Vec<String>], header: usize) -> Vec<String> {
    let mut names = rows[header].clone();
    if repeats(&names) > 0 {
        join_levels(rows, header, &mut names);
    }
    for (index, name) in names
        .iter_mut()
        .enumerate()
        .filter(|(_, name)| name.is_empty())
    {
        *name = format!("column {}", index + 1);
    }
    // A second round is for a file that has the numbered name too.
    while repeats(&names) > 0 {
        let mut counts: HashMap<String, usize> = HashMap::new();
        names
            .iter()
            .for_each(|name| *counts.entry(name.clone()).or_default() += 1);
        for (index, name) in names
            .iter_mut()
            .enumerate()
            .filter(|(_, name)| counts[name.as_str()] > 1)
        {
            *name = format!("{name} #{}", index + 1);
        }
    }
    names
}

fn repeats(names: &[String]) -> usize {
    let mut seen = HashSet::new();
    names
        .iter()
        .filter(|name| !name.is_empty() && !seen.insert(name.as_str()))
        .count()
}

/// Under a header of several levels, such as fields over tickers, a name is made of the header
/// and the neighbouring rows that help to tell the columns apart.
fn join_levels(rows: &[Vec<String>], header: usize, names: &mut [String]) {
    let neighbours = [-1, 1, -2, 2]
        .into_iter()
        .filter_map(|step| header.checked_add_signed(step));
    for level in neighbours.filter(|&level| level < rows.len()) {
        let mut last = "";
        let mut join = |(column, name): (usize, &String)| {
            let cell = rows[level].get(column).map_or("", String::as_str);
            // A merged cell above the header has its text in the first of its columns.
            last = if cell.is_empty() && level < header {
                last
            } else {
                cell
            };
            let (upper, lower) = if level < header {
                (last, name.as_str())
            } else {
                (name.as_str(), last)
            };
            format!("{upper} {lower}").trim().to_owned()
        };
        let joined: Vec<String> = names.iter().enumerate().map(&mut join).collect();
        if repeats(&joined) < repeats(names) {
            names.clone_from_slice(&joined);
        }
    }
    // pandas names the index in a last row of its own, and the levels in the cells above that.
    if let Some([index, rest @ ..]) = rows[header + 1..].last().map(Vec::as_slice)
        && !index.is_empty()
        && rest.iter().all(String::is_empty)
    {
        names[0].clone_from(index);
    }
}
