//! Runs every case, shipped scenario and real-data scenario. Each holds its expected values as
//! checks; on top of that, the workings of its results must add up.
//!
//! `MEZO_CASE=text` runs only those whose path holds the text.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::support::{Sandbox, files_under, repository, shared};

fn scenarios(folder: &str, stem: &str) -> Vec<PathBuf> {
    let wanted = std::env::var("MEZO_CASE").unwrap_or_default();
    let is_scenario = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with(stem)
            && name.ends_with(".yaml")
            && !path.parent().unwrap().ends_with("recipes")
            && path.to_string_lossy().contains(&wanted)
    };
    files_under(&repository(folder)).into_iter().filter(is_scenario).collect()
}

/// The ops whose workings were tested, or what went wrong.
fn run(scenario: &Path, settings: &[&str]) -> Result<BTreeSet<String>, String> {
    let (sandbox, path) = (Sandbox::new(), scenario.to_str().unwrap());
    let succeeded = |arguments: &[&str]| {
        let said = sandbox.mezo(&[arguments, &[path, "--json", "--offline"], settings].concat());
        if said.code == Some(0) {
            Ok(said.json())
        } else {
            Err(format!("{path}:\n{}", said.stderr))
        }
    };
    let outcome = succeeded(&["run"])?;
    let checks = outcome["checks"].as_array().unwrap();
    if checks.is_empty() {
        return Err(format!("{path} checks nothing"));
    }
    if let Some(check) = checks.iter().find(|check| check["status"] != "passed") {
        return Err(format!("{path}: {check}"));
    }

    let sampled = succeeded(&["trace", "--sample", "4"])?;
    Ok(sampled
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result["op"].as_str().unwrap().to_owned())
        .collect())
}

fn run_all(scenarios: &[PathBuf], settings: &[&str]) -> BTreeSet<String> {
    let results: Vec<_> = scenarios.par_iter().map(|scenario| run(scenario, settings)).collect();
    let failures: Vec<&str> =
        results.iter().filter_map(|result| result.as_ref().err()).map(String::as_str).collect();
    assert!(
        failures.is_empty(),
        "{} of {} failed:\n\n{}",
        failures.len(),
        scenarios.len(),
        failures.join("\n")
    );
    results.into_iter().flatten().flatten().collect()
}

fn is_filtered() -> bool {
    std::env::var_os("MEZO_CASE").is_some()
}

#[test]
fn cases_and_shipped_scenarios_pass_and_every_op_explains_its_cells() {
    // A scenario that downloads is tested against a local server instead.
    let is_local = |path: &PathBuf| !std::fs::read_to_string(path).unwrap().contains("base_url");
    let shipped = scenarios("scenarios", "scenario").into_iter().filter(is_local);
    let explained = run_all(
        &scenarios("tests/cases", "scenario").into_iter().chain(shipped).collect::<Vec<_>>(),
        &[],
    );

    let index = Sandbox::new().mezo(&["ops", "--markdown"]).ok().stdout;
    let ops =
        index.split("## Built-in recipes").next().unwrap().split("## Expressions").next().unwrap();
    let untested: Vec<&str> = ops
        .lines()
        .filter_map(|line| line.split('`').nth(1).filter(|_| line.starts_with('|')))
        .filter(|op| !explained.contains(*op))
        .collect();
    assert!(untested.is_empty() || is_filtered(), "no case or scenario runs {untested:?}");
}

#[test]
fn real_data_scenarios_pass() {
    let Some(folder) = shared("the scenarios of tests/real") else { return };
    let scenarios = scenarios("tests/real", "");
    assert!(!scenarios.is_empty() || is_filtered());
    run_all(&scenarios, &["--set", &format!("shared={}", folder.display())]);
}
