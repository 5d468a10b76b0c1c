//! The `exports` of a scenario: values written as data files.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::load::Loader;
use super::reader::{self, Subject};
use super::section::section;
use super::yaml::Node;
use crate::data::written::OneOrMany;
use crate::data::{Diagnostic, Place, Result, Span};
use crate::formats::{self, Decimal, ExportOptions, HarLabels, Layout};
use crate::ops::Input;

#[derive(Clone)]
pub struct Export {
    pub file: String,
    pub span: Span,
    pub options: ExportOptions,
    /// The name of each value within the file, and the task that gives it.
    pub views: Vec<(String, String)>,
}

/// One data file. The ending of its name picks the format.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct ExportSpec {
    /// What to write: an array or a table.
    value: Option<Input>,
    /// What to write to a HAR file, by header.
    headers: IndexMap<String, Input>,
    /// Long, unless `columns` is given.
    layout: Option<Layout>,
    /// The dimensions across a wide file: by default the `to_` ones, or else the last.
    columns: OneOrMany<String>,
    /// The character between the fields of a CSV file, or `tab`.
    separator: Option<String>,
    /// The decimal mark of a CSV file.
    decimal: Option<Decimal>,
    /// Starts a CSV file with the mark by which Excel knows UTF-8.
    bom: bool,
    /// What to do with labels that GEMPACK does not accept.
    labels: Option<HarLabels>,
}

impl ExportSpec {
    fn options(self, file: &str) -> Result<ExportOptions> {
        let ExportSpec { value, headers, layout, columns, separator, decimal, bom, labels } = self;
        let options = ExportOptions { layout, columns: columns.0, separator, decimal, bom, labels };
        formats::check_export(file, &options)?;
        let (needed, example) =
            match (formats::has_headers(file), value.is_some(), headers.is_empty()) {
                (true, false, false) => {
                    return formats::check_headers(headers.keys())
                        .map(|()| options)
                        .map_err(|error| error.at_argument("headers"));
                }
                (false, true, true) => return Ok(options),
                (true, ..) => ("`headers` and no `value`", "{headers: {VOM: output}}"),
                (false, ..) => ("`value` and no `headers`", "{value: output}"),
            };
        Err(Diagnostic::new("conflicting_keys", format!("the export `{file}` needs {needed}"))
            .help(format!("Write it as in `{file}: {example}`.")))
    }
}

impl Loader<'_> {
    pub(super) fn exports(&mut self, root: &Node) {
        for (key, node) in section(root, "exports", self.errors) {
            let (file, node) = (key.key().to_owned(), node.or_under("value"));
            let subject =
                Subject { name: &format!("the export `{file}`"), span: &key.span, other_keys: &[] };
            let reading = reader::read::<ExportSpec>(&node, &subject, self.errors);
            let spec = reading.value.filter(|_| reading.is_sound);
            let options = self
                .check_output_name(&file, "an export")
                .and_then(|()| spec.map(|spec| spec.options(&file)).transpose());
            let options = options.unwrap_or_else(|error| {
                let span = match error.place() {
                    Some(Place::Argument(path)) => node.place_of(path),
                    _ => None,
                };
                self.errors.push(error.clone().at(span.unwrap_or(&key.span)));
                None
            });
            let mut views = Vec::new();
            for input in reading.inputs {
                let header = input.path.strip_prefix("headers.").unwrap_or_default().to_owned();
                let task = if header.is_empty() {
                    format!("export:{file}")
                } else {
                    format!("export:{file}/{header}")
                };
                views.extend(self.formula(input).map(|formula| (header, self.view(task, formula))));
            }
            self.pipeline.exports.push(Export {
                file,
                span: key.span.clone(),
                options: options.unwrap_or_default(),
                views,
            });
        }
    }
}
