//! Selections and the functions that move cells without changing them.

use indexmap::IndexSet;
use wildmatch::WildMatch;

use super::arithmetic::Operand;
use super::functions::Rearrangement;
use super::syntax::{Choice, Selector};
use crate::data::{Array, Diagnostic, Dim, Labels, MISSING, Result, cell_count, room_for, text};

impl Selector {
    /// `other` holds the labels for [`Choice::LabelsOf`].
    pub fn apply(&self, array: &Array, other: Option<Labels>) -> Result<Array> {
        let axis = array.axis(&self.dim)?;
        let dim = &array.dims()[axis];
        let chosen: IndexSet<usize> = match &self.choice {
            Choice::One(label) if !self.exclude => return array.pick(&self.dim, label),
            Choice::One(label) => IndexSet::from([dim.locate(label)?]),
            Choice::List(labels) => {
                Labels::new(labels)?.iter().map(|l| dim.locate(l)).collect::<Result<_>>()?
            }
            Choice::Patterns(patterns) => matching(dim, patterns)?,
            Choice::LabelsOf(..) => {
                let labels = other.iter().flat_map(Labels::iter);
                let wanted = labels.filter(|label| !self.exclude || dim.labels.contains(label));
                wanted.map(|label| dim.locate(label)).collect::<Result<_>>()?
            }
        };
        let kept: Vec<usize> = match self.exclude {
            true => (0..dim.len()).filter(|at| !chosen.contains(at)).collect(),
            false => chosen.into_iter().collect(),
        };
        if kept.is_empty() {
            let message = format!("the selection leaves no label of `{}`", dim.name);
            return Err(Diagnostic::new("empty_selection", message).help(labels_advice(dim)));
        }
        array.take(axis, &kept)
    }
}

fn labels_advice(dim: &Dim) -> String {
    format!("Its labels are {}.", text::list(dim.labels.iter()))
}

fn nothing_fits(pattern: &str, dim: &Dim) -> Diagnostic {
    let message = format!("no label of `{}` fits `{pattern}`", dim.name);
    Diagnostic::new("unknown_label", message).help(labels_advice(dim))
}

fn matching(dim: &Dim, patterns: &[String]) -> Result<IndexSet<usize>> {
    let mut chosen = IndexSet::new();
    for pattern in patterns {
        let matcher = WildMatch::new(pattern);
        let found: Vec<usize> =
            (0..dim.len()).filter(|&at| matcher.matches(dim.labels.get(at))).collect();
        if found.is_empty() {
            return Err(nothing_fits(pattern, dim));
        }
        chosen.extend(found);
    }
    chosen.sort();
    Ok(chosen)
}

impl Rearrangement {
    /// The parser has checked the number of operands and words.
    pub fn apply(self, operands: &[Operand], words: &[String]) -> Result<Array> {
        let Operand { array, text } = &operands[0];
        let all = || operands.iter().map(|operand| operand.array.clone()).collect::<Vec<_>>();
        match self {
            Rearrangement::Rename => rename(array, words),
            Rearrangement::Reorder => array.leading(words),
            Rearrangement::Transpose => transpose(array, text),
            Rearrangement::Diagonal => diagonal(array, text),
            Rearrangement::Stack => {
                Array::stack(Dim::new(&words[0], Labels::new(&words[1..])?), &all())
            }
            Rearrangement::Concat => Array::concat(&words[0], &all()),
            Rearrangement::Align => align(array, &operands[1], &operands[2].array),
            Rearrangement::Relabel => relabel(array, &words[0], &words[1..]),
            Rearrangement::Split => split(array, &words[0], &words[1], &words[2..]),
            Rearrangement::Merge => merge(array, &words[0], &words[1], &words[2..]),
            Rearrangement::Unpack => super::unpack(array, &words[0]),
        }
    }
}

fn rename(array: &Array, pairs: &[String]) -> Result<Array> {
    let mut dims = array.dims().to_vec();
    for pair in pairs.chunks(2) {
        dims[array.axis(&pair[0])?].name = pair[1].clone();
    }
    array.with_dims(dims)
}

fn has_user_side(array: &Array) -> bool {
    array.dims().iter().any(|dim| array.find_axis(&dim.user_side().name).is_some())
}

fn transpose(array: &Array, text: &str) -> Result<Array> {
    if !has_user_side(array) {
        return array.leading(&array.dims().iter().rev().map(|dim| &dim.name).collect::<Vec<_>>());
    }
    let swapped = array.dims().iter().map(|dim| match dim.name.strip_prefix("to_") {
        Some(supplier) if array.find_axis(supplier).is_some() => dim.renamed(supplier),
        _ if array.find_axis(&dim.user_side().name).is_some() => dim.user_side(),
        _ => dim.clone(),
    });
    let sides = [&format!("the rows of {text}"), "its columns"];
    array.with_dims(swapped.collect())?.broadcast(array.dims(), sides)
}

