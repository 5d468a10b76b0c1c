//! Parquet and Arrow files. Columns are decoded a few at a time, straight into the array.

use std::cell::RefCell;
use std::io::Cursor;

use polars::io::parquet::metadata::FileMetadataRef;
use polars::prelude::{self as pl, ArrowDataType, DataFrame, DataType, SerReader, SerWriter};
use rayon::prelude::*;

use super::detect::guarded;
use super::frame::{Axis, Frame, Placement, Side};
use super::gaps::{self, Flags};
use super::reader::{Origin, Reader};
use super::roles::{self, Kind, Probe, Roles};
use super::spec::{Format, Missing, SourceSpec, invalid};
use crate::data::{Audit, Column, Diagnostic, MISSING, Result, Table, number, text};

/// Stands between the labels of several column dimensions in a column's name.
pub const LABEL_JOINT: &str = "|";
/// How many cells are decoded at a time.
const CELLS_AT_ONCE: usize = 1 << 22;

pub struct Columnar<'a> {
    bytes: &'a [u8],
    /// Parquet's footer, which is slow to parse where there are thousands of columns.
    footer: Option<FileMetadataRef>,
    /// Text columns come first, since pandas writes its index last.
    pub names: Vec<String>,
    kinds: Vec<Kind>,
    positions: Vec<usize>,
    /// The columns of dates, decimals and other types that are not read, each with its type.
    foreign: Vec<(usize, String)>,
    flags: RefCell<Vec<[usize; 2]>>,
}

/// `None` for a type that is not read.
fn kind(dtype: &ArrowDataType) -> Option<Kind> {
    use ArrowDataType as Type;
    match dtype {
        Type::Null => Some(Kind::Empty),
        Type::Int8 | Type::Int16 | Type::Int32 | Type::Int64 | Type::Float32 | Type::Float64 => {
            Some(Kind::Numbers)
        }
        Type::UInt8 | Type::UInt16 | Type::UInt32 | Type::UInt64 | Type::Boolean => {
            Some(Kind::Numbers)
        }
        Type::Utf8 | Type::LargeUtf8 | Type::Utf8View => Some(Kind::Words),
        Type::Dictionary(_, labels, _) => kind(labels),
        _ => None,
    }
}

