//! `mezo show`.

use std::io::{self, Write};
use std::path::Path;

use serde_json::json;

use super::subject::SubjectArguments;
use super::{DONE, Outcome, Terminal, print_json, text_table};
use crate::data::number::{self, Figure};
use crate::data::{Array, Cell, Column, Table, Value, cell_count};
use crate::project::Failure;
use crate::{formats, report};

/// A table on the terminal stops here; `csv` and `json` have everything.
const MOST_ROWS: usize = 200;
const MOST_COLUMNS: usize = 12;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: SubjectArguments,
    /// A source, a step, or an expression over them
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Rounded, for reading
    Table,
    /// One column per dimension, then `value`, at full precision
    Csv,
    Json,
}

pub fn show(
    arguments: Arguments,
    store: &Path,
    terminal: &Terminal,
    out: &mut dyn Write,
) -> Outcome {
    arguments.subject.open(store, terminal, |session, mut pipeline, replay| {
        let view = pipeline.add_view(&arguments.expression).map_err(Failure::Invalid)?;
        let (value, tasks) =
            session.value_with_tasks(&pipeline, &view, replay).map_err(Failure::Failed)?;
        terminal.clear();
        for (name, task) in &tasks {
            task.audit.warnings().for_each(|note| {
                terminal
                    .warning(&note.code, &format!("{}: {}", task.kind.describe(name), note.text))
            });
        }
        match (arguments.format, value.publishable()?) {
            (Format::Csv, value) => formats::write_long_csv(&value, out)?,
            (Format::Json, value) => print_json(out, &as_json(&value)?)?,
            (Format::Table, Value::Array(array)) => return print_array(&array, out),
            (Format::Table, Value::Table(table)) => return print_table(&table, out),
        }
        Ok(DONE)
    })
}

pub fn as_json(value: &Value) -> crate::data::Result<serde_json::Value> {
    let figures = |values: &[f64]| json!(values.iter().copied().map(Figure).collect::<Vec<_>>());
    Ok(match value {
        Value::Array(array) => {
            let dims = array.dims().iter().map(
                |dim| json!({"name": dim.name, "labels": dim.labels.iter().collect::<Vec<_>>()}),
            );
            json!({"kind": "array", "dims": dims.collect::<Vec<_>>(), "unit": array.unit(), "values": figures(array.values())})
        }
        Value::Table(table) => {
            let columns = table.columns()?.into_iter().map(|(name, column)| match column {
                Column::Text(cells) => json!({"name": name, "values": cells}),
                Column::Numbers(cells) => json!({"name": name, "values": figures(&cells)}),
            });
            json!({"kind": "table", "columns": columns.collect::<Vec<_>>()})
        }
    })
}

fn shown(value: f64) -> String {
    if value.is_nan() { "..".to_owned() } else { number::rounded(value, 7) }
}

pub fn print_array(array: &Array, out: &mut dyn Write) -> Outcome {
    if array.dims().is_empty() {
        writeln!(
            out,
            "{}",
            [number::short(array.values()[0]).as_str()]
                .into_iter()
                .chain(array.unit())
                .collect::<Vec<_>>()
                .join(" ")
        )?;
        return Ok(DONE);
    }
    let (row_dims, column_dims) = report::axes(array, None, None)?;
    let array =
        array.broadcast(&[row_dims.clone(), column_dims.clone()].concat(), ["the table"; 2])?;
    let (height, width) = (cell_count(&row_dims)?, cell_count(&column_dims)?);
    let columns = 0..width.min(MOST_COLUMNS);
    let heading = |at| {
        if column_dims.is_empty() {
            "value".to_owned()
        } else {
            Cell::at(&column_dims, at).account()
        }
    };
    let mut rows = vec![
        row_dims
            .iter()
            .map(|dim| dim.name.clone())
            .chain(columns.clone().map(heading))
            .collect::<Vec<_>>(),
    ];
    for row in 0..height.min(MOST_ROWS) {
        let cell = Cell::at(&row_dims, row);
        let numbers = columns.clone().map(|column| shown(array.values()[row * width + column]));
        rows.push(cell.iter().map(|(_, label)| label.to_owned()).chain(numbers).collect());
    }
    text_table::write(out, &rows, row_dims.len())?;
    let unit = array.unit().map(|unit| format!(", in {unit}")).unwrap_or_default();
    print_extent(
        out,
        &format!("{}{unit}", Value::Array(array.clone()).shape()),
        height > MOST_ROWS || width > MOST_COLUMNS,
    )
}

fn print_table(table: &Table, out: &mut dyn Write) -> Outcome {
    let head = table.take(&(0..table.height().min(MOST_ROWS)).collect::<Vec<_>>())?;
    let names = head.names();
    let columns: Vec<Column> =
        names.iter().take(MOST_COLUMNS).map(|name| head.column(name)).collect::<Result<_, _>>()?;
    let cell = |column: &Column, row: usize| {
        if let Column::Numbers(values) = column {
            shown(values[row])
        } else {
            column.cell_text(row)
        }
    };
    let header = names.iter().take(MOST_COLUMNS).map(|name| (*name).to_owned()).collect();
    let records =
        (0..head.height()).map(|row| columns.iter().map(|column| cell(column, row)).collect());
    text_table::write_text(out, &std::iter::once(header).chain(records).collect::<Vec<_>>())?;
    print_extent(
        out,
        &Value::Table(table.clone()).shape(),
        table.height() > MOST_ROWS || names.len() > MOST_COLUMNS,
    )
}

fn print_extent(out: &mut dyn Write, shape: &str, is_cut: bool) -> Outcome {
    let printed: io::Result<()> = writeln!(
        out,
        "({shape}{})",
        if is_cut { "; only a part is shown, --format csv gives all" } else { "" }
    );
    Ok(printed.map(|()| DONE)?)
}