fn diagonal(array: &Array, text: &str) -> Result<Array> {
    if has_user_side(array) {
        let (square, dims) = array.square(text)?;
        let size = cell_count(&dims)?;
        return array.rebuilt(dims, square.values().iter().step_by(size + 1).copied().collect());
    }
    let dims: Vec<Dim> =
        array.dims().iter().cloned().chain(array.dims().iter().map(Dim::user_side)).collect();
    let mut values = vec![0.0; room_for(&dims)?];
    values
        .iter_mut()
        .step_by(array.len() + 1)
        .zip(array.values())
        .for_each(|(cell, &value)| *cell = value);
    array.rebuilt(dims, values)
}

fn align(array: &Array, model: &Operand, fill: &Array) -> Result<Array> {
    let shared: Vec<&Dim> =
        model.array.dims().iter().filter(|dim| array.find_axis(&dim.name).is_some()).collect();
    if shared.is_empty() {
        let message = format!("{} shares no dimension with the array to align", model.text);
        return Err(
            Diagnostic::new("dimensions_mismatch", message).help("Use rename(x, old, new) first.")
        );
    }
    let mut aligned = array.clone();
    for dim in shared {
        let own = &array.dim(&dim.name)?.labels;
        let mut labels =
            Labels::distinct(dim.labels.iter().chain(own.iter())).named(|l| dim.labels.name_of(l));
        if own.are_records() {
            labels = labels.of_records();
        }
        aligned = aligned.reindexed(&Dim::new(&dim.name, labels), fill.as_scalar()?)?;
    }
    Ok(aligned.with_confidential(array.is_confidential() || fill.is_confidential()))
}

fn relabel(array: &Array, name: &str, pairs: &[String]) -> Result<Array> {
    let axis = array.axis(name)?;
    let dim = &array.dims()[axis];
    let rewritten = |pair: &[String], label: &str| match pair[0].split_once('*') {
        None => (label == pair[0]).then(|| pair[1].clone()),
        Some((prefix, suffix)) => {
            Some(pair[1].replace('*', label.strip_prefix(prefix)?.strip_suffix(suffix)?))
        }
    };
    if let Some(idle) =
        pairs.chunks(2).find(|pair| dim.labels.iter().all(|l| rewritten(pair, l).is_none()))
    {
        return Err(nothing_fits(&idle[0], dim));
    }
    let new = |label: &str| {
        pairs.chunks(2).find_map(|pair| rewritten(pair, label)).unwrap_or_else(|| label.to_owned())
    };
    let plain = Labels::new(dim.labels.iter().map(new))
        .map_err(|error| error.help("To add labels together, use a `map` step."))?;
    let labels =
        plain.clone().named(|label| dim.labels.name(plain.position(label)?).map(str::to_owned));
    array.with_dim(
        axis,
        Dim::new(name, if dim.labels.are_records() { labels.of_records() } else { labels }),
    )
}

fn split(array: &Array, name: &str, separator: &str, new_names: &[String]) -> Result<Array> {
    let axis = array.axis(name)?;
    let dim = &array.dims()[axis];
    let pieces: Vec<Vec<&str>> =
        dim.labels.iter().map(|l| l.splitn(new_names.len(), separator).collect()).collect();
    if let Some(short) =
        pieces.iter().position(|parts| parts.len() < new_names.len() || separator.is_empty())
    {
        let label = dim.labels.get(short);
        let message =
            format!("`{label}` does not split into {} parts at `{separator}`", new_names.len());
        return Err(Diagnostic::new("unknown_label", message)
            .help(format!("Leave it out first: x[{name}!='{label}'].")));
    }
    let new_dims: Vec<Dim> = new_names
        .iter()
        .enumerate()
        .map(|(at, name)| Dim::of(name, pieces.iter().map(|parts| parts[at])))
        .collect();
    let full = array.reindexed(&Dim::new(name, joined_labels(&new_dims, separator)?), MISSING)?;
    full.with_dims([&array.dims()[..axis], &new_dims, &array.dims()[axis + 1..]].concat())
}

fn merge(array: &Array, name: &str, separator: &str, old_names: &[String]) -> Result<Array> {
    let old: Vec<Dim> =
        old_names.iter().map(|old| array.dim(old).cloned()).collect::<Result<_>>()?;
    let first = array.dims().iter().position(|dim| old.contains(dim)).unwrap_or_default();
    let others = array.dims_except(old_names);
    let (before, after) = others.split_at(first);
    let merged = [Dim::new(name, joined_labels(&old, separator)?)];
    array
        .broadcast(&[before, &old, after].concat(), ["the array"; 2])?
        .with_dims([before, &merged, after].concat())
}

/// Every combination of the labels of `dims`, in cell order.
fn joined_labels(dims: &[Dim], separator: &str) -> Result<Labels> {
    let joined = |at| {
        let cell = crate::data::Cell::at(dims, at);
        cell.iter().map(|(_, label)| label).collect::<Vec<_>>().join(separator)
    };
    Labels::new((0..cell_count(dims)?).map(joined))
}
