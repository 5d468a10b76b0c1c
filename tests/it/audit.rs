//! Tracing, comparing, attributing, bundling and collecting runs.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::support::{Sandbox, assert_close, files_under, repository, shared, unzip, zip};

const SCENARIO: &str = "
params: {rate: 2, unused: 0}
sources:
  prior: {file: data/prior.csv, rows: [item], columns: [group], cite: The survey}
  rows: {file: data/rows.csv, rows: [item]}
  columns: {file: data/columns.csv, rows: [group]}
  price: {file: data/price.csv, rows: [item]}
steps:
  fitted: {op: balance, prior: prior, row_totals: rows, col_totals: columns, method: ras, note: Levels from the accounts.}
  cost: {op: compute, expr: sum(fitted * price) * $rate}
reports:
  main: {sheets: {Fitted: fitted}}";

fn project() -> Sandbox {
    let sandbox = Sandbox::with_scenario(SCENARIO);
    sandbox
        .write("data/prior.csv", "item,g1,g2\na,1,3\nb,1,3\n")
        .write("data/rows.csv", "item,value\na,10\nb,30\n");
    sandbox
        .write("data/columns.csv", "group,value\ng1,20\ng2,20\n")
        .write("data/price.csv", "item,value\na,1\nb,2\n");
    sandbox.run().ok();
    sandbox
}

fn nodes(tree: &Value) -> Vec<&Value> {
    std::iter::once(tree)
        .chain(tree["children"].as_array().unwrap().iter().flat_map(nodes))
        .collect()
}

#[test]
fn an_old_run_traces_to_its_own_cells_after_the_files_are_gone() {
    let sandbox = project();
    let old = sandbox.run().json()["run"].as_str().unwrap().to_owned();
    sandbox.edit("data/prior.csv", "b,1,3", "b,7,3").run().ok();
    fs::remove_dir_all(sandbox.path("data")).unwrap();
    sandbox.edit("s.yaml", "op: balance", "op: nonsense");

    let cell = "fitted[item='b', group='g1']";
    let tree = sandbox.mezo(&["trace", "s.yaml", cell, "--run", &old, "--json"]).ok().json();
    assert_close(tree["value"].as_f64().unwrap(), 15.0, 1e-8);
    let leaf = nodes(&tree)
        .into_iter()
        .find(|node| node["name"] == "prior" && node["kind"] == "source")
        .unwrap();
    assert_eq!(
        (&leaf["value"], &leaf["origin"]["line"], &leaf["file"], &leaf["cite"]),
        (&1.0.into(), &3.into(), &"data/prior.csv".into(), &"The survey".into())
    );
    sandbox.mezo(&["trace", "s.yaml", cell, "--run", "last"]).ok().prints(&[
        "7 = prior[item='b', group='g1']",
        "s.yaml:10",
        "note: Levels",
        "30 = rows[item='b']",
    ]);
    sandbox.mezo(&["show", "s.yaml", "sum(prior)", "--run", "previous"]).ok().prints(&["8"]);
    sandbox
        .mezo(&["trace", "s.yaml", "fitted", "--run", "last"])
        .fails("incomplete_cell", &["[item='a', group='g1']"]);
    sandbox.mezo(&["trace", "s.yaml", cell, "--run", "nonesuch"]).is_refused("unknown_run", &[]);
}

#[test]
fn a_wide_sum_shows_its_largest_terms_and_the_rest() {
    let sandbox = Sandbox::with_scenario(
        "sources:\n  x: {values: {a: 1, b: -50, c: 3, d: 20, e: 2}, rows: [i]}\nsteps:\n  y: {op: compute, expr: x}",
    );
    let trace = |flags: &[&str]| {
        sandbox.mezo(&[&["trace", "s.yaml", "sum(y)", "--width", "2"], flags].concat()).ok()
    };
    trace(&[]).prints(&["-24 = (-50) + 20 + 6", "6 (3 smaller terms)", "-50 = x[i='b']"]);
    assert!(!trace(&["--depth", "0"]).prints(&["not opened"]).stdout.contains("x[i="));
}

