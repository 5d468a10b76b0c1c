//! A temporary folder in which to write files, run mezo and read what it says.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The folder of third-party data. Where it is absent, this says so and gives `None`.
pub fn shared(test: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("MEZO_SHARED").map_or(repository("../shared"), PathBuf::from);
    if folder.join("data").is_dir() {
        return Some(folder.canonicalize().unwrap());
    }
    skip(test, &format!("no third-party data at {}", folder.display()));
    None
}

/// Written past the test runner's capture, so that it shows on a passing run.
pub fn skip(test: &str, reason: &str) {
    std::io::stderr().write_all(format!("SKIPPED {test}: {reason}\n").as_bytes()).unwrap();
}

pub struct Sandbox(TempDir);

impl Sandbox {
    /// A copy of a folder of the repository, with its scenario as `s.yaml`.
    pub fn copy_of(folder: &str) -> Sandbox {
        let (sandbox, folder) = (Sandbox::new(), repository(folder));
        for file in files_under(&folder) {
            let name = file
                .strip_prefix(&folder)
                .unwrap()
                .to_string_lossy()
                .replace("scenario.yaml", "s.yaml");
            sandbox.write(&name, fs::read(&file).unwrap());
        }
        sandbox
    }

    pub fn new() -> Sandbox {
        Sandbox(TempDir::new().unwrap())
    }

    /// A sandbox with `s.yaml`, a scenario named `s` with these sections.
    pub fn with_scenario(sections: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.scenario(sections);
        sandbox
    }

    pub fn scenario(&self, sections: &str) -> &Sandbox {
        self.write("s.yaml", format!("mezo: 1\nname: s\n{}\n", sections.trim_start_matches('\n')))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Sandbox {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Replaces text that the file must hold.
    pub fn edit(&self, name: &str, old: &str, new: &str) -> &Sandbox {
        let text = self.read(name);
        assert!(text.contains(old), "{name} does not hold {old:?}");
        self.write(name, text.replacen(old, new, 1))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mezo"));
        command.args(arguments).current_dir(self.0.path()).env_remove("MEZO_STORE");
        command
    }

    pub fn mezo(&self, arguments: &[&str]) -> Said {
        self.command(arguments).output().unwrap().into()
    }

    /// `mezo run s.yaml --json`.
    pub fn run(&self) -> Said {
        self.mezo(&["run", "s.yaml", "--json"])
    }

    /// The cells of an expression over `s.yaml`, by their labels joined with `/`.
    pub fn cells(&self, expression: &str) -> BTreeMap<String, f64> {
        self.mezo(&["show", "s.yaml", expression, "--format", "json"]).ok().cells()
    }

    pub fn number(&self, expression: &str) -> f64 {
        self.cells(expression)[""]
    }
}

/// What one command did.
#[derive(Debug)]
pub struct Said {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Said {
    fn from(output: std::process::Output) -> Said {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Said {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Said {
    #[track_caller]
    pub fn exits(self, code: i32) -> Said {
        assert_eq!(self.code, Some(code), "\n{}\n{:.3000}", self.stderr, self.stdout);
        self
    }

    #[track_caller]
    pub fn ok(self) -> Said {
        self.exits(0)
    }

    /// The run failed with the error `code`, and its message holds all of `parts`.
    #[track_caller]
    pub fn fails(self, code: &str, parts: &[&str]) -> Said {
        self.exits(1).complains(&[&format!("error[{code}]")]).complains(parts)
    }

    /// The same for an invalid scenario.
    #[track_caller]
    #[expect(clippy::wrong_self_convention, reason = "it is an assertion, not a question")]
    pub fn is_refused(self, code: &str, parts: &[&str]) -> Said {
        self.exits(2).complains(&[&format!("error[{code}]")]).complains(parts)
    }

    /// Standard error holds all of `parts`.
    #[track_caller]
    pub fn complains(self, parts: &[&str]) -> Said {
        parts.iter().for_each(|part| {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr)
        });
        self
    }

    /// Standard output holds all of `parts`.
    #[track_caller]
    pub fn prints(self, parts: &[&str]) -> Said {
        parts.iter().for_each(|part| {
            assert!(self.stdout.contains(part), "no {part:?} in:\n{}", self.stdout)
        });
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.stdout, self.stderr))
    }

    /// From `run --json` or `plan --json`: the steps with that status, as `name` or `name@variant`, sorted.
    pub fn steps(&self, status: &str) -> Vec<String> {
        let json = self.json();
        let steps =
            json["steps"].as_array().unwrap().iter().filter(|step| step["status"] == status);
        let name = |step: &Value| {
            format!("{}@{}", step["name"].as_str().unwrap(), step["variant"].as_str().unwrap())
        };
        let mut names: Vec<String> =
            steps.map(|step| name(step).trim_end_matches("@base").to_owned()).collect();
        names.sort();
        names
    }

    /// From `show --format json`: the cells by their labels joined with `/`; a missing one is NaN.
    pub fn cells(&self) -> BTreeMap<String, f64> {
        let json = self.json();
        let mut keys = vec![Vec::new()];
        for dim in json["dims"].as_array().unwrap() {
            let labels = dim["labels"].as_array().unwrap();
            keys = keys
                .iter()
                .flat_map(|key| {
                    labels
                        .iter()
                        .map(move |label| [key.clone(), vec![label.as_str().unwrap()]].concat())
                })
                .collect();
        }
        let number = |value: &Value| {
            value.as_f64().or_else(|| value.as_str()?.parse().ok()).unwrap_or(f64::NAN)
        };
        keys.iter()
            .map(|key| key.join("/"))
            .zip(json["values"].as_array().unwrap().iter().map(number))
            .collect()
    }
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

/// The files under `folder`, sorted.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> = entries
        .flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] })
        .collect();
    files.sort();
    files
}

/// The files of a zip archive, by name.
pub fn unzip(bytes: &[u8]) -> Option<BTreeMap<String, Vec<u8>>> {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).ok()?;
    let entries = (0..archive.len()).map(|at| {
        let (mut entry, mut content) = (archive.by_index(at).unwrap(), Vec::new());
        std::io::Read::read_to_end(&mut entry, &mut content).unwrap();
        (entry.name().unwrap().into_owned(), content)
    });
    Some(entries.collect())
}

pub fn zip(files: &BTreeMap<String, Vec<u8>>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// All that a file holds, with archives within archives opened.
pub fn contents(bytes: &[u8]) -> Vec<Vec<u8>> {
    unzip(bytes).map_or(vec![bytes.to_vec()], |files| {
        files.values().flat_map(|file| contents(file)).collect()
    })
}