impl<'a> Columnar<'a> {
    pub fn open(bytes: &'a [u8], format: Format) -> Result<Columnar<'a>> {
        let (schema, footer) = guarded(format, || -> pl::PolarsResult<_> {
            if format == Format::Arrow {
                return Ok((pl::IpcReader::new(Cursor::new(bytes)).schema()?, None));
            }
            let mut reader = pl::ParquetReader::new(Cursor::new(bytes));
            Ok((reader.schema()?, Some(reader.get_metadata()?.clone())))
        })?;
        let mut columns: Vec<_> = schema.iter_values().enumerate().collect();
        columns.sort_by_key(|(_, field)| kind(&field.dtype) != Some(Kind::Words));
        let foreign = columns
            .iter()
            .map(|(_, field)| &field.dtype)
            .enumerate()
            .filter(|(_, dtype)| kind(dtype).is_none());
        Ok(Columnar {
            bytes,
            footer,
            names: columns.iter().map(|(_, field)| field.name.to_string()).collect(),
            kinds: columns
                .iter()
                .map(|(_, field)| kind(&field.dtype).unwrap_or(Kind::Numbers))
                .collect(),
            foreign: foreign.map(|(at, dtype)| (at, format!("{dtype:?}"))).collect(),
            positions: columns.iter().map(|&(position, _)| position).collect(),
            flags: RefCell::default(),
        })
    }

    /// Each column as text or as `f64`.
    fn load(&self, columns: &[usize]) -> Result<Vec<pl::Column>> {
        if let Some((at, dtype)) = self.foreign.iter().find(|(at, _)| columns.contains(at)) {
            let message = format!("the column `{}` has the type {dtype}", self.names[*at]);
            return Err(Diagnostic::new("unsupported_format", message)
                .help("Store it as text, integers or floating-point numbers."));
        }
        let format = if self.footer.is_some() { Format::Parquet } else { Format::Arrow };
        let mut projection: Vec<usize> = columns.iter().map(|&at| self.positions[at]).collect();
        projection.sort_unstable();
        guarded(format, || -> pl::PolarsResult<_> {
            let bytes = Cursor::new(self.bytes);
            let frame = match &self.footer {
                Some(footer) => {
                    let mut reader = pl::ParquetReader::new(bytes);
                    reader.set_metadata(footer.clone());
                    reader.with_projection(Some(projection)).finish()?
                }
                None => pl::IpcReader::new(bytes).with_projection(Some(projection)).finish()?,
            };
            columns
                .iter()
                .map(|&at| plain(frame.column(&self.names[at])?, self.kinds[at]))
                .collect()
        })
    }

    fn axis(&self, column: usize, dim: Option<&str>) -> Result<Axis> {
        let mut axis = Axis::new(&self.names[column], dim);
        for cells in self.load(&[column])? {
            match cells.dtype() {
                DataType::String => {
                    cells.str()?.iter().for_each(|label| axis.push(label.unwrap_or_default()))
                }
                _ => cells
                    .f64()?
                    .iter()
                    .for_each(|cell| axis.push(&number::exact(cell.unwrap_or(MISSING)))),
            }
        }
        if let Some(empty) = axis.labels.get_index_of("").filter(|_| dim.is_some()) {
            let row = axis.codes.iter().position(|&code| code as usize == empty);
            let message = format!("{}: there is no label", self.origin(row, Some(column)).place());
            return Err(
                Diagnostic::new("missing_label", message).help("Fill it in, or remove the record.")
            );
        }
        Ok(axis)
    }

    fn side(&self, axes: Vec<Axis>) -> Result<Side> {
        let height = match axes.first() {
            Some(axis) => axis.codes.len(),
            None => self.load(&[0][..self.names.len().min(1)])?.first().map_or(0, pl::Column::len),
        };
        Ok(Side { axes, lines: (0..height).collect() })
    }

    /// Several labels in one name are `AUT|A01`, or `('AUT', 'A01')` as pandas writes them.
    fn column_side(&self, spec: &SourceSpec, lines: Vec<usize>) -> Result<Side> {
        let mut axes: Vec<Axis> = spec
            .column_dimensions()
            .iter()
            .map(|dim| Axis::new(dim.name, Some(dim.name)))
            .collect();
        for name in lines.iter().map(|&at| &self.names[at]) {
            let labels: Vec<&str> = match name
                .strip_prefix('(')
                .and_then(|name| name.strip_suffix(')'))
            {
                _ if axes.len() == 1 => vec![name],
                Some(tuple) => tuple.split(", ").map(|label| label.trim_matches('\'')).collect(),
                None => name.split(LABEL_JOINT).collect(),
            };
            if labels.len() != axes.len() {
                let message = format!("the column `{name}` does not have {} labels", axes.len());
                return Err(invalid(
                    "columns",
                    message,
                    "Join the labels in a column's name with `|`.",
                ));
            }
            axes.iter_mut().zip(labels).for_each(|(axis, label)| axis.push(label));
        }
        Ok(Side { axes, lines })
    }
}

/// Integers that `f64` would round are identifiers, so they become text.
fn plain(column: &pl::Column, kind: Kind) -> pl::PolarsResult<pl::Column> {
    if kind == Kind::Words {
        return column.cast(&DataType::String);
    }
    let numbers = column.cast(&DataType::Float64)?;
    let is_rounded = |cell: Option<f64>| cell.is_some_and(|value| value.abs() >= 2f64.powi(53));
    match column.dtype().is_integer() && numbers.f64()?.iter().any(is_rounded) {
        true => column.cast(&DataType::String),
        false => Ok(numbers),
    }
}

fn numbers_of(column: &pl::Column) -> Result<std::borrow::Cow<'_, [f64]>> {
    if let Some(values) = column.f64().ok().and_then(|values| values.cont_slice().ok()) {
        return Ok(values.into());
    }
    let table = Table::from_frame(DataFrame::new_infer_height(vec![column.clone()])?);
    Ok(table.numbers(column.name())?.into())
}

impl Probe for Columnar<'_> {
    fn kinds(&self, columns: &[usize]) -> Vec<Kind> {
        columns.iter().map(|&at| self.kinds[at]).collect()
    }

    fn is_constant(&self, column: usize) -> bool {
        self.axis(column, None).is_ok_and(|axis| axis.labels.len() == 1)
    }
}

