//! Balancing problems that must fail, and what the user is told of them.

use std::collections::HashMap;

use crate::support::{Said, Sandbox, assert_close, files_under, repository};

type Record = HashMap<String, String>;

fn records(text: &str) -> Vec<Record> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// A scenario whose step `fitted` runs `op` on the prior and totals of a case.
fn case(name: &str, op: &str, arguments: &str) -> Sandbox {
    let (sandbox, folder) = (Sandbox::new(), repository("tests/cases/balancing").join(name));
    let (mut sources, mut inputs) = (String::new(), String::new());
    for (input, dims) in [
        ("prior", "rows: [row], columns: [column]"),
        ("row_totals", "rows: [row]"),
        ("col_totals", "rows: [column]"),
        ("fixed", "rows: [row, column]"),
    ] {
        if let Ok(bytes) = std::fs::read(folder.join(format!("{input}.csv"))) {
            sandbox.write(&format!("{input}.csv"), bytes);
            sources.push_str(&format!("  {input}: {{file: {input}.csv, {dims}}}\n"));
            inputs.push_str(&format!("{input}: {input}, "));
        }
    }
    sandbox.scenario(&format!(
        "sources:\n{sources}steps:\n  fitted: {{op: {op}, {inputs}{arguments}}}"
    ));
    sandbox
}

fn balance(name: &str, arguments: &str) -> Said {
    case(name, "balance", arguments).mezo(&["run", "s.yaml"])
}

/// Each case that has `file`, with the file's records.
fn cases_with(file: &str) -> Vec<(String, Vec<Record>)> {
    let paths = files_under(&repository("tests/cases/balancing"));
    let cases = paths.iter().filter(|path| path.ends_with(file)).map(|path| {
        let name = path.parent().unwrap().file_name().unwrap().to_string_lossy().into_owned();
        (name, records(&std::fs::read_to_string(path).unwrap()))
    });
    cases.collect()
}

#[test]
fn the_cases_fail_with_their_expected_errors() {
    let cases = cases_with("expected_errors.csv");
    assert_eq!(cases.len(), 10);
    for (name, errors) in cases {
        for error in errors {
            let method = error["method"].replace("_keep_signs", ", keep_signs: true");
            balance(&name, &format!("method: {method}")).fails(&error["code"], &[]);
        }
    }
}

#[test]
fn the_cases_get_their_expected_diagnoses() {
    let cases = cases_with("expected_diagnosis.csv");
    assert_eq!(cases.len(), 19);
    for (name, diagnosis) in cases {
        for (class, method) in [("sign_free", "insd"), ("sign_keeping", "gras")] {
            let sandbox = case(&name, "check_balance", &format!("method: {method}"));
            let found = records(
                &sandbox.mezo(&["show", "s.yaml", "fitted", "--format", "csv"]).ok().stdout,
            );
            let expected =
                diagnosis.iter().filter(|row| row["method_class"] == class && row["code"] != "ok");
            assert_eq!(found.len(), expected.clone().count(), "{name}, {class}: {found:?}");
            for (found, expected) in found.iter().zip(expected) {
                for key in ["code", "rows", "columns"] {
                    assert_eq!(found[key].replace(", ", " "), expected[key], "{name}, {class}");
                }
                assert_close(
                    found["amount"].parse().unwrap(),
                    expected["amount"].parse().unwrap(),
                    1e-9,
                );
            }
        }
    }
}

#[test]
fn a_failure_names_the_lines_the_amount_and_the_remedy() {
    balance("bad_pattern", "")
        .fails("pattern_infeasible", &["`r1` and `r2` need 19", "hold 15", "fill_zeros"]);
    balance("bad_totals", "").fails("totals_mismatch", &["453", "450", "on_mismatch"]);
    balance("fixed_exceeds_total", "").fails("sign_conflict", &["row `r1`", "leaves -5", "insd"]);
    let block = "blocks: {where: {row: [r1, r2], column: [c1, c2]}, value: 325}";
    let bound = "bounds: {where: {row: r3, column: c4}, upper: 36}";
    balance("blocks_conflict", &format!("{block}, {bound}"))
        .fails("constraints_conflict", &["by 34 in all"]);
    balance("slow_weak_link", "solver: sweeps, max_iterations: 50")
        .fails("not_converged", &["50 sweeps", "col_totals: c"]);
}

#[test]
fn what_the_totals_do_to_the_prior_is_warned_of() {
    balance("forced_zero", "").ok().complains(&["forced_zero", "[row='r1', column='c3']"]);
    balance("sign_flip", "method: insd").ok().complains(&["signs_flipped", "2 cells"]);
    balance("net_positions", "method: additive_ras_reweighted")
        .ok()
        .complains(&["line_wiped_out", "`asset_2`"]);
    balance("bad_totals", "row_totals_sd: 0.01")
        .ok()
        .complains(&["total_far_off", "unit_dependent"]);
}

#[test]
fn contradictory_arguments_are_refused() {
    for (arguments, code, part) in [
        ("zeros: free", "conflicting_keys", "least_squares"),
        ("method: gls", "missing_key", "prior_sd"),
        ("method: insd, prior_sd: 1", "conflicting_keys", "gls"),
        ("margins: row_totals", "conflicting_keys", "margins"),
        ("blocks: {value: 1, upper: 2}", "conflicting_keys", "either"),
        ("rel_tol: 0", "invalid_value", "rel_tol"),
    ] {
        balance("positive", arguments).is_refused(code, &[part]);
    }
    for (arguments, code, part) in [
        ("bounds: {lower: 2, upper: 1}", "bad_input", "no number lies between"),
        ("bounds: {lower: 1}", "bad_input", "held at 0"),
        (
            "fixed: [{where: {row: r1}, value: 1}, {where: {column: c1}, value: 2}]",
            "repeated_cell",
            "both",
        ),
        ("fixed: [{where: {row: r9}, value: 1}]", "unknown_label", "r9"),
        ("method: min_information_loss, bounds: {upper: 500}", "conflicting_keys", "gras"),
        ("prior_scale: 0", "invalid_value", "positive"),
    ] {
        balance("positive", arguments).fails(code, &[part]);
    }
}

