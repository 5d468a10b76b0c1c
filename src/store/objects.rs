//! The store's folder, and the safe reading and writing of its files.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Digest, codec, rename_over};
use crate::data::{Diagnostic, Result, Value, memory};

/// The code of the error for an object that is lost or fails its hash. The object has been
/// removed by then, so evaluating again recomputes it.
pub const DAMAGED: &str = "damaged_object";

const FORMAT: &str = "mezo store 1\n";

const OWN_NAMES: [&str; 7] =
    ["format", "objects", "runs", "tmp", "lock", "publish.lock", "lost+found"];

/// The folders of small notes that can be lost without harm to any run.
#[derive(Clone, Copy)]
pub enum Shelf {
    /// Cache entries, by step key.
    Steps,
    /// Hashes of source files, by path.
    Files,
    /// The last download, by address.
    Downloads,
    /// Small pictures of values for the HTML report, by value.
    Previews,
}

impl Shelf {
    pub const ALL: [Shelf; 4] = [Shelf::Steps, Shelf::Files, Shelf::Downloads, Shelf::Previews];

    pub(super) fn folder(self) -> &'static str {
        match self {
            Shelf::Steps => "steps",
            Shelf::Files => "files",
            Shelf::Downloads => "downloads",
            Shelf::Previews => "previews",
        }
    }
}

pub struct Store {
    pub(super) root: PathBuf,
    /// Shared among runs and exclusive for `gc`. The system frees it when the process ends.
    pub(super) lock: File,
}

/// Eight hex digits that differ between calls and between processes.
pub fn unique_suffix() -> String {
    format!("{:08x}", RandomState::new().hash_one(std::process::id()) as u32)
}

impl Store {
    /// Opens the store, creating it if need be.
    pub fn open(root: &Path) -> Result<Store> {
        let failed = |error| {
            Diagnostic::io("open the store", root, &error)
                .help("Choose a writable folder with --store.")
        };
        let marker = root.join("format");
        let format = fs::read_to_string(&marker).ok();
        if let Some(other) = format.as_ref().filter(|text| {
            *text != FORMAT && text.starts_with("mezo store ") && text.ends_with('\n')
        }) {
            let message = format!("{} is in a later format, `{}`", root.display(), other.trim());
            return Err(Diagnostic::new("unsupported_version", message)
                .help("Upgrade mezo, or use another --store."));
        }
        let is_stranger = |name: &String| {
            !OWN_NAMES.contains(&name.as_str())
                && Shelf::ALL.iter().all(|shelf| shelf.folder() != name)
        };
        if format.is_none()
            && super::runs::file_names(root)
                .iter()
                .any(|name| !name.starts_with('.') && is_stranger(name))
        {
            let message =
                format!("{} holds other files, so it cannot become a store", root.display());
            return Err(Diagnostic::new("file_exists", message)
                .help("`mezo gc` deletes within a store, so it needs a folder of its own."));
        }
        for folder in ["objects", "runs", "tmp"].into_iter().chain(Shelf::ALL.map(Shelf::folder)) {
            fs::create_dir_all(root.join(folder)).map_err(failed)?;
        }
        let lock = open_lock(&root.join("lock")).map_err(failed)?;
        lock.lock_shared().map_err(failed)?;
        let store = Store { root: root.to_owned(), lock };
        if format.as_deref() != Some(FORMAT) {
            store.write(&root.join(".gitignore"), &[b"*\n"], false)?;
            store.write(&marker, &[FORMAT.as_bytes()], true)?;
        }
        Ok(store)
    }

    /// Opens a store that must be there already, so that no other folder is ever swept.
    pub fn open_existing(root: &Path) -> Result<Store> {
        if root.join("format").is_file() {
            return Store::open(root);
        }
        Err(Diagnostic::new("file_not_found", format!("there is no store at {}", root.display()))
            .help("Name it with --store."))
    }

    /// Held while one run replaces its reports and commits, so that runs do so in turn.
    pub fn publishing_lock(&self) -> Result<File> {
        let path = self.root.join("publish.lock");
        open_lock(&path)
            .and_then(|file| file.lock().map(|()| file))
            .map_err(|error| Diagnostic::io("lock", &path, &error))
    }

    pub(super) fn object_path(&self, digest: &Digest) -> PathBuf {
        self.root.join("objects").join(digest.as_str())
    }

    /// Whether the object is there; its content is checked only when it is read.
    pub fn has(&self, digest: &Digest) -> bool {
        self.object_path(digest).is_file()
    }

    pub fn put_bytes(&self, bytes: &[u8]) -> Result<Digest> {
        self.put_parts(&[bytes])
    }

    pub fn put_value(&self, value: &Value) -> Result<Digest> {
        let (head, body) = codec::encode(value)?;
        self.put_parts(&[&head, &body])
    }

    fn put_parts(&self, parts: &[&[u8]]) -> Result<Digest> {
        let digest = Digest::of_parts(parts);
        let path = self.object_path(&digest);
        if !holds(&path, parts).unwrap_or(false) {
            self.write(&path, parts, true)?;
        }
        Ok(digest)
    }

