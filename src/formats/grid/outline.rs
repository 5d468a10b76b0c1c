//! Finds the header and the body of a table among titles, notes and empty rows.

use std::ops::Range;

use super::{Field, Grid};
use crate::data::{Audit, Diagnostic, Result, text};
use crate::formats::area::Area;

/// How many rows at the top are searched for the header.
const SEARCHED: usize = 60;

pub struct Outline {
    pub header: Vec<usize>,
    /// The rows under the header that hold anything, without the notes below them.
    pub body: Vec<usize>,
    pub columns: Range<usize>,
    /// Cells to the right of `columns` are outside the stated range, so they are not a fault.
    bounded: bool,
}

/// What one row holds within the columns searched.
#[derive(Clone, Copy)]
struct Shape {
    row: usize,
    filled: usize,
    first: usize,
    end: usize,
    has_number: bool,
    is_remark: bool,
}

/// Whether a line starts as comments and source notes do.
pub fn is_remark(line: &str) -> bool {
    const WORDS: [&str; 12] = [
        "source",
        "sources",
        "note",
        "notes",
        "forrás",
        "megjegyzés",
        "quelle",
        "fonte",
        "fuente",
        "zdroj",
        "unit",
        "last update",
    ];
    let line = line.trim_start_matches(['"', ' ']);
    let head: String = line.chars().take(14).collect();
    let word = head.split_once(':').map(|(word, _)| word.trim().to_lowercase());
    line.starts_with("# ") || line.starts_with('©') || word.is_some_and(|w| WORDS.contains(&&*w))
}

fn shape(grid: &Grid, row: usize, columns: &Range<usize>) -> Option<Shape> {
    let fields = grid.row(row);
    let filled =
        || (columns.start..columns.end.min(fields.len())).filter(|&at| !fields[at].is_empty());
    let first = filled().next()?;
    Some(Shape {
        row,
        filled: filled().count(),
        first,
        end: filled().next_back()? + 1,
        has_number: filled().skip(1).any(|at| fields[at].is_number()),
        is_remark: is_remark(&fields[first].label()),
    })
}

/// Eurostat's data browser heads its axes `TIME`, `GEO (Labels)` and so on.
pub fn is_browser_heading(label: &str) -> bool {
    label.ends_with(" (Labels)") || label.ends_with(" (Codes)")
}

impl Outline {
    /// `levels` is the number of header rows. A stated `area` starts with the header.
    pub fn find(
        grid: &Grid,
        area: Option<&Area>,
        levels: usize,
        audit: &mut Audit,
    ) -> Result<Outline> {
        let rows = area.map_or(0..grid.height(), |a| a.rows.start..a.rows.end.min(grid.height()));
        let columns = area.map_or(0..usize::MAX, |area| area.columns.clone());
        let mut fields = Vec::new();
        let mut holds_any = |row: usize, most: usize| {
            grid.fill(row, most, &mut fields);
            fields.iter().skip(columns.start).any(|field| !field.is_empty())
        };
        let mut rows: Vec<usize> = rows
            .filter(|&row| {
                grid.is_inline() || holds_any(row, columns.start + 1) || holds_any(row, columns.end)
            })
            .collect();
        let shapes: Vec<Shape> =
            rows.iter().take(SEARCHED).filter_map(|&row| shape(grid, row, &columns)).collect();
        let is_exact = area.is_some() || grid.is_inline();
        let top = if is_exact { 0 } else { header_start(grid, &shapes, levels) };
        if shapes.len() < top + levels {
            return Err(Diagnostic::new("no_data", "there is no table to read")
                .help("Check that it is the right file, and that it was copied whole."));
        }
        let table =
            || shapes[top..].iter().filter(|shape| shape.filled > 1 || shape.row == rows[top]);
        let start = table().map(|shape| shape.first).min().unwrap_or(0);
        let header_end = shapes[top..top + levels].iter().map(|shape| shape.end).max().unwrap_or(0);
        let end = match grid.is_sheet() {
            true => table().map(|shape| shape.end).max().unwrap_or(0),
            false => grid.row(rows[top + levels - 1]).len().min(columns.end),
        };
        let columns = start..end.max(header_end);
        let mut body = rows.split_off(top + levels);
        let header = rows.split_off(top);
        let notes =
            if is_exact { Vec::new() } else { body.split_off(notes_start(grid, &body, &columns)) };
        for (lines, what) in [(rows, "above the header"), (notes, "below the table")] {
            if let Some(&first) = lines.first() {
                let text = text::seen(
                    grid.row(first)
                        .iter()
                        .map(|f| f.label())
                        .find(|l| !l.is_empty())
                        .unwrap_or_default(),
                );
                let (count, place) = (text::count(lines.len(), "line"), grid.place(first, None));
                audit.note(
                    "skipped_lines",
                    format!("Skipped {count} {what}, from {place}: `{text}`."),
                );
            }
        }
        Ok(Outline { header, body, columns, bounded: area.is_some() })
    }

