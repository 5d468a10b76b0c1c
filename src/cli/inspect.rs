//! `mezo inspect`.

use std::io::Write;
use std::path::PathBuf;

use super::{DONE, Outcome};

#[derive(clap::Args)]
pub struct Arguments {
    /// A data file
    file: PathBuf,
}

pub fn inspect(arguments: Arguments, out: &mut dyn Write) -> Outcome {
    let bytes = std::fs::read(&arguments.file)
        .map_err(|error| crate::scenario::unreadable(&arguments.file, &error))?;
    let (value, _) =
        crate::formats::read(&Default::default(), &arguments.file.to_string_lossy(), &bytes)?;
    writeln!(out, "{}", value.shape())?;
    Ok(DONE)
}
