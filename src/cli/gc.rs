//! `mezo gc`.

use std::io::Write;
use std::path::Path;

use super::{DONE, Outcome, Terminal, print_json};
use crate::data::text::count;
use crate::store::{Retention, Store};

#[derive(clap::Args)]
pub struct Arguments {
    /// Also remove all but the newest N runs of each scenario; its last good run always stays
    #[arg(long, value_name = "N")]
    keep: Option<usize>,
    /// Also remove the runs older than this; with --keep, a run stays if either keeps it
    #[arg(long, value_name = "DAYS")]
    keep_days: Option<u32>,
    /// Only say what would be removed
    #[arg(long)]
    dry_run: bool,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
}

pub fn gc(arguments: Arguments, store: &Path, terminal: &Terminal, out: &mut dyn Write) -> Outcome {
    let retention = Retention { newest: arguments.keep, days: arguments.keep_days };
    let on_wait = || terminal.say("waiting for the other commands that use this store");
    let swept =
        Store::open_existing(store)?.collect_garbage(retention, arguments.dry_run, on_wait)?;
    if arguments.json {
        print_json(out, &swept)?;
    } else {
        let verb = if arguments.dry_run { "would remove" } else { "removed" };
        let (files, megabytes) =
            (count(swept.files_removed, "file"), swept.bytes_freed as f64 / 1e6);
        writeln!(
            out,
            "{verb} {files} ({megabytes:.1} MB) with {}; {} kept",
            count(swept.runs_removed, "run"),
            count(swept.runs_kept, "run")
        )?;
    }
    Ok(DONE)
}
