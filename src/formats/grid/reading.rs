//! Reads the numbers of a grid, row by row in parallel.

use std::cell::RefCell;

use rayon::prelude::*;

use super::{Field, Grid, Outline, block, headed, records};
use crate::data::{Audit, Diagnostic, Result, Table, text};
use crate::formats::frame::{Frame, Placement};
use crate::formats::gaps::Flags;
use crate::formats::gaps::SUPPRESSED_MARK;
use crate::formats::numbers::{self, Decimal, Evidence};
use crate::formats::reader::{Origin, Reader};
use crate::formats::spec::SourceSpec;

/// What finding the frame has shown about the grid.
#[derive(Default)]
struct Layout {
    /// `None` for a stated block.
    outline: Option<Outline>,
    /// Each column of flags, with its column of values.
    flags: Vec<[usize; 2]>,
}

pub struct GridReader<'a> {
    grid: Grid<'a>,
    layout: RefCell<Layout>,
}

impl<'a> GridReader<'a> {
    pub fn new(grid: Grid<'a>) -> GridReader<'a> {
        GridReader { grid, layout: RefCell::default() }
    }
}

impl Grid<'_> {
    /// The decimal mark, by the first cell that can be read in one way only.
    pub fn decimal(&self, rows: &[usize], columns: &[usize], audit: &mut Audit) -> Result<Decimal> {
        let may_have_mark = |row: usize| {
            self.delimited().is_none_or(|file| {
                let comma = if file.separator == b',' { b'"' } else { b',' };
                memchr::memchr2(b'.', comma, file.record(row).as_bytes()).is_some()
            })
        };
        let evidence = |field: Field| match field.evidence() {
            Evidence::Ambiguous if self.favours_point() && !field.label().contains(',') => {
                Evidence::Only(Decimal::Point)
            }
            evidence => evidence,
        };
        let first = |is_sought: &(dyn Fn(Evidence) -> bool + Sync)| {
            rows.par_iter()
                .by_exponential_blocks()
                .filter(|&&row| may_have_mark(row))
                .find_map_first(|&row| {
                    let fields = self.row(row);
                    let column =
                        columns.iter().find(|&&at| is_sought(evidence(Field::of(&fields, at))))?;
                    Some((fields[*column], self.place(row, Some(*column))))
                })
        };
        let Some((field, place)) = first(&|evidence| matches!(evidence, Evidence::Only(_))) else {
            return match first(&|evidence| evidence == Evidence::Ambiguous) {
                Some((field, place)) => Err(numbers::ambiguous(&field.label(), &place)),
                None => Ok(Decimal::Point),
            };
        };
        let decimal = if evidence(field) == Evidence::Only(Decimal::Comma) {
            Decimal::Comma
        } else {
            Decimal::Point
        };
        if decimal == Decimal::Comma || !self.favours_point() {
            let (mark, cell) = (decimal.name(), text::seen(field.label()));
            audit.note("detected", format!("Decimal {mark}, as in `{cell}` ({place})."));
        }
        Ok(decimal)
    }
}

fn unreadable(field: Field, place: &str, decimal: Decimal) -> Diagnostic {
    let (what, help) = match field {
        Field::Date(_) => (
            "a date",
            "A spreadsheet may have turned a number such as 1.5 into it. Enter the number again.",
        ),
        Field::Fault(formula) if formula.starts_with('=') => (
            "a formula without a stored result",
            "Open the workbook in a spreadsheet program and save it, so that it is calculated.",
        ),
        Field::Fault(_) => ("an error value", "Correct the formula in the workbook."),
        _ => return numbers::not_a_number(&field.label(), place, decimal),
    };
    let message = format!("{place}: `{}` is {what}, not a number", text::seen(field.label()));
    Diagnostic::new("not_a_number", message).help(help)
}

