//! The `exports` of a scenario: values written as data files.

use schemars::JsonSchema;
use serde::Deserialize;

use super::load::Loader;
use super::reader::{self, Subject};
use super::section::section;
use super::yaml::Node;
use crate::data::Span;
use crate::formats::{self, ExportOptions};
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
#[derive(Deserialize, JsonSchema)]
pub struct ExportSpec {
    /// What to write: an array or a table.
    #[serde(rename = "value")]
    _value: Input,
}

impl Loader<'_> {
    pub(super) fn exports(&mut self, root: &Node) {
        for (key, node) in section(root, "exports", self.errors) {
            let file = key.key().to_owned();
            let subject =
                Subject { name: &format!("the export `{file}`"), span: &key.span, other_keys: &[] };
            let reading =
                reader::read::<ExportSpec>(&node.or_under("value"), &subject, self.errors);
            let options = ExportOptions::default();
            let validity = self
                .check_output_name(&file, "an export")
                .and_then(|()| formats::check_export(&file, &options));
            self.errors.extend(validity.err().map(|error| error.at(&key.span)));
            let mut views = Vec::new();
            for input in reading.inputs {
                views.extend(
                    self.formula(input).map(|formula| {
                        (String::new(), self.view(format!("export:{file}"), formula))
                    }),
                );
            }
            self.pipeline.exports.push(Export { file, span: key.span.clone(), options, views });
        }
    }
}
