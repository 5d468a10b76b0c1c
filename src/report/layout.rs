//! Arranges a result as rows and columns, with its variants side by side. No Excel here.

use crate::data::{
    Array, Diagnostic, Dim, Labels, MISSING, Result, cell_count, common_unit, number,
};
use crate::scenario::{Order, SheetSpec, Totals};

pub struct Layout {
    pub row_dims: Vec<Dim>,
    pub column_dims: Vec<Dim>,
    /// The positions of the rows, in the order shown.
    pub row_order: Vec<usize>,
    /// The columns of one block, without its total.
    pub width: usize,
    /// One without a heading; or the base, each variant, then each variant less the base.
    pub blocks: Vec<Block>,
    pub totals_below: bool,
    pub totals_right: bool,
    pub unit: Option<String>,
}

pub struct Block {
    pub heading: String,
    /// Rows by columns.
    pub values: Array,
    /// For a difference: the block from which the first one is taken off.
    pub minuend: Option<usize>,
}

/// Gives the versions of an array the same dimensions, with the labels of all.
pub fn on_common_labels(versions: &[(String, Array)]) -> Result<Vec<(String, Array)>> {
    let names: Vec<String> =
        versions.iter().map(|(variant, _)| format!("the variant `{variant}`")).collect();
    let unit =
        common_unit(names.iter().map(String::as_str).zip(versions.iter().map(|(_, array)| array)))?;
    let united = |dim: &Dim| {
        let all: Vec<&Dim> =
            versions.iter().filter_map(|(_, array)| array.dim(&dim.name).ok()).collect();
        let labels = Labels::distinct(all.iter().flat_map(|dim| dim.labels.iter()));
        Dim::new(
            &dim.name,
            labels.named(|label| all.iter().find_map(|dim| dim.labels.name_of(label))),
        )
    };
    let dims: Vec<Dim> = versions[0].1.dims().iter().map(united).collect();
    let widened = versions.iter().zip(&names).map(|((variant, array), name)| {
        let mut array = array.clone();
        for dim in &dims {
            if array.dim(&dim.name).is_ok_and(|own| own.len() < dim.len()) {
                array = array.reindexed(dim, MISSING)?;
            }
        }
        Ok((variant.clone(), array.aligned(&dims, [&names[0], name])?.with_unit(unit.as_deref())))
    });
    widened.collect()
}

/// The dimensions down the side and across the top.
pub fn axes(
    array: &Array,
    rows: Option<&[String]>,
    columns: Option<&[String]>,
) -> Result<(Vec<Dim>, Vec<Dim>)> {
    let named = |names: &[String]| {
        names.iter().map(|name| array.dim(name).cloned()).collect::<Result<Vec<Dim>>>()
    };
    let dims = array.dims();
    Ok(match (rows, columns) {
        (Some(rows), None) => (named(rows)?, array.dims_except(rows)),
        (rows, Some(columns)) => {
            let rows = rows.unwrap_or_default();
            ([named(rows)?, array.dims_except(&[rows, columns].concat())].concat(), named(columns)?)
        }
        (None, None) => {
            match dims.iter().cloned().partition::<Vec<Dim>, _>(|dim| !dim.name.starts_with("to_"))
            {
                (rows, columns) if !rows.is_empty() && !columns.is_empty() => (rows, columns),
                _ if dims.len() < 2 => (dims.to_vec(), Vec::new()),
                _ => (dims[..dims.len() - 1].to_vec(), dims[dims.len() - 1..].to_vec()),
            }
        }
    })
}

impl Layout {
    /// `versions` have common labels. One version alone is shown without the name of its variant.
    pub fn new(versions: &[(String, Array)], spec: &SheetSpec) -> Result<Layout> {
        let base = &versions[0].1;
        let (row_dims, column_dims) = axes(base, spec.rows.as_deref(), spec.columns.as_deref())?;
        let dims = [row_dims.clone(), column_dims.clone()].concat();
        let (height, width) = (cell_count(&row_dims)?, cell_count(&column_dims)?);
        if height * width == 0 {
            return Err(Diagnostic::new("empty_selection", "the value has no cells to show"));
        }
        let mut blocks = Vec::new();
        for (variant, array) in versions {
            let heading = if versions.len() > 1 { variant.clone() } else { String::new() };
            blocks.push(Block {
                heading,
                values: array.broadcast(&dims, ["the sheet"; 2])?,
                minuend: None,
            });
        }
        for at in 1..versions.len() {
            let differences = blocks[at]
                .values
                .values()
                .iter()
                .zip(blocks[0].values.values())
                .map(|(own, base)| own - base);
            let values = Array::new(dims.clone(), differences.collect())?;
            blocks.push(Block {
                heading: format!("{} − {}", versions[at].0, versions[0].0),
                values,
                minuend: Some(at),
            });
        }
        let mut row_order: Vec<usize> = (0..height).collect();
        if let Some(order) = spec.sort {
            let sign = if order == Order::Descending { -1.0 } else { 1.0 };
            let rank = |row: &[f64]| {
                if row.iter().all(|v| v.is_nan()) {
                    f64::INFINITY
                } else {
                    sign * number::sum(row.iter().copied().filter(|v| !v.is_nan()))
                }
            };
            let ranks: Vec<f64> = blocks[0].values.values().chunks(width).map(rank).collect();
            row_order.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]));
        }
        Ok(Layout {
            totals_below: matches!(spec.totals, Totals::Below | Totals::Both)
                && !row_dims.is_empty(),
            totals_right: matches!(spec.totals, Totals::Right | Totals::Both)
                && !column_dims.is_empty(),
            unit: spec.unit.clone().or(base.unit().map(str::to_owned)),
            row_dims,
            column_dims,
            row_order,
            width,
            blocks,
        })
    }

    /// The columns of one block, with its total.
    pub fn block_width(&self) -> usize {
        self.width + usize::from(self.totals_right)
    }

    pub fn row(&self, block: usize, row: usize) -> &[f64] {
        &self.blocks[block].values.values()[row * self.width..][..self.width]
    }
}

/// The position in each of `dims` of the row or column at `offset`.
pub fn positions(dims: &[Dim], mut offset: usize) -> Vec<usize> {
    let mut positions = vec![0; dims.len()];
    for (position, dim) in positions.iter_mut().zip(dims).rev() {
        (*position, offset) = (offset % dim.len(), offset / dim.len());
    }
    positions
}

/// The display name at `position`, or else the label.
pub fn caption(dim: &Dim, position: usize) -> &str {
    dim.labels.name(position).unwrap_or(dim.labels.get(position))
}

/// "To sector" for `to_sector`.
pub fn heading(name: &str) -> String {
    let mut letters = name.chars().map(|c| if c == '_' { ' ' } else { c });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
