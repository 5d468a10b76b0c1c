//! The working behind a cell of a worksheet, down to the step's inputs.

use indexmap::IndexSet;

use super::{Origin, Worksheet};
use crate::data::{Cell, Holder, Result, Term, Working};
use crate::expr::{Explainer, Expression};
use crate::ops::Trail;

/// Only the largest terms of a long sum are worked out further, and only so many figures in all.
const WORKED_TERMS: usize = 8;
const WORKED_FIGURES: usize = 2000;

impl Worksheet<'_> {
    /// The working behind a cell of the entry `name`: what [`Op::explain`](crate::ops::Op::explain)
    /// returns.
    pub fn explain(&self, trail: &Trail, name: &str, cell: &Cell) -> Result<Term> {
        self.budget.set(WORKED_FIGURES);
        self.working(trail, name, cell)
    }

    /// A cell of an entry as a term in another's working; for use in [`Worksheet::solved`].
    pub fn term(&self, trail: &Trail, name: &str, cell: &Cell) -> Result<Term> {
        self.mention(trail, name, cell, true)
    }

    /// All of each input that the entries `names` rest on.
    pub fn wholes<S: AsRef<str>>(&self, trail: &Trail, names: &[S]) -> Vec<Term> {
        let mut seen: IndexSet<&str> = names.iter().map(AsRef::as_ref).collect();
        let (mut next, mut terms) = (0, Vec::new());
        while let Some(&name) = seen.get_index(next) {
            match self.entries.get(name).map(|entry| &entry.origin) {
                Some(Origin::Input(input) | Origin::Listed(input, _)) => {
                    terms.push(trail.whole(input))
                }
                Some(Origin::Formula(expression, _)) => seen.extend(
                    expression.references().iter().map(|reference| reference.name.as_str()),
                ),
                Some(Origin::Solved(_, Some(basis))) => {
                    seen.extend(basis.iter().map(String::as_str))
                }
                Some(Origin::Solved(_, None)) => return trail.all_inputs(),
                Some(Origin::Constant) | None => {}
            }
            next += 1;
        }
        terms
    }

    fn working(&self, trail: &Trail, name: &str, cell: &Cell) -> Result<Term> {
        let entry = self.entry(name)?;
        let cell = entry.array.cell(cell.offset(entry.array.dims())?);
        let term = match &entry.origin {
            Origin::Input(input) => trail.cell(input, &cell)?,
            Origin::Listed(input, given) if given.get(&cell)? == 1.0 => trail.cell(input, &cell)?,
            Origin::Listed(..) => Term::constant(entry.array.get(&cell)?).labelled("the default"),
            Origin::Constant => Term::constant(entry.array.get(&cell)?),
            Origin::Solved(explain, _) => explain(self, trail, &cell)?,
            Origin::Formula(expression, explainer) => {
                let values = self.references(expression)?;
                let mut term = explainer
                    .get_or_init(|| Explainer::new(expression.clone(), values))
                    .explain(&cell)?;
                self.resolve(trail, expression, &mut term, true)?;
                term
            }
        };
        // A formula that only selects from another entry keeps that entry's own label.
        Ok(
            if entry.label.is_empty()
                || (!term.label.is_empty() && matches!(term.working, Working::Derived(_)))
            {
                term
            } else {
                term.labelled(&entry.label)
            },
        )
    }

    fn mention(&self, trail: &Trail, name: &str, cell: &Cell, worked: bool) -> Result<Term> {
        let entry = self.entry(name)?;
        let offset = cell.offset(entry.array.dims())?;
        let value = entry.array.values()[offset];
        match entry.origin {
            Origin::Input(_) | Origin::Listed(..) | Origin::Constant => {
                self.working(trail, name, cell)
            }
            _ if self.outputs.iter().any(|output| output.name == name) => Ok(Term::new(
                value,
                Working::Cell(Holder::Output(name.to_owned()), entry.array.cell(offset)),
            )),
            _ if worked && self.budget.get() > 0 => {
                self.budget.set(self.budget.get() - 1);
                self.working(trail, name, cell)
            }
            _ => Ok(Term::derived(
                format!("{}{}, drawn from", entry.label, entry.array.cell(offset).phrase()),
                value,
                self.wholes(trail, &[name]),
            )),
        }
    }

    /// Replaces the references of a formula's working by the entries that they name.
    fn resolve(
        &self,
        trail: &Trail,
        formula: &Expression,
        term: &mut Term,
        worked: bool,
    ) -> Result<()> {
        let name = |at: usize| formula.references()[at].name.as_str();
        let is_sum = matches!(term.working, Working::Sum(_));
        let terms = match &mut term.working {
            Working::Cell(Holder::Reference(at), cell) => {
                *term = self.mention(trail, name(*at), cell, worked)?;
                return Ok(());
            }
            Working::Whole(Holder::Reference(at)) => {
                *term = Term::derived(
                    &self.entry(name(*at))?.label,
                    term.value,
                    self.wholes(trail, &[name(*at)]),
                );
                return Ok(());
            }
            other => other.terms_mut(),
        };
        let mut order: Vec<usize> = (0..terms.len()).collect();
        if is_sum {
            order.sort_by(|&a, &b| terms[b].value.abs().total_cmp(&terms[a].value.abs()));
        }
        order.into_iter().enumerate().try_for_each(|(rank, at)| {
            self.resolve(trail, formula, &mut terms[at], worked && rank < WORKED_TERMS)
        })
    }
}
