//! Reads headers. Every length and position is checked before it is used.

use std::slice::Iter;

use super::{MATRIX_DIMS, NAME_WIDTH, RANK};
use crate::data::{Diagnostic, Dim, Labels, Result, cell_count, room_for};
use crate::formats::detect;

/// Only a set that lists its labels is bounded by the size of the file.
const MOST_UNLABELLED: usize = 1 << 20;

fn damaged(fault: impl std::fmt::Display) -> Diagnostic {
    detect::damaged("HAR", fault)
}

fn ensure(holds: bool, fault: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged(fault)) }
}

/// What is left of one record.
struct Record<'a>(&'a [u8]);

impl<'a> Record<'a> {
    /// The next record of a header, after its four spaces.
    fn next(records: &mut Iter<&'a [u8]>) -> Result<Record<'a>> {
        let record = records.next().and_then(|record| record.get(4..));
        record.map(Record).ok_or_else(|| damaged("it ends before its data do"))
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| damaged("a record is shorter than what it lists"))
    }

    fn words(&mut self, count: usize) -> Result<impl Iterator<Item = [u8; 4]> + use<'a>> {
        Ok(self.take(count.saturating_mul(4))?.as_chunks::<4>().0.iter().copied())
    }

    fn integer(&mut self) -> Result<i32> {
        Ok(self.words(1)?.map(i32::from_le_bytes).sum())
    }

    fn count(&mut self) -> Result<usize> {
        usize::try_from(self.integer()?).map_err(|_| damaged("a count is negative"))
    }

    fn text(&mut self, width: usize) -> Result<String> {
        let text: String = self.take(width)?.iter().map(|&byte| char::from(byte)).collect();
        Ok(text.trim_end_matches([' ', '\0']).to_owned())
    }
}

fn real(word: [u8; 4]) -> f64 {
    f32::from_le_bytes(word).into()
}

pub struct Header<'a> {
    pub name: String,
    /// `1C`, `2I`, `2R`, `RE` or `RL`.
    pub kind: String,
    pub title: String,
    is_sparse: bool,
    sizes: Vec<usize>,
    records: Vec<&'a [u8]>,
}

pub enum Content {
    Strings(Vec<String>),
    /// The first index runs fastest.
    Numbers(Vec<Dim>, Vec<f64>),
}

/// Lists the headers without reading their data.
pub fn headers(bytes: &[u8]) -> Result<Vec<Header<'_>>> {
    if bytes.first() == Some(&0xfd) {
        return Err(Diagnostic::new(
            "unsupported_format",
            "this HAR file has the older Lahey framing",
        )
        .help("Save it again with a current ViewHAR."));
    }
    ensure(bytes.starts_with(&[4, 0, 0, 0]), "it does not start with the name of a header")?;
    let (mut rest, mut records) = (Record(bytes), Vec::new());
    while !rest.0.is_empty() {
        let at = bytes.len() - rest.0.len();
        let mut framed = || {
            let length = rest.count().ok()?;
            rest.take(length).ok().filter(|_| rest.count().ok() == Some(length))
        };
        records.push(
            framed().ok_or_else(|| damaged(format!("the record at byte {at} is incomplete")))?,
        );
    }
    let is_name = |record: &[u8]| record.len() == 4 && record != b"    ";
    records.chunk_by(|_, next| !is_name(next)).map(Header::new).collect()
}

