//! Rows and columns, for a problem that has them.

use super::Problem;
use crate::data::{Cell, Dim};

/// The prior seen as a matrix. Its lines are numbered rows first, then columns.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub sides: [Vec<Dim>; 2],
    pub rows: usize,
    pub columns: usize,
    /// The place among the limits of each side's first total.
    starts: [Option<usize>; 2],
}

impl Layout {
    pub fn of(problem: &Problem) -> Option<Layout> {
        let prior = &problem.prior;
        let mut start = 0;
        let mut margins = Vec::new();
        for sums in &problem.sums {
            if sums.is_margin {
                margins.push((sums.targets.dims().to_vec(), Some(start)));
            }
            start += sums.targets.len();
        }
        let rest = |dims: &[Dim]| prior.dims_except(dims);
        let [rows, columns] = match margins.as_slice() {
            [one] if one.0.first() == prior.dims().first() => [one.clone(), (rest(&one.0), None)],
            [one] => [(rest(&one.0), None), one.clone()],
            [rows, columns] if rest(&rows.0) == columns.0 => [rows.clone(), columns.clone()],
            _ => return None,
        };
        let count = |dims: &[Dim]| dims.iter().map(Dim::len).product();
        Some(Layout {
            rows: count(&rows.0),
            columns: count(&columns.0),
            starts: [rows.1, columns.1],
            sides: [rows.0, columns.0],
        })
    }

    pub fn lines(&self) -> usize {
        self.rows + self.columns
    }

    /// 0 for a row or 1 for a column, and the line's position on that side.
    pub fn side(&self, line: usize) -> (usize, usize) {
        if line < self.rows { (0, line) } else { (1, line - self.rows) }
    }

    /// The row and the column of a cell.
    pub fn crossing(&self, offset: usize) -> [usize; 2] {
        [offset / self.columns, self.rows + offset % self.columns]
    }

    /// The place of a line's total among the limits.
    pub fn limit(&self, line: usize) -> Option<usize> {
        let (side, position) = self.side(line);
        Some(self.starts[side]? + position)
    }

    pub fn label(&self, line: usize) -> String {
        let (side, position) = self.side(line);
        Cell::at(&self.sides[side], position).account()
    }

    /// "row `a`".
    pub fn name(&self, line: usize) -> String {
        format!("{} `{}`", ["row", "column"][self.side(line).0], self.label(line))
    }
}
