//! What the author of a faulty scenario is told, before anything is computed.

use crate::support::Sandbox;

fn check(sections: &str) -> crate::support::Said {
    Sandbox::with_scenario(sections).mezo(&["check", "s.yaml"])
}

#[test]
fn all_errors_come_at_once_with_excerpts_and_suggestions() {
    let said = check(
        r#"
titel: Typo
params: {method: rass}
sources:
  spending: {values: {a: 1}, rows: [item], unti: EUR}
  spending: {values: {a: 2}, rows: [item]}
steps:
  fitted:
    op: balance
    prior: spendng
    row_total: spending
    method: $method
    max_iterations: many
  shares: {op: compute, expr: fitted / sum(fitted, item)}
  model: {op: leontieff, flows: fitted}
  first: {op: compute, expr: second + fitted.residual}
  second: {op: compute, expr: "first * $shock"}
  broken: {op: compute, expr: "sum(fitted"}
checks:
  half: {actual: fitted}
reports:
  main:
    sheets:
      Shares/2015: {value: shares, chart: pie}
"#,
    );
    insta::assert_snapshot!(said.exits(2).stderr);
}

#[test]
fn a_cycle_names_its_steps() {
    check("steps:\n  a: {op: compute, expr: b}\n  b: {op: compute, expr: c + 1}\n  c: {op: compute, expr: a}")
        .is_refused("cycle", &["`a` needs `b`, which needs `c`, which needs `a`"]);
    check("params: {a: $b, b: x$a}").is_refused("cycle", &["param `a`"]);
}

#[test]
fn each_kind_of_slip_has_its_own_message() {
    let cases = [
        ("steps:\n  a: {op: compute, expr: x[sector='a']}", "yaml_syntax", "put quotes around"),
        ("steps:\n\ta: 1", "yaml_syntax", "spaces, not tabs"),
        ("steps:\n  - op: compute", "invalid_value", "must be a mapping"),
        ("steps:\n  a: {op: compute}", "missing_key", "needs `expr`"),
        ("steps:\n  a: {expr: 1}", "missing_key", "needs `op`"),
        ("steps:\n  my-step: {op: compute, expr: 1}", "invalid_name", "`my-step`"),
        ("params: {rate: 2}\nsteps:\n  a: {op: compute, expr: rate}", "unknown_name", "`$rate`"),
        (
            "steps:\n  a: {op: compute, expr: 1}\n  b:\n    op: compute\n    expr: a[geo=HU]",
            "unknown_name",
            "quotes: 'HU'",
        ),
        (
            "steps:\n  a: {op: compute, expr: 'builtin:ecoicop3-gtap65'}",
            "unknown_builtin",
            "ecoicop",
        ),
        (
            "steps:\n  m: {op: leontief, flows: 1, output: 1}\n  a: {op: compute, expr: m.satellite_impact}",
            "no_value",
            "needs `satellites`",
        ),
        ("params: {a: 1}\nvariants: {high: {b: 2}}", "unknown_param", "`b`"),
        ("checks:\n  c: {holds: 1, variants: [bsae]}", "unknown_variant", "`base`"),
        (
            "checks:\n  c: {actual: 1, expected: 1, abs_tol: '0,5'}",
            "invalid_value",
            "decimal point",
        ),
        ("sources:\n  x: {file: abesnt.csv}", "file_not_found", "abesnt.csv"),
        ("exports:\n  ../up.csv: 1", "invalid_name", "`../up.csv`"),
        ("exports:\n  a.csv: 1\n  A.csv: 1", "invalid_name", "would overwrite"),
        ("reports:\n  /etc/x: {sheets: {A: 1}}", "invalid_name", "`/etc/x.xlsx`"),
        ("reports:\n  r: {sheets: {Sources: 1}}", "invalid_sheet_name", "keeps that name"),
        ("reports:\n  r: {sheets: {A: 1, a: 1}}", "invalid_sheet_name", "ignores case"),
        (
            "reports:\n  r: {sheets: {A sheet name of thirty-two chars: 1}}",
            "invalid_sheet_name",
            "31 characters",
        ),
        (
            "reports:\n  r: {sheets: {A: {value: 1, format: percent}}}",
            "invalid_value",
            "number format",
        ),
    ];
    for (sections, code, part) in cases {
        let said = check(sections).is_refused(code, &[part]);
        assert_eq!(said.stderr.matches("error[").count(), 1, "{}", said.stderr);
    }
}

#[test]
fn a_file_that_is_no_scenario_is_refused() {
    let sandbox = Sandbox::new();
    for (text, code) in [
        ("", "invalid_value"),
        ("mezo: 2\nname: s", "unsupported_version"),
        ("name: s", "missing_key"),
        ("mezo: 1\nname: ../s", "invalid_name"),
    ] {
        sandbox.write("s.yaml", text).mezo(&["run", "s.yaml"]).is_refused(code, &[]);
    }
    assert!(!sandbox.path(".mezo").exists());
}

#[test]
fn an_invalid_scenario_still_gives_json() {
    let json = Sandbox::with_scenario("steps:\n  a: {op: compute, expr: b}").run().exits(2).json();
    assert_eq!((&json["status"], &json["run"]), (&"failed".into(), &serde_json::Value::Null));
    assert_eq!(
        (&json["errors"][0]["code"], &json["errors"][0]["line"]),
        (&"unknown_name".into(), &4.into())
    );
}

#[test]
fn a_setting_is_checked_like_a_param() {
    let sandbox = Sandbox::with_scenario("params: {shock: 1}");
    sandbox
        .mezo(&["check", "s.yaml", "--set", "shok=2"])
        .is_refused("unknown_param", &["Did you mean `shock`?"]);
    sandbox
        .mezo(&["check", "s.yaml", "--set", "shock"])
        .is_refused("invalid_value", &["name=value"]);
}
