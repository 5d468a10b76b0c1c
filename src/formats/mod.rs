//! File formats: bytes and a [`SourceSpec`] in, a value and its audit trail out; and back again.
//!
//! Each format is a `Reader`, which finds labelled rows and columns (a `Frame`) and their numbers.
//! Filtering, placing cells, flags and missing values are the same for all of them.

mod area;
mod columnar;
mod cube;
mod describe;
mod detect;
mod encoding;
mod eurostat;
mod export;
mod frame;
mod gaps;
mod grid;
mod har;
mod inline;
mod json_stat;
mod numbers;
mod packing;
mod reader;
mod reply;
mod roles;
mod spec;
#[cfg(test)]
mod tests;

pub use describe::{Proposal, describe};
pub use encoding::decode_text;
pub use export::{ExportOptions, Layout, check_export, export, has_headers, write_long_csv};
pub use har::{HarLabels, check_headers};
pub use numbers::Decimal;
pub use reader::Origin;
pub use reply::Reply;
pub use spec::SourceSpec;

use columnar::Columnar;
use grid::{Delimited, Grid, GridReader, Workbook};
use reader::Reader;
use spec::Format;

use crate::data::{Audit, Cell, Result, Value};

/// Reads a source. `name` is its file as the scenario writes it; `bytes` is empty for `values`.
pub fn read(spec: &SourceSpec, name: &str, bytes: &[u8]) -> Result<(Value, Audit)> {
    let mut audit = Audit::default();
    let value =
        with_reader(spec, name, bytes, &mut audit, |file, audit| reader::read(file, spec, audit))?;
    Ok((value.with_confidential(spec.confidential), audit))
}

/// Where the cells of an array source stand in its file.
pub fn locate(spec: &SourceSpec, name: &str, bytes: &[u8], cells: &[Cell]) -> Result<Vec<Origin>> {
    with_reader(spec, name, bytes, &mut Audit::default(), |file, _| {
        reader::locate(file, spec, cells)
    })
}

/// Where the records of a table source stand in its file.
pub fn locate_records(
    spec: &SourceSpec,
    name: &str,
    bytes: &[u8],
    rows: &[usize],
) -> Result<Vec<Origin>> {
    with_reader(spec, name, bytes, &mut Audit::default(), |file, _| {
        reader::locate_records(file, spec, rows)
    })
}

/// A file whose format is known. Text is decoded, since its header tells some formats apart.
enum Opened<'a> {
    Binary(&'a [u8]),
    Json(std::borrow::Cow<'a, str>),
    Delimited(Grid<'a>),
}

fn open<'a>(
    spec: &SourceSpec,
    name: &str,
    bytes: &'a [u8],
    audit: &mut Audit,
) -> Result<(Format, Opened<'a>)> {
    detect::refuse_markup(bytes)?;
    let known = spec.format.or_else(|| detect::binary_format(name, bytes));
    let is_text = |format: &Format| {
        matches!(format, Format::Csv | Format::EurostatTsv | Format::SdmxCsv | Format::JsonStat)
    };
    if let Some(format) = known.filter(|format| !is_text(format)) {
        audit.note("detected", format!("Read as {}.", format.title()));
        return Ok((format, Opened::Binary(bytes)));
    }
    let (text, encoding) = encoding::decode(bytes, spec.encoding.as_deref())?;
    let looks_like_json =
        text.trim_start().starts_with('{') || detect::by_ending(name) == Some(Format::JsonStat);
    if known.map_or(looks_like_json, |format| format == Format::JsonStat) {
        audit.note("detected", "Read as JSON-stat.");
        return Ok((Format::JsonStat, Opened::Json(text)));
    }
    let text =
        Delimited::new(text, spec.separator.as_deref().map(spec::separator_byte).transpose()?)?;
    let separator = text.separator_name();
    let grid = Grid::from(text);
    let format = known.unwrap_or_else(|| eurostat::flavour(&grid));
    audit.note(
        "detected",
        format!("Read as {} in {}, separated by {separator}.", format.title(), encoding.name()),
    );
    Ok((format, Opened::Delimited(grid)))
}

fn with_reader<T>(
    spec: &SourceSpec,
    name: &str,
    bytes: &[u8],
    audit: &mut Audit,
    work: impl FnOnce(&dyn Reader, &mut Audit) -> Result<T>,
) -> Result<T> {
    if let Some(values) = &spec.values {
        return work(&*values.open(spec)?, audit);
    }
    let read_file = || {
        let bytes = packing::unpack(bytes, audit)?;
        let (format, opened) = open(spec, name, &bytes, audit)?;
        spec.check_keys(Some(format))?;
        match (format, opened) {
            (Format::EurostatTsv, Opened::Delimited(grid)) => {
                work(&eurostat::tsv(&grid, spec, audit)?, audit)
            }
            (Format::SdmxCsv, Opened::Delimited(grid)) => {
                work(&eurostat::sdmx(&grid, spec, audit)?, audit)
            }
            (_, Opened::Delimited(grid)) => work(&GridReader::new(grid), audit),
            (_, Opened::Json(text)) => work(&json_stat::read(&text, audit)?, audit),
            (Format::Har, Opened::Binary(bytes)) => work(&*har::open(bytes, spec, audit)?, audit),
            (Format::Parquet | Format::Arrow, Opened::Binary(bytes)) => {
                work(&Columnar::open(bytes, format)?, audit)
            }
            (_, Opened::Binary(bytes)) => {
                let sheet = Workbook::open(bytes, format)?.choose(spec, audit)?;
                work(&GridReader::new(sheet), audit)
            }
        }
    };
    read_file().map_err(|error| error.context(name))
}
