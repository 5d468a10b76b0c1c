//! The spelling of COICOP codes, and the two versions that give the same codes other meanings.

use std::collections::BTreeSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::builtin;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Codes {
    /// Labels match letter for letter.
    Plain,
    /// `EUR_HE01111`, `HE01111`, `CP01111`, `01.1.1.1` and `01111` are one code.
    Coicop,
}

impl Codes {
    pub fn normalise(self, label: &str) -> String {
        if self == Codes::Plain {
            return label.to_owned();
        }
        let label = label.trim();
        let stripped =
            ["EUR_HE", "HE", "CP"].iter().filter_map(|prefix| label.strip_prefix(prefix));
        let code = stripped
            .into_iter()
            .find(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            .unwrap_or(label);
        if code.chars().all(|c| c.is_ascii_digit() || c == '.') {
            code.replace('.', "")
        } else {
            code.to_owned()
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Version {
    /// ECOICOP version 1, with 12 divisions.
    Ecoicop1,
    /// ECOICOP version 2 (COICOP 2018), with 13 divisions.
    Ecoicop2,
}

impl Version {
    pub fn name(self) -> &'static str {
        match self {
            Version::Ecoicop1 => "ecoicop1",
            Version::Ecoicop2 => "ecoicop2",
        }
    }

    /// The version that `text` starts with, as a built-in concordance's name does.
    pub fn named_in(text: &str) -> Option<Version> {
        [Version::Ecoicop1, Version::Ecoicop2]
            .into_iter()
            .find(|version| text.starts_with(version.name()))
    }

    pub fn other(self) -> Version {
        if self == Version::Ecoicop1 { Version::Ecoicop2 } else { Version::Ecoicop1 }
    }

    /// The codes of all levels, taken from the subclasses that the built-in concordance lists.
    pub fn codes(self) -> BTreeSet<&'static str> {
        let table = builtin::find(builtin::TABLES, &format!("{}-gtap65", self.name()))
            .map_or("", |table| table.text);
        let subclasses = table.lines().skip(1).filter_map(|line| line.split(',').next());
        subclasses.flat_map(|code| (2..=code.len()).map(move |length| &code[..length])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_code_agree() {
        for label in ["EUR_HE01111", "HE01111", "CP01111", " 01.1.1.1", "01111"] {
            assert_eq!(Codes::Coicop.normalise(label), "01111");
        }
        assert_eq!(Codes::Coicop.normalise("CPA_A01"), "CPA_A01");
    }

    #[test]
    fn the_code_lists_have_their_published_sizes() {
        assert_eq!(Version::Ecoicop1.codes().len(), 12 + 47 + 117 + 303);
        assert_eq!(Version::Ecoicop2.codes().len(), 13 + 52 + 146 + 298);
    }
}
