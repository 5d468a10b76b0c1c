//! What a run finds in its output folder. The run that wrote it need not be the previous one.

use std::collections::HashMap;
use std::path::Path;

use super::Project;
use crate::audit::Diff;
use crate::data::text;
use crate::store::{Digest, OutputFile, RunRecord, RunStatus, Warning};

/// How far back the author of a folder is sought.
const MOST_RUNS: usize = 50;

impl Project {
    /// Warnings for a run that is about to write `files` to `folder`.
    pub(super) fn review_folder(
        &self,
        record: &RunRecord,
        previous: &RunRecord,
        (folder, files): (&Path, &[&str]),
    ) -> Vec<Warning> {
        let mut present: HashMap<String, Option<Digest>> = HashMap::new();
        let mut is_author = |run: &RunRecord| {
            let mut is_there = |file: &OutputFile| {
                let hashed = || std::fs::read(folder.join(&file.path)).ok().map(Digest::of);
                present.entry(file.path.clone()).or_insert_with(hashed).as_ref()
                    == Some(&file.digest)
            };
            run.status == RunStatus::Ok
                && !run.outputs.is_empty()
                && run.outputs.iter().all(&mut is_there)
        };
        if is_author(previous) {
            return left_behind(record, previous, (folder, files)).into_iter().collect();
        }
        let is_new_folder = files.iter().all(|file| !folder.join(file).exists());
        let earlier = self.store.runs_newest_first(&record.scenario).take(if is_new_folder {
            0
        } else {
            MOST_RUNS
        });
        let Some(author) = earlier.flatten().find(is_author) else { return Vec::new() };
        let differs =
            || Diff::of_all_variants(&self.store, &author, record).iter().any(|diff| diff.changed);
        let unnoticed = (!record.changed && differs()).then(|| {
            let id = &author.id;
            let message = format!(
                "no result differs from the previous run, but those here were of the run {id}, \
                 and have changed; `mezo diff SCENARIO {id} last` shows how"
            );
            warning("outputs_changed", folder, message)
        });
        unnoticed.into_iter().chain(left_behind(record, &author, (folder, files))).collect()
    }
}

/// Under other settings, files may be meant to gather side by side, such as one for each year.
fn left_behind(
    record: &RunRecord,
    author: &RunRecord,
    (folder, files): (&Path, &[&str]),
) -> Option<Warning> {
    let old = author.outputs.iter().map(|file| file.path.as_str());
    let old: Vec<&str> = old.filter(|path| !files.contains(path)).collect();
    (!old.is_empty() && author.settings == record.settings).then(|| {
        let (old, id) = (text::list(old), &author.id);
        let message =
            format!("the scenario no longer writes {old}; what is left is of the run {id}");
        warning("stale_outputs", folder, message)
    })
}

fn warning(code: &str, folder: &Path, message: String) -> Warning {
    Warning { code: code.to_owned(), subject: format!("the folder {}", folder.display()), message }
}
