//! The manual of ops, built-in recipes and functions, in Markdown, generated from their definitions.

use std::fmt::Write;

use serde_json::{Map, Value};

use super::catalogue::{self, Entry, OPS};
use super::recipe::declared_inputs;
use super::yaml::{self, Node};
use crate::data::builtin::{self, Builtin};
use crate::data::{Result, Script, text};
use crate::expr::FUNCTIONS;

/// The page that lists the expression functions.
pub const FUNCTIONS_PAGE: &str = "functions";

/// A line of the table of contents.
pub struct Topic {
    pub family: &'static str,
    pub name: &'static str,
    pub summary: String,
}

pub fn topics() -> Result<Vec<Topic>> {
    let mut topics = Vec::new();
    for entry in OPS.iter() {
        let page = (entry.schema)(&mut super::schema::generator()).to_value();
        topics.push(Topic {
            family: entry.family,
            name: entry.name,
            summary: one_line(description(&page).split("\n\n").next().unwrap_or_default()),
        });
    }
    for recipe in builtin::RECIPES {
        let name = recipe.name.strip_suffix("@1").unwrap_or(recipe.name);
        topics.push(Topic {
            family: "Built-in recipes",
            name,
            summary: text_of(&parsed(recipe)?, "title"),
        });
    }
    topics.push(Topic {
        family: "Expressions",
        name: FUNCTIONS_PAGE,
        summary: "The functions of the expression language.".to_owned(),
    });
    Ok(topics)
}

pub fn index() -> Result<String> {
    let mut page = "# Op reference\n\n`mezo ops NAME` prints any of these pages. They are \
                    generated from the code.\n"
        .to_owned();
    for family in topics()?.chunk_by(|a, b| a.family == b.family) {
        let _ = write!(page, "\n## {}\n\n| Name | What it does |\n|---|---|\n", family[0].family);
        for Topic { name, summary, .. } in family {
            let _ = writeln!(page, "| [`{name}`]({name}.md) | {summary} |");
        }
    }
    Ok(page)
}

pub fn page(name: &str) -> Result<String> {
    if name == FUNCTIONS_PAGE {
        let rows = FUNCTIONS
            .iter()
            .map(|function| format!("| `{}` | {} |\n", function.usage, function.about));
        return Ok(format!(
            "# Functions\n\n| Function | Gives |\n|---|---|\n{}",
            rows.collect::<String>()
        ));
    }
    match (catalogue::find(name), builtin::find(builtin::RECIPES, name)) {
        (Some(entry), _) => Ok(op_page(entry)),
        (None, Ok(recipe)) => recipe_page(recipe),
        (None, Err(_)) => Err(catalogue::unknown_op(name)),
    }
}

/// What an op does and by which method, as Markdown.
pub fn method(op: &str) -> Option<String> {
    let schema = (catalogue::find(op)?.schema)(&mut super::schema::generator()).to_value();
    let before_identities = description(&schema).split("\n# Identities").next()?;
    Some(before_identities.replacen("# Method\n\n", "", 1).trim().to_owned())
}

fn description(schema: &Value) -> &str {
    schema["description"].as_str().unwrap_or_default()
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace('|', "\\|")
}

fn op_page(entry: &Entry) -> String {
    let mut generator = super::schema::generator();
    let schema = (entry.schema)(&mut generator).to_value();
    let (summary, body) =
        description(&schema).split_once("\n\n").unwrap_or((description(&schema), ""));
    let mut page = format!("# `{}`\n\n{summary}\n", entry.name);
    if !entry.aliases.is_empty() {
        let _ = write!(page, "\nAlso called {}.\n", text::list(entry.aliases));
    }
    let mut keys =
        Keys { definitions: generator.definitions(), rows: String::new(), choices: String::new() };
    keys.list(&schema, "");
    let _ = write!(
        page,
        "\n## Arguments\n\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n{}{}",
        keys.rows, keys.choices
    );
    page.push_str("\n## Outputs\n\nThe first is the main one.\n\n| Name | Meaning |\n|---|---|\n");
    for output in entry.outputs {
        let costly = if output.costly { " Made only when something refers to it." } else { "" };
        let _ = writeln!(page, "| `{}` | {}{costly} |", output.name, one_line(output.about));
    }
    page.push('\n');
    let mut in_code = false;
    for line in body.lines() {
        in_code ^= line.starts_with("```");
        let _ =
            writeln!(page, "{}{line}", if !in_code && line.starts_with('#') { "#" } else { "" });
    }
    page
}

/// Writes the table of an op's keys, with a row for each key nested in them.
struct Keys<'a> {
    definitions: &'a Map<String, Value>,
    rows: String,
    choices: String,
}

