//! A source as a scenario writes it.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::area::{Area, Strip};
use super::inline::Inline;
use super::numbers::Decimal;
use super::{encoding, eurostat};
use crate::data::written::{Never, OneOrMany, Shaped};
use crate::data::{Diagnostic, Result};

/// Dimension names, each alone or as `{name: column in the file}`.
pub type Names = OneOrMany<Shaped<String, Never, IndexMap<String, String>>>;

/// Where data come from, and how they are laid out.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct SourceSpec {
    /// A local file, relative to the scenario.
    pub file: Option<String>,
    /// An HTTPS address to download.
    pub url: Option<String>,
    /// The code of a Eurostat dataset to download, such as `naio_10_cp1700`. `where` filters it.
    pub eurostat: Option<String>,
    /// Numbers written in the scenario: one number, `{a: 1, b: 2}` nested once for each dimension,
    /// or a list of records for a table.
    pub values: Option<Inline>,
    /// The row dimensions: the columns of those names if the header has them, otherwise the leading
    /// columns in order. `{sector: prd_ava}` renames. Without dimensions, the source is a table.
    pub rows: Names,
    /// A name for each header row above the numbers. In a long file, more label columns.
    pub columns: Names,
    /// The column that holds the numbers, where a file has several.
    pub value: Option<String>,
    /// Keeps only these labels: `{geo: HU, time: [2015, 2020]}`.
    #[serde(rename = "where")]
    pub filters: IndexMap<String, OneOrMany<String>>,
    /// A dimension for headings that stand on a row of their own, above the rows they cover.
    pub sections: Option<String>,
    /// Splits labels such as `01 : Crops` at this text, into a code and a display name.
    pub code_before: Option<String>,
    /// The sheet of a workbook that has several.
    pub sheet: Option<String>,
    /// The block of numbers, such as `C7:DC111`; for a table, its header and records.
    pub range: Option<String>,
    /// The labels of the block's rows: `A7:A111`, or the column `A`. By default, those next to it.
    pub row_labels: Option<String>,
    /// The labels of the block's columns: `C4:DC4`, or the row `4`. By default, those above it.
    pub column_labels: Option<String>,
    /// Display names for the block's rows, written like `row_labels`. They also stand in for
    /// labels that are empty.
    pub row_names: Option<String>,
    /// Display names for the block's columns, written like `column_labels`.
    pub column_names: Option<String>,
    /// The header of a HAR file, of up to four characters.
    pub header: Option<String>,
    /// What to do with cells that are empty, absent or marked with `:`, `..` and the like.
    pub missing: Missing,
    /// The file format, where the content does not show it.
    pub format: Option<Format>,
    /// The text encoding, such as `windows-1250`, where it is detected wrongly.
    pub encoding: Option<String>,
    /// The character between fields, or `tab`, where it is detected wrongly.
    pub separator: Option<String>,
    /// The decimal mark, where numbers such as `1,234` leave it open.
    pub decimal: Option<Decimal>,
    /// The address of Eurostat's dissemination API, to use a mirror.
    pub base_url: Option<String>,
    /// Seconds to wait for a server that sends nothing; 60 by default.
    pub timeout: Option<f64>,
    /// How often a download that failed or was deferred is tried again; 4 by default.
    pub retries: Option<u32>,
    /// The unit of the numbers, such as `million EUR`.
    pub unit: Option<String>,
    /// Keeps the values, and all that derives from them until it is aggregated, in the local store.
    pub confidential: bool,
    /// The citation that reports print.
    pub cite: Option<String>,
    /// A remark for readers; it does not affect results.
    pub note: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Missing {
    /// They stay missing.
    #[default]
    Keep,
    /// They are zero, unless the publisher marks them as confidential.
    Zero,
    /// They stop the run.
    Error,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    /// Delimited text with any separator.
    #[serde(alias = "tsv")]
    Csv,
    /// Eurostat's TSV, also when saved again as CSV.
    EurostatTsv,
    /// SDMX-CSV 1.0 or 2.0.
    SdmxCsv,
    /// JSON-stat 2.0.
    JsonStat,
    /// An Excel workbook.
    Xlsx,
    /// An Excel 97-2003 workbook.
    Xls,
    /// An OpenDocument spreadsheet.
    Ods,
    /// A GEMPACK header-array file.
    Har,
    /// Apache Parquet.
    Parquet,
    /// An Arrow IPC (Feather 2) file.
    Arrow,
}

