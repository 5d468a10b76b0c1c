//! An argument that names data: an expression over the scenario's sources and steps.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::data::Diagnostic;

/// The struct name under which [`Input`] hands its expression to the scenario reader.
pub const INPUT_QUERY: &str = "$input";

/// The reader keeps the expression and the engine evaluates it; the op gets the value from
/// [`Step`](super::Step). An `Input` may stand anywhere in the arguments, also inside lists.
#[derive(Debug, Clone, PartialEq)]
pub struct Input {
    pub(super) slot: usize,
    path: String,
}

impl Input {
    pub(super) fn first(path: &str) -> Input {
        Input { slot: 0, path: path.to_owned() }
    }

    /// The argument's name for messages, such as "`row_totals`" or "`cells.2.set`".
    pub fn name(&self) -> String {
        format!("`{}`", self.path)
    }

    /// Points an error at this argument; use as `.map_err(input.blame())`.
    pub fn blame(&self) -> impl Fn(Diagnostic) -> Diagnostic {
        |error| error.at_argument(&self.path)
    }
}

/// The expression enters the cache key separately, with its references replaced by their content.
impl Serialize for Input {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str("an expression")
    }
}

impl<'de> Deserialize<'de> for Input {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Input, D::Error> {
        deserializer.deserialize_newtype_struct(INPUT_QUERY, SlotVisitor)
    }
}

struct SlotVisitor;

impl<'de> Visitor<'de> for SlotVisitor {
    type Value = Input;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an expression")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut answer: A) -> Result<Input, A::Error> {
        let mut next =
            || answer.next_element::<String>()?.ok_or_else(|| A::Error::custom("no slot"));
        Ok(Input { slot: next()?.parse().map_err(A::Error::custom)?, path: next()? })
    }
}

impl JsonSchema for Input {
    fn schema_name() -> Cow<'static, str> {
        "Expression".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "The name of a source or step, or an expression over them.",
            "type": ["string", "number"],
        })
    }
}
