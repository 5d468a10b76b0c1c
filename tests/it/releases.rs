//! What earlier releases stored opens whole. The files in `tests/fixtures` must never change.

use crate::support::{Sandbox, assert_close};

const FIRST: &str = "20261220-030824-106-e62b";
const FAILED: &str = "20261220-030824-578-5292";
const LAST: &str = "20261220-030824-842-6b50";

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
