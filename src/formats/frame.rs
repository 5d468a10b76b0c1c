//! From labelled rows and columns to the cells of an array. Every format goes this way: a long
//! file is a frame with one unlabelled column.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::spec::SourceSpec;
use crate::data::{Audit, Cell, Diagnostic, Dim, Labels, MISSING, Result, room_for, text};

/// One label for each row, or for each column.
#[derive(Debug, Clone, Default)]
pub struct Axis {
    /// Its name in the file.
    pub name: String,
    /// The dimension that it becomes, if any.
    pub dim: Option<String>,
    pub labels: IndexSet<String>,
    /// Display names, by label.
    pub names: HashMap<String, String>,
    /// For each line, a position in `labels`.
    pub codes: Vec<u32>,
    /// The file lists the labels itself, so they count even where no cell has them.
    pub listed: bool,
}

impl Axis {
    pub fn new(name: &str, dim: Option<&str>) -> Axis {
        Axis { name: name.to_owned(), dim: dim.map(str::to_owned), ..Axis::default() }
    }

    pub fn push(&mut self, label: &str) {
        let code = match self.codes.last() {
            Some(&last) if self.labels[last as usize] == label => last,
            _ => self.intern(label),
        };
        self.codes.push(code);
    }

    pub fn intern(&mut self, label: &str) -> u32 {
        let known = self.labels.get_index_of(label);
        known.unwrap_or_else(|| self.labels.insert_full(label.to_owned()).0) as u32
    }

    /// Gives `label` a display name, unless it has one.
    pub fn describe(&mut self, label: &str, name: &str) {
        if !name.is_empty() && name != label && !self.names.contains_key(label) {
            self.names.insert(label.to_owned(), name.to_owned());
        }
    }

    pub fn label(&self, line: usize) -> &str {
        &self.labels[self.codes[line] as usize]
    }

    /// Replaces each label by `new(label)`, merging those that become equal.
    fn relabel(&mut self, mut new: impl FnMut(usize, &str) -> Option<String>) {
        let old = std::mem::take(&mut self.labels);
        let moved = old.iter().enumerate().map(|(at, label)| new(at, label));
        let moved: Vec<u32> = moved.map(|label| label.map_or(0, |l| self.intern(&l))).collect();
        self.codes.iter_mut().for_each(|code| *code = moved[*code as usize]);
    }

    fn split_codes(&mut self, separator: &str) {
        let separator = if separator.contains('\n') { " " } else { separator };
        let mut names = std::mem::take(&mut self.names);
        self.relabel(|_, label| {
            let Some((code, name)) = label.split_once(separator) else {
                return Some(label.to_owned());
            };
            names.entry(code.trim().to_owned()).or_insert_with(|| name.trim().to_owned());
            Some(code.trim().to_owned())
        });
        self.names = names;
    }

    fn drop_unused(&mut self) {
        let mut used = vec![false; self.labels.len()];
        self.codes.iter().for_each(|&code| used[code as usize] = true);
        if used.contains(&false) {
            self.relabel(|at, label| used[at].then(|| label.to_owned()));
        }
    }
}

/// The rows, or the columns, that hold numbers.
#[derive(Debug, Clone, Default)]
pub struct Side {
    pub axes: Vec<Axis>,
    /// Where each is in the source, in the source's own terms.
    pub lines: Vec<usize>,
}

impl Side {
    /// The only row or column, which has no label.
    pub fn single(line: usize) -> Side {
        Side { axes: Vec::new(), lines: vec![line] }
    }

    /// Every combination of the axes' labels, the last running fastest.
    pub fn product(mut axes: Vec<Axis>) -> Side {
        let count: usize = axes.iter().map(|axis| axis.labels.len()).product();
        let mut run = count;
        for axis in &mut axes {
            run /= axis.labels.len().max(1);
            axis.codes = (0..count).map(|at| (at / run % axis.labels.len()) as u32).collect();
        }
        Side { axes, lines: (0..count).collect() }
    }

    fn keep(&mut self, axis: usize, chosen: &[bool]) {
        let codes = self.axes[axis].codes.iter();
        let kept: Vec<bool> = codes.map(|&code| chosen[code as usize]).collect();
        retain(&mut self.lines, &kept);
        self.axes.iter_mut().for_each(|axis| retain(&mut axis.codes, &kept));
        self.axes[axis].relabel(|at, label| chosen[at].then(|| label.to_owned()));
    }

