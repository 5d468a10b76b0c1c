//! Where the text of a scenario and its recipes comes from: the disk, or a stored run.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::yaml::MOST_BYTES;
use crate::data::{Diagnostic, Result, Script};
use crate::formats;

/// The files of one scenario, by path from its folder. The first is the scenario itself.
#[derive(Clone)]
pub struct Scripts {
    /// Where to look for files not yet opened; `None` for a stored run, which has them all.
    folder: Option<PathBuf>,
    pub(super) opened: IndexMap<String, Arc<Script>>,
}

impl Scripts {
    /// `path` is a scenario file, or a folder that holds `scenario.yaml`.
    pub fn on_disk(path: &Path) -> Result<Scripts> {
        let path = if path.is_dir() { path.join("scenario.yaml") } else { path.to_owned() };
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let mut scripts = Scripts { folder: Some(folder), opened: IndexMap::new() };
        scripts.open(&path.file_name().unwrap_or_default().to_string_lossy())?;
        Ok(scripts)
    }

    pub fn stored(texts: impl IntoIterator<Item = (String, String)>) -> Scripts {
        let opened = texts.into_iter().map(|(path, text)| (path.clone(), Script::new(path, text)));
        Scripts { folder: None, opened: opened.collect() }
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    pub(super) fn open(&mut self, path: &str) -> Result<Arc<Script>> {
        if let Some(script) = self.opened.get(path) {
            return Ok(script.clone());
        }
        let absent =
            || Diagnostic::new("file_not_found", format!("the stored run has no file `{path}`"));
        let file = self.folder.as_ref().ok_or_else(absent)?.join(path);
        let mut bytes = Vec::new();
        let read = std::fs::File::open(&file)
            .and_then(|f| f.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| unreadable(&file, &error))?;
        if bytes.len() > MOST_BYTES {
            let message = format!("{} is larger than {} MB", file.display(), MOST_BYTES >> 20);
            return Err(
                Diagnostic::new("too_large", message).help("Move its data to files of their own.")
            );
        }
        let text = formats::decode_text(&bytes).map_err(|error| error.context(file.display()))?;
        let script =
            Script::of_file(file.display().to_string(), path.to_owned(), text.into_owned());
        self.opened.insert(path.to_owned(), script.clone());
        Ok(script)
    }
}

/// The error for a file that cannot be read, with the nearest name in its folder if it is absent.
pub fn unreadable(file: &Path, error: &std::io::Error) -> Diagnostic {
    if error.kind() != std::io::ErrorKind::NotFound {
        return Diagnostic::io("read", file, error);
    }
    let folder = file.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
    let neighbours = folder.read_dir().into_iter().flatten().flatten().take(2000);
    let names: Vec<String> =
        neighbours.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let help = match crate::data::text::nearest(
        &file.file_name().unwrap_or_default().to_string_lossy(),
        &names,
    ) {
        Some(near) => format!("Did you mean `{near}`?"),
        None => "Paths in a scenario start from the folder of the scenario file.".to_owned(),
    };
    Diagnostic::new("file_not_found", format!("there is no file {}", file.display())).help(help)
}

/// `path` as seen from the scenario's folder, when written in a file that lies in `folder`.
/// A backslash parts folders on every system, so that a scenario written on Windows runs anywhere.
pub(super) fn join(folder: &str, path: &str) -> String {
    let path = path.replace('\\', "/");
    let path = path.strip_prefix("./").unwrap_or(&path);
    if Path::new(path).is_absolute() { path.to_owned() } else { format!("{folder}{path}") }
}

pub(super) fn folder_of(path: &str) -> &str {
    path.rfind('/').map_or("", |at| &path[..=at])
}
