//! Eurostat's TSV and SDMX-CSV, and the address of a dataset in its API.

use std::collections::HashMap;

use super::cube::Cube;
use super::frame::{Axis, Frame, Side};
use super::grid::{Field, Grid, Outline};
use super::numbers::{self, Decimal};
use super::spec::{Format, SourceSpec, invalid};
use super::{detect, roles};
use crate::data::{Audit, Result, text};

const API: &str = "https://ec.europa.eu/eurostat/api/dissemination";
/// Trade and PRODCOM datasets, whose codes start with `DS-`, are served apart.
const COMEXT_API: &str = "https://ec.europa.eu/eurostat/api/comext/dissemination";

pub fn check_code(code: &str) -> Result<()> {
    if !code.is_empty() && code.chars().all(|c| c.is_ascii_alphanumeric() || "_-$".contains(c)) {
        return Ok(());
    }
    let help = "Give the code alone, such as naio_10_cp1700, and the filters in `where`.";
    Err(invalid("eurostat", format!("`{code}` is not the code of a dataset"), help))
}

/// The request to the statistics API for a dataset, with the source's filters.
pub fn request(code: &str, spec: &SourceSpec) -> String {
    let default = if code.to_uppercase().starts_with("DS-") { COMEXT_API } else { API };
    let base = spec.base_url.as_deref().unwrap_or(default).trim_end_matches('/');
    let mut address = format!("{base}/statistics/1.0/data/{code}?format=JSON&lang=EN");
    let dims = spec.dimensions();
    for (name, labels) in &spec.filters {
        let name =
            dims.iter().find(|dim| dim.name == name).map_or(name.as_str(), |dim| dim.in_file());
        let name = if name.eq_ignore_ascii_case("time_period") { "time" } else { name };
        address.extend(labels.iter().map(|label| format!("&{}={}", escaped(name), escaped(label))));
    }
    address
}

fn escaped(part: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    part.bytes().map(escape).collect()
}

/// The format that the header of delimited text shows.
pub fn flavour(grid: &Grid) -> Format {
    let header = |row| grid.row(row).iter().map(|f| f.label().into_owned()).collect::<Vec<_>>();
    let format = |names: Vec<String>| {
        let (dims, across) = names.first()?.split_once('\\').unwrap_or_default();
        let is_code = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_,".contains(c))
        };
        if is_code(dims) && is_code(across) && (dims.contains(',') || across == "TIME_PERIOD") {
            return Some(Format::EurostatTsv);
        }
        let starts =
            ["DATAFLOW", "STRUCTURE"].iter().any(|first| names.iter().any(|name| name == first));
        (starts && names.iter().any(|name| name.starts_with("OBS_VALUE")))
            .then_some(Format::SdmxCsv)
    };
    (0..grid.height().min(8)).find_map(|row| format(header(row))).unwrap_or(Format::Csv)
}

/// Both formats use a decimal point, unless a spreadsheet has saved them again.
fn decimal(grid: &Grid, spec: &SourceSpec, rows: &[usize], columns: &[usize]) -> Decimal {
    let has_comma = |&row: &usize| {
        let fields = grid.row(row);
        columns
            .iter()
            .any(|&at| Field::of(&fields, at).evidence() == numbers::Evidence::Only(Decimal::Comma))
    };
    let resaved = || grid.separator() == Some(b';') && rows.iter().any(has_comma);
    spec.decimal.unwrap_or_else(|| if resaved() { Decimal::Comma } else { Decimal::Point })
}

/// One series a line: its codes in the first field, then a value and its flags for each period.
pub fn tsv<'a>(grid: &'a Grid<'a>, spec: &SourceSpec, audit: &mut Audit) -> Result<Cube<'a>> {
    let outline = Outline::find(grid, None, 1, audit)?;
    let mut header = outline.headings(grid, 0);
    header.truncate(header.iter().rposition(|name| !name.is_empty()).map_or(1, |last| last + 1));
    let damaged = |fault: String| detect::damaged(Format::EurostatTsv.title(), fault);
    let (dims, across) = header[0]
        .split_once('\\')
        .ok_or_else(|| damaged("its header has no backslash".to_owned()))?;
    let mut axes: Vec<Axis> = dims.split(',').map(|name| Axis::new(name.trim(), None)).collect();
    let mut periods = Axis::new(if across == "TIME_PERIOD" { "time" } else { across }, None);
    header[1..].iter().for_each(|period| periods.push(period));
    let columns: Vec<usize> = (1..header.len()).map(|at| outline.columns.start + at).collect();
    let decimal = decimal(grid, spec, &outline.body, &columns);
    let (mut values, mut flags, mut fields) = (Vec::new(), HashMap::new(), Vec::new());
    for &row in &outline.body {
        grid.fill(row, usize::MAX, &mut fields);
        outline.check_width(grid, row, &fields, outline.columns.start + header.len())?;
        let key = fields[outline.columns.start].label();
        if key.split(',').count() != axes.len() {
            let (place, key) = (grid.place(row, None), text::seen(&key));
            return Err(damaged(format!("{place} has the codes `{key}` for `{dims}`")));
        }
        axes.iter_mut().zip(key.split(',')).for_each(|(axis, code)| axis.push(code.trim()));
        for &column in &columns {
            let cell = fields[column].label();
            let is_flag = |flag: &str| flag.chars().all(|c| c.is_ascii_alphabetic() || c == '@');
            let (value, flag) =
                cell.rsplit_once(' ').filter(|(_, flag)| is_flag(flag)).unwrap_or((&cell, ""));
            if !flag.is_empty() {
                flags.insert(values.len(), flag.to_owned());
            }
            let place = || grid.origin(Some(row), Some(column), Some(outline.header[0])).place();
            values.push(
                numbers::parse(value, decimal)
                    .ok_or_else(|| numbers::not_a_number(&cell, &place(), decimal))?,
            );
        }
    }
    let frame = Frame {
        rows: Side { axes, lines: (0..outline.body.len()).collect() },
        columns: Side { axes: vec![periods], lines: (0..columns.len()).collect() },
    };
    Ok(Cube { frame, values, flags, ordered: false, origin: origin(grid, outline, columns) })
}

