//! The cells of an array's table: its labels, header, numbers and totals.

use rust_xlsxwriter::utility::{cell_range, row_col_to_cell};
use rust_xlsxwriter::{Format, FormatAlign, Formula, Worksheet};

use super::{Grid, label_width};
use crate::data::{Dim, Result, number};
use crate::report::layout::{Layout, caption, heading, positions};
use crate::report::style::{self, NO_VALUE};

/// `A01` and `ely` add to their display names; `labour_income` only repeats its own.
fn has_codes_worth_showing(dim: &Dim) -> bool {
    let is_code = |label: &str| {
        label.len() <= 3 || label.contains(|c: char| c.is_ascii_digit() || c.is_uppercase())
    };
    let captions: std::collections::HashSet<&str> =
        (0..dim.len()).map(|at| caption(dim, at)).collect();
    dim.labels.has_names()
        && (captions.len() < dim.len()
            || 2 * dim.labels.iter().filter(|label| is_code(label)).count() > dim.len())
}

/// The label columns: for each, the dimension and whether it shows display names.
pub struct Side<'a>(pub Vec<Option<(usize, bool)>>, &'a [Dim]);

impl<'a> Side<'a> {
    /// Only the innermost dimension shows its codes beside its names.
    pub fn of(dims: &'a [Dim]) -> Side<'a> {
        let columns = dims.iter().enumerate().flat_map(|(axis, dim)| {
            let code =
                (has_codes_worth_showing(dim) && axis + 1 == dims.len()).then_some((axis, false));
            code.into_iter().chain([(axis, true)]).map(Some)
        });
        Side(if dims.is_empty() { vec![None] } else { columns.collect() }, dims)
    }

    fn text(&self, column: Option<(usize, bool)>, position: usize) -> &'a str {
        column.map_or("", |(axis, named)| {
            if named { caption(&self.1[axis], position) } else { self.1[axis].labels.get(position) }
        })
    }

    pub fn heading(&self, column: Option<(usize, bool)>) -> String {
        column.map_or(String::new(), |(axis, named)| {
            if named { heading(&self.1[axis].name) } else { "Code".to_owned() }
        })
    }

    pub fn widths(&self) -> Vec<f64> {
        let width = |&column: &Option<(usize, bool)>| {
            let (count, heading) =
                (column.map_or(0, |(axis, _)| self.1[axis].len()), self.heading(column));
            label_width((0..count).map(|at| self.text(column, at)).chain([heading.as_str()]))
        };
        self.0.iter().map(width).collect()
    }

    pub fn write(&self, sheet: &mut Worksheet, row: u32, offset: usize) -> Result<()> {
        let positions = positions(self.1, offset);
        for (at, &column) in (0..).zip(&self.0) {
            let Some((axis, named)) = column else { continue };
            let format =
                if named { style::label() } else { style::label().set_font_color(style::MUTED) };
            sheet.write_string_with_format(row, at, self.text(column, positions[axis]), &format)?;
        }
        Ok(())
    }
}

/// Writes the header rows, and gives the row after them.
pub fn write_header(
    sheet: &mut Worksheet,
    layout: &Layout,
    side: &Side,
    top: u32,
    widths: &[f64],
) -> Result<u32> {
    let (left, block_width) = (side.0.len(), layout.block_width());
    // Each level lists its headings from the left, with the number of columns under each.
    let mut levels: Vec<Vec<(&str, usize)>> = Vec::new();
    if layout.blocks.len() > 1 {
        levels.push(
            layout.blocks.iter().map(|block| (block.heading.as_str(), block_width)).collect(),
        );
    }
    let mut span = layout.width;
    for (axis, dim) in layout.column_dims.iter().enumerate() {
        span /= dim.len();
        let total = layout
            .totals_right
            .then_some((if axis + 1 == layout.column_dims.len() { "Total" } else { "" }, 1));
        let block: Vec<_> = (0..layout.width / span)
            .map(|at| (caption(dim, at % dim.len()), span))
            .chain(total)
            .collect();
        levels.push(block.repeat(layout.blocks.len()));
    }
    if levels.is_empty() {
        levels.push(vec![("Value", 1)]);
    }
    for (row, (depth, level)) in (top..).zip(levels.iter().enumerate()) {
        let is_last = depth + 1 == levels.len();
        for (at, &column) in (0..).zip(&side.0) {
            sheet.write_string_with_format(
                row,
                at,
                if is_last { side.heading(column) } else { String::new() },
                &style::header(),
            )?;
        }
        let format = if is_last {
            style::header().set_align(FormatAlign::Right)
        } else {
            style::group_header()
        }
        .set_num_format("@");
        let (mut column, mut lines) = (left, 1);
        for &(text, span) in level {
            style::spanning(sheet, row, column, span, text, &format)?;
            lines = lines.max(style::lines(text, (widths[column] - 1.0) * span as f64));
            column += span;
        }
        style::set_lines(sheet, row, lines.min(8))?;
    }
    Ok(top + levels.len() as u32)
}

