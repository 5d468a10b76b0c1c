//! Which steps run, and why; and what a failed run leaves behind.

use std::fs;

use crate::support::{Sandbox, files_under};

const SCENARIO: &str = "
params: {rate: 2}
sources:
  a: {file: a.csv, rows: [item]}
  b: {file: b.csv, rows: [item]}
steps:
  # From a alone
  doubled: {op: compute, expr: a * $rate, note: Twice a.}
  signs: {op: compute, expr: sign(a)}
  counted: {op: compute, expr: sum(signs)}
  halved: {op: compute, expr: b / 2}
  both: {op: compute, expr: doubled + halved}
reports:
  main: {sheets: {Both: both}}
exports:
  both.csv: both";

fn project() -> Sandbox {
    let sandbox = Sandbox::with_scenario(SCENARIO);
    sandbox.write("a.csv", "item,value\nx,1\ny,2\n").write("b.csv", "item,value\ny,40\nx,20\n");
    assert_eq!(sandbox.run().ok().steps("ran").len(), 5);
    sandbox
}

const NONE: [&str; 0] = [];

#[test]
fn a_second_run_computes_nothing() {
    let sandbox = project();
    let said = sandbox.run().ok();
    assert_eq!(
        (said.steps("ran").len(), said.steps("cached").len(), &said.json()["changed"]),
        (0, 5, &false.into())
    );
    sandbox.mezo(&["plan", "s.yaml"]).ok().prints(&["nothing to run"]);
    assert_eq!(sandbox.read("outputs/s/both.csv").replace('\r', ""), "item,value\nx,12\ny,24\n");
    assert_eq!(sandbox.mezo(&["run", "s.yaml", "--json", "--force"]).ok().steps("ran").len(), 5);
}

