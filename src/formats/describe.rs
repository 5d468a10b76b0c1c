//! What a file holds, and sources that read it. Every source proposed has been read once.

use indexmap::IndexMap;

use super::area::{Area, column_name};
use super::columnar::Columnar;
use super::cube::Cube;
use super::grid::{Body, Field, Grid, GridReader, Outline, Workbook};
use super::har::{self, Content};
use super::numbers::Decimal;
use super::packing;
use super::reader::{self, Reader};
use super::roles::{Kind, Probe, is_flag_column, is_value_column};
use super::spec::{Format, Names, SourceSpec};
use super::{Opened, eurostat, json_stat};
use crate::data::written::{OneOrMany, Shaped};
use crate::data::{Audit, Diagnostic, Result, Value, text};

pub struct Description {
    /// The format, and the sheets, headers or dimensions.
    pub facts: Vec<String>,
    pub proposals: Vec<Proposal>,
}

pub struct Proposal {
    pub spec: SourceSpec,
    pub value: Value,
    pub audit: Audit,
}

/// Eurostat's names for the rows of an input-output table, which it lists after the columns.
const ROW_DIMENSIONS: [&str; 5] = ["prd_ava", "prod_na", "t_rows2", "ind_ava", "prd_amo"];

/// `start` holds the file's name, and any keys that the user has settled already.
pub fn describe(start: &SourceSpec, name: &str, bytes: &[u8]) -> Result<Description> {
    let (mut audit, mut facts) = (Audit::default(), Vec::new());
    let mut propose = || {
        let bytes = packing::unpack(bytes, &mut audit)?;
        let (format, opened) = super::open(start, name, &bytes, &mut audit)?;
        start.check_keys(Some(format))?;
        match (format, opened) {
            (Format::EurostatTsv, Opened::Delimited(grid)) => {
                cube(start, &eurostat::tsv(&grid, start, &mut audit)?, &mut facts)
            }
            (Format::SdmxCsv, Opened::Delimited(grid)) => {
                cube(start, &eurostat::sdmx(&grid, start, &mut audit)?, &mut facts)
            }
            (_, Opened::Json(text)) => {
                cube(start, &json_stat::read(&text, &mut audit)?, &mut facts)
            }
            (_, Opened::Delimited(grid)) => tables(start, grid),
            (Format::Har, Opened::Binary(bytes)) => headers(start, bytes, &mut facts),
            (Format::Parquet | Format::Arrow, Opened::Binary(bytes)) => {
                let file = Columnar::open(bytes, format)?;
                first_that_reads(&file, layouts(start, &file.names, &file))
                    .or_else(|_| attempt(&file, start.clone()))
                    .map(|found| vec![found])
            }
            (_, Opened::Binary(bytes)) => sheets(start, Workbook::open(bytes, format)?, &mut facts),
        }
    };
    let proposals = propose().map_err(|error| error.context(name))?;
    facts.splice(0..0, audit.notes.into_iter().map(|note| text::reveal(&note.text)));
    Ok(Description { facts, proposals })
}

fn attempt(file: &dyn Reader, spec: SourceSpec) -> Result<Proposal> {
    spec.validate()?;
    let mut audit = Audit::default();
    match reader::read(file, &spec, &mut audit) {
        Err(error) if error.code() == "ambiguous_number" && spec.decimal.is_none() => {
            let mut proposal = attempt(file, SourceSpec { decimal: Some(Decimal::Point), ..spec })?;
            proposal
                .audit
                .warn("ambiguous_number", format!("Check `decimal`: {}.", error.message()));
            Ok(proposal)
        }
        read => read.map(|value| Proposal { spec, value, audit: audit.sealed(false) }),
    }
}

fn first_that_reads(
    file: &dyn Reader,
    specs: impl IntoIterator<Item = SourceSpec>,
) -> Result<Proposal> {
    // An array that is nearly all missing comes from taking measures for labels.
    let is_plausible = |proposal: &Proposal| match &proposal.value {
        Value::Array(array) => {
            array.values().iter().filter(|value| !value.is_nan()).count() * 20 > array.len()
        }
        Value::Table(_) => true,
    };
    let found = specs.into_iter().find_map(|spec| attempt(file, spec).ok().filter(is_plausible));
    found.ok_or_else(|| {
        Diagnostic::new("no_data", "no table of numbers was found")
            .help("Give its place with `range` in a source.")
    })
}

/// A heading as the name of a dimension, renamed where it could not stand in an expression.
fn dimensions<'a>(headings: impl IntoIterator<Item = &'a str>, fallback: &str) -> Names {
    let dimension = |(at, heading): (usize, &str)| {
        let words = heading
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty());
        let name = words.take(3).collect::<Vec<_>>().join("_");
        match name.starts_with(char::is_alphabetic) {
            true if name == heading => Shaped::Single(name),
            true => Shaped::Map(IndexMap::from([(name.to_lowercase(), heading.to_owned())])),
            false if at == 0 => Shaped::Single(fallback.to_owned()),
            false => Shaped::Single(format!("{fallback}_{}", at + 1)),
        }
    };
    OneOrMany(headings.into_iter().enumerate().map(dimension).collect())
}

