//! A block of numbers whose place, and that of its labels, is stated in A1 notation.

use super::labels::Gatherer;

use super::{EMPTY, Field, Grid};
use crate::data::{Audit, Diagnostic, Result, text};
use crate::formats::area::{Area, Strip};
use crate::formats::frame::{Frame, Side};
use crate::formats::roles::is_flag_column;
use crate::formats::spec::{SourceSpec, Wanted};

/// The block that `range` gives, unless it gives a whole table with its header and labels.
pub fn stated(grid: &Grid, spec: &SourceSpec) -> Result<Option<Area>> {
    let Some(area) = spec.range.as_deref().map(Area::parse).transpose()? else { return Ok(None) };
    if area.rows.end > grid.height() {
        let message = format!("the range {area} ends below the last row, {}", grid.height());
        return Err(wrong_range("range", message));
    }
    let strips = [&spec.row_labels, &spec.column_labels, &spec.row_names, &spec.column_names];
    let top = grid.row(area.rows.start);
    let has_words = area.columns.clone().any(|at| Field::of(&top, at).is_word())
        || area.rows.clone().any(|row| grid.field(row, area.columns.start).is_word());
    let is_one_cell = area.rows.len() == 1 && area.columns.len() == 1;
    let is_bare =
        spec.asks_for_array() && spec.value.is_none() && spec.sections.is_none() && !has_words;
    Ok((strips.iter().any(|strip| strip.is_some()) || is_one_cell || is_bare).then_some(area))
}

fn wrong_range(key: &str, message: String) -> Diagnostic {
    Diagnostic::new("invalid_range", message)
        .help(
            "`range` is the block of numbers; labels need one cell for each of its rows or \
             columns, and one line for each dimension.",
        )
        .at_argument(key)
}

/// One side of the block, as the scenario states it.
struct Edge<'a> {
    /// Whether it runs down the block, along its rows.
    down: bool,
    dims: Vec<Wanted<'a>>,
    labels: (&'static str, Option<&'a str>),
    names: (&'static str, Option<&'a str>),
}

/// Cells that label a side: each line of the block has `levels` of them.
struct Cells {
    area: Area,
    vertical: bool,
}

impl Cells {
    fn at(&self, line: usize, level: usize) -> [usize; 2] {
        let (down, across) = if self.vertical { (line, level) } else { (level, line) };
        [self.area.rows.start + down, self.area.columns.start + across]
    }

    fn read<'g>(&self, grid: &'g Grid) -> impl Fn([usize; 2]) -> Field<'g> {
        let Area { rows, columns } = self.area.clone();
        let row = |row| {
            let mut fields = Vec::new();
            grid.fill(row, columns.end, &mut fields);
            fields
        };
        let fields: Vec<Vec<Field>> = rows.clone().map(row).collect();
        move |[row, column]| Field::of(&fields[row - rows.start], column)
    }
}