#[test]
fn missing_values_are_never_read_as_zero_or_as_free() {
    let sandbox = case("positive", "balance", "");
    sandbox
        .edit("row_totals.csv", "r2,250", "r2,")
        .run()
        .fails("missing_cell", &["r2", "missing_totals: free"]);
    sandbox.edit("row_totals.csv", "r2,", "r2,250").edit("prior.csv", ",152,", ",,");
    sandbox.run().fails("missing_cell", &["row='r2', column='c2'"]);
}

#[test]
fn totals_by_sector_serve_both_sides_of_a_square_table() {
    let sandbox = Sandbox::with_scenario(
        "
sources:
  flows: {values: {a: {a: 1, b: 1}, b: {a: 1, b: 1}}, rows: [sector, to_sector], unit: EUR}
  sales: {values: {a: 2, b: 8}, rows: [sector], unit: EUR}
  purchases: {values: {b: 1, a: 9}, rows: [sector], unit: EUR}
steps:
  fitted: {op: balance, prior: flows, row_totals: sales, col_totals: purchases}",
    );
    assert_close(sandbox.cells("fitted")["b/a"], 7.2, 1e-12);
    let cell = "fitted[sector='b', to_sector='a']";
    sandbox.run().ok();
    sandbox.mezo(&["trace", "s.yaml", cell]).ok().prints(&[
        "prior",
        "row_totals: b",
        "col_totals: a",
        "purchases",
    ]);
    sandbox.edit("s.yaml", "9}, rows: [sector], unit: EUR", "9}, rows: [sector], unit: HUF");
    sandbox.run().fails("units_mismatch", &["`col_totals`"]);
}

#[test]
fn margins_must_agree_on_the_dimensions_they_share() {
    Sandbox::with_scenario(
        "
sources:
  x: {values: {x1: 1, x2: 2}, rows: [x]}
  y: {values: {y1: 1, y2: 2}, rows: [y]}
  z: {values: {z1: 1, z2: 2}, rows: [z]}
steps:
  fitted: {op: balance, prior: x * y * z, margins: [x * y, x * z, (3 - y) * z]}",
    )
    .run()
    .fails("totals_mismatch", &["`margins.1` adds up to 3 at [y='y1'] and `margins.3` to 6"]);
}

#[test]
fn an_account_that_only_receives_is_named() {
    Sandbox::with_scenario(
        "
sources:
  sam: {values: {a: {a: 0, b: 4, c: 0}, b: {a: 5, b: 0, c: 0}, c: {a: 1, b: 0, c: 0}}, rows: [s, to_s]}
steps:
  fitted: {op: balance_sam, prior: sam}",
    )
    .run()
    .fails("one_way_account", &["`c` receives but never pays"]);
}

/// A copy of a case's folder, with its scenario as `s.yaml`.
fn copy_of(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for path in files_under(&repository("tests/cases/balancing").join(name)) {
        let file = path.file_name().unwrap().to_string_lossy().replace("scenario", "s");
        sandbox.write(&file, std::fs::read(&path).unwrap());
    }
    sandbox
}

#[test]
fn inputs_that_do_not_fit_their_model_are_named() {
    copy_of("two_matrix")
        .edit("imports.csv", "37.1", "38.1")
        .run()
        .fails("totals_mismatch", &["`industry`", "`imports`"]);
    copy_of("trend")
        .edit("series.csv", "0.0009", "-1")
        .run()
        .fails("negative_value", &["falling", "1965"]);
    copy_of("type_a")
        .edit("s.yaml", "{goods: 50, idle", "{goods: 51, idle")
        .run()
        .fails("identity_failed", &["goods"]);
    let singular = "label,s1,s2,s3\ns1,1,0,0\ns2,0,0,0\ns3,0,0,0\n";
    copy_of("forecast_small")
        .write("coefficients.csv", singular)
        .run()
        .fails("singular_matrix", &[]);
}

#[test]
fn a_corrected_forecast_keeps_consistent_input_and_ignores_the_unit() {
    for hold in ["none", "output", "demand", "coefficients"] {
        let sandbox = Sandbox::with_scenario(&format!(
            "
sources:
  a: {{values: {{p: {{p: 0.2, q: 0}}, q: {{p: 0.1, q: 0.3}}}}, rows: [s, to_s]}}
  x: {{values: {{p: 100, q: 200}}, rows: [s]}}
  y: {{values: {{p: 80, q: 130}}, rows: [s]}}
steps:
  same: {{op: correct_forecast, coefficients: a, output: x, demand: y, hold: {hold}}}
  moved: {{op: correct_forecast, coefficients: a, output: x, demand: y + 9, hold: {hold}}}
  in_cents: {{op: correct_forecast, coefficients: a, output: 100 * x, demand: 100 * (y + 9), hold: {hold}}}
checks:
  coefficients_stay: {{actual: same, expected: a, abs_tol: 1e-14}}
  output_stays: {{actual: same.output, expected: x}}
  unit_free: {{actual: in_cents.output, expected: 100 * moved.output}}"
        ));
        sandbox.run().ok();
        if hold != "coefficients" {
            assert!(sandbox.cells("moved")["p/q"] < 0.0);
            sandbox.edit("s.yaml", "y + 9, hold", "y + 9, negatives: zero, hold");
            assert_eq!(sandbox.cells("moved")["p/q"], 0.0);
        }
    }
}
