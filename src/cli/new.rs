//! `mezo new`.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{DONE, Outcome};
use crate::data::Diagnostic;
use crate::project::Failure;

const STARTER: [(&str, &str); 2] = [
    ("scenario.yaml", include_str!("../../builtin/starter/scenario.yaml")),
    ("data/table.csv", include_str!("../../builtin/starter/data/table.csv")),
];
const SCHEMA_FILE: &str = "scenario.schema.json";

pub fn new(folder: &Path, out: &mut dyn Write) -> Outcome {
    let schema = format!("{:#}\n", crate::scenario::schema::scenario_schema());
    let files: Vec<(&str, &str)> =
        STARTER.into_iter().chain([(SCHEMA_FILE, schema.as_str())]).collect();
    if let Some((taken, _)) = files.iter().find(|(name, _)| folder.join(name).exists()) {
        let error = Diagnostic::new(
            "file_exists",
            format!("{} exists already", folder.join(taken).display()),
        );
        return Err(Failure::invalid(error.help("Choose another folder; nothing was written.")));
    }
    let words = std::path::absolute(folder)
        .ok()
        .and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
    let name: String = words
        .unwrap_or_default()
        .chars()
        .filter(|c| c.is_alphanumeric() || "_-".contains(*c))
        .take(50)
        .collect();
    let name = if name.starts_with(char::is_alphanumeric) {
        format!("name: {name}")
    } else {
        "name: starter".to_owned()
    };
    for (file, content) in files {
        let path: PathBuf = folder.join(file).components().collect();
        let created = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| File::create_new(&path));
        let written = created.and_then(|mut file| {
            file.write_all(content.replacen("name: starter", &name, 1).as_bytes())
        });
        written.map_err(|error| Diagnostic::io("write", &path, &error))?;
        writeln!(out, "wrote {}", path.display())?;
    }
    writeln!(out, "Run it with: mezo run {}", folder.join("scenario.yaml").display())?;
    Ok(DONE)
}
