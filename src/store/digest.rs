//! Content hashes.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A BLAKE3 hash, as `b3sum` prints it. It is always 64 hex digits, so it is safe as a file name.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Digest(String);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Digest {
        Digest::of_parts(&[bytes.as_ref()])
    }

    /// The hash of `parts` laid end to end.
    pub fn of_parts(parts: &[&[u8]]) -> Digest {
        const WORTH_THREADS: usize = 1 << 20;
        let mut hasher = blake3::Hasher::new();
        for part in parts {
            if part.len() < WORTH_THREADS {
                hasher.update(part)
            } else {
                hasher.update_rayon(part)
            };
        }
        Digest(hasher.finalize().to_hex().to_string())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Enough digits for people to tell versions apart.
    pub fn short(&self) -> &str {
        &self.0[..12]
    }
}

impl TryFrom<String> for Digest {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Digest, &'static str> {
        let is_hash =
            text.len() == 64 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
        if is_hash { Ok(Digest(text)) } else { Err("not a BLAKE3 hash") }
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
