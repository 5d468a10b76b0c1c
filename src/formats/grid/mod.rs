//! Rows of cells, from delimited text or a sheet, and the tables that people lay out in them.

mod block;
mod delimited;
mod headed;
mod labels;
mod outline;
mod reading;
mod records;
mod workbook;

use std::borrow::Cow;

pub use delimited::Delimited;
pub use headed::Body;
pub use outline::Outline;
pub use reading::GridReader;
pub use workbook::Workbook;

use super::area::{Area, cell_name, column_name};
use super::numbers::{self, Decimal, Evidence};
use super::reader::Origin;
use crate::data::number;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Field<'a> {
    Text(&'a str),
    /// Text in which every quote is doubled.
    Escaped(&'a str),
    Number(f64),
    Date(&'a str),
    /// An error value of a spreadsheet, or a formula that was never calculated.
    Fault(&'a str),
}

pub const EMPTY: Field<'static> = Field::Text("");

impl<'a> Field<'a> {
    pub fn of(fields: &[Field<'a>], column: usize) -> Field<'a> {
        fields.get(column).copied().unwrap_or(EMPTY)
    }

    pub fn is_empty(self) -> bool {
        matches!(self, Field::Text(text) if numbers::trim(text).is_empty())
    }

    /// The field as a label: unpadded, on one line, and without the guards (`="01"`, `'=`) that
    /// keep a spreadsheet from changing it.
    pub fn label(self) -> Cow<'a, str> {
        match self {
            Field::Text(text) | Field::Date(text) | Field::Fault(text) => tidy(text),
            Field::Escaped(text) => tidy(&text.replace("\"\"", "\"")).into_owned().into(),
            Field::Number(value) => number::exact(value).into(),
        }
    }

    #[inline]
    pub fn number(self, decimal: Decimal) -> Option<f64> {
        match self {
            Field::Number(value) => Some(value),
            Field::Text(text) => numbers::parse(text, decimal),
            _ => None,
        }
    }

    pub fn evidence(self) -> Evidence {
        match self {
            Field::Number(_) => Evidence::Neutral,
            Field::Text(text) => numbers::evidence(text),
            _ => Evidence::NotANumber,
        }
    }

    /// Whether it holds a value, in either notation.
    pub fn is_number(self) -> bool {
        let value = self.number(Decimal::Point).or_else(|| self.number(Decimal::Comma));
        value.is_some_and(|value| !value.is_nan())
    }

    pub fn is_word(self) -> bool {
        matches!(self, Field::Text(_) | Field::Escaped(_))
            && self.label().starts_with(char::is_alphabetic)
            && self.evidence() == Evidence::NotANumber
    }
}

fn tidy(text: &str) -> Cow<'_, str> {
    let text = numbers::trim(text);
    let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
    let guarded = |rest: &&str| rest.starts_with(['=', '+', '-', '@']);
    let text = text.strip_prefix('\'').filter(guarded).unwrap_or(text);
    if text.contains(['\n', '\r', '\u{a0}']) {
        text.split_whitespace().collect::<Vec<_>>().join(" ").into()
    } else {
        text.into()
    }
}

/// A cell of a sheet.
#[derive(Debug, Clone)]
enum Stored {
    Text(String),
    Number(f64),
    Date(String),
    Fault(String),
}

enum Rows<'a> {
    Delimited(Delimited<'a>),
    Sheet {
        name: String,
        rows: Vec<Vec<Stored>>,
        merged: Vec<Area>,
    },
    /// Written in the scenario: a header and records, with nothing to detect.
    Records(Vec<Vec<Stored>>),
}

pub struct Grid<'a>(Rows<'a>);

impl<'a> From<Delimited<'a>> for Grid<'a> {
    fn from(text: Delimited<'a>) -> Grid<'a> {
        Grid(Rows::Delimited(text))
    }
}

impl Grid<'_> {
    pub fn of_records(rows: Vec<Vec<String>>) -> Grid<'static> {
        let stored = |row: Vec<String>| row.into_iter().map(Stored::Text).collect();
        Grid(Rows::Records(rows.into_iter().map(stored).collect()))
    }

    pub fn height(&self) -> usize {
        match &self.0 {
            Rows::Delimited(text) => text.height(),
            Rows::Sheet { rows, .. } | Rows::Records(rows) => rows.len(),
        }
    }

    /// Puts the first `most` fields of a row into `fields`, which is reused to spare allocations.
    pub fn fill<'s>(&'s self, row: usize, most: usize, fields: &mut Vec<Field<'s>>) {
        fields.clear();
        match &self.0 {
            Rows::Delimited(text) => text.split(row, most, fields),
            Rows::Sheet { rows, .. } | Rows::Records(rows) => {
                let cells = rows.get(row).into_iter().flatten().take(most);
                fields.extend(cells.map(|cell| match cell {
                    Stored::Text(text) => Field::Text(text),
                    Stored::Number(value) => Field::Number(*value),
                    Stored::Date(date) => Field::Date(date),
                    Stored::Fault(fault) => Field::Fault(fault),
                }));
            }
        }
    }

    pub fn row(&self, row: usize) -> Vec<Field<'_>> {
        let mut fields = Vec::new();
        self.fill(row, usize::MAX, &mut fields);
        fields
    }

    pub fn field(&self, row: usize, column: usize) -> Field<'_> {
        let mut fields = Vec::new();
        self.fill(row, column + 1, &mut fields);
        Field::of(&fields, column)
    }

    /// The cell that an empty one is merged into.
    fn merged_field(&self, row: usize, column: usize) -> Field<'_> {
        let Rows::Sheet { merged, .. } = &self.0 else { return EMPTY };
        let area = merged.iter().find(|area| area.contains(row, column));
        area.map_or(EMPTY, |area| self.field(area.rows.start, area.columns.start))
    }

    fn delimited(&self) -> Option<&Delimited<'_>> {
        match &self.0 {
            Rows::Delimited(text) => Some(text),
            _ => None,
        }
    }

    pub fn separator(&self) -> Option<u8> {
        self.delimited().map(|text| text.separator)
    }

    fn is_sheet(&self) -> bool {
        matches!(self.0, Rows::Sheet { .. })
    }

    fn is_inline(&self) -> bool {
        matches!(self.0, Rows::Records(_))
    }

    /// Where commas part the fields, `1.234` has a decimal point.
    fn favours_point(&self) -> bool {
        self.is_inline() || self.separator() == Some(b',')
    }

    /// `header` is the row that names the columns of a text file.
    pub fn origin(
        &self,
        row: Option<usize>,
        column: Option<usize>,
        header: Option<usize>,
    ) -> Origin {
        let text =
            row.zip(column).map(|(row, column)| self.field(row, column).label().into_owned());
        let heading = column.map(|column| {
            let name = header.map(|header| self.field(header, column).label());
            let name = name.filter(|name| !name.is_empty() && row.is_some() && row != header);
            name.map_or_else(|| column_name(column), Cow::into_owned)
        });
        let origin = Origin { text, ..Origin::default() };
        match &self.0 {
            Rows::Delimited(file) => {
                Origin { line: row.map(|row| file.line(row)), column: heading, ..origin }
            }
            Rows::Records(_) => {
                Origin { cell: row.map(|row| format!("record {row}")), column: heading, ..origin }
            }
            Rows::Sheet { name, .. } => {
                let cell = match (row, column) {
                    (Some(row), Some(column)) => Some(cell_name(row, column)),
                    (Some(row), None) => Some(format!("row {}", row + 1)),
                    (None, column) => {
                        column.map(|column| format!("column {}", column_name(column)))
                    }
                };
                Origin { sheet: Some(name.clone()), cell, ..origin }
            }
        }
    }

    pub fn place(&self, row: usize, column: Option<usize>) -> String {
        self.origin(Some(row), column, None).place()
    }
}
