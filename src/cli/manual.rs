//! `mezo ops`.

use std::io::Write;

use super::{DONE, Outcome, text_table};
use crate::project::Failure;
use crate::scenario::manual;

#[derive(clap::Args)]
pub struct Arguments {
    /// An op, a built-in recipe, or `functions`
    op: Option<String>,
    /// List the ops as Markdown, with links to their pages
    #[arg(long, conflicts_with = "op")]
    markdown: bool,
}

pub fn ops(arguments: Arguments, out: &mut dyn Write) -> Outcome {
    match arguments.op {
        Some(name) => write!(out, "{}", manual::page(&name).map_err(Failure::invalid)?)?,
        None if arguments.markdown => write!(out, "{}", manual::index()?)?,
        None => {
            for family in manual::topics()?.chunk_by(|a, b| a.family == b.family) {
                writeln!(out, "{}", family[0].family)?;
                let rows: Vec<_> = family
                    .iter()
                    .map(|topic| vec![format!("  {:24}", topic.name), topic.summary.clone()])
                    .collect();
                text_table::write_text(out, &rows)?;
            }
            writeln!(out, "\n`mezo ops NAME` prints a manual page.")?;
        }
    }
    Ok(DONE)
}
