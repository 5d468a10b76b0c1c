//! Variants, `for_each`, recipes, checks, overrides and confidential data, as a scenario uses them.

use crate::support::{Sandbox, files_under};

fn values(sandbox: &Sandbox, expression: &str) -> Vec<f64> {
    sandbox.cells(expression).into_values().collect()
}

#[test]
fn labels_keep_their_spelling() {
    let sandbox = Sandbox::with_scenario(
        "sources:\n  x: {values: {NO: 1, NA: 2, 01.1: 3, 1.10: 4, 0111: 5, null: 6, 1e3: 7}, rows: [code]}",
    );
    assert_eq!(
        sandbox.cells("x").into_keys().collect::<Vec<_>>(),
        ["01.1", "0111", "1.10", "1e3", "NA", "NO", "null"]
    );
}

#[test]
fn a_param_is_a_value_and_never_yaml_text() {
    let sandbox = Sandbox::with_scenario(
        "params: {k: 1, keep: [a]}\nsources:\n  x: {values: {a: 1, 'b: c': 2}, rows: [i]}\nsteps:\n  y:\n    op: compute\n    expr: x[i=$keep] * $k ^ 2",
    );
    let shown = |settings: [&str; 2]| {
        sandbox
            .mezo(&["show", "s.yaml", "sum(y)", "--set", settings[0], "--set", settings[1]])
            .ok()
            .stdout
    };
    assert_eq!(shown(["k=-3", "keep=b: c"]), "18\n");
    assert_eq!(shown(["k=1 + 1", "keep=[a, 'b: c']"]), "12\n");
}

#[test]
fn variants_share_what_is_common_and_export_to_their_own_folders() {
    let sandbox = Sandbox::with_scenario(
        "
params: {shock: 1}
variants: {high: {shock: 5}, again: {shock: 5}}
steps:
  level: {op: compute, expr: 100}
  impact: {op: compute, expr: level * $shock}
checks:
  published: {actual: impact, expected: 100, variants: [base]}
  small: {holds: impact < 200, severity: warn}
exports: {impact.csv: impact}",
    );
    let said = sandbox
        .mezo(&["run", "s.yaml", "--json", "--force"])
        .ok()
        .complains(&["warning[check_failed]: check `small` in the variant `high`"]);
    assert_eq!(said.steps("ran"), ["impact", "impact@high", "level"]);
    assert_eq!(said.json()["checks"].as_array().unwrap().len(), 4);
    assert!(
        sandbox.read("outputs/s/impact.csv").contains("100")
            && sandbox.read("outputs/s/high/impact.csv").contains("500")
    );
    sandbox.mezo(&["show", "s.yaml", "impact", "--variant", "high"]).ok().prints(&["500"]);
    sandbox
        .edit("s.yaml", ", variants: [base]", "")
        .run()
        .fails("check_failed", &["variant `high`", "500 against 100"]);
}

const YEARS: &str = "
sources:
  x: {values: {2019: {a: 1, b: 3}, 2020: {a: 5, b: 5}}, rows: [year], columns: [item]}
  total: {values: {2020: 100, 2019: 8}, rows: [year]}
";

#[test]
fn for_each_cuts_the_references_before_the_expressions() {
    let sandbox = Sandbox::with_scenario(&format!(
        "{YEARS}steps:\n  y: {{op: compute, expr: x / sum(x) * total, for_each: year}}"
    ));
    assert_eq!(values(&sandbox, "y"), [2., 6., 50., 50.]);
    sandbox
        .mezo(&["trace", "s.yaml", "y[year=2019, item='b']"])
        .ok()
        .prints(&["3 = x[year='2019', item='b']", "8 = total[year='2019']"]);
    sandbox
        .edit("s.yaml", "a: 5, b: 5", "a: 5, b: -5")
        .run()
        .fails("division_by_zero", &["for [year='2020']"]);
    sandbox
        .edit("s.yaml", "2020: 100", "2021: 100")
        .run()
        .fails("labels_mismatch", &["`2021` only in `total`"]);
    sandbox
        .edit("s.yaml", "for_each: year", "for_each: yaer")
        .run()
        .fails("unknown_dimension", &["Did you mean `year`?"]);
}

