//! What the regional ops refuse, and the rules that their cases do not reach.

use std::fs;

use crate::support::{Sandbox, assert_close, files_under, repository};

fn case(name: &str) -> Sandbox {
    Sandbox::copy_of(&format!("tests/cases/regional/{name}"))
}

#[test]
fn exports_above_output_warn_and_cross_hauling_then_refuses() {
    let sandbox = case("synthetic_proxy_only");
    let cells = ["`capital / agriculture`", "`capital / manufacturing`", "`west / energy`"];
    sandbox.run().ok().complains(&["warning[exports_exceed_output]"]).complains(&cells);
    let step = "  gross: {op: cross_hauling, output: regions.output, exports: regions.exports, local_use: regions.local_use, national_imports: table.output}\nchecks:";
    sandbox.edit("s.yaml", "checks:", step).run().fails("exports_exceed_output", &cells);
}

#[test]
fn the_minimal_recipe_keeps_exports_within_output() {
    let sandbox = case("synthetic_proxy_only");
    let step = "  mrio:
    op: regional_mrio_minimal
    table: table
    employment: employment
    consumption: totals[item='consumption']
    heterogeneity: 0.1 + 0 * table.output
    distance: 1 + 0 * totals[item='gdp'] * rename(totals[item='gdp'], region, to_region)
    household_uses: households
    investment_uses: fixed_capital
    export_uses: [exports_eu, exports_non_eu]
    uses_by_output: [inventories]
checks:
  adds_back: {actual: 'sum(mrio, region, to_region)', expected: table.flows}
  same_inputs: {actual: mrio.imports, expected: regions.imports}
  by_output: {actual: \"mrio.tables[row='energy', column='inventories']\", expected: \"5 * share(output[sector='energy'])\"}";
    assert!(
        !sandbox
            .edit("s.yaml", "checks:", step)
            .run()
            .ok()
            .stderr
            .contains("`mrio/mrio/regions`: foreign exports")
    );
}

#[test]
fn caps_are_in_the_audit_trail() {
    let sandbox = case("synthetic_end_to_end");
    sandbox.run().ok();
    let record = fs::read_to_string(&files_under(&sandbox.path(".mezo/runs"))[0]).unwrap();
    for reason in [
        "`ratio` held at `ratio_cap`",
        "held within the region's supply and use",
        "held at what the other regions can take",
    ] {
        assert!(record.contains(reason), "{reason}");
    }
}

#[test]
fn faults_along_the_chain_name_their_cells() {
    let cases = [
        (
            "synthetic_end_to_end",
            "base_group_output.csv",
            "industry,1060",
            "industry,1061",
            "totals_mismatch",
            "the group `industry`",
        ),
        (
            "synthetic_end_to_end",
            "sector_group.csv",
            "energy,industry\n",
            "",
            "labels_mismatch",
            "`energy`",
        ),
        (
            "synthetic_end_to_end",
            "employment.csv",
            "energy,12,0,18",
            "energy,0,0,0",
            "empty_line",
            "energy",
        ),
        (
            "synthetic_end_to_end",
            "household_spending.csv",
            "energy,42,78",
            "energy,0,0",
            "empty_key",
            "`energy`",
        ),
        (
            "synthetic_end_to_end",
            "export_ratio.csv",
            "agriculture,1.05,0.28,0.22",
            "agriculture,1,0,0",
            "limit_too_low",
            "`agriculture`",
        ),
        (
            "synthetic_end_to_end",
            "distance.csv",
            "capital,0,150",
            "capital,0,0",
            "invalid_value",
            "`capital / west`",
        ),
        (
            "synthetic_proxy_only",
            "s.yaml",
            "regional_output: output",
            "regional_output: 2 * output",
            "identity_failed",
            "`regional_output` adds up",
        ),
        (
            "synthetic_gravity",
            "s.yaml",
            "    negatives: keep\n",
            "",
            "negative_trade",
            "`centre / north`",
        ),
        (
            "synthetic_gravity",
            "s.yaml",
            "mean_distance: 185",
            "mean_distance: 20",
            "out_of_reach",
            "these totals allow",
        ),
        (
            "synthetic_gravity",
            "margins.csv",
            "centre,300,220",
            "centre,301,220",
            "totals_mismatch",
            "outflows add up to",
        ),
        (
            "synthetic_gravity",
            "margins.csv",
            "centre,300,220",
            "centre,3300,3220",
            "trade_infeasible",
            "`centre`",
        ),
        (
            "mrio_3x3_assembly",
            "inflows.csv",
            "primary,398227,4380",
            "primary,398227,100",
            "negative_trade",
            "`primary / rest / zala`",
        ),
        (
            "mrio_3x3_assembly",
            "inflows.csv",
            "primary,398227,4380",
            "primary,398227,4380000",
            "inflows_exceed_use",
            "zala",
        ),
        (
            "synthetic_location_quotients",
            "s.yaml",
            "indicator: employment,",
            "indicator: employment, national_indicator: \"employment[region='west']\",",
            "invalid_value",
            "exceeds the nation's",
        ),
        (
            "baranya_single_region",
            "s.yaml",
            "outflows: table",
            "outflows: 0 * table",
            "no_structure",
            "fixed_exports",
        ),
    ];
    for (name, file, old, new, code, part) in cases {
        case(name).edit(file, old, new).run().fails(code, &[part]);
    }
}

#[test]
fn a_limit_passes_the_excess_to_the_other_regions() {
    let sandbox = Sandbox::with_scenario(
        "
sources:
  key: {values: {a: 6, b: 3, c: 1}, rows: [county]}
  limit: {values: {c: 99, b: 35, a: 40}, rows: [county]}
steps:
  y: {op: regional_allocate, total: 100, key: key, limit: limit}",
    );
    assert_eq!(sandbox.cells("y").into_values().collect::<Vec<_>>(), [40., 35., 25.]);
    sandbox.mezo(&["trace", "s.yaml", "--sample", "3"]).ok();
}

#[test]
fn single_region_charm_gives_the_nation_its_own_trade() {
    let sandbox = case("synthetic_charm_single_region");
    let nation = "indicator: 0.5 * nation[item='output']\n    national_indicator: nation[item='output']\n    national_flows: diagonal(0.3 * nation[item='output'])";
    sandbox.edit(
        "s.yaml",
        "output: region[item='output']\n    local_use: region[item='use']",
        nation,
    );
    assert_close(sandbox.number("max(abs(trade - 0.5 * nation[item='exports']))"), 0.0, 1e-9);
}

#[test]
fn a_smaller_deficit_is_more_demand() {
    let sandbox = case("baranya_single_region");
    sandbox
        .edit("s.yaml", "demand: demand", "demand: 0 * demand\n    foreign_deficit_change: -100")
        .edit("s.yaml", "variants:\n", "note: |\n");
    assert_close(sandbox.number("sum(model.exports) - sum(model.imports)"), 100.0, 1e-9);
}

#[test]
fn an_impact_traces_back_to_a_coicop_cell() {
    let scenario = repository("scenarios/hungary");
    Sandbox::new()
        .mezo(&[
            "trace",
            scenario.to_str().unwrap(),
            "spending_impact[region='zala', sector='manufacturing']",
        ])
        .ok()
        .prints(&["6804.2 = survey_spending[item='CP011']  [data/spending_2015.csv, line 2"]);
}

/// Four regions on a line, and two products.
fn on_a_line(steps: &str) -> Sandbox {
    Sandbox::with_scenario(&format!(
        "sources:
  place: {{values: {{n: 1, s: 2, e: 3, w: 4}}, rows: [region]}}
  v: {{values: {{a: 1, b: 2}}, rows: [sector]}}
  published:
    rows: [row]
    columns: [column]
    values:
      a: {{a: 100, b: 200, P3_S14: 400, P51G: 200, P6: 101}}
      b: {{a: 300, b: 200, P3_S14: 1000, P51G: 300, P6: 199}}
      added: {{a: 600, b: 1600, P3_S14: 0, P51G: 0, P6: 0}}
      output: {{a: 1000, b: 2000, P3_S14: 0, P51G: 0, P6: 0}}
steps:
  distance: {{op: compute, expr: \"100 * abs(place - rename(place, region, to_region))\"}}
{steps}"
    ))
}

#[test]
fn the_calibrated_haul_is_the_one_reported_and_an_untraded_product_needs_none() {
    for decay in ["power", "exponential"] {
        let flows = "outflows: v - 1 + 0 * place, inflows: v - 1 + 0 * place";
        let sandbox = on_a_line(&format!(
            "  trade: {{op: interregional_trade, {flows}, distance: distance, decay: {decay}, mean_distance: 140 + 0 * v}}"
        ));
        let hauls = sandbox.cells("trade.mean_distance");
        assert_close(hauls["b"], 140.0, 1e-6);
        assert_eq!(hauls["a"], 0.0);
    }
}

#[test]
fn a_rounded_table_passes_through_the_whole_chain_with_abs_tol() {
    let sandbox = on_a_line(
        "  table: {op: io_table, table: published, rows: {value_added: added, output: output}, columns: {final_use: 'P*'}}
  mrio: {op: regional_mrio_minimal, table: table, employment: v + place, heterogeneity: 0.1 + 0 * v, distance: distance, abs_tol: 2}",
    );
    sandbox.run().ok().complains(&["warning[totals_mismatch]"]);
    assert!(sandbox.number("max(abs(sum(mrio, region, to_region) - table))") < 1e-9);
    assert!(sandbox.number("max(abs(sum(mrio.trade, to_region) - mrio.outflows))") < 1e-9);
    sandbox.mezo(&["trace", "s.yaml", "--sample", "3"]).ok();
}

#[test]
fn an_own_key_for_a_final_use_must_cover_all_regions() {
    let with_key = |key: &str| {
        let sandbox = case("synthetic_end_to_end");
        let key = format!("op: regional_mrio\n    final_use_key: stack(use, fixed_capital={key})");
        sandbox.edit("s.yaml", "op: regional_mrio", &key);
        sandbox
    };
    let shares = with_key("1 + 0 * employment")
        .cells("share(mrio.tables[row='agriculture', column='fixed_capital'])");
    assert_close(shares["west"], 1.0 / 3.0, 1e-12);
    with_key("1 + employment[region=['west']]")
        .run()
        .exits(1)
        .complains(&["final_use_key_covers_all_regions_or_none"]);
    with_key("-1 + 0 * employment").run().fails("negative_value", &["`key`"]);
}

#[test]
fn a_regional_impact_keeps_the_satellites_unit_and_drops_none() {
    let sandbox = |output: &str| {
        on_a_line(&format!(
            "  jobs: {{op: compute, expr: v, unit: persons}}
  x: {{op: compute, expr: {output}}}
  none: {{op: compute, expr: 0 * v}}
  model: {{op: regional_impact, flows: diagonal(none), output: x, final_use: x, exports: none, outflows: none, inflows: none, imports: none,
    final_imports: 0, demand: x, satellites: jobs, foreign_closure: fixed_exports, interregional_closure: fixed_exports}}"
        ))
    };
    let shown =
        sandbox("v").mezo(&["show", "s.yaml", "model.satellite_impact", "--format", "json"]);
    assert_eq!(shown.ok().json()["unit"], "persons");
    sandbox("v - 1").run().fails("satellite_without_output", &["`a`"]);
}

#[test]
fn spending_without_a_region_is_not_repeated_in_each() {
    let impact = |spending: &str| {
        on_a_line(&format!(
            "  output: {{op: compute, expr: place * v}}
  impact: {{op: mrio_impact, flows: 0.5 * diagonal(output), output: output, spending: '{spending}',
    final_use: 'stack(use, all=0.5 * v * diagonal(place))'}}"
        ))
    };
    let in_one = impact("stack(to_region, n=stack(use, all=1))");
    assert_close(in_one.number("sum(impact)"), 2.0, 1e-12);
    impact("stack(use, all=1)").run().fails("unknown_dimension", &["`to_region`"]);
}

#[test]
fn totals_among_the_regions_and_a_wrong_unit_warn() {
    let warnings = |indicators: &str| {
        on_a_line(&format!(
            "  jobs: {{op: compute, expr: v + place * place}}
  all: {{op: compute, expr: \"concat(region, jobs, stack(region, nation=sum(jobs, region)))\"}}
  own: {{op: location_quotient, coefficients: diagonal(v) / 10, {indicators}}}"
        ))
        .run()
        .ok()
        .stderr
    };
    let nation = "national_indicator: \"sum(jobs, region)\"";
    assert!(!warnings("indicator: jobs").contains("warning["));
    assert!(!warnings(&format!("indicator: jobs, {nation}")).contains("warning["));
    assert!(warnings("indicator: all").contains("`nation` is the sum of `w`, `e`, `s` and `n`"));
    assert!(warnings(&format!("indicator: all, {nation}")).contains("regions_overlap"));
    assert!(warnings(&format!("indicator: jobs / 1000, {nation}")).contains("tiny_region"));
}
