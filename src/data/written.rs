//! Arguments that a scenario may write in more than one shape.
//!
//! Use these in place of serde's `untagged` and `flatten`: those buffer the value, which loses
//! its position in the file, its params and the spelling of its numbers.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Deref;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, EnumAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// The enum name under which [`Shaped`] asks the scenario reader for a value's shape.
pub const SHAPE_QUERY: &str = "$shape";

/// A single value, a list or a mapping, whichever was written. [`Never`] rules a shape out.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub enum Shaped<S, L, M> {
    Single(S),
    List(L),
    Map(M),
}

impl<'de, S, L, M> Deserialize<'de> for Shaped<S, L, M>
where
    S: Deserialize<'de>,
    L: Deserialize<'de>,
    M: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_enum(SHAPE_QUERY, &[], ShapeVisitor(PhantomData))
    }
}

struct ShapeVisitor<T>(PhantomData<T>);

impl<'de, S, L, M> Visitor<'de> for ShapeVisitor<Shaped<S, L, M>>
where
    S: Deserialize<'de>,
    L: Deserialize<'de>,
    M: Deserialize<'de>,
{
    type Value = Shaped<S, L, M>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a value, a list or a mapping")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<Self::Value, A::Error> {
        let (shape, value) = access.variant::<String>()?;
        match shape.as_str() {
            "list" => value.newtype_variant().map(Shaped::List),
            "map" => value.newtype_variant().map(Shaped::Map),
            _ => value.newtype_variant().map(Shaped::Single),
        }
    }
}

/// A shape that is not allowed.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum Never {}

impl<'de> Deserialize<'de> for Never {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Never, D::Error> {
        Err(de::Error::custom("this key does not take a value of this shape"))
    }
}

impl JsonSchema for Never {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Never".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        false.into()
    }
}

/// A list, which may be written without brackets when it has one item.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct OneOrMany<T>(pub Vec<T>);

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        OneOrMany(Vec::new())
    }
}

impl<T> Deref for OneOrMany<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match Shaped::<T, Vec<T>, T>::deserialize(deserializer)? {
            Shaped::Single(one) | Shaped::Map(one) => OneOrMany(vec![one]),
            Shaped::List(many) => OneOrMany(many),
        })
    }
}

impl<T: JsonSchema> JsonSchema for OneOrMany<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("OneOrMany_{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let item = generator.subschema_for::<T>();
        json_schema!({"anyOf": [item, {"type": "array", "items": item}]})
    }
}
