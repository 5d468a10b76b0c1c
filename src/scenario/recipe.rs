//! Recipes: files of steps with declared inputs and outputs, expanded where they are called.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::load::Loader;
use super::names::Binding;
use super::params::Params;
use super::pipeline::{Role, Work};
use super::section::{check_keys, check_version, field, left_blank, section};
use super::steps::{STEP_KEYS, Scope, computed};
use super::yaml::{self, Kind, Node};
use super::{catalogue, files};
use crate::data::written::{Never, OneOrMany, Shaped};
use crate::data::{Diagnostic, Result, Script, builtin, text};

const RECIPE_KEYS: [&str; 10] = [
    "mezo", "recipe", "title", "note", "inputs", "params", "sources", "steps", "checks", "outputs",
];
const MOST_NESTING: usize = 16;
const MOST_TASKS: usize = 100_000;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct RecipeInput {
    /// What to pass.
    pub note: Option<String>,
    /// The input may be left out; a key whose whole value it is then drops out of its step.
    pub optional: bool,
    /// An expression, in the recipe's own names, for when the input is left out.
    pub default: Option<String>,
}

/// A recipe's inputs, written as a list of names or as a mapping to a note or to settings.
pub fn declared_inputs(root: &Node, errors: &mut Vec<Diagnostic>) -> Vec<(Node, RecipeInput)> {
    let Some(inputs) = root.get("inputs") else { return Vec::new() };
    if let Kind::List(names) = &inputs.kind {
        return names.iter().map(|name| (name.clone(), RecipeInput::default())).collect();
    }
    let declared = |(key, _): &(Node, Node)| {
        let input = match field::<Shaped<String, Never, RecipeInput>>(inputs, key.key(), errors) {
            Some(Shaped::Map(input)) => input,
            Some(Shaped::Single(note)) => {
                RecipeInput { note: Some(note), ..RecipeInput::default() }
            }
            _ => RecipeInput::default(),
        };
        (key.clone(), input)
    };
    inputs.entries().iter().map(declared).collect()
}

