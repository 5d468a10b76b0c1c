//! Replaces the files of an output folder all together, or not at all.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::data::{Diagnostic, Result};
use crate::store::{rename_over, unique_suffix};

const ASIDE_PREFIX: &str = ".mezo-";
const ASIDE_ENDING: &str = ".tmp";

struct Replacement {
    target: PathBuf,
    new: PathBuf,
    /// The file that was there, kept until all is committed.
    old: Option<PathBuf>,
    is_in_place: bool,
}

/// Files on their way into place. Dropping it before [`Publication::keep`] restores the old ones.
#[derive(Default)]
pub struct Publication(Vec<Replacement>);

fn aside(target: &Path) -> PathBuf {
    target.with_file_name(format!("{ASIDE_PREFIX}{}{ASIDE_ENDING}", unique_suffix()))
}

impl Publication {
    /// Writes the new content beside `target`.
    pub fn stage(&mut self, target: PathBuf, content: &[u8]) -> Result<()> {
        let new = aside(&target);
        let folder = target.parent().unwrap_or(Path::new("."));
        let written = fs::create_dir_all(folder).and_then(|()| File::create_new(&new)).and_then(
            |mut file| {
                file.write_all(content)?;
                file.sync_data()
            },
        );
        let result = written.map_err(|error| {
            Diagnostic::io("write", &target, &error).help("The earlier reports are as they were.")
        });
        self.0.push(Replacement { target, new, old: None, is_in_place: false });
        result
    }

    /// Renames every staged file into place. A reader sees the old file or the new, never neither.
    pub fn replace(&mut self) -> Result<()> {
        for file in &mut self.0 {
            let failed = |error| {
                Diagnostic::io("replace", &file.target, &error).help(
                    "Close the file if it is open in Excel. The earlier reports are as they were.",
                )
            };
            if file.target.is_file() {
                let old = file.old.insert(aside(&file.target));
                // On Windows a link to a file that is open could not be removed again.
                if cfg!(windows) || fs::hard_link(&file.target, &old).is_err() {
                    fs::copy(&file.target, &old).map_err(failed)?;
                }
            }
            rename_over(&file.new, &file.target).map_err(failed)?;
            file.is_in_place = true;
        }
        Ok(())
    }

    /// Makes the new files final, and clears away what killed runs left beside them.
    pub fn keep(mut self) {
        let folders: std::collections::BTreeSet<PathBuf> =
            self.0.drain(..).filter_map(|file| Some(file.target.parent()?.to_owned())).collect();
        for entry in folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with(ASIDE_PREFIX) && name.ends_with(ASIDE_ENDING) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

impl Drop for Publication {
    fn drop(&mut self) {
        for file in &self.0 {
            // Nothing more can be done about a failure here, and the first error is the one to report.
            match (&file.old, file.is_in_place) {
                (Some(old), true) => drop(rename_over(old, &file.target)),
                (None, true) => drop(fs::remove_file(&file.target)),
                (old, false) => {
                    old.iter().chain([&file.new]).for_each(|path| drop(fs::remove_file(path)))
                }
            }
        }
    }
}
