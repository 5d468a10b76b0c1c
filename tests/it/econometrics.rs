//! Users' own equations: solving, estimating and simulating them, and what is said when that fails.

use crate::support::{Said, Sandbox, assert_close};

fn solve(arguments: &str) -> Sandbox {
    Sandbox::with_scenario(&format!(
        "sources:\n  sales: {{values: {{a: 10, b: 40}}, rows: [sector]}}\nsteps:\n  r: {{op: solve_equations, {arguments}}}"
    ))
}

fn run(sandbox: &Sandbox) -> Said {
    sandbox.mezo(&["run", "s.yaml"])
}

const MARKET: &str = "equations: {demand: 'q = base * (p * (1 + tax)) ^ -1', supply: q = base * p}";

#[test]
fn indexed_equations_are_solved_and_a_closure_is_a_swap_of_names() {
    let values = "values: {base: sales, q: sales, p: sales / sales, tax: 0.21 * sales / sales}";
    let taxed = solve(&format!(
        "{MARKET}, {values}, endogenous: [p, q], define: {{revenue: sum(tax * p * q)}}"
    ));
    assert_close(taxed.cells("unpack(r, p)")["b"], 1.0 / 1.1, 1e-14);
    assert_close(taxed.number("unpack(r, revenue)"), 0.21 * 50.0 / 1.21, 1e-12);
    let swapped = solve(&format!(
        "{MARKET}, {values}, endogenous: [p, \"q[sector='a']\", \"tax[sector='b']\"]"
    ));
    let taxes = swapped.cells("unpack(r, tax)");
    assert_close(taxes["a"], 0.21, 1e-15);
    assert_close(taxes["b"], 0.0, 1e-14);
}

#[test]
fn hard_starts_are_overcome() {
    for (equations, unknowns, answer) in [
        ("a: x * y = 2, b: x + y = 3", "x, y", [1.0, 2.0]),
        ("a: x / sqrt(1 + x ^ 2) = -0.6", "x", [-0.75; 2]),
        ("a: ln(x) = -40", "x", [(-40f64).exp(); 2]),
        ("a: x + y = 0, b: exp(x) = 1 + y", "x, y", [0.0; 2]),
        ("a: 1e-12 * x + y = 2, b: 1e-12 * x - y = 0", "x, y", [1e12; 2]),
    ] {
        let x = solve(&format!("equations: {{{equations}}}, endogenous: [{unknowns}]"))
            .number("unpack(r, x)");
        assert!(
            answer.iter().any(|answer| (x - answer).abs()
                <= if *answer == 0.0 { 1e-15 } else { 1e-12 * answer.abs() }),
            "{equations}: {x}"
        );
    }
}

#[test]
fn a_system_that_cannot_be_solved_names_its_equations_and_variables() {
    let fails = |equations: &str, unknowns: &str, code: &str, parts: &[&str]| {
        run(&solve(&format!("equations: {{{equations}}}, endogenous: [{unknowns}]")))
            .fails(code, parts);
    };
    fails(
        "a: x + y = 1, b: z = 2",
        "x, y, z",
        "system_not_square",
        &["2 equations but 3 unknowns", "(`x` and `y`)", "(`a`)"],
    );
    fails(
        "a: x = 1, b: x = 2, c: y = z",
        "x, y, z",
        "singular_system",
        &["(`a` and `b`)", "(`y` and `z`)"],
    );
    fails(
        "a: x + y = 1, b: 2 * x + 2 * y = 2, c: z = x",
        "x, y, z",
        "singular_system",
        &["not independent", "`a`", "`b`", "`y`"],
    );
    fails("a: x ^ 2 + 3 = 0", "x", "not_converged", &["`x`", "`a`"]);
    fails("a: x = ln(-1 - x ^ 2)", "x", "undefined_result", &["`a`"]);
    fails("a: x = rate", "x", "unknown_name", &["in `a`, at character 5", "`rate`"]);
    fails("a: price = 1", "prise", "unknown_name", &["Did you mean `price`?"]);
}

#[test]
fn faults_in_the_text_are_found_by_check_at_their_line() {
    for (equation, code, part) in [
        ("y = 2 * * x", "expression_syntax", "at character 9"),
        ("y + x", "expression_syntax", "left = right"),
        ("y = x(-1)", "unknown_function", "x[-1]"),
        ("y = x[-0]", "expression_syntax", "whole number"),
        ("y = x[-1]", "invalid_value", "simulate_equations"),
        ("y = fit.value", "unknown_name", "`values`"),
    ] {
        let steps = format!(
            "steps:\n  r:\n    op: solve_equations\n    endogenous: [y]\n    equations:\n      first: {equation}"
        );
        Sandbox::with_scenario(&steps)
            .mezo(&["check", "s.yaml"])
            .is_refused(code, &[part, "s.yaml:8:"]);
    }
}

