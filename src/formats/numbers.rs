//! Numbers as files spell them: decimal commas, grouped thousands and marks for "no value".

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Diagnostic, MISSING, text};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Decimal {
    /// 1,234.5
    #[serde(alias = ".")]
    Point,
    /// 1.234,5
    #[serde(alias = ",")]
    Comma,
}

impl Decimal {
    pub(super) fn name(self) -> &'static str {
        match self {
            Decimal::Point => "point",
            Decimal::Comma => "comma",
        }
    }
}

/// What a cell's spelling tells about the decimal mark.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Evidence {
    NotANumber,
    /// It is the same number, or missing, with either mark.
    Neutral,
    Only(Decimal),
    /// It is one number with a decimal point and another with a decimal comma.
    Ambiguous,
}

const NO_VALUE: [&str; 21] = [
    "",
    ":",
    ".",
    "..",
    "...",
    "…",
    "-",
    "--",
    "–",
    "—",
    "−",
    "x",
    "NA",
    "N/A",
    "#N/A",
    "n.a.",
    "null",
    "[x]",
    "[z]",
    "[c]",
    "#HIÁNYZIK",
];
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Without the spaces, visible or not, that pad cells.
pub fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

/// The number in a cell, [`MISSING`] if it is marked as having none, and `None` for other text.
#[inline]
pub fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    match plain(cell) {
        Some(value) if decimal == Decimal::Point || !cell.contains('.') => Some(value),
        _ => parse_spelled(trim(cell), decimal),
    }
}

/// A finite number in the notation of programs.
#[inline]
pub fn plain(cell: &str) -> Option<f64> {
    fast_float2::parse::<f64, _>(cell).ok().filter(|value| value.is_finite())
}

fn parse_spelled(cell: &str, decimal: Decimal) -> Option<f64> {
    let (sign, unsigned) = match cell.strip_prefix(['-', '−', '–', '‐', '‑']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    };
    if let Some(size) = parse_unsigned(unsigned, decimal) {
        return Some(sign * size);
    }
    let is_any = |cell: &str, words: &[&str]| words.iter().any(|w| w.eq_ignore_ascii_case(cell));
    if is_any(unsigned, &["inf", "infinity", "∞"]) {
        return Some(sign * f64::INFINITY);
    }
    (is_any(cell, &NO_VALUE) || is_any(cell, &["nan"])).then_some(MISSING)
}

fn parse_unsigned(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let mut spelled = [0u8; 80];
    if cell.len() > spelled.len() || !cell.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        return None;
    }
    let is_group_mark = |c: char| c == other || GROUP_MARKS.contains(&c);
    let end = cell.find(|c: char| !c.is_ascii_digit() && !is_group_mark(c)).unwrap_or(cell.len());
    let (whole, rest) = cell.split_at(end);
    if let Some(group_mark) = whole.chars().find(|&c| is_group_mark(c)) {
        let mut groups = whole.split(group_mark);
        let is_group = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let first = groups.next().filter(|first| (1..=3).contains(&first.len()))?;
        if first.starts_with('0') || !groups.all(|group| group.len() == 3 && is_group(group)) {
            return None;
        }
    }
    if rest.contains(other) {
        return None;
    }
    let rest = rest.bytes().map(|byte| if byte == b',' { b'.' } else { byte });
    let bytes = whole.bytes().filter(u8::is_ascii_digit).chain(rest);
    let length = spelled.iter_mut().zip(bytes).map(|(slot, byte)| *slot = byte).count();
    fast_float2::parse::<f64, _>(&spelled[..length]).ok().filter(|value| value.is_finite())
}

pub fn evidence(cell: &str) -> Evidence {
    match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
        (None, None) => Evidence::NotANumber,
        (Some(_), None) => Evidence::Only(Decimal::Point),
        (None, Some(_)) => Evidence::Only(Decimal::Comma),
        (Some(point), Some(comma)) if point == comma || point.is_nan() => Evidence::Neutral,
        (Some(_), Some(_)) => Evidence::Ambiguous,
    }
}

pub fn ambiguous(cell: &str, place: &str) -> Diagnostic {
    let [point, comma] = [Decimal::Point, Decimal::Comma]
        .map(|decimal| crate::data::number::seen(parse(cell, decimal).unwrap_or(MISSING)));
    let message = format!(
        "{place}: `{}` is {point} with a decimal point and {comma} with a decimal comma, and no \
         other cell settles which is meant",
        text::seen(trim(cell))
    );
    Diagnostic::new("ambiguous_number", message).help("State `decimal: point` or `decimal: comma`.")
}

pub fn not_a_number(cell: &str, place: &str, decimal: Decimal) -> Diagnostic {
    let cell = trim(cell);
    let shown = text::seen(cell.chars().take(60).collect::<String>());
    let help = match evidence(cell) {
        Evidence::Only(other) => format!(
            "It is written with a decimal {}, but the file is read with a decimal {}. Correct the \
             cell, or state `decimal`.",
            other.name(),
            decimal.name()
        ),
        _ if cell.contains(['%', '€', '$', '£']) || cell.starts_with('(') => {
            "Save the numbers without percent signs, currencies or brackets, and state `unit`."
                .to_owned()
        }
        _ => "If it is a label, name its column in `rows` or its row in `columns`; `range` can \
              limit what is read. Otherwise correct the cell."
            .to_owned(),
    };
    Diagnostic::new("not_a_number", format!("{place}: `{shown}` is not a number")).help(help)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_give_their_number_and_their_evidence() {
        use Decimal::{Comma, Point};
        let cases = [
            ("1 156 484", Comma, 1_156_484.0, Evidence::Neutral),
            ("5,845,008.4", Point, 5_845_008.4, Evidence::Only(Point)),
            ("−1.234,5", Comma, -1234.5, Evidence::Only(Comma)),
            ("1,234", Comma, 1.234, Evidence::Ambiguous),
            ("1.234", Comma, 1234.0, Evidence::Ambiguous),
            ("0,234", Comma, 0.234, Evidence::Only(Comma)),
            (" 1,5E-03\u{a0}", Comma, 0.0015, Evidence::Only(Comma)),
            ("1'000.25", Point, 1000.25, Evidence::Only(Point)),
            ("-inf", Point, f64::NEG_INFINITY, Evidence::Neutral),
        ];
        for (cell, decimal, value, told) in cases {
            assert_eq!((parse(cell, decimal), evidence(cell)), (Some(value), told), "{cell}");
        }
        for cell in ["1 2", "01.1.1", "12%", "(5)", "1e999", "--1", "1,23,4", "1 234,567,890"] {
            assert_eq!(evidence(cell), Evidence::NotANumber, "{cell}");
        }
    }
}
