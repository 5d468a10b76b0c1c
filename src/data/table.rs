//! Tables of records: a polars frame whose columns are read as labels or as numbers.

use indexmap::IndexSet;
use polars::prelude::{self as pl, DataFrame, DataType, IdxCa, IdxSize, NamedFrom};

use super::{
    Array, Cell, Diagnostic, Dim, Labels, MISSING, Result, cell_count, number, room_for, text,
};

/// The content of one column. A missing number is [`MISSING`].
#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    Text(Vec<Option<String>>),
    Numbers(Vec<f64>),
}

impl Column {
    pub fn text<S: Into<String>>(cells: impl IntoIterator<Item = S>) -> Column {
        Column::Text(cells.into_iter().map(|cell| Some(cell.into())).collect())
    }

    pub fn numbers(cells: impl IntoIterator<Item = f64>) -> Column {
        Column::Numbers(cells.into_iter().collect())
    }

    /// The cell as text, at full precision; empty if it is missing.
    pub fn cell_text(&self, row: usize) -> String {
        match self {
            Column::Text(cells) => cells[row].clone().unwrap_or_default(),
            Column::Numbers(cells) => number::exact(cells[row]),
        }
    }
}

/// Columns are text or `f64`. A reader leaves as text any column whose spelling would be lost as
/// numbers (`0111`, `1.10`), so both [`Table::texts`] and [`Table::numbers`] work on either kind.
#[derive(Debug, Clone)]
pub struct Table {
    frame: DataFrame,
    pub confidential: bool,
    /// The built-in table that this is, such as `ecoicop1-gtap65@1`.
    pub builtin: Option<String>,
}

impl From<pl::PolarsError> for Diagnostic {
    fn from(error: pl::PolarsError) -> Diagnostic {
        Diagnostic::new("invalid_table", text::seen(error))
    }
}

impl Table {
    pub fn new<S: AsRef<str>>(columns: impl IntoIterator<Item = (S, Column)>) -> Result<Table> {
        let mut series: Vec<pl::Column> = Vec::new();
        let mut names = IndexSet::new();
        for (name, column) in columns {
            let name = name.as_ref();
            if !names.insert(name.to_owned()) {
                let message = format!("the table has two columns named `{name}`");
                return Err(Diagnostic::new("repeated_label", message).help("Rename one of them."));
            }
            series.push(match column {
                Column::Text(cells) => pl::Series::new(name.into(), cells).into(),
                Column::Numbers(cells) if cells.iter().any(|cell| cell.is_nan()) => {
                    let present = cells.into_iter().map(|cell| (!cell.is_nan()).then_some(cell));
                    pl::Series::new(name.into(), present.collect::<Vec<_>>()).into()
                }
                Column::Numbers(cells) => pl::Series::new(name.into(), cells).into(),
            });
        }
        Ok(Table::from_frame(DataFrame::new_infer_height(series)?))
    }

    /// `frame` must have only `String` and `Float64` columns.
    pub fn from_frame(frame: DataFrame) -> Table {
        Table { frame, confidential: false, builtin: None }
    }

    /// The array in long form: one column for each dimension, then `value`.
    pub fn from_array(array: &Array) -> Result<Table> {
        let mut repeats = array.len();
        let mut columns = Vec::new();
        for dim in array.dims() {
            repeats /= dim.len().max(1);
            let labels = (0..array.len()).map(|at| dim.labels.get(at / repeats % dim.len()));
            columns.push((dim.name.as_str(), Column::text(labels)));
        }
        columns.push(("value", Column::Numbers(array.values().to_vec())));
        Ok(Table { confidential: array.is_confidential(), ..Table::new(columns)? })
    }

    pub fn frame(&self) -> &DataFrame {
        &self.frame
    }

    pub fn height(&self) -> usize {
        self.frame.height()
    }

    pub fn names(&self) -> Vec<&str> {
        self.frame.columns().iter().map(|column| column.name().as_str()).collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.frame.get_column_index(name).is_some()
    }

    /// A column as it is stored.
    pub fn column(&self, name: &str) -> Result<Column> {
        let column = self.frame.column(name).map_err(|_| {
            let message = format!("the table has no column `{name}`");
            Diagnostic::unknown("unknown_column", message, name, self.names())
        })?;
        Ok(match column.dtype() {
            DataType::String => {
                Column::Text(column.str()?.iter().map(|c| c.map(str::to_owned)).collect())
            }
            _ => Column::numbers(column.f64()?.iter().map(|cell| cell.unwrap_or(MISSING))),
        })
    }

