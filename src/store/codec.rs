//! Values as bytes: a magic word, a JSON header, then raw numbers or an Arrow file.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use polars::prelude::{CompatLevel, IpcReader, IpcWriter, SerReader, SerWriter};
use serde::{Deserialize, Serialize};

use super::Digest;
use crate::data::{Array, Diagnostic, Dim, Labels, Result, Table, Value};

/// The last digits are the version of this format.
const MAGIC: &[u8; 8] = b"MEZOVAL1";

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Header {
    Array { dims: Vec<StoredDim>, unit: Option<String>, confidential: bool },
    Table { builtin: Option<String>, confidential: bool },
}

#[derive(Serialize, Deserialize)]
struct StoredDim {
    name: String,
    labels: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    names: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    records: bool,
}

impl StoredDim {
    fn of(dim: &Dim) -> StoredDim {
        let labels = &dim.labels;
        let names = (0..labels.len()).map(|at| labels.name(at).unwrap_or_default().to_owned());
        StoredDim {
            name: dim.name.clone(),
            labels: labels.iter().map(str::to_owned).collect(),
            names: labels.has_names().then(|| names.collect()),
            records: labels.are_records(),
        }
    }

    fn restore(self) -> Option<Dim> {
        let plain = Labels::new(self.labels).ok()?;
        let labels = match self.names {
            Some(names) => plain.clone().named(|label| names.get(plain.position(label)?).cloned()),
            None => plain,
        };
        Some(Dim::new(self.name, if self.records { labels.of_records() } else { labels }))
    }
}

/// The head and the body of the file. The body of an array is its own memory where possible.
pub fn encode(value: &Value) -> Result<(Vec<u8>, Cow<'_, [u8]>)> {
    let confidential = value.is_confidential();
    let (header, body) = match value {
        Value::Array(array) => {
            let dims = array.dims().iter().map(StoredDim::of).collect();
            (
                Header::Array { dims, unit: array.unit().map(str::to_owned), confidential },
                number_bytes(array.values()),
            )
        }
        Value::Table(table) => {
            let (mut frame, mut bytes) = (table.frame().clone(), Vec::new());
            // One chunk of plain strings: equal tables then give equal bytes.
            IpcWriter::new(&mut bytes)
                .with_compat_level(CompatLevel::oldest())
                .finish(frame.rechunk_mut())?;
            (Header::Table { builtin: table.builtin.clone(), confidential }, Cow::Owned(bytes))
        }
    };
    let mut json = serde_json::to_vec(&header).map_err(Diagnostic::internal)?;
    json.resize(json.len().next_multiple_of(8), b' ');
    Ok(([MAGIC.as_slice(), &(json.len() as u64).to_le_bytes(), &json].concat(), body))
}

/// Little-endian, with one bit pattern for missing and one for zero, so equal values hash alike.
fn number_bytes(values: &[f64]) -> Cow<'_, [u8]> {
    let canonical =
        |value: f64| if value.is_nan() { 0x7ff8 << 48 } else { (value + 0.0).to_bits() };
    let is_canonical =
        values.iter().fold(true, |all, &value| all & (canonical(value) == value.to_bits()));
    match is_canonical && cfg!(target_endian = "little") {
        true => Cow::Borrowed(bytemuck::cast_slice(values)),
        false => {
            Cow::Owned(values.iter().flat_map(|&value| canonical(value).to_le_bytes()).collect())
        }
    }
}

/// Reads a file of `length` bytes; `None` if it is not what `digest` says.
pub fn decode(mut file: impl Read, length: u64, digest: &Digest) -> Option<Value> {
    let mut head = vec![0; 16];
    file.read_exact(&mut head).ok()?;
    let header_length = u64::from_le_bytes(head.strip_prefix(MAGIC)?.try_into().ok()?);
    let body_length = usize::try_from(length.checked_sub(header_length)?.checked_sub(16)?).ok()?;
    head.resize(16 + header_length as usize, 0);
    file.read_exact(&mut head[16..]).ok()?;
    let mut fill = |body: &mut [u8]| {
        file.read_exact(body).ok()?;
        (Digest::of_parts(&[&head, body]) == *digest).then_some(())
    };
    match serde_json::from_slice(&head[16..]).ok()? {
        Header::Array { dims, unit, confidential } => {
            let mut values = vec![0.0f64; body_length / 8];
            fill(bytemuck::cast_slice_mut(&mut values))?;
            if cfg!(target_endian = "big") {
                values
                    .iter_mut()
                    .for_each(|value| *value = f64::from_bits(value.to_bits().swap_bytes()));
            }
            let dims = dims.into_iter().map(StoredDim::restore).collect::<Option<_>>()?;
            Some(
                Array::new(dims, values)
                    .ok()?
                    .with_unit(unit.as_deref())
                    .with_confidential(confidential)
                    .into(),
            )
        }
        Header::Table { builtin, confidential } => {
            let mut body = vec![0; body_length];
            fill(&mut body)?;
            let mut table = Table::from_frame(IpcReader::new(Cursor::new(body)).finish().ok()?);
            (table.builtin, table.confidential) = (builtin, confidential);
            Some(table.into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::{Column, MISSING};

    fn bytes(value: &Value) -> Vec<u8> {
        let (head, body) = encode(value).unwrap();
        [&head[..], &body].concat()
    }

    fn samples() -> [Value; 2] {
        let labels =
            Labels::distinct(["01.10", "NA"]).named(|l| (l == "NA").then(|| "Namibia".into()));
        let array = Array::new(vec![Dim::new("geo", labels)], vec![-0.0, -MISSING]).unwrap();
        let table =
            Table::new([("code", Column::text(["0111"])), ("weight", Column::numbers([MISSING]))]);
        [array.with_unit(Some("EUR")).into(), table.unwrap().into()]
    }

    #[test]
    fn values_come_back_as_they_were() {
        for value in samples() {
            let stored = bytes(&value);
            let restored = decode(&stored[..], stored.len() as u64, &Digest::of(&stored)).unwrap();
            assert_eq!(restored.shape(), value.shape());
            assert_eq!(bytes(&restored), stored);
        }
    }

    #[test]
    fn any_changed_or_lost_byte_is_noticed() {
        for value in samples() {
            let stored = bytes(&value);
            let digest = Digest::of(&stored);
            for at in 0..stored.len() {
                let mut changed = stored.clone();
                changed[at] ^= 0x41;
                assert!(decode(&changed[..], stored.len() as u64, &digest).is_none());
                assert!(decode(&stored[..at], at as u64, &digest).is_none());
            }
        }
    }
}
