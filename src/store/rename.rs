//! The rename that puts a finished file in place.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

/// The pauses double from a millisecond, so these take about a second in all.
const RETRIES: u32 = 10;
const SHARING_VIOLATION: i32 = 32;

/// Renames `from` over `to`. Windows may refuse while either is open, if only in a virus scanner
/// or another step, so there it is tried again.
pub fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    let is_busy = |error: &io::Error| {
        error.kind() == io::ErrorKind::PermissionDenied
            || error.raw_os_error() == Some(SHARING_VIOLATION)
    };
    for retry in 0..RETRIES {
        match fs::rename(from, to) {
            Err(error) if cfg!(windows) && is_busy(&error) => {
                thread::sleep(Duration::from_millis(1 << retry));
            }
            outcome => return outcome,
        }
    }
    fs::rename(from, to)
}
