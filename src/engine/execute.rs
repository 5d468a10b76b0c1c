//! Runs one op on values in memory: evaluates its inputs, and repeats it for `for_each`.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Labels, Result, Table, Value, cell_count};
use crate::ops::{Progress, Step};
use crate::scenario::Call;

pub type Outputs = IndexMap<String, Value>;

/// `values` holds, for each input, the value of each of its references.
pub fn execute(
    call: &Call,
    values: &[Vec<Value>],
    wanted: &BTreeSet<String>,
    progress: Progress,
) -> Result<(Outputs, Audit)> {
    let dims = Slice::dims(call, values)?;
    let (mut outputs, audit) = match dims.is_empty() {
        true => once(call, values, wanted, progress)?,
        false => repeated(call, values, wanted, &dims, progress)?,
    };
    let mut ordered = Outputs::new();
    for output in call.op.outputs().iter().filter(|output| call.op.lacks(output.name).is_none()) {
        match outputs.swap_remove(output.name) {
            Some(value) => drop(ordered.insert(output.name.to_owned(), value)),
            None if output.costly && !wanted.contains(output.name) => {}
            None => {
                return Err(Diagnostic::internal(format!(
                    "`{}` did not give `{}`",
                    call.op.name(),
                    output.name
                )));
            }
        }
    }
    if let (Some(unit), Some((_, Value::Array(main)))) = (&call.unit, ordered.first_mut()) {
        *main = main.clone().with_unit(Some(unit));
    }
    Ok((ordered, audit))
}

fn once(
    call: &Call,
    values: &[Vec<Value>],
    wanted: &BTreeSet<String>,
    progress: Progress,
) -> Result<(Outputs, Audit)> {
    let inputs = Slice::inputs(call, values)?;
    let secret = inputs.iter().any(Value::is_confidential);
    let mut step = Step::new(&inputs, wanted, progress);
    call.op.run(&mut step).map_err(|error| if secret { error.withheld() } else { error })?;
    let (outputs, audit) = step.finish();
    Ok((outputs, audit.sealed(secret)))
}

fn repeated(
    call: &Call,
    values: &[Vec<Value>],
    wanted: &BTreeSet<String>,
    dims: &[Dim],
    progress: Progress,
) -> Result<(Outputs, Audit)> {
    let (count, done) = (cell_count(dims)?, AtomicU64::new(0));
    let run = |at: usize| {
        let cell = Cell::at(dims, at);
        let result =
            Slice(&cell).values(values).and_then(|values| once(call, &values, wanted, &|_, _| {}));
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, count as u64);
        result.map_err(|error| error.context(format!("for {cell}")))
    };
    // Collected in two stages, so that the error reported is the first by label on every run.
    let results: Vec<Result<(Outputs, Audit)>> = (0..count).into_par_iter().map(run).collect();
    let (mut audit, mut parts) = (Audit::default(), IndexMap::<String, Vec<Value>>::new());
    for (at, result) in results.into_iter().enumerate() {
        let (outputs, trail) = result?;
        audit.absorb(trail, &Cell::at(dims, at));
        outputs.into_iter().for_each(|(name, value)| parts.entry(name).or_default().push(value));
    }
    let mut outputs = Outputs::new();
    for (name, mut values) in parts {
        for dim in dims.iter().rev() {
            let stacked = values.chunks(dim.len()).map(|chunk| stack(dim, chunk));
            values = stacked.collect::<Result<_>>().map_err(|error| {
                error.context(format!("cannot stack `{name}` along `{}`", dim.name))
            })?;
        }
        outputs.extend(values.pop().map(|value| (name, value)));
    }
    Ok((outputs, audit))
}

fn stack(dim: &Dim, parts: &[Value]) -> Result<Value> {
    Ok(match parts[0] {
        Value::Array(_) => {
            let arrays: Vec<Array> =
                parts.iter().map(|part| part.array("each part").cloned()).collect::<Result<_>>()?;
            Array::stack(dim.clone(), &arrays)?.into()
        }
        Value::Table(_) => {
            let tables: Vec<Table> =
                parts.iter().map(|part| part.table("each part").cloned()).collect::<Result<_>>()?;
            Table::stack(dim, &tables)?.into()
        }
    })
}