const RECIPE: &str = "
mezo: 1
recipe: scale_to
inputs:
  values: The array to scale.
  total: {default: 1}
  cap: {optional: true}
params: {factor: 1}
sources:
  one: {file: one.csv, rows: [n]}
steps:
  shares: {op: compute, expr: share(values) * sum(one)}
  scaled: {op: compute, expr: shares * total * $factor}
  capped: {op: compute, expr: 'minimum(scaled, cap)', when: cap, otherwise: scaled}
checks:
  shares_add_up: {actual: sum(shares), expected: 1}
outputs:
  result: capped
  shares: shares
";

fn with_recipe(steps: &str) -> Sandbox {
    let sandbox = Sandbox::with_scenario(&format!("{YEARS}steps:\n{steps}"));
    sandbox.write("lib/scale.yaml", RECIPE).write("lib/one.csv", "n,value\none,1\n");
    sandbox
}

#[test]
fn a_recipe_is_called_like_an_op_and_cached_step_by_step() {
    let sandbox = with_recipe(
        "  y: {op: lib/scale.yaml, values: x, total: total, cap: 40, for_each: year}\n  z: {op: lib/scale.yaml, values: 'x[year=2019]', factor: 8}",
    );
    assert_eq!(sandbox.run().ok().json()["checks"].as_array().unwrap().len(), 2);
    assert_eq!(values(&sandbox, "y"), [2., 6., 40., 40.]);
    assert_eq!(values(&sandbox, "y.shares"), values(&sandbox, "`y/shares`"));
    assert_eq!(values(&sandbox, "z"), [2., 6.]);
    assert_eq!(
        sandbox.edit("s.yaml", "factor: 8", "factor: 9").run().ok().steps("ran"),
        ["z", "z/scaled"]
    );
}

#[test]
fn faults_in_recipes_are_placed_in_the_right_file() {
    with_recipe("  y: {op: lib/scale.yaml, value: x}")
        .run()
        .is_refused("unknown_key", &["Did you mean `values`?", "s.yaml:"]);
    with_recipe("  y: {op: lib/scale.yaml, values: y.shares}")
        .run()
        .is_refused("cycle", &["y/shares"]);
    let sandbox = with_recipe("  y: {op: lib/scale.yaml, values: x}");
    sandbox
        .edit("lib/scale.yaml", "share(values)", "share(x)")
        .run()
        .is_refused("unknown_name", &["scale.yaml:"]);
    sandbox
        .edit(
            "lib/scale.yaml",
            "op: compute, expr: share(x) * sum(one)",
            "op: scale.yaml, values: values",
        )
        .run()
        .is_refused("cycle", &["calls itself"]);
}

#[test]
fn checks_follow_their_rules() {
    let cases = [
        ("actual: 100.0000001, expected: 100", true),
        ("actual: 100.000001, expected: 100", false),
        ("actual: 1e-12, expected: 0", false),
        ("actual: 104, expected: 100, rel_tol: 0.05, abs_tol: 1", true),
        ("actual: inf, expected: inf", true),
        ("actual: 1e300, expected: inf, rel_tol: 0.5", false),
        ("actual: gaps, expected: 1", false),
        ("actual: gaps, expected: 1, skip_missing: true", true),
        ("actual: \"gaps[i='b']\", expected: 1, skip_missing: true", false),
        ("holds: gaps > 0", false),
        ("holds: gaps > 0, skip_missing: true", true),
    ];
    for (check, passes) in cases {
        let said = Sandbox::with_scenario(&format!(
            "sources:\n  gaps: {{values: {{a: 1, b: ~}}, rows: [i]}}\nchecks:\n  c: {{{check}}}"
        ))
        .run();
        assert_eq!(
            (said.code, said.json()["checks"][0]["status"].as_str()),
            if passes { (Some(0), Some("passed")) } else { (Some(1), Some("failed")) },
            "{check}"
        );
    }
}

