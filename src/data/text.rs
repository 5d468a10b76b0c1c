//! Wording shared by all messages: lists, counts, suggestions, and marks around data values.

use std::fmt::Display;

// Unicode's isolate marks: invisible, should one ever reach a screen.
const OPEN: char = '\u{2068}';
const CLOSE: char = '\u{2069}';

/// Marks a piece of data in a message, so that it can be withheld if the data is confidential.
pub fn seen(value: impl Display) -> String {
    format!("{OPEN}{}{CLOSE}", reveal(&value.to_string()))
}

/// The message with its data values.
pub fn reveal(message: &str) -> String {
    message.replace([OPEN, CLOSE], "")
}

/// The message without its data values.
pub fn withhold(message: &str) -> String {
    let mut parts = message.split(OPEN);
    let mut kept = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        kept.push_str("(withheld)");
        kept.push_str(part.split_once(CLOSE).map_or("", |(_, after)| after));
    }
    kept
}

/// "`a`, `b` and `c`", cut after eight names.
pub fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    list_up_to(names, 8)
}

pub fn list_up_to<S: AsRef<str>>(names: impl IntoIterator<Item = S>, most: usize) -> String {
    join_up_to(names.into_iter().map(|name| format!("`{}`", name.as_ref())), most)
}

/// "a, b and c", or "a, b and 7 more".
pub fn join_up_to(phrases: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut phrases = phrases.into_iter();
    let mut shown: Vec<String> = phrases.by_ref().take(most).collect();
    match phrases.count() {
        0 => {}
        more => shown.push(format!("{more} more")),
    }
    match shown.pop() {
        None => "none".to_owned(),
        Some(last) if shown.is_empty() => last,
        Some(last) => format!("{} and {last}", shown.join(", ")),
    }
}

/// A label as an expression writes it.
pub fn quoted(label: &str) -> String {
    format!("'{}'", label.replace('\'', "''"))
}

/// "1 cell", "2 cells".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The known name that `name` is most likely a slip for.
pub fn nearest<'a, S: AsRef<str>>(name: &str, known: &'a [S]) -> Option<&'a str> {
    let name = name.trim().to_lowercase();
    let length = name.chars().count();
    if length > 200 {
        return None;
    }
    let allowed = length.div_ceil(3).min(3);
    let distance = |candidate: &str| {
        let candidate = candidate.trim().to_lowercase();
        let edits = strsim::osa_distance(&name, &candidate);
        let (short, long) =
            if name.len() < candidate.len() { (&name, &candidate) } else { (&candidate, &name) };
        let is_part = short.len() >= 3 && (long.starts_with(short) || long.ends_with(short));
        ((edits <= allowed && edits < length) || is_part).then_some(edits)
    };
    let scored = known.iter().filter_map(|k| Some((distance(k.as_ref())?, k.as_ref())));
    scored.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn withholding_removes_only_marked_values() {
        let message = format!("H1 earns {} of {}.", seen(120), seen("9 000"));
        assert_eq!(withhold(&message), "H1 earns (withheld) of (withheld).");
        assert_eq!(reveal(&message), "H1 earns 120 of 9 000.");
    }

    #[test]
    fn suggestions_are_near_or_absent() {
        let known = ["row_totals", "col_totals", "prior"];
        assert_eq!(nearest("row_total", &known), Some("row_totals"));
        assert_eq!(nearest("PIROR", &known), Some("prior"));
        assert_eq!(nearest("method", &known), None);
        assert_eq!(nearest("A01", &["CPA_A01", "CPA_B"]), Some("CPA_A01"));
    }

    #[test]
    fn long_lists_are_cut_with_a_count() {
        assert_eq!(list(["a"]), "`a`");
        assert_eq!(list_up_to(["a", "b", "c", "d"], 2), "`a`, `b` and 2 more");
    }
}
