//! What earlier releases stored opens whole. The files in `tests/fixtures` must never change.

use crate::support::{Sandbox, assert_close, repository};

const FIRST: &str = "20261220-044706-994-ae1d";
const FAILED: &str = "20261220-044707-240-b658";
const LAST: &str = "20261220-044707-402-44d5";

fn stored_by_0_1() -> Sandbox {
    let sandbox = Sandbox::copy_of("tests/fixtures/release_0_1");
    std::fs::rename(sandbox.path("store"), sandbox.path(".mezo")).unwrap();
    sandbox
}

#[test]
fn an_old_store_is_listed_shown_traced_and_compared() {
    let sandbox = stored_by_0_1();
    sandbox.mezo(&["gc"]).ok();
    sandbox.mezo(&["log", "s.yaml"]).ok().prints(&[FIRST, FAILED, "check_failed", LAST]);
    for (run, variant, expression, expected) in [
        (FIRST, "base", "sum(spending)", 100.0),
        (FIRST, "high", "sum(fitted)", 390.0),
        (FAILED, "base", "sum(spending)", 3070.0),
        (LAST, "base", "sum(fitted[group='poor'])", 200.0 * 50.0 / 107.0),
    ] {
        let shown = sandbox.mezo(&[
            "show",
            "s.yaml",
            expression,
            "--run",
            run,
            "--variant",
            variant,
            "--format",
            "json",
        ]);
        assert_close(shown.ok().cells()[""], expected, 1e-7);
    }
    sandbox.mezo(&["show", "s.yaml", "links", "--run", FIRST]).ok().prints(&["bus", "services"]);
    let cell = "fitted[sector='goods', group='poor']";
    sandbox
        .mezo(&["trace", "s.yaml", cell, "--run", FIRST])
        .ok()
        .prints(&["spending.csv, line 2, column `poor`, written `30`"]);
    sandbox.mezo(&["trace", "s.yaml", "--sample", "9", "--run", FIRST]).ok();
    sandbox
        .mezo(&["diff", "s.yaml", "--attribute", "sum(mapped)"])
        .ok()
        .prints(&["100 -> 106", "source `spending`"]);
    sandbox.mezo(&["bundle", "s.yaml", "--run", FIRST, "-o", "again.zip"]).ok();
    sandbox.mezo(&["verify", "again.zip"]).ok();
}

#[test]
fn an_old_scenario_gives_its_old_results() {
    let outcome = stored_by_0_1().run().ok().json();
    assert_eq!(
        (outcome["previous"].as_str(), outcome["changed"].as_bool()),
        (Some(LAST), Some(false))
    );
}

#[test]
fn an_old_bundle_verifies_and_imports() {
    let sandbox = Sandbox::copy_of("tests/fixtures/release_0_1");
    sandbox.mezo(&["verify", "bundle.zip", "--import"]).ok().prints(&["verified"]);
    sandbox.mezo(&["log", "s.yaml"]).ok().prints(&[LAST]);
}

/// Each line of `names.txt` is a command that prints a manual, and the names that it showed.
#[test]
fn released_arguments_outputs_and_flags_keep_their_names() {
    let sandbox = Sandbox::copy_of("tests/fixtures/release_0_1");
    for line in sandbox.read("names.txt").lines() {
        let (command, names) = line.split_once(": ").unwrap();
        let shown = |name| if command.ends_with("--help") { name } else { format!("`{name}`") };
        let names: Vec<String> = names.split(' ').map(String::from).map(shown).collect();
        let manual = sandbox.mezo(&command.split(' ').collect::<Vec<_>>()).ok();
        manual.prints(&names.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

/// Old runs are traced through them, so a change needs a file with the next version.
#[test]
fn released_recipes_and_tables_never_change() {
    let hashes = std::fs::read_to_string(repository("tests/fixtures/release_0_1/builtin.b3"));
    for line in hashes.unwrap().lines() {
        let (hash, file) = line.split_once("  ").unwrap();
        let content = std::fs::read(repository(file)).unwrap();
        assert_eq!(blake3::hash(&content).to_string(), hash, "{file}");
    }
}
