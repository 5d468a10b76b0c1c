//! Price models: refusals, options beyond the cases, and multiregional tables.

use crate::quantities::{assert_alike_by_region, case, two_sectors};
use crate::support::assert_close;

const SOUND: [f64; 4] = [0.1, 0.2, 0.3, 0.2];
/// The columns of `SOUND` with `v` below them.
const OUTPUT: &str = "output: v + 0.4";
const SYSTEM: &str = "op: price_system, coefficients: z, wages: 0.1 * v, consumption: v";
const CURVE: &str = "op: wage_profit_curve, coefficients: z, labour: v, consumption: v";

#[test]
fn regions_make_no_difference() {
    assert_alike_by_region(
        r#"  push:
    op: cost_push_prices
    flows: z
    primary_inputs: stack(row, imports=0.1 * x, wages=0.3 * x, profit=0.6 * x - sum(transpose(z), USERS))
    output: x
    links: {imports: import, wages: consumer_prices, profit: own_price}
    exchange_rate: 1.1
    consumption: y[use='north']
    baskets: y
  system: {op: price_system, rule: production, coefficients: table.coefficients, wages: 0.1 + 0 * x, capital: x / 100, consumption: "y[use='north']", investment: x}
  curve: {op: wage_profit_curve, coefficients: table.coefficients, labour: "f[gas='water'] / x", consumption: x, points: 3}
  world: {op: compute, expr: "1 + 10 / x"}
  cost: {op: drc, coefficients: table.coefficients, world_prices: world}
  plan: {op: trade_allocation, coefficients: table.coefficients, world_prices: world, factors: f / x, factor_supply: "sum(f, DIMS)", consumption: x}"#,
        &[
            "push",
            "push.basket_prices",
            "push.primary_inputs",
            "system.parts",
            "curve",
            "curve.prices",
            "cost",
            "cost.net_output",
            "plan",
            "plan.drc",
        ],
    );
}

