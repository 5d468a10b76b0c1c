//! A grid as a table. A column becomes numbers only where that loses no spelling of a code.

use polars::prelude::{self as pl, IntoColumn, NewChunkedArray};
use rayon::prelude::*;

use super::labels::Spellings;
use super::{Field, Grid, Outline};
use crate::data::{Audit, Diagnostic, MISSING, Result, Table, text};
use crate::formats::area::{Area, column_name};
use crate::formats::frame::{Axis, Frame, Side};
use crate::formats::gaps::SUPPRESSED_MARK;
use crate::formats::numbers::{self, Decimal, Evidence};
use crate::formats::spec::{Missing, SourceSpec};
use crate::formats::{gaps, roles};

/// What has been seen in a column, as bits.
type Traits = u16;
const NUMBER: Traits = 1;
const WORD: Traits = 1 << 1;
/// A mark such as `:` or `NA`, which is a label unless the column holds numbers.
const MARK: Traits = 1 << 2;
const POINT: Traits = 1 << 3;
const COMMA: Traits = 1 << 4;
const AMBIGUOUS: Traits = 1 << 5;
/// Grouped or otherwise spelt so that only this reader can parse it.
const SPELT: Traits = 1 << 6;
/// `0111`, or too many digits to keep.
const CODE: Traits = 1 << 7;
/// `1.10`: a code, unless other cells show a measure.
const MAYBE_CODE: Traits = 1 << 8;
const MEASURE: Traits = 1 << 9;
/// Stored by a spreadsheet as a number or a date.
const TYPED: Traits = 1 << 10;

/// A cell that the publisher withholds, which is never read as zero.
const SUPPRESSED: Traits = 1 << 11;

const ROWS_PER_TASK: usize = 512;

/// The value with a decimal point, and what its spelling shows.
#[inline]
fn study(field: Field, favours_point: bool) -> (f64, Traits) {
    let cell = match field {
        Field::Text("") => return (MISSING, 0),
        // Most cells of a survey, and with literals all this folds to constants.
        Field::Text("0") => return (0.0, NUMBER | plain_traits(b"0", favours_point)),
        Field::Text("0.0") => return (0.0, NUMBER | plain_traits(b"0.0", favours_point)),

        Field::Text(cell) => cell,
        Field::Number(value) => return (value, NUMBER | TYPED),
        Field::Date(_) => return (MISSING, WORD | TYPED),
        Field::Escaped(_) | Field::Fault(_) => return (MISSING, WORD),
    };
    let (cell, value) = match numbers::plain(cell) {
        Some(value) => (cell, Some(value)),
        None => (numbers::trim(cell), numbers::plain(numbers::trim(cell))),
    };
    if let Some(value) = value {
        return (value, NUMBER | plain_traits(cell.as_bytes(), favours_point));
    }
    let value = numbers::parse(cell, Decimal::Point).unwrap_or(MISSING);
    let traits = match numbers::evidence(cell) {
        Evidence::NotANumber => WORD,
        Evidence::Neutral if cell.is_empty() => 0,
        Evidence::Neutral if cell == SUPPRESSED_MARK => MARK | SUPPRESSED,
        Evidence::Neutral if value.is_nan() => MARK,
        Evidence::Neutral => NUMBER | SPELT,
        Evidence::Only(Decimal::Point) => NUMBER | SPELT | POINT,
        Evidence::Only(Decimal::Comma) => NUMBER | SPELT | COMMA,
        Evidence::Ambiguous => NUMBER | SPELT | AMBIGUOUS,
    };
    (value, traits)
}