#[test]
fn overrides_apply_in_order_and_show_their_reasons() {
    let steps = "steps:
  y:
    op: override
    input: x
    cells:
      - {where: {year: 2019, item: a}, set: 10, reason: A late return}
      - {where: {item: a}, scale: 2, reason: Undercoverage}";
    let sandbox = Sandbox::with_scenario(&format!("{YEARS}{steps}"));
    assert_eq!(values(&sandbox, "y"), [20., 3., 10., 5.]);
    sandbox.mezo(&["trace", "s.yaml", "y[year=2019, item='a']"]).ok().prints(&[
        "10 × 2",
        "scaled by hand: Undercoverage",
        "in place of 1: A late return",
    ]);
    sandbox.mezo(&["trace", "s.yaml", "--sample", "4"]).ok().prints(&["4 cells"]);
    sandbox
        .edit("s.yaml", "{item: a}", "{item: c}")
        .run()
        .fails("unknown_label", &["no label `c`"]);
    sandbox
        .edit("s.yaml", ", reason: Undercoverage", "")
        .run()
        .is_refused("missing_key", &["`reason`"]);
}

#[test]
fn confidential_values_stay_in_the_store() {
    let sandbox = Sandbox::with_scenario(
        "
sources:
  income: {file: survey.csv, rows: [household], confidential: true}
steps:
  taxed: {op: override, input: income, cells: [{where: {household: h1}, scale: 1, reason: Checked}]}
  total: {op: compute, expr: sum(taxed)}
reports:
  main: {sheets: {Total: total}}",
    );
    sandbox.write("survey.csv", "household,value\nh1,-7654321\nh2,1000\n").run().ok();
    let mut said = vec![
        sandbox.mezo(&["trace", "s.yaml", "total"]).ok().prints(&["-7653321", "confidential"]),
        sandbox
            .mezo(&["trace", "s.yaml", "taxed[household='h1']"])
            .fails("confidential_value", &[]),
        sandbox.mezo(&["show", "s.yaml", "min(income)"]).fails("confidential_value", &[]),
        sandbox
            .mezo(&["show", "s.yaml", "sum(ln(income))"])
            .fails("undefined_result", &["h1", "(withheld)"]),
    ];
    sandbox.edit("survey.csv", "1000", "2000").run().ok();
    said.push(sandbox.mezo(&["diff", "s.yaml", "--json"]).ok().prints(&["withheld"]));
    sandbox
        .mezo(&["bundle", "s.yaml", "-o", "outputs/b.zip"])
        .ok()
        .prints(&["confidential: `survey.csv`"]);
    said.push(
        Sandbox::new()
            .mezo(&["verify", sandbox.path("outputs/b.zip").to_str().unwrap()])
            .ok()
            .prints(&["partial", "`total`"]),
    );
    said.push(
        sandbox
            .edit("s.yaml", "Total: total", "Total: taxed")
            .run()
            .fails("confidential_value", &["sheet `Total`"]),
    );

    let files = files_under(&sandbox.path("outputs"))
        .into_iter()
        .flat_map(|file| crate::support::contents(&std::fs::read(file).unwrap()));
    for bytes in
        files.chain(said.iter().map(|said| format!("{}{}", said.stdout, said.stderr).into_bytes()))
    {
        for secret in [&b"7654321"[..], &(-7654321f64).to_le_bytes()] {
            assert!(
                memchr::memmem::find(&bytes, secret).is_none(),
                "{}",
                String::from_utf8_lossy(&bytes)
            );
        }
    }
}

#[test]
fn the_starter_runs_and_the_graph_is_drawn() {
    let sandbox = Sandbox::new();
    sandbox.mezo(&["new", "my study"]).ok();
    sandbox.mezo(&["run", "my study"]).ok().prints(&["checks: 2 passed", "main.xlsx"]);
    sandbox.mezo(&["new", "my study"]).is_refused("file_exists", &[]);
    sandbox.mezo(&["graph", "my study"]).ok().prints(&[
        "flowchart LR",
        "n2[\"model<br>leontief\"]",
        "n0 --> n2",
    ]);
    sandbox.mezo(&["graph", "my study", "--format", "dot"]).ok().prints(&["digraph", "n1 -> n2"]);
    sandbox.mezo(&["ops", "io_impact"]).ok().prints(&["# `leontief`"]);
    sandbox.mezo(&["completions", "bash"]).ok().prints(&["--exit-code"]);
}
