//! Bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252};

use super::spec::invalid;
use crate::data::{Diagnostic, Result};

/// The text of a file in whichever encoding it was saved.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    decode(bytes, None).map(|(text, _)| text)
}

pub(super) fn named(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let help = "Use a name such as utf-8, utf-16, windows-1250, windows-1252 or iso-8859-2.";
        invalid("encoding", format!("there is no encoding `{label}`"), help)
    })
}

/// The text and its encoding. A byte-order mark counts for more than a stated encoding.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    stated: Option<&str>,
) -> Result<(Cow<'a, str>, &'static Encoding)> {
    let (encoding, body) = match (Encoding::for_bom(bytes), stated) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, Some(label)) => (named(label)?, bytes),
        (None, None) => match (utf16_without_mark(bytes), std::str::from_utf8(bytes)) {
            (Some(encoding), _) => (encoding, bytes),
            (None, Ok(text)) => return Ok((require_text(text.into())?, UTF_8)),
            (None, Err(_)) if is_damaged_utf8(bytes) => (UTF_8, bytes),
            (None, Err(_)) => (code_page(bytes)?, bytes),
        },
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(body);
    let text = text.ok_or_else(|| {
        let lossy = encoding.decode_without_bom_handling(body).0;
        let line = lossy.split('\u{fffd}').next().unwrap_or_default().split('\n').count();
        Diagnostic::new("invalid_encoding", format!("line {line} is not {}", encoding.name()))
            .help("The file is cut short or mixes encodings. Save it again, or state `encoding`.")
    })?;
    Ok((require_text(text)?, encoding))
}

fn require_text(text: Cow<'_, str>) -> Result<Cow<'_, str>> {
    if memchr::memchr(0, text.as_bytes()).is_none() {
        return Ok(text);
    }
    Err(Diagnostic::new("invalid_file", "the file is neither text nor in a format that mezo reads")
        .help("Check that it is the right file, and that it was copied whole."))
}

/// Latin text in UTF-16 has a zero in every other byte.
fn utf16_without_mark(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(256);
    let mostly_zero = |side: usize| {
        2 * pairs().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs().len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly_zero(side)).map(|p| p.1)
}

/// Text in a code page forms UTF-8 sequences only by rare chance.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    sound > broken
}

/// The likelier of the Central European and the Western code page. Short labels give too little
/// to tell more encodings apart, so any other must be stated.
fn code_page(bytes: &[u8]) -> Result<&'static Encoding> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let fields = bytes.split(|byte| b",;\t\r\n".contains(byte));
    let mut hungarian = false;
    for field in fields.filter(|field| !field.is_ascii()).take(5000) {
        detector.feed(field, false);
        detector.feed(b" ", false);
        hungarian |= has_double_acute(field);
    }
    detector.feed(b"", true);
    let central = [WINDOWS_1250, encoding_rs::ISO_8859_2];
    let guess = |country: Option<&[u8]>| detector.guess(country, Utf8Detection::Deny);
    let is_other_script =
        |run: &[u8]| !run.iter().any(u8::is_ascii) && run.iter().any(|&b| b != run[0]);
    Ok(match guess(None) {
        page if page != WINDOWS_1252
            && !central.contains(&page)
            && bytes.windows(5).any(is_other_script) =>
        {
            return Err(Diagnostic::new(
                "invalid_encoding",
                "the text is neither UTF-8 nor in a Latin code page",
            )
            .help(format!("State `encoding`; it may be {}.", page.name().to_lowercase())));
        }
        page if central.contains(&page) => WINDOWS_1250,
        _ if hungarian && !bytes.iter().any(|byte| b"\xe0\xe3\xe7\xe8\xea".contains(byte)) => {
            WINDOWS_1250
        }
        page if page != WINDOWS_1252 && central.contains(&guess(Some(b"cz"))) => WINDOWS_1250,
        _ => WINDOWS_1252,
    })
}

/// Hungarian differs from Western text only in ő and ű, whose bytes are õ and û there. Portuguese
/// has õ only before an e, and French has û only after a, o, b, d, f, m, r or s.
fn has_double_acute(field: &[u8]) -> bool {
    (0..field.len()).any(|at| match field[at] {
        0xf5 | 0xd5 => !matches!(field.get(at + 1), Some(b'e' | b'E')),
        0xfb | 0xdb => at > 0 && !b"aobdmrs".contains(&field[at - 1].to_ascii_lowercase()),
        _ => false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_likelier_code_page_is_chosen() {
        let central = ["Győr;1", "Fűtés;1\nHűtés;2", "Plzeň;1\nStředočeský;2", "Łódź;1\nŚląskie;2"];
        let western = ["Côte d'Azur;1\nIsère;2", "Importações;1", "España;1", "août;1", "Köln;1"];
        for (texts, page) in [(&central[..], WINDOWS_1250), (&western[..], WINDOWS_1252)] {
            for text in texts {
                assert_eq!(decode_text(&page.encode(text).0).unwrap(), *text);
            }
        }
    }

    #[test]
    fn another_script_is_not_taken_for_latin_letters() {
        let bytes = encoding_rs::WINDOWS_1251.encode("Селско стопанство;1").0;
        assert!(decode_text(&bytes).unwrap_err().to_string().contains("windows-1251"));
    }

    #[test]
    fn utf8_with_a_broken_byte_is_not_taken_for_a_code_page() {
        let bytes = ["Fűtés\nHűtés\n".as_bytes(), b"\xe9"].concat();
        assert_eq!(decode_text(&bytes).unwrap_err().message(), "line 3 is not UTF-8");
    }
}
