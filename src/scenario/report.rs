//! The `reports` of a scenario: which values go on which sheets, and how.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::load::Loader;
use super::reader::{self, Subject};
use super::section::{check_file_name, check_keys, field, section};
use super::yaml::Node;
use crate::data::written::OneOrMany;
use crate::data::{Diagnostic, Result, Span};
use crate::ops::Input;

/// The sheets that every workbook has, and one name that Excel keeps for itself.
pub const RESERVED_SHEETS: [&str; 6] =
    ["Summary", "Sources", "Steps", "Checks", "Changes", "History"];

#[derive(Clone)]
pub struct Report {
    pub name: String,
    pub title: Option<String>,
    pub note: Option<String>,
    pub sheets: Vec<Sheet>,
}

#[derive(Clone)]
pub struct Sheet {
    pub name: String,
    pub span: Span,
    /// The task that gives its value.
    pub view: String,
    pub spec: SheetSpec,
}

/// One result on one sheet.
#[derive(Clone, Deserialize, JsonSchema)]
pub struct SheetSpec {
    /// What to show: an array or a table.
    #[serde(rename = "value")]
    _value: Input,
    /// The heading; by default the sheet's name.
    pub title: Option<String>,
    /// Text under the heading.
    pub note: Option<String>,
    /// The unit shown; by default that of the value.
    pub unit: Option<String>,
    /// An Excel number format such as `#,##0` or `0.0%`; by default one that suits the numbers.
    pub format: Option<String>,
    /// Number formats for single columns or rows, by label.
    #[serde(default)]
    pub formats: IndexMap<String, String>,
    /// The dimensions that go down the side; by default all that are not `columns`.
    pub rows: Option<OneOrMany<String>>,
    /// The dimensions that go across the top; by default the `to_` ones, or else the last of several.
    pub columns: Option<OneOrMany<String>>,
    /// Adds totals as live formulas. Ask only where adding up means something.
    #[serde(default)]
    pub totals: Totals,
    /// Orders the rows by their sum.
    pub sort: Option<Order>,
    /// Adds a native Excel chart, with one series for each column.
    pub chart: Option<ChartKind>,
    /// Gives each label of this dimension a sheet of its own; `{}` in the sheet's name marks where the label goes.
    pub split: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Totals {
    /// No totals.
    #[default]
    #[serde(alias = "false")]
    None,
    /// A row of totals under the table.
    Below,
    /// A column of totals beside it.
    Right,
    /// Both.
    #[serde(alias = "true")]
    Both,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    Ascending,
    Descending,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ChartKind {
    Bar,
    StackedBar,
    Column,
    StackedColumn,
    Line,
    /// The first column is the x axis.
    Scatter,
}

/// Checks a sheet name against Excel's rules and against the names `taken` before it.
pub fn check_sheet_name<'a>(name: &str, mut taken: impl Iterator<Item = &'a str>) -> Result<()> {
    let same = |other: &str| other.to_lowercase() == name.to_lowercase();
    let fault = if name.trim().is_empty() || name.encode_utf16().count() > 31 {
        "Excel allows 1 to 31 characters"
    } else if name.contains(|c: char| c.is_control() || "[]:*?/\\".contains(c))
        || name.starts_with('\'')
        || name.ends_with('\'')
    {
        "Excel allows none of [ ] : * ? / \\, and no apostrophe at either end"
    } else if RESERVED_SHEETS.into_iter().any(same) {
        "the workbook keeps that name for a sheet of its own"
    } else if taken.any(same) {
        "another sheet has that name, and Excel ignores case"
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(
        "invalid_sheet_name",
        format!("`{name}` cannot be the name of a sheet: {fault}"),
    )
    .help("Choose another name; a longer heading goes in `title`."))
}

/// Catches the slips that would make Excel refuse the workbook or hide its numbers.
fn check_number_format(format: &str) -> Result<()> {
    let count = |c: char| format.matches(c).count();
    let mut unquoted =
        format.split('"').step_by(2).flat_map(|part| part.split(['[', ']']).step_by(2));
    let is_sound = (format.contains(['0', '#', '?'])
        && !unquoted.any(|part| part.contains(|c: char| c.is_alphabetic() && !"Ee".contains(c))))
        && count('"') % 2 == 0
        && count('[') == count(']')
        && count(';') < 4
        && format.len() < 255;
    if is_sound || format == "General" {
        return Ok(());
    }
    Err(Diagnostic::new("invalid_value", format!("`{format}` is not an Excel number format"))
        .help("Examples, in quotes: \"#,##0\", \"0.000\", \"0.0%\", '#,##0 \"Ft\"'."))
}

impl Loader<'_> {
    pub(super) fn reports(&mut self, root: &Node) {
        for (key, node) in section(root, "reports", self.errors) {
            let name = key.key().strip_suffix(".xlsx").unwrap_or(key.key()).to_owned();
            self.errors.extend(
                self.check_output_name(&format!("{name}.xlsx"), "a report")
                    .err()
                    .map(|e| e.at(&key.span)),
            );
            check_keys(
                node,
                &format!("the report `{name}`"),
                &["title", "note", "sheets"],
                self.errors,
            );
            if node.get("sheets").is_none() && node.entries().is_empty() {
                let error =
                    Diagnostic::new("missing_key", format!("the report `{name}` needs `sheets`"));
                self.errors
                    .push(error.help("List them as `Name: {value: expression}`.").at(&key.span));
            }
            let mut sheets: Vec<Sheet> = Vec::new();
            for (key, node) in section(node, "sheets", self.errors) {
                let fault =
                    check_sheet_name(key.key(), sheets.iter().map(|sheet| sheet.name.as_str()))
                        .err();
                self.errors.extend(fault.map(|error| error.at(&key.span)));
                sheets.extend(self.sheet(&name, key, node));
            }
            let (title, note) =
                (field(node, "title", self.errors), field(node, "note", self.errors));
            self.pipeline.reports.push(Report { name, title, note, sheets });
        }
    }

