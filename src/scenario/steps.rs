//! Turns the `sources`, `steps` and `checks` of a scenario or recipe into tasks.

use std::collections::HashSet;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use super::catalogue::{self, ReadOp};
use super::load::Loader;
use super::names::Binding;
use super::params::UNKNOWN;
use super::pipeline::{Call, Formula, Role, Task, Work, unknown_variant};
use super::reader::{self, Subject, WrittenInput};
use super::section::{field, invalid_name, section};
use super::yaml::{Kind, Node};
use crate::data::written::OneOrMany;
use crate::data::{Diagnostic, Span};
use crate::expr::{Expression, is_name};
use crate::formats::SourceSpec;
use crate::ops::{Check, Compute};

/// The keys that any step takes besides the arguments of its op.
pub const STEP_KEYS: [&str; 7] = ["op", "note", "unit", "cite", "for_each", "when", "otherwise"];
const CHECK_KEYS: [&str; 4] = ["severity", "variants", "note", "cite"];
const PREVIOUS_RUN: &str = "previous_run";

/// Where tasks are being declared: the scenario itself, or one call of a recipe.
#[derive(Clone, Default)]
pub struct Scope {
    pub index: usize,
    /// `call/` inside a recipe.
    pub prefix: String,
    /// The folder of the file, from the scenario's folder; empty or ending in `/`.
    pub folder: String,
    pub for_each: Vec<String>,
    /// The recipes being expanded, outermost first.
    pub recipes: Vec<String>,
}

#[derive(Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Error,
    Warn,
}

/// A task that evaluates one formula.
pub fn computed(role: Role, formula: Formula, for_each_outer: Vec<String>) -> Task {
    let span = formula.span.clone();
    let written = Node::scalar(span.clone(), formula.expression.source(), true).or_under("expr");
    let inputs = vec![Formula { argument: "expr".to_owned(), ..formula }];
    let call = Call {
        op: Arc::new(Compute::of_first_input()),
        inputs,
        unit: None,
        for_each: Vec::new(),
        for_each_outer,
    };
    Task { role, span, note: None, cite: None, work: Work::Call(call), recipe: None, written }
}

