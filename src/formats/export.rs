//! Writes values as CSV, Parquet, Arrow or HAR files.

use std::borrow::Cow;
use std::io::{self, Write};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::columnar::{self, LABEL_JOINT};
use super::detect::by_ending;
use super::har::{self, HarLabels};
use super::numbers::{self, Decimal};
use super::spec::{Format, conflict, separator_byte};
use crate::data::{Array, Cell, Column, Diagnostic, Dim, Result, Table, Value, number};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Layout {
    /// One column for each dimension, then `value`.
    Long,
    /// Some dimensions run across the columns.
    Wide,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct ExportOptions {
    /// Long, unless `columns` is given.
    pub layout: Option<Layout>,
    /// The dimensions across a wide file: by default those named `to_...`, or else the last.
    pub columns: Vec<String>,
    pub separator: Option<String>,
    pub decimal: Option<Decimal>,
    /// Starts a CSV file with the mark by which Excel knows UTF-8.
    pub bom: bool,
    pub labels: Option<HarLabels>,
}

fn format_of(name: &str) -> Result<Format> {
    let is_written = |format: &Format| {
        matches!(format, Format::Csv | Format::Parquet | Format::Arrow | Format::Har)
    };
    by_ending(name).filter(|format| is_written(format) && !name.ends_with(".gz")).ok_or_else(|| {
        Diagnostic::new(
            "unknown_format",
            format!("the ending of `{name}` is not that of an export"),
        )
        .help("Use .csv, .tsv, .parquet, .arrow or .har. Workbooks are written by `reports`.")
    })
}

/// Whether a file of this name holds several named values.
pub fn has_headers(name: &str) -> bool {
    by_ending(name) == Some(Format::Har)
}

pub fn check_export(name: &str, options: &ExportOptions) -> Result<()> {
    let format = format_of(name)?;
    let misplaced = [
        ("layout", options.layout.is_some() && format == Format::Har),
        ("columns", !options.columns.is_empty() && format == Format::Har),
        ("separator", options.separator.is_some() && format != Format::Csv),
        ("decimal", options.decimal.is_some() && format != Format::Csv),
        ("bom", options.bom && format != Format::Csv),
        ("labels", options.labels.is_some() && format != Format::Har),
    ];
    if let Some((key, _)) = misplaced.iter().find(|(_, is_misplaced)| *is_misplaced) {
        return Err(conflict(
            key,
            format!("`{key}` does not apply to {} files", format.title()),
            "Remove it.",
        ));
    }
    if options.layout == Some(Layout::Long) && !options.columns.is_empty() {
        return Err(conflict(
            "columns",
            "a long file has no dimensions across",
            "Remove `layout` or `columns`.",
        ));
    }
    options.separator.as_deref().map(separator_byte).transpose().map(drop)
}

pub fn export(name: &str, options: &ExportOptions, values: &[(String, Value)]) -> Result<Vec<u8>> {
    check_export(name, options)?;
    let (format, value) = match (format_of(name)?, values) {
        (Format::Har, _) => return har::write(values, options.labels.unwrap_or_default()),
        (format, [(_, value)]) => (format, value),
        _ => {
            return Err(conflict(
                "headers",
                "only a HAR file holds several values",
                "Export each to its own file.",
            ));
        }
    };
    let is_wide = options.layout == Some(Layout::Wide) || !options.columns.is_empty();
    let wide =
        is_wide.then(|| Wide::new(value.array("a wide export")?, &options.columns)).transpose()?;
    if format != Format::Csv {
        let table = match (wide, value) {
            (Some(wide), _) => wide.table()?,
            (None, Value::Array(array)) => Table::from_array(array)?,
            (None, Value::Table(table)) => table.clone(),
        };
        return columnar::write(&table, format);
    }
    let decimal = options.decimal.unwrap_or(Decimal::Point);
    let separator = match options.separator.as_deref() {
        Some(stated) => separator_byte(stated)?,
        None if name.to_lowercase().ends_with(".tsv") => b'\t',
        None if decimal == Decimal::Comma => b';',
        None => b',',
    };
    let mut bytes = if options.bom { "\u{feff}".into() } else { Vec::new() };
    let mut csv = Csv::new(&mut bytes, separator, decimal);
    let written = match &wide {
        Some(wide) => csv.wide(wide),
        None => csv.long(value),
    };
    written.map_err(Diagnostic::internal)?;
    drop(csv);
    Ok(bytes)
}

/// One column for each dimension and then `value`, at full precision; a table as it is.
pub fn write_long_csv(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    Csv::new(out, b',', Decimal::Point).long(value)
}

/// An array with its row dimensions first.
struct Wide {
    array: Array,
    down: usize,
}

impl Wide {
    fn new(array: &Array, columns: &[String]) -> Result<Wide> {
        let names = || array.dims().iter().map(|dim| dim.name.clone());
        let mut across = columns.to_vec();
        if across.is_empty() {
            across.extend(names().filter(|name| name.starts_with("to_")));
        }
        if across.is_empty() {
            across.extend(names().next_back());
        }
        let mut order: Vec<String> = names().filter(|name| !across.contains(name)).collect();
        let down = order.len();
        order.extend(across);
        Ok(Wide {
            array: array.leading(&order).map_err(|error| error.at_argument("columns"))?,
            down,
        })
    }

    fn sides(&self) -> (&[Dim], &[Dim]) {
        self.array.dims().split_at(self.down)
    }

    fn table(&self) -> Result<Table> {
        let (down, across) = self.sides();
        let (height, width) = (count(down), count(across));
        let mut columns: Vec<(String, Column)> = (0..down.len())
            .map(|axis| {
                (
                    down[axis].name.clone(),
                    Column::text((0..height).map(|row| label(down, axis, row))),
                )
            })
            .collect();
        for column in 0..width {
            let cell = Cell::at(across, column);
            let name = cell.iter().map(|(_, label)| label).collect::<Vec<_>>().join(LABEL_JOINT);
            let values = self.array.values().iter().skip(column).step_by(width).copied();
            columns.push((
                if across.is_empty() { "value".to_owned() } else { name },
                Column::numbers(values),
            ));
        }
        Table::new(columns)
    }
}

fn count(dims: &[Dim]) -> usize {
    dims.iter().map(Dim::len).product()
}

/// The label on `axis` of the cell at `offset`.
fn label(dims: &[Dim], axis: usize, offset: usize) -> &str {
    dims[axis].labels.get(offset / count(&dims[axis + 1..]) % dims[axis].len())
}

struct Csv<'a> {
    writer: csv::Writer<&'a mut dyn Write>,
    decimal: Decimal,
}