    pub fn columns(&self) -> Result<Vec<(&str, Column)>> {
        self.names().into_iter().map(|name| Ok((name, self.column(name)?))).collect()
    }

    /// A column as text, with `None` for empty cells.
    pub fn texts(&self, name: &str) -> Result<Vec<Option<String>>> {
        Ok(match self.column(name)? {
            Column::Text(cells) => cells,
            Column::Numbers(cells) => cells
                .into_iter()
                .map(|cell| (!cell.is_nan()).then(|| number::exact(cell)))
                .collect(),
        })
    }

    /// A column as text in which no cell may be empty.
    pub fn labels(&self, name: &str) -> Result<Vec<String>> {
        let required = |(row, cell): (usize, Option<String>)| {
            cell.ok_or_else(|| {
                let message = format!("column `{name}` is empty in record {}", row + 1);
                Diagnostic::new("missing_cell", message).help("Fill it in, or remove the record.")
            })
        };
        self.texts(name)?.into_iter().enumerate().map(required).collect()
    }

    /// A column as numbers, with [`MISSING`] for empty cells.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let parse = |(row, cell): (usize, Option<String>)| match cell {
            None => Ok(MISSING),
            Some(cell) => number::parse(&cell).ok_or_else(|| {
                let cell = text::seen(cell);
                let message = format!("column `{name}` holds `{cell}` in record {}", row + 1);
                Diagnostic::new("not_a_number", message).help("This column must hold numbers.")
            }),
        };
        match self.column(name)? {
            Column::Numbers(cells) => Ok(cells),
            Column::Text(cells) => cells.into_iter().enumerate().map(parse).collect(),
        }
    }

    /// The records at `rows`, in that order.
    pub fn take(&self, rows: &[usize]) -> Result<Table> {
        let rows = IdxCa::from_vec("rows".into(), rows.iter().map(|&row| row as IdxSize).collect());
        Ok(Table { frame: self.frame.take(&rows)?, ..self.clone() })
    }

    /// The positions of the records whose column `name` holds `label`.
    pub fn rows_with(&self, name: &str, label: &str) -> Result<Vec<usize>> {
        let cells = self.texts(name)?;
        Ok((0..cells.len()).filter(|&row| cells[row].as_deref() == Some(label)).collect())
    }

    /// Puts tables with the same columns under each other, telling them apart in a first column.
    pub fn stack(dim: &Dim, parts: &[Table]) -> Result<Table> {
        let mut stacked: Option<DataFrame> = None;
        for (label, part) in dim.labels.iter().zip(parts) {
            let mut frame = part.frame.clone();
            if !part.has(&dim.name) {
                let labels = pl::Series::new(dim.name.as_str().into(), vec![label; part.height()]);
                frame.insert_column(0, labels.into())?;
            }
            stacked = Some(match stacked {
                Some(above) => above.vstack(&frame)?,
                None => frame,
            });
        }
        let confidential = parts.iter().any(|part| part.confidential);
        Ok(Table { confidential, ..Table::from_frame(stacked.unwrap_or_default()) })
    }

    /// The column `value` as an array over the label columns `by`. Absent cells are missing.
    pub fn pivot<S: AsRef<str>>(&self, value: &str, by: &[S]) -> Result<Array> {
        let mut offsets = vec![0usize; self.height()];
        let mut dims = Vec::new();
        for name in by {
            let cells = self.labels(name.as_ref())?;
            let mut labels = Labels::distinct(&cells);
            if self.confidential && labels.len() == self.height() {
                labels = labels.of_records();
            }
            dims.push(Dim::new(name.as_ref(), labels.clone()));
            cell_count(&dims)?;
            for (offset, cell) in offsets.iter_mut().zip(&cells) {
                *offset = *offset * labels.len() + labels.position(cell).unwrap_or_default();
            }
        }
        let mut values = vec![MISSING; room_for(&dims)?];
        let mut filled = vec![false; values.len()];
        for (offset, number) in offsets.into_iter().zip(self.numbers(value)?) {
            if std::mem::replace(&mut filled[offset], true) {
                let message =
                    format!("two records give a value{}", Cell::at(&dims, offset).phrase());
                return Err(Diagnostic::new("repeated_cell", message)
                    .help("Name every column that tells the records apart."));
            }
            values[offset] = number;
        }
        Ok(Array::new(dims, values)?.with_confidential(self.confidential))
    }
}