#[test]
fn with_fixed_rows_the_cost_push_model_is_ghosh_read_as_prices() {
    let sandbox = two_sectors(SOUND, "op: ghosh, flows: z, output: v, primary_inputs: 0.2 * rest");
    sandbox.edit("s.yaml", "steps:\n", r#"steps:
  rest: {op: compute, expr: "v - rename(sum(z, sector), to_sector, sector)"}
  push: {op: cost_push_prices, flows: z, primary_inputs: "stack(row, wages=rest)", output: v, sector_input_prices: "stack(row, wages=1.2 + 0 * v)"}
"#);
    assert!(sandbox.number("max(abs(push - 1 - m.price_change))") < 1e-14);
}

#[test]
fn prices_need_an_anchor_and_weights_that_sum_to_one() {
    let push = |more: &str| {
        two_sectors(
            SOUND,
            &format!(
                "op: cost_push_prices, flows: z, primary_inputs: \"stack(row, wages=v)\", {OUTPUT}, consumption: v, {more}"
            ),
        )
    };
    push("links: {wages: consumer_prices}")
        .run()
        .fails("no_price_anchor", &["factor of 1", "`wages`"]);
    let anchored = push(
        "links: {wages: consumer_prices}, sector_links: [{where: {sector: a}, link: fixed}], sector_input_prices: \"stack(sector, a=2)\"",
    );
    assert_close(anchored.number("m[sector='b']"), 2.0, 1e-12);
    let doubled =
        push("links: {wages: consumer_prices}, administered_prices: \"stack(sector, a=2)\"");
    assert_close(doubled.number("m[sector='b']"), 2.0, 1e-12);
    push("world_weights: 0.6, administered_weights: \"stack(sector, b=0.6)\"")
        .run()
        .fails("invalid_share", &["`b` (1.2)"]);
    push("links: {wage: fixed}").run().fails("unknown_label", &["`wages`"]);
    push("input_prices: -3").run().fails("negative_value", &["`a`"]);
    push("exchange_rate: 1.1").run().is_refused("missing_key", &["acts on nothing"]);
}

#[test]
fn the_normalisation_moves_prices_but_not_the_rate() {
    let system =
        |more: &str| two_sectors(SOUND, &format!("{SYSTEM}, rule: value_proportional, {more}"));
    let rate = system("level: 1").number("m.rate");
    let added = "sum(m * (10 * v - sum(z * rename(10 * v, sector, to_sector), to_sector)))";
    for (rule, total, expected) in [
        ("output", "sum(m * 10 * v)", 60.0),
        ("value_added", added, 36.0),
        ("surplus", "sum(m.parts[part='surplus'] * 10 * v)", 2.0),
    ] {
        let sandbox = system(&format!("numeraire: {rule}, output: 10 * v, level: 2"));
        assert_close(sandbox.number(total), expected, 1e-9);
        assert_close(sandbox.number("m.rate"), rate, 1e-12);
    }
}

#[test]
fn a_price_system_needs_a_surplus_and_one_economy() {
    // A basket needs the outputs (20, 35) / 33, which pay 9 / 33 in wages.
    two_sectors(SOUND, &format!("{SYSTEM}, rule: markup, real_wage: 9"))
        .run()
        .fails("no_surplus", &["below 3.66667"]);
    two_sectors(
        SOUND,
        "op: price_system, coefficients: z, wages: 0, consumption: v, rule: value_proportional",
    )
    .run()
    .fails("no_dominant_root", &["zero"]);
    two_sectors([0.5, 0.0, 0.0, 0.5], CURVE).run().fails("no_dominant_root", &["(`a`) and (`b`)"]);
}

#[test]
fn the_curve_runs_between_its_limits() {
    // The roots of this periodic matrix are 0.4 and -0.4.
    let periodic = [0.0, 0.8, 0.2, 0.0];
    let curve = two_sectors(periodic, CURVE).cells("m");
    assert_close(curve["1/profit_rate"], 1.5, 1e-12);
    assert!(curve["21/profit_rate"].abs() < 1e-12);
    assert_close(
        two_sectors(periodic, &format!("{CURVE}, profit_rates: 1.5"))
            .number("1 + m[measure='real_wage']"),
        1.0,
        1e-12,
    );
    two_sectors(periodic, &format!("{CURVE}, profit_rates: 1.6"))
        .run()
        .fails("no_surplus", &["1.6 against 1.5"]);
    two_sectors(periodic, &format!("{CURVE}, real_wages: 5"))
        .run()
        .ok()
        .complains(&["negative_profit"]);
}

#[test]
fn a_chain_that_loses_foreign_exchange_ranks_last() {
    let ranking = |prices: &str| {
        let said =
            two_sectors(SOUND, &format!("op: drc, coefficients: z, world_prices: \"{prices}\""))
                .mezo(&["show", "s.yaml", "m.ranking", "--format", "csv"])
                .ok();
        said.stdout
            .lines()
            .skip(1)
            .map(|line| line.split(',').skip(1).step_by(2).collect::<Vec<_>>().join(" "))
            .collect::<Vec<_>>()
    };
    assert_eq!(ranking("stack(sector, a=0.1, b=2)"), ["b competitive", "a loses_foreign_exchange"]);
    assert_eq!(ranking("stack(sector, b=1)"), ["b break_even"]);
}

#[test]
fn non_tradables_must_be_productive_and_world_prices_positive() {
    let run = |flows, prices: &str| {
        two_sectors(flows, &format!("op: drc, coefficients: z, world_prices: \"{prices}\"")).run()
    };
    run([0.1, 0.2, 0.3, 1.2], "stack(sector, a=1)")
        .fails("not_productive", &["non-tradables", "`b`"]);
    run(SOUND, "v - 1").fails("negative_value", &["`a`"]);
    run(SOUND, "stack(sector, c=1)").fails("unknown_label", &["`c`"]);
}

#[test]
fn the_programme_is_solved_in_any_units_and_refused_without_an_optimum() {
    let edited = |old: &str, new: &str| {
        let sandbox = case("prices/trade_allocation");
        sandbox.edit("s.yaml", old, new);
        sandbox
    };
    let large = edited("factor_supply: factor_supply", "factor_supply: 1e9 * factor_supply");
    large.edit("s.yaml", "deficit: 5", "deficit: 5e9");
    assert_close(
        large.number("plan.consumption / 1e9"),
        large.number("expected_scalars[factor='consumption']"),
        1e-8,
    );
    edited("deficit: 5", "deficit: -1000").run().fails("infeasible_programme", &["surplus"]);
    edited("factors: factors", "factors: 0 * factors")
        .run()
        .fails("unbounded_programme", &["`s1`"]);
}

#[test]
fn a_price_is_traced_only_to_what_it_rests_on() {
    let sandbox = two_sectors(
        SOUND,
        &format!(
            "op: cost_push_prices, flows: z, primary_inputs: \"stack(row, wages=v)\", {OUTPUT}, input_prices: 1.1, baskets: budgets"
        ),
    );
    sandbox.edit(
        "s.yaml",
        "steps:\n",
        "  budgets: {values: {a: 3, b: 4}, rows: [sector]}\nsteps:\n",
    );
    sandbox.run().ok();
    let traced = |cell| sandbox.mezo(&["trace", "s.yaml", cell]).ok().stdout;
    assert!(!traced("m[sector='a']").contains("budgets"));
    assert!(traced("m.basket_prices").contains("budgets"));
}

#[test]
fn each_region_may_have_its_own_consumer_prices() {
    // Two regions that do not trade must each behave like a country of its own.
    let shared = "links: {imports: import, wages: consumer_prices}, exchange_rate: 1.1";
    let alone = |basket: &str, imports: f64| {
        let rows = "primary_inputs: \"stack(row, imports=0.1 * v, wages=0.9 * v)\"";
        let baskets = format!(
            "consumption: {basket}, consumption_imports: \"stack(row, imports={imports})\""
        );
        two_sectors(
            SOUND,
            &format!("op: cost_push_prices, flows: z, {rows}, {OUTPUT}, {shared}, {baskets}"),
        )
    };
    let both = alone("v", 0.0);
    both.edit(
        "s.yaml",
        "steps:\n",
        &format!(
            r#"steps:
  regions: {{op: compute, expr: "stack(region, north=1, south=1)"}}
  both:
    op: cost_push_prices
    <<: {{{shared}}}
    flows: diagonal(regions) * z
    primary_inputs: regions * stack(row, imports=0.1 * v, wages=0.9 * v)
    output: regions * (v + 0.4)
    consumption: diagonal(regions) * stack(region, north=v, south=3 - v)
    consumption_imports: stack(row, imports=stack(to_region, north=1, south=5))
"#
        ),
    );
    for (region, own) in [("north", alone("v", 1.0)), ("south", alone("3 - v", 5.0))] {
        assert_close(
            both.cells("both.consumer_prices")[region],
            own.number("m.consumer_prices"),
            1e-12,
        );
        assert_close(both.cells("both")[&format!("{region}/a")], own.cells("m")["a"], 1e-12);
    }
    both.mezo(&["trace", "s.yaml", "--sample", "3"]).ok();
}

#[test]
fn price_options_that_cannot_act_are_reported() {
    let push = |more: &str| {
        let table = "flows: z, primary_inputs: \"stack(row, imports=v / 2, wages=v / 2)\", links: {imports: import}";
        two_sectors(SOUND, &format!("op: cost_push_prices, {table}, {OUTPUT}, {more}")).run()
    };
    push("exchange_rate: 0").fails("negative_value", &["exchange rate"]);
    let indexed = "indexation: \"stack(row, wages=1)\"";
    push(indexed).is_refused("missing_key", &["`indexation` acts on nothing"]);
    push(&format!(
        "{indexed}, sector_links: [{{where: {{row: imports, sector: a}}, link: own_price}}]"
    ))
    .fails("conflicting_keys", &["`wages`", "acts on nothing"]);
    push("input_prices: \"stack(row, wages=0.1)\"")
        .ok()
        .complains(&["index_below_half", "`wages` (0.1)"]);
    push(
        "baskets: \"stack(group, poor=v, rich=9 * v)\", basket_imports: \"stack(row, imports=1)\"",
    )
    .fails("unknown_dimension", &["`group`"]);
}

#[test]
fn value_added_alone_does_not_close_the_columns() {
    let sandbox = case("tables/synthetic_published");
    let step = "steps:
  push: {op: cost_push_prices, flows: table, output: table.output, primary_inputs: table.primary_inputs, input_prices: 1.1}";
    sandbox.edit("s.yaml", "steps:", step);
    assert_close(sandbox.number("max(abs(push - 1.1))"), 0.0, 1e-12);
    sandbox
        .edit("s.yaml", "primary_inputs: table.primary_inputs", "primary_inputs: table.value_added")
        .run()
        .fails("unbalanced_accounts", &["`CPA_A01`", "imports and taxes"]);
}

#[test]
fn options_that_act_on_nothing_are_refused() {
    const GDP: &str = "op: gdp_contributions, flows: z, output: v, final_use: v";
    const QUOTIENT: &str = "op: location_quotient, coefficients: z, indicator: v";
    for (step, option) in [
        (format!("{SYSTEM}, rule: markup"), "output: v"),
        (format!("{SYSTEM}, rule: markup"), "capital_price: 2"),
        ("op: drc, coefficients: z, world_prices: v".into(), "external_in: denominator"),
        (GDP.into(), "trade_deficit: unallocated"),
        (format!("{QUOTIENT}, method: slq"), "delta: 0.2"),
        (QUOTIENT.into(), "aflq_cap: after"),
        (
            "op: decompose, over: sector, from: a, to: b, factors: {v: v}".into(),
            "inverse_form: average",
        ),
        ("op: revalue, input: v, tax_rates: v".into(), "deduct: false"),
    ] {
        let check = |step: &str| two_sectors(SOUND, step).mezo(&["check", "s.yaml"]);
        check(&step).ok();
        let key = format!("`{}`", option.split(':').next().unwrap());
        check(&format!("{step}, {option}")).exits(2).complains(&[&key]);
    }
}
