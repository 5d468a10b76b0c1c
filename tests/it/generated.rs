//! Keeps the generated files, and the list of error codes, in step with the code.
//!
//! `MEZO_BLESS=1` writes the generated files instead of comparing them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use crate::support::{Sandbox, files_under, repository};

fn manual_pages() -> BTreeMap<PathBuf, String> {
    let sandbox = Sandbox::new();
    let index = sandbox.mezo(&["ops", "--markdown"]).ok().stdout;
    let names = index.lines().filter_map(|line| line.strip_prefix("| [`")?.split('`').next());
    let mut pages: BTreeMap<_, _> = names
        .map(|name| {
            (repository(&format!("docs/ops/{name}.md")), sandbox.mezo(&["ops", name]).ok().stdout)
        })
        .collect();
    pages.insert(repository("docs/ops/README.md"), index);
    pages
}

#[test]
fn the_schema_and_the_op_reference_are_current() {
    let mut expected = manual_pages();
    expected.insert(
        repository("schemas/scenario.schema.json"),
        Sandbox::new().mezo(&["schema"]).ok().stdout,
    );
    let orphans: Vec<PathBuf> = files_under(&repository("docs/ops"))
        .into_iter()
        .filter(|page| !expected.contains_key(page))
        .collect();
    if std::env::var_os("MEZO_BLESS").is_some() {
        orphans.iter().for_each(|page| fs::remove_file(page).unwrap());
        for (path, content) in &expected {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        return;
    }
    let stale = expected
        .iter()
        .filter(|(path, content)| fs::read_to_string(path).ok().as_ref() != Some(content))
        .map(|(path, _)| path);
    let stale: Vec<&PathBuf> = stale.chain(&orphans).collect();
    assert!(stale.is_empty(), "run the tests with MEZO_BLESS=1 to regenerate {stale:#?}");
}

#[test]
fn every_op_page_has_its_headings_and_describes_each_argument() {
    for (path, page) in manual_pages().iter().filter(|(_, page)| page.contains("\n## Arguments\n"))
    {
        for heading in ["Method", "Identities", "Example"] {
            assert!(
                page.contains(&format!("\n## {heading}\n")),
                "{} lacks {heading}",
                path.display()
            );
        }
        let bare: Vec<&str> =
            page.lines().filter(|line| line.starts_with("| `") && line.ends_with("|  |")).collect();
        assert!(bare.is_empty(), "{} does not describe {bare:?}", path.display());
    }
}

#[test]
fn every_error_code_is_in_the_docs() {
    let text_under = |folder: &str| {
        files_under(&repository(folder))
            .iter()
            .filter_map(|file| fs::read_to_string(file).ok())
            .collect::<String>()
    };
    let (source, docs) =
        (text_under("src"), text_under("docs") + &manual_pages().into_values().collect::<String>());
    let calls = ["Diagnostic::new(", "Diagnostic::unknown("]
        .into_iter()
        .flat_map(|call| source.split(call).skip(1));
    let codes: BTreeSet<&str> =
        calls.filter_map(|after| after.trim_start().strip_prefix('"')?.split('"').next()).collect();
    assert!(codes.contains("labels_mismatch"), "the search finds codes");
    let undocumented: Vec<&&str> =
        codes.iter().filter(|code| !docs.contains(&format!("`{code}`"))).collect();
    assert!(undocumented.is_empty(), "not in docs/: {undocumented:?}");
}
