//! `mezo bundle` and `mezo verify`.

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::ScenarioArguments;
use super::{DONE, Outcome, Terminal, print_json};
use crate::audit::bundle::{self, Verification};
use crate::data::{Diagnostic, Tolerance, text};
use crate::engine::{BUILD, Session};
use crate::project::{self, Failure};
use crate::scenario::unreadable;
use crate::store::{ErrorRecord, Store, rename_over, unique_suffix};

#[derive(clap::Args)]
pub struct BundleArguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The zip file to write
    #[arg(short, long, value_name = "FILE")]
    out: PathBuf,
    /// The run to pack: its id, `last` or `previous`
    #[arg(long, value_name = "ID", default_value = "last")]
    run: String,
}

pub fn bundle(arguments: BundleArguments, store: &Path, out: &mut dyn Write) -> Outcome {
    let name = project::scenario_name(&arguments.scenario.scenario, &arguments.scenario.settings)?;
    let store = Store::open(store)?;
    let record = store.find_run(&name, &arguments.run).map_err(Failure::of_lookup)?;
    let unwritable = |error| Diagnostic::io("write", &arguments.out, &error);
    let aside = arguments.out.with_file_name(format!(".mezo-{}.zip", unique_suffix()));
    let file = File::create_new(&aside).map_err(unwritable)?;
    let packed = bundle::pack(&store, &record, &file).and_then(|packed| {
        file.sync_data().and_then(|()| rename_over(&aside, &arguments.out)).map_err(unwritable)?;
        Ok(packed)
    });
    let (manifest, digest) = packed.inspect_err(|_| drop(std::fs::remove_file(&aside)))?;
    writeln!(
        out,
        "wrote {}: run {}, {}",
        arguments.out.display(),
        record.id,
        text::count(manifest.files.len() + 1, "file")
    )?;
    if !manifest.withheld.is_empty() {
        writeln!(
            out,
            "left out as confidential: {}",
            text::list(manifest.withheld.iter().filter_map(|file| file.origin.as_ref()))
        )?;
    }
    writeln!(out, "manifest hash {digest}")?;
    Ok(DONE)
}

#[derive(clap::Args)]
pub struct VerifyArguments {
    /// A zip file made by `mezo bundle`
    bundle: PathBuf,
    /// How far a recomputed cell may differ, as a share of the largest cell of its result
    #[arg(long, value_name = "SHARE", default_value_t = 1e-8)]
    rel_tol: f64,
    /// Refuse a bundle that unpacks to more than this
    #[arg(long, value_name = "MB", default_value_t = 4096)]
    max_megabytes: u32,
    /// If it verifies, add the run to the store, for `trace --run` and `diff`
    #[arg(long)]
    import: bool,
    /// Print the outcome as JSON, also on failure
    #[arg(long)]
    json: bool,
}

pub fn verify(
    arguments: VerifyArguments,
    store: &Path,
    terminal: &Terminal,
    out: &mut dyn Write,
) -> Outcome {
    let rel_tol = Tolerance::default()
        .stated(None, Some(arguments.rel_tol))
        .map_err(Failure::invalid)?
        .rel_tol;
    let file = File::open(&arguments.bundle)
        .map_err(|error| Failure::invalid(unreadable(&arguments.bundle, &error)))?;
    let folder = tempfile::tempdir()
        .map_err(|error| Diagnostic::io("create a folder in", &std::env::temp_dir(), &error))?;
    let scratch = Store::open(folder.path())?;
    let unpacked =
        bundle::unpack(BufReader::new(file), u64::from(arguments.max_megabytes) << 20, &scratch);
    let found = unpacked.as_ref().map_err(Clone::clone).and_then(|bundle| {
        bundle::verify(&Session::new(&scratch, terminal), &bundle.record, rel_tol)
    });
    let found = found.unwrap_or_else(|errors| Verification { errors, ..Verification::default() });
    terminal.clear();

    let (unpacked, is_partial) = (unpacked.ok(), !found.taken_as_recorded.is_empty());
    if arguments.json {
        let outcome = json!({
            "status": if found.errors.is_empty() { "ok" } else { "failed" },
            "partial": is_partial,
            "run": unpacked.as_ref().map(|bundle| &bundle.record.id),
            "manifest": unpacked.as_ref().map(|bundle| &bundle.manifest_digest),
            "rel_tol": rel_tol,
            "results": found,
            "errors": found.errors.iter().map(ErrorRecord::from).collect::<Vec<_>>(),
        });
        print_json(out, &outcome)?;
    }
    let Some(bundle) = unpacked.filter(|_| found.errors.is_empty()) else {
        return Err(Failure::Failed(found.errors));
    };
    if arguments.import {
        let store = Store::open(store)?;
        bundle
            .manifest
            .files
            .iter()
            .try_for_each(|file| store.put_bytes(&scratch.bytes(&file.blake3)?).map(drop))?;
        store.commit(&bundle.record)?;
    }
    if !arguments.json {
        let record = &bundle.record;
        writeln!(
            out,
            "run {} of `{}`, made by mezo {} and recomputed by {BUILD}",
            record.id, record.scenario, record.engine
        )?;
        writeln!(
            out,
            "{} match the manifest, whose hash is {}",
            text::count(bundle.manifest.files.len(), "file"),
            bundle.manifest_digest
        )?;
        writeln!(
            out,
            "{} identical, {} within {rel_tol:e} of their largest cell",
            text::count(found.identical, "result"),
            found.within_tolerance
        )?;
        match is_partial {
            true => writeln!(
                out,
                "verified in part only: this is a partial verification, as the bundle leaves out \
                 confidential data. Taken as recorded: {}",
                text::list_up_to(&found.taken_as_recorded, 50)
            )?,
            false => writeln!(out, "verified")?,
        }
    }
    Ok(DONE)
}
