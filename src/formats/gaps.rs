//! Cells without a value, and the flags that publishers put on cells.

use indexmap::IndexMap;

use super::spec::Missing;
use crate::data::{Array, Audit, Diagnostic, MISSING, text};

/// Flags by the offset of their cell.
pub type Flags = Vec<(usize, String)>;

/// What British statistics print in place of a confidential figure.
pub const SUPPRESSED_MARK: &str = "[c]";

const MEANINGS: [(char, &str); 9] = [
    ('b', "break in series"),
    ('c', "confidential"),
    ('d', "definition differs"),
    ('e', "estimated"),
    ('f', "forecast"),
    ('n', "not significant"),
    ('p', "provisional"),
    ('u', "low reliability"),
    ('z', "not applicable"),
];

/// Eurostat's letters, and the confidentiality status that newer files put after `@` or `|`.
fn parts(flag: &str) -> (&str, &str) {
    let flag = flag.trim_matches(['[', ']']);
    flag.split_once(['@', '|']).unwrap_or((flag, ""))
}

fn meaning(flag: &str) -> Option<String> {
    let (letters, status) = parts(flag);
    let word = |letter| MEANINGS.iter().find(|(known, _)| *known == letter).map(|(_, word)| *word);
    let mut words = letters.chars().map(word).collect::<Option<Vec<&str>>>()?;
    words.extend(matches!(status, "C" | "N" | "P").then_some("confidential"));
    (!words.is_empty()).then(|| words.join(", "))
}

/// A confidential cell is sometimes sent as a zero.
pub fn is_suppressed(flag: &str, value: f64) -> bool {
    let (letters, status) = parts(flag);
    let marked = letters.contains('c') && letters.len() <= 4 || letters.contains("confidential");
    (marked || letters == "C" || matches!(status, "C" | "N" | "P"))
        && (value.is_nan() || value == 0.0)
}

fn listing(array: &Array, count: usize, offsets: impl Iterator<Item = usize>) -> String {
    let mut cells: Vec<String> = offsets.take(5).map(|at| text::seen(array.cell(at))).collect();
    if count > cells.len() {
        cells.push(format!("{} more", count - cells.len()));
    }
    match array.dims() {
        [] => "the value".to_owned(),
        _ => text::join_up_to(cells, 6),
    }
}

/// Records the flags and applies `missing`.
pub fn settle(array: &mut Array, flags: &Flags, missing: Missing, audit: &mut Audit) {
    let mut by_flag: IndexMap<&str, Vec<usize>> = IndexMap::new();
    flags.iter().for_each(|(at, flag)| by_flag.entry(flag).or_default().push(*at));
    for (flag, offsets) in by_flag.iter().take(50) {
        let meaning = meaning(flag).map(|words| format!(" ({words})")).unwrap_or_default();
        let cells = listing(array, offsets.len(), offsets.iter().copied());
        let count = text::count(offsets.len(), "cell");
        audit.note(
            "flagged_cells",
            format!("Flag `{}`{meaning} on {count}: {cells}.", text::seen(flag)),
        );
    }
    let suppressed = flags.iter().filter(|(at, flag)| is_suppressed(flag, array.values()[*at]));
    let suppressed: Vec<usize> = suppressed.map(|&(at, _)| at).collect();
    let set_suppressed = |array: &mut Array, value| {
        suppressed.iter().for_each(|&at| array.values_mut()[at] = value);
    };
    if missing == Missing::Zero {
        set_suppressed(array, 0.0);
        let count = array.values().iter().filter(|value| value.is_nan()).count();
        if count > 0 {
            let cells =
                listing(array, count, (0..array.len()).filter(|&at| array.values()[at].is_nan()));
            let count = text::count(count, "missing cell");
            audit.note("missing_as_zero", format!("{count} read as zero: {cells}."));
            array.values_mut().iter_mut().filter(|value| value.is_nan()).for_each(|v| *v = 0.0);
        }
    }
    set_suppressed(array, MISSING);
    if !suppressed.is_empty() {
        let count = text::count(suppressed.len(), "cell");
        let cells = listing(array, suppressed.len(), suppressed.iter().copied());
        audit.warn("suppressed_cells", format!("{count} left missing as confidential: {cells}."));
    }
}

/// The error of `missing: error`.
pub fn refused(what: String) -> Diagnostic {
    Diagnostic::new("missing_cell", what)
        .help("The source says `missing: error`. Supply the value, or choose `keep` or `zero`.")
}

/// Records how many cells `missing: zero` filled in each column of a table.
pub fn note_zeroed_records(counts: &[(&str, usize)], audit: &mut Audit) {
    let total: usize = counts.iter().map(|(_, count)| count).sum();
    if total > 0 {
        let filled = counts.iter().filter(|(_, count)| *count > 0);
        let columns = text::join_up_to(filled.map(|(name, n)| format!("{n} in `{name}`")), 20);
        let total = text::count(total, "missing cell");
        audit.note("missing_as_zero", format!("{total} read as zero: {columns}."));
    }
}
