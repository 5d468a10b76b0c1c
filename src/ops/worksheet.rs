//! An op's method written as named formulas in the expression language.
//!
//! One definition then gives the value, its identities and the working behind each cell, which
//! therefore cannot disagree. A step that no formula gives, such as a solve, joins as [`Worksheet::solved`].

use std::cell::{Cell as Counter, OnceCell};

use indexmap::{IndexMap, IndexSet};

use super::{Input, Inputs, Output, Step, Trail};
use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Holder, Result, Term, Tolerance, Value, Working,
};
use crate::expr::{Explainer, Expression};

/// Only the largest terms of a long sum are worked out further, and only so many figures in all.
const WORKED_TERMS: usize = 8;
const WORKED_FIGURES: usize = 2000;

type Explain<'a> = Box<dyn Fn(&Worksheet<'a>, &Trail, &Cell) -> Result<Term> + 'a>;

enum Origin<'a> {
    Input(&'a Input),
    Constant,
    Formula(Expression, Box<OnceCell<Explainer>>),
    /// With the entries that it rests on, if those are not all of them.
    Solved(Explain<'a>, Option<Vec<String>>),
}

struct Entry<'a> {
    label: String,
    array: Array,
    origin: Origin<'a>,
}

pub struct Worksheet<'a> {
    pub inputs: Inputs<'a>,
    outputs: &'static [Output],
    /// What each `$name` in a formula stands for.
    words: IndexMap<String, String>,
    entries: IndexMap<String, Entry<'a>>,
    budget: Counter<usize>,
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

