//! The tables and recipes that ship inside the binary, from the folder `builtin/`.
//!
//! A released version never changes: a correction is a new file with the next number.

use super::{Diagnostic, Result};

pub struct Builtin {
    /// With its version: `ecoicop1-gtap65@1`.
    pub name: &'static str,
    pub text: &'static str,
}

include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

pub const PREFIX: &str = "builtin:";

impl Builtin {
    /// The name without its version.
    pub fn stem(&self) -> &'static str {
        self.name.split_once('@').map_or(self.name, |(stem, _)| stem)
    }
}

/// Looks up `name`, `name@2` or `builtin:name`. A bare name always means version 1.
pub fn find(among: &'static [Builtin], written: &str) -> Result<&'static Builtin> {
    let name = written.strip_prefix(PREFIX).unwrap_or(written);
    let versioned = if name.contains('@') { name.to_owned() } else { format!("{name}@1") };
    among.iter().find(|builtin| builtin.name == versioned).ok_or_else(|| {
        let message = format!("`{name}` is not built into this version of mezo");
        Diagnostic::unknown("unknown_builtin", message, &versioned, among.iter().map(|b| b.name))
    })
}

/// How a built-in table is credited in reports.
pub fn citation(table: &Builtin) -> String {
    let (content, caution) = match table.stem() {
        "ecoicop1-gtap65" => ("ECOICOP version 1 to the 65 GTAP sectors", UNOFFICIAL),
        "ecoicop2-gtap65" => ("ECOICOP version 2 (COICOP 2018) to the 65 GTAP sectors", UNOFFICIAL),
        "nace-sections-gtap65" => ("NACE Rev. 2 sections to the 65 GTAP sectors", UNOFFICIAL),
        "nace-a64-gtap65" => ("NACE Rev. 2 A64 industries to the 65 GTAP sectors", UNOFFICIAL),
        "gtap65-proxies-ecoicop1" => (
            "ECOICOP version 1 items that stand in for GTAP sectors without one",
            "Model-labelled, except `oxt`, which follows Révész (2023).",
        ),
        _ => (
            "The 65 sectors of GTAP 10 and 11",
            "The names are short descriptions, not official titles.",
        ),
    };
    format!("{content}, built into mezo. {caution}")
}

const UNOFFICIAL: &str = "Model-labelled, not an official concordance; it carries no weights.";