impl Format {
    pub fn title(self) -> &'static str {
        match self {
            Format::Csv => "CSV",
            Format::EurostatTsv => "Eurostat TSV",
            Format::SdmxCsv => "SDMX-CSV",
            Format::JsonStat => "JSON-stat",
            Format::Xlsx => "xlsx",
            Format::Xls => "xls",
            Format::Ods => "ods",
            Format::Har => "HAR",
            Format::Parquet => "Parquet",
            Format::Arrow => "Arrow",
        }
    }

    pub(super) fn is_workbook(self) -> bool {
        matches!(self, Format::Xlsx | Format::Xls | Format::Ods)
    }
}

/// A dimension that `rows` or `columns` asks for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub name: &'a str,
    /// Its name in the file, if that is stated.
    pub renamed_from: Option<&'a str>,
    /// The key that lists it.
    pub key: &'static str,
}

impl<'a> Wanted<'a> {
    pub fn in_file(&self) -> &'a str {
        self.renamed_from.unwrap_or(self.name)
    }
}

fn wanted<'a>(names: &'a Names, key: &'static str) -> Vec<Wanted<'a>> {
    let mut dims = Vec::new();
    for entry in names.iter() {
        match entry {
            Shaped::Single(name) => dims.push(Wanted { name, renamed_from: None, key }),
            Shaped::Map(pairs) => dims.extend(pairs.iter().map(|(name, from)| Wanted {
                name,
                renamed_from: Some(from),
                key,
            })),
            Shaped::List(never) => match *never {},
        }
    }
    dims
}

pub(super) fn conflict(key: &str, message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::new("conflicting_keys", message).help(help).at_argument(key)
}

pub(super) fn invalid(key: &str, message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::new("invalid_value", message).help(help).at_argument(key)
}

/// The byte that a `separator` key names.
pub(super) fn separator_byte(written: &str) -> Result<u8> {
    match written {
        "tab" | "\\t" | "\t" => Ok(b'\t'),
        "comma" => Ok(b','),
        "semicolon" => Ok(b';'),
        "space" | " " => Ok(b' '),
        "," | ";" | "|" | ":" | "~" | "^" => Ok(written.as_bytes()[0]),
        _ => {
            let help =
                "Use `comma`, `semicolon`, `tab`, `space` or one of \"|\", \":\", \"~\", \"^\".";
            Err(invalid("separator", format!("`{written}` cannot separate fields"), help))
        }
    }
}

impl SourceSpec {
    pub fn is_remote(&self) -> bool {
        self.url.is_some() || self.eurostat.is_some()
    }

    /// The address to download, for a remote source.
    pub fn address(&self) -> Option<String> {
        let request = |code: &String| eurostat::request(code, self);
        self.url.clone().or_else(|| self.eurostat.as_ref().map(request))
    }

    /// All that decides what is read from given bytes.
    pub fn reading_rules(&self) -> serde_json::Value {
        let rules = SourceSpec {
            file: None,
            url: None,
            eurostat: None,
            base_url: None,
            timeout: None,
            retries: None,
            cite: None,
            note: None,
            ..self.clone()
        };
        let mut rules = serde_json::to_value(rules).expect("a source has text keys");
        if let Some(keys) = rules.as_object_mut() {
            keys.retain(|_, value| !value.is_null());
        }
        rules
    }