impl Reader for Columnar<'_> {
    fn frame(&self, spec: &SourceSpec, audit: &mut Audit) -> Result<Frame> {
        let long = roles::is_long(spec, &self.names);
        let roles = Roles::assign(spec, &self.names, long, self, audit)?;
        let mut axes = Vec::new();
        for label in &roles.labels {
            let mut axis = self.axis(label.column, label.dim)?;
            if let Some(names) = label.names.map(|column| self.axis(column, None)).transpose()? {
                for row in 0..names.codes.len() {
                    let label = axis.label(row).to_owned();
                    axis.describe(&label, names.label(row));
                }
            }
            axes.push(axis);
        }
        self.flags.replace(roles.flags);
        let columns = if long {
            Side::single(roles.values[0])
        } else {
            self.column_side(spec, roles.values)?
        };
        let mut frame = Frame { rows: self.side(axes)?, columns };
        frame.narrow(spec)?;
        Ok(frame)
    }

    fn numbers(&self, _: &SourceSpec, at: &Placement, _: &mut Audit) -> Result<(Vec<f64>, Flags)> {
        let mut values = vec![0.0; at.count];
        if at.rows.len() * at.columns.len() < at.count {
            values.fill(MISSING);
        }
        // Tasks own stretches of the array. That takes each row's cells to lie together.
        let span = at.column_offsets.iter().max().map_or(1, |last| last + 1);
        let stretch = match at.row_offsets.iter().all(|offset| offset % span == 0) {
            true => span * (at.count / span).div_ceil(rayon::current_num_threads()).max(1),
            false => at.count,
        };
        let batch = (CELLS_AT_ONCE / at.rows.last().map_or(1, |last| last + 1)).max(1);
        for (columns, offsets) in at.columns.chunks(batch).zip(at.column_offsets.chunks(batch)) {
            let loaded = self.load(columns)?;
            let loaded: Vec<_> = loaded.iter().map(numbers_of).collect::<Result<_>>()?;
            values.par_chunks_mut(stretch).enumerate().for_each(|(task, values)| {
                let rows = at
                    .rows
                    .iter()
                    .zip(&at.row_offsets)
                    .filter(|(_, offset)| *offset / stretch == task);
                for (&row, start) in rows {
                    loaded
                        .iter()
                        .zip(offsets)
                        .for_each(|(cells, to)| values[start % stretch + to] = cells[row]);
                }
            });
        }
        let mut flags = Flags::new();
        for &[column, of] in self.flags.borrow().iter() {
            let Some(value) = at.columns.iter().position(|&column| column == of) else { continue };
            let marks = self.axis(column, None)?;
            let flagged = at
                .rows
                .iter()
                .zip(&at.row_offsets)
                .filter(|(row, _)| !marks.label(**row).is_empty());
            flags
                .extend(flagged.map(|(&row, to)| {
                    (to + at.column_offsets[value], marks.label(row).to_owned())
                }));
        }
        Ok((values, flags))
    }

    fn table(&self, spec: &SourceSpec, audit: &mut Audit) -> Result<(Table, Vec<usize>)> {
        let filtered = spec
            .filters
            .keys()
            .map(|name| self.axis(roles::require(&self.names, name, "where")?, None));
        let mut frame =
            Frame { rows: self.side(filtered.collect::<Result<_>>()?)?, columns: Side::single(0) };
        frame.narrow(spec)?;
        let mut order: Vec<usize> = (0..self.names.len()).collect();
        for (column, dtype) in &self.foreign {
            order.retain(|at| at != column);
            let text = format!(
                "The column `{}` has the type {dtype}, and is left out.",
                self.names[*column]
            );
            audit.warn("dropped_columns", text);
        }
        order.sort_by_key(|&at| self.positions[at]);
        let mut table = Table::from_frame(DataFrame::new_infer_height(self.load(&order)?)?);
        if !spec.filters.is_empty() {
            table = table.take(&frame.rows.lines)?;
        }
        if spec.missing == Missing::Keep {
            return Ok((table, frame.rows.lines));
        }
        let (mut columns, mut zeroed) = (table.columns()?, Vec::new());
        for (name, column) in &mut columns {
            let Column::Numbers(cells) = column else { continue };
            if let Some(row) =
                cells.iter().position(|v| v.is_nan()).filter(|_| spec.missing == Missing::Error)
            {
                let record = frame.rows.lines[row] + 1;
                return Err(gaps::refused(format!(
                    "record {record}, column `{name}`: there is no value"
                )));
            }
            zeroed.push((*name, cells.iter_mut().filter(|v| v.is_nan()).map(|v| *v = 0.0).count()));
        }
        gaps::note_zeroed_records(&zeroed, audit);
        Ok((Table::new(columns)?, frame.rows.lines))
    }

    fn origin(&self, row: Option<usize>, column: Option<usize>) -> Origin {
        let (cell, column) =
            (row.map(|row| format!("record {}", row + 1)), column.map(|at| self.names[at].clone()));
        Origin { cell, column, ..Origin::default() }
    }
}

pub fn write(table: &Table, format: Format) -> Result<Vec<u8>> {
    let (mut frame, mut bytes) = (table.frame().clone(), Vec::new());
    let written = match format {
        Format::Arrow => pl::IpcWriter::new(&mut bytes)
            .with_compat_level(pl::CompatLevel::oldest())
            .finish(&mut frame),
        _ => pl::ParquetWriter::new(&mut bytes).finish(&mut frame).map(drop),
    };
    written.map_err(|error| Diagnostic::internal(text::seen(error)))?;
    Ok(bytes)
}
