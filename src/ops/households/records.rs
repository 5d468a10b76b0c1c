//! Reading a table of survey records. Faults give counts and ids, never a household's values.

use crate::data::{Column, Diagnostic, Dim, Labels, MISSING, Result, Table, number, text};
use crate::ops::{Input, Inputs};

/// The id column of prepared tables, and the dimension of arrays by household.
pub const HOUSEHOLD: &str = "household";
pub const UNSPECIFIED: &str = "unspecified";

pub struct Records<'a> {
    pub table: &'a Table,
    input: &'a Input,
    /// The household of each record.
    pub ids: Vec<String>,
}

impl<'a> Records<'a> {
    pub fn new(inputs: Inputs<'a>, input: &'a Input, id_column: &str) -> Result<Records<'a>> {
        let table = inputs.table(input)?;
        Ok(Records { table, input, ids: table.labels(id_column).map_err(input.blame())? })
    }

    /// A table that `survey_prepare` made.
    pub fn prepared(inputs: Inputs<'a>, input: &'a Input) -> Result<Records<'a>> {
        Records::new(inputs, input, HOUSEHOLD)
            .map_err(|error| error.help("Pass the output of a `survey_prepare` step."))
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// The households as a dimension; fails on a repeated id.
    pub fn dim(&self) -> Result<Dim> {
        let labels = Labels::distinct(&self.ids);
        let mut seen = vec![false; labels.len()];
        let is_repeat = |row: usize| {
            labels.position(&self.ids[row]).is_some_and(|at| std::mem::replace(&mut seen[at], true))
        };
        self.refuse(
            is_repeat,
            "duplicate_id",
            "repeats an earlier household id",
            "Each household needs one record; keep one country and year.",
        )?;
        Ok(Dim::new(HOUSEHOLD, labels.of_records()))
    }

    /// "3 records (`H1`, ...)" for those that are `chosen`, if any is.
    pub fn listed(&self, mut chosen: impl FnMut(usize) -> bool) -> Option<String> {
        let ids: Vec<&String> =
            (0..self.len()).filter(|&row| chosen(row)).map(|row| &self.ids[row]).collect();
        (!ids.is_empty()).then(|| {
            format!("{} ({})", text::count(ids.len(), "record"), text::list_up_to(&ids, 5))
        })
    }

    /// Fails if any record is `faulty`; `fault` says what is wrong with one.
    pub fn refuse(
        &self,
        faulty: impl FnMut(usize) -> bool,
        code: &'static str,
        fault: &str,
        help: &str,
    ) -> Result<()> {
        let Some(records) = self.listed(faulty) else { return Ok(()) };
        let each = if records.starts_with("1 record ") { "" } else { "each of " };
        Err(self.input.blame()(
            Diagnostic::new(code, format!("in {}, {each}{records} {fault}", self.input.name()))
                .help(help),
        ))
    }

    pub fn texts(&self, column: &str) -> Result<Vec<Option<String>>> {
        self.table.texts(column).map_err(self.input.blame())
    }

    /// Empty cells are missing.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let (values, is_empty): (Vec<f64>, Vec<bool>) =
            match self.table.column(column).map_err(self.input.blame())? {
                Column::Numbers(values) if !values.iter().any(|value| value.is_infinite()) => {
                    return Ok(values);
                }
                Column::Numbers(values) => {
                    values.into_iter().map(|value| (value, value.is_nan())).unzip()
                }
                Column::Text(cells) => cells
                    .iter()
                    .map(|cell| {
                        (cell.as_deref().and_then(number::parse).unwrap_or(MISSING), cell.is_none())
                    })
                    .unzip(),
            };
        let fault = format!("has something other than a number in the column `{column}`");
        self.refuse(
            |row| !values[row].is_finite() && !is_empty[row],
            "not_a_number",
            &fault,
            "Correct those cells, or empty them.",
        )?;
        Ok(values)
    }

    /// Fails on an empty cell.
    pub fn complete(&self, column: &str) -> Result<Vec<f64>> {
        let values = self.numbers(column)?;
        self.refuse(
            |row| values[row].is_nan(),
            "missing_cell",
            &format!("has no value in the column `{column}`"),
            "Fill it in, or leave those records out.",
        )?;
        Ok(values)
    }

    /// For each record, the position of its household in `households`.
    pub fn positions_in(&self, households: &Dim) -> Result<Vec<usize>> {
        let positions: Vec<Option<usize>> =
            self.ids.iter().map(|id| households.labels.position(id)).collect();
        self.refuse(
            |row| positions[row].is_none(),
            "orphan_member",
            "belongs to no household of the household file",
            "Check that both files are of one country and year, and spell the ids alike.",
        )?;
        Ok(positions.into_iter().flatten().collect())
    }

    /// The levels of a column and each record's position among them. They are those `declared`, or
    /// else those found, sorted as text; empty cells form a last level, `unspecified`.
    pub fn levels(&self, column: &str, declared: &[String]) -> Result<(Labels, Vec<usize>)> {
        let cells = self.texts(column)?;
        let found: std::collections::BTreeSet<&String> = cells.iter().flatten().collect();
        let named: Vec<&String> = if declared.is_empty() {
            found.into_iter().collect()
        } else {
            declared.iter().collect()
        };
        let blank = cells.iter().any(Option::is_none).then_some(UNSPECIFIED);
        Labels::new(declared)?;
        let labels = Labels::distinct(named.into_iter().map(String::as_str).chain(blank));
        let positions: Vec<Option<usize>> = cells
            .iter()
            .map(|cell| labels.position(cell.as_deref().unwrap_or(UNSPECIFIED)))
            .collect();
        let fault = format!("has a value of `{column}` that is not among the `levels`");
        self.refuse(
            |row| positions[row].is_none(),
            "unknown_label",
            &fault,
            "Add it to `levels`, or leave that key out to take all that occur.",
        )?;
        Ok((labels, positions.into_iter().flatten().collect()))
    }
}
