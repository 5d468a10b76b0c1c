//! The public Rust items: a thin layer over what the commands use.

use std::fmt;
use std::path::PathBuf;

use crate::data::{self, Diagnostic, Value};
use crate::engine::{Observer, with_threads};
use crate::project::{self, Failure, History, Project, RunOptions};

/// A scenario file, with the options that the command line would give.
///
/// Each call reads the file anew. The first sets up rayon's global pool, unless the program has done so.
#[derive(Debug, Clone)]
pub struct Scenario {
    path: PathBuf,
    settings: Vec<String>,
    store: PathBuf,
    out: Option<PathBuf>,
    offline: bool,
}

/// A run that succeeded.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Run {
    /// What `mezo log` calls it.
    pub id: String,
    /// Whether a result differs from the previous good run, or there was none.
    pub changed: bool,
    /// The reports and exports written.
    pub outputs: Vec<PathBuf>,
    /// Each warning, with the step that gave it.
    pub warnings: Vec<String>,
}

/// Numbers over named dimensions.
#[derive(Debug, Clone)]
pub struct Array(data::Array);

/// Why a call failed. It displays all its faults, each with its place and its advice.
#[derive(Debug)]
pub struct Error(Failure);

struct Unobserved;

impl Observer for Unobserved {}

impl Scenario {
    /// The scenario in this file, or in the `scenario.yaml` of this folder.
    pub fn new(path: impl Into<PathBuf>) -> Scenario {
        Scenario {
            path: path.into(),
            settings: Vec::new(),
            store: ".mezo".into(),
            out: None,
            offline: false,
        }
    }

    /// Overrides a param, like `--set`.
    #[must_use]
    pub fn set(mut self, param: &str, value: impl fmt::Display) -> Scenario {
        let start = format!("{param}=");
        self.settings.retain(|setting| !setting.starts_with(&start));
        self.settings.push(format!("{start}{value}"));
        self
    }

    /// The folder of the store; `.mezo` by default.
    #[must_use]
    pub fn store(self, folder: impl Into<PathBuf>) -> Scenario {
        Scenario { store: folder.into(), ..self }
    }

    /// The folder for reports and exports; `outputs/<name>` by default.
    #[must_use]
    pub fn out(self, folder: impl Into<PathBuf>) -> Scenario {
        Scenario { out: Some(folder.into()), ..self }
    }

    /// Whether to use the last download of each source instead of the network.
    #[must_use]
    pub fn offline(self, offline: bool) -> Scenario {
        Scenario { offline, ..self }
    }

    /// Runs what is out of date and writes the outputs, like `mezo run`.
    pub fn run(&self) -> Result<Run, Error> {
        self.with_project(|project| {
            let options = RunOptions {
                out: self.out.clone(),
                offline: self.offline,
                ..RunOptions::default()
            };
            let project::Finished { record, errors, warnings, outputs } =
                project.run(&options, &Unobserved)?;
            if !errors.is_empty() {
                return Err(Failure::Failed(errors));
            }
            let warnings = warnings
                .iter()
                .map(|warning| format!("{}: {}", warning.subject, warning.message))
                .collect();
            Ok(Run { id: record.id, changed: record.changed, outputs, warnings })
        })
    }

    /// The value of an expression over the sources and steps, like `mezo show`. It computes only
    /// what it needs, and so runs none of the scenario's checks.
    pub fn array(&self, expression: &str) -> Result<Array, Error> {
        self.with_project(|project| {
            let (mut pipeline, history) = (project.scenario.base().clone(), History::default());
            let view = pipeline.add_view(expression).map_err(Failure::Invalid)?;
            let session = project.session(&history, self.offline, &Unobserved);
            match session.value(&pipeline, &view, None).map_err(Failure::Failed)?.publishable()? {
                Value::Array(array) => Ok(Array(array)),
                Value::Table(_) => {
                    let error = Diagnostic::new("wrong_kind", format!("`{expression}` is a table"));
                    Err(Failure::invalid(error.help("`pivot` makes an array of a column.")))
                }
            }
        })
    }

    fn with_project<T: Send>(
        &self,
        work: impl FnOnce(Project) -> Result<T, Failure> + Send,
    ) -> Result<T, Error> {
        let outcome =
            with_threads(|| work(Project::open(&self.path, &self.settings, &self.store)?));
        outcome.unwrap_or_else(|panic| Err(panic.into())).map_err(Error)
    }
}

impl Array {
    /// The names of the dimensions, the outermost first. A single number has none.
    pub fn dims(&self) -> Vec<&str> {
        self.0.dims().iter().map(|dim| dim.name.as_str()).collect()
    }

    /// The labels of a dimension, if the array has it.
    pub fn labels(&self, dim: &str) -> Option<Vec<&str>> {
        Some(self.0.dim(dim).ok()?.labels.iter().collect())
    }

    /// All cells, with the last dimension running fastest. A missing cell is NaN.
    pub fn values(&self) -> &[f64] {
        self.0.values()
    }

    /// The cell with these `(dimension, label)` pairs, in any order; `None` if they name no single
    /// cell, or it is missing.
    pub fn get(&self, cell: &[(&str, &str)]) -> Option<f64> {
        let offset = self.0.dims().iter().try_fold(0, |outer, dim| {
            let (_, label) = cell.iter().find(|(name, _)| *name == dim.name)?;
            Some(outer * dim.len() + dim.labels.position(label)?)
        })?;
        Some(self.values()[offset])
            .filter(|value| cell.len() == self.0.dims().len() && !value.is_nan())
    }

    /// The unit, if one is stated.
    pub fn unit(&self) -> Option<&str> {
        self.0.unit()
    }
}

impl Error {
    /// The stable code of the first fault, such as `labels_mismatch`.
    pub fn code(&self) -> &str {
        self.0.errors().first().map_or("internal_error", Diagnostic::code)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, error) in self.0.errors().iter().enumerate() {
            f.write_str(if position == 0 { "" } else { "\n" })?;
            if let Some(span) = error.span() {
                write!(f, "{}:{}: ", span.script.name, span.line())?;
            }
            write!(f, "{} [{}]", error.message(), error.code())?;
            if let Some(advice) = error.advice() {
                write!(f, "\n  {advice}")?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
