//! Fetches `url` and `eurostat` sources into the store.

use crate::data::{Audit, Diagnostic, Result};
use crate::formats::SourceSpec;
use crate::ops::Progress;
use crate::store::{Snapshot, Store};

pub fn address(spec: &SourceSpec) -> String {
    spec.url.clone().unwrap_or_default()
}

pub fn fetch(
    spec: &SourceSpec,
    _: &Store,
    _offline: bool,
    _: Progress,
) -> Result<(Snapshot, Audit)> {
    Err(Diagnostic::new("download_failed", format!("this build cannot download {}", address(spec))))
}
