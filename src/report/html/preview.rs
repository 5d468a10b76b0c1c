//! A value made small enough for a web page: itself, its first records, or the means of its blocks.

use serde_json::json;

use crate::data::number::{self, Figure};
use crate::data::{Array, Cell, Column, Dim, Result, Table, Value, cell_count};
use crate::engine::BUILD;
use crate::report::layout;
use crate::store::{Digest, Shelf, Store};

/// The 65 sectors of a national table fit whole.
const MOST_LINES: usize = 72;
/// An array that does not fit is only a heat map, and a page may hold hundreds.
const LINES_OF_BLOCKS: usize = 26;
const MOST_RECORDS: usize = 50;
const MOST_FIELDS: usize = 16;

/// The preview as JSON. It is kept in the store, so that an unchanged run does not read its arrays again.
pub fn of(store: &Store, digest: &Digest) -> Result<String> {
    let known: Option<(String, String)> = store.recall(Shelf::Previews, digest);
    if let Some((_, preview)) = known.filter(|(build, _)| build == BUILD) {
        return Ok(preview);
    }
    let preview = match store.value(digest)? {
        Value::Array(array) => of_array(&array)?,
        Value::Table(table) => of_table(&table)?,
    }
    .to_string();
    store.remember(Shelf::Previews, digest, &(BUILD, &preview))?;
    Ok(preview)
}

fn of_array(array: &Array) -> Result<serde_json::Value> {
    let (row_dims, column_dims) = layout::axes(array, None, None)?;
    let array =
        array.broadcast(&[row_dims.clone(), column_dims.clone()].concat(), ["the preview"; 2])?;
    let (height, width) = (cell_count(&row_dims)?, cell_count(&column_dims)?);
    let fits =
        width <= MOST_LINES && height <= (MOST_LINES.pow(2) / width.max(1)).min(4 * MOST_LINES);
    let block = |count: usize| if fits { 1 } else { count.div_ceil(LINES_OF_BLOCKS).max(1) };
    let (down, across) = (block(height), block(width));
    let captions = |dims: &[Dim], count: usize, step: usize| -> Vec<String> {
        let caption = |at| Cell::at(dims, at).account();
        (0..count)
            .step_by(step)
            .map(|at| {
                if step == 1 {
                    caption(at)
                } else {
                    format!("{} … {}", caption(at), caption((at + step).min(count) - 1))
                }
            })
            .collect()
    };
    let band = |rows: &[f64]| {
        let mut blocks = vec![(0.0, 0.0); width.div_ceil(across)];
        for row in rows.chunks(width) {
            for ((sum, count), cells) in blocks.iter_mut().zip(row.chunks(across)) {
                cells
                    .iter()
                    .filter(|cell| !cell.is_nan())
                    .for_each(|cell| (*sum, *count) = (*sum + cell, *count + 1.0));
            }
        }
        blocks
            .into_iter()
            .map(|(sum, count)| Figure(number::rounded(sum / count, 6).parse().unwrap_or(f64::NAN)))
            .collect::<Vec<_>>()
    };
    Ok(json!({
        "corner": row_dims.iter().map(|dim| dim.name.as_str()).collect::<Vec<_>>().join(" / "),
        "rows": captions(&row_dims, height, down),
        "columns": captions(&column_dims, width, across),
        "values": array.values().chunks((down * width).max(1)).map(band).collect::<Vec<_>>(),
        "unit": array.unit(),
        "remark": (down * across > 1).then(|| format!("Each cell here is the mean of a block of up to {down} by {across} cells.")),
    }))
}

fn of_table(table: &Table) -> Result<serde_json::Value> {
    let head = table.take(&(0..table.height().min(MOST_RECORDS)).collect::<Vec<_>>())?;
    let names: Vec<&str> = head.names().into_iter().take(MOST_FIELDS).collect();
    let columns: Vec<Column> = names.iter().map(|name| head.column(name)).collect::<Result<_>>()?;
    let records: Vec<Vec<String>> = (0..head.height())
        .map(|row| columns.iter().map(|column| column.cell_text(row)).collect())
        .collect();
    let is_cut = head.height() < table.height() || names.len() < table.names().len();
    Ok(
        json!({"fields": names, "records": records, "remark": is_cut.then_some("Only the first records and columns are shown.")}),
    )
}
