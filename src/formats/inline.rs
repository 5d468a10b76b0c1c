//! `values`: numbers and records written in the scenario.

use std::borrow::Cow;
use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::cube::Cube;
use super::frame::{Axis, Frame, Side};
use super::grid::{Grid, GridReader};
use super::reader::{Origin, Reader};
use super::spec::{SourceSpec, invalid};
use crate::data::{Diagnostic, MISSING, Result, number, text};

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Inline {
    /// A number or a label as written; empty if it is missing.
    Text(String),
    List(Vec<Inline>),
    Map(IndexMap<String, Inline>),
}

impl Inline {
    pub(super) fn validate(&self, spec: &SourceSpec) -> Result<()> {
        spec.check_keys(None)?;
        self.open(spec).map(drop)
    }

    pub(super) fn open(&self, spec: &SourceSpec) -> Result<Box<dyn Reader>> {
        match self {
            Inline::List(records) => Ok(Box::new(GridReader::new(grid(records)?))),
            _ => Ok(Box::new(self.cube(spec)?)),
        }
    }

    fn cube(&self, spec: &SourceSpec) -> Result<Cube<'static>> {
        let axes = spec.dimensions().iter().map(|dim| Axis::new(dim.in_file(), None)).collect();
        let (mut rows, mut values) = (Side { axes, lines: Vec::new() }, Vec::new());
        self.gather(&mut Vec::new(), &mut rows.axes, &mut values)?;
        rows.lines = (0..values.len()).collect();
        Ok(Cube {
            frame: Frame { rows, columns: Side::single(0) },
            values,
            flags: HashMap::new(),
            ordered: true,
            origin: Box::new(|_, _| Origin {
                cell: Some("`values`".to_owned()),
                ..Origin::default()
            }),
        })
    }

    fn gather<'a>(
        &'a self,
        path: &mut Vec<&'a str>,
        axes: &mut [Axis],
        values: &mut Vec<f64>,
    ) -> Result<()> {
        let place =
            || std::iter::once("values").chain(path.iter().copied()).collect::<Vec<_>>().join(".");
        match self {
            Inline::Map(entries) if path.len() < axes.len() => {
                for (label, entry) in entries {
                    path.push(label);
                    entry.gather(path, axes, values)?;
                    path.pop();
                }
            }
            Inline::Text(written) if path.len() == axes.len() => {
                let value = if written.is_empty() { Some(MISSING) } else { number::parse(written) };
                values.push(value.ok_or_else(|| {
                    let message =
                        format!("`{}` is `{}`, not a number", place(), text::seen(written));
                    Diagnostic::new("not_a_number", message)
                        .help(match written.starts_with(char::is_alphabetic) {
                            true => {
                                "A param is written with `$` in front, and a missing value as \
                                 `null`."
                            }
                            false => {
                                "Write it with a decimal point and no spaces, or `null` if missing."
                            }
                        })
                        .at_argument("values")
                })?);
                axes.iter_mut().zip(path.iter()).for_each(|(axis, label)| axis.push(label));
            }
            _ => {
                let dims = text::count(axes.len(), "dimension");
                let message = format!("`{}` does not fit the {dims} of the source", place());
                let help = "Nest one mapping for each name in `rows` and `columns`, as in {a: {x: \
                            1, y: 2}} for two. For a table, write a list of records.";
                return Err(invalid("values", message, help));
            }
        }
        Ok(())
    }
}

/// Records as rows under a header of all their keys.
fn grid(records: &[Inline]) -> Result<Grid<'static>> {
    let wrong = |number: usize| {
        let help = "Write each record as {source: a, target: b, weight: 0.5}. For an array, write \
                    {a: 1, b: 2} with `rows`.";
        invalid("values", format!("item {number} of `values` is not a record"), help)
    };
    let (mut header, mut rows) = (IndexSet::new(), Vec::new());
    for (number, record) in (1..).zip(records) {
        let Inline::Map(fields) = record else { return Err(wrong(number)) };
        let mut row = Vec::new();
        for (name, field) in fields {
            let Inline::Text(field) = field else { return Err(wrong(number)) };
            let column = header.insert_full(name.clone()).0;
            row.resize(row.len().max(column + 1), String::new());
            row[column].clone_from(field);
        }
        rows.push(row);
    }
    rows.insert(0, header.into_iter().collect());
    Ok(Grid::of_records(rows))
}

impl<'de> Deserialize<'de> for Inline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Inline, D::Error> {
        deserializer.deserialize_any(InlineVisitor)
    }
}

struct InlineVisitor;

impl<'de> Visitor<'de> for InlineVisitor {
    type Value = Inline;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a number, a mapping of labels to numbers, or a list of records")
    }

    fn visit_str<E>(self, written: &str) -> Result<Inline, E> {
        Ok(Inline::Text(written.to_owned()))
    }

    fn visit_unit<E>(self) -> Result<Inline, E> {
        Ok(Inline::Text(String::new()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Inline, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Inline::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Inline, A::Error> {
        std::iter::from_fn(|| entries.next_entry::<String, Inline>().transpose())
            .collect::<Result<_, _>>()
            .map(Inline::Map)
    }
}

impl JsonSchema for Inline {
    fn schema_name() -> Cow<'static, str> {
        "Values".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["number", "string", "object", "array"]})
    }
}