fn rows_first(names: &mut [&str]) {
    if let Some(at) = names.iter().position(|name| ROW_DIMENSIONS.contains(name)) {
        names[..=at].rotate_right(1);
    }
}

fn cube(start: &SourceSpec, cube: &Cube, facts: &mut Vec<String>) -> Result<Vec<Proposal>> {
    for axis in cube.frame.axes() {
        facts.push(format!(
            "{} ({}): {}",
            axis.name,
            axis.labels.len(),
            text::list_up_to(&axis.labels, 10)
        ));
    }
    let mut varying: Vec<&str> =
        cube.frame.axes().filter(|axis| axis.labels.len() > 1).map(|axis| &*axis.name).collect();
    rows_first(&mut varying);
    let array = SourceSpec { rows: dimensions(varying, "row"), ..start.clone() };
    Ok(vec![attempt(cube, array).or_else(|_| attempt(cube, start.clone()))?])
}

fn headers(start: &SourceSpec, bytes: &[u8], facts: &mut Vec<String>) -> Result<Vec<Proposal>> {
    let mut first_array = None;
    let headers = har::headers(bytes)?;
    for header in &headers {
        let shape = match header.content() {
            Ok(Content::Strings(strings)) => text::count(strings.len(), "string"),
            Ok(Content::Numbers(dims, _)) if dims.is_empty() => "a number".to_owned(),
            Ok(Content::Numbers(dims, _)) => {
                first_array.get_or_insert(header);
                dims.iter()
                    .map(|dim| format!("{} ({})", dim.name, dim.len()))
                    .collect::<Vec<_>>()
                    .join(" x ")
            }
            Err(error) => error.message(),
        };
        facts.push(format!("{:4}  {}  {shape}  {}", header.name, header.kind, header.title));
    }
    let header =
        start.header.clone().or_else(|| Some(first_array.or(headers.first())?.name.clone()));
    let spec = SourceSpec { header, ..start.clone() };
    Ok(vec![attempt(&*har::open(bytes, &spec, &mut Audit::default())?, spec)?])
}

/// The sheet asked for, or else the one with the most numbers among the first few.
fn sheets(
    start: &SourceSpec,
    mut book: Workbook,
    facts: &mut Vec<String>,
) -> Result<Vec<Proposal>> {
    let names = book.names();
    facts.push(format!("Sheets: {}.", text::list_up_to(&names, 200)));
    if start.sheet.is_some() {
        return tables(start, book.choose(start, &mut Audit::default())?);
    }
    let mut best: Option<(usize, &String, Grid)> = None;
    for name in names.iter().take(6) {
        let Ok(grid) = book.sheet(name) else { continue };
        let numbers = (0..grid.height())
            .flat_map(|row| grid.row(row))
            .filter(|field| field.is_number())
            .count();
        if grid.height() > 0 && best.as_ref().is_none_or(|(most, ..)| numbers > *most) {
            best = Some((numbers, name, grid));
        }
    }
    match best {
        Some((_, name, grid)) => {
            tables(&SourceSpec { sheet: Some(name.clone()), ..start.clone() }, grid)
        }
        None => tables(start, book.choose(start, &mut Audit::default())?),
    }
}

/// Long and wide readings of columns with these names, the likeliest first.
fn layouts(start: &SourceSpec, names: &[String], probe: &dyn Probe) -> Vec<SourceSpec> {
    let kinds = probe.kinds(&(0..names.len()).collect::<Vec<_>>());
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let numeric: Vec<usize> = (0..kinds.len()).filter(|&at| kinds[at] == Kind::Numbers).collect();
    let value = names
        .iter()
        .position(|name| is_value_column(name))
        .or(numeric.last().copied().filter(|_| numeric.len() == 1));
    let with_rows = |labels: &[&str]| SourceSpec {
        rows: dimensions(labels.iter().copied(), "row"),
        ..start.clone()
    };
    if let Some(value) = value.filter(|&value| value > 0) {
        let is_label =
            |name: &&str| !is_flag_column(name) && !name.to_lowercase().ends_with("_label");
        let varying = (0..value).filter(|&at| value == 1 || !probe.is_constant(at));
        let mut labels: Vec<&str> = varying.map(|at| names[at]).filter(is_label).collect();
        rows_first(&mut labels);
        return vec![with_rows(&labels)];
    }
    let is_words = |&at: &usize| kinds[at] == Kind::Words && !is_flag_column(names[at]);
    let is_wide = numeric.len() > 1 && (numeric[1]..kinds.len()).filter(is_words).count() <= 1;
    let last_word = kinds.iter().take(6).rposition(|&kind| kind == Kind::Words).unwrap_or(0);
    let mut specs = Vec::new();
    for count in (1..=last_word + 1).filter(|_| is_wide) {
        for (levels, sections) in [(1, None), (2, None), (1, Some("section".to_owned()))] {
            let columns = dimensions(vec![""; levels], "column");
            specs.push(SourceSpec { columns, sections, ..with_rows(&names[..count]) });
        }
    }
    specs
}

