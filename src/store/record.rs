//! The record of one run. Released fields are permanent; a new one needs a default.

use indexmap::IndexMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Digest;
use crate::data::{Audit, Diagnostic};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RunRecord {
    pub format: u32,
    /// Sorts by time.
    pub id: String,
    pub scenario: String,
    pub title: Option<String>,
    pub started: Timestamp,
    pub seconds: f64,
    /// The version and build of mezo.
    pub engine: String,
    pub status: RunStatus,
    /// The last good run before this one.
    pub previous: Option<String>,
    /// Whether a result differs from that run; true for a first run.
    pub changed: bool,
    /// The `--set` assignments.
    pub settings: Vec<String>,
    /// The scenario file, then its recipe files, by path from the scenario's folder.
    pub scripts: IndexMap<String, Digest>,
    /// The base first.
    pub variants: Vec<VariantRecord>,
    pub errors: Vec<ErrorRecord>,
    pub outputs: Vec<OutputFile>,
}

impl RunRecord {
    pub const FORMAT: u32 = 1;

    pub fn variant(&self, name: &str) -> Option<&VariantRecord> {
        self.variants.iter().find(|variant| variant.name == name)
    }

    /// Every task of one kind, with its variant's name and its own.
    pub fn tasks(&self, kind: Kind) -> impl Iterator<Item = (&str, &str, &TaskRecord)> {
        self.variants.iter().flat_map(move |variant| {
            variant.of_kind(kind).map(|(name, task)| (variant.name.as_str(), name, task))
        })
    }

    /// "12 passed, 1 warned".
    pub fn check_summary(&self) -> String {
        let count = |word: &str| {
            self.tasks(Kind::Check).filter(|(_, _, task)| task.verdict() == word).count()
        };
        let counts = ["passed", "warned", "failed", "skipped"].map(|word| (count(word), word));
        let phrases: Vec<String> = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, word)| format!("{count} {word}"))
            .collect();
        if phrases.is_empty() { "none".to_owned() } else { phrases.join(", ") }
    }

    /// The warnings of sources, steps and checks; one that several give is listed once.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut seen = std::collections::HashSet::new();
        let mut givers: IndexMap<(&str, String), Vec<String>> = IndexMap::new();
        for (position, variant) in self.variants.iter().enumerate() {
            let within = if position == 0 {
                String::new()
            } else {
                format!(" in the variant `{}`", variant.name)
            };
            for (name, task) in &variant.tasks {
                let notes =
                    task.audit.warnings().map(|note| (note.code.as_str(), note.text.clone()));
                let failed = (task.status == Status::Warned).then(|| match &task.note {
                    Some(note) => ("check_failed", format!("{}. {note}", task.reason)),
                    None => ("check_failed", task.reason.clone()),
                });
                for warning in
                    notes.chain(failed).filter(|(_, message)| seen.insert((name, message.clone())))
                {
                    givers.entry(warning).or_default().push(task.kind.describe(name) + &within);
                }
            }
        }
        let listed = givers.into_iter().map(|((code, message), mut subjects)| {
            if let more @ 2.. = subjects.len().saturating_sub(2) {
                subjects.splice(2.., [format!("{more} more")]);
            }
            Warning { code: code.to_owned(), subject: subjects.join(", "), message }
        });
        listed.collect()
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Warning {
    pub code: String,
    pub subject: String,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RunStatus {
    Ok,
    Failed,
}

/// By name, each after those it uses.
pub type Tasks = IndexMap<String, TaskRecord>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct VariantRecord {
    pub name: String,
    pub params: IndexMap<String, String>,
    pub tasks: Tasks,
}

impl VariantRecord {
    /// The tasks of one kind; a check's name comes without its prefix.
    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = (&str, &TaskRecord)> {
        let tasks = self.tasks.iter().filter(move |(_, task)| task.kind == kind);
        tasks.map(|(name, task)| (name.strip_prefix("check:").unwrap_or(name), task))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Source,
    Step,
    Check,
    /// The expression of a sheet or an export.
    View,
}

impl Kind {
    /// "step `fitted`", "check `adds_up`", "sheet `main/Shares`".
    pub fn describe(self, name: &str) -> String {
        match (self, name.split_once(':')) {
            (Kind::Source, _) => format!("source `{name}`"),
            (Kind::Step, _) | (_, None) => format!("step `{name}`"),
            (_, Some((kind, rest))) => format!("{kind} `{rest}`"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Ran,
    Cached,
    Failed,
    Skipped,
    /// A check with `severity: warn` that did not hold.
    Warned,
    /// Only in a plan.
    WillRun,
    /// Only in a plan: it runs if an input that is yet to be computed comes out changed.
    MayRun,
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Status::Ran => "ran",
            Status::Cached => "cached",
            Status::Failed => "failed",
            Status::Skipped => "skipped",
            Status::Warned => "warned",
            Status::WillRun => "will run",
            Status::MayRun => "may run",
        }
    }

    /// Whether the task's outputs exist.
    pub fn is_done(self) -> bool {
        matches!(self, Status::Ran | Status::Cached)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TaskRecord {
    pub kind: Kind,
    pub op: String,
    /// The scenario or recipe file, as a key of the run's `scripts` or a built-in recipe.
    pub script: String,
    pub line: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cite: Option<String>,
    /// As written, with params filled in.
    pub arguments: IndexMap<String, String>,
    /// The tasks that it reads.
    pub uses: Vec<String>,
    pub status: Status,
    pub reason: String,
    /// The time in the op or reader alone, if it ran.
    pub seconds: f64,
    /// What its cache key is made of.
    pub ingredients: Vec<Ingredient>,
    /// The main one first.
    pub outputs: IndexMap<String, Stored>,
    pub audit: Audit,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub snapshot: Option<Snapshot>,
}

impl TaskRecord {
    pub fn main_output(&self) -> Option<&Stored> {
        self.outputs.values().next()
    }

    /// `step` for the main output, otherwise `step.output`.
    pub fn output_name(&self, task: &str, output: &str) -> String {
        if self.outputs.get_index_of(output) == Some(0) {
            task.to_owned()
        } else {
            format!("{task}.{output}")
        }
    }

    /// For a check: `passed`, `warned`, `failed` or `skipped`.
    pub fn verdict(&self) -> &'static str {
        if self.status.is_done() { "passed" } else { self.status.word() }
    }
}

/// One thing that a result depends on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Ingredient {
    /// `engine`, `op`, `content`, `argument:<key>` or `input:<argument>:<position>`.
    pub role: String,
    /// What people call it; no part of the key.
    pub shown: String,
    pub digest: Digest,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Stored {
    pub digest: Digest,
    pub shape: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub confidential: bool,
    /// Residuals and the like: a change in it is not a changed result.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub diagnostic: bool,
}

/// The bytes that a source was read from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    /// The path from the scenario's folder, or the address.
    pub location: String,
    pub digest: Digest,
    pub bytes: u64,
    /// When a download was received.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retrieved: Option<Timestamp>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct OutputFile {
    /// From the output folder.
    pub path: String,
    pub digest: Digest,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ErrorRecord {
    pub code: String,
    pub message: String,
    pub help: Option<String>,
    pub file: Option<String>,
    pub line: Option<usize>,
    pub column: Option<usize>,
}

impl From<&Diagnostic> for ErrorRecord {
    fn from(error: &Diagnostic) -> ErrorRecord {
        ErrorRecord {
            code: error.code().to_owned(),
            message: error.message(),
            help: error.advice(),
            file: error.span().map(|span| span.script.name.clone()),
            line: error.span().map(|span| span.line()),
            column: error.span().map(|span| span.column()),
        }
    }
}