#[test]
fn a_model_that_looks_ahead_is_solved_over_all_periods_at_once() {
    let sandbox = Sandbox::with_scenario(
        "steps:
  r:
    op: simulate_equations
    equations: {price: 'p = 0.4 * p[+1] + 0.4 * p[-1] + m'}
    endogenous: [p]
    values: {p: 0, m: 0}
    from: 1
    to: 401
    shocks: [{variable: m, set: 1, from: 201, to: 201}]",
    );
    // The roots are 1/2 and 2, so the effect halves with each period before or after the shock.
    let prices = sandbox.cells("unpack(r, p)");
    for (period, price) in [("199", 5.0 / 12.0), ("201", 5.0 / 3.0), ("202", 5.0 / 6.0)] {
        assert_close(prices[period], price, 1e-12);
    }
    sandbox.edit("s.yaml", "p = 0.4 * p[+1] + 0.4 * p[-1] + m", "p[+1] + p[-1] = m");
    run(&sandbox).fails("singular_system", &["`price in "]);
}

/// Synthetic series that meet `y = c + g`; `rows` picks the years.
fn economy(rows: impl Iterator<Item = usize>, step: &str) -> Sandbox {
    let line = |t: usize| {
        let (g, noise) = (20.0 + t as f64 + 5.0 * (t as f64).sin(), (t as f64 * 2.7).cos());
        let y = (10.0 + g + noise) / 0.4;
        format!("{},{},{y},{g},{}\n", 2000 + t, y - g, 2.0 * g)
    };
    let sandbox = Sandbox::with_scenario(&format!(
        "sources:\n  series: {{file: d.csv, rows: [year], columns: [variable]}}\nsteps:\n  r: {{data: series, endogenous: [c, y], {step}}}"
    ));
    sandbox.write("d.csv", format!("year,c,y,g,twice\n{}", rows.map(line).collect::<String>()));
    sandbox
}

fn estimation(consumption: &str, coefficients: &str) -> String {
    format!(
        "op: estimate_equations, equations: {{use: '{consumption}', income: y = c + g}}, coefficients: [{coefficients}]"
    )
}

#[test]
fn estimates_go_by_labels_and_match_the_formula_for_one_instrument() {
    let step = estimation("c = a + b * y", "a, b");
    let (forward, backward) = (economy(0..20, &step), economy((0..20).rev(), &step));
    let covariance = |name: &str| {
        forward.number(&format!(
            "sum((series - mean(series, year))[variable='{name}'] * series[variable='g'])"
        ))
    };
    assert_close(forward.cells("r")["b"], covariance("c") / covariance("y"), 1e-12);
    assert_eq!(
        forward.cells("r.fit")["use/durbin_watson"],
        backward.cells("r.fit")["use/durbin_watson"]
    );
    let ordinary = economy(0..20, &format!("{step}, method: ols")).cells("r");
    assert_eq!(
        economy(0..20, &format!("{step}, by_equation: {{use: {{method: ols}}}}")).cells("r"),
        ordinary
    );
    assert_ne!(forward.cells("r"), ordinary);
    let fixed =
        economy(0..20, &format!("{}, values: {{b: 0.6}}", estimation("c = a + b * y", "a")));
    assert_close(
        fixed.cells("r")["a"],
        forward.number("mean(series[variable='c'] - 0.6 * series[variable='y'])"),
        1e-12,
    );
}

#[test]
fn an_equation_that_cannot_be_estimated_is_named_with_the_cause() {
    for (periods, equation, coefficients, more, code, part) in [
        (20, "c = a + b * y + d * g", "a, b, d", "", "not_identified", "rank 2"),
        (20, "c = a + b * g + d * twice", "a, b, d", "", "collinear_regressors", "`b` and `d`"),
        (20, "c = a + a * b * y", "a, b", "", "not_linear", "coefficients"),
        (2, "c = a + b * y", "a, b", "", "too_few_observations", "2 periods"),
        (3, "c = a + b * y", "a, b", ", instruments: [g, g ^ 2]", "too_many_instruments", "rank 3"),
        (20, "c = a + b * y[-1]", "a, b", ", from: 2000", "gap_in_series", "`1999`"),
    ] {
        run(&economy(0..periods, &(estimation(equation, coefficients) + more)))
            .fails(code, &["`use`", part]);
    }
    let shared = economy(0..20, &estimation("c = a + b * y", "a, b"));
    run(shared.edit("s.yaml", "y = c + g", "y = c + b * g"))
        .fails("shared_coefficient", &["`b`", "`income`"]);
}

