//! The household cases that compare labels, what the survey ops refuse, and what they keep secret.

use std::collections::BTreeMap;

use crate::support::{Sandbox, assert_close, contents, files_under};

fn case(name: &str) -> Sandbox {
    Sandbox::copy_of(&format!("tests/cases/households/{name}"))
}

/// The cells of a CSV file by first column and header.
fn cells(text: &str) -> BTreeMap<(String, String), String> {
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let of_row = |row: &Vec<&str>| -> Vec<_> {
        (1..row.len()).map(|at| ((row[0].into(), rows[0][at].into()), row[at].into())).collect()
    };
    rows[1..].iter().flat_map(of_row).collect()
}

#[test]
fn households_fall_into_the_expected_groups() {
    for (name, exports) in
        [("synthetic_quantile_ties", &["groups"][..]), ("synthetic_survey", &["groups", "heads"])]
    {
        let sandbox = case(name);
        sandbox.run().ok();
        let found = exports
            .iter()
            .flat_map(|file| cells(&sandbox.read(&format!("outputs/{name}/{file}.csv"))));
        assert_eq!(found.collect::<BTreeMap<_, _>>(), cells(&sandbox.read("expected_groups.csv")));
    }
}

#[test]
fn unreachable_totals_name_the_row_and_the_cure() {
    case("synthetic_reconcile")
        .edit("s.yaml", ", blend: 0.01", "")
        .run()
        .fails("pattern_infeasible", &["`atp`", "blend"]);
}

const HOUSEHOLDS: &str = "HA04,NUTS1,HA10,HB05,EUR_HH095,EUR_HE01111,EUR_HE01112,EUR_HE07332
a,N,10,1,70707,31313,100,0
b,N,20,2,9000,400,200,0
c,S,30,1,8000,500,300,700
";
const MEMBERS: &str = "MA04,MA05,MB05,MB03,ME04,EUR_MF099\na,1,1,30,A,60606\nb,1,1,50,C,7000\nb,2,2,45,,0\nc,1,1,70,C,6000\n";

fn survey(more: &str) -> Sandbox {
    let sandbox = Sandbox::with_scenario(&format!(
        "sources:
  households: {{file: households.csv}}
  members: {{file: members.csv}}
steps:
  survey: {{op: survey_prepare, households: households, members: members}}
  groups: {{op: household_groups, households: survey, by: {{region: region}}}}
  items: {{op: survey_tabulate, households: survey, groups: groups, values: survey.spending}}
  sectors: {{op: map, input: items, concordance: 'builtin:ecoicop1-gtap65', from: item, to: sector}}
{more}"
    ));
    sandbox.write("households.csv", HOUSEHOLDS).write("members.csv", MEMBERS);
    sandbox
}

#[test]
fn faults_in_the_files_are_named() {
    let faults: [(&str, &str, &str, &str, &[&str]); 10] = [
        ("households.csv", "c,S", "b,S", "duplicate_id", &["`b`", "households"]),
        ("members.csv", "b,2,2", "b,1,2", "duplicate_id", &["`b`", "members"]),
        ("members.csv", "b,2,2", "z,2,2", "orphan_member", &["`z`"]),
        ("members.csv", "c,1,1", "b,3,3", "no_members", &["`c`"]),
        ("households.csv", "b,N,20", "b,N,0", "invalid_weight", &["`b`", "HA10"]),
        ("households.csv", "b,N,20", "b,N,-3", "invalid_weight", &["`b`", "HA10"]),
        ("households.csv", "b,N,20", "b,N,", "invalid_weight", &["`b`", "HA10"]),
        ("households.csv", "b,N,20,2", "b,N,20,0", "invalid_size", &["`b`", "HB05"]),
        // 30 * 700 of 371,130.
        ("households.csv", "EUR_HE07332", "EUR_HE99999", "unmapped_codes", &["`99999`", "5.66 %"]),
        (
            "households.csv",
            "HE01111,EUR_HE01112,EUR_HE07332",
            "HE1111,EUR_HE1112,EUR_HE7332",
            "lost_leading_zero",
            &["1111"],
        ),
    ];
    for (file, old, new, code, parts) in faults {
        survey("").edit(file, old, new).run().fails(code, parts);
    }
}

#[test]
fn records_are_confidential_unless_the_source_says_otherwise() {
    let sandbox = survey("reports:\n  main: {sheets: {Sectors: sectors}}");
    sandbox.run().ok();
    assert_close(
        sandbox.number("sectors[sector='pcr', region='N']"),
        10.0 * 31313.0 + 20.0 * 400.0,
        1e-9,
    );
    for record in ["survey", "survey.spending", "items.by_household", "households"] {
        sandbox.mezo(&["show", "s.yaml", record]).fails("confidential_value", &[]);
    }
    let trace = sandbox
        .mezo(&["trace", "s.yaml", "sectors[sector='pcr', region='N']", "--depth", "99"])
        .ok();
    sandbox.mezo(&["bundle", "s.yaml", "--out", "outputs/bundle.zip"]).ok();
    let files = files_under(&sandbox.path("outputs"))
        .into_iter()
        .flat_map(|file| contents(&std::fs::read(file).unwrap()));
    for published in files.chain([trace.stdout.into_bytes()]) {
        let text = String::from_utf8_lossy(&published);
        let mut words = text.split(|c: char| !c.is_alphanumeric());
        assert!(!words.any(|word| ["31313", "70707", "60606"].contains(&word)), "{text}");
    }
    sandbox.edit("s.yaml", "households.csv}", "households.csv, confidential: false}");
    sandbox.edit("s.yaml", "members.csv}", "members.csv, confidential: false}");
    assert_eq!(sandbox.number("survey.spending[household='a', item='01111']"), 31313.0);
}