impl Loader<'_> {
    /// Expands the step `key`, whose `op` is not in the table of ops.
    pub(super) fn recipe_call(
        &mut self,
        key: &Node,
        call: &Node,
        op: &Node,
        outer: &Scope,
    ) -> Binding {
        match self.open_recipe(op.key(), outer) {
            Ok((path, root)) => self.expand(key, call, &path, &root, outer),
            Err(error) => {
                self.errors.push(error.at(&op.span));
                Binding::Broken
            }
        }
    }

    fn open_recipe(&mut self, name: &str, outer: &Scope) -> Result<(String, Node)> {
        let (path, script) = if name.ends_with(".yaml") || name.ends_with(".yml") {
            let path = files::join(&outer.folder, name);
            (path.clone(), self.scripts.open(&path)?)
        } else {
            let versioned = name.starts_with(builtin::PREFIX) || name.contains('@');
            let recipe = builtin::find(builtin::RECIPES, name)
                .map_err(|e| if versioned { e } else { catalogue::unknown_op(name) })?;
            let path = format!("{}{}", builtin::PREFIX, recipe.name);
            (path.clone(), Script::new(path, recipe.text))
        };
        if outer.recipes.contains(&path) {
            let message =
                format!("the recipe `{path}` calls itself, through {}", text::list(&outer.recipes));
            return Err(Diagnostic::new("cycle", message).help("To repeat a step, use `for_each`."));
        }
        if outer.recipes.len() >= MOST_NESTING
            || self.pipeline.tasks.len() + self.pipeline.names.scopes.len() > MOST_TASKS
        {
            let message = format!(
                "recipes nest more than {MOST_NESTING} deep or expand to over {MOST_TASKS} steps"
            );
            return Err(
                Diagnostic::new("too_large", message).help("To repeat a step, use `for_each`.")
            );
        }
        if let Some(root) = self.recipes.get(&path) {
            return Ok((path, root.clone()));
        }
        let root = yaml::parse(&script, self.errors)?;
        check_version(&root, self.errors)?;
        check_keys(&root, "a recipe", &RECIPE_KEYS, self.errors);
        self.recipes.insert(path.clone(), root.clone());
        Ok((path, root))
    }

    fn expand(
        &mut self,
        key: &Node,
        call: &Node,
        path: &str,
        root: &Node,
        outer: &Scope,
    ) -> Binding {
        let name = format!("{}{}", outer.prefix, key.key());
        let repeats = field::<OneOrMany<String>>(call, "for_each", self.errors).unwrap_or_default();
        let for_each = [outer.for_each.clone(), repeats.0].concat();
        let caller = Scope { for_each: for_each.clone(), ..outer.clone() };
        let scope = Scope {
            index: self.pipeline.names.scopes.len(),
            prefix: format!("{name}/"),
            folder: files::folder_of(path).to_owned(),
            for_each,
            recipes: [outer.recipes.clone(), vec![path.to_owned()]].concat(),
        };
        self.pipeline.names.scopes.push(IndexMap::new());

        let mut params = Params::declared(section(root, "params", self.errors), self.errors);
        let mut given = BTreeSet::new();
        for (param, value) in call.entries().iter().filter(|(_, value)| !value.is_null()) {
            given.extend(params.set(param, value).is_ok().then(|| param.key().to_owned()));
        }
        let params = params.settled(&given, self.errors);
        let body = root.with_entries(
            root.entries()
                .iter()
                .filter(|(key, _)| !["params", "note"].contains(&key.key()))
                .cloned(),
        );
        let root = params.fill(&body, self.errors);

        let inputs = declared_inputs(&root, self.errors);
        let known: Vec<&str> = inputs
            .iter()
            .map(|(input, _)| input.key())
            .chain(params.names())
            .chain(STEP_KEYS)
            .collect();
        let subject = format!("the recipe step `{name}`");
        check_keys(call, &subject, &known, self.errors);
        let blank = call.entries().iter().filter(|(key, value)| value.is_left_blank(key));
        self.errors.extend(blank.map(|(key, _)| left_blank(key)));
        for (input, declared) in &inputs {
            let inner_name = format!("{name}/{}", input.key());
            let default = root.get("inputs").and_then(|all| all.get(input.key())?.get("default"));
            let binding =
                match (call.get(input.key()), default.filter(|_| declared.default.is_some())) {
                    (Some(argument), _) => self.shorthand(inner_name, argument, &caller),
                    (None, Some(default)) => self.shorthand(inner_name, default, &scope),
                    (None, None) if declared.optional => Binding::Absent,
                    (None, None) => {
                        let error = Diagnostic::new(
                            "missing_key",
                            format!("{subject} needs `{}`", input.key()),
                        );
                        self.errors.push(
                            error
                                .help(declared.note.clone().unwrap_or("Add it.".to_owned()))
                                .at(&key.span),
                        );
                        Binding::Broken
                    }
                };
            self.bind(&scope, input, "recipe input", binding);
        }
        self.declare(&root, &scope);
        self.outputs(key, call, &root, &name, &scope)
    }

    fn outputs(
        &mut self,
        key: &Node,
        call: &Node,
        root: &Node,
        name: &str,
        scope: &Scope,
    ) -> Binding {
        let (note, cite, unit): (Option<String>, Option<String>, Option<String>) = (
            field(call, "note", self.errors),
            field(call, "cite", self.errors),
            field(call, "unit", self.errors),
        );
        let mut outputs = IndexMap::new();
        for (output, node) in section(root, "outputs", self.errors) {
            // The main output is a step named like the call, which carries its note and unit.
            let binding = match outputs.is_empty().then(|| self.formula_at(node)) {
                None => self.shorthand(format!("{name}.{}", output.key()), node, scope),
                Some(None) => Binding::Broken,
                Some(Some(formula)) => {
                    let mut task = computed(Role::Step, formula, scope.for_each.clone());
                    (task.span, task.note, task.cite) =
                        (key.span.clone(), note.clone(), cite.clone());
                    task.written = call.clone();
                    task.recipe = scope.recipes.last().cloned();
                    if let Work::Call(main) = &mut task.work {
                        main.unit = unit.clone();
                    }
                    self.add(name.to_owned(), task, scope.index)
                }
            };
            outputs.insert(output.key().to_owned(), binding);
        }
        if outputs.is_empty() {
            let error = Diagnostic::new("missing_key", "the recipe declares no `outputs`");
            self.errors.push(
                error.help("List them as `name: expression`, the main one first.").at(&root.span),
            );
            return Binding::Broken;
        }
        Binding::Recipe(outputs)
    }
}