/// One repetition of a step: a label of each dimension of its `for_each`.
#[derive(Clone, Copy)]
pub struct Slice<'a>(pub &'a Cell);

impl Slice<'_> {
    /// The dimensions that the step repeats over.
    pub fn dims(call: &Call, values: &[Vec<Value>]) -> Result<Vec<Dim>> {
        let mut dims = Vec::new();
        for name in call.for_each_outer.iter().chain(&call.for_each) {
            match repeated_dim(name, call, values).map_err(|error| error.at_argument("for_each"))? {
                Some(dim) => dims.push(dim),
                None if !call.for_each.contains(name) => {}
                None => {
                    let arrays = values.iter().flatten().filter_map(|value| value.array("").ok());
                    let known: BTreeSet<&String> =
                        arrays.flat_map(Array::dims).map(|dim| &dim.name).collect();
                    let message = format!("no input has the dimension `{name}`");
                    return Err(Diagnostic::unknown("unknown_dimension", message, name, known)
                        .at_argument("for_each"));
                }
            }
        }
        Ok(dims)
    }

    /// Each input's expression, evaluated.
    pub fn inputs(call: &Call, values: &[Vec<Value>]) -> Result<Vec<Value>> {
        let evaluated = call.inputs.iter().zip(values).map(|(input, values)| {
            input
                .expression
                .evaluate(values)
                .map_err(|error| error.in_expression(input.expression.source(), &input.span))
        });
        evaluated.collect()
    }

    /// The values as this repetition sees them.
    pub fn values(self, values: &[Vec<Value>]) -> Result<Vec<Vec<Value>>> {
        values.iter().map(|values| values.iter().map(|value| self.cut(value)).collect()).collect()
    }

    /// An array loses the slice's dimensions; a table keeps the slice's records.
    pub fn cut(self, value: &Value) -> Result<Value> {
        match value {
            Value::Table(table) if self.0.iter().any(|(dim, _)| table.has(dim)) => {
                Ok(table.take(&self.rows(table)?)?.into())
            }
            Value::Table(_) => Ok(value.clone()),
            Value::Array(array) => {
                let mut present = self.0.iter().filter(|(dim, _)| array.find_axis(dim).is_some());
                Ok(present
                    .try_fold(array.clone(), |array, (dim, label)| array.pick(dim, label))?
                    .into())
            }
        }
    }

    /// The positions of the slice's records in the whole table.
    pub fn rows(self, table: &Table) -> Result<Vec<usize>> {
        let mut rows: Vec<usize> = (0..table.height()).collect();
        for (dim, label) in self.0.iter().filter(|(dim, _)| table.has(dim)) {
            let fitting = table.rows_with(dim, label)?;
            rows.retain(|row| fitting.binary_search(row).is_ok());
        }
        Ok(rows)
    }
}

/// The dimension or column `name`, on whose labels all the step's references must agree.
fn repeated_dim(name: &str, call: &Call, values: &[Vec<Value>]) -> Result<Option<Dim>> {
    let mut first: Option<(Dim, String)> = None;
    let references = call.inputs.iter().flat_map(|input| input.expression.references());
    for (reference, value) in references.zip(values.iter().flatten()) {
        let dim = match value {
            Value::Array(array) => array.dim(name).ok().cloned(),
            Value::Table(table) if table.has(name) => {
                Some(Dim::new(name, Labels::distinct(table.labels(name)?)))
            }
            Value::Table(_) => None,
        };
        let owner = format!("`{}`", reference.name);
        match (dim, &first) {
            (Some(dim), Some((known, known_owner))) => {
                drop(known.positions_in(&dim, [known_owner, &owner])?)
            }
            (Some(dim), None) if dim.labels.is_empty() => {
                return Err(Diagnostic::new(
                    "empty_selection",
                    format!("{owner} has no label of `{name}`"),
                ));
            }
            (Some(dim), None) => first = Some((dim, owner)),
            (None, _) => {}
        }
    }
    Ok(first.map(|(dim, _)| dim))
}
