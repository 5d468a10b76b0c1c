//! The JSON Schema of scenario and recipe files, generated from the types that read them.

use schemars::SchemaGenerator;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema};
use serde_json::{Map, Value, json};

use super::catalogue::OPS;
use super::export::ExportSpec;
use super::recipe::RecipeInput;
use super::report::SheetSpec;
use super::steps::Severity;
use crate::data::builtin;
use crate::data::written::OneOrMany;
use crate::formats::SourceSpec;
use crate::ops::{Check, Input};

pub(super) fn generator() -> SchemaGenerator {
    SchemaSettings::draft07().into_generator()
}

pub fn scenario_schema() -> Value {
    let generator = &mut generator();
    let expression = json!(generator.subschema_for::<Input>());
    let names = json!(generator.subschema_for::<OneOrMany<String>>());
    let text = |about: &str| json!({"description": about, "type": "string"});
    let by_name = |about: &str, item: Value| json!({"description": about, "type": "object", "additionalProperties": item});

    let mut check = object(Check::json_schema(generator));
    check["properties"]["severity"] = json!(generator.subschema_for::<Severity>());
    check["properties"]["variants"] = names.clone();
    check["properties"]["note"] = text("Shown beside the check in reports.");
    check["properties"]["cite"] = text("Where the expected value comes from.");
    let sheet = json!({"anyOf": [expression, generator.subschema_for::<SheetSpec>()]});
    let report = json!({"type": "object", "properties": {
        "title": text("The heading of the workbook."),
        "note": text("Text for its summary sheet."),
        "sheets": by_name("The result sheets, in order.", sheet),
    }});
    let step = step_schema(generator, &expression, &names);
    let recipe_input =
        json!({"anyOf": [{"type": ["string", "null"]}, generator.subschema_for::<RecipeInput>()]});
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "mezo scenario or recipe, format version 1",
        "type": "object",
        "required": ["mezo"],
        "anyOf": [{"required": ["name"]}, {"required": ["outputs"]}],
        "properties": {
            "mezo": {"description": "The format version.", "const": 1},
            "name": text("Outputs go to outputs/<name>/, and runs are kept under this name."),
            "title": text("The heading of reports."),
            "note": text("What the scenario or recipe does."),
            "params": by_name("Values that `$name` stands for; `--set name=value` overrides them.", json!(true)),
            "variants": by_name("Named sets of params, evaluated beside the base.", by_name("Params to change.", json!(true))),
            "sources": by_name("The data read.", json!(generator.subschema_for::<SourceSpec>())),
            "steps": by_name("The computations, in any order.", step),
            "checks": by_name("Conditions that the results must meet.", check),
            "names": by_name("Display names for reports, by dimension.", json!({"anyOf": [expression, by_name("By label.", text("The name."))]})),
            "reports": by_name("Excel workbooks, by file name without the ending.", report),
            "exports": by_name("Data files, by file name.", json!({"anyOf": [expression, generator.subschema_for::<ExportSpec>()]})),
            "recipe": text("In a recipe: its name."),
            "inputs": {"anyOf": [names, by_name("In a recipe: the data that a call passes.", recipe_input)]},
            "outputs": by_name("In a recipe: its results, the main one first.", expression.clone()),
        },
    });
    schema["definitions"] = Value::Object(generator.take_definitions(true));
    as_yaml_is_written(&mut schema);
    schema["definitions"]["Param"] =
        json!({"description": "A value that uses a param.", "type": "string", "pattern": "\\$"});
    schema
}

fn object(schema: Schema) -> Value {
    let mut value = schema.to_value();
    // Editors show a description on hover; the summary is enough there.
    value["description"] =
        json!(value["description"].as_str().unwrap_or_default().split("\n\n").next());
    value
}

fn step_schema(generator: &mut SchemaGenerator, expression: &Value, names: &Value) -> Value {
    let common = json!({
        "note": {"description": "Why the step is there; shown in reports and traces.", "type": "string"},
        "unit": {"description": "The unit of the main output.", "type": "string"},
        "cite": {"description": "The source of the method or assumption.", "type": "string"},
        "for_each": names,
        "when": {"description": "The step exists only if this is true, or names a recipe input that was given; `not` in front turns that round.", "type": ["boolean", "string"]},
        "otherwise": expression,
    });
    let mut known: Vec<&str> = builtin::RECIPES.iter().map(|recipe| recipe.stem()).collect();
    let mut cases = Vec::new();
    for entry in OPS.iter() {
        let spellings = [&[entry.name], entry.aliases].concat();
        let mut arguments = object((entry.schema)(generator));
        for key in super::steps::STEP_KEYS {
            arguments["properties"][key] = json!(true);
        }
        cases.push(json!({"if": {"properties": {"op": {"enum": spellings}}, "additionalProperties": true}, "then": arguments}));
        known.extend(spellings);
    }
    known.dedup();
    let mut step = json!({"type": "object", "required": ["op"], "properties": common, "additionalProperties": true, "allOf": cases});
    step["properties"]["op"] = json!({
        "description": "An op, a built-in recipe, or the path of a recipe file.",
        "anyOf": [{"enum": known}, {"type": "string", "pattern": "\\.ya?ml$|^builtin:|@"}],
    });
    step
}

/// Closes objects to unknown keys, lets a param stand for any value, and lets text be written
/// bare: an editor takes `2020` for a number, while mezo takes it as typed.
fn as_yaml_is_written(schema: &mut Value) {
    let Some(map) = schema.as_object_mut() else { return };
    for (keyword, content) in map.iter_mut() {
        match (keyword.as_str(), content) {
            ("properties", Value::Object(properties)) => {
                properties.values_mut().for_each(with_param)
            }
            ("definitions", Value::Object(definitions)) => {
                definitions.values_mut().for_each(as_yaml_is_written)
            }
            ("additionalProperties" | "items", item) => with_param(item),
            ("anyOf" | "oneOf" | "allOf", Value::Array(options)) => {
                options.iter_mut().for_each(as_yaml_is_written)
            }
            ("then", inner) => as_yaml_is_written(inner),
            _ => {}
        }
    }
    if map.get("properties").and_then(Value::as_object).is_some_and(|keys| !keys.is_empty()) {
        map.entry("additionalProperties").or_insert(json!(false));
    }
    if let Some(options) = map.shift_remove("oneOf") {
        map.insert("anyOf".to_owned(), options);
    }
    if takes_any_text(map) {
        map.insert("type".to_owned(), json!(["string", "number", "boolean", "null"]));
    }
    map.shift_remove("format");
}

fn takes_any_text(schema: &Map<String, Value>) -> bool {
    let is_text = schema.get("type").is_some_and(|t| {
        t == "string"
            || t.as_array().is_some_and(|all| {
                all.contains(&json!("string")) && !all.contains(&json!("object"))
            })
    });
    is_text && ["enum", "const", "pattern"].iter().all(|limit| !schema.contains_key(*limit))
}

fn with_param(schema: &mut Value) {
    as_yaml_is_written(schema);
    let Some(map) = schema.as_object_mut().filter(|map| !takes_any_text(map)) else { return };
    if map.get("allOf").unwrap_or(&Value::Null)[0]["$ref"] == "#/definitions/Expression" {
        return;
    }
    let about: Vec<(String, Value)> =
        ["description", "default"].iter().filter_map(|key| map.shift_remove_entry(*key)).collect();
    *schema = json!({"anyOf": [schema.take(), {"$ref": "#/definitions/Param"}]});
    about.into_iter().for_each(|(key, value)| schema[key] = value);
}