#[inline(always)]
fn plain_traits(cell: &[u8], favours_point: bool) -> Traits {
    let unsigned = cell.strip_prefix(b"-").or(cell.strip_prefix(b"+")).unwrap_or(cell);
    let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (rest, zero_first) = (&unsigned[whole..], unsigned[0] == b'0');
    let when = |condition: bool, traits: Traits| if condition { traits } else { 0 };
    let traits = when(cell[0] == b'-', MEASURE)
        | when(cell[0] == b'+', MAYBE_CODE)
        | when(zero_first && whole > 1, CODE);
    match rest {
        [] => traits | when(whole > 15, CODE),
        [b'.', decimals @ ..] => {
            let may_be_grouped = decimals.len() == 3 && (1..=3).contains(&whole) && !zero_first;
            let may_be_grouped = may_be_grouped && decimals.iter().all(u8::is_ascii_digit);
            traits
                | if may_be_grouped && !favours_point { AMBIGUOUS } else { POINT }
                | when(matches!(decimals.last(), None | Some(b'0')), MAYBE_CODE)
                | when(decimals.len() > 3 || whole > 4 || zero_first && whole == 1, MEASURE)
        }
        [_, b'-' | b'+', ..] => traits | MEASURE,
        _ => traits | MAYBE_CODE,
    }
}

/// How a column is stored.
#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Numbers(Decimal),
    /// Numbers that may be codes, kept as they are spelt.
    Spellings,
    Text,
}

/// `None` if it takes a decimal mark that nothing shows.
fn storage(traits: Traits, stated: Option<Decimal>, in_file: Option<Decimal>) -> Option<Storage> {
    let has = |wanted: Traits| traits & wanted != 0;
    let own = if has(POINT) { Some(Decimal::Point) } else { has(COMMA).then_some(Decimal::Comma) };
    if has(WORD) || has(MARK) && !has(NUMBER) || has(POINT) && has(COMMA) {
        return Some(Storage::Text);
    }
    let decimal = own.or(stated).or(in_file).or((!has(AMBIGUOUS)).then_some(Decimal::Point))?;
    let is_converted = has(SPELT) || has(AMBIGUOUS) && decimal == Decimal::Comma;
    Some(match decimal {
        Decimal::Comma if stated == Some(Decimal::Point) => Storage::Text,
        _ if !is_converted && (has(CODE) || has(MAYBE_CODE) && !has(MEASURE)) => Storage::Spellings,
        _ if has(COMMA | AMBIGUOUS) => Storage::Numbers(decimal),
        _ => Storage::Numbers(Decimal::Point),
    })
}

/// The decimal mark on which all columns of measures agree.
fn decimal_in_file(traits: &[Traits]) -> Option<Decimal> {
    let seen = traits.iter().filter(|&&t| t & (WORD | CODE) == 0).fold(0, |seen, t| seen | t);
    match (seen & POINT != 0, seen & COMMA != 0) {
        (true, false) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        _ => None,
    }
}

struct Records<'a> {
    grid: &'a Grid<'a>,
    outline: Outline,
    names: Vec<String>,
}

pub fn read(grid: &Grid, spec: &SourceSpec, audit: &mut Audit) -> Result<(Table, Vec<usize>)> {
    let area = spec.range.as_deref().map(Area::parse).transpose()?;
    let outline = Outline::find(grid, area.as_ref(), 1, audit)?;
    let header = grid.row(outline.header[0]);
    if outline.columns.clone().all(|at| Field::of(&header, at).is_number()) && area.is_none() {
        let message = format!("{} holds only numbers", grid.place(outline.header[0], None));
        return Err(Diagnostic::new("missing_header", message)
            .help("Add a header row. If this is the header, give the whole table in `range`."));
    }
    let mut records = Records { grid, names: outline.headings(grid, 0), outline };
    records.filter(spec)?;
    let (numbers, traits) = records.study()?;
    let storages = records.storages(&traits, spec.decimal, audit)?;
    let again: Vec<usize> = (0..storages.len())
        .filter(|&at| {
            storages[at] != Storage::Numbers(Decimal::Point) || traits[at] & SUPPRESSED != 0
        })
        .collect();
    let fields = records.fields(&again);
    let build = |(column, studied): (usize, Vec<f64>)| {
        let cells = again
            .binary_search(&column)
            .ok()
            .map(|at| fields.iter().flat_map(move |task| task[at].iter().copied()));

        records.column(column, storages[column], cells, studied, spec.missing)
    };
    let is_used =
        |&(column, _): &(usize, _)| !records.names[column].is_empty() || traits[column] != 0;
    let built: Vec<Result<(pl::Column, usize)>> =
        numbers.into_par_iter().enumerate().filter(is_used).map(build).collect();
    let (columns, zeroed): (Vec<_>, Vec<_>) =
        built.into_iter().collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let names: Vec<&str> = columns.iter().map(|column| column.name().as_str()).collect();
    crate::data::Labels::new(names.iter().copied()).map_err(|error| error.context("the header"))?;
    gaps::note_zeroed_records(&names.into_iter().zip(zeroed).collect::<Vec<_>>(), audit);
    Ok((Table::from_frame(pl::DataFrame::new_infer_height(columns)?), records.outline.body))
}

