//! The address of one cell, by labels.

use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Diagnostic, Dim, Result};

/// A label for each of some dimensions. Shown as it is typed: `[sector='A01', group='q1']`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Cell(IndexMap<String, String>);

impl Cell {
    /// The cell at `offset` of an array over `dims`, the last dimension running fastest.
    pub fn at(dims: &[Dim], mut offset: usize) -> Cell {
        let mut labels = Vec::with_capacity(dims.len());
        for dim in dims.iter().rev() {
            labels.push((dim.name.clone(), dim.labels.get(offset % dim.len()).to_owned()));
            offset /= dim.len();
        }
        Cell(labels.into_iter().rev().collect())
    }

    /// The offset in an array over `dims`. Labels of other dimensions are ignored.
    pub fn offset(&self, dims: &[Dim]) -> Result<usize> {
        dims.iter()
            .try_fold(0, |offset, dim| Ok(offset * dim.len() + dim.locate(self.label(&dim.name)?)?))
    }

    pub fn get(&self, dim: &str) -> Option<&str> {
        self.0.get(dim).map(String::as_str)
    }

    pub fn label(&self, dim: &str) -> Result<&str> {
        self.get(dim).ok_or_else(|| {
            Diagnostic::new("incomplete_cell", format!("the cell {self} needs a label of `{dim}`"))
                .help("Give one label for every dimension.")
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(dim, label)| (dim.as_str(), label.as_str()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// This cell with `dim` set to `label`.
    pub fn with(&self, dim: &str, label: &str) -> Cell {
        let mut cell = self.clone();
        cell.0.insert(dim.to_owned(), label.to_owned());
        cell
    }

    /// This cell with all labels of `other` set.
    pub fn joined(&self, other: &Cell) -> Cell {
        self.iter().chain(other.iter()).collect()
    }

    pub fn without(&self, dim: &str) -> Cell {
        self.iter().filter(|&(name, _)| name != dim).collect()
    }

    /// The labels alone, as in "budapest / services": how an account is named in a sentence.
    pub fn account(&self) -> String {
        self.0.values().map(String::as_str).collect::<Vec<_>>().join(" / ")
    }

    /// " at [sector='A01']", or nothing for the only cell of a scalar.
    pub fn phrase(&self) -> String {
        if self.is_empty() { String::new() } else { format!(" at {self}") }
    }
}

impl<D: Into<String>, L: Into<String>> FromIterator<(D, L)> for Cell {
    fn from_iter<I: IntoIterator<Item = (D, L)>>(labels: I) -> Cell {
        Cell(labels.into_iter().map(|(dim, label)| (dim.into(), label.into())).collect())
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return Ok(());
        }
        let pair = |(dim, label): (&str, &str)| format!("{dim}={}", super::text::quoted(label));
        write!(f, "[{}]", self.iter().map(pair).collect::<Vec<_>>().join(", "))
    }
}