#[test]
fn a_bushy_working_is_cut_to_a_few_screens_and_still_reaches_a_source() {
    let dims = ["a", "b", "c", "d", "e"];
    let source = |dim| format!("  {dim}: {{values: {{p: 1, q: 2, r: 3, s: 4}}, rows: [{dim}]}}\n");
    let nested = dims.iter().fold("1".to_owned(), |inner, dim| format!("sum({dim} * ({inner}))"));
    let sandbox = Sandbox::with_scenario(&format!(
        "sources:\n{}steps:\n  y: {{op: compute, expr: {nested}}}",
        dims.map(source).concat()
    ));
    let trace = |flags: &[&str]| {
        sandbox.mezo(&[&["trace", "s.yaml", "y", "--json"], flags].concat()).ok().json()
    };
    let (cut, whole) = (trace(&[]), trace(&["--depth", "1"]));
    assert!(nodes(&cut).len() < 400 && nodes(&whole).len() > 3000, "{}", nodes(&cut).len());
    assert!(nodes(&cut).iter().any(|node| node["kind"] == "source" && node["name"] == "a"));
}

#[test]
fn diff_and_log_say_what_changed() {
    let sandbox = project();
    sandbox.edit("data/price.csv", "b,2", "b,3").edit("s.yaml", "method: ras", "method: gras");
    sandbox.mezo(&["run", "s.yaml", "--set", "rate=4", "--exit-code"]).exits(3);
    let said = sandbox.mezo(&["diff", "s.yaml"]).ok();
    let said = said.prints(&[
        "largest change at [item='b']: 2 -> 3 (+1, +50 %)",
        "rate: 2 -> 4",
        "method: ras -> gras",
        "cost: value: 140 -> 400",
    ]);
    assert!(!said.stdout.split("results").nth(1).unwrap().contains("fitted"));
    sandbox.mezo(&["run", "s.yaml", "--set", "rate=4", "--exit-code"]).ok();
    sandbox.edit("data/rows.csv", "10", "11").run().exits(1);
    let log = sandbox.mezo(&["log", "s.yaml"]).ok().stdout;
    let outcomes: Vec<&str> =
        log.lines().skip(1).map(|line| line.split("  ").nth(1).unwrap()).collect();
    assert_eq!(outcomes, ["failed: totals_mismatch", "unchanged", "changed", "first run"]);
    sandbox.mezo(&["diff", "s.yaml", "--exit-code"]).ok().prints(&["no result changed"]);
}

fn effects(sandbox: &Sandbox, expression: &str) -> BTreeMap<String, f64> {
    let json = sandbox.mezo(&["diff", "s.yaml", "--attribute", expression, "--json"]).ok().json();
    let causes = |entry: &Value| {
        let names = entry["causes"].as_array().unwrap().iter().map(|cause| {
            format!("{} {}", cause["kind"].as_str().unwrap(), cause["name"].as_str().unwrap())
        });
        names.collect::<std::collections::BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(" + ")
    };
    let effects: BTreeMap<String, f64> = json["attribution"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| (causes(entry), entry["effect"].as_f64().unwrap()))
        .collect();
    assert_close(effects.values().sum(), json["change"].as_f64().unwrap(), 1e-9);
    effects
}

#[test]
fn attribution_gives_shapley_values_and_groups_totals_that_must_agree() {
    let sandbox = project();
    sandbox
        .write("data/rows.csv", "item,value\na,20\nb,60\n")
        .write("data/columns.csv", "group,value\ng1,40\ng2,40\n");
    sandbox
        .edit("s.yaml", "* $rate", "* $rate + 5")
        .edit("s.yaml", "rate: 2, unused: 0", "rate: 3, unused: 1")
        .run()
        .ok();
    // The cost goes from 70 x 2 to 140 x 3 + 5.
    let effects = effects(&sandbox, "cost");
    assert_eq!(
        effects.keys().collect::<Vec<_>>(),
        ["param rate", "source columns + source rows", "step cost"]
    );
    effects
        .values()
        .zip([105.0, 175.0, 5.0])
        .for_each(|(&found, expected)| assert_close(found, expected, 1e-7));
    sandbox
        .mezo(&["diff", "s.yaml", "--attribute", "sum(fitted, group)"])
        .ok()
        .prints(&["cannot run apart"]);
}

