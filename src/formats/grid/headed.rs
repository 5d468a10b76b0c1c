//! A table that is laid out by its header: wide or long.

use std::borrow::Cow;

use super::labels::Gatherer;
use super::outline::is_browser_heading;
use super::{EMPTY, Field, Grid, Outline};
use crate::data::{Audit, Diagnostic, Result, text};
use crate::formats::area::Area;
use crate::formats::frame::{Axis, Frame, Side};
use crate::formats::numbers::Evidence;
use crate::formats::roles::{self, Kind, Probe, Roles};
use crate::formats::spec::SourceSpec;

/// Columns are counted from the left edge of the table.
pub struct Body<'a> {
    pub grid: &'a Grid<'a>,
    pub outline: &'a Outline,
}

impl Probe for Body<'_> {
    fn kinds(&self, columns: &[usize]) -> Vec<Kind> {
        let (mut kinds, mut fields) = (vec![Kind::Empty; columns.len()], Vec::new());
        let mut open: Vec<usize> = (0..columns.len()).collect();
        let start = self.outline.columns.start;
        for &row in &self.outline.body {
            let Some(last) = open.iter().map(|&at| columns[at]).max() else { break };
            self.grid.fill(row, start + last + 1, &mut fields);
            open.retain(|&at| {
                let field = Field::of(&fields, start + columns[at]);
                if field.is_number() {
                    kinds[at] = Kind::Numbers;
                    return false;
                }
                if kinds[at] != Kind::Words && field.evidence() == Evidence::NotANumber {
                    kinds[at] = if field.is_word() { Kind::Words } else { Kind::Numbers };
                }
                true
            });
        }
        kinds
    }

    fn is_constant(&self, column: usize) -> bool {
        let label =
            |&row: &usize| self.grid.field(row, self.outline.columns.start + column).label();
        let first = self.outline.body.first().map(label);
        self.outline.body.iter().all(|row| Some(label(row)) == first)
    }
}

/// The frame, its columns of flags, and the outline it was found in.
pub fn frame(
    grid: &Grid,
    spec: &SourceSpec,
    audit: &mut Audit,
) -> Result<(Frame, Vec<[usize; 2]>, Outline)> {
    let area = spec.range.as_deref().map(Area::parse).transpose()?;
    let mut skipped = Audit::default();
    let mut outline = Outline::find(grid, area.as_ref(), 1, &mut skipped)?;
    let long = roles::is_long(spec, &outline.headings(grid, 0));
    let levels = if long { 1 } else { spec.column_dimensions().len() };
    match levels {
        1 => audit.notes.append(&mut skipped.notes),
        _ => outline = Outline::find(grid, area.as_ref(), levels, audit)?,
    }
    let names = column_names(grid, &outline, spec);
    let roles = Roles::assign(spec, &names, long, &Body { grid, outline: &outline }, audit)?;
    let start = outline.columns.start;
    let columns = match long {
        true => {
            require_header(grid, &outline, spec, (&roles, &names), audit)?;
            Side::single(start + roles.values[0])
        }
        false => column_side(grid, &outline, spec, &roles, audit)?,
    };
    let rows = row_side(grid, &outline, spec, (&roles, &names), audit)?;
    let flags = roles.flags.iter().map(|pair| pair.map(|column| start + column)).collect();
    Ok((Frame { rows, columns }, flags, outline))
}

/// Each column's lowest heading. A label column with several has the names of the header rows, as
/// pandas writes them, and its own name may follow on the next row.
fn column_names(grid: &Grid, outline: &Outline, spec: &SourceSpec) -> Vec<String> {
    let levels: Vec<Vec<String>> =
        (0..outline.header.len()).map(|level| outline.headings(grid, level)).collect();
    let (corner, is_deep) = (spec.row_dimensions().len(), levels.len() > 1);
    let below = outline
        .body
        .first()
        .filter(|_| is_deep && names_axes(grid, outline, spec))
        .map(|&row| grid.row(row));
    let name = |at: usize| {
        let mut headings =
            levels.iter().map(|level| &level[at]).filter(|heading| !heading.is_empty());
        match &below {
            Some(below) if at < corner => {
                Field::of(below, outline.columns.start + at).label().into_owned()
            }
            _ if at < corner && headings.clone().count() > 1 => String::new(),
            _ => headings.next_back().cloned().unwrap_or_default(),
        }
    };
    (0..outline.columns.len()).map(name).collect()
}

