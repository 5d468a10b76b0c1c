//! Reads YAML nodes into typed arguments, and reports all faults rather than the first.
//!
//! A wrong value is recorded and replaced by a blank one, so serde goes on. Where serde itself
//! stops (at a missing key), the fault is recorded, patched, and the value is read again.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, Visitor};

use super::params::UNKNOWN;
use super::yaml::{Kind, Node};
use crate::data::written::SHAPE_QUERY;
use crate::data::{Diagnostic, Span, number, text};
use crate::ops::INPUT_QUERY;

/// An expression met among the arguments; its position in the list is its slot.
#[derive(Debug, Clone)]
pub struct WrittenInput {
    pub path: String,
    /// `None` if it was faulty, which has been reported.
    pub text: Option<String>,
    pub span: Span,
}

pub struct Reading<T> {
    /// `None` only after a fault. After one, parts of it may be blank.
    pub value: Option<T>,
    pub inputs: Vec<WrittenInput>,
    pub is_sound: bool,
}

/// What the node is, for messages about its keys.
pub struct Subject<'a> {
    /// Such as "the step `fitted`".
    pub name: &'a str,
    pub span: &'a Span,
    /// Keys that the caller reads itself.
    pub other_keys: &'a [&'a str],
}

pub fn read<T: DeserializeOwned>(
    node: &Node,
    subject: &Subject,
    errors: &mut Vec<Diagnostic>,
) -> Reading<T> {
    let state = RefCell::new(State::default());
    let value = loop {
        state.borrow_mut().inputs.clear();
        let reader = Reader { node: Some(node), path: String::new(), subject, state: &state };
        match reader.guard(T::deserialize) {
            Ok(value) => break Some(value),
            Err(Stop::Patched) => {}
            Err(_) => break None,
        }
    };
    let State { faults, inputs, met_unknown, .. } = state.into_inner();
    let is_sound = faults.is_empty() && !met_unknown;
    errors.extend(faults);
    Reading { value, inputs, is_sound }
}

#[derive(Default)]
struct State {
    faults: Vec<Diagnostic>,
    inputs: Vec<WrittenInput>,
    /// Paths to read as blank.
    blanked: HashSet<String>,
    /// Paths that were suggested for a misspelt key, and so need not be reported as missing.
    suggested: HashSet<String>,
    met_unknown: bool,
}

#[derive(Debug)]
enum Stop {
    MissingKey(&'static str),
    Other(String),
    /// Recorded and patched: read again.
    Patched,
    /// Recorded, and no patch helps.
    Hopeless,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

impl std::error::Error for Stop {}

impl de::Error for Stop {
    fn custom<T: fmt::Display>(message: T) -> Stop {
        Stop::Other(message.to_string())
    }

    fn missing_field(key: &'static str) -> Stop {
        Stop::MissingKey(key)
    }
}

#[derive(Clone)]
struct Reader<'a> {
    /// `None` reads as a blank value of any type.
    node: Option<&'a Node>,
    path: String,
    subject: &'a Subject<'a>,
    state: &'a RefCell<State>,
}

impl<'a> Reader<'a> {
    fn child_path(&self, key: &str) -> String {
        if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) }
    }

    fn child(&self, key: &str, node: Option<&'a Node>) -> Reader<'a> {
        let path = self.child_path(key);
        let unknown = node.is_some_and(|node| node.text() == Some(UNKNOWN));
        self.state.borrow_mut().met_unknown |= unknown;
        let node = node.filter(|_| !unknown && !self.state.borrow().blanked.contains(&path));
        Reader { node, path, ..*self }
    }

    fn name(&self) -> String {
        if self.path.is_empty() { self.subject.name.to_owned() } else { format!("`{}`", self.path) }
    }

    fn report(&self, fault: Diagnostic) {
        let Some(node) = self.node else { return };
        let fault = fault.at(if self.path.is_empty() && node.text().is_none() {
            self.subject.span
        } else {
            &node.span
        });
        let faults = &mut self.state.borrow_mut().faults;
        if !faults.contains(&fault) {
            faults.push(fault);
        }
    }

    fn expected(&self, what: &str, help: &str) {
        let found = match self.node.map(|node| (node, node.text())) {
            Some((_, Some(""))) | None => "empty".to_owned(),
            Some((_, Some(text))) => format!("`{text}`"),
            Some((node, None)) => node.shape().to_owned(),
        };
        let fault = Diagnostic::new(
            "invalid_value",
            format!("{} must be {what}, but is {found}", self.name()),
        );
        self.report(if help.is_empty() { fault } else { fault.help(help) });
    }

    /// Runs serde on this node, and turns its stop into a recorded fault and a patch.
    fn guard<T>(self, read: impl FnOnce(Reader<'a>) -> Result<T, Stop>) -> Result<T, Stop> {
        let (blank, fault) = match read(self.clone()) {
            Err(Stop::MissingKey(key)) => {
                let path = self.child_path(key);
                let fault =
                    Diagnostic::new("missing_key", format!("{} needs `{key}`", self.name()));
                let explained = self.state.borrow().suggested.contains(&path);
                (path, (!explained).then(|| fault.help(format!("Add `{key}: ...`."))))
            }
            Err(Stop::Other(message)) => (
                self.path.clone(),
                Some(Diagnostic::new("invalid_value", message).context(self.name())),
            ),
            finished => return finished,
        };
        fault.into_iter().for_each(|fault| self.report(fault));
        Err(if self.state.borrow_mut().blanked.insert(blank) {
            Stop::Patched
        } else {
            Stop::Hopeless
        })
    }

    fn parsed<T: Default>(
        &self,
        what: &str,
        help: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> T {
        self.node.and_then(Node::text).and_then(parse).unwrap_or_else(|| {
            self.expected(what, help);
            T::default()
        })
    }

    fn whole_number(&self, what: &str, fits: impl FnOnce(f64) -> bool) -> f64 {
        self.parsed(what, "", |text| {
            number::parse(text).filter(|&n| n.fract() == 0.0 && n.abs() <= 2f64.powi(53) && fits(n))
        })
    }

    fn entries(&self) -> &'a [(Node, Node)] {
        if self.node.is_some_and(|node| !node.is_null() && !matches!(node.kind, Kind::Map(_))) {
            self.expected(
                "a mapping of keys to values",
                "Write `key: value`, with a space after the colon.",
            );
            self.state.borrow_mut().blanked.insert(self.path.clone());
        }
        self.node.map_or(&[], Node::entries)
    }

    fn variant<V: Visitor<'a>>(self, name: &str, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_enum(MapAccessDeserializer::new(MapDeserializer::new(
            [(name, self)].into_iter(),
        )))
    }
}