    /// Checks the name of a file in the output folder, also against those declared before it.
    pub(super) fn check_output_name(&self, file: &str, kind: &str) -> Result<()> {
        check_file_name(file, kind)?;
        let reports = self.pipeline.reports.iter().map(|report| format!("{}.xlsx", report.name));
        let exports = self.pipeline.exports.iter().map(|export| export.file.clone());
        match reports
            .chain(exports)
            .chain(self.variants.iter().cloned())
            .find(|other| other.to_lowercase() == file.to_lowercase())
        {
            Some(other) => {
                Err(Diagnostic::new("invalid_name", format!("`{file}` would overwrite `{other}`"))
                    .help("Names among the outputs must differ by more than case."))
            }
            None => Ok(()),
        }
    }

    fn sheet(&mut self, report: &str, key: &Node, node: &Node) -> Option<Sheet> {
        let subject = Subject {
            name: &format!("the sheet `{}`", key.key()),
            span: &key.span,
            other_keys: &[],
        };
        let mut reading = reader::read::<SheetSpec>(&node.or_under("value"), &subject, self.errors);
        let formula = self.formula(reading.inputs.pop()?)?;
        let view = self.view(format!("sheet:{report}/{}", key.key()), formula);
        let spec = reading.value?;
        let formats = spec
            .format
            .iter()
            .map(|format| ("format", format))
            .chain(spec.formats.values().map(|format| ("formats", format)));
        for (argument, format) in formats.filter(|_| reading.is_sound) {
            self.errors.extend(
                check_number_format(format)
                    .err()
                    .map(|error| error.at(node.place_of(argument).unwrap_or(&key.span))),
            );
        }
        Some(Sheet { name: key.key().to_owned(), span: key.span.clone(), view, spec })
    }
}
