//! Keeps the bytes of source files, without reading again those that cannot have changed.

use std::fs::{self, Metadata};
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Digest, Shelf, Snapshot, Store};
use crate::data::{Result, memory};

#[derive(Serialize, Deserialize)]
struct Known {
    stamp: String,
    digest: Digest,
}

impl Store {
    /// Stores the file at `path`, which the scenario calls `location`, and gives its bytes if they
    /// had to be read. The outer error is the file's, the inner one the store's.
    pub fn snapshot(
        &self,
        path: &Path,
        location: &str,
    ) -> io::Result<Result<(Snapshot, Option<Vec<u8>>)>> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let snapshot = |digest, bytes| Snapshot {
            location: location.to_owned(),
            digest,
            bytes,
            retrieved: None,
        };
        let key = Digest::of(std::path::absolute(path)?.as_os_str().as_encoded_bytes());
        let stamp = settled_stamp(&metadata);
        let known: Option<Known> = self.recall(Shelf::Files, &key);
        if let Some(known) =
            known.filter(|known| stamp.as_ref() == Some(&known.stamp) && self.has(&known.digest))
        {
            return Ok(Ok((snapshot(known.digest, metadata.len()), None)));
        }
        if let Err(error) = memory::require(metadata.len(), || format!("reading {location}")) {
            return Ok(Err(error));
        }
        let bytes = fs::read(path)?;
        let stamp = stamp.filter(|before| {
            fs::metadata(path).ok().and_then(|m| settled_stamp(&m)).as_ref() == Some(before)
        });
        Ok(self.put_bytes(&bytes).and_then(|digest| {
            if let Some(stamp) = stamp {
                self.remember(Shelf::Files, &key, &Known { stamp, digest: digest.clone() })?;
            }
            Ok((snapshot(digest, bytes.len() as u64), Some(bytes)))
        }))
    }
}

/// Text that changes whenever the file does. A file that changed in the last seconds has none,
/// since another write within the same tick of the clock would not show.
#[cfg(unix)]
fn settled_stamp(m: &Metadata) -> Option<String> {
    use std::os::unix::fs::MetadataExt;
    const COARSEST_TICK_SECONDS: i64 = 2;
    let settled =
        jiff::Timestamp::now().as_second() - m.ctime().max(m.mtime()) > COARSEST_TICK_SECONDS;
    let times = [m.mtime(), m.mtime_nsec(), m.ctime(), m.ctime_nsec()];
    settled.then(|| format!("{} {} {} {times:?}", m.dev(), m.ino(), m.size()))
}

/// Without an inode and a change time, no stamp can be trusted.
#[cfg(not(unix))]
fn settled_stamp(_: &Metadata) -> Option<String> {
    None
}
