//! Edits of a stored fit, for tests that none of them causes a panic.

/// Numbers at the edges of what code expects.
const EXTREMES: [&str; 7] = [
    "0",
    "-1",
    "1",
    "1e-308",
    "1e308",
    "-1e308",
    "9007199254740992",
];

/// Copies of compact JSON with one edit each: a number that opens a field or a list becomes an
/// extreme one, or a list of numbers loses its first entry, all of them, or gains one.
///
/// Of the lists in a list, only the first is edited.
pub fn edits(json: &str) -> impl Iterator<Item = String> {
    let opens = |&at: &usize| json[..at].trim_end_matches('[').ends_with("\":");
    let is_number = |c: char| c.is_ascii_digit() || c == '-';
    let starts = json.match_indices(is_number).map(|found| found.0);
    starts.filter(opens).flat_map(move |start| {
        let (before, rest) = json.split_at(start);
        let after = rest.trim_start_matches(|c| !",]}".contains(c));
        let mut tails = EXTREMES.map(|number| format!("{number}{after}")).to_vec();
        if before.ends_with('[') {
            tails.push(after.trim_start_matches(',').to_owned());
            let end = rest.trim_start_matches(|c| !"[]{".contains(c));
            tails.extend(end.starts_with(']').then(|| end.to_owned()));
            tails.push(format!("1,{rest}"));
        }
        tails.into_iter().map(move |tail| format!("{before}{tail}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_and_lists_are_edited_and_text_is_not() {
        let edited: Vec<String> = edits(r#"{"x1":2.5,"b":[3,4]}"#).collect();
        assert_eq!(edited.len(), 2 * EXTREMES.len() + 3);
        for expected in [
            r#"{"x1":0,"b":[3,4]}"#,
            r#"{"x1":2.5,"b":[4]}"#,
            r#"{"x1":2.5,"b":[]}"#,
        ] {
            assert!(edited.iter().any(|edit| edit == expected), "{expected}");
        }
    }
}