impl Reader for GridReader<'_> {
    fn gives_array(&self, spec: &SourceSpec) -> bool {
        spec.asks_for_array() || matches!(block::stated(&self.grid, spec), Ok(Some(_)))
    }

    fn frame(&self, spec: &SourceSpec, audit: &mut Audit) -> Result<Frame> {
        let (mut frame, flags, outline) = match block::stated(&self.grid, spec)? {
            Some(area) => {
                block::frame(&self.grid, spec, &area, audit).map(|(f, flags)| (f, flags, None))
            }
            None => headed::frame(&self.grid, spec, audit).map(|(f, flags, o)| (f, flags, Some(o))),
        }?;
        self.layout.replace(Layout { outline, flags });
        frame.narrow(spec)?;
        Ok(frame)
    }

    fn numbers(
        &self,
        spec: &SourceSpec,
        at: &Placement,
        audit: &mut Audit,
    ) -> Result<(Vec<f64>, Flags)> {
        let grid = &self.grid;
        let layout = self.layout.borrow();
        let outline = layout.outline.as_ref();
        let decimal = match spec.decimal {
            Some(decimal) => decimal,
            None => grid.decimal(outline.map_or(&at.rows, |o| &o.body), &at.columns, audit)?,
        };
        let header = outline.and_then(|outline| outline.header.last().copied());
        let needed = at.columns.iter().max().map_or(0, |last| last + 1);
        let flagged = |&[flag, value]: &[usize; 2]| {
            Some((flag, at.column_offsets[at.columns.iter().position(|&column| column == value)?]))
        };
        let flag_columns: Vec<(usize, usize)> = layout.flags.iter().filter_map(flagged).collect();
        let read_rows = |first: usize, block: &mut [f64]| -> Result<Flags> {
            let (mut fields, mut flags) = (Vec::new(), Flags::new());
            for (index, numbers) in (first..).zip(block.chunks_mut(at.columns.len())) {
                let (row, offset) = (at.rows[index], at.row_offsets[index]);
                grid.fill(row, usize::MAX, &mut fields);
                outline
                    .map_or(Ok(()), |outline| outline.check_width(grid, row, &fields, needed))?;
                for (index, (number, &column)) in numbers.iter_mut().zip(&at.columns).enumerate() {
                    let field = Field::of(&fields, column);
                    *number = field.number(decimal).ok_or_else(|| {
                        unreadable(
                            field,
                            &grid.origin(Some(row), Some(column), header).place(),
                            decimal,
                        )
                    })?;
                    if number.is_nan() && field.label() == SUPPRESSED_MARK {
                        flags.push((offset + at.column_offsets[index], SUPPRESSED_MARK.to_owned()));
                    }
                }
                let marks =
                    flag_columns.iter().map(|&(flag, to)| (offset + to, Field::of(&fields, flag)));
                flags.extend(
                    marks
                        .filter(|(_, f)| !f.is_empty())
                        .map(|(to, f)| (to, f.label().into_owned())),
                );
            }
            Ok(flags)
        };
        let rows_per_task = (32_768 / at.columns.len()).max(1);
        let mut block = vec![0.0; at.rows.len() * at.columns.len()];
        let tasks = block.par_chunks_mut(rows_per_task * at.columns.len()).enumerate();
        // All tasks finish before errors are looked at, so the first in the file is the one told.
        let flags: Vec<Result<Flags>> =
            tasks.map(|(task, block)| read_rows(task * rows_per_task, block)).collect();
        let flags = flags.into_iter().collect::<Result<Vec<Flags>>>()?.concat();
        Ok((at.scatter(block), flags))
    }

    fn table(&self, spec: &SourceSpec, audit: &mut Audit) -> Result<(Table, Vec<usize>)> {
        records::read(&self.grid, spec, audit)
    }

    fn origin(&self, row: Option<usize>, column: Option<usize>) -> Origin {
        let layout = self.layout.borrow();
        let outline = layout.outline.as_ref();
        self.grid.origin(row, column, outline.and_then(|outline| outline.header.last().copied()))
    }
}
