//! GEMPACK header-array files: Fortran records, little-endian, with the first index fastest.

mod read;
mod write;

use std::collections::HashMap;

pub use read::{Content, headers};
pub use write::{HarLabels, check_headers, write};

use super::cube::Cube;
use super::frame::{Axis, Frame, Side};
use super::grid::{Grid, GridReader};
use super::reader::{Origin, Reader};
use super::spec::SourceSpec;
use crate::data::{Audit, Cell, Diagnostic, Dim, Result, Walk, text};

/// Arrays of reals always state seven sizes.
const RANK: usize = 7;
/// The width of a set's name and of its labels.
const NAME_WIDTH: usize = 12;
/// The dimensions of a matrix without sets.
const MATRIX_DIMS: [&str; 2] = ["row", "column"];

pub fn open(bytes: &[u8], spec: &SourceSpec, audit: &mut Audit) -> Result<Box<dyn Reader>> {
    let headers = headers(bytes)?;
    let names = || headers.iter().map(|header| &header.name);
    let header = match (&spec.header, &headers[..]) {
        (None, [only]) => Ok(only),
        (None, _) => Err(Diagnostic::new("unknown_header", "the file has several headers")
            .help(format!("Choose one with `header`: {}.", text::list_up_to(names(), 30)))),
        (Some(name), _) => {
            headers.iter().find(|h| h.name.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
                let message = format!("there is no header `{name}`");
                Diagnostic::unknown("unknown_header", message, name, names()).at_argument("header")
            })
        }
    }?;
    audit.note(
        "detected",
        format!("Header {} of type {}: {}", header.name, header.kind, header.title),
    );
    let (dims, values) = match header.content()? {
        Content::Strings(strings) => {
            let rows = std::iter::once("value".to_owned()).chain(strings).map(|line| vec![line]);
            return Ok(Box::new(GridReader::new(Grid::of_records(rows.collect()))));
        }
        Content::Numbers(dims, values) => (dims, values),
    };
    let mut row_major = vec![0.0; values.len()];
    let mut next = values.iter();
    first_index_fastest(&dims)?
        .for_each(|at| row_major[at] = next.next().copied().unwrap_or_default());
    let axis = |dim: &Dim| Axis {
        listed: true,
        labels: dim.labels.iter().map(str::to_owned).collect(),
        ..Axis::new(&dim.name, None)
    };
    let mut axes: Vec<Axis> = dims.iter().map(axis).collect();
    let columns = Side::product(axes.split_off(axes.len().div_ceil(2)));
    let (name, width) = (header.name.clone(), columns.lines.len());
    let origin = move |row: Option<usize>, column: Option<usize>| {
        let cell = Cell::at(&dims, row.unwrap_or(0) * width + column.unwrap_or(0));
        let index =
            |dim: &Dim| cell.get(&dim.name).and_then(|l| dim.labels.position(l)).unwrap_or(0) + 1;
        let position: Vec<String> = dims.iter().map(|dim| index(dim).to_string()).collect();
        Origin { cell: Some(format!("header {name}({})", position.join(","))), ..Origin::default() }
    };
    Ok(Box::new(Cube {
        frame: Frame { rows: Side::product(axes), columns },
        values: row_major,
        flags: HashMap::new(),
        ordered: true,
        origin: Box::new(origin),
    }))
}

/// Through an array over `dims` in the order of a HAR file.
fn first_index_fastest(dims: &[Dim]) -> Result<Walk> {
    let reversed: Vec<_> = dims.iter().rev().cloned().collect();
    Walk::broadcasting(dims, &reversed, ["the header"; 2])
}