impl<'a> Header<'a> {
    fn new(records: &[&'a [u8]]) -> Result<Header<'a>> {
        let name = Record(records[0]).text(4)?.trim().to_owned();
        let mut records = records[1..].iter();
        let mut description = Record::next(&mut records)?;
        let (kind, storage, title) =
            (description.text(2)?, description.text(4)?, description.text(70)?);
        let rank = description.count()?;
        ensure(rank <= RANK, "a header has more than seven dimensions")?;
        let sizes = (0..rank).map(|_| description.count()).collect::<Result<_>>()?;
        Ok(Header {
            name,
            kind,
            title,
            is_sparse: storage == "SPSE",
            sizes,
            records: records.copied().collect(),
        })
    }

    pub fn content(&self) -> Result<Content> {
        let records = &mut self.records.iter();
        let content = match (self.kind.as_str(), &self.sizes[..]) {
            ("1C", &[count, width]) => strings(records, count, width).map(Content::Strings),
            ("2I" | "2R", &[_, _]) => self.matrix(records),
            ("RE" | "RL", _) => self.reals(records),
            (kind, _) => {
                Err(Diagnostic::new("unsupported_format", format!("the type `{kind}` is not read"))
                    .help(
                        "mezo reads strings, integers and single-precision reals (1C, 2I, 2R, RE, \
                         RL).",
                    ))
            }
        };
        content.map_err(|error| error.context(format!("header {}", self.name)))
    }

    /// Room for the values, if the file could hold them.
    fn allocate(&self, dims: &[Dim]) -> Result<Vec<f64>> {
        let (count, stored) =
            (cell_count(dims)?, self.records.iter().map(|r| r.len()).sum::<usize>());
        ensure(self.is_sparse || count <= stored / 4, "it ends before its data do")?;
        Ok(vec![0.0; room_for(dims)?])
    }

    fn matrix(&self, records: &mut Iter<&'a [u8]>) -> Result<Content> {
        let dims = MATRIX_DIMS.iter().zip(&self.sizes).map(|(name, &size)| numbered(name, size));
        let dims: Vec<Dim> = dims.collect::<Result<_>>()?;
        let mut values = self.allocate(&dims)?;
        let convert = if self.kind == "2I" { |word| i32::from_le_bytes(word).into() } else { real };
        let mut filled = 0;
        while filled < values.len() {
            let mut record = Record::next(records)?;
            record.take(12)?;
            let offsets = block_offsets(&mut record, &self.sizes)?;
            filled += offsets.len();
            record
                .words(offsets.len())?
                .zip(offsets)
                .for_each(|(word, at)| values[at] = convert(word));
        }
        Ok(Content::Numbers(dims, values))
    }

    fn reals(&self, records: &mut Iter<&'a [u8]>) -> Result<Content> {
        let mut dims = if self.kind == "RE" { self.sets(records)? } else { Vec::new() };
        let rank = self.sizes.iter().rposition(|&size| size != 1).map_or(0, |last| last + 1);
        for axis in dims.len()..rank {
            dims.push(numbered(&format!("dim{}", axis + 1), self.sizes[axis])?);
        }
        let mut values = self.allocate(&dims)?;
        let mut leading = Record::next(records)?;
        let (expected, mut filled) =
            (if self.is_sparse { leading.count()? } else { values.len() }, 0);
        while filled < expected {
            let mut record = Record::next(records)?;
            let offsets = if self.is_sparse {
                record.take(8)?;
                let count = record.count()?;
                let offset = |word| {
                    (i32::from_le_bytes(word) as usize)
                        .checked_sub(1)
                        .filter(|&at| at < values.len())
                };
                let offsets: Option<Vec<usize>> = record.words(count)?.map(offset).collect();
                offsets.ok_or_else(|| damaged("a position lies outside its array"))?
            } else {
                record.take(4)?;
                let offsets = block_offsets(&mut record, &self.sizes)?;
                record = Record::next(records)?;
                record.take(4)?;
                offsets
            };
            filled += offsets.len();
            record
                .words(offsets.len())?
                .zip(offsets)
                .for_each(|(word, at)| values[at] = real(word));
        }
        ensure(filled == expected, "it holds more values than it states")?;
        Ok(Content::Numbers(dims, values))
    }

    /// A set that is used again is `to_SET` the second time, and numbered after that.
    fn sets(&self, records: &mut Iter<&'a [u8]>) -> Result<Vec<Dim>> {
        let mut record = Record::next(records)?;
        record.take(8)?;
        let rank = record.count()?;
        record.take(NAME_WIDTH)?;
        ensure(rank <= self.sizes.len(), "it has more sets than dimensions")?;
        if record.integer()? == 0 {
            return Ok(Vec::new());
        }
        let names: Vec<String> =
            (0..rank).map(|_| record.text(NAME_WIDTH)).collect::<Result<_>>()?;
        let statuses = record.take(rank)?;
        let mut elements = Record(record.0.get(4 * rank + 4..).unwrap_or_default());
        let mut dims: Vec<Dim> = Vec::new();
        for (axis, (set, &size)) in names.iter().zip(&self.sizes).enumerate() {
            let name = match names[..axis].iter().filter(|earlier| *earlier == set).count() {
                _ if set.is_empty() => format!("dim{}", axis + 1),
                0 => set.clone(),
                1 => format!("to_{set}"),
                uses => format!("{set}_{}", uses + 1),
            };
            let listed =
                (0..axis).find(|&earlier| names[earlier] == *set && statuses[earlier] == b'k');
            let labels = match (statuses[axis], listed) {
                (b'k', Some(earlier)) => dims[earlier].labels.clone(),
                (b'k', None) => Labels::new(strings(records, size, NAME_WIDTH)?)?,
                (b'e', _) => Labels::distinct([elements.text(NAME_WIDTH)?]),
                _ => numbered(&name, size)?.labels,
            };
            ensure(labels.len() == size, "a set does not have the size of its dimension")?;
            dims.push(Dim::new(name, labels));
        }
        Ok(dims)
    }
}

fn numbered(name: &str, size: usize) -> Result<Dim> {
    ensure(size <= MOST_UNLABELLED, "a dimension is impossibly large")?;
    Ok(Dim::of(name, (1..=size).map(|number| number.to_string())))
}

fn strings(records: &mut Iter<&[u8]>, count: usize, width: usize) -> Result<Vec<String>> {
    let mut strings = Vec::new();
    loop {
        let mut record = Record::next(records)?;
        let (left, _, here) = (record.count()?, record.count()?, record.count()?);
        ensure(here <= record.0.len(), "a record is shorter than what it lists")?;
        for _ in 0..here {
            strings.push(record.text(width)?);
        }
        if left <= 1 {
            return ensure(strings.len() == count, "a list has not its stated length")
                .map(|()| strings);
        }
    }
}

/// The offsets of the block that a first and a last index of each dimension mark out.
fn block_offsets(record: &mut Record, sizes: &[usize]) -> Result<Vec<usize>> {
    let (mut offsets, mut stride) = (vec![0], 1);
    for &size in sizes {
        let (first, last) = (record.count()?, record.count()?);
        ensure(1 <= first && first <= last && last <= size, "a block lies outside its array")?;
        offsets = (first - 1..last)
            .flat_map(|index| offsets.iter().map(move |at| at + index * stride))
            .collect();
        stride *= size;
    }
    Ok(offsets)
}
