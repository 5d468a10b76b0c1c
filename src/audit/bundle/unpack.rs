//! Reads a bundle, which is untrusted. No name in it ever becomes a path: its files go into a
//! store under their own hashes.

use std::collections::{BTreeSet, HashSet};
use std::io::{Read, Seek};

use serde::de::DeserializeOwned;
use zip::ZipArchive;

use super::{FORMAT, MANIFEST, Manifest, RECORD, confidential_files};
use crate::data::{Diagnostic, Result, text};
use crate::scenario::check_file_name;
use crate::store::{Digest, Kind, RunRecord, Store};

/// A manifest or record is parsed whole, so it gets a tighter limit.
const MOST_JSON_BYTES: u64 = 256 << 20;

pub struct Unpacked {
    pub manifest: Manifest,
    pub manifest_digest: Digest,
    pub record: RunRecord,
}

fn invalid(message: String) -> Diagnostic {
    Diagnostic::new("invalid_bundle", message)
        .help("Get the file again from whoever made it with `mezo bundle`.")
}

fn altered(message: String) -> Diagnostic {
    Diagnostic::new("bundle_altered", message)
        .help("The bundle was changed or damaged after it was made.")
}

/// Checks every file against the manifest and the record, and puts it in `store`.
pub fn unpack(
    file: impl Read + Seek,
    most_bytes: u64,
    store: &Store,
) -> Result<Unpacked, Vec<Diagnostic>> {
    let mut zip = ZipArchive::new(file)
        .map_err(|error| vec![invalid(format!("it is not a whole zip file: {error}"))])?;
    let (manifest, manifest_digest) =
        read_manifest(&mut zip, most_bytes).map_err(|error| vec![error])?;

    let listed: HashSet<&str> =
        manifest.files.iter().map(|file| file.path.as_str()).chain([MANIFEST]).collect();
    let names: Vec<String> = (0..zip.len())
        .filter_map(|at| Some(zip.by_index_raw(at).ok()?.name().ok()?.into_owned()))
        .collect();
    let strays =
        names.iter().filter(|name| !name.ends_with('/') && !listed.contains(name.as_str()));
    let mut errors: Vec<Diagnostic> =
        strays.map(|name| altered(format!("{name} is not in the manifest"))).collect();
    for file in &manifest.files {
        let stored = read(&mut zip, &file.path, file.bytes).and_then(|content| {
            match Digest::of(&content) == file.blake3 && content.len() as u64 == file.bytes {
                true => store.put_bytes(&content),
                false => Err(altered(format!(
                    "{} does not have the size and hash that {MANIFEST} gives it",
                    file.path
                ))),
            }
        });
        errors.extend(stored.err());
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let record = read_record(&mut zip, &manifest).map_err(|error| vec![error])?;
    match unmatched(&record, &manifest) {
        errors if errors.is_empty() => Ok(Unpacked { manifest, manifest_digest, record }),
        errors => Err(errors),
    }
}

/// Reads no more than `most` bytes and one, whatever the archive claims.
fn read(zip: &mut ZipArchive<impl Read + Seek>, path: &str, most: u64) -> Result<Vec<u8>> {
    let entry =
        zip.by_name(path).map_err(|error| altered(format!("{path} cannot be opened: {error}")))?;
    let mut content = Vec::new();
    entry
        .take(most + 1)
        .read_to_end(&mut content)
        .map_err(|error| altered(format!("{path} cannot be read: {error}")))?;
    Ok(content)
}

fn parse<T: DeserializeOwned>(path: &str, content: &[u8]) -> Result<T> {
    if serde_json::from_slice::<Versioned>(content).is_ok_and(|found| found.format > FORMAT) {
        return Err(Diagnostic::new(
            "unsupported_version",
            format!("{path} was written by a later mezo"),
        )
        .help("Upgrade mezo."));
    }
    serde_json::from_slice(content)
        .map_err(|error| invalid(format!("{path} cannot be understood: {error}")))
}

#[derive(serde::Deserialize)]
struct Versioned {
    format: u32,
}

fn read_manifest(
    zip: &mut ZipArchive<impl Read + Seek>,
    most_bytes: u64,
) -> Result<(Manifest, Digest)> {
    if zip.index_for_name(MANIFEST).is_none() {
        return Err(invalid(format!("it has no {MANIFEST}, so it is not a mezo bundle")));
    }
    let content = read(zip, MANIFEST, MOST_JSON_BYTES.min(most_bytes))?;
    let manifest: Manifest = parse(MANIFEST, &content)?;
    let total = manifest.files.iter().fold(0u64, |total, file| total.saturating_add(file.bytes));
    if total > most_bytes {
        let message = format!(
            "the bundle unpacks to {} MB, and the limit is {} MB",
            total >> 20,
            most_bytes >> 20
        );
        return Err(
            Diagnostic::new("too_large", message).help("If you trust it, raise --max-megabytes.")
        );
    }
    Ok((manifest, Digest::of(content)))
}

fn read_record(zip: &mut ZipArchive<impl Read + Seek>, manifest: &Manifest) -> Result<RunRecord> {
    let record: RunRecord = parse(RECORD, &read(zip, RECORD, MOST_JSON_BYTES)?)?;
    check_file_name(&record.scenario, "a scenario")
        .and_then(|()| check_file_name(&record.id, "a run"))
        .map_err(|error| error.context(RECORD))?;
    if (&record.scenario, &record.id, manifest.format)
        != (&manifest.scenario, &manifest.run, FORMAT)
        || record.variants.is_empty()
    {
        return Err(altered(format!("{MANIFEST} and {RECORD} describe different runs")));
    }
    Ok(record)
}

/// What the record refers to but the bundle does not hold.
fn unmatched(record: &RunRecord, manifest: &Manifest) -> Vec<Diagnostic> {
    let withheld = confidential_files(record);
    let snapshots = record
        .tasks(Kind::Source)
        .filter_map(|(_, _, task)| task.snapshot.as_ref())
        .filter(|file| !withheld.contains(&file.digest));
    let files: BTreeSet<(&String, &Digest)> = (record.scripts.iter())
        .chain(snapshots.map(|file| (&file.location, &file.digest)))
        .chain(record.outputs.iter().map(|file| (&file.path, &file.digest)))
        .collect();
    let mut errors = Vec::new();
    for (origin, digest) in files {
        let namesakes =
            || manifest.files.iter().filter(|file| file.origin.as_ref() == Some(origin));
        if !namesakes().any(|file| file.blake3 == *digest) {
            errors.push(altered(format!(
                "{} is not the file that {RECORD} records",
                namesakes().next().map_or(origin, |file| &file.path)
            )));
        }
    }
    let held: HashSet<&Digest> = manifest.files.iter().map(|file| &file.blake3).collect();
    let tasks = record.variants.iter().flat_map(|variant| &variant.tasks);
    let lacking: BTreeSet<&String> = tasks
        .filter(|(_, task)| {
            task.outputs
                .values()
                .any(|stored| !stored.confidential && !held.contains(&stored.digest))
        })
        .map(|(name, _)| name)
        .collect();
    errors.extend((!lacking.is_empty()).then(|| {
        altered(format!("results/ lacks the recorded values of {}", text::list(lacking)))
    }));
    errors
}
