//! Writes headers, in records of the sizes that GEMPACK itself writes.

use std::collections::{HashMap, HashSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{MATRIX_DIMS, NAME_WIDTH, RANK, first_index_fastest};
use crate::data::{Array, Diagnostic, Dim, Result, Table, Value, number, text};

const MOST_DENSE: usize = 7996;
const MOST_SPARSE: usize = 3996;
const MOST_TEXT: usize = 29_996;

/// What to do with labels that GEMPACK does not accept.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum HarLabels {
    /// Refuse them.
    #[default]
    Strict,
    /// Write `_` for other characters than letters and digits, and `x` before a leading digit.
    Adapt,
    /// Write them as they are, for programs other than GEMPACK.
    Keep,
}

fn unfit(message: String, help: &str) -> Diagnostic {
    Diagnostic::new("unfit_for_har", message).help(help)
}

/// The payload of one record.
struct Record(Vec<u8>);

impl Record {
    fn new() -> Record {
        Record(b"    ".to_vec())
    }

    fn counts(mut self, counts: impl IntoIterator<Item = usize>) -> Record {
        self.0.extend(counts.into_iter().flat_map(|count| (count as i32).to_le_bytes()));
        self
    }

    fn reals(mut self, values: impl IntoIterator<Item = f64>) -> Record {
        self.0.extend(values.into_iter().flat_map(|value| (value as f32).to_le_bytes()));
        self
    }

    fn text(mut self, text: &str, width: usize) -> Record {
        let latin = text.chars().map(|c| u8::try_from(c).unwrap_or(b'?'));
        self.0.extend(latin.chain(std::iter::repeat(b' ')).take(width));
        self
    }

    fn texts(self, texts: &[String], width: usize) -> Record {
        texts.iter().fold(self, |record, text| record.text(text, width))
    }
}

#[derive(Default)]
struct File {
    bytes: Vec<u8>,
    labels: HarLabels,
}

pub fn check_headers<'a>(names: impl IntoIterator<Item = &'a String>) -> Result<()> {
    let mut taken = HashSet::new();
    for name in names {
        let is_plain = (1..=4).contains(&name.len()) && name.bytes().all(|b| b.is_ascii_graphic());
        if !is_plain || !taken.insert(name.to_lowercase()) {
            let help = "Give each value its own header of one to four letters or digits; case \
                        does not count.";
            return Err(unfit(format!("`{name}` cannot name a header"), help));
        }
    }
    Ok(())
}

pub fn write(values: &[(String, Value)], labels: HarLabels) -> Result<Vec<u8>> {
    check_headers(values.iter().map(|(name, _)| name))?;
    let mut file = File { labels, ..File::default() };
    for (name, value) in values {
        file.put(Record(Vec::new()).text(name, 4));
        let written = match value {
            Value::Array(array) => file.array(name, array),
            Value::Table(table) => file.table(name, table),
        };
        written.map_err(|error| error.context(format!("header {name}")))?;
    }
    Ok(file.bytes)
}

fn is_numbered(dim: &Dim) -> bool {
    dim.labels.iter().zip(1usize..).all(|(label, number)| label == number.to_string())
}

impl File {
    fn put(&mut self, Record(payload): Record) {
        let length = (payload.len() as i32).to_le_bytes();
        self.bytes.extend([&length[..], &payload, &length].concat());
    }

    fn describe(&mut self, kind: &str, title: &str, sizes: &[usize]) {
        self.put(
            Record::new()
                .text(kind, 6)
                .text(title, 70)
                .counts([sizes.len()])
                .counts(sizes.iter().copied()),
        );
    }

    fn strings(&mut self, strings: &[String], width: usize) {
        for (left, run) in runs(strings, (MOST_TEXT / width).max(1)) {
            self.put(Record::new().counts([left, strings.len(), run.len()]).texts(run, width));
        }
    }

