//! Removes what no kept run needs.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use jiff::{SignedDuration, Timestamp};
use serde::Serialize;

use super::objects::open_lock;
use super::{RunStatus, Shelf, Store};
use crate::data::{Diagnostic, Result};

/// Which runs stay. With neither limit all do; with both, a run stays if either keeps it. The
/// last good run of each scenario always stays, and so does a record that cannot be read.
#[derive(Default, Clone, Copy)]
pub struct Retention {
    pub newest: Option<usize>,
    pub days: Option<u32>,
}

#[derive(Default, Serialize)]
pub struct Swept {
    pub runs_kept: usize,
    pub runs_removed: usize,
    pub files_removed: usize,
    pub bytes_freed: u64,
}

impl Store {
    /// Waits until no other mezo uses the store; `on_wait` is called if that takes waiting.
    pub fn collect_garbage(
        &mut self,
        retention: Retention,
        dry_run: bool,
        on_wait: impl FnOnce(),
    ) -> Result<Swept> {
        let unlockable = |error| Diagnostic::io("lock", &self.root, &error);
        // Closing the old handle gives up our own shared lock.
        self.lock = open_lock(&self.root.join("lock")).map_err(unlockable)?;
        if self.lock.try_lock().is_err() {
            on_wait();
            self.lock.lock().map_err(unlockable)?;
        }
        let (kept, mut garbage) = self.sort_runs(retention)?;
        let mut swept =
            Swept { runs_kept: kept.len(), runs_removed: garbage.len(), ..Swept::default() };

        // The last downloads stay too, for `--offline`.
        let mut needed = HashSet::new();
        for path in kept.into_iter().chain(self.listing(Shelf::Downloads.folder())?) {
            needed.extend(hashes_in(&path)?);
        }
        let is_needed = |path: &Path| {
            path.file_name().is_some_and(|name| needed.contains(name.to_string_lossy().as_ref()))
        };
        for shelf in [Shelf::Steps, Shelf::Files] {
            for note in self.listing(shelf.folder())? {
                // The first hash is the note's own seal.
                let is_idle = hashes_in(&note)?.iter().skip(1).any(|hash| !needed.contains(hash));
                garbage.extend(is_idle.then_some(note));
            }
        }
        for folder in ["objects", Shelf::Previews.folder(), "tmp"] {
            garbage.extend(self.listing(folder)?.into_iter().filter(|path| !is_needed(path)));
        }
        // Records go first, so that a kill leaves none without its objects.
        for path in garbage {
            swept.files_removed += 1;
            swept.bytes_freed += path.metadata().map_or(0, |metadata| metadata.len());
            if !dry_run {
                fs::remove_file(&path).map_err(|error| Diagnostic::io("remove", &path, &error))?;
            }
        }
        Ok(swept)
    }

    /// The records to keep, and those to remove.
    fn sort_runs(&self, retention: Retention) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
        let oldest = retention.days.map(|days| {
            Timestamp::now()
                .checked_sub(SignedDuration::from_hours(24 * i64::from(days)))
                .unwrap_or(Timestamp::MIN)
        });
        let (mut kept, mut removed) = (Vec::new(), Vec::new());
        for folder in self.listing("runs")?.iter().filter(|path| path.is_dir()) {
            let scenario = folder.file_name().unwrap_or_default().to_string_lossy();
            let mut has_good = false;
            for (age, path) in self
                .listing(Path::new("runs").join(scenario.as_ref()))?
                .into_iter()
                .rev()
                .enumerate()
            {
                let stays = self
                    .run(&scenario, &path.file_stem().unwrap_or_default().to_string_lossy())
                    .ok()
                    .is_none_or(|run| {
                        let is_last_good =
                            run.status == RunStatus::Ok && !std::mem::replace(&mut has_good, true);
                        is_last_good
                            || (retention.newest, oldest) == (None, None)
                            || retention.newest.is_some_and(|newest| age < newest)
                            || oldest.is_some_and(|oldest| run.started >= oldest)
                    });
                if stays { &mut kept } else { &mut removed }.push(path);
            }
        }
        Ok((kept, removed))
    }

    /// Sorted. A folder that cannot be listed is an error here, as it must not pass for empty.
    fn listing(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let folder = self.root.join(folder);
        let entries = fs::read_dir(&folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> =
            entries.map_err(|error| Diagnostic::io("list", &folder, &error))?;
        paths.sort();
        Ok(paths)
    }
}

/// Every hash written in a file. Searching its text, not its fields, also keeps what a damaged
/// record or one from a later version refers to.
fn hashes_in(path: &Path) -> Result<Vec<String>> {
    let bytes = fs::read(path).map_err(|error| Diagnostic::io("read", path, &error))?;
    let words = bytes.split(|byte| !byte.is_ascii_hexdigit()).filter(|word| word.len() == 64);
    Ok(words.map(|word| String::from_utf8_lossy(word).into_owned()).collect())
}