/// The kind of an I/O error is kept, so that a closed pipe can be told from a fault.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

impl<'a> Csv<'a> {
    fn new(out: &'a mut dyn Write, separator: u8, decimal: Decimal) -> Csv<'a> {
        Csv { writer: csv::WriterBuilder::new().delimiter(separator).from_writer(out), decimal }
    }

    /// An apostrophe keeps a spreadsheet from running text as a formula. Sources take it off again.
    fn text(&mut self, text: &str) -> io::Result<()> {
        let is_formula =
            text.trim_start().starts_with(['=', '+', '-', '@']) && numbers::plain(text).is_none();
        let text = if is_formula { Cow::Owned(format!("'{text}")) } else { text.into() };
        self.writer.write_field(&*text).map_err(io_error)
    }

    fn number(&mut self, value: f64) -> io::Result<()> {
        let text = number::exact(value);
        let text = if self.decimal == Decimal::Comma { text.replace('.', ",") } else { text };
        self.writer.write_field(text).map_err(io_error)
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.writer.write_record(None::<&[u8]>).map_err(io_error)
    }

    fn long(&mut self, value: &Value) -> io::Result<()> {
        let table = match value {
            Value::Array(array) => {
                return self.wide(&Wide { array: array.clone(), down: array.dims().len() });
            }
            Value::Table(table) => table,
        };
        let columns = table.columns().map_err(io::Error::other)?;
        columns.iter().try_for_each(|(name, _)| self.text(name))?;
        self.end_line()?;
        for row in 0..table.height() {
            columns.iter().try_for_each(|(_, column)| match column {
                Column::Text(cells) => self.text(cells[row].as_deref().unwrap_or_default()),
                Column::Numbers(cells) => self.number(cells[row]),
            })?;
            self.end_line()?;
        }
        self.writer.flush()
    }

    /// One header row for each dimension across; the last also names the label columns.
    fn wide(&mut self, wide: &Wide) -> io::Result<()> {
        let (down, across) = wide.sides();
        for level in 0..across.len().max(1) {
            let is_last = level + 1 >= across.len();
            down.iter().try_for_each(|dim| self.text(if is_last { &dim.name } else { "" }))?;
            for column in 0..count(across) {
                self.text(if across.is_empty() { "value" } else { label(across, level, column) })?;
            }
            self.end_line()?;
        }
        for (row, values) in wide.array.values().chunks(count(across).max(1)).enumerate() {
            (0..down.len()).try_for_each(|axis| self.text(label(down, axis, row)))?;
            values.iter().try_for_each(|&value| self.number(value))?;
            self.end_line()?;
        }
        self.writer.flush()
    }
}
