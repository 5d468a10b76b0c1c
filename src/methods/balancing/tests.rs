//! Seeded tests that plant a solution, or that set one part of the kernel against another.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::certificate::Evidence;
use super::conflict::{Verdict, least_violation};
use super::grid::{Grid, Rule};
use super::lines::Lines;
use super::model::Model;
use super::*;
use crate::data::written::OneOrMany;
use crate::data::{Array, Audit, Dim, MISSING, Result, Selection, Term};

const PLANTABLE: [Method; 8] = [
    Method::Ras,
    Method::Gras,
    Method::Insd,
    Method::AdditiveRas,
    Method::LeastSquares,
    Method::RelativeLeastSquares,
    Method::SizeWeightedLeastSquares,
    Method::ReverseEntropy,
];

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1966),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::default()
    }
}

fn matrix(columns: usize, cells: Vec<f64>) -> Array {
    let dim = |name, count| Dim::of(name, (0..count).map(|at| format!("{name}{at}")));
    Array::new(vec![dim("r", cells.len() / columns), dim("c", columns)], cells).unwrap()
}

/// The problem of bringing `prior` to the row and column sums of `table`.
fn towards(prior: &Array, table: &Array, method: Method) -> Problem {
    let margin = |name, over| Sums::margin(name, prior, &table.sum_over(&[over]).unwrap()).unwrap();
    Problem::new(
        prior.clone(),
        vec![margin("rows", "c"), margin("columns", "r")],
        Options::of(method),
    )
}

fn solved(problem: &Problem) -> Result<Array> {
    Ok(problem.solve(&mut Audit::default())?.result)
}

#[track_caller]
fn assert_close(actual: &Array, expected: &Array, share: f64) {
    let actual = actual.aligned(expected.dims(), ["expected", "actual"]).unwrap();
    for (at, (a, e)) in actual.values().iter().zip(expected.values()).enumerate() {
        assert!(
            (a - e).abs() <= share * expected.largest(),
            "{a} for {e} at {}",
            expected.cell(at)
        );
    }
}

/// The solution formulas, written out apart from the kernel's.
fn plant(prior: &Array, method: Method, rows: &[f64], columns: &[f64]) -> Array {
    let n = prior.dims()[1].len();
    let cell = |(at, &a): (usize, &f64)| {
        let p = rows[at / n] + columns[at % n];
        match method {
            _ if a == 0.0 => 0.0,
            Method::Ras | Method::Gras => a * (a.signum() * p).exp(),
            Method::LeastSquares => a + p,
            Method::RelativeLeastSquares => a + a * a * p,
            Method::SizeWeightedLeastSquares => a + p / a.abs(),
            Method::ReverseEntropy => a / (1.0 - a.signum() * p),
            _ => a + a.abs() * p,
        }
    };
    matrix(n, prior.values().iter().enumerate().map(cell).collect())
}

fn grid_of<T: Strategy + Clone + 'static>(
    cell: T,
) -> impl Strategy<Value = (usize, Vec<T::Value>)> {
    (1..7usize, 1..7usize)
        .prop_flat_map(move |(m, n)| (Just(n), prop::collection::vec(cell.clone(), m * n)))
}

fn signed_prior() -> impl Strategy<Value = Array> {
    grid_of(prop_oneof![6 => 0.1..20.0, 2 => Just(0.0), 2 => -8.0..-0.1])
        .prop_map(|(n, cells)| matrix(n, cells))
}

fn multipliers() -> impl Strategy<Value = [f64; 6]> {
    prop::array::uniform6(-0.45..0.45)
}

/// Cells between 0.5 and 1.5 without a pattern.
fn rough(rows: usize, columns: usize) -> Array {
    matrix(
        columns,
        (0..rows * columns).map(|at| 0.5 + ((at * at) as f64 * 0.618_033_988_7).fract()).collect(),
    )
}