impl Loader<'_> {
    /// `root` has its params filled in.
    pub(super) fn declare(&mut self, root: &Node, scope: &Scope) {
        for (key, node) in section(root, "sources", self.errors) {
            let binding = self.source(key, node, scope);
            self.bind(scope, key, "source", binding);
        }
        let steps = section(root, "steps", self.errors);
        let idle: HashSet<&str> = steps
            .iter()
            .filter(|(_, node)| !self.applies(node, scope))
            .map(|(key, _)| key.key())
            .collect();
        for (key, node) in steps.iter().filter(|(key, _)| idle.contains(key.key())) {
            let name = format!("{}{}", scope.prefix, key.key());
            let binding = node
                .get("otherwise")
                .map_or(Binding::Absent, |instead| self.shorthand(name, instead, scope));
            self.bind(scope, key, "step", binding);
        }
        for (key, node) in steps.iter().filter(|(key, _)| !idle.contains(key.key())) {
            let binding = self.step(key, &self.without_absent(node, scope), scope);
            self.bind(scope, key, "step", binding);
        }
        for (key, node) in section(root, "checks", self.errors) {
            self.check(key, node, scope);
        }
    }

    pub(super) fn bind(&mut self, scope: &Scope, key: &Node, kind: &str, binding: Binding) {
        if !is_name(key.key()) || key.key() == PREVIOUS_RUN {
            self.errors.push(invalid_name(key, kind));
        }
        if self.pipeline.names.scopes[scope.index].insert(key.key().to_owned(), binding).is_some() {
            let message = format!("`{}` is already the name of a source or input", key.key());
            self.errors.push(
                Diagnostic::new("repeated_key", message).help("Rename one of them.").at(&key.span),
            );
        }
    }

    pub(super) fn add(&mut self, name: String, task: Task, scope: usize) -> Binding {
        self.unlinked.push((name.clone(), scope));
        self.pipeline.tasks.insert(name.clone(), task);
        Binding::Task(name)
    }

    pub(super) fn formula(&mut self, input: WrittenInput) -> Option<Formula> {
        let WrittenInput { path: argument, text, span } = input;
        let text = text?;
        let parsed = Expression::parse(&text)
            .map_err(|error| self.errors.push(error.in_expression(&text, &span)));
        Some(Formula { argument, expression: parsed.ok()?, span, targets: Vec::new() })
    }

    /// The expression that `node` is.
    pub(super) fn formula_at(&mut self, node: &Node) -> Option<Formula> {
        if node.text() == Some(UNKNOWN) {
            return None;
        }
        let subject = Subject { name: "this", span: &node.span, other_keys: &[] };
        let input = reader::read::<crate::ops::Input>(node, &subject, self.errors).inputs.pop()?;
        self.formula(input)
    }

    /// An expression that gets a name: an alias if it is a plain reference, otherwise a step.
    pub(super) fn shorthand(&mut self, name: String, node: &Node, scope: &Scope) -> Binding {
        let Some(formula) = self.formula_at(node) else { return Binding::Broken };
        if !formula.expression.is_plain_reference() {
            return self.add(
                name,
                computed(Role::Step, formula, scope.for_each.clone()),
                scope.index,
            );
        }
        let reference = formula.expression.references()[0].clone();
        if reference.output.is_none() && self.is_absent(&reference.name, scope) {
            return Binding::Absent;
        }
        self.aliases.push((formula, scope.index));
        Binding::Alias(scope.index, reference)
    }

    fn source(&mut self, key: &Node, node: &Node, scope: &Scope) -> Binding {
        let name = format!("{}{}", scope.prefix, key.key());
        let subject =
            Subject { name: &format!("the source `{name}`"), span: &key.span, other_keys: &[] };
        let reading = reader::read::<SourceSpec>(node, &subject, self.errors);
        let Some(spec) = reading.value.filter(|_| reading.is_sound) else { return Binding::Broken };
        let (validity, note, cite) = (spec.validate(), spec.note.clone(), spec.cite.clone());
        let path = spec.file.as_ref().map(|file| super::files::join(&scope.folder, file));
        let work = Work::Read { spec: Arc::new(spec), path };
        let task = Task {
            role: Role::Source,
            span: key.span.clone(),
            note,
            cite,
            work,
            recipe: None,
            written: node.clone(),
        };
        self.errors.extend(validity.err().map(|error| task.place(error)));
        self.add(name, task, scope.index)
    }

    fn is_absent(&self, name: &str, scope: &Scope) -> bool {
        matches!(self.pipeline.names.scopes[scope.index].get(name), Some(Binding::Absent))
    }

    /// Whether a step's `when` holds: it is true, a list or a mapping, or names an input that was given.
    fn applies(&mut self, step: &Node, scope: &Scope) -> bool {
        let Some((_, condition)) = step.entries().iter().find(|(key, _)| key.key() == "when")
        else {
            return true;
        };
        let Some(written) = condition.text() else { return true };
        let (text, wanted) =
            written.strip_prefix("not ").map_or((written, true), |rest| (rest.trim(), false));
        if let Some(binding) = self.pipeline.names.scopes[scope.index].get(text) {
            return matches!(binding, Binding::Absent) != wanted;
        }
        !condition.is_null()
            && reader::truth(text).map(|truth| truth == wanted).unwrap_or_else(|| {
                let error = Diagnostic::new(
                    "invalid_value",
                    "`when` must be true, false or the name of a recipe's input, perhaps after \
                     `not`",
                );
                self.errors.extend((text != UNKNOWN).then(|| error.at(&condition.span)));
                true
            })
    }

    /// Leaves out the keys whose whole value is an absent name, so that optional inputs pass through.
    fn without_absent(&self, node: &Node, scope: &Scope) -> Node {
        if !matches!(node.kind, Kind::Map(_)) {
            return node.clone();
        }
        let present = node
            .entries()
            .iter()
            .filter(|(key, value)| key.key() == "op" || !self.is_absent(value.key(), scope));
        node.with_entries(
            present.map(|(key, value)| (key.clone(), self.without_absent(value, scope))),
        )
    }

    fn step(&mut self, key: &Node, node: &Node, scope: &Scope) -> Binding {
        let name = format!("{}{}", scope.prefix, key.key());
        let Some(op) = node.get("op").filter(|op| op.text().is_some()) else {
            let error = Diagnostic::new("missing_key", format!("the step `{name}` needs `op`"));
            self.errors.push(
                error
                    .help(
                        "Name an op that `mezo ops` lists; for an expression, write {op: compute, \
                         expr: ...}.",
                    )
                    .at(&key.span),
            );
            return Binding::Broken;
        };
        let Some(entry) = catalogue::find(op.key()) else {
            return if op.key() == UNKNOWN {
                Binding::Broken
            } else {
                self.recipe_call(key, node, op, scope)
            };
        };
        let subject = Subject {
            name: &format!("the `{}` step `{name}`", op.key()),
            span: &key.span,
            other_keys: &STEP_KEYS,
        };
        let Some(mut call) = self.call(entry.read, node, &subject, scope) else {
            return Binding::Broken;
        };
        call.unit = field(node, "unit", self.errors);
        call.for_each =
            field::<OneOrMany<String>>(node, "for_each", self.errors).unwrap_or_default().0;
        let task = self.task(Role::Step, &key.span, node, call);
        self.add(name, task, scope.index)
    }

    fn call(
        &mut self,
        read: ReadOp,
        node: &Node,
        subject: &Subject,
        scope: &Scope,
    ) -> Option<Call> {
        let reading = read(node, subject, self.errors);
        let inputs = reading.inputs.into_iter().filter_map(|input| self.formula(input)).collect();
        let op = reading.value?;
        if let Some(error) = op.validate().err().filter(|_| reading.is_sound) {
            self.errors.push(super::pipeline::place(error, node, subject.span));
        }
        Some(Call {
            op,
            inputs,
            unit: None,
            for_each: Vec::new(),
            for_each_outer: scope.for_each.clone(),
        })
    }

    fn task(&mut self, role: Role, span: &Span, node: &Node, call: Call) -> Task {
        let (note, cite) = (field(node, "note", self.errors), field(node, "cite", self.errors));
        Task {
            role,
            span: span.clone(),
            note,
            cite,
            work: Work::Call(call),
            recipe: None,
            written: node.clone(),
        }
    }

    fn check(&mut self, key: &Node, node: &Node, scope: &Scope) {
        let name = format!("{}{}", scope.prefix, key.key());
        let subject = Subject {
            name: &format!("the check `{name}`"),
            span: &key.span,
            other_keys: &CHECK_KEYS,
        };
        let Some(mut call) = self.call(catalogue::read_op::<Check>, node, &subject, scope) else {
            return;
        };
        let only_warns = field(node, "severity", self.errors) == Some(Severity::Warn);
        let variants: Option<OneOrMany<String>> = field(node, "variants", self.errors);
        for unknown in variants
            .iter()
            .flat_map(|names| names.iter())
            .filter(|name| !self.variants.contains(name))
        {
            let error = unknown_variant(unknown, self.variants.iter().map(String::as_str));
            self.errors.push(error.at(node.place_of("variants").unwrap_or(&key.span)));
        }
        if variants.is_some_and(|names| !names.contains(&self.pipeline.variant)) {
            return;
        }
        let name = format!("check:{name}");
        let actual = call
            .inputs
            .iter()
            .find(|input| input.argument == "actual")
            .map(|input| input.expression.clone());
        let expected = call.inputs.iter_mut().find(|input| input.argument == "expected");
        if let (Some(actual), Some(expected)) =
            (actual, expected.filter(|e| e.expression.source().trim() == PREVIOUS_RUN))
        {
            expected.expression = actual;
            expected.span = node.get("actual").map_or(&key.span, |actual| &actual.span).clone();
            self.looking_back.insert(name.clone());
        }
        let task = self.task(Role::Check { only_warns }, &key.span, node, call);
        self.add(name, task, scope.index);
    }
}
