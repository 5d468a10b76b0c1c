//! A scenario together with its store: what the commands and the library act on.

mod publish;
mod replaced;
mod run;

use std::path::{Path, PathBuf};

use crate::data::Diagnostic;
use crate::engine::{Observer, Session};
use crate::scenario::{Scenario, Scripts};
use crate::store::{RunRecord, RunStatus, Store};

pub use run::{Finished, RunOptions};

/// Why a command did not succeed.
#[derive(Debug)]
pub enum Failure {
    /// The scenario or the command is at fault, and nothing was computed.
    Invalid(Vec<Diagnostic>),
    /// The data, the numerics, a check or the system is.
    Failed(Vec<Diagnostic>),
}

impl Failure {
    pub fn invalid(error: Diagnostic) -> Failure {
        Failure::Invalid(vec![error])
    }

    /// Asking for a run or variant that is not there is bad usage; a damaged store is not.
    pub fn of_lookups(errors: Vec<Diagnostic>) -> Failure {
        match errors.iter().all(|error| error.code().starts_with("unknown_")) {
            true => Failure::Invalid(errors),
            false => Failure::Failed(errors),
        }
    }

    pub fn of_lookup(error: Diagnostic) -> Failure {
        Failure::of_lookups(vec![error])
    }

    pub fn errors(&self) -> &[Diagnostic] {
        let (Failure::Invalid(errors) | Failure::Failed(errors)) = self;
        errors
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::Failed(vec![error])
    }
}

/// Reads and validates the scenario at `path`, and gives its folder too.
pub fn load(path: &Path, settings: &[String]) -> Result<(Scenario, PathBuf), Failure> {
    let scripts = Scripts::on_disk(path).map_err(Failure::invalid)?;
    let folder = scripts.folder().unwrap_or(Path::new("")).to_owned();
    Ok((Scenario::load(scripts, settings).map_err(Failure::Invalid)?, folder))
}

/// The name under which the runs of the scenario at `path` are kept. Past runs stay within reach
/// while the rest of the file has errors.
pub fn scenario_name(path: &Path, settings: &[String]) -> Result<String, Failure> {
    Scripts::on_disk(path)
        .map_err(|error| vec![error])
        .and_then(|scripts| Scenario::name_only(scripts, settings))
        .map_err(Failure::Invalid)
}

pub struct Project {
    pub scenario: Scenario,
    pub folder: PathBuf,
    pub store: Store,
}

/// The runs that a new one is measured against.
#[derive(Default)]
pub struct History {
    last: Option<RunRecord>,
    /// Only if the last one failed.
    earlier_good: Option<RunRecord>,
}

impl History {
    pub fn last_good(&self) -> Option<&RunRecord> {
        self.last.iter().chain(&self.earlier_good).find(|run| run.status == RunStatus::Ok)
    }
}

impl Project {
    pub fn open(path: &Path, settings: &[String], store: &Path) -> Result<Project, Failure> {
        let (scenario, folder) = load(path, settings)?;
        Ok(Project { scenario, folder, store: Store::open(store)? })
    }

    /// A record that cannot be read is reported and passed over.
    pub fn history(&self, observer: &dyn Observer) -> History {
        let mut runs = self
            .store
            .runs_newest_first(&self.scenario.name)
            .filter_map(|run| run.map_err(|error| observer.warn(&error)).ok());
        let last = runs.next();
        let failed = last.as_ref().is_some_and(|run| run.status != RunStatus::Ok);
        History {
            last,
            earlier_good: failed.then(|| runs.find(|run| run.status == RunStatus::Ok)).flatten(),
        }
    }

    pub fn session<'a>(
        &'a self,
        history: &'a History,
        offline: bool,
        observer: &'a dyn Observer,
    ) -> Session<'a> {
        let mut session = Session::new(&self.store, observer);
        (session.folder, session.offline) = (self.folder.clone(), offline);
        (session.last, session.last_good) = (history.last.as_ref(), history.last_good());
        session
    }
}
