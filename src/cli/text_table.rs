//! Columns of text, lined up for a terminal.

use std::io::{self, Write};

/// Columns from `first_numeric` on are set flush right.
pub fn write(out: &mut dyn Write, rows: &[Vec<String>], first_numeric: usize) -> io::Result<()> {
    let columns = rows.iter().map(Vec::len).max().unwrap_or_default();
    let width = |at: usize| {
        rows.iter()
            .filter_map(|row| row.get(at))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or_default()
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    for row in rows {
        let cells = row.iter().zip(&widths).enumerate().map(|(at, (cell, width))| {
            let padding = " ".repeat(width - cell.chars().count());
            if at < first_numeric { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

/// All columns flush left.
pub fn write_text(out: &mut dyn Write, rows: &[Vec<String>]) -> io::Result<()> {
    write(out, rows, usize::MAX)
}
