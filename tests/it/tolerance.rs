//! Error tolerance: edge cases, refusals, and multiregional tables.

use crate::quantities::{assert_alike_by_region, two_sectors};
use crate::support::assert_close;

const TIGHT: [f64; 4] = [0.4, 0.5, 0.5, 0.4];
const LOOSE: [f64; 4] = [0.1, 0.2, 0.3, 0.2];

#[test]
fn regions_make_no_difference() {
    assert_alike_by_region(
        r#"  roots: {op: spectrum, coefficients: table.coefficients, output: x, capital: z / 100}
  rounded: {op: perturbation, coefficients: table.coefficients, significant: [2, 3], demand: y}
  errors: {op: error_propagation, coefficients: table.coefficients, demand: "sum(y, use)", intensities: f / x}
  exact: {op: monte_carlo, coefficients: table.coefficients, demand: "sum(y, use)", intensities: f / x, rel_error: 0, seed: 1, draws: 2}
  important: {op: important_coefficients, coefficients: table.coefficients, demand: "sum(y, use)"}"#,
        &[
            "roots",
            "roots.eigenvectors",
            "roots.growth_path",
            "rounded",
            "rounded.output_change",
            "errors.inverse",
            "errors.satellites",
            "exact.satellites",
            "exact.inverse",
            "important",
        ],
    );
}

#[test]
fn an_unproductive_table_has_a_spectrum_but_nothing_else() {
    let heavy = [0.4, 0.9, 0.5, 0.8];
    let sandbox = two_sectors(heavy, "op: spectrum, coefficients: z");
    sandbox.run().ok().complains(&["not_productive", "`b` (1.7)"]);
    let summary = sandbox.cells("m");
    assert_close(summary["dominant"], 1.3, 1e-12);
    assert!(summary["multiplier"].is_nan());
    for step in [
        "perturbation, decimals: 1",
        "error_propagation",
        "monte_carlo, seed: 1",
        "important_coefficients, demand: v",
    ] {
        two_sectors(heavy, &format!("op: {step}, coefficients: z"))
            .run()
            .fails("not_productive", &["1.3", "`b` (1.7)"]);
    }
    two_sectors([0.45, 0.5, 0.5, 0.45], "op: perturbation, coefficients: z, decimals: [2, 1]")
        .run()
        .fails("not_productive", &["decimals_1"]);
}

#[test]
fn a_repeated_root_leaves_out_what_needs_its_vectors() {
    for cells in [[0.5, 0.0, 0.0, 0.5], [0.0; 4], [0.0, 0.3, 0.0, 0.0]] {
        for (step, figure) in [
            ("spectrum", "m[measure='condition_dominant']"),
            ("perturbation, error: z / 100", "m[measure='dominant_change_first_order']"),
            ("error_propagation", "m.aggregates[measure='dominant', statistic='sd']"),
            (
                "important_coefficients, demand: v",
                "m.dominant_elasticity[sector='a', to_sector='a']",
            ),
        ] {
            let sandbox = two_sectors(cells, &format!("op: {step}, coefficients: z"));
            sandbox.run().ok().complains(&["repeated_root", "(`a`) and (`b`)"]);
            assert!(sandbox.number(figure).is_nan(), "{step}");
        }
    }
}

#[test]
fn bounds_are_infinite_or_missing_where_they_do_not_exist() {
    let wide = two_sectors(
        TIGHT,
        "op: error_propagation, coefficients: z, rel_error: 0.2, demand: v, intensities: v - 1.5",
    );
    wide.run().ok().complains(&["unbounded_error"]);
    wide.mezo(&["trace", "s.yaml", "--sample", "10"]).ok();
    assert_eq!(wide.number("min(m.output[statistic='upper'] == inf)"), 1.0);
    assert_eq!(wide.number("m.satellites[statistic='lower'] == -inf"), 1.0);
    assert_close(wide.number("m[sector='a', statistic='lower']"), 1.0 / (1.0 - 0.72), 1e-12);
    let negative =
        two_sectors([0.4, -0.1, -0.1, 0.2], "op: error_propagation, coefficients: z, demand: v");
    negative.run().ok().complains(&["negative_coefficients"]);
    assert!(negative.number("m[sector='a', statistic='upper']").is_nan());
    two_sectors([0.1, -0.5, 0.5, 0.1], "op: spectrum, coefficients: z")
        .run()
        .fails("no_dominant_root", &["complex"]);
    two_sectors(LOOSE, "op: error_propagation, coefficients: z, rel_error: 3")
        .run()
        .fails("invalid_share", &["0.03"]);
}