    /// What each line adds to a cell's offset.
    fn offsets(&self, dims: &[Dim]) -> Vec<usize> {
        let mut offsets = vec![0; self.lines.len()];
        for axis in &self.axes {
            let Some(at) = dims.iter().position(|dim| Some(&dim.name) == axis.dim.as_ref()) else {
                continue;
            };
            let stride: usize = dims[at + 1..].iter().map(Dim::len).product();
            offsets.iter_mut().zip(&axis.codes).for_each(|(o, &code)| *o += code as usize * stride);
        }
        offsets
    }

    fn repeated(&self, lines: [usize; 2], place: impl Fn(usize) -> String) -> Diagnostic {
        let cell: Cell =
            self.axes.iter().filter_map(|a| Some((a.dim.clone()?, a.label(lines[0])))).collect();
        let [first, second] = lines.map(|at| place(self.lines[at]));
        let cell = if cell.is_empty() { "one cell".to_owned() } else { text::seen(cell) };
        let differing = self.axes.iter().filter(|a| a.codes[lines[0]] != a.codes[lines[1]]);
        let help = match differing.map(|axis| &axis.name).collect::<Vec<_>>() {
            names if names.is_empty() => "Add what tells them apart: a label column in `rows`, a \
                                          header row in `columns` or headings in `sections`. Or \
                                          take other `row_labels` or `column_labels`, or read \
                                          each by a `range` of its own."
                .to_owned(),
            names => format!(
                "They differ in {}. Add that to `rows`, or pick one label with `where`.",
                text::list(names)
            ),
        };
        Diagnostic::new("repeated_cell", format!("{first} and {second} both give {cell}"))
            .help(help)
    }
}

fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}

/// The position of `name` among a file's names: as typed, or else in any case. Eurostat calls
/// time `time` in one format and `TIME_PERIOD` in others.
pub fn find_name<'a>(names: impl Iterator<Item = &'a str> + Clone, name: &str) -> Option<usize> {
    let plain = |name: &str| name.to_lowercase().replace("time_period", "time");
    let loose = || {
        let name = plain(name);
        names.clone().position(|known| plain(known) == name)
    };
    names.clone().position(|known| known == name).or_else(loose)
}

#[derive(Debug, Clone)]
pub struct Frame {
    pub rows: Side,
    pub columns: Side,
}

impl Frame {
    pub fn axes(&self) -> impl Iterator<Item = &Axis> + Clone {
        self.rows.axes.iter().chain(&self.columns.axes)
    }

    pub fn axes_mut(&mut self) -> impl Iterator<Item = &mut Axis> {
        self.rows.axes.iter_mut().chain(&mut self.columns.axes)
    }

    /// Applies `code_before` and `where`.
    pub fn narrow(&mut self, spec: &SourceSpec) -> Result<()> {
        if let Some(separator) = &spec.code_before {
            self.axes_mut().for_each(|axis| axis.split_codes(separator));
        }
        for (name, labels) in &spec.filters {
            let filtered = self.filter(name, labels, spec.confidential);
            filtered.map_err(|error| error.at_argument("where"))?;
        }
        self.axes_mut().filter(|axis| !axis.listed).for_each(Axis::drop_unused);
        for (name, labels) in &spec.filters {
            let (side, at) = self.side_of(name)?;
            if let Some(label) = labels.iter().find(|l| !side.axes[at].labels.contains(*l)) {
                let message = format!("nothing has `{name}: {label}` along with the other filters");
                return Err(Diagnostic::new("empty_selection", message)
                    .help("`mezo inspect` shows which labels the file has.")
                    .at_argument("where"));
            }
        }
        Ok(())
    }

    fn side_of(&mut self, name: &str) -> Result<(&mut Side, usize)> {
        let names = self.axes().map(|axis| axis.name.as_str());
        let found = self.axes().position(|axis| axis.dim.as_deref() == Some(name));
        let at = found.or_else(|| find_name(names.clone(), name)).ok_or_else(|| {
            let message = format!("there is no column or dimension `{name}`");
            Diagnostic::unknown("unknown_column", message, name, names)
        })?;
        Ok(match at.checked_sub(self.rows.axes.len()) {
            Some(at) => (&mut self.columns, at),
            None => (&mut self.rows, at),
        })
    }

    fn filter(&mut self, name: &str, labels: &[String], confidential: bool) -> Result<()> {
        let (side, at) = self.side_of(name)?;
        let known = &side.axes[at].labels;
        let mut chosen = vec![false; known.len()];
        for label in labels {
            let position = known.get_index_of(label).ok_or_else(|| {
                let shown = known.iter().filter(|_| !confidential);
                let message = format!("`{name}` has no label `{label}`");
                Diagnostic::unknown("unknown_label", message, label, shown)
            })?;
            chosen[position] = true;
        }
        side.keep(at, &chosen);
        Ok(())
    }

