//! The working behind a solved variable: the right side of the equation that has it alone on the left.

use super::arguments::{Model, Sources};
use crate::data::{Array, Cell, Diagnostic, Holder, Result, Term, Value, Working};
use crate::expr::{Explainer, Expression, VARIABLE, locate, unpack};
use crate::methods::econometrics::Data;
use crate::ops::{Input, Trail};

pub struct Solved<'a> {
    pub trail: &'a Trail<'a>,
    pub output: &'a str,
    pub model: &'a Model,
    pub sources: &'a Sources<'a>,
    pub data: &'a Data,
    pub add_factors: Option<&'a Input>,
    /// Whether lags and leads came from the solution.
    pub dynamic: bool,
    /// What the shocks made of a value of the data.
    pub shock: &'a dyn Fn(&str, i64, Array) -> Result<Array>,
}

impl Solved<'_> {
    pub fn explain(&self, cell: &Cell) -> Result<Term> {
        let value = self.trail.output(self.output)?.get(cell)?;
        let solved = || {
            Term::derived(
                "solved for, so that all equations hold, given",
                value,
                self.trail.all_inputs(),
            )
        };
        let period = self
            .data
            .calendar
            .as_ref()
            .map_or(Ok(0), |calendar| calendar.period(cell.label(&calendar.name)?))?;
        let (name, own) = locate(cell.label(VARIABLE)?);
        if let Some(definition) = self.model.definitions.get(name) {
            let term = self.worked(definition.expression.clone(), period, &own);
            return Ok(term.map_or_else(
                |_| solved(),
                |term| term.labelled(format!("the definition of `{name}`")),
            ));
        }
        let mut sides = self.model.equations.iter().filter_map(|(equation, formula)| {
            Some((equation, formula.expression.right_side(name)?))
        });
        // A right side cannot be shown if it reaches a definition outside the periods solved, or has more dimensions.
        let Some((equation, Ok(mut term))) =
            sides.next().map(|(equation, right)| (equation, self.worked(right, period, &own)))
        else {
            return Ok(solved());
        };
        if let Some(added) =
            self.add_factors.and_then(|input| self.listed(input, equation, &own, period))
        {
            term = Term::sum([term, added.labelled("add-factor")]);
        }
        Ok(term.labelled(format!("by the equation `{equation}`")))
    }

    /// The cell for `name` of an input that has a dimension of names.
    fn listed(&self, input: &Input, name: &str, cell: &Cell, period: i64) -> Option<Term> {
        let (dated, packed) = (self.dated(cell, period), format!("{name}{cell}"));
        let mut places = self
            .trail
            .array(input)
            .ok()?
            .dims()
            .iter()
            .flat_map(|dim| [(dim, name), (dim, packed.as_str())]);
        let (dim, label) = places
            .find(|(dim, label)| dated.get(&dim.name).is_none() && dim.labels.contains(label))?;
        self.trail.cell(input, &dated.with(&dim.name, label)).ok()
    }

    fn worked(&self, formula: Expression, period: i64, cell: &Cell) -> Result<Term> {
        let references = formula.references().to_vec();
        let values = references.iter().map(|reference| {
            match self.in_solution(&reference.name, period, reference.shift) {
                Some(solved) => Ok(solved.into()),
                None => self.shocked(&reference.name, period + reference.shift).map(Value::from),
            }
        });
        let mut term = Explainer::new(formula, values.collect::<Result<_>>()?).explain(cell)?;
        let mut pending = vec![&mut term];
        while let Some(term) = pending.pop() {
            match &term.working {
                Working::Cell(Holder::Reference(at), cell) => {
                    *term = self.origin(
                        &references[*at].name,
                        period,
                        references[*at].shift,
                        cell,
                        term.value,
                    )?
                }
                Working::Whole(_) => {
                    *term = Term::derived("drawn from", term.value, self.trail.all_inputs())
                }
                _ => pending.extend(term.working.terms_mut()),
            }
        }
        Ok(term)
    }

    fn dated(&self, cell: &Cell, period: i64) -> Cell {
        self.data
            .calendar
            .as_ref()
            .map_or(cell.clone(), |calendar| cell.with(&calendar.name, &calendar.label(period)))
    }

    fn in_solution(&self, name: &str, period: i64, shift: i64) -> Option<Array> {
        let solution =
            self.trail.output(self.output).ok().filter(|_| shift == 0 || self.dynamic)?;
        let now = self
            .dated(&Cell::default(), period + shift)
            .iter()
            .try_fold(solution, |array, (dim, label)| array.pick(dim, label));
        unpack(&now.ok()?, name).ok()
    }

    fn shocked(&self, name: &str, period: i64) -> Result<Array> {
        let given = self
            .data
            .at(name, period)?
            .ok_or_else(|| Diagnostic::internal(format!("no {name}")))?;
        (self.shock)(name, period, given)
    }

    /// The cell of the solution or of an input that a name stands for.
    fn origin(&self, name: &str, period: i64, shift: i64, cell: &Cell, value: f64) -> Result<Term> {
        let (dated, packed) = (self.dated(cell, period + shift), format!("{name}{cell}"));
        if self.in_solution(name, period, shift).is_some() {
            return self.trail.output_cell(self.output, &dated.with(VARIABLE, &packed));
        }
        let mut lists = self.sources.data.into_iter().chain(self.sources.coefficients);
        let given = match self.sources.values.get(name) {
            Some(input) => self.trail.cell(input, &dated)?,
            None => lists
                .find_map(|input| self.listed(input, name, cell, period + shift))
                .ok_or_else(|| Diagnostic::internal(format!("no {name}")))?,
        };
        Ok(if given.value == value {
            given
        } else {
            Term::derived(format!("`{name}` after the shocks, from"), value, [given])
        })
    }
}
