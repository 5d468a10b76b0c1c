//! Tells formats apart by content.

use std::fmt::Display;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::spec::Format;
use crate::data::{Diagnostic, Result, text};

pub fn damaged(format: &str, fault: impl Display) -> Diagnostic {
    Diagnostic::new("invalid_file", format!("this is not a sound {format} file: {fault}"))
        .help("Check that it is the right file, and fetch it again if it may be cut short.")
}

/// Runs another crate's reader, some of which panic on damaged files.
pub fn guarded<T, E: Display>(format: Format, read: impl FnOnce() -> Result<T, E>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(read)) {
        Ok(result) => result.map_err(|error| damaged(format.title(), text::seen(error))),
        Err(_) => Err(damaged(format.title(), "its structure cannot be followed")),
    }
}

/// The format that a file's ending promises.
pub fn by_ending(name: &str) -> Option<Format> {
    let name = name.split(['?', '#']).next().unwrap_or_default().to_lowercase();
    Some(match name.trim_end_matches(".gz").rsplit_once('.')?.1 {
        "csv" | "tsv" => Format::Csv,
        "xlsx" | "xlsm" => Format::Xlsx,
        "xls" => Format::Xls,
        "ods" => Format::Ods,
        "har" | "sl4" | "upd" | "prm" => Format::Har,
        "parquet" => Format::Parquet,
        "arrow" | "feather" | "ipc" => Format::Arrow,
        "json" => Format::JsonStat,
        _ => return None,
    })
}

/// The binary format that the content shows or, failing that, the ending promises.
pub fn binary_format(name: &str, bytes: &[u8]) -> Option<Format> {
    let is_ods = || {
        let archive = zip::ZipArchive::new(Cursor::new(bytes));
        archive.is_ok_and(|archive| archive.index_for_name("content.xml").is_some())
    };
    match bytes {
        [b'P', b'K', 3, 4, ..] => Some(if is_ods() { Format::Ods } else { Format::Xlsx }),
        [0xd0, 0xcf, 0x11, 0xe0, ..] if by_ending(name) == Some(Format::Xlsx) => {
            // A password puts an xlsx file in the older container.
            let marker: Vec<u8> = "EncryptedPackage".bytes().flat_map(|byte| [byte, 0]).collect();
            Some(if memchr::memmem::find(bytes, &marker).is_some() {
                Format::Xlsx
            } else {
                Format::Xls
            })
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(Format::Xls),
        [b'P', b'A', b'R', b'1', 0x15, ..] => Some(Format::Parquet),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => Some(Format::Arrow),
        [4, 0, 0, 0, ..] => Some(Format::Har),
        _ => by_ending(name).filter(|format| !matches!(format, Format::Csv | Format::JsonStat)),
    }
}

/// Refuses the web pages and XML that are saved in place of data when a download goes wrong.
pub fn refuse_markup(bytes: &[u8]) -> Result<()> {
    let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    let start = String::from_utf8_lossy(&start[..start.len().min(40)]).to_lowercase();
    let what = match ["<!doctype html", "<html", "<?xml", "version https://git-lfs"]
        .iter()
        .position(|s| start.starts_with(s))
    {
        Some(0 | 1) => "a web page",
        Some(2) => "XML",
        Some(_) => "a Git LFS pointer",
        None => return Ok(()),
    };
    Err(Diagnostic::new("invalid_file", format!("this is {what}, not data that mezo reads"))
        .help("Download the data file itself, as CSV, TSV, JSON-stat or a workbook."))
}