impl Records<'_> {
    fn cells(&self, column: usize) -> impl Iterator<Item = (Field<'_>, [usize; 2])> {
        let (column, mut fields) = (self.outline.columns.start + column, Vec::new());
        self.outline.body.iter().map(move |&row| {
            self.grid.fill(row, column + 1, &mut fields);
            (Field::of(&fields, column), [row, column])
        })
    }

    fn place(&self, [row, column]: [usize; 2]) -> String {
        self.grid.origin(Some(row), Some(column), Some(self.outline.header[0])).place()
    }

    fn filter(&mut self, spec: &SourceSpec) -> Result<()> {
        let mut axes = Vec::new();
        for name in spec.filters.keys() {
            let mut axis = Axis::new(name, None);
            self.cells(roles::require(&self.names, name, "where")?)
                .for_each(|(field, _)| axis.push(&field.label()));
            axes.push(axis);
        }
        let rows = Side { axes, lines: std::mem::take(&mut self.outline.body) };
        let mut frame = Frame { rows, columns: Side::single(0) };
        frame.narrow(spec)?;
        self.outline.body = frame.rows.lines;
        Ok(())
    }

    /// Each column's numbers as if they had a decimal point, and its traits.
    fn study(&self) -> Result<(Vec<Vec<f64>>, Vec<Traits>)> {
        let (columns, body) = (&self.outline.columns, &self.outline.body);
        let favours_point = self.grid.favours_point();
        let needed = columns.start
            + self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let task = |(rows, mut parts): (&[usize], Vec<&mut [f64]>)| -> Result<Vec<Traits>> {
            let (mut traits, mut fields) = (vec![0; columns.len()], Vec::new());
            for (at, &row) in rows.iter().enumerate() {
                self.grid.fill(row, usize::MAX, &mut fields);
                self.outline.check_width(self.grid, row, &fields, needed)?;
                for ((part, traits), column) in
                    parts.iter_mut().zip(&mut traits).zip(columns.clone())
                {
                    let (value, seen) = study(Field::of(&fields, column), favours_point);
                    part[at] = value;
                    *traits |= seen;
                }
            }
            Ok(traits)
        };
        let mut numbers: Vec<Vec<f64>> = columns.clone().map(|_| vec![0.0; body.len()]).collect();
        let mut parts: Vec<_> =
            numbers.iter_mut().map(|all| all.chunks_mut(ROWS_PER_TASK)).collect();
        let share = |rows| (rows, parts.iter_mut().filter_map(Iterator::next).collect());
        let tasks: Vec<_> = body.chunks(ROWS_PER_TASK).map(share).collect();
        let mut traits = vec![0; columns.len()];
        for seen in tasks.into_par_iter().map(task).collect::<Vec<_>>() {
            traits.iter_mut().zip(seen?).for_each(|(traits, seen)| *traits |= seen);
        }
        Ok((numbers, traits))
    }

    fn storages(
        &self,
        traits: &[Traits],
        stated: Option<Decimal>,
        audit: &mut Audit,
    ) -> Result<Vec<Storage>> {
        let in_file = decimal_in_file(traits);
        if stated.is_none() && traits.iter().any(|traits| traits & (COMMA | WORD | POINT) == COMMA)
        {
            audit.note("detected", "Decimal comma.");
        }
        let mut storages = Vec::new();
        for (column, &traits) in traits.iter().enumerate() {
            let storage = storage(traits, stated, in_file).ok_or_else(|| {
                let cell =
                    self.cells(column).find(|(field, _)| field.evidence() == Evidence::Ambiguous);
                let (field, cell) = cell.unwrap_or((super::EMPTY, [0, 0]));
                numbers::ambiguous(&field.label(), &self.place(cell))
            })?;
            if traits & TYPED != 0 && matches!(storage, Storage::Text | Storage::Spellings) {
                let mut spellings = Spellings::default();
                self.cells(column).for_each(|(field, cell)| spellings.see(field, cell));
                // The column may never be used, so what stops an array only warns here.
                if let Err(error) = spellings.judge(self.grid, &self.names[column], audit) {
                    audit.warn("code_became_date", text::seen(error.message()));
                }
            }
            storages.push(storage);
        }
        Ok(storages)
    }

    /// For each task, the cells of each of `columns`.
    fn fields(&self, columns: &[usize]) -> Vec<Vec<Vec<Field<'_>>>> {
        let Some(last) = columns.last() else { return Vec::new() };
        let start = self.outline.columns.start;
        let task = |rows: &[usize]| {
            let (mut cells, mut fields) = (vec![Vec::new(); columns.len()], Vec::new());
            for &row in rows {
                self.grid.fill(row, start + last + 1, &mut fields);
                cells
                    .iter_mut()
                    .zip(columns)
                    .for_each(|(cells, at)| cells.push(Field::of(&fields, start + at)));
            }
            cells
        };
        self.outline.body.par_chunks(ROWS_PER_TASK).map(task).collect()
    }

    /// The column, and how many of its cells `missing: zero` filled.
    fn column<'f>(
        &self,
        column: usize,
        storage: Storage,
        cells: Option<impl Iterator<Item = Field<'f>>>,
        studied: Vec<f64>,
        missing: Missing,
    ) -> Result<(pl::Column, usize)> {
        let name: pl::PlSmallStr = match self.names[column].as_str() {
            "" => format!("column_{}", column_name(self.outline.columns.start + column)).into(),
            name => name.into(),
        };
        let reread = cells.is_some();
        let cells = cells.into_iter().flatten();
        if storage == Storage::Text {
            let labels = cells.map(|field| Some(field.label()).filter(|label| !label.is_empty()));
            return Ok((pl::StringChunked::from_iter_options(name, labels).into_column(), 0));
        }
        let cells: Vec<Field> = cells.collect();
        let mut values: Vec<f64> = match storage {
            Storage::Numbers(decimal) if reread => {
                cells.iter().map(|f| f.number(decimal).unwrap_or(MISSING)).collect()
            }
            _ => studied,
        };
        let first_gap = values.iter().position(|value| value.is_nan());
        if let (Missing::Error, Some(at)) = (missing, first_gap) {
            let place = self.place([self.outline.body[at], self.outline.columns.start + column]);
            return Err(gaps::refused(format!("{place}: there is no value")));
        }
        let is_withheld = |at: usize| cells.get(at).is_some_and(|f| f.label() == SUPPRESSED_MARK);
        let is_zeroed =
            |at: usize| missing == Missing::Zero && values[at].is_nan() && !is_withheld(at);
        let zeroed: Vec<usize> =
            (first_gap.unwrap_or(values.len())..values.len()).filter(|&at| is_zeroed(at)).collect();
        if storage == Storage::Spellings {
            let spelling = |at: usize| match values[at].is_nan() {
                true => is_zeroed(at).then_some("0".into()),
                false => Some(cells[at].label()),
            };
            let spellings =
                pl::StringChunked::from_iter_options(name, (0..cells.len()).map(spelling));
            return Ok((spellings.into_column(), zeroed.len()));
        }
        zeroed.iter().for_each(|&at| values[at] = 0.0);
        let numbers = if first_gap.is_some() {
            let present = values.iter().map(|&value| (!value.is_nan()).then_some(value));
            pl::Float64Chunked::from_iter_options(name, present)
        } else {
            pl::Float64Chunked::from_vec(name, values)
        };
        Ok((numbers.into_column(), zeroed.len()))
    }
}
