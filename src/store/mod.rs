//! The content-addressed store: immutable objects, the cache of steps, and the records of runs.
//!
//! Everything is written aside and renamed into place, and is checked against its hash when it is
//! read. `docs/store.md` describes the files.

mod codec;
mod digest;
mod gc;
mod objects;
mod record;
mod rename;
mod runs;
mod snapshot;

pub use digest::Digest;
pub use gc::Retention;
pub use objects::{DAMAGED, Shelf, Store, unique_suffix};
pub use record::{
    ErrorRecord, Ingredient, Kind, OutputFile, RunRecord, RunStatus, Snapshot, Status, Stored,
    TaskRecord, Tasks, VariantRecord, Warning,
};
pub use rename::rename_over;