impl<'a> Keys<'a> {
    fn list(&mut self, object: &'a Value, prefix: &str) {
        for (key, schema) in object["properties"].as_object().into_iter().flatten() {
            let required = object["required"]
                .as_array()
                .is_some_and(|keys| keys.contains(&Value::from(key.as_str())));
            let default = match &schema["default"] {
                _ if required => "required".to_owned(),
                Value::String(word) => format!("`{word}`"),
                value @ (Value::Bool(_) | Value::Number(_)) => format!("`{value}`"),
                _ => String::new(),
            };
            let (path, mut nested) = (format!("{prefix}{key}"), Vec::new());
            let takes = self.describe(schema, &path, &mut nested);
            let _ = writeln!(
                self.rows,
                "| `{path}` | {takes} | {default} | {} |",
                one_line(description(schema))
            );
            nested.dedup();
            for inner in nested.into_iter().filter(|_| path.matches('.').count() < 3) {
                self.list(inner, &format!("{path}."));
            }
        }
    }

    /// The kind of value in words. Mappings with keys of their own are put in `nested`.
    fn describe(&mut self, schema: &'a Value, path: &str, nested: &mut Vec<&'a Value>) -> String {
        if let Some(name) = schema["$ref"].as_str().and_then(|pointer| pointer.rsplit('/').next()) {
            let definition = self.definitions.get(name).filter(|_| name != "Expression");
            return definition.map_or("expression".to_owned(), |definition| {
                self.describe(definition, path, nested)
            });
        }
        if let Some(options) =
            ["anyOf", "oneOf", "allOf"].iter().find_map(|key| schema[key].as_array())
        {
            let explained: String =
                (options.iter().filter(|option| !description(option).is_empty()))
                    .filter_map(|option| {
                        Some(format!(
                            "- `{}`: {}\n",
                            option["const"].as_str()?,
                            one_line(description(option))
                        ))
                    })
                    .collect();
            let heading = format!("\nValues of `{path}`:\n\n");
            if !explained.is_empty() && !self.choices.contains(&heading) {
                self.choices.push_str(&(heading + &explained));
            }
            let kinds: indexmap::IndexSet<String> =
                options.iter().map(|option| self.describe(option, path, nested)).collect();
            let separator = if schema.get("oneOf").is_some() { ", " } else { " or " };
            return kinds
                .into_iter()
                .filter(|kind| !kind.is_empty())
                .collect::<Vec<_>>()
                .join(separator);
        }
        let words = schema["enum"]
            .as_array()
            .into_iter()
            .flatten()
            .chain(schema.get("const"))
            .filter_map(Value::as_str);
        let words: Vec<String> = words.map(|word| format!("`{word}`")).collect();
        match schema["type"].as_str().or(schema["type"][0].as_str()) {
            _ if !words.is_empty() => words.join(", "),
            Some("string") => "text".to_owned(),
            Some("number") => "number".to_owned(),
            Some("integer") => "whole number".to_owned(),
            Some("boolean") => "true or false".to_owned(),
            Some("array") => format!("list of {}", self.describe(&schema["items"], path, nested)),
            Some("object") if schema.get("properties").is_some() => {
                nested.push(schema);
                "mapping".to_owned()
            }
            Some("object") => format!(
                "mapping to {}",
                self.describe(&schema["additionalProperties"], path, nested)
            ),
            _ => String::new(),
        }
    }
}

fn parsed(recipe: &Builtin) -> Result<Node> {
    yaml::parse(&Script::new(recipe.name, recipe.text), &mut Vec::new())
}

fn text_of(node: &Node, key: &str) -> String {
    node.get(key).and_then(Node::text).unwrap_or_default().trim().to_owned()
}

fn recipe_page(recipe: &Builtin) -> Result<String> {
    let root = parsed(recipe)?;
    let entries = |key| root.get(key).map_or(&[][..], Node::entries);
    let mut page = format!("# `{}`\n\n{}\n\n", recipe.stem(), text_of(&root, "title"));
    let _ = write!(
        page,
        "A built-in recipe: `op: builtin:{}`.\n\n{}\n",
        recipe.name,
        text_of(&root, "note")
    );
    page.push_str("\n## Inputs\n\n| Key | Default | Meaning |\n|---|---|---|\n");
    for (key, input) in declared_inputs(&root, &mut Vec::new()) {
        let default =
            input.default.map_or(if input.optional { "" } else { "required" }.to_owned(), |text| {
                format!("`{text}`")
            });
        let _ = writeln!(
            page,
            "| `{}` | {default} | {} |",
            key.key(),
            one_line(&input.note.unwrap_or_default())
        );
    }
    if !entries("params").is_empty() {
        page.push_str("\n## Options\n\n| Key | Default |\n|---|---|\n");
    }
    for (key, value) in entries("params") {
        let _ = writeln!(
            page,
            "| `{}` | {} |",
            key.key(),
            if value.is_null() { String::new() } else { format!("`{}`", value.display()) }
        );
    }
    page.push_str("\n## Outputs\n\nThe first is the main one.\n\n| Name | Is |\n|---|---|\n");
    for (key, value) in entries("outputs") {
        let _ = writeln!(page, "| `{}` | `{}` |", key.key(), value.display());
    }
    page.push_str("\n## Steps\n\n| Name | Op | Note |\n|---|---|---|\n");
    for (key, step) in entries("steps") {
        let _ = writeln!(
            page,
            "| `{}` | `{}` | {} |",
            key.key(),
            text_of(step, "op"),
            one_line(&text_of(step, "note"))
        );
    }
    Ok(page)
}
