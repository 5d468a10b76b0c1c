//! The table of ops: how each one's arguments are read and described.

use std::sync::{Arc, LazyLock};

use schemars::{Schema, SchemaGenerator};

use super::reader::{self, Reading, Subject};
use super::yaml::Node;
use crate::data::Diagnostic;
use crate::ops::{self, AnyOp, Catalogue, Op, Output};

pub type ReadOp = fn(&Node, &Subject, &mut Vec<Diagnostic>) -> Reading<Arc<dyn AnyOp>>;

pub struct Entry {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub family: &'static str,
    pub outputs: &'static [Output],
    pub(super) read: ReadOp,
    pub(super) schema: fn(&mut SchemaGenerator) -> Schema,
}

pub static OPS: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries = Vec::new();
    ops::list(&mut entries);
    entries
});

impl Catalogue for Vec<Entry> {
    fn add<T: Op>(&mut self, family: &'static str) {
        let (name, aliases, outputs) = (T::NAME, T::ALIASES, T::OUTPUTS);
        self.push(Entry {
            name,
            aliases,
            family,
            outputs,
            read: read_op::<T>,
            schema: T::json_schema,
        });
    }
}

pub fn find(name: &str) -> Option<&'static Entry> {
    OPS.iter().find(|entry| entry.name == name || entry.aliases.contains(&name))
}

pub fn read_op<T: Op>(
    node: &Node,
    subject: &Subject,
    errors: &mut Vec<Diagnostic>,
) -> Reading<Arc<dyn AnyOp>> {
    let Reading { value, inputs, is_sound } = reader::read::<T>(node, subject, errors);
    Reading { value: value.map(|op| Arc::new(op) as Arc<dyn AnyOp>), inputs, is_sound }
}

/// The error for a name that is neither an op nor a built-in recipe.
pub fn unknown_op(name: &str) -> Diagnostic {
    let ops = OPS.iter().flat_map(|entry| entry.aliases.iter().chain([&entry.name])).copied();
    let known: Vec<&str> =
        ops.chain(crate::data::builtin::RECIPES.iter().map(|recipe| recipe.stem())).collect();
    let error = Diagnostic::new("unknown_op", format!("there is no op `{name}`"));
    match crate::data::text::nearest(name, &known) {
        Some(near) => error.help(format!("Did you mean `{near}`?")),
        None => {
            error.help("`mezo ops` lists them. A recipe file is named with its `.yaml` ending.")
        }
    }
}