impl<'a> IntoDeserializer<'a, Stop> for Reader<'a> {
    type Deserializer = Reader<'a>;

    fn into_deserializer(self) -> Reader<'a> {
        self
    }
}

/// Hands out children so that each one's stop is handled at its own place.
struct Children<'a> {
    entries: std::vec::IntoIter<(Option<Reader<'a>>, &'a str, Reader<'a>)>,
    value: Option<Reader<'a>>,
}

impl<'a> Children<'a> {
    fn new(entries: Vec<(Option<Reader<'a>>, &'a str, Reader<'a>)>) -> Children<'a> {
        Children { entries: entries.into_iter(), value: None }
    }
}

impl<'a> de::MapAccess<'a> for Children<'a> {
    type Error = Stop;

    fn next_key_seed<K: de::DeserializeSeed<'a>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Stop> {
        let Some((key, field, value)) = self.entries.next() else { return Ok(None) };
        self.value = Some(value);
        match key {
            Some(key) => key.guard(|key| seed.deserialize(key)).map(Some),
            None => seed.deserialize(field.into_deserializer()).map(Some),
        }
    }

    fn next_value_seed<V: de::DeserializeSeed<'a>>(&mut self, seed: V) -> Result<V::Value, Stop> {
        self.value.take().ok_or(Stop::Hopeless)?.guard(|value| seed.deserialize(value))
    }
}

impl<'a> de::SeqAccess<'a> for Children<'a> {
    type Error = Stop;

    fn next_element_seed<T: de::DeserializeSeed<'a>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Stop> {
        self.entries
            .next()
            .map(|(_, _, item)| item.guard(|item| seed.deserialize(item)))
            .transpose()
    }
}

macro_rules! forward {
    ($target:ident: $($method:ident)*) => {
        $(fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
            self.$target(visitor)
        })*
    };
}