    /// Finds the faults that show without reading.
    pub fn validate(&self) -> Result<()> {
        self.validate_origin()?;
        self.validate_dimensions()?;
        self.validate_block()?;
        self.encoding.as_deref().map(encoding::named).transpose()?;
        self.separator.as_deref().map(separator_byte).transpose()?;
        if let Some((name, _)) = self.filters.iter().find(|(_, labels)| labels.is_empty()) {
            let message = format!("`where` lists no label of `{name}`");
            return Err(invalid("where", message, "List one at least."));
        }
        if self.code_before.as_deref() == Some("") {
            let help = "Give the text between code and name in quotes, such as \" : \".";
            return Err(invalid("code_before", "`code_before` is empty", help));
        }
        match &self.values {
            Some(values) => values.validate(self),
            None => Ok(()),
        }
    }

    fn validate_origin(&self) -> Result<()> {
        let origins = [
            ("file", self.file.is_some()),
            ("url", self.url.is_some()),
            ("eurostat", self.eurostat.is_some()),
            ("values", self.values.is_some()),
        ];
        let help = "Give exactly one of `file`, `url`, `eurostat` and `values`.";
        match stated(&origins)[..] {
            [_] => {}
            [] => {
                let message = "the source does not say where its data are";
                return Err(Diagnostic::new("missing_key", message).help(help));
            }
            [first, second, ..] => {
                let message = format!("the source has both `{first}` and `{second}`");
                return Err(conflict(second, message, help));
            }
        }
        if self.base_url.is_some() && self.eurostat.is_none() {
            let message = "`base_url` is for `eurostat` sources";
            return Err(conflict("base_url", message, "Put the whole address in `url`."));
        }
        let settings = [("timeout", self.timeout.is_some()), ("retries", self.retries.is_some())];
        if let (Some(key), false) = (stated(&settings).first(), self.is_remote()) {
            return Err(conflict(key, format!("`{key}` is for downloads"), "Remove it."));
        }
        if self.timeout.is_some_and(|seconds| !(seconds > 0.0 && seconds <= 86_400.0)) {
            let help = "Give a number of seconds above 0, up to 86400.";
            return Err(invalid("timeout", "`timeout` is out of range", help));
        }
        if self.retries.is_some_and(|retries| retries > 20) {
            return Err(invalid("retries", "`retries` is out of range", "Give 0 to 20."));
        }
        self.eurostat.as_deref().map(eurostat::check_code).transpose()?;
        for (key, address) in [("url", &self.url), ("base_url", &self.base_url)] {
            address.as_deref().map(|address| check_address(key, address)).transpose()?;
        }
        Ok(())
    }

    fn validate_dimensions(&self) -> Result<()> {
        let dims = self.dimensions();
        for (at, dim) in dims.iter().enumerate() {
            if dim.name.trim().is_empty() {
                return Err(invalid(dim.key, "a dimension has no name", "Give it one."));
            }
            let is_section = self.sections.as_deref() == Some(dim.name);
            if is_section || dims[..at].iter().any(|earlier| earlier.name == dim.name) {
                let message = format!("the dimension `{}` is named twice", dim.name);
                let help = format!("The user side of a square table is `to_{}`.", dim.name);
                return Err(Diagnostic::new("repeated_dimension", message)
                    .help(help)
                    .at_argument(dim.key));
            }
        }
        if self.sections.is_some() && (self.rows.is_empty() || self.row_labels.is_some()) {
            let message = "`sections` needs `rows`, and finds the row labels itself";
            return Err(conflict("sections", message, "Give `rows`, without `row_labels`."));
        }
        Ok(())
    }