#[test]
fn beyond_six_causes_the_attribution_says_that_it_is_an_estimate() {
    let names = ["a", "b", "c", "d", "e", "f", "g"];
    let sandbox = Sandbox::new();
    for value in [1, 2] {
        let params = names.map(|name| format!("{name}: {value}")).join(", ");
        sandbox
            .scenario(&format!(
                "params: {{{params}}}\nsteps:\n  y: {{op: compute, expr: {}}}",
                names.map(|name| format!("${name}")).join(" * ")
            ))
            .run()
            .ok();
    }
    assert_eq!(effects(&sandbox, "y").len(), 7);
    sandbox
        .mezo(&["diff", "s.yaml", "--attribute", "y"])
        .ok()
        .prints(&["estimated from 32 orders", "±"]);
}

#[test]
fn a_check_against_the_previous_run_holds_a_revision_until_it_is_accepted() {
    let sandbox = project();
    sandbox.edit(
        "s.yaml",
        "reports:",
        "checks:\n  steady: {actual: cost, expected: previous_run, rel_tol: 0.1}\nreports:",
    );
    assert_eq!(
        sandbox.edit("data/price.csv", "a,1", "a,1.5").run().ok().json()["checks"][0]["status"],
        "passed"
    );
    for _ in 0..2 {
        sandbox
            .edit("data/price.csv", "b,2", "b,2.4")
            .run()
            .fails("check_failed", &["against 150 expected"]);
        sandbox.write("data/price.csv", "item,value\na,1.5\nb,2\n");
    }
    sandbox
        .edit("data/price.csv", "b,2", "b,3")
        .mezo(&["run", "s.yaml", "--accept-changes"])
        .ok()
        .prints(&["1 skipped"]);
    sandbox.run().ok();
    sandbox.mezo(&["bundle", "s.yaml", "-o", "b.zip"]).ok();
    sandbox.mezo(&["verify", "b.zip"]).ok();
}

type Files = BTreeMap<String, Vec<u8>>;

fn bundle() -> Files {
    let sandbox = project();
    sandbox.mezo(&["bundle", "s.yaml", "-o", "b.zip"]).ok();
    unzip(&fs::read(sandbox.path("b.zip")).unwrap()).unwrap()
}

fn verify(files: &Files) -> crate::support::Said {
    let sandbox = Sandbox::new();
    let said = sandbox.write("b.zip", zip(files)).mezo(&["verify", "b.zip"]);
    assert_eq!(files_under(&sandbox.path("")).len(), 1, "verify writes nothing here");
    said
}

/// Edits a file, and gives its old and new hash.
fn edit(files: &mut Files, name: &str, old: &str, new: &str) -> [String; 2] {
    let before = String::from_utf8(files[name].clone()).unwrap();
    assert!(before.contains(old));
    files.insert(name.to_owned(), before.replace(old, new).into_bytes());
    [before.as_bytes(), &files[name]].map(|bytes| blake3::hash(bytes).to_string())
}

/// Makes the manifest agree with the files again, as a forger would.
fn reseal(files: &mut Files) {
    let mut manifest: Value = serde_json::from_slice(&files["manifest.json"]).unwrap();
    for entry in manifest["files"].as_array_mut().unwrap() {
        let content = &files[entry["path"].as_str().unwrap()];
        (entry["blake3"], entry["bytes"]) =
            (blake3::hash(content).to_string().into(), content.len().into());
    }
    files.insert("manifest.json".to_owned(), manifest.to_string().into_bytes());
}

#[test]
fn a_bundle_verifies_alone_and_names_whatever_was_changed() {
    let mut files = bundle();
    verify(&files).ok().prints(&["verified", "0 within"]);
    let [old, new] = edit(&mut files, "inputs/data/price.csv", "b,2", "b,3");
    verify(&files).fails("bundle_altered", &["inputs/data/price.csv"]);
    reseal(&mut files);
    verify(&files)
        .fails("bundle_altered", &["inputs/data/price.csv is not the file that run.json records"]);
    edit(&mut files, "run.json", &old, &new);
    reseal(&mut files);
    verify(&files).fails("result_differs", &["step `cost`", "recorded 140, recomputed 200"]);
}