/// Without a header, the first record would be lost unseen.
fn require_header(
    grid: &Grid,
    outline: &Outline,
    spec: &SourceSpec,
    (roles, names): (&Roles, &[String]),
    audit: &mut Audit,
) -> Result<()> {
    let (row, column) = (outline.header[0], outline.columns.start + roles.values[0]);
    let heading = &names[roles.values[0]];
    let is_year = heading.parse().is_ok_and(|year: u32| (1800..2200).contains(&year));
    let is_named = |label: &roles::LabelColumn| {
        !label.by_position || matches!(names[label.column].as_str(), "" | "label")
    };
    if !grid.field(row, column).is_number()
        || spec.value.is_some()
        || roles.labels.iter().all(is_named)
    {
        return Ok(());
    }
    let (place, heading) = (grid.place(row, None), text::seen(heading));
    if is_year {
        let text = format!(
            "{place} is taken as a header, with the year `{heading}`. If it is data, add a header \
             row; if not, say `value: {heading}`."
        );
        audit.warn("missing_header", text);
        return Ok(());
    }
    Err(Diagnostic::new(
        "missing_header",
        format!("{place} holds the number `{heading}` where a header should be"),
    )
    .help("Add a header row, or give the numbers in `range` and their labels in `row_labels`."))
}

fn column_side(
    grid: &Grid,
    outline: &Outline,
    spec: &SourceSpec,
    roles: &Roles,
    audit: &mut Audit,
) -> Result<Side> {
    let lines: Vec<usize> = roles.values.iter().map(|at| outline.columns.start + at).collect();
    let mut axes = Vec::new();
    for (dim, &row) in spec.column_dimensions().iter().zip(&outline.header) {
        let mut gatherer = Gatherer::new(grid, dim.name, Some(dim.name));
        gatherer.continues = Some(&row) != outline.header.last();
        let fields = grid.row(row);
        for &column in &lines {
            gatherer.push(Field::of(&fields, column), EMPTY, [row, column])?;
        }
        axes.push(gatherer.finish(audit)?);
    }
    Ok(Side { axes, lines })
}

fn row_side(
    grid: &Grid,
    outline: &Outline,
    spec: &SourceSpec,
    (roles, names): (&Roles, &[String]),
    audit: &mut Audit,
) -> Result<Side> {
    let start = outline.columns.start;
    let dims = roles.labels.iter().filter(|label| label.dim.is_some()).count();
    let mut gatherers = Vec::new();
    for (level, label) in roles.labels.iter().enumerate() {
        let mut gatherer = Gatherer::new(grid, &names[label.column], label.dim);
        gatherer.continues = level + 1 < dims && grid.is_sheet();
        gatherer.may_be_empty = level > 0;
        gatherers.push(gatherer);
    }
    let needed = roles.labels.iter().map(|l| start + l.column.max(l.names.unwrap_or(0)) + 1).max();
    let needed = if spec.sections.is_some() { usize::MAX } else { needed.unwrap_or(0) };
    let mut sections = spec.sections.as_deref().map(|dim| Axis::new(dim, Some(dim)));
    let (mut side, mut fields, mut heading) = (Side::default(), Vec::new(), None::<Cow<str>>);
    let body = &outline.body[usize::from(names_axes(grid, outline, spec))..];
    for &row in body {
        grid.fill(row, needed, &mut fields);
        if let Some(sections) = &mut sections {
            if fields.iter().skip(start + 1).all(|field| field.is_empty()) {
                heading = Some(Field::of(&fields, start).label());
                continue;
            }
            sections.push(heading.as_ref().ok_or_else(|| {
                let message = format!("{} is above the first heading", grid.place(row, None));
                Diagnostic::new("missing_label", message)
                    .help("A heading is a row with only its first cell filled.")
                    .at_argument("sections")
            })?);
        }
        for (gatherer, label) in gatherers.iter_mut().zip(&roles.labels) {
            let (column, name) = (start + label.column, label.names.map(|at| start + at));
            let name = name.map_or(EMPTY, |at| Field::of(&fields, at));
            gatherer.push(Field::of(&fields, column), name, [row, column])?;
        }
        side.lines.push(row);
    }
    side.axes = gatherers.into_iter().map(|g| g.finish(audit)).collect::<Result<_>>()?;
    side.axes.extend(sections);
    Ok(side)
}

/// Whether the first row under the header only names the label columns, as pandas and Eurostat's
/// data browser write it.
fn names_axes(grid: &Grid, outline: &Outline, spec: &SourceSpec) -> bool {
    let Some(&row) = outline.body.first() else { return false };
    let dims = spec.row_dimensions();
    let is_name =
        |label: &str| is_browser_heading(label) || dims.iter().any(|dim| dim.name == label);
    !spec.columns.is_empty()
        && grid.row(row).iter().all(|field| field.is_empty() || is_name(&field.label()))
}
