//! Gathers labels from cells, and notices codes that a spreadsheet has changed.

use std::collections::HashMap;

use super::{Field, Grid};
use crate::data::{Audit, Diagnostic, Result, text};
use crate::formats::frame::Axis;

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const KEEP_CODES: &str =
    "Format the cells as text and enter the codes again, or read the file as it was published.";

/// The first cell of each kind among the labels of one axis.
#[derive(Default)]
pub struct Spellings {
    date: Option<[usize; 2]>,
    fraction: Option<[usize; 2]>,
    whole: Option<[usize; 2]>,
    /// Text such as `01.1` or `05-09`, which shows that the labels are codes.
    code: Option<[usize; 2]>,
    other: Option<[usize; 2]>,
}

/// `1-Jan` or `Oct-12`: what a spreadsheet saves for the codes `1.1` and `10-12`.
fn is_written_date(label: &str) -> bool {
    let is_month = |part: &str| MONTHS.iter().any(|month| month.eq_ignore_ascii_case(part));
    let is_day = |part: &str| part.len() <= 2 && part.parse::<u8>().is_ok();
    let parts = label.split_once(['-', '.']).filter(|_| label.len() <= 6);
    parts.is_some_and(|(a, b)| is_day(a) && is_month(b) || is_month(a) && is_day(b))
}

impl Spellings {
    pub fn see(&mut self, field: Field, cell: [usize; 2]) {
        let kind = match field {
            Field::Date(_) => &mut self.date,
            Field::Number(value) if value.fract() != 0.0 => &mut self.fraction,
            Field::Number(_) => &mut self.whole,
            Field::Text("") => return,
            Field::Text(label) if is_written_date(label) => &mut self.date,
            Field::Text(label) if label.starts_with('0') => &mut self.code,
            _ => &mut self.other,
        };
        kind.get_or_insert(cell);
    }

    /// A date among codes is an error, as the code is lost. A number may still be the right code.
    pub fn judge(&self, grid: &Grid, name: &str, audit: &mut Audit) -> Result<()> {
        let quote = |[row, column]: [usize; 2]| {
            (grid.place(row, Some(column)), text::seen(grid.field(row, column).label()))
        };
        let has_others = self.code.or(self.other).or(self.fraction).or(self.whole).is_some();
        if let Some((place, label)) = self.date.filter(|_| has_others).map(quote) {
            let message = format!(
                "{place}: the label `{label}` of `{name}` is a date among codes; a spreadsheet \
                 turns codes such as 1.1 and 10-12 into dates"
            );
            return Err(Diagnostic::new("code_became_date", message).help(KEEP_CODES));
        }
        let is_year = |&[row, column]: &[usize; 2]| matches!(grid.field(row, column), Field::Number(value) if (1800.0..2200.0).contains(&value));
        if let Some((place, label)) =
            self.fraction.or(self.whole.filter(|c| !is_year(c))).map(quote)
        {
            let text = format!(
                "The label `{label}` of `{name}` ({place}) is stored as a number, so a \
                 spreadsheet may have dropped zeros from a code such as 0111 or 1.10."
            );
            match self.fraction.or(self.code) {
                Some(_) => audit.warn("code_became_number", format!("{text} {KEEP_CODES}")),
                None => audit.note("code_became_number", text),
            }
        }
        Ok(())
    }
}

/// Builds one axis from the cells that label its rows or columns.
pub struct Gatherer<'g> {
    grid: &'g Grid<'g>,
    axis: Axis,
    spellings: Spellings,
    /// An empty cell continues the label before it, as under a heading that spans several lines.
    pub continues: bool,
    /// An empty cell is a label of its own, as where only some variables have a sector.
    pub may_be_empty: bool,
    continued: usize,
}

impl<'g> Gatherer<'g> {
    pub fn new(grid: &'g Grid<'g>, name: &str, dim: Option<&str>) -> Gatherer<'g> {
        let (axis, spellings) = (Axis::new(name, dim), Spellings::default());
        Gatherer { grid, axis, spellings, continues: false, may_be_empty: false, continued: 0 }
    }

    /// `name` is the display name, which also stands in for an empty label.
    pub fn push(&mut self, field: Field, name: Field, cell: [usize; 2]) -> Result<()> {
        let Some(dim) = &self.axis.dim else {
            self.axis.push(&field.label());
            return Ok(());
        };
        let field = if field.is_empty() { self.grid.merged_field(cell[0], cell[1]) } else { field };
        self.spellings.see(field, cell);
        let (label, name) = (field.label(), name.label());
        let label = if label.is_empty() { &name } else { &label };
        if let (true, Some(&last)) = (label.is_empty() && self.continues, self.axis.codes.last()) {
            self.axis.codes.push(last);
            self.continued += 1;
            return Ok(());
        }
        if label.is_empty() && !self.may_be_empty || matches!(field, Field::Fault(_)) {
            let place = self.grid.place(cell[0], Some(cell[1]));
            let message = format!("{place}: there is no label of `{dim}` for the numbers it heads");
            return Err(Diagnostic::new("missing_label", message)
                .help("Fill it in, or say where the numbers and their labels are with `range`."));
        }
        self.axis.push(label);
        self.axis.describe(label, &name);
        Ok(())
    }

    pub fn finish(self, audit: &mut Audit) -> Result<Axis> {
        let Some(dim) = &self.axis.dim else { return Ok(self.axis) };
        self.spellings.judge(self.grid, dim, audit)?;
        if self.continued > 0 {
            let count = text::count(self.continued, "empty label");
            audit.note("continued_labels", format!("{count} of `{dim}` read as the one before."));
        }
        if self.axis.labels.contains("") {
            audit.warn("missing_label", format!("`{dim}` has an empty label."));
        }
        remark_on_labels(dim, &self.axis, audit);
        Ok(self.axis)
    }
}

/// Points out labels that may make a sum over the dimension miss something or count it twice.
fn remark_on_labels(dim: &str, axis: &Axis, audit: &mut Audit) {
    let mut seen = HashMap::new();
    let plain = |label: &str| label.trim_end_matches('.').to_lowercase();
    if let Some(pair) =
        axis.labels.iter().find_map(|label| Some([seen.insert(plain(label), label)?, label]))
    {
        let labels = text::seen(text::list(pair));
        audit.warn(
            "similar_labels",
            format!("`{dim}` has both {labels}, which count as two labels."),
        );
    }
    if let Some(total) = ["total", "összesen"].iter().find_map(|&word| seen.get(word)) {
        audit.note(
            "total_label",
            format!("`{dim}` has the label `{total}`, which a sum over it includes."),
        );
    }
}
