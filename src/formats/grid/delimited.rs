//! Delimited text. Records are indexed once and split on demand, so that they can be parsed in
//! parallel and no cell is copied.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2_iter, memchr3};

use super::Field;
use super::outline::is_remark;
use crate::data::{Diagnostic, Result};
use crate::formats::numbers::Evidence;

/// In order of preference: a decimal comma can make a comma look like a separator.
const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// How well a separator fits the first lines.
struct Merit {
    separator: u8,
    /// The longest run of lines that it parts into the same number of fields.
    regular: usize,
    /// The longest run of lines that it parts at all.
    parted: usize,
    ends_in_numbers: bool,
}

pub struct Delimited<'a> {
    text: Cow<'a, str>,
    records: Vec<Range<usize>>,
    pub separator: u8,
}

impl<'a> Delimited<'a> {
    pub fn new(text: Cow<'a, str>, stated: Option<u8>) -> Result<Delimited<'a>> {
        // Excel's way to state the separator, on a first line of its own.
        let declared = match text.trim_start_matches('"').as_bytes() {
            [b's' | b'S', b'e', b'p', b'=', separator, ..] if separator.is_ascii() => {
                Some(*separator)
            }
            _ => None,
        };
        let known = stated.or(declared);
        let mut records =
            index(text.as_bytes(), known.as_ref().map_or(&SEPARATORS, std::slice::from_ref))?;
        if let Some(first) = records.first_mut().filter(|_| declared.is_some()) {
            first.end = first.start;
        }
        let mut file = Delimited { text, records, separator: known.unwrap_or(b',') };
        if known.is_none() {
            file.separator = file.likeliest_separator();
        }
        Ok(file)
    }

    pub fn height(&self) -> usize {
        self.records.len()
    }

    pub fn record(&self, row: usize) -> &str {
        self.records.get(row).map_or("", |range| &self.text[range.clone()])
    }

    /// The line, from 1, on which a record starts.
    pub fn line(&self, row: usize) -> usize {
        self.records.get(row).map_or(row + 1, |range| line_at(self.text.as_bytes(), range.start))
    }

    pub fn separator_name(&self) -> String {
        match self.separator {
            b',' => "commas".to_owned(),
            b';' => "semicolons".to_owned(),
            b'\t' => "tabs".to_owned(),
            other => format!("`{}`", char::from(other)),
        }
    }

    pub fn split<'s>(&'s self, row: usize, most: usize, fields: &mut Vec<Field<'s>>) {
        split(self.record(row), self.separator, most, fields);
    }

    /// The first that parts as many lines in a row as any other does regularly.
    fn likeliest_separator(&self) -> u8 {
        let lines = (0..self.height()).map(|row| self.record(row));
        let lines: Vec<&str> =
            lines.filter(|l| !l.trim().is_empty() && !is_remark(l)).take(40).collect();
        let mut fields = Vec::new();
        let merit = |separator: &u8| {
            let (mut counts, mut numbers) = (Vec::new(), 0);
            for line in &lines {
                fields.clear();
                split(line, *separator, usize::MAX, &mut fields);
                counts.push(fields.len());
                let last = fields[fields.len() - 1];
                numbers += usize::from(last.evidence() != Evidence::NotANumber);
            }
            let longest = |belongs: fn(&usize, &usize) -> bool| {
                counts
                    .chunk_by(belongs)
                    .filter(|run| run[0] > 1)
                    .map(<[usize]>::len)
                    .max()
                    .unwrap_or(0)
            };
            let (regular, parted) = (longest(|a, b| a == b), longest(|a, b| *a > 1 && *b > 1));
            Merit { separator: *separator, regular, parted, ends_in_numbers: numbers > 0 }
        };
        let merits = SEPARATORS.each_ref().map(merit);
        let needed = merits.iter().map(|merit| merit.regular).fold(1, usize::max);
        let fitting = || merits.iter().filter(|merit| merit.parted >= needed);
        let best = fitting().find(|merit| merit.ends_in_numbers).or(fitting().next());
        best.map_or(b',', |merit| merit.separator)
    }
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    let is_break = |&at: &usize| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n');
    memchr2_iter(b'\n', b'\r', &bytes[..offset]).filter(is_break).count() + 1
}

/// The position of the quote that closes a field whose text starts at `from`.
fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let at = from + memchr(b'"', &bytes[from..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        from = at + 2;
    }
}

/// Finds the records. A line break inside a quoted field does not end one.
fn index(bytes: &[u8], separators: &[u8]) -> Result<Vec<Range<usize>>> {
    let (mut records, mut start, mut next) = (Vec::new(), 0, 0);
    while let Some(at) = memchr3(b'\n', b'\r', b'"', &bytes[next..]).map(|found| next + found) {
        next = at + 1;
        if bytes[at] != b'"' {
            records.push(start..at);
            next += usize::from(bytes[at..].starts_with(b"\r\n"));
            start = next;
            continue;
        }
        let before = bytes[start..at].iter().rfind(|&byte| *byte != b' ' || separators == b" ");
        if before.is_none_or(|byte| separators.contains(byte)) {
            // A quote left open would swallow lines up to the next one, and hide their records.
            let ends_field = |&close: &usize| {
                let after =
                    bytes[close + 1..].iter().find(|&byte| *byte != b' ' || separators == b" ");
                after.is_none_or(|byte| separators.contains(byte) || b"\r\n".contains(byte))
                    || memchr::memchr2(b'\n', b'\r', &bytes[at..close]).is_none()
            };
            next = 1 + closing_quote(bytes, next).filter(ends_field).ok_or_else(|| {
                let message =
                    format!("line {}: a quote is opened and not closed", line_at(bytes, at));
                Diagnostic::new("invalid_file", message)
                    .help("Close the quote, or fetch the file again if it is cut short.")
            })?;
        }
    }
    if start < bytes.len() {
        records.push(start..bytes.len());
    }
    Ok(records)
}

fn split<'s>(line: &'s str, separator: u8, most: usize, fields: &mut Vec<Field<'s>>) {
    let bytes = line.as_bytes();
    let mut start = 0;
    if most == usize::MAX && memchr(b'"', bytes).is_none() {
        for end in memchr_iter(separator, bytes).chain([bytes.len()]) {
            fields.push(Field::Text(&line[start..end]));
            start = end + 1;
        }
        return;
    }
    let end_from =
        |from: usize| memchr(separator, &bytes[from..]).map_or(bytes.len(), |at| from + at);
    while start <= bytes.len() && fields.len() < most {
        let padding = bytes[start..].iter().take_while(|&&b| b == b' ' && b != separator).count();
        let open = start + padding;
        let close =
            (bytes.get(open) == Some(&b'"')).then(|| closing_quote(bytes, open + 1)).flatten();
        let end = end_from(close.unwrap_or(start));
        fields.push(match close.filter(|&close| line[close + 1..end].trim().is_empty()) {
            Some(close) if line[open + 1..close].contains('"') => {
                Field::Escaped(&line[open + 1..close])
            }
            Some(close) => Field::Text(&line[open + 1..close]),
            None => Field::Text(&line[start..end]),
        });
        start = end + 1;
    }
}