    /// The cells of one header row as labels.
    pub fn headings(&self, grid: &Grid, level: usize) -> Vec<String> {
        let fields = grid.row(self.header[level]);
        self.columns.clone().map(|at| Field::of(&fields, at).label().into_owned()).collect()
    }

    /// Refuses a row that is longer than the header, or a line of text that is too short to reach
    /// the column before `needed`: its cells may have slipped, or the file is cut off.
    pub fn check_width(
        &self,
        grid: &Grid,
        row: usize,
        fields: &[Field],
        needed: usize,
    ) -> Result<()> {
        let is_short = fields.len() < needed && grid.delimited().is_some();
        let is_long =
            !self.bounded && fields.iter().skip(self.columns.end).any(|field| !field.is_empty());
        if !is_short && !is_long {
            return Ok(());
        }
        let help = match (is_short, grid.is_sheet()) {
            (true, _) => {
                "Give empty cells their separators, or fetch the file again if it is cut short."
            }
            (false, false) => {
                "Put quotes around a cell that holds the separator, or add the header it lacks."
            }
            (false, true) => "Say where the table is with `range`.",
        };
        let (place, found) = (grid.place(row, None), text::count(fields.len(), "cell"));
        let message = format!("{place} has {found}, but the header has {}", self.columns.end);
        Err(Diagnostic::new("ragged_row", message).help(help))
    }
}

/// The header is the first row that is about as full as the table.
fn header_start(grid: &Grid, shapes: &[Shape], levels: usize) -> usize {
    let browser_heading =
        |shape: &Shape| is_browser_heading(&grid.field(shape.row, shape.first).label());
    if let Some(axis) = shapes.iter().position(|shape| shape.filled == 1 && browser_heading(shape))
    {
        return axis.saturating_sub(levels);
    }
    let table = || shapes.iter().filter(|shape| !shape.is_remark);
    let width = table().map(|shape| shape.filled).max().unwrap_or(0);
    let end = table().map(|shape| shape.end).max().unwrap_or(0);
    let start =
        table().filter(|shape| shape.filled > 1).map(|shape| shape.first).min().unwrap_or(0);
    let is_header = |&at: &usize| {
        let shape = shapes[at];
        // A title with a separator in it is shorter than the header that follows.
        let has_better = match shapes.get(at + 1..at + 3) {
            Some([next, after]) if shape.end < end && levels == 1 => {
                next.end == end
                    && (next.row > shape.row + 1 || !next.has_number && after.has_number)
            }
            _ => false,
        };
        let is_full = 2 * shape.filled > width || shape.first > start && shape.end == end;
        is_full
            && !shape.is_remark
            && !has_better
            && !grid.field(shape.row, shape.first).label().ends_with(':')
    };
    let mut top = (0..shapes.len()).find(is_header).unwrap_or(0);
    // Upper header rows are sparse where a heading spans several columns.
    for _ in 1..levels {
        let above = top.checked_sub(1).map(|above| shapes[above]);
        if above.is_some_and(|above| {
            above.end > start + 1 && !above.is_remark && above.row + 1 == shapes[top].row
        }) {
            top -= 1;
        }
    }
    top
}

/// Notes are the last rows that hold prose and no data. A bare label is a row of missing cells.
fn notes_start(grid: &Grid, body: &[usize], columns: &Range<usize>) -> usize {
    let mut start = body.len();
    for (at, &row) in body.iter().enumerate().skip(1).rev() {
        let Some(shape) = shape(grid, row, &(0..usize::MAX)) else { break };
        let is_legend = shape.filled == 2 && columns.len() > 3 && !shape.has_number;
        if !(shape.is_remark || shape.filled == 1 || is_legend) {
            break;
        }
        let text = grid.field(row, shape.first).label();
        let lacks_separators = grid.delimited().is_some() && grid.row(row).len() < columns.end;
        let is_set_apart = lacks_separators || body[at - 1] + 1 < row;
        let is_prose = text.contains(' ') && columns.len() > 1;
        let is_footnote =
            text.starts_with(['*', '(', '¹']) || text.ends_with('.') && text.len() > 30;
        if shape.is_remark || is_prose && (is_set_apart || is_footnote) {
            start = at;
        }
    }
    start
}