    fn table(&mut self, name: &str, table: &Table) -> Result<()> {
        let [column] = table.names()[..] else {
            let help = "A header holds an array, or a table of one column as a list of strings.";
            return Err(unfit(
                format!("the table has {}", text::count(table.names().len(), "column")),
                help,
            ));
        };
        let strings: Vec<String> =
            table.texts(column)?.into_iter().map(Option::unwrap_or_default).collect();
        if let Some(foreign) =
            strings.iter().find(|line| line.chars().any(|c| u8::try_from(c).is_err()))
        {
            return Err(unfit(
                format!("`{}` is not Latin-1 text", text::seen(foreign)),
                "Spell it with plain letters.",
            ));
        }
        let width = strings.iter().map(|line| line.chars().count()).fold(NAME_WIDTH, usize::max);
        self.describe("1CFULL", name, &[strings.len(), width]);
        self.strings(&strings, width);
        Ok(())
    }

    fn array(&mut self, name: &str, array: &Array) -> Result<()> {
        array.require_finite("the array")?;
        if array.largest() > f32::MAX.into() {
            let message = format!("{} is beyond single precision", number::seen(array.largest()));
            return Err(unfit(message, "Export it in a larger unit."));
        }
        let dims = array.dims();
        if dims.len() > RANK {
            return Err(unfit(
                format!("the array has {} dimensions", dims.len()),
                "A header holds seven at most.",
            ));
        }
        let title = array.unit().map_or(name.to_owned(), |unit| format!("{name}, {unit}"));
        let values = first_index_fastest(dims)?.gather(array.values());
        let mut sizes: Vec<usize> = dims.iter().map(Dim::len).collect();
        if dims.iter().map(|dim| &dim.name).eq(MATRIX_DIMS) && dims.iter().all(is_numbered) {
            self.matrix(&title, &sizes, &values);
            return Ok(());
        }
        sizes.resize(RANK, 1);
        // A sparse value takes twice the room, with its position.
        let is_sparse =
            5 * values.iter().filter(|&&value| value != 0.0).count() <= 2 * values.len();
        self.describe(if is_sparse { "RESPSE" } else { "REFULL" }, &title, &sizes);
        self.sets(name, dims)?;
        if is_sparse {
            self.sparse(&values)
        } else {
            self.dense(&sizes, &values)
        }
        Ok(())
    }

    fn matrix(&mut self, title: &str, sizes: &[usize], values: &[f64]) {
        let is_integer = values.iter().all(|&value| value == f64::from(value as i32));
        self.describe(if is_integer { "2IFULL" } else { "2RFULL" }, title, sizes);
        let blocks = blocks(sizes, values);
        for (left, (bounds, values)) in (1..=blocks.len()).rev().zip(blocks) {
            let mut record = Record::new().counts([left, sizes[0], sizes[1]]).counts(bounds);
            if is_integer {
                record.0.extend(values.iter().flat_map(|&value| (value as i32).to_le_bytes()));
            } else {
                record = record.reals(values.iter().copied());
            }
            self.put(record);
        }
    }

    fn sets(&mut self, coefficient: &str, dims: &[Dim]) -> Result<()> {
        let (mut names, mut lists) = (Vec::new(), Vec::new());
        for (axis, dim) in dims.iter().enumerate() {
            let is_again = |set: &Dim| {
                let ending =
                    dim.name.strip_prefix(&set.name).and_then(|ending| ending.strip_prefix('_'));
                set.labels == dim.labels
                    && (set.user_side().name == dim.name
                        || ending.is_some_and(|e| e.parse::<u8>().is_ok()))
            };
            let earlier = dims[..axis].iter().position(is_again);
            names.push(earlier.map_or(dim.name.as_str(), |at| names[at]));
            if earlier.is_none() && !is_numbered(dim) {
                lists
                    .push(self.fitted(dim.labels.iter(), &format!("the label of `{}`", dim.name))?);
            }
        }
        let names = self.fitted(names.into_iter(), "the dimension")?;
        let statuses: String =
            dims.iter().map(|dim| if is_numbered(dim) { 'u' } else { 'k' }).collect();
        let record = Record::new()
            .counts([lists.len(), 1, dims.len()])
            .text(coefficient, NAME_WIDTH)
            .counts([1]);
        self.put(record.texts(&names, NAME_WIDTH).text(&statuses, dims.len()).counts(vec![
            0;
            dims.len()
                + 1
        ]));
        lists.iter().for_each(|labels| self.strings(labels, NAME_WIDTH));
        Ok(())
    }

