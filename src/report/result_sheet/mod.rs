//! Writes one result on one sheet: headings, labels, numbers, totals and the notes below.

mod cells;

use rust_xlsxwriter::{Format, Worksheet};

use self::cells::{Side, write_header, write_row, write_totals, write_value};
use super::layout::{Layout, caption, positions};
use super::style::{self, MOST_COLUMNS, MOST_ROWS, NO_VALUE};
use crate::data::{Column, Diagnostic, Dim, Result, Table};
use crate::scenario::SheetSpec;

/// Text is spread over at least this many characters, however narrow the table.
const PROSE_WIDTH: f64 = 100.0;
/// A wider table is printed over several pages rather than shrunk.
const WIDEST_PAGE: f64 = 260.0;
const DEFAULT_WIDTH: f64 = 9.0;

/// The words around a result.
pub struct Frame<'a> {
    pub name: &'a str,
    pub title: &'a str,
    pub spec: &'a SheetSpec,
    pub footnotes: Vec<String>,
}

/// Where the parts of a written table lie.
pub struct Grid {
    pub label_columns: usize,
    pub first_row: u32,
    /// The first free row under the table and its notes.
    pub end_row: u32,
    pub widths: Vec<f64>,
}

impl Grid {
    /// Whether the table prints better upright, and leaves room for a chart beside it.
    pub fn is_long_and_narrow(&self) -> bool {
        self.end_row > 22 && self.widths.iter().sum::<f64>() <= PROSE_WIDTH
    }

    pub fn column(&self, layout: &Layout, block: usize, offset: usize) -> u16 {
        (self.label_columns + block * layout.block_width() + offset) as u16
    }
}