fn waves(count: usize) -> Vec<f64> {
    (0..count).map(|at| 0.4 * (at as f64).sin()).collect()
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_solver_finds_the_planted_table(prior in signed_prior(), rows in multipliers(), columns in multipliers()) {
        for method in PLANTABLE {
            let prior = if method == Method::Ras { prior.map(f64::abs) } else { prior.clone() };
            let planted = plant(&prior, method, &rows, &columns);
            let mut problem = towards(&prior, &planted, method);
            assert_close(&solved(&problem).unwrap(), &planted, 1e-8);
            problem.options.solver = Solver::Newton;
            assert_close(&solved(&problem).unwrap(), &planted, 1e-8);
            // A bound that binds nowhere sends the problem through the general solver.
            problem.upper = Some(prior.map(|_| 1e9));
            assert_close(&solved(&problem).unwrap(), &planted, 1e-8);
        }
    }

    #[test]
    fn order_transposition_and_unit_do_not_matter(
        prior in signed_prior(), rows in multipliers(), columns in multipliers(), power in -12..12,
    ) {
        let table = plant(&prior, Method::Gras, &rows, &columns);
        for method in PLANTABLE.into_iter().skip(1) {
            let result = solved(&towards(&prior, &table, method)).unwrap();
            let backwards = |axis: usize| (0..prior.dims()[axis].len()).rev().collect::<Vec<_>>();
            let shuffled = prior.take(0, &backwards(0)).unwrap().take(1, &backwards(1)).unwrap();
            assert_close(&solved(&towards(&shuffled, &table, method)).unwrap(), &result, 1e-8);
            let mut transposed = towards(&prior.leading(&["c"]).unwrap(), &table, method);
            assert_close(&solved(&transposed).unwrap(), &result, 1e-8);
            transposed.sums.reverse();
            assert_close(&solved(&transposed).unwrap(), &result, 1e-8);
            let scaled = |array: &Array| array.map(|cell| cell * 10f64.powi(power));
            let in_other_unit = solved(&towards(&scaled(&prior), &scaled(&table), method)).unwrap();
            assert_close(&in_other_unit, &scaled(&result), 1e-8);
            assert_close(&solved(&towards(&prior, &prior, method)).unwrap(), &prior, 1e-13);
        }
    }

    #[test]
    fn ras_ignores_the_level_of_its_prior(prior in signed_prior(), rows in multipliers(), power in -14..14) {
        let prior = prior.map(f64::abs);
        let planted = plant(&prior, Method::Ras, &rows, &rows);
        let far = prior.map(|cell| cell * 10f64.powi(power));
        for method in [Method::Ras, Method::MinInformationLoss, Method::AdditiveRasReweighted] {
            match solved(&towards(&far, &planted, method)) {
                Err(error) if method.is_heuristic() => prop_assert_eq!(error.code(), "not_converged"),
                result => assert_close(&result.unwrap(), &planted, 1e-7),
            }
        }
    }

    #[test]
    fn every_cell_is_explained(prior in signed_prior(), rows in multipliers(), columns in multipliers()) {
        let table = plant(&prior, Method::Insd, &rows, &columns);
        for method in PLANTABLE.into_iter().skip(1) {
            let mut problem = towards(&prior, &table, method);
            problem.options.keep_signs = true;
            let balanced = problem.solve(&mut Audit::default()).unwrap();
            for (at, &value) in balanced.result.values().iter().enumerate() {
                let terms = CellTerms::new(Term::constant(prior.values()[at]), Vec::new());
                let working = problem.explain_solved(&balanced, &prior.cell(at), terms, |_, _| Ok(Term::constant(0.0)));
                prop_assert!((working.unwrap().value - value).abs() <= 1e-9 * value.abs());
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    /// Whole numbers make ties, and so forced zeros, common.
    #[test]
    fn the_flow_test_agrees_with_linear_programming_and_with_the_solver(
        (n, cells) in grid_of((prop::sample::select(vec![0, 0, 1, 2, 5, -1]), -1..4)), free in 0..12usize,
    ) {
        let prior = matrix(n, cells.iter().map(|cell| f64::from(cell.0)).collect());
        let table = matrix(n, cells.iter().map(|cell| f64::from(i32::signum(cell.0) * cell.1)).collect());
        for method in [Method::Gras, Method::ReverseEntropy, Method::Insd] {
            let mut problem = towards(&prior, &table, method);
            problem.options.keep_signs = true;
            if let Some(total) = problem.sums[free % 2].targets.values_mut().get_mut(free) {
                *total = MISSING;
            }
            let audit = &mut Audit::default();
            let is_feasible = matches!(least_violation(&Model::new(&problem, audit).unwrap()), Verdict::Feasible);
            let findings = problem.diagnose(audit).unwrap();
            prop_assert_eq!(findings.iter().all(|finding| finding.is_warning()), is_feasible);
            match solved(&problem) {
                Ok(_) => prop_assert!(is_feasible),
                Err(error) => prop_assert_eq!(Some(error.code()), findings.first().map(|f| f.code), "{}", error),
            }
        }
    }

    /// The certificate fails any result that is not the optimum, so success is the whole test.
    #[test]
    fn bounds_and_ranges_around_a_feasible_table_are_solved(
        (n, cells) in grid_of((0.1..20.0, 0.1..20.0, 0.0..3.0, 0.0..3.0)), slack in 0.0..2.0,
    ) {
        let part = |of: &dyn Fn((f64, f64, f64, f64)) -> f64| matrix(n, cells.iter().copied().map(of).collect());
        let (prior, table) = (part(&|cell| cell.0), part(&|cell| cell.1));
        for method in [Method::Gras, Method::Insd, Method::ReverseEntropy, Method::RelativeLeastSquares] {
            let mut problem = towards(&prior, &table, method);
            problem.lower = Some(part(&|cell| if cell.2 < 2.0 { cell.1 - cell.2 } else { MISSING }));
            problem.upper = Some(part(&|cell| if cell.3 < 2.0 { cell.1 + cell.3 } else { MISSING }));
            let half = prior.dims()[1].labels.iter().take(n.div_ceil(2)).map(str::to_owned).collect::<Vec<_>>();
            let sums = table.select("c", &half).unwrap().sum_over(&["c"]).unwrap();
            let range = Sums::margin("half", &prior, &sums.map(|sum| sum - slack)).unwrap();
            let range = range.up_to(&sums.map(|sum| sum + 0.1)).unwrap();
            problem.sums.push(range.within(&prior, &Selection([("c".to_owned(), OneOrMany(half))].into())).unwrap());
            let mut audit = Audit::default();
            let outcome = problem.solve(&mut audit);
            prop_assert!(outcome.is_ok(), "{method:?}: {}", outcome.unwrap_err());
            prop_assert!(audit.identities.iter().any(|identity| identity.name.starts_with("optimality")));
        }
    }
}

#[test]
fn a_large_matrix_with_a_weak_link_needs_few_newton_steps() {
    let (n, mut prior) = (104, rough(104, 104));
    for (at, cell) in prior.values_mut().iter_mut().enumerate() {
        *cell *= if (at / n < n / 2) == (at % n < n / 2) { 1.0 } else { 1e-6 };
    }
    let rows: Vec<f64> =
        waves(n).iter().enumerate().map(|(at, y)| y + f64::from(at < n / 2)).collect();
    for method in [Method::Ras, Method::Insd] {
        let planted = plant(&prior, method, &rows, &waves(n));
        let mut problem = towards(&prior, &planted, method);
        problem.options.max_iterations = 60;
        assert_close(&solved(&problem).unwrap(), &planted, 1e-8);
        problem.options.solver = Solver::Sweeps;
        assert_eq!(solved(&problem).unwrap_err().code(), "not_converged");
    }
}

#[test]
fn a_large_matrix_is_diagnosed_after_its_first_attempt() {
    let (n, mut prior) = (102, rough(102, 102));
    // The last column is the last row's alone; below, that row may use no other.
    (0..n * n)
        .filter(|at| at % n == n - 1 && at / n < n - 1)
        .for_each(|at| prior.values_mut()[at] = 0.0);
    let mut table = plant(&prior, Method::Ras, &waves(n), &waves(n));
    table.values_mut()[n * (n - 1)..n * n - 1].fill(0.0);
    let (problem, mut audit) = (towards(&prior, &table, Method::Ras), Audit::default());
    let result = problem.solve(&mut audit).unwrap().result;
    assert_close(&result, &table, 1e-8);
    assert_eq!((result.values()[n * (n - 1)], audit.changes.len()), (0.0, n - 1));
    table.values_mut()[n * (n - 1)] = -0.25;
    assert_eq!(
        solved(&towards(&prior, &table, Method::Ras)).unwrap_err().code(),
        "pattern_infeasible"
    );
}

#[test]
fn many_sums_are_solved_without_a_factorisation() {
    let prior = rough(1600, 3);
    let planted = plant(&prior, Method::ReverseEntropy, &waves(1600), &waves(3));
    assert_close(
        &solved(&towards(&prior, &planted, Method::ReverseEntropy)).unwrap(),
        &planted,
        1e-9,
    );
}

#[test]
fn a_dimension_that_all_totals_share_is_balanced_label_by_label() {
    let prior = rough(3, 4);
    let years =
        [0.0, 1.0].map(|shift| plant(&prior, Method::Ras, &waves(5)[shift as usize..], &waves(4)));
    let year = Dim::of("year", ["2020", "2021"]);
    let table = Array::stack(year.clone(), &years).unwrap();
    let priors =
        Array::stack(year, &[prior.clone(), prior]).unwrap().leading(&["c", "year"]).unwrap();
    let mut problem = towards(&priors, &table, Method::Ras);
    assert_close(&solved(&problem).unwrap(), &table, 1e-10);
    problem.sums[0].targets.values_mut()[4] += 1.0;
    assert!(
        solved(&problem).unwrap_err().message().starts_with("at [year='2021']: the row totals")
    );
}

#[test]
fn the_certificate_rejects_a_table_that_meets_the_totals_but_is_not_the_optimum() {
    let prior = rough(2, 2);
    let mut audit = Audit::default();
    let model = Model::new(&towards(&prior, &prior, Method::Ras), &mut audit).unwrap();
    let lines = Lines::survey(&model, model.layout.as_ref().unwrap()).unwrap();
    let cells: Vec<f64> =
        prior.values().iter().zip([1e-6, -1e-6, -1e-6, 1e-6]).map(|(a, d)| a + d).collect();
    let write = |row: usize, into: &mut [f64]| into.copy_from_slice(&cells[2 * row..][..2]);
    let formula = (Rule::Scaling, 1.0, &[1.0; 4][..]);
    let in_one_pass = Evidence::gather_matrix(&model, &lines, &mut [0.0; 4], write, formula);

    for evidence in [in_one_pass, Evidence::gather(&model, &cells, &[0.0; 4])] {
        assert!(evidence.worst().1 < 1e-14);
        assert!(
            evidence
                .certify(&model, &cells, &mut audit)
                .unwrap_err()
                .message()
                .contains("optimality")
        );
    }
}

/// No step returns a table after one sweep, since it misses its totals.
#[test]
fn one_sweep_is_that_of_the_cases() {
    let cases =
        [("positive", "ras", Rule::Scaling), ("net_positions", "additive_ras", Rule::Additive)];
    for (case, method, rule) in cases {
        let read = |file: &str| {
            let path =
                format!("{}/tests/cases/balancing/{case}/{file}.csv", env!("CARGO_MANIFEST_DIR"));
            let records = csv::Reader::from_path(path).unwrap().into_records().map(Result::unwrap);
            let rows = records
                .map(|row| row.iter().skip(1).map(|x| x.parse().unwrap()).collect::<Vec<f64>>());
            rows.collect::<Vec<_>>().concat()
        };
        let prior = matrix(4, read("prior"));
        let mut problem = towards(&prior, &prior, Method::Insd);
        for (sums, file) in problem.sums.iter_mut().zip(["row_totals", "col_totals"]) {
            sums.targets.values_mut().copy_from_slice(&read(file));
        }
        let model = Model::new(&problem, &mut Audit::default()).unwrap();
        let lines = Lines::survey(&model, model.layout.as_ref().unwrap()).unwrap();
        let (grid, mut multipliers, mut sums) = (Grid::new(&lines, rule), vec![0.0; 7], Vec::new());
        grid.sweep(&mut multipliers, &mut sums);
        // The columns are fitted at the start of the next sweep, before the rows are again.
        let rows = multipliers[..3].to_vec();
        grid.sweep(&mut multipliers, &mut sums);
        multipliers[..3].copy_from_slice(&rows);
        let expected = matrix(4, read(&format!("expected_{method}_one_sweep")));
        let (write, mut cells) = (grid.row_writer(&multipliers), vec![0.0; 12]);
        cells.chunks_mut(4).enumerate().for_each(|(row, cells)| write(row, cells));
        assert_close(&matrix(4, cells), &expected, 1e-10);
    }
}