#[test]
fn a_bundle_reaches_nothing_outside_itself() {
    let outside = Sandbox::new();
    outside
        .write("price.csv", "item,value\na,987\nb,987\n")
        .write("recipe.yaml", "mezo: 1\noutputs: {result: 987}");
    let forged = |old: &str, new: &str| {
        let mut files = bundle();
        let [old, new] = edit(&mut files, "inputs/s.yaml", old, new);
        edit(&mut files, "run.json", &old, &new);
        reseal(&mut files);
        verify(&files)
    };
    let path = |name| outside.path(name).display().to_string();
    forged("sources:", &format!("sources:\n  extra: {{file: '{}'}}", path("price.csv")))
        .fails("file_not_found", &["the stored run did not read"]);
    forged("steps:", &format!("steps:\n  extra: {{op: '{}'}}", path("recipe.yaml")))
        .fails("file_not_found", &["the stored run has no file"]);

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    forged(
        "sources:",
        &format!("sources:\n  extra: {{url: 'http://{}/x.csv'}}", listener.local_addr().unwrap()),
    )
    .fails("file_not_found", &[]);
    assert!(listener.accept().is_err());

    let mut files = bundle();
    files.insert("../escaped.txt".to_owned(), b"x".to_vec());
    verify(&files).fails("bundle_altered", &["../escaped.txt is not in the manifest"]);
}

#[test]
fn a_verified_bundle_can_be_imported_and_traced() {
    let (sandbox, files) = (Sandbox::new(), bundle());
    sandbox
        .write("b.zip", zip(&files))
        .write("s.yaml", &files["inputs/s.yaml"])
        .mezo(&["verify", "b.zip", "--import"])
        .ok();
    sandbox
        .mezo(&["trace", "s.yaml", "cost", "--run", "last"])
        .ok()
        .prints(&["data/price.csv, line 3"]);
}

#[test]
fn gc_removes_only_what_no_kept_run_needs() {
    let sandbox = project();
    sandbox.edit("data/price.csv", "b,2", "b,3").run().ok();
    let objects = || files_under(&sandbox.path(".mezo/objects")).len();
    let needed = objects();
    sandbox.number("cost * 12345");
    sandbox.mezo(&["gc", "--dry-run"]).ok();
    assert_eq!(objects(), needed + 1);
    sandbox.mezo(&["gc"]).ok();
    assert_eq!(objects(), needed);
    sandbox
        .mezo(&["trace", "s.yaml", "cost", "--run", "previous"])
        .ok()
        .prints(&["2 = price[item='b']"]);

    sandbox.edit("data/rows.csv", "10", "11").run().exits(1);
    sandbox.mezo(&["gc", "--keep", "1"]).ok().prints(&["with 1 run; 2 runs kept"]);
    sandbox.mezo(&["bundle", "s.yaml", "-o", "b.zip"]).ok();
    assert!(sandbox.edit("data/rows.csv", "11", "10").run().ok().steps("ran").is_empty());
    sandbox.mezo(&["gc", "--store", "data"]).fails("file_not_found", &[]);
    sandbox.mezo(&["run", "s.yaml", "--store", "data"]).fails("file_exists", &[]);
}

#[test]
fn the_revision_of_scotland_2016_is_attributed_to_flows_and_output() {
    let Some(folder) = shared("the two vintages of Scotland 2016") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", fs::read(repository("tests/real/scotland_vintages.yaml")).unwrap());
    let data = format!("shared={}", folder.display());
    sandbox.mezo(&["run", "s.yaml", "--set", &data]).ok();
    sandbox
        .mezo(&["run", "s.yaml", "--set", &data, "--set", "vintage=$revised", "--exit-code"])
        .exits(3);
    sandbox.mezo(&["diff", "s.yaml"]).ok().prints(&["total: 244308.56 -> 244749.28"]);
    let effects = effects(&sandbox, "model.multipliers[industry='01']");
    assert_eq!(effects.keys().collect::<Vec<_>>(), ["source flows", "source output"]);
    assert!(effects.values().all(|effect| effect.abs() > 1e-4), "{effects:?}");
}
