//! Tells formats apart by content, and unpacks compressed files.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::spec::Format;
use crate::data::{Audit, Diagnostic, Result, text};

/// The most that a compressed file may unpack to.
const MOST_BYTES: u64 = 8 << 30;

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

/// The content of a gzip file or of a zip file with one member; any other file as it is.
pub fn unpack<'a>(bytes: &'a [u8], audit: &mut Audit) -> Result<Cow<'a, [u8]>> {
    let mut inflate = |packing: &str, member: &mut dyn Read| {
        let mut content = Vec::new();
        member
            .take(MOST_BYTES)
            .read_to_end(&mut content)
            .map_err(|error| damaged(packing, error))?;
        if content.len() as u64 == MOST_BYTES {
            return Err(Diagnostic::new("too_large", "the file unpacks to 8 GB or more")
                .help("Download a smaller part of the data."));
        }
        audit.note("detected", format!("Compressed with {packing}."));
        Ok(Cow::Owned(content))
    };
    if bytes.starts_with(b"\x1f\x8b") {
        return inflate("gzip", &mut flate2::read::MultiGzDecoder::new(bytes));
    }
    if !bytes.starts_with(b"PK\x03\x04") {
        return Ok(bytes.into());
    }
    let broken = |error| damaged("workbook or zip", error);
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    if ["[Content_Types].xml", "xl/workbook.xml", "mimetype"]
        .iter()
        .any(|n| archive.index_for_name(n).is_some())
    {
        return Ok(bytes.into());
    }
    if archive.len() != 1 {
        let message = format!("the zip file holds {}", text::count(archive.len(), "file"));
        return Err(
            Diagnostic::new("invalid_file", message).help("Unpack it, and name one of them.")
        );
    }
    inflate("zip", &mut archive.by_index(0).map_err(broken)?)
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
