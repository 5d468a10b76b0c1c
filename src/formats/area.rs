//! A1 notation.

use std::fmt;
use std::ops::Range;

use crate::data::{Diagnostic, Result};

/// A rectangle of cells, counted from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Area {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

/// Where a block's labels are: whole columns, whole rows, or a rectangle.
#[derive(Debug, Clone, PartialEq)]
pub enum Strip {
    Columns(Range<usize>),
    Rows(Range<usize>),
    Cells(Area),
}

impl Area {
    pub fn parse(written: &str) -> Result<Area> {
        match Strip::parse(written)? {
            Strip::Cells(area) => Ok(area),
            _ => Err(not_a_range(written)),
        }
    }

    pub fn contains(&self, row: usize, column: usize) -> bool {
        self.rows.contains(&row) && self.columns.contains(&column)
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last = cell_name(self.rows.end - 1, self.columns.end - 1);
        write!(f, "{}:{last}", cell_name(self.rows.start, self.columns.start))
    }
}

impl Strip {
    pub fn parse(written: &str) -> Result<Strip> {
        let (first, last) = written.split_once(':').unwrap_or((written, written));
        let span = |first: usize, last: usize| (first <= last).then_some(first..last + 1);
        let strip = corner(first).zip(corner(last)).and_then(|corners| match corners {
            ((Some(top), Some(left)), (Some(bottom), Some(right))) => {
                Some(Strip::Cells(Area { rows: span(top, bottom)?, columns: span(left, right)? }))
            }
            ((None, Some(left)), (None, Some(right))) => span(left, right).map(Strip::Columns),
            ((Some(top), None), (Some(bottom), None)) => span(top, bottom).map(Strip::Rows),
            _ => None,
        });
        strip.ok_or_else(|| not_a_range(written))
    }
}

/// The row and the column, whichever are written.
fn corner(written: &str) -> Option<(Option<usize>, Option<usize>)> {
    let written = written.trim().replace('$', "").to_ascii_uppercase();
    let digits = written.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let letters = &written[..written.len() - digits.len()];
    if letters.len() > 3 || digits.len() > 8 || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    let column = letters.bytes().fold(0, |sum, letter| sum * 26 + usize::from(letter - b'A') + 1);
    let row = match digits {
        "" => None,
        _ => Some(digits.parse::<usize>().ok()?.checked_sub(1)?),
    };
    Some((row, column.checked_sub(1)))
}

fn not_a_range(written: &str) -> Diagnostic {
    Diagnostic::new("invalid_range", format!("`{written}` is not a range of cells"))
        .help("Write the top left and the bottom right cell, such as C7:DC111.")
}

pub fn column_name(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", column_name(column / 26 - 1)) }
}

pub fn cell_name(row: usize, column: usize) -> String {
    format!("{}{}", column_name(column), row + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_read_as_spreadsheets_write_them() {
        let area = Area::parse("$c$7:DC111").unwrap();
        assert_eq!(area, Area { rows: 6..111, columns: 2..107 });
        assert_eq!(area.to_string(), "C7:DC111");
        assert_eq!(Strip::parse("A:B").unwrap(), Strip::Columns(0..2));
        assert_eq!(Strip::parse("4").unwrap(), Strip::Rows(3..4));
        for wrong in ["", "A0", "B2:A1", "A1:B", "1A", "ÁB1", "A1:B2:C3"] {
            assert!(Strip::parse(wrong).is_err(), "{wrong}");
        }
    }
}