impl Edge<'_> {
    fn cells(
        &self,
        block: &Area,
        (key, written): (&str, Option<&str>),
        levels: usize,
    ) -> Result<Cells> {
        let Area { rows, columns } = block.clone();
        let count = if self.down { rows.len() } else { columns.len() };
        let before = |start: usize| start.saturating_sub(levels)..start;
        let area = match (written.map(Strip::parse).transpose()?, self.down) {
            (Some(Strip::Cells(area)), _) => area,
            (Some(Strip::Columns(columns)), _) => Area { rows, columns },
            (Some(Strip::Rows(rows)), _) => Area { rows, columns },
            (None, true) => Area { rows, columns: before(columns.start) },
            (None, false) => Area { rows: before(rows.start), columns },
        };
        let size = (area.rows.len(), area.columns.len());
        let fits =
            |vertical: &bool| size == if *vertical { (count, levels) } else { (levels, count) };
        let vertical = [self.down, !self.down].into_iter().find(fits).ok_or_else(|| {
            let lines = text::count(count, if self.down { "row" } else { "column" });
            let (dims, (high, wide)) = (text::count(levels, "dimension"), size);
            let message =
                format!("`{key}` has {high} x {wide} cells, but {block} has {lines} and {dims}");
            wrong_range(key, message)
        })?;
        Ok(Cells { area, vertical })
    }

    /// The side, and its columns of flags.
    fn side(
        &self,
        grid: &Grid,
        block: &Area,
        audit: &mut Audit,
    ) -> Result<(Side, Vec<[usize; 2]>)> {
        let lines = if self.down { block.rows.clone() } else { block.columns.clone() };
        if self.dims.is_empty() {
            if lines.len() == 1 {
                return Ok((Side::single(lines.start), Vec::new()));
            }
            let key = if self.down { "rows" } else { "columns" };
            let message =
                format!("{block} has {} {key}, but `{key}` names no dimension", lines.len());
            return Err(wrong_range("range", message));
        }
        let (levels, last) = (self.dims.len(), self.dims.len() - 1);
        let labels = self.cells(block, self.labels, levels)?;
        let names = self.names.1.map(|_| self.cells(block, self.names, 1)).transpose()?;
        let (label_at, name_at) = (labels.read(grid), names.as_ref().map(|names| names.read(grid)));
        let mut gatherers: Vec<Gatherer> =
            self.dims.iter().map(|dim| Gatherer::new(grid, dim.name, Some(dim.name))).collect();
        gatherers[..last].iter_mut().for_each(|outer| outer.continues = true);
        let (mut side, mut flags) = (Side::default(), Vec::new());
        for (at, line) in lines.enumerate() {
            let name =
                names.as_ref().zip(name_at.as_ref()).map_or(EMPTY, |(n, read)| read(n.at(at, 0)));
            let innermost = label_at(labels.at(at, last));
            let is_unlabelled = innermost.is_empty() && name.is_empty();
            if is_flag_column(&innermost.label())
                || is_unlabelled && !self.has_number(grid, block, line)
            {
                flags.extend(side.lines.last().filter(|_| !self.down).map(|&value| [line, value]));
                continue;
            }
            for (level, gatherer) in gatherers.iter_mut().enumerate() {
                let cell = labels.at(at, level);
                gatherer.push(label_at(cell), if level == last { name } else { EMPTY }, cell)?;
            }
            side.lines.push(line);
        }
        side.axes = gatherers.into_iter().map(|g| g.finish(audit)).collect::<Result<_>>()?;
        Ok((side, flags))
    }

    fn has_number(&self, grid: &Grid, block: &Area, line: usize) -> bool {
        if self.down {
            let fields = grid.row(line);
            block.columns.clone().any(|at| Field::of(&fields, at).is_number())
        } else {
            block.rows.clone().any(|row| grid.field(row, line).is_number())
        }
    }
}

/// The frame of the block, and its columns of flags.
pub fn frame(
    grid: &Grid,
    spec: &SourceSpec,
    block: &Area,
    audit: &mut Audit,
) -> Result<(Frame, Vec<[usize; 2]>)> {
    let mut down = Edge {
        down: true,
        dims: spec.row_dimensions(),
        labels: ("row_labels", spec.row_labels.as_deref()),
        names: ("row_names", spec.row_names.as_deref()),
    };
    let mut across = Edge {
        down: false,
        dims: spec.column_dimensions(),
        labels: ("column_labels", spec.column_labels.as_deref()),
        names: ("column_names", spec.column_names.as_deref()),
    };
    // A vector has `rows`, whichever way it lies on the sheet.
    if across.dims.is_empty() && block.rows.len() == 1 && block.columns.len() > 1 {
        (down, across) = (Edge { down: true, ..across }, Edge { down: false, ..down });
    }
    let (rows, _) = down.side(grid, block, audit)?;
    let (columns, flags) = across.side(grid, block, audit)?;
    Ok((Frame { rows, columns }, flags))
}
