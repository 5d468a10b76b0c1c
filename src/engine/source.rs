//! Gets the bytes of a source, and reads them.

use super::schedule::lock;
use super::{Replay, Session, download};
use crate::data::{Audit, Diagnostic, Result, Value};
use crate::formats::{self, SourceSpec};
use crate::ops::Progress;
use crate::scenario::{self, Task, Work};
use crate::store::Snapshot;

/// What a source is read from. Inline values have no snapshot.
#[derive(Default)]
pub struct Acquired {
    pub snapshot: Option<Snapshot>,
    /// The bytes, if they had to be read to be hashed.
    bytes: Option<Vec<u8>>,
    /// What belongs to this run and not to the cached reading, such as the age of a download.
    pub audit: Audit,
}

impl Session<'_> {
    pub(super) fn acquire(
        &self,
        name: &str,
        task: &Task,
        replay: Option<Replay>,
        progress: Progress,
    ) -> Result<Acquired> {
        let (spec, path) = match &task.work {
            Work::Read { spec, path } if path.is_some() || spec.is_remote() => (spec, path),
            Work::Builtin(table) => {
                let (digest, bytes) =
                    (self.store.put_bytes(table.text.as_bytes())?, table.text.len() as u64);
                let snapshot =
                    Snapshot { location: name.to_owned(), digest, bytes, retrieved: None };
                return Ok(Acquired { snapshot: Some(snapshot), ..Acquired::default() });
            }
            _ => return Ok(Acquired::default()),
        };
        if let Some(replay) = replay {
            let snapshot = replay.tasks.get(name).and_then(|record| record.snapshot.clone());
            let absent =
                || Diagnostic::new("file_not_found", "the stored run did not read this source");
            return Ok(Acquired {
                snapshot: Some(snapshot.ok_or_else(absent)?),
                ..Acquired::default()
            });
        }
        let location = path.clone().unwrap_or_else(|| download::address(spec));
        lock(&self.snapshots)
            .retain(|known, (snapshot, _)| *known != location || self.store.has(&snapshot.digest));
        let known = lock(&self.snapshots).get(&location).cloned();
        let (snapshot, audit, bytes) = match (known, path) {
            (Some((snapshot, audit)), _) => (snapshot, audit, None),
            (None, None) => download::fetch(spec, self, progress)
                .map(|(snapshot, audit)| (snapshot, audit, None))?,
            (None, Some(path)) => {
                let file = self.folder.join(path);
                let unreadable = |error| scenario::unreadable(&file, &error).at_argument("file");
                let (snapshot, bytes) = self.store.snapshot(&file, path).map_err(unreadable)??;
                (snapshot, Audit::default(), bytes)
            }
        };
        // Another thread may have got there first; its version then counts.
        let (agreed, audit) =
            lock(&self.snapshots).entry(location).or_insert((snapshot.clone(), audit)).clone();
        Ok(Acquired { bytes: bytes.filter(|_| agreed == snapshot), snapshot: Some(agreed), audit })
    }

    pub(super) fn read(&self, task: &Task, acquired: Acquired) -> Result<(Value, Audit)> {
        let bytes = match (acquired.bytes, &acquired.snapshot) {
            (Some(bytes), _) => bytes,
            (None, Some(snapshot)) => self.store.bytes(&snapshot.digest)?,
            (None, None) => Vec::new(),
        };
        let spec = match &task.work {
            Work::Read { spec, .. } => spec,
            _ => &SourceSpec::default(),
        };
        let read = formats::read(spec, reading_name(task, acquired.snapshot.as_ref()), &bytes);
        let (mut value, audit) =
            read.map_err(|error| if spec.confidential { error.withheld() } else { error })?;
        if let (Work::Builtin(builtin), Value::Table(table)) = (&task.work, &mut value) {
            table.builtin = Some(builtin.name.to_owned());
        }
        Ok((value, audit.sealed(spec.confidential)))
    }
}

/// The name under which a source's bytes are read: it shows in errors, and its ending hints at the format.
pub fn reading_name<'a>(task: &Task, snapshot: Option<&'a Snapshot>) -> &'a str {
    match (&task.work, snapshot) {
        (Work::Builtin(_), _) => "builtin.csv",
        (_, Some(snapshot)) => &snapshot.location,
        (_, None) => "values",
    }
}

/// `csv`, or `tsv.gz`.
pub fn ending(name: &str) -> String {
    let file = name
        .split(['?', '#'])
        .next()
        .unwrap_or(name)
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or(name)
        .to_lowercase();
    let (plain, packing) =
        file.strip_suffix(".gz").map_or((file.as_str(), ""), |plain| (plain, ".gz"));
    format!("{}{packing}", plain.rsplit_once('.').map_or("", |(_, ending)| ending))
}
