//! The general equilibrium model: closures, hooks, the micro link, and what is said when they fail.

use std::fs;

use crate::support::{Said, Sandbox, assert_close, files_under, repository};

const MODEL: &str =
    "sam: sam, accounts: accounts, capital: capital, factor_quantity: quantity, dep: 0.05, eta: 5";

/// The synthetic economy of the shipped tax reform, with one step `r`.
fn economy(op: &str, arguments: &str) -> Sandbox {
    let sandbox = Sandbox::with_scenario(&format!(
        "sources:
  sam: {{file: sam.csv, rows: [account], columns: [to_account]}}
  accounts: {{file: accounts.csv}}
  quantity: {{file: factor_quantity.csv, rows: [factor], columns: [sector]}}
  survey: {{file: survey.csv}}
  bridge: {{file: bridge.csv, rows: [sector], columns: [item]}}
steps:
  r: {{op: {op}, model: {{{MODEL}}}, {arguments}}}"
    ));
    for name in ["sam.csv", "accounts.csv", "factor_quantity.csv", "survey.csv", "bridge.csv"] {
        sandbox.write(name, fs::read(repository("scenarios/tax_reform/data").join(name)).unwrap());
    }
    sandbox
}

fn solve(arguments: &str) -> Sandbox {
    economy("cge_solve", arguments)
}

fn run(sandbox: &Sandbox) -> Said {
    sandbox.mezo(&["run", "s.yaml"])
}

const FREE_TRADE: &str = "shocks: [{variable: tm, set: 0}]";

#[test]
fn each_preset_holds_its_target_and_moves_its_instrument() {
    for (preset, target, instrument) in [
        ("investment_driven", "inv_adj", "cons_adj"),
        ("programming", "trade_deficit", "fsav"),
        ("foreign_financed", "inv_adj", "fsav"),
        ("keynesian", "inv_adj", "labour"),
        ("fixed_real_wage", "wage", "labour"),
        ("fixed_real_exchange_rate", "rer", "fsav"),
        ("budget_neutral", "gov_sav_real", "tax_adj"),
        ("government_spends_revenue", "gov_sav_rate", "gov_vol"),
    ] {
        let labour = "r.factors[factor='labour', variable=[fs, w_real]]";
        let changes = format!(
            "concat(variable, r, relabel({labour}, variable, fs, labour, w_real, wage))[measure='percent_change']"
        );
        let changes =
            solve(&format!("{FREE_TRADE}, closure: {preset}, homogeneity: true")).cells(&changes);
        assert!(
            changes[target].abs() < 1e-8 && changes[instrument].abs() > 1e-3,
            "{preset}: {changes:?}"
        );
    }
}

#[test]
fn a_wrong_closure_is_refused_with_its_cause_even_without_a_shock() {
    for (arguments, code, parts) in [
        (
            "closure: {target: cpi, instrument: fsav}",
            "singular_system",
            ["`target cpi`", "`numeraire cpi`"],
        ),
        ("numeraire: rer", "singular_system", ["`rer`", "price level"]),
        (
            "closure: {target: walras, instrument: fsav}",
            "singular_system",
            ["`target walras`", "Walras"],
        ),
        ("closure: {target: rer, instrument: inv_eff}", "invalid_closure", ["1 cell", "has 3"]),
        (
            "closure: [foreign_financed, fixed_real_exchange_rate]",
            "invalid_closure",
            ["`fsav`", "twice"],
        ),
        (
            "closure: [foreign_financed, investment_driven]",
            "singular_system",
            ["`target inv_adj`", "closure"],
        ),
        (
            "closure: {target: rer, instrument: gdp}",
            "invalid_closure",
            ["`gdp`", "not a parameter"],
        ),
        (
            "closure: {target: gdp_rael, instrument: fsav}",
            "unknown_name",
            ["`gdp_rael`", "`gdp_real`"],
        ),
        ("numeraire: pq", "invalid_closure", ["3 cells", "one price"]),
        (
            "closure: foreign_financed, shocks: [{variable: fsav, add: 1}]",
            "invalid_closure",
            ["`fsav`", "solves for it"],
        ),
    ] {
        run(&solve(arguments)).fails(code, &parts);
    }
}

