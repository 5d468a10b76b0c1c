//! Checks shared by the named parts of a scenario or recipe: their keys, names and version.

use serde::de::DeserializeOwned;

use super::params::UNKNOWN;
use super::reader::{self, Subject};
use super::yaml::{Kind, Node};
use crate::data::{Diagnostic, Result};

pub const FORMAT_VERSION: &str = "1";

pub fn unknown_key(key: &Node, owner: &str, known: &[&str]) -> Diagnostic {
    let error = Diagnostic::unknown(
        "unknown_key",
        format!("{owner} has no key `{}`", key.key()),
        key.key(),
        known,
    );
    let error = match key.key() {
        glued if glued.contains(':') => error.help("Put a space after the colon."),
        _ => error,
    };
    error.at(&key.span)
}

/// Taken as absent, a forgotten value would quietly give way to the default.
pub fn left_blank(key: &Node) -> Diagnostic {
    Diagnostic::new("invalid_value", format!("`{}` has no value", key.key()))
        .help("Give it one, or remove the key to take its default.")
        .at(&key.span)
}

pub fn check_keys(node: &Node, owner: &str, known: &[&str], errors: &mut Vec<Diagnostic>) {
    let strangers = node.entries().iter().filter(|(key, _)| !known.contains(&key.key()));
    errors.extend(strangers.map(|(key, _)| unknown_key(key, owner, known)));
}

pub fn invalid_name(key: &Node, kind: &str) -> Diagnostic {
    Diagnostic::new("invalid_name", format!("`{}` cannot be the name of a {kind}", key.key()))
        .help(
            "Use letters, digits and `_`, and start with a letter. `and`, `or`, `not`, `inf` and \
             `previous_run` are taken.",
        )
        .at(&key.span)
}

/// The entries of the mapping under `key`.
pub fn section<'a>(
    parent: &'a Node,
    key: &str,
    errors: &mut Vec<Diagnostic>,
) -> &'a [(Node, Node)] {
    let Some(node) = parent.get(key) else { return &[] };
    if !matches!(node.kind, Kind::Map(_)) && node.text() != Some(UNKNOWN) {
        let message = format!(
            "`{key}` must be a mapping of names to their settings, but is {}",
            node.shape()
        );
        let error = Diagnostic::new("invalid_value", message)
            .help("Write `name: ...` on indented lines, without `- `.");
        errors.push(error.at(parent.place_of(key).unwrap_or(&node.span)));
    }
    node.entries()
}

/// The value under `key`, if it is there and sound.
pub fn field<T: DeserializeOwned>(
    parent: &Node,
    key: &str,
    errors: &mut Vec<Diagnostic>,
) -> Option<T> {
    let node = parent.get(key).filter(|node| node.text() != Some(UNKNOWN))?;
    let reading = reader::read(
        node,
        &Subject { name: &format!("`{key}`"), span: &node.span, other_keys: &[] },
        errors,
    );
    reading.value.filter(|_| reading.is_sound)
}

/// A file in another format version is not read further: its other faults would mislead.
pub fn check_version(root: &Node, errors: &mut Vec<Diagnostic>) -> Result<()> {
    if !matches!(root.kind, Kind::Map(_)) {
        let error = Diagnostic::new(
            "invalid_value",
            format!("{} is not a scenario or recipe", root.span.script.name),
        );
        return Err(
            error.help("Such a file starts with `mezo: 1`. `mezo new DIR` writes a starter.")
        );
    }
    match root.get("mezo") {
        Some(version) if version.text() == Some(FORMAT_VERSION) => {}
        Some(version) => {
            let message = format!(
                "this mezo reads format version {FORMAT_VERSION}, not `{}`",
                version.display()
            );
            let help = "Write `mezo: 1`, or upgrade mezo if the file was made for a later version.";
            return Err(Diagnostic::new("unsupported_version", message)
                .help(help)
                .at(&version.span));
        }
        None => errors.push(
            Diagnostic::new("missing_key", "the file does not state its format version")
                .help("Start it with `mezo: 1`.")
                .at(&root.span),
        ),
    }
    Ok(())
}

/// Refuses what could leave the output folder, or is no file name on some system.
pub fn check_file_name(name: &str, kind: &str) -> Result<()> {
    const DEVICES: [&str; 4] = ["con", "prn", "aux", "nul"];
    let stem = name.split('.').next().unwrap_or_default().to_lowercase();
    let is_port = stem.len() == 4
        && (stem.starts_with("com") || stem.starts_with("lpt"))
        && stem.ends_with(char::is_numeric);
    let is_sound = !name.is_empty()
        && name.len() <= 120
        && !name.starts_with(['.', ' '])
        && !name.ends_with(['.', ' '])
        && !name.contains(|c: char| c.is_control() || "/\\:*?\"<>|".contains(c))
        && !DEVICES.contains(&stem.as_str())
        && !is_port;
    if is_sound {
        return Ok(());
    }
    Err(Diagnostic::new("invalid_name", format!("`{name}` cannot be the name of {kind}")).help(
        "It names a file or folder among the outputs: use at most 120 letters, digits, spaces, \
         `_`, `-` and inner dots.",
    ))
}
