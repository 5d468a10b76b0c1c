//! Chooses between a group and its parts, so that nothing is counted twice or not at all.

use super::accounts::ROWS;
use crate::data::{Array, Audit, Tolerance, number, text};

/// The rows and columns of a table, as lists of values.
pub struct Lines<'a> {
    pub table: &'a Array,
    pub tolerance: Tolerance,
}

/// A code and the codes that it is the sum of.
pub struct Group {
    pub code: String,
    /// Its row, its column or both, each with its side.
    pub lines: Vec<(usize, usize)>,
    pub parts: Vec<Group>,
    /// It is counted itself if it is filled, even where its parts are too.
    pub stays_whole: bool,
}

impl Lines<'_> {
    pub fn values(&self, side: usize, at: usize) -> impl Iterator<Item = f64> {
        let [height, width] = [0, 1].map(|axis| self.table.dims()[axis].len());
        let (start, step, count) =
            if side == ROWS { (at * width, 1, width) } else { (at, width, height) };
        (0..count).map(move |cell| self.table.values()[start + cell * step])
    }

    pub fn is_present(&self, side: usize, at: usize) -> bool {
        self.values(side, at).any(|value| !value.is_nan())
    }

    /// A source may have turned absent cells into zeros, so zeros show nothing.
    pub fn is_filled(&self, side: usize, at: usize) -> bool {
        self.values(side, at).any(|value| value.abs() > 0.0)
    }

    /// The groups and parts to count for `group`.
    pub fn partition<'g>(&self, group: &'g Group, audit: &mut Audit) -> Vec<&'g Group> {
        let is_filled =
            |group: &Group| group.lines.iter().any(|&(side, at)| self.is_filled(side, at));
        let is_present = group.lines.iter().any(|&(side, at)| self.is_present(side, at));
        let whole = || if is_present { vec![group] } else { Vec::new() };
        if group.stays_whole && is_filled(group) {
            return whole();
        }
        let parts: Vec<&Group> =
            group.parts.iter().flat_map(|part| self.partition(part, audit)).collect();
        if !parts.iter().any(|part| is_filled(part))
            && (is_filled(group) || group.stays_whole && is_present || parts.is_empty())
        {
            return whole();
        }
        if !is_filled(group) || self.add_up(&parts, group) {
            return parts;
        }
        let codes = text::list(parts.iter().map(|part| &part.code));
        audit.warn(
            "not_counted",
            format!("{codes} do not add up to `{}`, so it is counted in their place.", group.code),
        );
        whole()
    }

    /// Compares wherever the group and any of its parts have a value.
    fn add_up(&self, parts: &[&Group], group: &Group) -> bool {
        group.lines.iter().all(|&(side, at)| {
            let lines = parts.iter().flat_map(|part| &part.lines).filter(|line| line.0 == side);
            let cells: Vec<Vec<f64>> =
                lines.map(|&(side, at)| self.values(side, at).collect()).collect();
            let present = |cell: usize| {
                cells.iter().map(move |part| part[cell]).filter(|value| !value.is_nan())
            };
            let mut compared = self
                .values(side, at)
                .enumerate()
                .filter(|&(cell, whole)| !whole.is_nan() && present(cell).next().is_some());
            compared.all(|(cell, whole)| {
                self.tolerance.excess(number::sum(present(cell)), whole, whole) <= 1.0
            })
        })
    }
}

/// The stretch of NACE or CPA that a code such as `C10-12`, `C31_C32`, `F` or `L68A` covers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Coverage {
    section: u8,
    divisions: [u8; 2],
    /// The letter that marks a part of a division.
    part: Option<u8>,
}

impl Coverage {
    pub fn parse(code: &str) -> Option<Coverage> {
        let (&section, rest) =
            code.as_bytes().split_first().filter(|(letter, _)| (b'A'..=b'V').contains(letter))?;
        let division = |tens: u8, units: u8| {
            (tens.is_ascii_digit() && units.is_ascii_digit())
                .then(|| (tens - b'0') * 10 + units - b'0')
        };
        let (divisions, part) = match *rest {
            [] => ([0, 99], None),
            [a, b] => ([division(a, b)?; 2], None),
            [a, b, part] if part.is_ascii_uppercase() => ([division(a, b)?; 2], Some(part)),
            [a, b, b'-' | b'_', c, d] => ([division(a, b)?, division(c, d)?], None),
            [a, b, b'-' | b'_', again, c, d] if again == section => {
                ([division(a, b)?, division(c, d)?], None)
            }
            _ => return None,
        };
        Some(Coverage { section, divisions, part })
    }

    pub fn contains(self, other: Coverage) -> bool {
        let spans =
            self.divisions[0] <= other.divisions[0] && other.divisions[1] <= self.divisions[1];
        self != other && self.section == other.section && self.part.is_none() && spans
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_show_which_contains_which() {
        let contains = |a, b| Coverage::parse(a).unwrap().contains(Coverage::parse(b).unwrap());
        for (group, part) in [("B", "B05"), ("C10-12", "C11"), ("C31_C32", "C32"), ("L68", "L68A")]
        {
            assert!(contains(group, part) && !contains(part, group), "{group}");
        }
        assert!(!contains("C10-12", "C13") && !contains("L68A", "L68B") && !contains("B", "C10"));
        assert_eq!(["P1", "B1G", "TU", "D21X31"].map(Coverage::parse), [None; 4]);
    }
}
