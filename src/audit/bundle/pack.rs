//! Writes a bundle.

use std::collections::{BTreeSet, HashSet};
use std::io::{Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{FORMAT, Listed, MANIFEST, Manifest, RECORD, confidential_files, provenance};
use crate::data::{Diagnostic, Result};
use crate::scenario::check_file_name;
use crate::store::{Digest, Kind, RunRecord, RunStatus, Store};

const README: &str = "\
This is the audit bundle of one run of mezo.

  inputs/                  the scenario, its recipes and its source files, as the run read them
  reports/                 what the run wrote; open audit.html in a browser
  results/                 every stored value, named by its hash
  run.json                 the record of the run: each step's arguments, identities and notes
  provenance.json          the same as W3C PROV-JSON
  ro-crate-metadata.json   RO-Crate metadata
  manifest.json            the BLAKE3 hash of every file, and of the confidential ones left out

`mezo verify FILE.zip` checks the files and recomputes the results, without a network.
";

/// Writes the bundle of a run to `out`. Gives its manifest and the manifest's hash.
pub fn pack(
    store: &Store,
    record: &RunRecord,
    out: impl Write + Seek,
) -> Result<(Manifest, Digest)> {
    refuse_unfit(record)?;
    let manifest = Manifest {
        format: FORMAT,
        scenario: record.scenario.clone(),
        run: record.id.clone(),
        files: Vec::new(),
        withheld: Vec::new(),
    };
    let mut packer = Packer { zip: ZipWriter::new(out), manifest, taken: HashSet::new() };
    packer.add("README.txt".to_owned(), None, README.as_bytes())?;
    packer.add(RECORD.to_owned(), None, &pretty(record)?)?;

    let withheld = confidential_files(record);
    let snapshots: BTreeSet<_> = record
        .tasks(Kind::Source)
        .filter_map(|(_, _, task)| task.snapshot.as_ref())
        .map(|s| (&s.location, &s.digest, s.bytes))
        .collect();
    for (origin, digest, bytes) in
        record.scripts.iter().map(|(path, digest)| (path, digest, 0)).chain(snapshots)
    {
        let path = packer.input_path(origin);
        match withheld.contains(digest) {
            true => packer.manifest.withheld.push(Listed {
                path,
                bytes,
                blake3: digest.clone(),
                origin: Some(origin.clone()),
            }),
            false => packer.add(path, Some(origin), &store.bytes(digest)?)?,
        }
    }
    for output in &record.outputs {
        packer.add(
            format!("reports/{}", output.path),
            Some(&output.path),
            &store.bytes(&output.digest)?,
        )?;
    }
    let values = record
        .variants
        .iter()
        .flat_map(|variant| variant.tasks.values())
        .flat_map(|task| task.outputs.values());
    for digest in values
        .filter(|stored| !stored.confidential)
        .map(|stored| &stored.digest)
        .collect::<BTreeSet<_>>()
    {
        packer.add(
            format!("results/{digest}"),
            None,
            &store.bytes(digest).map_err(|error| error.help("`mezo run` stores it again."))?,
        )?;
    }
    packer.add("provenance.json".to_owned(), None, &pretty(&provenance::prov_json(record))?)?;
    packer.add(
        "ro-crate-metadata.json".to_owned(),
        None,
        &pretty(&provenance::ro_crate(record, &packer.manifest))?,
    )?;

    let manifest = pretty(&packer.manifest)?;
    packer.write(MANIFEST, &manifest)?;
    packer.zip.finish().map_err(unwritable)?;
    Ok((packer.manifest, Digest::of(manifest)))
}

fn refuse_unfit(record: &RunRecord) -> Result<()> {
    if record.status != RunStatus::Ok {
        return Err(Diagnostic::new(
            "unknown_run",
            format!("the run {} failed, so there is nothing to vouch for", record.id),
        )
        .help("Bundle a good run."));
    }
    let is_secret = |task: &crate::store::TaskRecord| {
        task.snapshot.is_none() && task.outputs.values().any(|stored| stored.confidential)
    };
    match record.tasks(Kind::Source).find(|(_, _, task)| is_secret(task)) {
        Some((_, name, _)) => Err(Diagnostic::new(
            "confidential_value",
            format!(
                "the confidential values of `{name}` are written in the scenario, which a bundle \
                 must include"
            ),
        )
        .help("Move them to a file, and run again.")),
        None => Ok(()),
    }
}

fn pretty(value: &impl serde::Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec_pretty(value).map_err(Diagnostic::internal)
}

fn unwritable(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new("io_error", format!("cannot write the bundle: {error}"))
}

struct Packer<W: Write + Seek> {
    zip: ZipWriter<W>,
    manifest: Manifest,
    /// In lower case, since the bundle may be unpacked where case does not count.
    taken: HashSet<String>,
}

impl<W: Write + Seek> Packer<W> {
    /// A file within the scenario's folder keeps its place, so that the unpacked scenario runs.
    /// Any other goes to a numbered folder.
    fn input_path(&mut self, origin: &str) -> String {
        let is_inside = origin.split('/').all(|part| check_file_name(part, "").is_ok());
        let last = origin
            .split('?')
            .next()
            .unwrap_or(origin)
            .rsplit(['/', '\\', ':'])
            .next()
            .unwrap_or_default();
        let name = if check_file_name(last, "").is_ok() { last } else { "data" };
        let mut paths = is_inside
            .then(|| format!("inputs/{origin}"))
            .into_iter()
            .chain((1..).map(|number| format!("inputs/external/{number}/{name}")));
        paths.find(|path| self.taken.insert(path.to_lowercase())).unwrap_or_default()
    }

    fn add(&mut self, path: String, origin: Option<&String>, content: &[u8]) -> Result<()> {
        self.write(&path, content)?;
        self.manifest.files.push(Listed {
            path,
            bytes: content.len() as u64,
            blake3: Digest::of(content),
            origin: origin.cloned(),
        });
        Ok(())
    }

    fn write(&mut self, path: &str, content: &[u8]) -> Result<()> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .large_file(content.len() > 1 << 31);
        self.zip.start_file(path, options).map_err(unwritable)?;
        self.zip.write_all(content).map_err(unwritable)
    }
}