impl Frame<'_> {
    /// The sheet with its title, unit and note, and the row where the table starts.
    fn open(&self, unit: Option<&str>, widths: &[f64], rows: usize) -> Result<(Worksheet, u32)> {
        const HEADINGS_AND_NOTES: usize = 64;
        if rows + HEADINGS_AND_NOTES > MOST_ROWS || widths.len() > MOST_COLUMNS {
            let message = format!(
                "it needs {rows} rows and {} columns, but Excel has {MOST_ROWS} and \
                 {MOST_COLUMNS}, headings included",
                widths.len()
            );
            return Err(Diagnostic::new("excel_limit", message).help(
                "Move a dimension with `rows` or `columns`, give each label a sheet with `split`, \
                 or write an export.",
            ));
        }
        let mut sheet =
            style::new_sheet(self.name, self.title, widths.iter().sum::<f64>() <= WIDEST_PAGE)?;
        for (column, &width) in widths.iter().enumerate() {
            sheet.set_column_width(column as u16, width)?;
        }
        let mut row = 1;
        for (text, format) in
            [(unit, style::muted().set_italic()), (self.spec.note.as_deref(), Format::new())]
        {
            if let Some(text) = text {
                style::paragraph(&mut sheet, row, &prose_widths(widths), text, format)?;
                row += 1;
            }
        }
        sheet.set_row_height(row, 6)?;
        Ok((sheet, row + 1))
    }

    /// Writes the footnotes from `row` on, and gives the next free row.
    fn close(
        &self,
        sheet: &mut Worksheet,
        mut row: u32,
        widths: &[f64],
        has_gaps: bool,
    ) -> Result<u32> {
        let legend = has_gaps.then(|| format!("{NO_VALUE} no value"));
        // Under a long table the notes keep to its width, since its chart lies beside it.
        let mut widths_used = prose_widths(widths);
        if self.spec.chart.is_some() && row > 16 {
            widths_used.truncate(widths.len());
        }
        for text in legend.iter().chain(&self.footnotes) {
            row += 1;
            style::paragraph(sheet, row, &widths_used, text, style::muted())?;
        }
        Ok(row + 2)
    }

    fn format_for<'l>(&self, mut labels: impl Iterator<Item = &'l str>) -> Option<&str> {
        labels.find_map(|label| self.spec.formats.get(label)).map(String::as_str)
    }

    fn check_formats<'l>(&self, labels: impl Iterator<Item = &'l str> + Clone) -> Result<()> {
        match self.spec.formats.keys().find(|key| !labels.clone().any(|label| label == *key)) {
            Some(stray) => Err(Diagnostic::unknown(
                "unknown_label",
                format!("`formats` names `{stray}`, which is no row or column"),
                stray,
                labels,
            )),
            None => Ok(()),
        }
    }

    pub fn table(&self, table: &Table) -> Result<Worksheet> {
        let spec = self.spec;
        if spec.chart.is_some()
            || spec.sort.is_some()
            || spec.rows.is_some()
            || spec.columns.is_some()
            || spec.totals != crate::scenario::Totals::None
        {
            return Err(Diagnostic::new(
                "wrong_kind",
                "a table of records takes no chart, totals, sorting, `rows` or `columns`",
            )
            .help("Make it an array with pivot(table, value, dim)."));
        }
        let columns = table.columns()?;
        self.check_formats(columns.iter().map(|(name, _)| *name))?;
        let formats: Vec<String> = (columns.iter())
            .map(|(name, column)| match column {
                Column::Text(_) => "@".to_owned(),
                Column::Numbers(values)
                    if values.iter().all(|value| value.fract() == 0.0)
                        && spec.format.is_none()
                        && !spec.formats.contains_key(*name) =>
                {
                    "0".to_owned()
                }
                Column::Numbers(values) => self
                    .format_for([*name].into_iter())
                    .or(spec.format.as_deref())
                    .map_or_else(|| style::number_format(values), str::to_owned),
            })
            .collect();
        let width = |((name, column), format): (&(&str, Column), &String)| match column {
            Column::Text(cells) => {
                label_width(cells.iter().flatten().map(String::as_str).chain([*name])) + 2.0
            }
            Column::Numbers(values) => {
                number_column_width(values.iter().copied(), format).max(name.len() as f64 + 4.0)
            }
        };
        let widths: Vec<f64> = columns.iter().zip(&formats).map(width).collect();
        let (mut sheet, top) = self.open(spec.unit.as_deref(), &widths, table.height())?;
        for (at, ((name, column), format)) in (0..).zip(columns.iter().zip(&formats)) {
            let format = Format::new().set_num_format(format);
            sheet.write_string_with_format(top, at, *name, &style::header())?;
            for (row, record) in (top + 1..).zip(0..table.height()) {
                match column {
                    Column::Numbers(values) => {
                        write_value(&mut sheet, (row, at), values[record], None, Some(&format))?
                    }
                    Column::Text(_) => drop(sheet.write_string_with_format(
                        row,
                        at,
                        column.cell_text(record),
                        &format,
                    )?),
                }
            }
        }
        let last = top + table.height() as u32;
        sheet.set_freeze_panes(top + 1, 0)?.set_repeat_rows(top, top)?.autofilter(
            top,
            0,
            last,
            columns.len().saturating_sub(1) as u16,
        )?;
        let has_gaps = columns.iter().any(|(_, column)| matches!(column, Column::Numbers(values) if values.iter().any(|v| v.is_nan())));
        self.close(&mut sheet, last + 1, &widths, has_gaps)?;
        Ok(sheet)
    }

    pub fn array(&self, layout: &Layout) -> Result<(Worksheet, Grid)> {
        self.check_formats(
            layout.row_dims.iter().chain(&layout.column_dims).flat_map(|dim| dim.labels.iter()),
        )?;
        let default = self
            .spec
            .format
            .clone()
            .unwrap_or_else(|| style::number_format(layout.blocks[0].values.values()));
        let column_formats: Vec<&str> = (0..layout.block_width())
            .map(|at| {
                if at < layout.width {
                    self.format_for(labels_at(&layout.column_dims, at)).unwrap_or(&default)
                } else {
                    &default
                }
            })
            .collect();
        let side = Side::of(&layout.row_dims);
        let widths = [side.widths(), self.number_widths(layout, &column_formats)].concat();
        let (mut sheet, header_row) =
            self.open(layout.unit.as_deref(), &widths, layout.row_order.len())?;
        let first_row = write_header(&mut sheet, layout, &side, header_row, &widths)?;
        let mut grid = Grid { label_columns: side.0.len(), first_row, end_row: first_row, widths };

        let formats: Vec<Format> =
            column_formats.iter().map(|format| Format::new().set_num_format(*format)).collect();
        for (column, format) in (grid.label_columns..grid.widths.len()).zip(formats.iter().cycle())
        {
            sheet.set_column_format(column as u16, format)?;
        }
        for (row, &position) in (first_row..).zip(&layout.row_order) {
            side.write(&mut sheet, row, position)?;
            let own = self
                .format_for(labels_at(&layout.row_dims, position))
                .map(|format| Format::new().set_num_format(format));
            write_row(&mut sheet, layout, &grid, (row, position), own.as_ref(), &formats)?;
        }
        let mut next = first_row + layout.row_order.len() as u32;
        if layout.totals_below {
            write_totals(&mut sheet, layout, &grid, next, &formats)?;
            next += 1;
        }
        sheet.set_freeze_panes(first_row, grid.label_columns as u16)?;
        sheet
            .set_repeat_rows(header_row, first_row - 1)?
            .set_repeat_columns(0, grid.label_columns as u16 - 1)?;
        let has_gaps = layout
            .blocks
            .iter()
            .any(|block| block.values.values().iter().any(|value| value.is_nan()));
        grid.end_row = self.close(&mut sheet, next, &grid.widths, has_gaps)?;
        if grid.is_long_and_narrow() {
            sheet.set_portrait();
        }
        Ok((sheet, grid))
    }

    /// One width for all number columns, as unequal ones read badly.
    fn number_widths(&self, layout: &Layout, formats: &[&str]) -> Vec<f64> {
        let bounds =
            layout.blocks.iter().map(|block| match layout.totals_below || layout.totals_right {
                true => block
                    .values
                    .values()
                    .iter()
                    .filter(|value| value.is_finite())
                    .map(|value| value.abs())
                    .sum(),
                false => block.values.largest(),
            });
        let bound = bounds.fold(0.0, f64::max);
        let formats = formats.iter().copied().chain(self.spec.formats.values().map(String::as_str));
        let numbers = formats
            .map(|format| number_column_width([bound].into_iter(), format))
            .fold(0.0, f64::max);
        let captions = layout
            .column_dims
            .last()
            .into_iter()
            .flat_map(|dim| (0..dim.len()).map(|at| caption(dim, at)));
        let headings = layout
            .blocks
            .iter()
            .filter(|_| layout.block_width() == 1)
            .map(|block| block.heading.as_str());
        let needed = |text: &str| {
            text.split(' ')
                .map(|word| word.chars().count())
                .max()
                .unwrap_or_default()
                .max(text.chars().count() / 3)
        };
        let words = captions
            .map(needed)
            .chain(headings.map(|heading| heading.chars().count()))
            .max()
            .unwrap_or_default();
        vec![
            numbers.max((words as f64 + 3.0).min(24.0));
            layout.blocks.len() * layout.block_width()
        ]
    }
}

fn labels_at(dims: &[Dim], offset: usize) -> impl Iterator<Item = &str> {
    dims.iter().zip(positions(dims, offset)).map(|(dim, at)| dim.labels.get(at))
}

fn prose_widths(widths: &[f64]) -> Vec<f64> {
    let mut reach = 0.0;
    let columns = widths.iter().copied().chain(std::iter::repeat(DEFAULT_WIDTH));
    columns
        .take_while(|width| {
            reach += width;
            reach - width < PROSE_WIDTH
        })
        .collect()
}

fn label_width<'a>(texts: impl Iterator<Item = &'a str>) -> f64 {
    texts.map(|text| text.chars().count()).max().unwrap_or_default().clamp(6, 60) as f64 + 2.0
}

fn number_column_width(values: impl Iterator<Item = f64>, format: &str) -> f64 {
    let largest =
        values.filter(|value| value.is_finite()).fold(0.0, |most, value| value.abs().max(most));
    (style::number_width(largest, format) as f64 + 2.0).clamp(11.0, 60.0)
}
