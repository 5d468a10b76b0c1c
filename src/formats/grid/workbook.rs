//! Sheets of xlsx, xls and ods files.

use std::io::Cursor;

use calamine::{CellErrorType, Data, Ods, Reader, Sheets, Xls, Xlsx};

use super::{Grid, Rows, Stored};
use crate::data::{Audit, Diagnostic, Result, text};
use crate::formats::area::Area;
use crate::formats::detect::guarded;
use crate::formats::spec::{Format, SourceSpec};

pub struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    format: Format,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], format: Format) -> Result<Workbook<'a>> {
        let bytes = Cursor::new(bytes);
        let sheets = guarded(format, || -> Result<_, calamine::Error> {
            Ok(match format {
                Format::Xls => Sheets::Xls(Xls::new(bytes)?),
                Format::Ods => Sheets::Ods(Ods::new(bytes)?),
                _ => Sheets::Xlsx(Xlsx::new(bytes)?),
            })
        })?;
        Ok(Workbook { sheets, format })
    }

    pub fn names(&self) -> Vec<String> {
        self.sheets.sheet_names()
    }

    /// The sheet that the source names, or else the only one that could hold what it asks for.
    pub fn choose(&mut self, spec: &SourceSpec, audit: &mut Audit) -> Result<Grid<'static>> {
        let names = self.names();
        if let Some(name) = spec.sheet.as_deref() {
            let loosely =
                || names.iter().find(|known| known.trim().eq_ignore_ascii_case(name.trim()));
            let found = names.iter().find(|known| *known == name).or_else(loosely);
            return self.sheet(found.ok_or_else(|| {
                let message = format!("there is no sheet `{name}`");
                Diagnostic::unknown("unknown_sheet", message, name, &names).at_argument("sheet")
            })?);
        }
        let sheets = names.iter().map(|name| self.sheet(name));
        let is_blank = |grid: &Grid| match spec.asks_for_array() && names.len() > 1 {
            true => {
                !(0..grid.height()).flat_map(|row| grid.row(row)).any(|field| field.is_number())
            }
            false => grid.height() == 0,
        };
        let filled = sheets.filter(|sheet| !sheet.as_ref().is_ok_and(is_blank));
        let mut filled = filled.take(2).collect::<Result<Vec<_>>>()?;
        match (filled.pop(), filled.is_empty()) {
            (Some(only), true) => {
                let sheet = only.origin(None, None, None).place();
                audit.note("detected", format!("The data are on {sheet}."));
                Ok(only)
            }
            (None, _) => Err(Diagnostic::new("no_data", "no sheet holds data")
                .help("Check that it is the right file.")),
            _ => Err(Diagnostic::new("unknown_sheet", "the workbook has several sheets")
                .help(format!("Choose one with `sheet`: {}.", text::list_up_to(&names, 20)))),
        }
    }

    pub fn sheet(&mut self, name: &str) -> Result<Grid<'static>> {
        let sheets = &mut self.sheets;
        let (cells, formulas, merged) = guarded(self.format, || -> Result<_, calamine::Error> {
            let (formulas, merged) = match sheets {
                Sheets::Xlsx(book) => {
                    (book.worksheet_formula(name)?, book.merge_cells_by_sheet_name(name)?)
                }
                Sheets::Xls(book) => (Default::default(), book.merge_cells_by_sheet_name(name)?),
                _ => Default::default(),
            };
            Ok((sheets.worksheet_range(name)?, formulas, merged))
        })?;
        let mut rows: Vec<Vec<Stored>> = Vec::new();
        let mut put = |start: Option<(u32, u32)>, row: usize, column: usize, cell: Stored| {
            let (top, left) = start.unwrap_or_default();
            let (row, column) = (top as usize + row, left as usize + column);
            rows.resize_with(rows.len().max(row + 1), Vec::new);
            let width = rows[row].len().max(column + 1);
            rows[row].resize_with(width, || Stored::Text(String::new()));
            rows[row][column] = cell;
        };
        // A formula that a program wrote and no spreadsheet calculated would pass for an empty cell.
        for (row, column, formula) in formulas.used_cells() {
            put(formulas.start(), row, column, Stored::Fault(format!("={formula}")));
        }
        for (row, column, cell) in cells.used_cells() {
            put(cells.start(), row, column, stored(cell));
        }
        let span = |first: u32, last: u32| first as usize..last as usize + 1;
        let area = |d: calamine::Dimensions| Area {
            rows: span(d.start.0, d.end.0),
            columns: span(d.start.1, d.end.1),
        };
        let merged = merged.into_iter().map(area).collect();
        Ok(Grid(Rows::Sheet { name: name.to_owned(), rows, merged }))
    }
}

fn stored(cell: &Data) -> Stored {
    match cell {
        Data::Int(value) => Stored::Number(*value as f64),
        Data::Float(value) => Stored::Number(*value),
        Data::DateTime(date) if (0.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, ..) = date.to_ymd_hms_milli();
            let time =
                if hour + minute > 0 { format!(" {hour:02}:{minute:02}") } else { String::new() };
            Stored::Date(format!("{year}-{month:02}-{day:02}{time}"))
        }
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
            Stored::Date(cell.to_string())
        }
        Data::Error(CellErrorType::NA) => Stored::Text(cell.to_string()),
        Data::Error(_) => Stored::Fault(cell.to_string()),
        Data::String(_) | Data::Bool(_) | Data::Empty => Stored::Text(cell.to_string()),
    }
}