#[test]
fn a_deciles_cell_traces_to_items_shares_and_factors() {
    let sandbox = Sandbox::copy_of("scenarios/households");
    sandbox
        .run()
        .ok()
        .complains(&["step `regions/group_labour`, step `ages/group_labour`, 3 more:"]);
    sandbox
        .mezo(&["trace", "s.yaml", "deciles[sector='pcr', decile='q3']", "--depth", "7"])
        .ok()
        .prints(&[
            "item='01111'",
            "the primary link of `01111`",
            "factor of `row_totals: pcr`",
            "factor of `col_totals: q3`",
        ]);
}

#[test]
fn groupings_nest_when_households_are_reconciled() {
    let sandbox = Sandbox::copy_of("scenarios/households");
    let gap = "max(abs(sum(terciles, tercile) - regions) + abs(sum(terciles.labour, tercile) - regions.labour))";
    assert!(sandbox.number(gap) > 0.1);
    sandbox.edit("s.yaml", "by_household: false", "by_household: true").run().ok();
    assert_close(sandbox.number(gap), 0.0, 1e-8);
}

#[test]
fn a_bridge_can_start_from_a_concordance() {
    let sandbox = Sandbox::with_scenario(
        "sources:
  links: {values: [{source: food, target: farm}, {source: food, target: shop}, {source: fuel, target: shop}]}
  products: {values: {farm: 30, shop: 70}, rows: [sector]}
  categories: {values: {food: 80, fuel: 20}, rows: [category]}
steps:
  bridge: {op: update_bridge, concordance: links, row_totals: products, col_totals: categories}",
    );
    assert_close(sandbox.number("bridge[sector='shop', category='food']"), 50.0, 1e-7);
    assert_close(
        sandbox.number("bridge.coefficients[sector='farm', category='food']"),
        0.375,
        1e-9,
    );
}

#[test]
fn the_totals_may_come_from_a_har_file() {
    let sandbox = Sandbox::copy_of("scenarios/households");
    let cell = "deciles[sector='ofd', decile='q3']";
    let from_csv = sandbox.number(cell);
    let header = "VDPA: 'stack(REG, aut=1, hun=2) * rename(domestic_purchases, sector, COMM)'";
    let export = format!("exports:\n  basedata.har: {{headers: {{{header}}}}}\n");
    sandbox.edit("s.yaml", "exports:\n", &export).run().ok();
    sandbox.edit("s.yaml", &export, "exports:\n").edit(
        "s.yaml",
        "data/gtap_totals_2014.csv\n    rows: [sector]\n    value: consumption",
        "outputs/households/basedata.har\n    header: VDPA\n    rows: {sector: COMM}\n    where: {REG: hun}",
    );
    assert_close(sandbox.number(cell), 2.0 * from_csv, 1e-4);
}

#[test]
fn groups_of_single_households_stay_confidential() {
    survey("")
        .edit("s.yaml", "by: {region: region}", "by: {id: household}")
        .mezo(&["show", "s.yaml", "items"])
        .fails("confidential_value", &[]);
}

#[test]
fn survey_options_that_would_mislead_are_refused() {
    let changed = |old: &str, more: &str| {
        survey("exports: {errors.csv: items.standard_errors}")
            .edit("s.yaml", old, &format!("{old}, {more}"))
            .run()
    };
    changed("values: survey.spending", "statistic: total").ok();
    changed("values: survey.spending", "statistic: per_person")
        .exits(2)
        .complains(&["`statistic: total`"]);
    changed("members: members", "child_below: 18, columns: {children: HB05}")
        .is_refused("conflicting_keys", &["`child_below`"]);
}

#[test]
fn a_reconciled_cell_is_traced_only_to_what_it_rests_on() {
    let sandbox = Sandbox::with_scenario(
        "sources:
  found: {values: {a: {x: 1, y: 2}, b: {x: 3, y: 1}}, rows: [sector], columns: [group]}
  totals: {values: {a: 10, b: 20}, rows: [sector]}
  unused: {values: {c: {x: 1, y: 2}}, rows: [item], columns: [group]}
steps:
  fitted: {op: reconcile, prior: found, row_totals: totals, items: unused}",
    );
    sandbox.run().ok();
    let trace = sandbox
        .mezo(&["trace", "s.yaml", "fitted[sector='a', group='x']", "--depth", "9"])
        .ok()
        .stdout;
    assert!(trace.contains("totals") && !trace.contains("unused"), "{trace}");
}