#[test]
fn a_faulty_sam_is_refused_with_the_account_and_the_amounts() {
    let faulty = |edits: &[[&str; 3]]| {
        let sandbox = solve(FREE_TRADE);
        edits.iter().for_each(|[file, old, new]| _ = sandbox.edit(file, old, new));
        run(&sandbox)
    };
    faulty(&[["sam.csv", "agriculture,12,30", "agriculture,12,31"]]).fails(
        "unbalanced_sam",
        &["`agriculture` receives 108 but pays 107", "`industry`", "balance_sam"],
    );
    faulty(&[["accounts.csv", "firms,household,\n", ""]])
        .fails("invalid_accounts", &["`firms` has no role"]);
    faulty(&[["accounts.csv", "firms,household", "firms,government"]])
        .fails("invalid_accounts", &["`firms` and `government`"]);
    faulty(&[["accounts.csv", "firms,household", "firms,factor"]])
        .fails("invalid_sam", &["`capital` pays `firms` 120"]);
    faulty(&[["s.yaml", "dep: 0.05", "dep: 0.5"]])
        .fails("invalid_sam", &["`capital`", "lower `dep`"]);
    faulty(&[["s.yaml", "factor_quantity: quantity, ", ""]])
        .fails("invalid_parameter", &["no stock"]);
    faulty(&[["s.yaml", "eta: 5", "sigma_va: -1"]])
        .fails("invalid_parameter", &["`sigma_va` is -1"]);
    faulty(&[["s.yaml", "eta: 5", "demand: les, frisch: -2"]])
        .fails("invalid_parameter", &["`income_elasticities`", "`low / industry`"]);
}

#[test]
fn a_shock_without_a_meaningful_equilibrium_is_refused() {
    for (shock, code, part) in [
        ("variable: tm, set: -1", "invalid_parameter", "above -1"),
        ("variable: own, where: {owner: low}, scale: 2", "invalid_parameter", "add up to 1"),
        ("variable: fstock, scale: 2", "invalid_parameter", "is mobile"),
        ("variable: tm, where: {sector: mining}, set: 0", "unknown_label", "`mining`"),
        ("variable: gov_vol, set: 2.6", "infeasible_equilibrium", "investment turns negative"),
    ] {
        run(&solve(&format!("shocks: [{{{shock}}}]"))).fails(code, &[part]);
    }
    run(&solve("shocks: [{variable: tariff, set: 0}]"))
        .is_refused("unknown_name", &["not a parameter"]);
    let impossible = "closure: {target: 'minimum(gov_vol, 2) + 1 - 1 / gov_vol', value: 5, instrument: gov_vol}, max_iterations: 8";
    run(&solve(impossible)).fails("not_converged", &["% of the shock"]);
}

#[test]
fn a_shock_taken_in_fractions_gives_the_same_equilibrium() {
    let shock = "shocks: [{variable: pw_im, scale: 2}, {variable: fs, where: {factor: labour}, scale: 0.6}]";
    let (whole, parts) = (solve(shock), solve(&format!("{shock}, max_iterations: 3")));
    assert_close(parts.cells("r")["gdp_real/value"], whole.cells("r")["gdp_real/value"], 1e-7);
    parts.run().ok();
    let records = files_under(&parts.path(".mezo"));
    assert!(records.iter().any(|file| {
        String::from_utf8_lossy(&fs::read(file).unwrap()).contains("with the shock in")
    }));
}

#[test]
fn results_are_smooth_at_cobb_douglas_and_free_of_the_price_level_and_of_order() {
    let output =
        |sandbox: &Sandbox| sandbox.cells("r.sectors[variable='x', measure='value']")["industry"];
    let with = |elasticity: &str, more: &str| {
        output(solve(&format!("{FREE_TRADE}{more}")).edit("s.yaml", "eta: 5", elasticity))
    };
    assert_close(with("sigma_arm: 1.0000000001", ""), with("sigma_arm: 1", ""), 1e-8);
    assert_close(
        with("sigma_arm: 12", ", numeraire: {target: er, value: 1000}"),
        with("sigma_arm: 12", ""),
        1e-7,
    );
    let shuffled = solve(FREE_TRADE);
    let (before, sam) = (output(&shuffled), shuffled.read("sam.csv"));
    shuffled.write(
        "sam.csv",
        sam.lines()
            .take(1)
            .chain(sam.lines().rev())
            .take(sam.lines().count())
            .collect::<Vec<_>>()
            .join("\n"),
    );
    assert_close(output(&shuffled), before, 1e-9);
}

