mezo: 1
name: two_by_two
title: Bródy's example of two sectors
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  error: {file: error.csv, rows: [sector], columns: [to_sector]}
  demand: {values: {s1: 1, s2: 1}, rows: [sector]}
  expected_leontief: {file: expected_leontief.csv, rows: [sector], columns: [to_sector]}
  expected_leontief_perturbed: {file: expected_leontief_perturbed.csv, rows: [sector], columns: [to_sector]}
  expected_direct_inverse: {file: expected_direct_inverse.csv, rows: [sector], columns: [to_sector]}
  expected_direct_inverse_perturbed: {file: expected_direct_inverse_perturbed.csv, rows: [sector], columns: [to_sector]}
  expected_ratios_perturbed: {file: expected_ratios_perturbed.csv, rows: [measure]}
  expected_spectrum: {file: expected_spectrum.csv, rows: [measure]}
  expected_perturbation: {file: expected_perturbation.csv, rows: [measure], columns: [error]}
  expected_monte_carlo: {file: expected_monte_carlo.csv, rows: [target], columns: [statistic]}
steps:
  model: {op: leontief, coefficients: coefficients, demand: demand}
  roots: {op: spectrum, coefficients: coefficients}
  compensating: {op: perturbation, coefficients: coefficients, error: error, demand: demand}
  all_up: {op: perturbation, coefficients: coefficients, revised: 1.1 * coefficients}
  monte_carlo: {op: monte_carlo, coefficients: coefficients, demand: demand, rel_error: 0.2, seed: 7, draws: 500}
  monte_carlo_table:
    op: compute
    expr: relabel(concat(target, rename(relabel(monte_carlo.output, sector, '*', 'output_*'), sector, target), rename(relabel(monte_carlo.multipliers, sector, '*', 'multiplier_*'), sector, target), rename(monte_carlo.aggregates, measure, target)), statistic, 'q0.025', 'q025', 'q0.5', 'q500', 'q0.975', 'q975')
checks:
  leontief: {actual: model.inverse, expected: expected_leontief, abs_tol: 0.0055}
  leontief_perturbed: {actual: compensating.inverse, expected: expected_leontief_perturbed, abs_tol: 0.0002}
  direct_inverse: {actual: "compensating.direct_inverse[state='before']", expected: expected_direct_inverse, abs_tol: 0.0045}
  direct_inverse_perturbed:
    actual: compensating.direct_inverse[state='after']
    expected: expected_direct_inverse_perturbed
    abs_tol: 0.045
  ratios_perturbed:
    actual: compensating[measure=labels(expected_ratios_perturbed)]
    expected: expected_ratios_perturbed
    abs_tol: 1e-8
    rel_tol: 1e-8
  spectrum: {actual: "roots[measure=labels(expected_spectrum)]", expected: expected_spectrum, abs_tol: 1e-8, rel_tol: 1e-8}
  perturbation:
    actual: stack(error, compensating=compensating, all_up_10_percent=all_up)[measure=labels(expected_perturbation)]
    expected: expected_perturbation
    abs_tol: 1e-8
    rel_tol: 1e-8
  a_common_error_scales_every_root:
    actual: all_up.eigenvalue_changes
    expected: 0.1 * roots.eigenvalues
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_accepted:
    actual: monte_carlo.accepted
    expected: expected_monte_carlo[statistic='accepted']
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo:
    actual: monte_carlo_table
    expected: expected_monte_carlo[statistic!='accepted']
    abs_tol: 1e-8
    rel_tol: 1e-8
