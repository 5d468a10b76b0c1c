//! Unpacks compressed files, unless they would swell beyond reason.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Write};

use zip::ZipArchive;

use super::detect::damaged;
use crate::data::{Audit, Diagnostic, Result, memory, text};

/// Any file may unpack to the first size; a large one by the ratio, up to the last.
const ALWAYS_ALLOWED: u64 = 1 << 30;
const MOST_RATIO: u64 = 200;
const MOST_BYTES: u64 = 8 << 30;

/// Content of this size or more is measured before it is kept.
const KEPT_UNMEASURED: u64 = 128 << 20;

/// The content of a gzip file or of a zip file with one member; any other file as it is.
pub fn unpack<'a>(bytes: &'a [u8], audit: &mut Audit) -> Result<Cow<'a, [u8]>> {
    let mut packing = if bytes.starts_with(b"\x1f\x8b") {
        Packing::Gzip(bytes)
    } else if bytes.starts_with(b"PK\x03\x04") {
        Packing::Zip(
            ZipArchive::new(Cursor::new(bytes))
                .map_err(|error| damaged("workbook or zip", error))?,
        )
    } else {
        return Ok(bytes.into());
    };
    let allowed = (bytes.len() as u64 * MOST_RATIO).clamp(ALWAYS_ALLOWED, MOST_BYTES);
    if let Packing::Zip(archive) = &packing {
        let marks = ["[Content_Types].xml", "xl/workbook.xml", "mimetype"];
        if marks.iter().any(|name| archive.index_for_name(name).is_some()) {
            return packing.measure(allowed).map(|_| bytes.into());
        }
        if archive.len() != 1 {
            let message = format!("the zip file holds {}", text::count(archive.len(), "file"));
            return Err(
                Diagnostic::new("invalid_file", message).help("Unpack it, and name one of them.")
            );
        }
    }
    let mut content = Vec::new();
    if packing.copy(KEPT_UNMEASURED, &mut content)? == KEPT_UNMEASURED {
        drop(content);
        let size = packing.measure(allowed)?;
        memory::require(size, || "unpacking the file".to_owned())?;
        content = Vec::with_capacity(size as usize);
        packing.copy(size, &mut content)?;
    }
    audit.note("detected", format!("Compressed with {}.", packing.name()));
    Ok(content.into())
}

enum Packing<'a> {
    Gzip(&'a [u8]),
    Zip(ZipArchive<Cursor<&'a [u8]>>),
}

impl Packing<'_> {
    fn name(&self) -> &'static str {
        if matches!(self, Packing::Gzip(_)) { "gzip" } else { "zip" }
    }

    /// The true size of the content, whatever the file declares.
    fn measure(&mut self, allowed: u64) -> Result<u64> {
        let size = self.copy(allowed + 1, &mut io::sink())?;
        if size > allowed {
            let message = format!("the file unpacks to over {} MB", allowed >> 20);
            return Err(Diagnostic::new("too_large", message)
                .help("If you trust it, unpack it first, or save its table as CSV."));
        }
        Ok(size)
    }

    /// Writes up to `most` bytes of the members, and gives their number.
    fn copy(&mut self, most: u64, out: &mut impl Write) -> Result<u64> {
        let copied = match self {
            Packing::Gzip(bytes) => {
                io::copy(&mut flate2::read::MultiGzDecoder::new(*bytes).take(most), out)
            }
            Packing::Zip(archive) => (0..archive.len()).try_fold(0, |done, member| {
                Ok(done + io::copy(&mut archive.by_index(member)?.take(most - done), out)?)
            }),
        };
        copied.map_err(|error| damaged(self.name(), error))
    }
}
