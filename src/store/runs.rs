//! Naming, committing and finding the records of runs.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use jiff::{SignedDuration, Timestamp};

use super::objects::{unique_suffix, unseal};
use super::{RunRecord, RunStatus, Store};
use crate::data::{Diagnostic, Result};

const ID_TIME: &str = "%Y%m%d-%H%M%S-%3f";

impl Store {
    pub(super) fn run_path(&self, scenario: &str, id: &str) -> PathBuf {
        self.root.join("runs").join(scenario).join(format!("{id}.json"))
    }

    /// Oldest first.
    pub fn run_ids(&self, scenario: &str) -> Vec<String> {
        let names = file_names(&self.root.join("runs").join(scenario));
        names.iter().filter_map(|name| name.strip_suffix(".json")).map(str::to_owned).collect()
    }

    /// An id that sorts after all earlier ones, even if the clock has been set back.
    pub fn next_run_id(&self, scenario: &str, now: Timestamp) -> String {
        let time_of = |id: &String| {
            let (time, _) = id.rsplit_once('-')?;
            Timestamp::strptime(format!("{ID_TIME} %z"), format!("{time} +0000")).ok()
        };
        let after_last = self
            .run_ids(scenario)
            .iter()
            .rev()
            .find_map(time_of)
            .and_then(|last| last.checked_add(SignedDuration::from_millis(1)).ok());
        format!(
            "{}-{}",
            after_last.map_or(now, |earliest| earliest.max(now)).strftime(ID_TIME),
            &unique_suffix()[..4]
        )
    }

    /// Makes the run permanent. Its objects are on the disk before its record is.
    pub fn commit(&self, record: &RunRecord) -> Result<()> {
        let path = self.run_path(&record.scenario, &record.id);
        let folder = self.root.join("runs").join(&record.scenario);
        fs::create_dir_all(&folder).map_err(|error| Diagnostic::io("create", &folder, &error))?;
        flush_folder(&self.root.join("objects"));
        self.write_sealed(&path, record, true)?;
        flush_folder(&folder);
        Ok(())
    }

    pub fn run(&self, scenario: &str, id: &str) -> Result<RunRecord> {
        let path = self.run_path(scenario, id);
        let sealed = fs::read(&path).map_err(|error| Diagnostic::io("read", &path, &error))?;
        let record =
            unseal::<RunRecord>(&sealed).filter(|record| record.format <= RunRecord::FORMAT);
        record.ok_or_else(|| match unseal::<serde::de::IgnoredAny>(&sealed) {
            Some(_) => Diagnostic::new(
                "unsupported_version",
                format!("{} was written by a later mezo", path.display()),
            )
            .help("Upgrade mezo."),
            None => Diagnostic::new(
                "damaged_record",
                format!("the run record {} is damaged", path.display()),
            )
            .help("Restore it from a backup, or delete it. Other runs are not affected."),
        })
    }

    /// The runs from the newest back, each read when it is reached.
    pub fn runs_newest_first(&self, scenario: &str) -> impl Iterator<Item = Result<RunRecord>> {
        self.run_ids(scenario).into_iter().rev().map(move |id| self.run(scenario, &id))
    }

    /// A run by its id, by a start or end of it that is unique, or as `last` or `previous` good run.
    pub fn find_run(&self, scenario: &str, wanted: &str) -> Result<RunRecord> {
        let unknown = |message: String| {
            Diagnostic::new("unknown_run", message).help("`mezo log` lists the runs in this store.")
        };
        if let Some(skipped) = ["last", "previous"].iter().position(|word| *word == wanted) {
            let mut good = self
                .runs_newest_first(scenario)
                .filter(|run| !run.as_ref().is_ok_and(|run| run.status != RunStatus::Ok));
            let needed = ["no good run", "fewer than two good runs"][skipped];
            return good.nth(skipped).unwrap_or_else(|| {
                Err(unknown(format!("{} holds {needed} of `{scenario}`", self.root.display())))
            });
        }
        let ids = self.run_ids(scenario);
        match ids
            .iter()
            .filter(|id| id.starts_with(wanted) || id.ends_with(wanted))
            .collect::<Vec<_>>()[..]
        {
            [id] => self.run(scenario, id),
            [] => Err(unknown(format!("`{scenario}` has no run `{wanted}`"))),
            ref several => {
                Err(unknown(format!("`{wanted}` fits {} runs of `{scenario}`", several.len())))
            }
        }
    }
}

/// Sorted; none if the folder cannot be read.
pub(super) fn file_names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<String> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    names
}

/// Makes renames into the folder durable where the system can; Windows cannot open a folder.
fn flush_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}
