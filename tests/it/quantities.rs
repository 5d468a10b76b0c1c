//! Quantity models: refusals, options beyond the cases, and multiregional tables.

use std::fs;

use crate::support::{Said, Sandbox, assert_close, repository, shared};

/// A case's scenario in a sandbox, as `s.yaml` beside its files.
pub fn case(path: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(repository(&format!("tests/cases/{path}"))).unwrap() {
        let file = entry.unwrap().path();
        let name = file.file_name().unwrap().to_str().unwrap().replace("scenario", "s");
        sandbox.write(&name, fs::read(&file).unwrap());
    }
    sandbox
}

/// Two sectors `a` and `b`: `z` has the given cells, row by row, `v` is (1, 2), and the step is `m`.
pub fn two_sectors([aa, ab, ba, bb]: [f64; 4], step: &str) -> Sandbox {
    Sandbox::with_scenario(&format!(
        "sources:
  z: {{values: {{a: {{a: {aa}, b: {ab}}}, b: {{a: {ba}, b: {bb}}}}}, rows: [sector], columns: [to_sector]}}
  v: {{values: {{a: 1, b: 2}}, rows: [sector]}}
steps:
  m: {{{step}}}"
    ))
}

/// Every result must be the same on a table of regions and sectors as on one whose accounts are
/// single labels, in another order. In `steps`, `DIMS` and `USERS` stand for the dimensions of
/// the two sides.
pub fn assert_alike_by_region(steps: &str, results: &[&str]) {
    let folder = repository("tests/cases/quantity-models/footprint_three_region");
    let run = |shape: &dyn Fn(&str) -> String, users: &str, dims: &str| {
        let sandbox = Sandbox::with_scenario(&format!(
            "sources:
  z0: {{file: '{0}/intermediate.csv', rows: [region, sector], columns: [to_region, to_sector]}}
  y0: {{file: '{0}/final.csv', rows: [region, sector], columns: [use]}}
  f0: {{file: '{0}/stressors.csv', rows: [region, sector], columns: [gas]}}
steps:
  z: {{op: compute, expr: \"{1}\"}}
  y: {{op: compute, expr: \"{2}\"}}
  f: {{op: compute, expr: \"{3}\"}}
  x: {{op: compute, expr: \"{4}\"}}
  table: {{op: leontief, flows: z, output: x}}
{5}",
            folder.display(),
            shape(users),
            shape("y0"),
            shape("f0"),
            shape("(sum(z0, to_region, to_sector) + sum(y0, use))"),
            steps
                .replace("DIMS", dims)
                .replace("USERS", &format!("to_{}", dims.replace(", ", ", to_"))),
        ));
        sandbox.mezo(&["trace", "s.yaml", "--sample", "1"]).ok();
        results.iter().map(|result| sandbox.cells(result)).collect::<Vec<_>>()
    };
    let by_region = run(&str::to_owned, "z0", "region, sector");
    let merged = |array: &str| {
        format!("merge({array}[region=['east', 'north', 'south']], sector, '/', region, sector)")
    };
    let flat = run(&merged, "merge(z0, to_sector, '/', to_region, to_sector)", "sector");
    for ((result, by_region), flat) in results.iter().zip(by_region).zip(flat) {
        assert!(
            !flat.is_empty() && by_region.keys().eq(flat.keys()),
            "{result}: {by_region:?} against {flat:?}"
        );
        for (cell, (found, wanted)) in flat.keys().zip(by_region.values().zip(flat.values())) {
            let is_same = found == wanted
                || (found - wanted).abs() <= 1e-9 * wanted.abs().max(1.0)
                || (found.is_nan() && wanted.is_nan());
            assert!(is_same, "{result} at {cell}: {found} against {wanted}");
        }
    }
}

#[test]
fn regions_make_no_difference() {
    assert_alike_by_region(
        r#"  closed: {op: multipliers, flows: z, output: x, satellites: f, income: 0.3 * x, consumption: "0.5 * y[use='north']", demand: y}
  ghosh: {op: ghosh, flows: z, output: x, primary_inputs: f}
  links: {op: linkages, flows: z, output: x}
  without: {op: extraction, flows: z, output: x, mode: forward, share: 0.5, satellites: f}
  carbon: {op: footprint, flows: z, final_use: y, satellites: f, export_uses: east}
  paths: {op: structural_paths, coefficients: table.coefficients, demand: "y[use='east']", cutoff: 0.01}
  gdp: {op: gdp_contributions, flows: z, output: x, final_use: y, imported_flows: 0.1 * z, product_taxes: 0.02 * z, final_product_taxes: 0.1 * y, method: integrated, export_uses: east}
  symmetric: {op: sut_to_iot, supply: diagonal(x), flows: z, final_use: y, satellites: f, model: C}
  trade: {op: trade_ratio_model, flows: z, output: x, final_use: "sum(y, use) - 0.1 * x", exports: 0.2 * x, imports: 0.1 * x, new_export_shares: 0.25}
  why:
    op: decompose
    over: year
    from: a
    to: b
    factors:
      rate: f / x
      technology: {inverse_of: "stack(year, a=table.coefficients, b=transpose(table.coefficients))"}
      trade: stack(year, a=diagonal(x / x), b=table.coefficients)
      demand: stack(year, a=y, b=1.2 * y)"#,
        &[
            "closed.ratio_multipliers",
            "closed.parts",
            "ghosh",
            "ghosh.inverse",
            "links",
            "links.spread",
            "without",
            "without.satellite_loss",
            "carbon.by_origin",
            "carbon.consumption",
            "paths[path='remainder']",
            "gdp.by_use",
            "gdp.per_value_added",
            "gdp.requirements",
            "symmetric",
            "trade",
            "trade.requirements",
            "why",
            "why.by_coefficient",
        ],
    );
}

#[test]
fn each_region_may_have_its_own_households_and_final_uses() {
    let sandbox = case("quantity-models/footprint_three_region");
    sandbox.edit("s.yaml", "steps:\n", r#"steps:
  x: {op: compute, expr: "sum(intermediate, to_region, to_sector) + sum(final, to_region)"}
  earned: {op: compute, expr: "0.3 * x * diagonal(1 + 0 * sum(x, sector))"}
  closed: {op: multipliers, flows: intermediate, output: x, income: earned, consumption: 0.2 * final, demand: 0.8 * final}
  gdp: {op: gdp_contributions, flows: intermediate, output: x, final_use: "stack(use, all=final)"}
  added: {op: footprint, flows: intermediate, final_use: final, satellites: "x - rename(sum(intermediate, region, sector), to_region, region, to_sector, sector)"}
"#);
    assert!(sandbox.number("max(abs(sum(closed.impact, to_region) / x - 1))") < 1e-12);
    assert!(
        sandbox.number("max(abs(gdp.by_use[use='all', to_region!='unallocated'] - added))") < 1e-9
    );
}

#[test]
fn a_multiregional_sam_gives_each_region_the_same_accounts() {
    let sandbox = case("quantity-models/sam_hu2005");
    sandbox.edit("s.yaml", "steps:\n", r#"steps:
  twice:
    op: sam_multipliers
    sam: diagonal(stack(region, north=1, south=2)) * sam
    endogenous: {production: [private_consumption, activities, products], factors: primary_income, institutions: households}
    rel_tol: 5e-4
    injection: stack(region, south=injection)
    satellites: stack(region, south=stack(account, activities=2 * 45554))
"#);
    assert!(sandbox.number("max(abs(twice.impact[region='south'] - model.impact))") < 1e-9);
    assert!(
        sandbox.number("max(abs(twice.parts[region='north', to_region='north'] - model.parts))")
            < 1e-12
    );
    assert_close(
        sandbox.number("sum(twice.satellite_impact)"),
        sandbox.number("model.impact[account='activities']"),
        1e-9,
    );
}

#[test]
fn unsound_tables_are_refused_with_their_accounts() {
    for op in ["leontief", "multipliers", "ghosh", "linkages", "extraction"] {
        let run = |flows, output: &str| {
            two_sectors(flows, &format!("op: {op}, flows: z, output: {output}")).run()
        };
        run([0.1, 1.5, 0.8, 1.5], "v").fails("not_productive", &["`b` (1.5)"]);
        run([0.1, 0.0, 0.2, 2.0], "v").fails("singular_matrix", &["`b` (1)"]);
        run([0.3, 0.1, 0.0, 0.2], "v - 1").fails("inputs_without_output", &["`a` (0.3)"]);
    }
}

const SOUND: [f64; 4] = [0.1, 0.4, 0.2, 0.6];

#[test]
fn faults_of_each_model_are_named() {
    let run = |step: &str| two_sectors(SOUND, step).run();
    run("op: multipliers, flows: z, output: v, income: 0.9 * v, consumption: v")
        .fails("income_loop", &["earn back 1.7514"]);
    run("op: footprint, flows: z, output: v, final_use: v, satellites: v")
        .fails("unbalanced_accounts", &["`b` (2.8 against 2)"]);
    two_sectors([0.0, 0.0, 0.0, 0.5], "op: footprint, flows: z, final_use: v - 1, satellites: v")
        .run()
        .fails("satellite_without_output", &["`a`"]);
    run("op: structural_paths, coefficients: z, demand: v, cutoff: 0, max_paths: 50")
        .fails("too_many_paths", &["50"]);
    run("op: structural_paths, coefficients: z, origin: a, destination: c")
        .fails("unknown_label", &["`c`"]);
    run("op: extraction, flows: z, output: v, share: 0").is_refused("invalid_value", &["`share`"]);
    let trade = |exports: &str, more: &str| {
        run(&format!(
            "op: trade_ratio_model, flows: z, output: v, exports: {exports}, imports: v, final_use: \"2 * v - {exports} - sum(z, to_sector)\"{more}"
        ))
    };
    trade("1.1 * v", "").fails("invalid_share", &["`a` (1.1 against 1)"]);
    trade("0.1 * v", ", new_export_shares: \"stack(sector, b=0.95)\"")
        .fails("not_productive", &["`b` (0.95)"]);
    trade("0.1 * v", ", new_import_shares: 1.2").fails("invalid_share", &["import share"]);
    run("op: decompose, over: year, from: p, to: q, factors: {technology: {inverse_of: \"stack(year, p=z, q=2 * z)\"}, demand: v}").fails("not_productive", &["`technology` from the second"]);
}

#[test]
fn a_path_search_may_find_nothing() {
    let sandbox = two_sectors(
        [0.1, 0.2, 0.0, 0.3],
        "op: structural_paths, coefficients: z, origin: a, destination: b",
    );
    assert_eq!(sandbox.cells("m").into_iter().collect::<Vec<_>>(), [("remainder".to_owned(), 0.0)]);
}

#[test]
fn a_sector_without_output_is_left_out_of_the_linkages() {
    let sandbox = two_sectors([0.0, 0.0, 0.0, 0.5], "op: linkages, flows: z, output: v - 1");
    let indices = sandbox.cells("m[measure='backward_index']");
    assert!(indices["a"].is_nan() && indices["b"] == 1.0, "{indices:?}");
}

#[test]
fn sectors_are_classed_by_both_linkages() {
    let said = case("quantity-models/analysis_three_sector")
        .mezo(&["show", "s.yaml", "links.classes", "--format", "csv"])
        .ok();
    let classes: Vec<&str> =
        said.stdout.lines().skip(1).filter_map(|line| line.rsplit(',').next()).collect();
    assert_eq!(classes, ["key", "backward", "weak"]);
}

#[test]
fn a_rate_joins_the_midpoint_decomposition_at_its_mean() {
    let sandbox = case("quantity-models/type_a_two_sector");
    sandbox.edit(
        "s.yaml",
        "factors: {input",
        "factors: {jobs: \"stack(period, '1'=2, '2'=4) + 0 * model.export_shares\", input",
    );
    assert!(
        sandbox.number(
            "max(abs(midpoint_end_start[factor!='jobs'] - 3 * expected_midpoint_end_start))"
        ) < 1e-8
    );
    assert_close(
        sandbox.number("midpoint_end_start[factor='jobs', sector='sector_1']"),
        2.0 * 110.0,
        1e-9,
    );
}

fn edited(path: &str, old: &str, new: &str) -> Said {
    case(&format!("quantity-models/{path}")).edit("s.yaml", old, new).run()
}

#[test]
fn a_rectangular_supply_table_has_no_inverse() {
    edited("sut_rectangular", "model: B", "model: A")
        .fails("not_square", &["4 products", "3 industries", "`crude_oil`"]);
    edited("sut_rectangular", "technology: market_share", "technology: product_mix")
        .fails("not_square", &["market_share"]);
}

#[test]
fn taxes_need_detail_producers_and_exporters() {
    edited("sut_rectangular", " product_taxes: tax_use", " product_taxes: sum(tax_use, product)")
        .fails("taxes_not_by_product", &["`product_taxes`"]);
    edited("sut_rectangular", "export_uses: [exports_eu, exports_non_eu]", "export_uses: []")
        .fails("no_exports", &["export_uses"]);
    case("quantity-models/sut_rectangular")
        .edit("primary_industry.csv", "crude_oil,manufacturing", "")
        .run()
        .fails("no_primary_industry", &["`crude_oil`"]);
    edited("sut_square", "value_added: value_added\n", "value_added: value_added + 1\n")
        .fails("unbalanced_accounts", &["`agriculture` (111 against 110)"]);
}

#[test]
fn a_published_table_with_one_row_of_taxes_allows_only_attribution() {
    let Some(folder) = shared("Hungary's table of 2020") else { return };
    let scenario = fs::read_to_string(repository("tests/real/hungary_2020_gdp.yaml")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.yaml",
        scenario.replace("op: gdp_contributions", "op: gdp_contributions\n    method: modified"),
    );
    sandbox
        .mezo(&["run", "s.yaml", "--set", &format!("shared={}", folder.display())])
        .fails("taxes_not_by_product", &[]);
}

#[test]
fn an_unbalanced_or_closed_sam_is_refused() {
    edited("sam_hu2005", "rel_tol: 5e-4", "rel_tol: null")
        .fails("unbalanced_accounts", &["fails for `government` (5843 against 5841)"]);
    edited("sam_eu2004", "rel_tol: 5e-3", "").fails("unbalanced_accounts", &["`industries`"]);
    let everything = "institutions: [households, collective_consumption, capital, corporations, government, rest_of_world]";
    edited("sam_hu2005", "institutions: households", everything)
        .fails("no_leakage", &["`private_consumption`"]);
    edited(
        "sam_hu2005",
        "marginal_shares: marginal_shares",
        "marginal_shares: 2 * marginal_shares",
    )
    .fails("invalid_share", &["`households` (2)"]);
    edited("sam_hu2005", "injection: injection", "injection: exogenous_prices")
        .fails("unknown_label", &["endogenous", "`rest_of_world`"]);
    two_sectors([0.0, 0.0, 0.0, 1.0], "op: sam_multipliers, sam: z, endogenous: a")
        .run()
        .fails("empty_account", &["`a`"]);
}

#[test]
fn a_matrix_with_a_further_dimension_is_not_multiplied_cell_by_cell() {
    let decompose = |matrix: &str| {
        let factors = format!("{{table: \"{matrix}\", demand: \"stack(year, p=v, q=2 * v)\"}}");
        two_sectors(
            SOUND,
            &format!("op: decompose, over: year, from: p, to: q, factors: {factors}"),
        )
    };
    assert_close(decompose("z").cells("m.change")["a"], 0.1 + 0.4 * 2.0, 1e-12);
    decompose("stack(case, one=z)").run().fails("dimensions_mismatch", &["`table`", "`for_each`"]);
}

#[test]
fn demand_must_be_in_the_unit_of_output() {
    two_sectors(SOUND, "op: multipliers, flows: z, output: v, demand: w, satellites: v")
        .edit(
            "s.yaml",
            "rows: [sector]}\n",
            "rows: [sector], unit: EUR}\n  w: {values: {a: 1, b: 0}, rows: [sector], unit: USD}\n",
        )
        .run()
        .fails("units_mismatch", &["EUR", "USD"]);
}

#[test]
fn gdp_without_imports_warns_and_a_part_of_the_taxes_needs_the_whole() {
    let gdp = |more: &str| {
        let table = "flows: z, output: v, final_use: \"stack(use, all=v - sum(z, to_sector))\"";
        two_sectors(SOUND, &format!("op: gdp_contributions, {table}{more}")).run()
    };
    gdp("").ok().complains(&["warning[no_imports]"]);
    assert!(!gdp(", imported_flows: 0.1 * z").ok().stderr.contains("no_imports"));
    let parts = ", taxes_on_imports: 0.1 * z, final_taxes_on_imports: \"stack(use, all=0 * v)\"";
    gdp(parts).is_refused("missing_key", &["`final_product_taxes`"]);
    gdp(&format!("{parts}, product_taxes: 0.1 * v, final_product_taxes: \"stack(use, all=0)\""))
        .fails("taxes_not_by_product", &["`product_taxes`"]);
}

#[test]
fn negative_cells_are_reported_in_every_block_unless_the_data_have_them() {
    let table = |model: &str, jobs: &str| {
        let tables = "supply: z, flows: 0 * z, final_use: \"sum(z, to_sector)\"";
        two_sectors(
            [10.0, 5.0, 0.0, 5.0],
            &format!("op: sut_to_iot, {tables}, model: {model}, satellites: \"{jobs}\""),
        )
    };
    // A unit of product `a` takes one job, so industry `b` needs 5 for that alone, and has only 2.
    let sandbox = table("A", "stack(sector, a=10, b=2)");
    assert_close(sandbox.cells("m.satellites")["b"], -3.0, 1e-12);
    sandbox.run().ok().complains(&["new negative cells in `satellites`: 1", "`b` (-3)"]);
    assert!(!table("B", "stack(sector, a=10, b=-2)").run().ok().stderr.contains("negative_cells"));
}

#[test]
fn making_what_was_only_imported_warns_that_its_inputs_are_unknown() {
    let table =
        "flows: z, output: v - 1, exports: 0 * v, imports: 2 - v, final_use: 1 - 0.5 * (v - 1)";
    two_sectors(
        [0.0, 0.0, 0.0, 0.5],
        &format!("op: trade_ratio_model, {table}, new_import_shares: 0.5"),
    )
    .run()
    .ok()
    .complains(&["warning[no_domestic_technology]", "`a`"]);
}

#[test]
fn a_missing_cell_of_an_injection_is_not_listed() {
    let injection = "injection: \"pivot(t, value, sector, case)\"";
    let sandbox = two_sectors(
        [0.1, 0.2, 0.2, 0.2],
        &format!("op: sam_multipliers, sam: z, endogenous: a, {injection}"),
    );
    sandbox.edit(
        "s.yaml",
        "steps:",
        "  t: {values: [{sector: a, case: x, value: 1}, {sector: a, case: y}]}\nsteps:",
    );
    let impact = sandbox.cells("m.impact[sector='a']");
    assert_close(impact["x"], 1.5, 1e-12);
    assert_eq!(impact["y"], 0.0);
}

#[test]
fn consumption_that_cannot_be_right_warns() {
    // Final use is 0.05 and 1.4, and primary inputs are 0.8 and 0.65; transposing swaps them.
    let warnings = |flows: &str, income: f64| {
        let closure =
            format!("income: 0.2 + 0 * v, consumption: v - 1, household_income: {income}");
        let step = format!("op: multipliers, flows: {flows}, output: v, {closure}");
        two_sectors([0.1, 0.85, 0.1, 0.5], &step).run().ok().stderr
    };
    assert!(!warnings("z", 2.0).contains("warning["));
    assert!(warnings("z", 0.9).contains("consumption_exceeds_income"));
    let transposed = warnings("transpose(z)", 2.0);
    assert!(transposed.contains("consumption_exceeds_final_use"));
    assert!(transposed.contains("income_exceeds_primary_inputs"));
}

#[test]
fn a_table_of_total_flows_warns_and_says_how_to_get_domestic_ones() {
    let sandbox = Sandbox::with_scenario(
        "sources:
  published:
    rows: [row]
    columns: [column]
    values: {a: {a: 40, final: 120}, added: {a: 60, final: 0}, imports: {a: 60, final: 0}}
steps:
  table: {op: io_table, table: published, rows: {value_added: added, product_imports: imports}, columns: {final_use: final}}",
    );
    let said = sandbox.run().ok().complains(&["warning[total_flows]", "stk_flow"]);
    let advice = said.stderr.split_whitespace().collect::<Vec<_>>().join(" ");
    let formula = advice.split("of a product: ").nth(1).unwrap().split('.').next().unwrap();
    let formula = ["flows", "product_imports", "final_use"]
        .iter()
        .fold(formula.to_owned(), |formula, name| formula.replace(name, &format!("table.{name}")));
    assert_close(sandbox.number(&format!("sum({formula})")), 40.0 * 100.0 / 160.0, 1e-12);
}