#[test]
fn own_equations_can_set_wages_and_the_price_level() {
    let sandbox = solve(&format!(
        "{FREE_TRADE}, values: {{force: 120}}, define: {{idle: \"1 - fs[factor='labour'] / force\"}},
    closure: {{equation: \"(w_real / w0)[factor='labour'] = (idle / idle0) ^ -0.1\", instrument: \"fs[factor='labour']\"}},
    numeraire: {{equation: gdp = 1.1 * gdp0}}"
    ));
    let labour = sandbox.cells("r.factors[factor='labour']");
    let idle = (1.0 - labour["fs/value"] / 120.0) / (1.0 - 107.0 / 120.0);
    assert!(idle < 0.99);
    assert_close(labour["w_real/value"] / labour["w_real/benchmark"], idle.powf(-0.1), 1e-10);
    assert_close(sandbox.cells("r")["gdp/percent_change"], 10.0, 1e-8);
    run(&solve("shocks: [{variable: tr_nom, set: 1}], homogeneity: true"))
        .ok()
        .complains(&["money_matters"]);
}

#[test]
fn a_trace_shows_the_formulas_down_to_the_sam() {
    let sandbox = solve(FREE_TRADE);
    sandbox
        .mezo(&[
            "trace",
            "s.yaml",
            "r.sectors[variable='tm', sector='industry', measure='benchmark']",
        ])
        .ok()
        .prints(&["the tariff rate", "sam.csv"]);
    sandbox.mezo(&["trace", "s.yaml", "--sample", "25"]).ok();
}

#[test]
fn mobile_capital_accumulates_and_paths_are_followed() {
    let sandbox = economy(
        "cge_dynamic",
        "from: 2020, to: 2023, shocks: [{variable: tm, set: 0, from: 2022}], numeraire: {target: er, growth: 0.1}",
    );
    let capital = sandbox.cells("r.factors[variable='fs', factor='capital', measure='value']");
    assert_close(capital["2021"], 0.95 * 1800.0 + 126.0, 1e-8);
    let tariffs = sandbox.cells("r.sectors[variable='tm', sector='industry', measure='value']");
    assert_eq!((tariffs["2021"], tariffs["2022"]), (0.05, 0.0));
    assert_close(sandbox.cells("r")["2023/er/percent_growth"], 10.0, 1e-9);
    run(&economy("cge_dynamic", "to: 2, rules: {tfp: gdp / gdp0}"))
        .fails("unknown_name", &["in period 0", "`tfp`", "gdp[-1]"]);
    run(&economy("cge_dynamic", "to: 2, states: {gdp: {initial: 1, update: 1}}"))
        .fails("conflicting_keys", &["`gdp`"]);
}

fn link(arguments: &str) -> Sandbox {
    economy(
        "cge_micro_link",
        &format!(
            "households: survey, bridge: bridge, incomes: {{earnings: {{wage: labour}}}}, {arguments}"
        ),
    )
}

#[test]
fn benefits_labour_baskets_and_tax_rates_are_passed_up() {
    let rules = "rules: {benefit: transfer * cpi}, reform_rules: {benefit: 1.1 * transfer * cpi, labour_supply: 0.98}";
    let benefits = link(&format!(
        "{rules}, mode: iterate, feedback: [tr, fs], numeraire: {{target: cpi, value: 2}}"
    ));
    assert_close(benefits.cells("r.households")["tr/low/percent_change"], 10.0, 1e-9);
    assert_close(benefits.cells("r.factors")["fs/labour/percent_change"], -2.0, 1e-9);

    let baskets =
        link("reform_rules: {spend_food: 1.1 * food}, mode: bottom_up, feedback: consumption");
    assert_close(baskets.cells("r.consumption")["c/agriculture/low/percent_change"], 10.0, 1e-8);
    let dearer = link("tax_changes: 'stack(item, food=0.08, goods=0, services=0)'");
    let rates = dearer.cells("r.purchases[variable='tp', sector='industry', user='low']");
    assert_close(rates["value"] - rates["benchmark"], 0.08 * 35.0 / 130.0, 1e-14);

    let new_tax = "reform_rules: {tax: 0.1 * wage}, mode: bottom_up";
    run(&link(new_tax)).fails("division_by_zero", &["`low`", "passing: difference"]);
    let rates = link(&format!("{new_tax}, passing: difference"))
        .cells("r.households[variable='td', household='low']");
    assert_close(rates["value"] - rates["benchmark"], 0.1, 1e-14);
    run(&link("reform_rules: {taxes: 0}")).fails("unknown_name", &["Did you mean `tax`?"]);
}

#[test]
fn confidential_records_stay_in_the_store_and_their_means_do_not() {
    let sandbox = link(FREE_TRADE);
    sandbox.edit("s.yaml", "file: survey.csv", "file: survey.csv, confidential: true");
    assert!(sandbox.cells("r.groups")["low/real_income"] > 0.0);
    sandbox.mezo(&["show", "s.yaml", "r.records"]).fails("confidential_value", &[]);
}

#[test]
fn an_economy_without_trade_needs_its_exchange_rate_fixed() {
    let sandbox = solve("shocks: [{variable: fs, scale: 1.1}]");
    sandbox.edit("s.yaml", ", factor_quantity: quantity, dep: 0.05, eta: 5", "");
    sandbox.write("accounts.csv", "account,role\ngood,sector\ncapital,factor\nhome,household\ngov,government\ninv,investment\nworld,world\n");
    sandbox.write("sam.csv", "account,to_account,value\ncapital,good,10\nhome,capital,10\ngood,home,8\ninv,home,2\ngood,inv,2\ngov,gov,0\nworld,world,0\n");
    sandbox.edit(
        "s.yaml",
        "rows: [account], columns: [to_account]",
        "rows: [account, to_account], missing: zero",
    );
    run(&sandbox).fails("singular_system", &["`balance_of_payments`"]);
    sandbox.edit("s.yaml", "shocks:", "closure: fixed_real_exchange_rate, shocks:");
    assert_close(sandbox.cells("r")["gdp_real/value"], 11.0, 1e-12);
}