type Locator<'a> = Box<dyn Fn(Option<usize>, Option<usize>) -> super::Origin + 'a>;

fn origin<'a>(grid: &'a Grid<'a>, outline: Outline, columns: Vec<usize>) -> Locator<'a> {
    Box::new(move |row, column| {
        grid.origin(
            row.map(|at| outline.body[at]),
            column.map(|at| columns[at]),
            Some(outline.header[0]),
        )
    })
}

/// One observation a line. Labels may follow each code, in its field or in a column of their own.
pub fn sdmx<'a>(grid: &'a Grid<'a>, spec: &SourceSpec, audit: &mut Audit) -> Result<Cube<'a>> {
    const NOT_DIMENSIONS: [&str; 7] = [
        "DATAFLOW",
        "LAST UPDATE",
        "STRUCTURE",
        "STRUCTURE_ID",
        "STRUCTURE_NAME",
        "ACTION",
        "CONF_STATUS",
    ];
    let outline = Outline::find(grid, None, 1, audit)?;
    let (headings, start) = (outline.headings(grid, 0), outline.columns.start);
    let names: Vec<String> = headings
        .iter()
        .map(|h| h.split(':').next().unwrap_or_default().trim().to_owned())
        .collect();
    let find = |name: &str| names.iter().position(|known| known == name);
    let value = roles::require(&names, "OBS_VALUE", "format")?;
    let has_label_columns = find("STRUCTURE_NAME").is_some();
    // Attributes follow the value, unless someone has moved the columns.
    let is_moved = find("TIME_PERIOD").is_some_and(|time| time > value);
    let end = if is_moved { names.len() } else { value };
    let dims = (0..end)
        .filter(|&at| !names[at].starts_with("OBS_"))
        .filter(|&at| !names[at].is_empty() && !NOT_DIMENSIONS.contains(&&*names[at]));
    let dims: Vec<usize> = dims.step_by(1 + usize::from(has_label_columns)).collect();
    let axis =
        |&at: &usize| Axis::new(if names[at] == "TIME_PERIOD" { "time" } else { &names[at] }, None);
    let mut axes: Vec<Axis> = dims.iter().map(axis).collect();
    let (flag, status) = (find("OBS_FLAG").or(find("OBS_STATUS")), find("CONF_STATUS"));
    let decimal = decimal(grid, spec, &outline.body, &[start + value]);
    let (mut values, mut flags, mut fields) = (Vec::new(), HashMap::new(), Vec::new());
    for &row in &outline.body {
        grid.fill(row, usize::MAX, &mut fields);
        outline.check_width(
            grid,
            row,
            &fields,
            start + names.iter().rposition(|n| !n.is_empty()).unwrap_or(0) + 1,
        )?;
        let label = |at: usize| Field::of(&fields, start + at).label();
        for (axis, &at) in axes.iter_mut().zip(&dims) {
            let (cell, beside) =
                (label(at), if has_label_columns { label(at + 1) } else { "".into() });
            let (code, name) = coded(&cell).unwrap_or((&cell, &beside));
            axis.push(code);
            axis.describe(code, name);
        }
        let [flag, status] = [flag, status].map(|at| at.map(label).unwrap_or_default());
        let [flag, status] =
            [&flag, &status].map(|cell| coded(cell).map_or(&**cell, |(code, _)| code));
        if !flag.is_empty() || !matches!(status, "" | "F") {
            flags.insert(
                values.len(),
                if status.is_empty() { flag.to_owned() } else { format!("{flag}@{status}") },
            );
        }
        let place = || grid.origin(Some(row), Some(start + value), Some(outline.header[0])).place();
        let number = Field::of(&fields, start + value).number(decimal);
        values.push(number.ok_or_else(|| numbers::not_a_number(&label(value), &place(), decimal))?);
    }
    if let Some((&row, at)) = outline.body.first().zip(find("LAST UPDATE")) {
        audit.note("vintage", format!("Last updated {}.", grid.field(row, start + at).label()));
    }
    let frame =
        Frame { rows: Side { axes, lines: (0..values.len()).collect() }, columns: Side::single(0) };
    Ok(Cube {
        frame,
        values,
        flags,
        ordered: false,
        origin: origin(grid, outline, vec![start + value]),
    })
}

/// The parts of `HU:Hungary`. A label without a code, or a time of day, may have a colon too.
fn coded(cell: &str) -> Option<(&str, &str)> {
    let (code, name) = cell.split_once(':')?;
    let is_code = code.len() == 1 || !code.contains(|c: char| c.is_lowercase() || c == ' ');
    let is_time =
        code.contains('T') && name.starts_with(|c: char| c.is_ascii_digit()) && code.len() > 10;
    (is_code && !is_time).then(|| (code, name.trim()))
}