#[test]
fn a_changed_cell_reruns_exactly_what_depends_on_it() {
    let sandbox = project();
    sandbox.edit("a.csv", "x,1", "x,3");
    insta::assert_snapshot!(sandbox.mezo(&["plan", "s.yaml"]).ok().stdout, @r"
    will run  doubled  `a` changed
    will run  signs    `a` changed
    may run   counted  it depends on `signs`, still to be computed
    may run   both     it depends on `doubled`, still to be computed
    2 will run, 2 may run, 1 cached
    ");
    // `signs` comes out unchanged, which spares `counted`.
    assert_eq!(sandbox.run().ok().steps("ran"), ["both", "doubled", "signs"]);
    sandbox.edit("a.csv", "x,3", "x,1");
    assert_eq!(sandbox.run().ok().steps("ran"), NONE);
}

#[test]
fn notes_comments_spacing_names_and_paths_rerun_nothing() {
    let sandbox = project();
    fs::rename(sandbox.path("b.csv"), sandbox.path("moved.csv")).unwrap();
    sandbox.write("a.csv", "item;value\r\nx;1,0\r\ny;2\r\n");
    sandbox.edit("s.yaml", "Twice a.", "Another note., cite: A paper").edit(
        "s.yaml",
        "From a alone",
        "Edited",
    );
    sandbox
        .edit("s.yaml", "b.csv", "moved.csv")
        .edit("s.yaml", "halved: {op: compute, expr: b / 2}", "half: {expr: (b/2.0), op: compute}")
        .edit("s.yaml", "+ halved", "+ half");
    assert_eq!(sandbox.run().ok().steps("ran"), NONE);
}

#[test]
fn a_param_reruns_its_steps_and_the_plan_names_the_change() {
    let sandbox = project();
    sandbox
        .mezo(&["plan", "s.yaml", "--set", "rate=3"])
        .ok()
        .prints(&["doubled  `expr` changed from a * 2 to a * 3"]);
    assert_eq!(
        sandbox.mezo(&["run", "s.yaml", "--json", "--set", "rate=3"]).ok().steps("ran"),
        ["both", "doubled"]
    );
}

#[test]
fn a_rewrite_of_the_same_size_and_date_is_noticed() {
    let sandbox = project();
    // Only a file that has rested for a few seconds gets its hash remembered.
    std::thread::sleep(std::time::Duration::from_millis(3100));
    sandbox.run().ok();
    assert!(!cfg!(unix) || !files_under(&sandbox.path(".mezo/files")).is_empty());
    let modified = sandbox.path("a.csv").metadata().unwrap().modified().unwrap();
    sandbox.edit("a.csv", "x,1", "x,7");
    fs::File::options()
        .write(true)
        .open(sandbox.path("a.csv"))
        .unwrap()
        .set_modified(modified)
        .unwrap();
    assert_eq!(sandbox.number("both[item='x']"), 24.0);
}

#[test]
fn show_computes_only_what_it_needs() {
    let sandbox = Sandbox::with_scenario(SCENARIO);
    sandbox.write("b.csv", "item,value\nx,0.2\n");
    sandbox
        .mezo(&["show", "s.yaml", "halved + 0.2", "--format", "csv"])
        .ok()
        .prints(&["item,value", "x,0.30000000000000004"]);
}

const MODEL: &str = "
sources:
  flows: {file: flows.csv, rows: [sector], columns: [to_sector]}
  output: {file: output.csv, rows: [sector]}
  sales: {file: sales.csv, rows: [sector]}
steps:
  fitted: {op: balance, prior: flows, row_totals: sales, col_totals: 'sum(flows, sector)', method: ras}
  model: {op: leontief, flows: flows, output: output}
checks:
  small: {holds: flows < 1000}
reports:
  main: {sheets: {Output: model}}";

fn model() -> Sandbox {
    let sandbox = Sandbox::with_scenario(MODEL);
    sandbox
        .write("flows.csv", "sector,a,b\na,10,20\nb,0,40\n")
        .write("output.csv", "sector,value\na,100\nb,200\n");
    sandbox.write("sales.csv", "sector,value\na,35\nb,35\n").run().ok();
    sandbox
}

#[test]
fn a_costly_output_is_made_when_something_first_refers_to_it() {
    let sandbox = model();
    sandbox.edit("s.yaml", "Output: model", "Output: model.inverse");
    sandbox.mezo(&["plan", "s.yaml"]).ok().prints(&["its output `inverse` is newly needed"]);
    assert_eq!(sandbox.run().ok().steps("ran"), ["model"]);
    sandbox.edit("s.yaml", "model.inverse", "model");
    assert_eq!(sandbox.run().ok().steps("ran"), NONE);
}

#[test]
fn each_failure_names_its_cause_and_leaves_the_report_in_place() {
    let cases = [
        ("s.yaml", "prior: flows", "prior: fitted", 2, "cycle", "`fitted` needs `fitted`"),
        ("s.yaml", "method: ras", "method: ras, method: gras", 2, "repeated_key", "`method`"),
        ("s.yaml", "row_totals", "row_totls", 2, "unknown_key", "Did you mean `row_totals`?"),
        (
            "output.csv",
            "b,200",
            "c,200",
            1,
            "labels_mismatch",
            "`b` only in `flows`; `c` only in `output`",
        ),
        ("flows.csv", "a,10,20", "a,10,", 1, "missing_cell", "[sector='a', to_sector='b']"),
        ("sales.csv", "b,35", "b,36", 1, "totals_mismatch", "71"),
        ("output.csv", "a,100", "a,10", 1, "singular_matrix", "`a` (1)"),
        ("output.csv", "a,100", "a,5", 1, "not_productive", "`a` (2)"),
        ("output.csv", "a,100", "a,0", 1, "inputs_without_output", "`a`"),
        ("s.yaml", "< 1000", "< 30", 1, "check_failed", "[sector='b', to_sector='b']"),
    ];
    for (file, old, new, exit, code, part) in cases {
        let sandbox = model();
        let outputs = || {
            files_under(&sandbox.path("outputs"))
                .iter()
                .map(|file| fs::read(file).unwrap())
                .collect::<Vec<_>>()
        };
        let before = outputs();
        let said = sandbox.edit(file, old, new).run().exits(exit).complains(&[
            &format!("error[{code}]"),
            part,
            "s.yaml:",
        ]);
        assert_eq!(said.json()["status"], "failed");
        assert!(before.len() == 2 && before == outputs(), "{code}");
    }
}

#[test]
fn a_failure_skips_its_users_and_keeps_the_rest() {
    let sandbox = project();
    sandbox.edit("s.yaml", "a * $rate", "a / 0").edit("s.yaml", "b / 2", "b / 4");
    let said = sandbox.run().fails("division_by_zero", &["step `doubled`"]);
    assert_eq!(
        [said.steps("failed"), said.steps("skipped"), said.steps("ran")],
        [["doubled"], ["both"], ["halved"]]
    );
    assert_eq!(sandbox.edit("s.yaml", "a / 0", "a * $rate").run().ok().steps("ran"), ["both"]);
}
