//! `mezo inspect`: what a data file holds, and a source that reads it. All else that it prints is
//! a YAML comment, so the whole of it can be pasted into a scenario.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::Value as Json;

use super::{DONE, Outcome};
use crate::data::{Level, Value, text};
use crate::formats::{self, Proposal, SourceSpec};

#[derive(clap::Args)]
pub struct Arguments {
    /// A data file
    file: PathBuf,
    /// The sheet of a workbook to look at
    #[arg(long)]
    sheet: Option<String>,
    /// The header of a HAR file to look at
    #[arg(long)]
    header: Option<String>,
    /// The text encoding, where it is detected wrongly
    #[arg(long)]
    encoding: Option<String>,
}

pub fn inspect(
    Arguments { file, sheet, header, encoding }: Arguments,
    out: &mut dyn Write,
) -> Outcome {
    let bytes = std::fs::read(&file).map_err(|error| crate::scenario::unreadable(&file, &error))?;
    let name = file.to_string_lossy();
    let start = SourceSpec {
        file: Some(name.to_string()),
        sheet,
        header,
        encoding,
        ..SourceSpec::default()
    };
    let description = formats::describe(&start, &name, &bytes)?;
    description.facts.iter().try_for_each(|fact| comment(out, "", fact))?;
    writeln!(out, "sources:")?;
    for (number, proposal) in (1..).zip(&description.proposals) {
        let ending = if number > 1 { format!("_{number}") } else { String::new() };
        writeln!(out, "  data{ending}:")?;
        source(out, proposal)?;
    }
    Ok(DONE)
}

fn comment(out: &mut dyn Write, indent: &str, text: &str) -> io::Result<()> {
    writeln!(out, "{indent}# {}", text.replace(char::is_control, " ").trim_end())
}

fn source(out: &mut dyn Write, Proposal { spec, value, audit }: &Proposal) -> io::Result<()> {
    const INDENT: &str = "    ";
    let keys = serde_json::to_value(spec)?;
    let defaults = serde_json::to_value(SourceSpec::default())?;
    for (key, setting) in keys.as_object().into_iter().flatten() {
        if *setting != defaults[key] {
            writeln!(out, "{INDENT}{key}: {}", yaml(setting))?;
        }
    }
    let mut remarks = vec![format!("Gives {}.", value.shape())];
    match value {
        Value::Table(table) => {
            remarks.push(format!("Columns: {}.", text::list_up_to(table.names(), 30)))
        }
        Value::Array(array) => {
            let dims = array.dims().iter();
            remarks.extend(
                dims.map(|dim| {
                    format!("{}: {}.", dim.name, text::list_up_to(dim.labels.iter(), 6))
                }),
            );
            let missing = array.values().iter().filter(|value| value.is_nan()).count();
            remarks.extend(
                (missing > 0).then(|| format!("{} missing.", text::count(missing, "cell"))),
            );
        }
    }
    let warning = |level| if level == Level::Warning { "Warning: " } else { "" };
    remarks.extend(audit.notes.iter().map(|note| format!("{}{}", warning(note.level), note.text)));
    remarks.iter().try_for_each(|remark| comment(out, INDENT, remark))
}

/// In flow style, with quotes only where they are needed. `$$` keeps a `$` from starting a param.
fn yaml(setting: &Json) -> String {
    let is_plain = |text: &str| {
        text.chars().all(|c| c.is_alphanumeric() || "_./".contains(c))
            && !["", "null"].contains(&&*text.to_lowercase())
    };
    match setting {
        Json::String(text) if is_plain(text) => text.clone(),
        Json::Array(items) => {
            format!("[{}]", items.iter().map(yaml).collect::<Vec<_>>().join(", "))
        }
        Json::Object(entries) => {
            let entries = entries.iter().map(|(key, entry)| format!("{key}: {}", yaml(entry)));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
        other => other.to_string().replace('$', "$$"),
    }
}
