//! Embeds the built-in tables and recipes, and names the build after the content of its sources.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("set by cargo"));
    let mut hasher = DefaultHasher::new();
    for part in ["src", "builtin", "Cargo.toml", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={part}");
        for file in files(&root.join(part))? {
            fs::read(file)?.hash(&mut hasher);
        }
    }
    println!("cargo::rustc-env=MEZO_BUILD={:016x}", hasher.finish());

    let mut code = String::new();
    for (constant, folder) in [("TABLES", "builtin/tables"), ("RECIPES", "builtin/recipes")] {
        let _ = writeln!(code, "pub const {constant}: &[Builtin] = &[");
        for file in files(&root.join(folder))? {
            let name = file.file_stem().unwrap_or_default().to_string_lossy();
            // The text itself, since a path would go stale in a target folder that checkouts share.
            let text = fs::read_to_string(&file)?;
            let _ = writeln!(code, "Builtin {{ name: {name:?}, text: {text:?} }},");
        }
        code.push_str("];\n");
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").expect("set by cargo")).join("builtin.rs"), code)
}

/// The files at or under `path`, in a fixed order.
fn files(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(path.exists().then(|| path.to_owned()).into_iter().collect());
    }
    let mut found = Vec::new();
    for entry in fs::read_dir(path)? {
        found.extend(files(&entry?.path())?);
    }
    found.sort();
    Ok(found)
}
