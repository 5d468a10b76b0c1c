//! Data that name their own dimensions: Eurostat's formats, HAR arrays and inline values.

use std::collections::HashMap;

use super::frame::{Frame, Placement, find_name};
use super::gaps::{self, Flags};
use super::reader::{Origin, Reader};
use super::roles::is_value_column;
use super::spec::{Missing, SourceSpec, conflict};
use crate::data::{Audit, Column, Diagnostic, MISSING, Result, Table, number, text};

pub struct Cube<'a> {
    /// Lines are numbered from 0.
    pub frame: Frame,
    /// Row by row.
    pub values: Vec<f64>,
    /// By position in `values`.
    pub flags: HashMap<usize, String>,
    /// The dimensions have an order that users know, so they need not be named. Eurostat's do
    /// not: some datasets list a table's columns before its rows.
    pub ordered: bool,
    pub origin: Box<dyn Fn(Option<usize>, Option<usize>) -> Origin + 'a>,
}

impl Cube<'_> {
    fn position(&self, row: usize, column: usize) -> usize {
        row * self.frame.columns.lines.len() + column
    }

    fn name_dimensions(&self, frame: &mut Frame, spec: &SourceSpec) -> Result<()> {
        let names: Vec<&str> = self.frame.axes().map(|axis| axis.name.as_str()).collect();
        let wanted = spec.dimensions();
        let is_filtered = |at: usize| {
            spec.filters.keys().any(|key| find_name(names.iter().copied(), key) == Some(at))
        };
        if wanted.is_empty() && self.ordered {
            let is_picked = |name: &str| spec.filters.get(name).is_some_and(|l| l.len() == 1);
            let kept = frame.axes_mut().filter(|axis| !is_picked(&axis.name));
            kept.for_each(|axis| axis.dim = Some(axis.name.clone()));
            return Ok(());
        }
        let named: Vec<Option<usize>> =
            wanted.iter().map(|dim| find_name(names.iter().copied(), dim.in_file())).collect();
        let all_named = wanted.len() == names.len();
        let is_free = |&at: &usize| !named.contains(&Some(at)) && (all_named || !is_filtered(at));
        let mut free = (0..names.len()).filter(is_free);
        for (dim, &at) in wanted.iter().zip(&named) {
            let by_order = || free.next().filter(|_| self.ordered && dim.renamed_from.is_none());
            let axis = at.or_else(by_order).and_then(|at| frame.axes_mut().nth(at));
            let Some(axis) = axis else {
                let message = format!("there is no dimension `{}`", dim.in_file());
                return Err(Diagnostic::new("unknown_dimension", message)
                    .help(format!(
                        "The file has {}. Write `{{{}: its name in the file}}` to rename one.",
                        text::list_up_to(&names, 20),
                        dim.name
                    ))
                    .at_argument(dim.key));
            };
            if axis.dim.replace(dim.name.to_owned()).is_some() {
                let message = format!("`{}` is used for two dimensions", axis.name);
                return Err(conflict(dim.key, message, "Name it once."));
            }
        }
        Ok(())
    }
}

impl Reader for Cube<'_> {
    fn gives_array(&self, spec: &SourceSpec) -> bool {
        self.ordered || spec.asks_for_array()
    }

    fn frame(&self, spec: &SourceSpec, _: &mut Audit) -> Result<Frame> {
        if let Some(value) = spec.value.as_ref().filter(|name| !is_value_column(name)) {
            let message = format!("there is no column `{value}`: this format has one value a cell");
            return Err(conflict("value", message, "Remove `value`; `where` picks labels."));
        }
        let mut frame = self.frame.clone();
        self.name_dimensions(&mut frame, spec)?;
        frame.narrow(spec)?;
        let Some(loose) = frame.axes().find(|axis| axis.dim.is_none() && axis.labels.len() > 1)
        else {
            return Ok(frame);
        };
        let (name, labels) = (&loose.name, text::seen(text::list(&loose.labels)));
        let message = format!("the dimension `{name}` has several labels: {labels}");
        Err(Diagnostic::new("unused_dimension", message)
            .help(format!("Add it to `rows`, or pick one label with `where: {{{name}: ...}}`.")))
    }

    fn numbers(&self, _: &SourceSpec, at: &Placement, _: &mut Audit) -> Result<(Vec<f64>, Flags)> {
        let (mut values, mut flags) = (vec![MISSING; at.count], Flags::new());
        for (&row, row_offset) in at.rows.iter().zip(&at.row_offsets) {
            for (&column, column_offset) in at.columns.iter().zip(&at.column_offsets) {
                let (from, to) = (self.position(row, column), row_offset + column_offset);
                values[to] = self.values[from];
                flags.extend(self.flags.get(&from).map(|flag| (to, flag.clone())));
            }
        }
        Ok((values, flags))
    }

    fn table(&self, spec: &SourceSpec, audit: &mut Audit) -> Result<(Table, Vec<usize>)> {
        let mut frame = self.frame.clone();
        frame.narrow(spec)?;
        let (height, width) = (frame.rows.lines.len(), frame.columns.lines.len());
        let records = || (0..height * width).map(|at| (at / width, at % width));
        let mut columns = Vec::new();
        for axis in &frame.rows.axes {
            columns.push((&*axis.name, Column::text(records().map(|(row, _)| axis.label(row)))));
        }
        for axis in &frame.columns.axes {
            columns.push((&*axis.name, Column::text(records().map(|(_, at)| axis.label(at)))));
        }
        let position =
            |(r, c): (usize, usize)| self.position(frame.rows.lines[r], frame.columns.lines[c]);
        let positions: Vec<usize> = records().map(position).collect();
        let (mut values, mut zeroed) = (Vec::with_capacity(positions.len()), 0);
        for at in &positions {
            let hidden =
                self.flags.get(at).is_some_and(|f| gaps::is_suppressed(f, self.values[*at]));
            let value = if hidden { MISSING } else { self.values[*at] };
            if value.is_nan() && spec.missing == Missing::Error {
                let place = self.record_origin(*at).place();
                return Err(gaps::refused(format!("{place}: there is no value")));
            }
            let is_zeroed = value.is_nan() && !hidden && spec.missing == Missing::Zero;
            zeroed += usize::from(is_zeroed);
            values.push(if is_zeroed { 0.0 } else { value });
        }
        gaps::note_zeroed_records(&[("value", zeroed)], audit);
        let flags = positions.iter().map(|at| self.flags.get(at).cloned()).collect();
        columns.extend([("value", Column::Numbers(values)), ("flag", Column::Text(flags))]);
        Ok((Table::new(columns)?, positions))
    }

    fn origin(&self, row: Option<usize>, column: Option<usize>) -> Origin {
        let mut origin = (self.origin)(row, column);
        if let (Some((row, column)), None) = (row.zip(column), &origin.text) {
            origin.text = Some(number::exact(self.values[self.position(row, column)]));
        }
        origin
    }

    fn record_origin(&self, position: usize) -> Origin {
        let width = self.frame.columns.lines.len();
        self.origin(Some(position / width), Some(position % width))
    }
}
