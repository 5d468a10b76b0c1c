//! Slips that could pass for a sound scenario, and so give a wrong number without a word.

use crate::support::Sandbox;

fn check(sections: &str) -> crate::support::Said {
    Sandbox::with_scenario(sections).mezo(&["check", "s.yaml"])
}

#[test]
fn a_value_that_yaml_cuts_at_a_comma_is_refused() {
    let number = "a decimal point and no grouping";
    for (values, stray, advice) in [
        ("{a: 1,25}, rows: [k]", "`25`", number),
        ("{a: 12,500, b: 3}, rows: [k]", "`500`", number),
        ("[{source: a, target: b, weight: 0,5}]", "`5`", number),
        ("[{code: a, name: Food, drink}]", "`drink`", "in quotes"),
        ("{a:1, b: 2}, rows: [k]", "`a:1`", "a space after the colon"),
    ] {
        check(&format!("sources:\n  x: {{values: {values}}}"))
            .is_refused("yaml_syntax", &[stray, advice]);
    }
    let stated_gap =
        Sandbox::with_scenario("sources:\n  x: {values: {a: 1, b: , c: 2}, rows: [k]}");
    assert_eq!(stated_gap.number("count(x)"), 2.0);
}

const TABLE: &str = "
sources:
  z: {values: {a: {a: 1}}, rows: [sector], columns: [to_sector]}
  x: {values: {a: 5}, rows: [sector]}
steps:
  model:
    op: leontief
    flows: z
    output: x
";

#[test]
fn a_forgotten_value_does_not_give_way_to_the_default() {
    for blank in ["", " # to do"] {
        check(&format!("{TABLE}    demand:{blank}"))
            .is_refused("invalid_value", &["`demand` has no value"]);
    }
    let unset = Sandbox::with_scenario(&format!("params: {{y: }}{TABLE}    demand: $y"));
    assert_eq!(unset.number("sum(model)"), 5.0);
}

#[test]
fn setting_a_param_that_nothing_uses_is_refused() {
    let sandbox = Sandbox::with_scenario(&format!("params: {{shock: 1}}{TABLE}"));
    sandbox.run().ok();
    sandbox.mezo(&["run", "s.yaml", "--set", "shock=2"]).is_refused("unused_param", &["$shock"]);
    let variants = "params: {shock: 1}\nvariants: {high: {shock: 2}}";
    check(&format!("{variants}{TABLE}")).is_refused("unused_param", &["`shock`"]);
    check(&format!("{variants}{TABLE}    demand: ${{shock}} * x")).ok();
}

#[test]
fn windows_paths_are_read_on_every_system_or_explained() {
    let sandbox = Sandbox::with_scenario("sources:\n  x: {file: .\\data\\x.csv, rows: [k]}");
    assert_eq!(sandbox.write("data/x.csv", "k,value\na,7\n").number("sum(x)"), 7.0);
    check("sources:\n  x: {file: \"C:\\Users\\x.csv\"}").is_refused("yaml_syntax", &["with `/`"]);
    check("steps:\n  x:\n    op:compute\n    expr: 1")
        .is_refused("yaml_syntax", &["a space after"]);
}

#[test]
fn a_first_record_that_could_be_a_header_of_one_year_is_pointed_out() {
    let sandbox = Sandbox::with_scenario("sources:\n  x: {file: x.csv, rows: [k]}");
    sandbox.write("x.csv", "farming,2000\nindustry,30\n").run().ok().complains(&["missing_header"]);
    sandbox.edit("s.yaml", "[k]", "[k], value: 2000");
    assert_eq!(sandbox.run().ok().stderr, "");
}

#[test]
fn a_withheld_cell_of_a_table_is_not_read_as_zero() {
    let sandbox = Sandbox::with_scenario("sources:\n  t: {file: t.csv, missing: zero}");
    sandbox.write("t.csv", "k,jobs\na,[c]\nb,\nc,4\n");
    sandbox.mezo(&["show", "s.yaml", "t", "--format", "csv"]).ok().prints(&["a,\nb,0\nc,4\n"]);
}

fn exporting() -> Sandbox {
    let sandbox = Sandbox::with_scenario(
        "sources:\n  x: {file: x.csv, rows: [k]}\nsteps:\n  y: {op: compute, expr: 2 * x}\nexports:\n  y.csv: y",
    );
    sandbox.write("x.csv", "k,value\na,1\n").run().ok();
    sandbox
}

#[test]
fn a_revision_that_a_trial_run_saw_first_is_still_reported() {
    let sandbox = exporting();
    sandbox.write("x.csv", "k,value\na,5\n").mezo(&["run", "s.yaml", "--out", "trial"]).ok();
    let outcome = sandbox.run().ok().json();
    assert_eq!(outcome["changed"], false);
    assert_eq!(outcome["warnings"][0]["code"], "outputs_changed");
    assert_eq!(sandbox.run().ok().stderr, "");
}

#[test]
fn an_export_that_is_no_longer_written_is_pointed_out_and_kept() {
    let sandbox = exporting();
    sandbox.edit("s.yaml", "y.csv", "z.csv").run().ok().complains(&["stale_outputs", "`y.csv`"]);
    assert_eq!(sandbox.read("outputs/s/y.csv"), "k,value\na,2\n");
}

#[test]
fn a_trace_says_when_its_number_is_not_that_of_the_reports() {
    let sandbox = exporting();
    let trace =
        |flags: &[&str]| sandbox.mezo(&[&["trace", "s.yaml", "y[k='a']"], flags].concat()).ok();
    assert_eq!(trace(&[]).stderr, "");
    sandbox.write("x.csv", "k,value\na,5\n");
    trace(&[]).prints(&["10 = y"]).complains(&["differs_from_run", "source `x`", "--run last"]);
    assert_eq!(trace(&["--run", "last"]).prints(&["2 = y"]).stderr, "");
}

#[test]
fn coefficients_alone_give_multipliers_but_no_impact() {
    let sandbox = Sandbox::with_scenario(
        "
sources:
  a: {values: {p: {p: 0.5, q: 0.25}, q: {p: 0, q: 0.5}}, rows: [s], columns: [to_s]}
steps:
  model: {op: leontief, coefficients: a}
  unused: {op: leontief, coefficients: a / 2}
checks:
  total: {actual: sum(model.multipliers), expected: 5}
reports:
  main: {sheets: {Inverse: model.inverse}}
",
    );
    sandbox.run().ok();
    sandbox.mezo(&["trace", "s.yaml", "--sample", "5"]).ok();
    sandbox.mezo(&["show", "s.yaml", "model"]).is_refused("no_value", &["`demand` or `output`"]);
}

#[test]
fn a_bridge_starts_from_a_prior_or_a_concordance_but_not_both() {
    let sandbox = Sandbox::with_scenario(
        "
sources:
  links: {file: links.csv}
  old: {values: {goods: {food: 1}}, rows: [sector], columns: [item]}
steps:
  new:
    op: update_bridge
    prior: old
    concordance: links
    row_totals: sum(old, item)
    col_totals: sum(old, sector)
",
    );
    sandbox.write("links.csv", "source,target\nfood,goods\n");
    sandbox.run().fails("check_failed", &["prior_or_concordance_but_not_both"]);
}

#[test]
fn the_hungarian_scenario_takes_another_shock_and_says_what_no_longer_matches() {
    Sandbox::copy_of("scenarios/hungary")
        .mezo(&["run", "s.yaml", "--set", "shock=0.02"])
        .ok()
        .complains(&["change_matches_table_2_4", "only for the published shock"]);
}
