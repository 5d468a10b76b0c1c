//! Dimensions: a name and a list of unique text labels.

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Diagnostic, Result, text};

/// Unique labels in order, with optional display names. Cloning shares them.
#[derive(Debug, Clone)]
pub struct Labels {
    codes: Arc<IndexSet<String>>,
    names: Option<Arc<[String]>>,
    records: bool,
}

impl Labels {
    /// Fails on a repeated label.
    pub fn new<S: Into<String>>(labels: impl IntoIterator<Item = S>) -> Result<Labels> {
        let mut codes = IndexSet::new();
        for label in labels {
            if let Some(repeated) = codes.replace(label.into()) {
                let message = format!("the label `{repeated}` occurs more than once");
                return Err(Diagnostic::new("repeated_label", message)
                    .help("Labels must be unique within a dimension."));
            }
        }
        Ok(Labels::from(codes))
    }

    /// Each distinct label, in order of first appearance.
    pub fn distinct<S: Into<String>>(labels: impl IntoIterator<Item = S>) -> Labels {
        Labels::from(labels.into_iter().map(Into::into).collect::<IndexSet<String>>())
    }

    /// Gives display names to the labels for which `name_of` has one; the others keep theirs.
    pub fn named(mut self, name_of: impl Fn(&str) -> Option<String>) -> Labels {
        let name = |(at, code)| name_of(code).or_else(|| self.name(at).map(str::to_owned));
        let names: Arc<[String]> =
            self.iter().enumerate().map(|label| name(label).unwrap_or_default()).collect();
        self.names = names.iter().any(|name| !name.is_empty()).then_some(names);
        self
    }

    /// Marks the labels as those of confidential records: a sum over them may be published.
    pub fn of_records(mut self) -> Labels {
        self.records = true;
        self
    }

    pub fn are_records(&self) -> bool {
        self.records
    }

    pub fn len(&self) -> usize {
        self.codes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.codes.is_empty()
    }

    pub fn get(&self, position: usize) -> &str {
        &self.codes[position]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.codes.iter().map(String::as_str)
    }

    pub fn position(&self, label: &str) -> Option<usize> {
        self.codes.get_index_of(label)
    }

    pub fn contains(&self, label: &str) -> bool {
        self.codes.contains(label)
    }

    pub fn has_names(&self) -> bool {
        self.names.is_some()
    }

    /// The display name at `position`, if it has one.
    pub fn name(&self, position: usize) -> Option<&str> {
        self.names.as_ref().map(|names| names[position].as_str()).filter(|name| !name.is_empty())
    }

    /// The display name of `label`, if it is here and has one.
    pub fn name_of(&self, label: &str) -> Option<String> {
        self.name(self.position(label)?).map(str::to_owned)
    }

    /// The labels at `positions`, which must differ from each other.
    pub fn take(&self, positions: &[usize]) -> Labels {
        Labels {
            codes: Arc::new(positions.iter().map(|&at| self.codes[at].clone()).collect()),
            names: self.names.as_ref().map(|n| positions.iter().map(|&at| n[at].clone()).collect()),
            records: self.records,
        }
    }
}

impl From<IndexSet<String>> for Labels {
    fn from(codes: IndexSet<String>) -> Labels {
        Labels { codes: Arc::new(codes), names: None, records: false }
    }
}

/// The same labels in the same order; display names play no part.
impl PartialEq for Labels {
    fn eq(&self, other: &Labels) -> bool {
        Arc::ptr_eq(&self.codes, &other.codes) || self.iter().eq(other.iter())
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Dim {
    pub name: String,
    pub labels: Labels,
}

/// Its name, so that dimensions can stand where names are asked for.
impl AsRef<str> for Dim {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

impl Dim {
    pub fn new(name: impl Into<String>, labels: Labels) -> Dim {
        Dim { name: name.into(), labels }
    }

    /// A dimension with labels that are known to differ, such as a fixed list of measures.
    pub fn of<S: Into<String>>(name: &str, labels: impl IntoIterator<Item = S>) -> Dim {
        Dim::new(name, Labels::distinct(labels))
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn renamed(&self, name: impl Into<String>) -> Dim {
        Dim::new(name, self.labels.clone())
    }

    /// The user side of a square table: `to_sector` for `sector`.
    pub fn user_side(&self) -> Dim {
        self.renamed(format!("to_{}", self.name))
    }

    pub fn take(&self, positions: &[usize]) -> Dim {
        Dim::new(&self.name, self.labels.take(positions))
    }

    /// The position of `label`, or an error with the nearest label.
    pub fn locate(&self, label: &str) -> Result<usize> {
        self.labels.position(label).ok_or_else(|| {
            let message = format!("`{}` has no label `{label}`", self.name);
            Diagnostic::unknown("unknown_label", message, label, self.labels.iter())
        })
    }

    /// For each label of `self`, its position in `other`, which must hold the same labels.
    /// `sides` name the two in the error.
    pub fn positions_in(&self, other: &Dim, sides: [&str; 2]) -> Result<Vec<usize>> {
        if self.labels == other.labels {
            return Ok((0..self.len()).collect());
        }
        let found = self.labels.iter().map(|label| other.labels.position(label));
        match found.collect::<Option<Vec<usize>>>() {
            Some(positions) if self.len() == other.len() => Ok(positions),
            _ => Err(self.mismatch(other, sides)),
        }
    }

    fn mismatch(&self, other: &Dim, sides: [&str; 2]) -> Diagnostic {
        let lone = [(self, other), (other, self)].map(|(here, there)| {
            here.labels.iter().filter(|label| !there.labels.contains(label)).collect::<Vec<_>>()
        });
        let findings: Vec<String> = (lone.iter().zip(sides))
            .filter(|(labels, _)| !labels.is_empty())
            .map(|(labels, side)| format!("{} only in {side}", text::list(labels)))
            .collect();
        let message = format!("the labels of `{}` differ: {}", self.name, findings.join("; "));
        let slip = lone[1].iter().take(20).find_map(|l| Some((l, text::nearest(l, &lone[0])?)));
        // A code without its prefix, beside the full one that `align` has filled in.
        let unprefixed = |&label: &&'_ str| {
            self.labels.iter().find(|full| label.len() > 2 && full.ends_with(label))
        };
        let slip = slip.or_else(|| lone[1].iter().take(20).find_map(|l| Some((l, unprefixed(l)?))));
        let guess = slip.map(|(a, b)| format!("Is `{a}` the same as `{b}`? ")).unwrap_or_default();
        Diagnostic::new("labels_mismatch", message).help(format!(
            "{guess}Correct the labels, keep the common ones with x[{}=labels(y)], or give the \
             absent ones a value with align(x, y, 0).",
            self.name
        ))
    }
}

/// The position of the dimension `name`, or an error with the nearest name.
pub fn axis_of(dims: &[Dim], name: &str) -> Result<usize> {
    dims.iter().position(|dim| dim.name == name).ok_or_else(|| {
        let message = format!("there is no dimension `{name}` in {}", dim_names(dims));
        Diagnostic::unknown("unknown_dimension", message, name, dims)
    })
}

/// "[region, sector]", for messages.
pub fn dim_names(dims: &[Dim]) -> String {
    format!("[{}]", dims.iter().map(|dim| dim.name.as_str()).collect::<Vec<_>>().join(", "))
}
