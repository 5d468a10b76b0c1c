//! An op's method written as named formulas in the expression language.
//!
//! One definition then gives the value, its identities and the working behind each cell, which
//! therefore cannot disagree. A step that no formula gives, such as a solve, joins as
//! [`Worksheet::solved`].

mod checks;
mod inputs;
mod working;

use std::cell::{Cell as Counter, OnceCell};

use indexmap::IndexMap;

use super::{Input, Inputs, Output, Step, Trail};
use crate::data::text::quoted;
use crate::data::{Array, Cell, Diagnostic, Dim, Result, Term, Value};
use crate::expr::{Explainer, Expression};

type Explain<'a> = Box<dyn Fn(&Worksheet<'a>, &Trail, &Cell) -> Result<Term> + 'a>;

enum Origin<'a> {
    Input(&'a Input),
    /// An input that lists some cells, with 1 at those; the others hold a default.
    Listed(&'a Input, Array),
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

    /// Lets formulas write `$role` for these dimensions, and `$to_role` for their user side.
    /// Several become a list, as in `sum(x, $role)`.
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

    /// Numbers that follow from the step's options alone.
    pub fn constant(&mut self, name: &str, label: &str, array: Array) -> Array {
        self.insert(name, label, array, Origin::Constant)
    }

    /// Keeps `name`: 1 on the diagonal of `[dim, to_dim]`, and 0 elsewhere.
    pub fn identity(&mut self, name: &str, dim: &Dim) -> Result<Array> {
        let cells = (0..dim.len().pow(2)).map(|at| f64::from(at % (dim.len() + 1) == 0));
        let matrix = Array::new(vec![dim.clone(), dim.user_side()], cells.collect())?;
        Ok(self.constant(name, "1 on the diagonal", matrix))
    }

    /// Keeps the value of an option under its name.
    pub fn option(&mut self, name: &str, value: f64) {
        self.constant(name, name, Array::scalar(value));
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

    /// The same for a formula without dimensions.
    pub fn number(&self, formula: &str) -> Result<f64> {
        self.value(formula)?.as_scalar()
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
}
