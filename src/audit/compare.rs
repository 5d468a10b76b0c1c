//! How two versions of one value differ.

use serde::Serialize;

use crate::data::number::{self, Figure};
use crate::data::{Array, Cell, Column, Dim, Result, Table, Value, dim_names, text};

/// A result has changed if a cell moved by more than this share of the largest cell.
pub const NOTICEABLE: f64 = 1e-9;

#[derive(Debug, Clone, Default, Serialize)]
pub struct ValueChange {
    /// False where the versions differ by rounding only.
    pub noticeable: bool,
    pub cells_compared: usize,
    pub cells_changed: usize,
    pub labels: Vec<LabelChange>,
    /// The sum of all cells, where none is missing.
    pub total: Option<CellChange>,
    pub largest_absolute: Option<CellChange>,
    pub largest_relative: Option<CellChange>,
    /// What the figures above do not show.
    pub remarks: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct LabelChange {
    pub dimension: String,
    pub added: Vec<String>,
    pub removed: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct CellChange {
    pub cell: Cell,
    pub old: Figure,
    pub new: Figure,
}

impl CellChange {
    pub fn difference(&self) -> f64 {
        self.new.0 - self.old.0
    }

    /// As a share of the old value's size; missing where that is zero.
    pub fn relative(&self) -> f64 {
        if self.old.0 == 0.0 { f64::NAN } else { self.difference() / self.old.0.abs() }
    }
}

impl ValueChange {
    pub fn remark(text: impl Into<String>) -> ValueChange {
        ValueChange { noticeable: true, remarks: vec![text.into()], ..ValueChange::default() }
    }

    /// A cell counts as changed if it moved by more than `rel_tol` of the largest cell.
    pub fn between(old: &Value, new: &Value, rel_tol: f64) -> Result<ValueChange> {
        let change = match (old, new) {
            (Value::Array(old), Value::Array(new)) => arrays(old, new, rel_tol)?,
            (Value::Table(old), Value::Table(new)) => tables(old, new, rel_tol)?,
            _ => ValueChange::remark(format!("it was {} and is {}", old.shape(), new.shape())),
        };
        Ok(match old.is_confidential() || new.is_confidential() {
            true => ValueChange {
                noticeable: change.noticeable,
                ..ValueChange::remark("confidential: the values are withheld")
            },
            false => change,
        })
    }

    /// The total and the largest changes, leaving out those that say nothing new.
    pub fn headlines(&self) -> Vec<(&'static str, &CellChange)> {
        let absolute = self.largest_absolute.as_ref();
        if let Some(only) = absolute.filter(|change| change.cell.is_empty()) {
            return vec![("value", only)];
        }
        let relative = self
            .largest_relative
            .as_ref()
            .filter(|change| absolute.is_none_or(|other| other.cell != change.cell));
        let all = [
            ("total", self.total.as_ref()),
            ("largest change", absolute),
            ("largest relative change", relative),
        ];
        all.into_iter().filter_map(|(what, change)| Some((what, change?))).collect()
    }

    /// The changes of labels and the remarks, in words.
    pub fn findings(&self) -> Vec<String> {
        let labels = self.labels.iter().flat_map(|change| {
            let sides = [("gained", &change.added), ("lost", &change.removed)].into_iter();
            sides.filter(|(_, labels)| !labels.is_empty()).map(|(verb, labels)| {
                format!("`{}` {verb} {}", change.dimension, text::list(labels))
            })
        });
        labels.chain(self.remarks.iter().cloned()).collect()
    }
}

fn moved(old: f64, new: f64, threshold: f64) -> bool {
    old.is_nan() != new.is_nan() || (old != new && (new - old).abs() > threshold)
}

fn arrays(old: &Array, new: &Array, rel_tol: f64) -> Result<ValueChange> {
    if old.dims().len() != new.dims().len()
        || new.dims().iter().any(|dim| old.find_axis(&dim.name).is_none())
    {
        return Ok(ValueChange::remark(format!(
            "its dimensions were {} and are {}",
            dim_names(old.dims()),
            dim_names(new.dims())
        )));
    }
    let mut change = ValueChange::default();
    let totals = [old, new].map(|array| number::sum(array.values().iter().copied()));
    if totals.iter().all(|total| total.is_finite()) {
        change.total = Some(CellChange {
            cell: Cell::default(),
            old: Figure(totals[0]),
            new: Figure(totals[1]),
        });
    }
    if old.unit() != new.unit() {
        change.remarks.push(format!(
            "its unit was `{}` and is `{}`",
            old.unit().unwrap_or("none"),
            new.unit().unwrap_or("none")
        ));
    }
    let threshold = rel_tol * old.largest().max(new.largest());
    let (mut before, mut after) = (old.clone(), new.clone());
    for dim in new.dims() {
        let was = old.dim(&dim.name)?;
        let lone = |here: &Dim, there: &Dim| {
            here.labels
                .iter()
                .filter(|l| !there.labels.contains(l))
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let (added, removed) = (lone(dim, was), lone(was, dim));
        if !(added.is_empty() && removed.is_empty()) {
            let common = || dim.labels.iter().filter(|label| was.labels.contains(label));
            (before, after) =
                (before.select(&dim.name, common())?, after.select(&dim.name, common())?);
            change.labels.push(LabelChange { dimension: dim.name.clone(), added, removed });
        }
    }
    let before = before.broadcast(after.dims(), ["the new version", "the old"])?;
    let pair = |at: usize| (before.values()[at], after.values()[at]);
    let changed = || (0..after.len()).filter(|&at| moved(pair(at).0, pair(at).1, threshold));
    let largest = |size: &dyn Fn(f64, f64) -> f64| {
        let sized = changed()
            .map(|at| (size(pair(at).0, pair(at).1), at))
            .filter(|(size, _)| !size.is_nan());
        let (_, at) = sized.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
        Some(CellChange { cell: after.cell(at), old: Figure(pair(at).0), new: Figure(pair(at).1) })
    };
    change.largest_absolute = largest(&|old, new| (new - old).abs());
    change.largest_relative =
        largest(&|old, new| if old == 0.0 { f64::NAN } else { ((new - old) / old).abs() });
    for (verb, is_missing_now) in [("became missing", true), ("got a value", false)] {
        let cells: Vec<usize> = changed()
            .filter(|&at| {
                pair(at).0.is_nan() != is_missing_now && pair(at).1.is_nan() == is_missing_now
            })
            .collect();
        if let Some(&first) = cells.first() {
            change.remarks.push(format!(
                "{} {verb}, first{}",
                text::count(cells.len(), "cell"),
                after.cell(first).phrase()
            ));
        }
    }
    (change.cells_compared, change.cells_changed) = (after.len(), changed().count());
    change.noticeable =
        change.cells_changed > 0 || !change.labels.is_empty() || !change.remarks.is_empty();
    Ok(change)
}

/// Records are compared by position, since a table declares no key.
fn tables(old: &Table, new: &Table, rel_tol: f64) -> Result<ValueChange> {
    if old.names() != new.names() {
        return Ok(ValueChange::remark(format!(
            "its columns were {} and are {}",
            text::list(old.names()),
            text::list(new.names())
        )));
    }
    if old.height() != new.height() {
        return Ok(ValueChange::remark(format!(
            "it had {} and has {}",
            text::count(old.height(), "record"),
            new.height()
        )));
    }
    let mut change =
        ValueChange { cells_compared: new.height() * new.names().len(), ..ValueChange::default() };
    for name in new.names() {
        let (before, after) = (old.column(name)?, new.column(name)?);
        let rows: Vec<usize> = match (&before, &after) {
            (Column::Numbers(a), Column::Numbers(b)) => {
                let largest = a
                    .iter()
                    .chain(b)
                    .filter(|v| v.is_finite())
                    .fold(0.0, |most, v| v.abs().max(most));
                (0..b.len()).filter(|&row| moved(a[row], b[row], rel_tol * largest)).collect()
            }
            _ => (0..new.height())
                .filter(|&row| before.cell_text(row) != after.cell_text(row))
                .collect(),
        };
        change.cells_changed += rows.len();
        if let Some(&row) = rows.first().filter(|_| change.remarks.len() < 5) {
            let (was, is) = (before.cell_text(row), after.cell_text(row));
            change.remarks.push(format!(
                "column `{name}` differs in {}; record {} was `{was}` and is `{is}`",
                text::count(rows.len(), "record"),
                row + 1
            ));
        }
    }
    change.noticeable = change.cells_changed > 0;
    Ok(change)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vector(labels: &[&str], values: &[f64]) -> Value {
        Array::new(vec![Dim::of("sector", labels.iter().copied())], values.to_vec()).unwrap().into()
    }

    #[test]
    fn order_and_rounding_are_no_change() {
        let change = ValueChange::between(
            &vector(&["a", "b"], &[1e6, 1.0]),
            &vector(&["b", "a"], &[1.0001, 1e6]),
            NOTICEABLE,
        );
        assert!(!change.unwrap().noticeable);
    }

    #[test]
    fn the_largest_changes_and_the_labels_are_found() {
        let old = vector(&["a", "b", "c", "gone"], &[100., 1., 5., 9.]);
        let change = ValueChange::between(
            &old,
            &vector(&["new", "c", "b", "a"], &[9., f64::NAN, 2., 110.]),
            NOTICEABLE,
        )
        .unwrap();
        assert_eq!(change.largest_absolute.as_ref().unwrap().cell.account(), "a");
        assert_eq!(change.largest_relative.as_ref().unwrap().cell.account(), "b");
        assert_eq!(
            change.findings(),
            [
                "`sector` gained `new`",
                "`sector` lost `gone`",
                "1 cell became missing, first at [sector='c']"
            ]
        );
    }
}