impl<'a> Worksheet<'a> {
    /// An entry named like one of `outputs` is that output.
    pub fn new(inputs: Inputs<'a>, outputs: &'static [Output]) -> Worksheet<'a> {
        Worksheet {
            inputs,
            outputs,
            words: IndexMap::new(),
            entries: IndexMap::new(),
            budget: Counter::new(0),
        }
    }

    /// Lets formulas write `$role` for these dimensions, and `$to_role` for their user side. Several
    /// become a list, as in `sum(x, $role)`.
    pub fn dims(&mut self, role: &str, dims: &[Dim]) {
        let listed = |name: &dyn Fn(&Dim) -> String| {
            dims.iter().map(|dim| quoted(&name(dim))).collect::<Vec<_>>().join(", ")
        };
        self.words.insert(role.to_owned(), listed(&|dim| dim.name.clone()));
        self.words.insert(format!("to_{role}"), listed(&|dim| dim.user_side().name));
        // `rename(x, $role_as_user)` and `rename(x, $role_as_supplier)` turn all of them at once.
        let pairs = |turn: fn([String; 2]) -> [String; 2]| {
            dims.iter()
                .flat_map(|dim| turn([quoted(&dim.name), quoted(&dim.user_side().name)]))
                .collect::<Vec<_>>()
                .join(", ")
        };
        self.words.insert(format!("{role}_as_user"), pairs(|pair| pair));
        self.words.insert(format!("{role}_as_supplier"), pairs(|[own, user]| [user, own]));
    }

    pub fn dim(&mut self, role: &str, dim: &Dim) {
        self.dims(role, std::slice::from_ref(dim));
    }

    /// Lets formulas write `x[dim=[$role]]` for these labels.
    pub fn labels<S: AsRef<str>>(&mut self, role: &str, labels: &[S]) {
        self.words.insert(
            role.to_owned(),
            labels.iter().map(|label| quoted(label.as_ref())).collect::<Vec<_>>().join(", "),
        );
    }

    fn insert(&mut self, name: &str, label: &str, array: Array, origin: Origin<'a>) -> Array {
        assert!(!self.entries.contains_key(name), "the worksheet has `{name}` already");
        self.entries.insert(
            name.to_owned(),
            Entry { label: label.to_owned(), array: array.clone(), origin },
        );
        array
    }

    /// An input as `array`, which is that input with its dimensions reordered, turned to or from
    /// `to_`, or repeated.
    pub fn input_as(&mut self, name: &str, input: &'a Input, array: Array) -> Array {
        self.insert(name, "", array, Origin::Input(input))
    }

    /// An input of finite numbers with exactly `dims`, which are those of the argument `owner`.
    pub fn input(
        &mut self,
        name: &str,
        input: &'a Input,
        dims: &[Dim],
        owner: &Input,
    ) -> Result<Array> {
        Ok(self.input_as(name, input, self.inputs.aligned(input, dims, owner)?))
    }

    /// An input of finite numbers with some of `dims`, or `default` if it is not given.
    pub fn input_or(
        &mut self,
        name: &str,
        input: Option<&'a Input>,
        dims: &[Dim],
        default: f64,
    ) -> Result<Array> {
        let Some(input) = input else {
            return Ok(self.constant(name, "", Array::filled(dims.to_vec(), default)?));
        };
        let spread = self
            .inputs
            .numbers(input)?
            .facing(dims)
            .and_then(|array| array.broadcast(dims, ["the step", &input.name()]));
        Ok(self.input_as(name, input, spread.map_err(input.blame())?))
    }

    /// Numbers that follow from the step's options alone.
    pub fn constant(&mut self, name: &str, label: &str, array: Array) -> Array {
        self.insert(name, label, array, Origin::Constant)
    }

    /// Evaluates `formula` and keeps it under `name`; `label` says in traces what it is.
    pub fn define(&mut self, name: &str, label: &str, formula: &str) -> Result<Array> {
        let (expression, array) =
            self.evaluate(formula).map_err(|error| error.context(format!("in {label}")))?;
        Ok(self.insert(name, label, array, Origin::Formula(expression, Box::default())))
    }

    /// Keeps an array that no formula gives, with how to explain one of its cells.
    pub fn solved(
        &mut self,
        name: &str,
        array: Array,
        explain: impl Fn(&Worksheet<'a>, &Trail, &Cell) -> Result<Term> + 'a,
    ) -> Array {
        self.insert(name, "", array, Origin::Solved(Box::new(explain), None))
    }

    /// The same for an array that rests on the entries `basis` alone.
    pub fn solved_from<S: AsRef<str>>(
        &mut self,
        name: &str,
        array: Array,
        basis: &[S],
        explain: impl Fn(&Worksheet<'a>, &Trail, &Cell) -> Result<Term> + 'a,
    ) -> Array {
        let basis = basis.iter().map(|name| name.as_ref().to_owned()).collect();
        self.insert(name, "", array, Origin::Solved(Box::new(explain), Some(basis)))
    }

    /// The same for an array that depends on the whole of the entries `basis`.
    pub fn derived(&mut self, name: &str, how: &str, array: Array, basis: &[&str]) -> Array {
        let (how, values, basis): (String, Array, Vec<String>) =
            (how.to_owned(), array.clone(), basis.iter().map(|name| (*name).to_owned()).collect());
        self.solved_from(name, array, &basis.clone(), move |sheet, trail, cell| {
            Ok(Term::derived(&how, values.get(cell)?, sheet.wholes(trail, &basis)))
        })
    }

    /// The value of a formula, without keeping it.
    pub fn value(&self, formula: &str) -> Result<Array> {
        Ok(self.evaluate(formula)?.1)
    }

    fn evaluate(&self, formula: &str) -> Result<(Expression, Array)> {
        let mut pieces = formula.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (word, rest) = piece.split_at(
                piece.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(piece.len()),
            );
            text += self
                .words
                .get(word)
                .ok_or_else(|| Diagnostic::internal(format!("no ${word} in {formula}")))?;
            text += rest;
        }
        let expression = Expression::parse(&text).map_err(Diagnostic::internal)?;
        let value =
            expression.evaluate(&self.references(&expression)?).map_err(Diagnostic::unplaced)?;
        Ok((expression, value.array(formula)?.clone()))
    }

    fn entry(&self, name: &str) -> Result<&Entry<'a>> {
        self.entries
            .get(name)
            .ok_or_else(|| Diagnostic::internal(format!("the worksheet has no `{name}`")))
    }

    /// Units are left out: the op checks those of its inputs, and a method may add a rate to 1.
    fn references(&self, expression: &Expression) -> Result<Vec<Value>> {
        expression
            .references()
            .iter()
            .map(|reference| Ok(self.entry(&reference.name)?.array.clone().with_unit(None).into()))
            .collect()
    }

    /// Checks and records that two formulas agree; `rel_tol` refers to the largest cell of either.
    pub fn verify(
        &self,
        audit: &mut Audit,
        name: &str,
        [actual, expected]: [&str; 2],
        tolerance: Tolerance,
    ) -> Result<()> {
        let actual = self.value(actual)?;
        let expected = self.value(expected)?.broadcast(actual.dims(), ["one side", "the other"])?;
        let scale = actual.largest().max(expected.largest());
        let triples = actual
            .values()
            .iter()
            .zip(expected.values())
            .map(|(&found, &wanted)| (found, wanted, scale));
        audit.verify(name, tolerance, triples, |at| actual.cell(at).to_string())
    }

    /// The cells at which the formula `condition` holds.
    pub fn cells_where(&self, condition: &str) -> Result<Vec<Cell>> {
        let holds = self.value(condition)?;
        Ok((0..holds.len())
            .filter(|&at| holds.values()[at] == 1.0)
            .map(|at| holds.cell(at))
            .collect())
    }

    /// The cells at which `condition` holds, in words, each with the values of the formulas `shown`.
    pub fn findings(&self, condition: &str, shown: &[&str]) -> Result<Option<String>> {
        let cells = self.cells_where(condition)?;
        if cells.is_empty() {
            return Ok(None);
        }
        let shown: Vec<Array> =
            shown.iter().map(|formula| self.value(formula)).collect::<Result<_>>()?;
        let described = cells.iter().map(|cell| {
            let figures: Vec<String> = shown
                .iter()
                .map(|array| {
                    crate::data::text::seen(crate::data::number::rounded(
                        array.get(cell).unwrap_or(f64::NAN),
                        8,
                    ))
                })
                .collect();
            let (name, figures) =
                (format!("`{}`", cell.account()), format!("({})", figures.join(" against ")));
            [name, figures]
                .into_iter()
                .filter(|part| part != "``" && part != "()")
                .collect::<Vec<_>>()
                .join(" ")
        });
        Ok(Some(crate::data::text::join_up_to(described, 8)))
    }

    /// Fails where `condition` holds, with the error that `fault` makes of the [`Worksheet::findings`].
    pub fn refuse(
        &self,
        condition: &str,
        shown: &[&str],
        fault: impl FnOnce(String) -> Diagnostic,
    ) -> Result<()> {
        self.findings(condition, shown)?.map_or(Ok(()), |cells| Err(fault(cells)))
    }

    /// Lists in the audit trail each cell at which the entry `new` differs from the formula `old`.
    pub fn list_changes(
        &self,
        audit: &mut Audit,
        old: &str,
        new: &str,
        reason: &str,
    ) -> Result<()> {
        let new = self.value(new)?;
        let old = self.value(old)?.broadcast(new.dims(), ["the new value", "the old"])?;
        let moved = old
            .values()
            .iter()
            .zip(new.values())
            .enumerate()
            .filter(|(_, (old, new))| (*new - *old).abs() > 1e-12 * old.abs().max(new.abs()));
        moved.for_each(|(at, (&before, &after))| audit.change(new.cell(at), before, after, reason));
        Ok(())
    }

    /// Puts every entry that is an output; those named in `with_unit` get `unit`, the others none.
    pub fn put_outputs(
        &self,
        step: &mut Step,
        unit: Option<&str>,
        with_unit: impl Fn(&str) -> bool,
    ) {
        for output in self
            .outputs
            .iter()
            .filter(|output| !output.costly || step.wants(output.name))
            .collect::<Vec<_>>()
        {
            if let Some(entry) = self.entries.get(output.name) {
                step.put(
                    output.name,
                    entry.array.clone().with_unit(unit.filter(|_| with_unit(output.name))),
                );
            }
        }
    }

    /// The working behind a cell of the entry `name`: what [`Op::explain`](super::Op::explain) returns.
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
                Some(Origin::Input(input)) => terms.push(trail.whole(input)),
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
            Origin::Input(_) | Origin::Constant => self.working(trail, name, cell),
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
        let terms: &mut [Term] = match &mut term.working {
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
            Working::Sum(terms)
            | Working::Product(terms)
            | Working::Function(_, terms)
            | Working::Derived(terms) => terms,
            Working::Quotient(pair) => &mut pair[..],
            _ => &mut [],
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
