//! A run in one zip file, for an auditor who has nothing else: `pack` writes it, `verify` checks
//! and recomputes it. `docs/audit.md` describes its files.

mod pack;
mod provenance;
mod unpack;
mod verify;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

pub use self::pack::pack;
pub use self::unpack::unpack;
pub use self::verify::{Verification, verify};
use crate::store::{Digest, Kind, RunRecord};

const MANIFEST: &str = "manifest.json";
const RECORD: &str = "run.json";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub scenario: String,
    pub run: String,
    /// Every file but the manifest itself.
    pub files: Vec<Listed>,
    /// The confidential source files that are left out.
    pub withheld: Vec<Listed>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Listed {
    pub path: String,
    pub bytes: u64,
    pub blake3: Digest,
    /// What the run record calls it: a path from the scenario's folder, an address, or an output's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
}

/// The files that any source of the run reads as confidential.
fn confidential_files(record: &RunRecord) -> BTreeSet<&Digest> {
    let sources = record
        .tasks(Kind::Source)
        .filter(|(_, _, task)| task.outputs.values().any(|stored| stored.confidential));
    sources.filter_map(|(_, _, task)| Some(&task.snapshot.as_ref()?.digest)).collect()
}