    /// Names as they are written. None is ever cut, since that could merge two.
    fn fitted<'a>(&self, names: impl Iterator<Item = &'a str>, what: &str) -> Result<Vec<String>> {
        let mut taken: HashMap<String, &str> = HashMap::new();
        let fit = |name: &'a str| {
            let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '@', "_");
            let plain =
                if plain.starts_with(char::is_alphabetic) { plain } else { format!("x{plain}") };
            let written = if self.labels == HarLabels::Adapt { &plain } else { name };
            if written.chars().count() > NAME_WIDTH
                || written.chars().any(|c| u8::try_from(c).is_err())
            {
                let help = "Shorten it first, with `map`, relabel or rename.";
                return Err(unfit(
                    format!("{what} `{written}` is not up to 12 Latin-1 characters"),
                    help,
                ));
            }
            if self.labels == HarLabels::Strict && plain != name {
                let help = format!("Say `labels: adapt` to write `{plain}`, or `labels: keep`.");
                return Err(unfit(format!("GEMPACK does not accept {what} `{name}`"), &help));
            }
            match taken.insert(written.to_lowercase(), name).filter(|&other| other != name) {
                Some(other) => Err(unfit(
                    format!("{what} `{name}` would be the same as `{other}`"),
                    "Rename one of them.",
                )),
                None => Ok(written.to_owned()),
            }
        };
        names.map(fit).collect()
    }

    fn dense(&mut self, sizes: &[usize], values: &[f64]) {
        let blocks = blocks(sizes, values);
        self.put(Record::new().counts([2 * blocks.len() + 1, RANK]).counts(sizes.iter().copied()));
        for (left, (bounds, values)) in (1..=blocks.len()).rev().zip(blocks) {
            self.put(Record::new().counts([2 * left]).counts(bounds));
            self.put(Record::new().counts([2 * left - 1]).reals(values.iter().copied()));
        }
    }

    fn sparse(&mut self, values: &[f64]) {
        let filled: Vec<usize> = (0..values.len()).filter(|&at| values[at] != 0.0).collect();
        self.put(Record::new().counts([filled.len(), 4, 4]).text("", 80));
        for (left, run) in runs(&filled, MOST_SPARSE) {
            let record = Record::new().counts([left, filled.len(), run.len()]);
            self.put(
                record.counts(run.iter().map(|at| at + 1)).reals(run.iter().map(|&at| values[at])),
            );
        }
    }
}

/// The items in runs, each with the number of runs left. No items make one empty run.
fn runs<T>(items: &[T], most: usize) -> impl Iterator<Item = (usize, &[T])> {
    let count = items.len().div_ceil(most).max(1);
    (0..count).map(move |run| (count - run, &items[run * most..items.len().min((run + 1) * most)]))
}

/// Runs of values that each fit a record, with the first and last index of every dimension.
fn blocks<'a>(sizes: &[usize], values: &'a [f64]) -> Vec<(Vec<usize>, &'a [f64])> {
    let stride = |axis: usize| sizes[..axis].iter().product::<usize>();
    let cut = (0..sizes.len()).rfind(|&axis| stride(axis) <= MOST_DENSE).unwrap_or(0);
    let (mut blocks, mut start) = (Vec::new(), 0);
    for slab in values.chunks(stride(cut + 1).max(1)) {
        for run in slab.chunks(MOST_DENSE / stride(cut) * stride(cut)) {
            let ends = [start, start + run.len() - 1];
            let bounds = (0..sizes.len())
                .flat_map(|axis| ends.map(|at| at / stride(axis) % sizes[axis] + 1));
            blocks.push((bounds.collect(), run));
            start += run.len();
        }
    }
    blocks
}