    fn require_room(&self, digest: &Digest) -> Result<()> {
        let size = fs::metadata(self.object_path(digest)).map_or(0, |metadata| metadata.len());
        memory::require(size, || "loading a stored input".to_owned())
    }

    pub fn bytes(&self, digest: &Digest) -> Result<Vec<u8>> {
        self.require_room(digest)?;
        self.checked(digest, |path| {
            Ok(Some(fs::read(path)?).filter(|bytes| Digest::of(bytes) == *digest))
        })
    }

    pub fn value(&self, digest: &Digest) -> Result<Value> {
        self.require_room(digest)?;
        self.checked(digest, |path| {
            let file = File::open(path)?;
            Ok(codec::decode(&file, file.metadata()?.len(), digest))
        })
    }

    fn checked<T>(
        &self,
        digest: &Digest,
        read: impl FnOnce(&Path) -> io::Result<Option<T>>,
    ) -> Result<T> {
        let path = self.object_path(digest);
        let state = match read(&path) {
            Ok(Some(content)) => return Ok(content),
            // An object that is whole but is no value was asked for wrongly, and must stay.
            Ok(None) if fs::read(&path).is_ok_and(|bytes| Digest::of(bytes) == *digest) => {
                return Err(Diagnostic::new(
                    "unsupported_version",
                    format!("{} is not a value that this mezo can read", path.display()),
                ));
            }
            Ok(None) => {
                fs::remove_file(&path).map_or("is damaged", |()| "was damaged and has been removed")
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => "is missing",
            Err(error) => return Err(Diagnostic::io("read", &path, &error)),
        };
        Err(Diagnostic::new(DAMAGED, format!("the stored object {} {state}", path.display())))
    }

    pub fn remember(&self, shelf: Shelf, key: &Digest, note: &impl Serialize) -> Result<()> {
        self.write_sealed(&self.root.join(shelf.folder()).join(key.as_str()), note, false)
    }

    /// `None` if there is no such note, or it is damaged.
    pub fn recall<T: DeserializeOwned>(&self, shelf: Shelf, key: &Digest) -> Option<T> {
        unseal(&fs::read(self.root.join(shelf.folder()).join(key.as_str())).ok()?)
    }

    /// Writes `{"blake3":"...","content":...}`, the hash being that of the content's bytes.
    pub(super) fn write_sealed(
        &self,
        path: &Path,
        content: &impl Serialize,
        durable: bool,
    ) -> Result<()> {
        let json = serde_json::to_vec(content).map_err(Diagnostic::internal)?;
        self.write(path, &[seal_head(&json).as_bytes(), &json, SEAL_TAIL], durable)
    }

    /// `durable` waits until the bytes are on the disk.
    fn write(&self, path: &Path, parts: &[&[u8]], durable: bool) -> Result<()> {
        let aside = self.root.join("tmp").join(unique_suffix() + &unique_suffix());
        let written = File::create_new(&aside).and_then(|mut file| {
            parts.iter().try_for_each(|part| file.write_all(part))?;
            if durable {
                file.sync_data()?;
            }
            drop(file);
            // Where an open file cannot be replaced, another writer may have put the same there.
            rename_over(&aside, path).or_else(|error| match holds(path, parts) {
                Ok(true) => fs::remove_file(&aside),
                _ => Err(error),
            })
        });
        written.map_err(|error| {
            let _ = fs::remove_file(&aside);
            Diagnostic::io("write", path, &error)
                .help("If the disk is full, `mezo gc` frees space. No earlier run is harmed.")
        })
    }
}

const SEAL_TAIL: &[u8] = b"}\n";

fn seal_head(content: &[u8]) -> String {
    format!(r#"{{"blake3":"{}","content":"#, Digest::of(content))
}

pub(super) fn unseal<T: DeserializeOwned>(sealed: &[u8]) -> Option<T> {
    let (head, content) = sealed.strip_suffix(SEAL_TAIL)?.split_at_checked(seal_head(b"").len())?;
    (head == seal_head(content).as_bytes()).then(|| serde_json::from_slice(content).ok())?
}

pub(super) fn open_lock(path: &Path) -> io::Result<File> {
    // An auditor may have the store read-only, and a lock needs no more.
    File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
        .or_else(|error| File::open(path).map_err(|_| error))
}

/// Whether the file is exactly `parts`. Comparing mends a damaged copy whenever its content is at hand.
fn holds(path: &Path, parts: &[&[u8]]) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let length: usize = parts.iter().map(|part| part.len()).sum();
    if file.metadata()?.len() != length as u64 {
        return Ok(false);
    }
    let mut buffer = vec![0; length.clamp(1, 1 << 18)];
    for chunk in parts.iter().flat_map(|part| part.chunks(1 << 18)) {
        io::Read::read_exact(&mut file, &mut buffer[..chunk.len()])?;
        if buffer[..chunk.len()] != *chunk {
            return Ok(false);
        }
    }
    Ok(true)
}