/// `own` is the row's number format, if it has one; `formats` are those of the columns.
pub fn write_row(
    sheet: &mut Worksheet,
    layout: &Layout,
    grid: &Grid,
    (row, position): (u32, usize),
    own: Option<&Format>,
    formats: &[Format],
) -> Result<()> {
    for (block, content) in layout.blocks.iter().enumerate() {
        let values = layout.row(block, position);
        let column = |block, offset| grid.column(layout, block, offset);
        for (offset, &value) in values.iter().enumerate() {
            let cell_of = |block| row_col_to_cell(row, column(block, offset));
            let formula =
                content.minuend.map(|minuend| format!("={}-{}", cell_of(minuend), cell_of(0)));
            write_value(sheet, (row, column(block, offset)), value, formula, own)?;
        }
        if layout.totals_right {
            let formula = format!(
                "=SUM({})",
                cell_range(row, column(block, 0), row, column(block, layout.width - 1))
            );
            let format = style::total(own.unwrap_or(&formats[layout.width]).clone());
            write_value(
                sheet,
                (row, column(block, layout.width)),
                number::sum(values.iter().copied()),
                Some(formula),
                Some(&format),
            )?;
        }
    }
    Ok(())
}

pub fn write_totals(
    sheet: &mut Worksheet,
    layout: &Layout,
    grid: &Grid,
    row: u32,
    formats: &[Format],
) -> Result<()> {
    let ruled =
        |format: Format| style::total(format).set_border_top(rust_xlsxwriter::FormatBorder::Thin);
    for column in 0..grid.label_columns as u16 {
        sheet.write_string_with_format(
            row,
            column,
            if column == 0 { "Total" } else { "" },
            &ruled(Format::new()),
        )?;
    }
    for (block, content) in layout.blocks.iter().enumerate() {
        let values = content.values.values();
        for (offset, format) in formats.iter().enumerate() {
            let (skip, stride) =
                if offset < layout.width { (offset, layout.width) } else { (0, 1) };
            let column = grid.column(layout, block, offset);
            let formula = format!("=SUM({})", cell_range(grid.first_row, column, row - 1, column));
            let total = number::sum(values.iter().skip(skip).step_by(stride).copied());
            write_value(sheet, (row, column), total, Some(formula), Some(&ruled(format.clone())))?;
        }
    }
    Ok(())
}

/// Without a `format` the cell takes its column's, which is much faster on large sheets. A value
/// that is not finite is text and gets no formula, since Excel's SUM would read it as zero.
pub fn write_value(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    value: f64,
    formula: Option<String>,
    format: Option<&Format>,
) -> Result<()> {
    match (formula.map(|text| Formula::new(text).set_result(number::exact(value))), format) {
        _ if !value.is_finite() => {
            let text = if value.is_nan() { NO_VALUE.to_owned() } else { value.to_string() };
            sheet.write_string_with_format(
                row,
                column,
                text,
                &format.cloned().unwrap_or_default().set_align(FormatAlign::Right),
            )?
        }
        (Some(formula), Some(format)) => {
            sheet.write_formula_with_format(row, column, formula, format)?
        }
        (Some(formula), None) => sheet.write_formula(row, column, formula)?,
        (None, Some(format)) => sheet.write_number_with_format(row, column, value, format)?,
        (None, None) => sheet.write_number(row, column, value)?,
    };
    Ok(())
}