    /// Finds each row's and column's place in the array. `place` describes a row or a column.
    pub fn place(
        self,
        spec: &SourceSpec,
        audit: &mut Audit,
        place: [&dyn Fn(usize) -> String; 2],
    ) -> Result<Placement> {
        // A HAR header may be declared with no rows.
        let is_declared_empty =
            spec.header.is_some() && self.axes().any(|axis| axis.labels.is_empty());
        if (self.rows.lines.is_empty() || self.columns.lines.is_empty()) && !is_declared_empty {
            return Err(Diagnostic::new("no_data", "there are no numbers to read")
                .help("Check the file and the filters; `mezo inspect` shows what a file holds."));
        }
        let dims = self.dims(spec);
        let count = room_for(&dims)?;
        let [row_offsets, column_offsets] = [&self.rows, &self.columns].map(|s| s.offsets(&dims));
        let sides = [(&self.rows, &row_offsets), (&self.columns, &column_offsets)];
        for ((side, offsets), place) in sides.into_iter().zip(place) {
            if let Some(lines) = first_repeat(offsets, count) {
                return Err(side.repeated(lines, place));
            }
        }
        let dropped = self.axes().filter(|axis| axis.dim.is_none()).map(|axis| {
            match (axis.labels.first(), axis.labels.len()) {
                (Some(label), 1) => format!("`{}` (always `{}`)", axis.name, text::seen(label)),
                (_, count) => format!("`{}` ({count} different entries)", axis.name),
            }
        });
        let dropped: Vec<String> = dropped.collect();
        if !dropped.is_empty() {
            audit.note("dropped_columns", format!("Left out: {}.", text::join_up_to(dropped, 20)));
        }
        let (rows, columns) = (self.rows.lines, self.columns.lines);
        Ok(Placement { dims, count, rows, columns, row_offsets, column_offsets })
    }

    /// In the order of `sections`, `rows` and `columns`; failing those, of the file.
    fn dims(&self, spec: &SourceSpec) -> Vec<Dim> {
        let dim = |axis: &Axis| {
            let labels = Labels::from(axis.labels.clone()).named(|l| axis.names.get(l).cloned());
            Some(Dim::new(axis.dim.as_ref()?, labels))
        };
        let mut dims: Vec<Dim> = self.axes().filter_map(dim).collect();
        let wanted = spec.dimensions();
        dims.sort_by_key(|dim| wanted.iter().position(|wanted| wanted.name == dim.name));
        let is_records =
            |dim: &&mut Dim| wanted.first().is_some_and(|first| first.name == dim.name);
        if let Some(dim) = dims.iter_mut().find(is_records).filter(|_| spec.confidential) {
            dim.labels = dim.labels.clone().of_records();
        }
        dims
    }
}

fn first_repeat(offsets: &[usize], count: usize) -> Option<[usize; 2]> {
    if offsets.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let mut seen = vec![false; count];
    let second = offsets.iter().position(|&offset| std::mem::replace(&mut seen[offset], true))?;
    Some([offsets.iter().position(|&offset| offset == offsets[second])?, second])
}

/// The number in `rows[r]` and `columns[c]` goes to `row_offsets[r] + column_offsets[c]`.
pub struct Placement {
    pub dims: Vec<Dim>,
    pub count: usize,
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub row_offsets: Vec<usize>,
    pub column_offsets: Vec<usize>,
}

impl Placement {
    /// The array's values from the numbers row by row, without a copy if the orders agree.
    pub fn scatter(&self, block: Vec<f64>) -> Vec<f64> {
        let width = self.columns.len();
        let runs = |offsets: &[usize], step| offsets.iter().zip(0..).all(|(&o, at)| o == at * step);
        if block.len() == self.count
            && runs(&self.row_offsets, width)
            && runs(&self.column_offsets, 1)
        {
            return block;
        }
        let mut values = vec![MISSING; self.count];
        for (numbers, row) in block.chunks(width).zip(&self.row_offsets) {
            numbers.iter().zip(&self.column_offsets).for_each(|(&n, at)| values[row + at] = n);
        }
        values
    }

    /// For each cell, the row and the column of the source that gave it, if any did.
    pub fn lines_of(&self, cells: &[Cell]) -> Result<Vec<Option<[usize; 2]>>> {
        let rows: HashMap<usize, usize> =
            self.row_offsets.iter().copied().zip(self.rows.iter().copied()).collect();
        let lines = |cell: &Cell| {
            let offset = cell.offset(&self.dims)?;
            let mut columns = self.column_offsets.iter().zip(&self.columns);
            Ok(columns
                .find_map(|(&at, &column)| Some([*rows.get(&offset.checked_sub(at)?)?, column])))
        };
        cells.iter().map(lines).collect()
    }
}