    fn validate_block(&self) -> Result<()> {
        let parse = |range| Area::parse(range).map_err(|error| error.at_argument("range"));
        self.range.as_deref().map(parse).transpose()?;
        let strips = [
            ("row_labels", &self.row_labels, "rows", &self.rows),
            ("row_names", &self.row_names, "rows", &self.rows),
            ("column_labels", &self.column_labels, "columns", &self.columns),
            ("column_names", &self.column_names, "columns", &self.columns),
        ];
        for (key, strip, side, dims) in strips {
            let Some(strip) = strip else { continue };
            Strip::parse(strip).map_err(|error| error.at_argument(key))?;
            if self.range.is_none() {
                let help = "Give the block of numbers in `range`.";
                return Err(conflict(key, format!("`{key}` needs `range`"), help));
            }
            if dims.is_empty() {
                let help = "Name the dimension there. A vector has `rows` and `row_labels`, \
                            whichever way it lies.";
                return Err(conflict(key, format!("`{key}` needs `{side}`"), help));
            }
            if self.value.is_some() {
                let help = "Remove `value`, or let `range` cover the whole table with its header.";
                return Err(conflict(key, format!("`{key}` does not go with `value`"), help));
            }
        }
        Ok(())
    }

    /// Refuses keys that mean nothing in `format` (`None` for inline values), as ignoring one
    /// would read something other than what was asked for.
    pub(super) fn check_keys(&self, format: Option<Format>) -> Result<()> {
        let is = |formats: &[Format]| format.is_some_and(|format| formats.contains(&format));
        let workbook = format.is_some_and(Format::is_workbook);
        let grid = workbook || is(&[Format::Csv]);
        let delimited = is(&[Format::Csv, Format::EurostatTsv, Format::SdmxCsv]);
        let misplaced = [
            ("sheet", self.sheet.is_some() && !workbook),
            ("range", self.range.is_some() && !grid),
            ("sections", self.sections.is_some() && !grid),
            ("header", self.header.is_some() && !is(&[Format::Har])),
            ("separator", self.separator.is_some() && !delimited),
            ("decimal", self.decimal.is_some() && !delimited && !workbook),
            ("encoding", self.encoding.is_some() && !delimited && !is(&[Format::JsonStat])),
            ("format", self.format.is_some() && format.is_none()),
        ];
        let Some(key) = stated(&misplaced).first().copied() else { return Ok(()) };
        let what = format.map_or("`values`".to_owned(), |f| format!("{} files", f.title()));
        Err(conflict(key, format!("`{key}` does not apply to {what}"), "Remove it."))
    }

    pub(super) fn row_dimensions(&self) -> Vec<Wanted<'_>> {
        wanted(&self.rows, "rows")
    }

    pub(super) fn column_dimensions(&self) -> Vec<Wanted<'_>> {
        wanted(&self.columns, "columns")
    }

    pub(super) fn dimensions(&self) -> Vec<Wanted<'_>> {
        [self.row_dimensions(), self.column_dimensions()].concat()
    }

    pub(super) fn asks_for_array(&self) -> bool {
        !self.rows.is_empty() || !self.columns.is_empty() || self.value.is_some()
    }
}

fn stated<'a>(keys: &[(&'a str, bool)]) -> Vec<&'a str> {
    keys.iter().filter(|(_, is_stated)| *is_stated).map(|&(key, _)| key).collect()
}

/// Plain HTTP can be altered on the way, so it is for this machine only.
fn check_address(key: &str, address: &str) -> Result<()> {
    let uri = address.parse::<ureq::http::Uri>().ok();
    let parts = uri.as_ref().and_then(|uri| uri.scheme_str().zip(uri.authority()));
    match parts.map(|(scheme, authority)| (scheme, authority.host(), authority.as_str())) {
        Some((_, _, authority)) if authority.contains('@') => {
            let help = "Addresses are printed in reports. Download the file, and use `file`.";
            Err(invalid(key, "the address holds a user name or password", help))
        }
        Some(("https", host, _)) if !host.is_empty() => Ok(()),
        Some(("http", "localhost" | "127.0.0.1" | "[::1]", _)) => Ok(()),
        _ => {
            let help = "Start it with https:// and write spaces as %20. Plain http:// is accepted \
                        for localhost only.";
            Err(invalid(key, format!("`{address}` is not an HTTPS address"), help))
        }
    }
}