fn tables(start: &SourceSpec, grid: Grid) -> Result<Vec<Proposal>> {
    let outline = Outline::find(&grid, None, 1, &mut Audit::default())?;
    let names = outline.headings(&grid, 0);
    let layouts = layouts(start, &names, &Body { grid: &grid, outline: &outline });
    let areas = blocks(&grid);
    let follows_header =
        areas.first().is_none_or(|first| first.rows.start <= outline.header[0] + 2);
    let blocks = areas.iter().take(12).map(|area| (area, labellings(start, &grid, area)));
    let blocks: Vec<(&Area, Vec<SourceSpec>)> = blocks.collect();
    let file = GridReader::new(grid);
    let headed = first_that_reads(&file, layouts);
    let blocks: Vec<Proposal> = match headed {
        Ok(found) if follows_header => return Ok(vec![found]),
        _ => (blocks.into_iter())
            .filter_map(|(area, specs)| {
                Some(with_cut_noted(first_that_reads(&file, specs).ok()?, area))
            })
            .collect(),
    };
    if blocks.is_empty() {
        Ok(vec![headed.or_else(|_| attempt(&file, start.clone()))?])
    } else {
        Ok(blocks)
    }
}

fn with_cut_noted(mut proposal: Proposal, whole: &Area) -> Proposal {
    let read = proposal.spec.range.as_deref().and_then(|range| Area::parse(range).ok());
    if let Some(read) = read.filter(|read| read.columns.end < whole.columns.end) {
        let rest = Area { columns: read.columns.end..whole.columns.end, ..whole.clone() };
        let text = format!(
            "The numbers go on in {rest}, where a heading is repeated or absent. Read those \
             columns by a `range` of their own."
        );
        proposal.audit.warn("dropped_columns", text);
    }
    proposal
}

/// The runs of rows in which a sheet stores numbers.
fn blocks(grid: &Grid) -> Vec<Area> {
    let span = |row: usize| {
        let fields = grid.row(row);
        let is_number = |field: &Field| matches!(field, Field::Number(_));
        let end = fields.iter().rposition(is_number)? + 1;
        let start = fields[..end].iter().rposition(|field| field.is_word())? + 1;
        Some((row, start, end))
    };
    let spans: Vec<(usize, usize, usize)> = (0..grid.height()).filter_map(span).collect();
    let area = |run: &[(usize, usize, usize)]| Area {
        rows: run[0].0..run[run.len() - 1].0 + 1,
        columns: run.iter().map(|span| span.1).max().unwrap_or(0)
            ..run.iter().map(|span| span.2).max().unwrap_or(0),
    };
    let runs = spans.chunk_by(|above, below| below.0 <= above.0 + 2).filter(|run| run.len() > 2);
    runs.map(area).filter(|area| !area.columns.is_empty()).collect()
}

/// Ways to label a block from the lines before it. Codes are shorter than names, so the line
/// with the shortest text is tried first, with the longest as its names.
fn labellings(start: &SourceSpec, grid: &Grid, block: &Area) -> Vec<SourceSpec> {
    let candidates = |first: usize, length: &dyn Fn(usize) -> usize| {
        let mut lines: Vec<usize> =
            (first.saturating_sub(3)..first).filter(|&line| length(line) > 0).collect();
        lines.sort_by_cached_key(|&line| length(line));
        let names = lines.last().copied();
        lines
            .into_iter()
            .map(|line| (line, names.filter(|&names| names != line)))
            .collect::<Vec<_>>()
    };
    let left = candidates(block.columns.start, &|column| {
        block
            .rows
            .clone()
            .map(|row| grid.field(row, column))
            .filter(|f| !matches!(f, Field::Number(_)))
            .map(|f| f.label().len())
            .sum()
    });
    let above = candidates(block.rows.start, &|row| {
        let fields = grid.row(row);
        let lengths = block.columns.clone().map(|at| Field::of(&fields, at).label().len());
        if 3 * lengths.clone().filter(|&length| length > 0).count() > block.columns.len() {
            lengths.sum()
        } else {
            0
        }
    });
    let mut specs = Vec::new();
    // Totals often repeat a heading, so a square block is tried where the whole does not read.
    let side = block.rows.len().min(block.columns.len());
    let widths =
        std::iter::once(block.columns.len()).chain((side.saturating_sub(12).max(1)..=side).rev());
    for width in widths {
        let area =
            Area { columns: block.columns.start..block.columns.start + width, ..block.clone() };
        for (&(column, column_of_names), &(row, row_of_names)) in
            left.iter().flat_map(|l| above.iter().map(move |a| (l, a)))
        {
            specs.push(SourceSpec {
                rows: dimensions([""], "row"),
                columns: dimensions([""], "column"),
                range: Some(area.to_string()),
                row_labels: Some(column_name(column)),
                row_names: column_of_names.map(column_name),
                column_labels: Some((row + 1).to_string()),
                column_names: row_of_names.map(|row| (row + 1).to_string()),
                ..start.clone()
            });
        }
    }
    specs
}