impl<'a> Deserializer<'a> for Reader<'a> {
    type Error = Stop;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        match self.node.filter(|node| !node.is_null()).map(|node| &node.kind) {
            None => visitor.visit_unit(),
            Some(Kind::Scalar(scalar)) => visitor.visit_str(&scalar.text),
            Some(Kind::List(_)) => self.deserialize_seq(visitor),
            Some(Kind::Map(_)) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_bool(self.parsed("`true` or `false`", "", truth))
    }

    fn deserialize_i64<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_i64(self.whole_number("a whole number", |_| true) as i64)
    }

    fn deserialize_u64<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_u64(self.whole_number("a whole number that is not negative", |n| n >= 0.0) as u64)
    }

    fn deserialize_f64<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        let help = "Write it with a decimal point and no grouping or percent sign: 0.05, 1e-6.";
        visitor.visit_f64(self.parsed("a number", help, number::parse))
    }

    fn deserialize_str<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        let written = self.node.is_some_and(|node| !node.span.text().is_empty());
        let help = "Put text that contains `: `, brackets or braces in quotes.";
        visitor.visit_string(
            self.parsed("text", help, |text| {
                (written || !text.is_empty()).then(|| text.to_owned())
            }),
        )
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        if self.node.is_none_or(Node::is_null) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_unit<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        if name != INPUT_QUERY {
            return visitor.visit_newtype_struct(self);
        }
        let text = match self.node.filter(|node| !node.is_null()).map(|node| &node.kind) {
            Some(Kind::Scalar(scalar)) => {
                Some(scalar.as_expression.as_ref().unwrap_or(&scalar.text).clone())
            }
            _ => {
                self.expected(
                    "a name or an expression",
                    "Numbers by label go in a source with `values` and `rows`.",
                );
                None
            }
        };
        let span = self.node.map_or(self.subject.span, |node| &node.span).clone();
        let slot = self.state.borrow().inputs.len();
        self.state.borrow_mut().inputs.push(WrittenInput { path: self.path.clone(), text, span });
        visitor.visit_seq(SeqDeserializer::new([slot.to_string(), self.path].into_iter()))
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        let items: &[Node] = match self.node.map(|node| &node.kind) {
            Some(Kind::List(items)) => items,
            _ => {
                self.expected("a list", "Write [a, b], or one item on each line after `- `.");
                &[]
            }
        };
        let item = |(number, item): (usize, &'a Node)| {
            (None, "", self.child(&number.to_string(), Some(item)))
        };
        visitor.visit_seq(Children::new((1..).zip(items).map(item).collect()))
    }

    fn deserialize_tuple<V: Visitor<'a>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        if matches!(self.node.map(|node| &node.kind), Some(Kind::List(items)) if items.len() == length)
        {
            return self.deserialize_seq(visitor);
        }
        self.report(Diagnostic::new(
            "invalid_value",
            format!("{} must be a list of {length} items", self.name()),
        ));
        visitor.visit_seq(Children::new(vec![(None, "", self.child("", None)); length]))
    }

    fn deserialize_tuple_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Stop> {
        let entry = |(key, value): &'a (Node, Node)| {
            (
                Some(Reader { node: Some(key), ..self.clone() }),
                "",
                self.child(key.key(), Some(value)),
            )
        };
        visitor.visit_map(Children::new(self.entries().iter().map(entry).collect()))
    }

    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let other_keys = if self.path.is_empty() { self.subject.other_keys } else { &[] };
        let known: Vec<&str> = fields.iter().chain(other_keys).copied().collect();
        let mut entries = Vec::new();
        for (key, value) in self.entries() {
            if fields.contains(&key.key()) && value.is_left_blank(key) {
                self.report(super::section::left_blank(key));
            }
            if fields.contains(&key.key()) && !value.is_null() {
                entries.push((None, key.key(), self.child(key.key(), Some(value))));
            } else if !known.contains(&key.key()) {
                self.report(super::section::unknown_key(key, &self.name(), &known));
                let meant = text::nearest(key.key(), &known).map(|meant| self.child_path(meant));
                self.state.borrow_mut().suggested.extend(meant);
            }
        }
        for field in fields {
            let absent = entries.iter().all(|(_, key, _)| key != field);
            let mut state = self.state.borrow_mut();
            if state.blanked.contains(&self.path) {
                state.suggested.insert(self.child_path(field));
            }
            let patched = state.blanked.contains(&self.child_path(field));
            drop(state);
            if absent && patched {
                entries.push((None, field, self.child(field, None)));
            }
        }
        visitor.visit_map(Children::new(entries))
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let (word, content) = match (self.node.map(|node| &node.kind), name == SHAPE_QUERY) {
            (Some(Kind::List(_)), true) => return self.variant("list", visitor),
            (Some(Kind::Map(_)), true) => return self.variant("map", visitor),
            (_, true) => return self.variant("single", visitor),
            (Some(Kind::Map(entries)), _) if entries.len() == 1 => {
                (entries[0].0.key().to_owned(), Some(&entries[0].1))
            }
            _ => (self.node.map(Node::display).unwrap_or_default(), None),
        };
        if variants.contains(&word.as_str()) {
            return self.child(&word, content.or(self.node)).variant(&word, visitor);
        }
        let message = format!("{} cannot be `{word}`", self.name());
        self.report(Diagnostic::unknown("invalid_value", message, &word, variants));
        self.child("", None).variant(variants.first().copied().unwrap_or_default(), visitor)
    }

    forward!(deserialize_i64: deserialize_i8 deserialize_i16 deserialize_i32);
    forward!(deserialize_u64: deserialize_u8 deserialize_u16 deserialize_u32);
    forward!(deserialize_f64: deserialize_f32);
    forward!(deserialize_str: deserialize_char deserialize_string deserialize_bytes deserialize_byte_buf deserialize_identifier);
    forward!(deserialize_unit: deserialize_ignored_any);
}

pub fn truth(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" => Some(true),
        "false" | "no" => Some(false),
        _ => None,
    }
}