#[test]
fn sampling_agrees_with_the_formulas_for_satellites_and_the_inverse() {
    let inputs = "coefficients: z, demand: v, intensities: 3 - v, rel_sd: 0.02";
    let formula = two_sectors(LOOSE, &format!("op: error_propagation, {inputs}"));
    let sample = two_sectors(LOOSE, &format!("op: monte_carlo, {inputs}, seed: 3, draws: 2000"));
    for result in ["m.satellites[statistic='sd']", "m.inverse[statistic='sd']"] {
        for (sampled, expected) in sample.cells(result).values().zip(formula.cells(result).values())
        {
            // Three standard errors of a deviation from 2000 draws.
            assert!(
                (sampled / expected - 1.0).abs() < 0.05,
                "{result}: {sampled} against {expected}"
            );
        }
    }
}

#[test]
fn the_sample_does_not_depend_on_the_threads() {
    let shown = |threads: &str| {
        let sandbox = two_sectors(
            TIGHT,
            "op: monte_carlo, coefficients: z, seed: 18446744073709551615, draws: 300, distribution: normal",
        );
        let done = sandbox
            .command(&["show", "s.yaml", "m", "--format", "csv"])
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap();
        assert!(done.status.success());
        done.stdout
    };
    assert_eq!(shown("1"), shown("5"));
}

#[test]
fn dropped_and_cut_draws_are_reported() {
    let run = |cells, more: &str| {
        two_sectors(
            cells,
            &format!("op: monte_carlo, coefficients: z, seed: 7, draws: 500, {more}"),
        )
        .run()
    };
    run(TIGHT, "rel_error: 0.2").ok().complains(&["11 of 500"]);
    run(LOOSE, "rel_sd: 0.7, distribution: normal").ok().complains(&["cells_cut"]);
    run([0.99, 0.0, 0.0, 0.99], "rel_error: 0.5").fails("not_productive", &["of 500 draws"]);
    run(LOOSE, "hold: margins, demand: -v").fails("negative_value", &["`a`"]);
}

#[test]
fn a_singular_table_has_no_direct_inverse() {
    let sandbox = two_sectors(
        [0.2, 0.2, 0.2, 0.2],
        "op: perturbation, coefficients: z, error: diagonal(v) / 100",
    );
    let inverses = sandbox.cells("m.direct_inverse");
    assert!(inverses["before/a/a"].is_nan());
    assert_close(inverses["after/a/a"], 0.22 / (0.21 * 0.22 - 0.04), 1e-9);
}

#[test]
fn a_negative_cell_of_the_inverse_does_not_widen_a_tolerable_limit() {
    let sandbox = two_sectors(
        [0.0, -0.5, -0.5, 0.1],
        "op: important_coefficients, coefficients: z, demand: v, threshold: 0.5",
    );
    sandbox.edit("s.yaml", "demand: v", "demand: \"stack(sector, a=1.5, b=1.4)\"");
    // Both outputs are 1, and the inverse is (0.9, -0.5; -0.5, 1) / 0.65.
    let limit = sandbox.cells("m")["a/b"];
    assert_close(limit, 0.5 / (0.5 * (0.5 * 0.5 + 0.9) / 0.65), 1e-12);
    let raised = two_sectors(
        [0.0, -0.5 * (1.0 + limit), -0.5, 0.1],
        "op: leontief, coefficients: z, demand: \"stack(sector, a=1.5, b=1.4)\"",
    );
    assert_close(raised.number("max(abs(m - 1))"), 0.5, 1e-12);
}