#[test]
fn a_gap_in_a_series_is_named() {
    let with_gap = |step: &str| {
        let sandbox = economy(0..20, step);
        let text = sandbox.read("d.csv");
        let line = text.lines().find(|line| line.starts_with("2005")).unwrap();
        sandbox.edit("d.csv", line, "2005,1,2,,4");
        sandbox
    };
    let step = estimation("c = a + b * y", "a, b");
    run(&with_gap(&format!("{step}, from: 2001")))
        .fails("gap_in_series", &["`g` has no value for `2005`"]);
    run(&with_gap(&step)).ok().complains(&["sample_cut", "2006 to 2019", "`2005`"]);
    let simulation = "op: simulate_equations, equations: {use: c = 0.6 * y, income: y = c + g}";
    run(&with_gap(simulation)).fails("gap_in_series", &["`income`", "`g` has no value for `2005`"]);
    run(&economy((0..20).filter(|&t| t != 7), &step)).fails("gap_in_series", &["`2007`"]);
    let extended = with_gap("op: extrapolate_harmonic, horizon: 1");
    run(extended.edit("s.yaml", "data: series, endogenous: [c, y]", "series: series"))
        .fails("gap_in_series", &["2005 / g"]);
    let missed = economy(0..20, &step);
    run(missed.edit("s.yaml", "y = c + g", "y = c + g + 1"))
        .ok()
        .complains(&["identity_missed", "`income`"]);
}

#[test]
fn multipliers_follow_lags_and_an_unstable_model_has_no_long_run() {
    let form = |equation: &str| {
        Sandbox::with_scenario(&format!(
            "steps:\n  r: {{op: reduced_form, endogenous: [y], equations: {{own: '{equation}'}}}}"
        ))
    };
    let stable = form("y = 0.25 * y[-2] + g + 2 * g[-1]");
    let interim = stable.cells("r.interim[variable='y', exogenous='g']");
    assert_eq!(["0", "1", "2", "3"].map(|horizon| interim[horizon]), [1.0, 2.0, 0.25, 0.5]);
    assert_close(stable.number("sum(r.long_run)"), 4.0, 1e-14);
    assert_close(stable.number("sum(r.roots[part='modulus'])"), 1.0, 1e-14);
    let walk = form("y = y[-1] + g");
    run(&walk).ok().complains(&["unstable_model"]);
    assert_eq!(walk.number("count(r.long_run)"), 0.0);
    run(&form("y = g * y[-1]")).fails("not_linear", &["`own`"]);
}

#[test]
fn growth_is_continued_in_logarithms_and_by_quarter() {
    let sandbox = Sandbox::with_scenario(
        "sources:\n  x: {values: {2020Q4: 8, 2020Q1: 1, 2020Q2: 2, 2020Q3: 4}, rows: [quarter]}
steps:\n  r: {op: extrapolate_harmonic, series: x, horizon: 2, trend: exponential}",
    );
    assert_close(sandbox.cells("r")["2021Q2"], 32.0, 1e-12);
}

#[test]
fn a_large_sparse_system_is_found_singular_by_its_numbers() {
    let ring = (0..300)
        .map(|at| format!("e{at}: x{at} = x{}", (at + 1) % 300))
        .collect::<Vec<_>>()
        .join(", ");
    let unknowns = (0..300).map(|at| format!("x{at}")).collect::<Vec<_>>().join(", ");
    run(&solve(&format!("equations: {{{ring}}}, endogenous: [{unknowns}]")))
        .fails("singular_system", &["not independent", "292 more"]);
}

#[test]
fn a_trace_follows_the_equations_back_to_the_data() {
    let step = "op: simulate_equations, equations: {use: 'c = 0.5 * y[-1]', income: y = c + g}, shocks: [{variable: g, add: 1, from: 2002}]";
    let sandbox = economy(0..3, step);
    let traced = sandbox.mezo(&["trace", "s.yaml", "r[year=2002, variable='y']"]);
    traced.ok().prints(&[
        "by the equation `use`",
        "`g` after the shocks",
        "series[year='2000', variable='y']",
    ]);
    run(sandbox.edit("s.yaml", "from: 2002", "from: 2012"))
        .fails("empty_selection", &["after the last period"]);
    run(sandbox.edit("s.yaml", "variable: g", "variable: twice"))
        .fails("unknown_name", &["`twice` is not an exogenous"]);
}
