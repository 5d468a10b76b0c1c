//! What every format provides, and the one way from there to a value and back to its cells.

use std::fmt;

use serde::Serialize;

use super::frame::{Frame, Placement};
use super::gaps::{self, Flags};
use super::spec::{Missing, SourceSpec};
use crate::data::{Array, Audit, Cell, Result, Table, Value, text};

/// Where in its file a cell or a record stands.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Origin {
    pub sheet: Option<String>,
    /// A1 notation, a JSON-stat key, or a HAR header and position.
    pub cell: Option<String>,
    pub line: Option<usize>,
    pub column: Option<String>,
    /// The cell as it is written.
    pub text: Option<String>,
    pub flag: Option<String>,
    /// How a cell without a value was read.
    pub remark: Option<String>,
}

impl Origin {
    /// Sheet, cell, line and column, without what the cell holds.
    pub(super) fn place(&self) -> String {
        let parts = [
            self.sheet.as_ref().map(|sheet| format!("sheet `{sheet}`")),
            self.cell.clone(),
            self.line.map(|line| format!("line {line}")),
            self.column.as_ref().map(|column| format!("column `{column}`")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            Some(self.place()).filter(|place| !place.is_empty()),
            self.text.as_ref().filter(|t| !t.is_empty()).map(|text| format!("written `{text}`")),
            self.flag.as_ref().map(|flag| format!("flag `{flag}`")),
            self.remark.clone(),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

/// An opened file. Rows and columns are numbered as the format likes.
pub trait Reader {
    /// Whether the source gives an array, rather than a table.
    fn gives_array(&self, spec: &SourceSpec) -> bool {
        spec.asks_for_array()
    }

    /// The labelled rows and columns that `where` leaves.
    fn frame(&self, spec: &SourceSpec, audit: &mut Audit) -> Result<Frame>;

    /// The values of the array, and their flags.
    fn numbers(
        &self,
        spec: &SourceSpec,
        at: &Placement,
        audit: &mut Audit,
    ) -> Result<(Vec<f64>, Flags)>;

    /// The table, and the row of each record.
    fn table(&self, spec: &SourceSpec, audit: &mut Audit) -> Result<(Table, Vec<usize>)>;

    /// Where a row, a column or a cell is.
    fn origin(&self, row: Option<usize>, column: Option<usize>) -> Origin;

    /// Where the record of a table is.
    fn record_origin(&self, row: usize) -> Origin {
        self.origin(Some(row), None)
    }
}

fn placement(reader: &dyn Reader, spec: &SourceSpec, audit: &mut Audit) -> Result<Placement> {
    let row = |row| reader.origin(Some(row), None).place();
    let column = |column| reader.origin(None, Some(column)).place();
    reader.frame(spec, audit)?.place(spec, audit, [&row, &column])
}

pub fn read(reader: &dyn Reader, spec: &SourceSpec, audit: &mut Audit) -> Result<Value> {
    if !reader.gives_array(spec) {
        return Ok(reader.table(spec, audit)?.0.into());
    }
    let placement = placement(reader, spec, audit)?;
    let (values, flags) = reader.numbers(spec, &placement, audit)?;
    let mut array = Array::new(placement.dims.clone(), values)?.with_unit(spec.unit.as_deref());
    gaps::settle(&mut array, &flags, spec.missing, audit);
    if spec.missing == Missing::Error
        && let Some(at) = array.values().iter().position(|value| value.is_nan())
    {
        let cell = array.cell(at);
        let what = format!("there is no value{}", text::seen(cell.phrase()));
        return Err(gaps::refused(match placement.lines_of(&[cell])?[0] {
            Some([row, column]) => {
                format!("{}: {what}", reader.origin(Some(row), Some(column)).place())
            }
            None => what,
        }));
    }
    Ok(array.into())
}

pub fn locate(reader: &dyn Reader, spec: &SourceSpec, cells: &[Cell]) -> Result<Vec<Origin>> {
    let audit = &mut Audit::default();
    let placement = placement(reader, spec, audit)?;
    let (values, flags) = reader.numbers(spec, &placement, audit)?;
    let origin = |(cell, lines): (&Cell, Option<[usize; 2]>)| {
        let offset = cell.offset(&placement.dims)?;
        let origin = lines.map(|[row, column]| reader.origin(Some(row), Some(column)));
        let flag = flags.iter().find(|(at, _)| *at == offset).map(|(_, flag)| flag.clone());
        let gap = if origin.is_some() { "no value" } else { "absent from the source" };
        let remark = match (&flag, values[offset]) {
            (Some(flag), value) if gaps::is_suppressed(flag, value) => {
                Some("confidential, left missing".to_owned())
            }
            (_, value) if !value.is_nan() => None,
            _ if spec.missing == Missing::Zero => Some(format!("{gap}, read as zero")),
            _ => Some(gap.to_owned()),
        };
        Ok(Origin { flag, remark, ..origin.unwrap_or_default() })
    };
    cells.iter().zip(placement.lines_of(cells)?).map(origin).collect()
}

pub fn locate_records(
    reader: &dyn Reader,
    spec: &SourceSpec,
    rows: &[usize],
) -> Result<Vec<Origin>> {
    let (_, lines) = reader.table(spec, &mut Audit::default())?;
    let origin = |&row: &usize| lines.get(row).map(|&line| reader.record_origin(line));
    Ok(rows.iter().map(|row| origin(row).unwrap_or_default()).collect())
}
