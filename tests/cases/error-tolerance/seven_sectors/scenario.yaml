mezo: 1
name: seven_sectors
title: Error tolerance of a Hungarian table of seven sectors
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  capital: {file: capital.csv, rows: [sector], columns: [to_sector]}
  final_demand: {file: final_demand.csv, rows: [sector]}
  expected_spectrum: {file: expected_spectrum.csv, rows: [measure]}
  expected_eigenvalues: {file: expected_eigenvalues.csv, rows: [root], columns: [part]}
  expected_eigenvectors: {file: expected_eigenvectors.csv, rows: [sector], columns: [side]}
  expected_iterations: {file: expected_iterations.csv, rows: [iteration], columns: [measure]}
  expected_growth_modes: {file: expected_growth_modes.csv, rows: [mode], columns: [measure]}
  expected_rounding: {file: expected_rounding.csv, rows: [rounding], columns: [measure]}
  expected_propagation: {file: expected_propagation.csv, rows: [target], columns: [statistic]}
  expected_field_total: {file: expected_field_total.csv, rows: [sector], columns: [to_sector]}
  expected_tolerable_limit: {file: expected_tolerable_limit.csv, rows: [sector], columns: [to_sector]}
  expected_output_elasticity: {file: expected_output_elasticity.csv, rows: [sector], columns: [to_sector]}
  expected_dominant_elasticity: {file: expected_dominant_elasticity.csv, rows: [sector], columns: [to_sector]}
  expected_monte_carlo_uniform: {file: expected_monte_carlo_uniform.csv, rows: [target], columns: [statistic]}
  expected_monte_carlo_normal: {file: expected_monte_carlo_normal.csv, rows: [target], columns: [statistic]}
  expected_monte_carlo_lognormal: {file: expected_monte_carlo_lognormal.csv, rows: [target], columns: [statistic]}
steps:
  roots: {op: spectrum, coefficients: coefficients, capital: capital}
  rounded: {op: perturbation, coefficients: coefficients, decimals: [5, 4, 3, 2], significant: [3, 2]}
  errors: {op: error_propagation, coefficients: coefficients, demand: final_demand, rel_error: 0.1}
  important:
    op: important_coefficients
    coefficients: coefficients
    demand: final_demand
    where: {sector: agriculture, to_sector: industry}
    change: 0.05
  raised:
    op: override
    input: coefficients
    cells: [{where: {sector: agriculture, to_sector: industry}, set: "coefficients[sector='agriculture', to_sector='industry'] + 0.05", reason: To solve again.}]
  before: {op: leontief, coefficients: coefficients, demand: final_demand}
  after: {op: leontief, coefficients: raised, demand: final_demand}
  monte_carlo_uniform:
    op: monte_carlo
    coefficients: coefficients
    demand: final_demand
    rel_error: 0.1
    seed: 42
    draws: 2000
    distribution: uniform
    hold: none
  monte_carlo_uniform_table:
    op: compute
    expr: relabel(concat(target, rename(relabel(monte_carlo_uniform.output, sector, '*', 'output_*'), sector, target), rename(relabel(monte_carlo_uniform.multipliers, sector, '*', 'multiplier_*'), sector, target), rename(monte_carlo_uniform.aggregates, measure, target)), statistic, 'q0.025', 'q025', 'q0.5', 'q500', 'q0.975', 'q975')
  monte_carlo_normal:
    op: monte_carlo
    coefficients: coefficients
    demand: final_demand
    rel_error: 0.1
    seed: 42
    draws: 2000
    distribution: normal
    hold: column_sums
  monte_carlo_normal_table:
    op: compute
    expr: relabel(concat(target, rename(relabel(monte_carlo_normal.output, sector, '*', 'output_*'), sector, target), rename(relabel(monte_carlo_normal.multipliers, sector, '*', 'multiplier_*'), sector, target), rename(monte_carlo_normal.aggregates, measure, target)), statistic, 'q0.025', 'q025', 'q0.5', 'q500', 'q0.975', 'q975')
  monte_carlo_lognormal:
    op: monte_carlo
    coefficients: coefficients
    demand: final_demand
    rel_error: 0.1
    seed: 42
    draws: 2000
    distribution: lognormal
    hold: margins
  monte_carlo_lognormal_table:
    op: compute
    expr: relabel(concat(target, rename(relabel(monte_carlo_lognormal.output, sector, '*', 'output_*'), sector, target), rename(relabel(monte_carlo_lognormal.multipliers, sector, '*', 'multiplier_*'), sector, target), rename(monte_carlo_lognormal.aggregates, measure, target)), statistic, 'q0.025', 'q025', 'q0.5', 'q500', 'q0.975', 'q975')
checks:
  rank_one_update: {actual: important.inverse_changes, expected: after.inverse - before.inverse, abs_tol: 1e-8, rel_tol: 1e-8}
  spectrum: {actual: "roots[measure=labels(expected_spectrum)]", expected: expected_spectrum, abs_tol: 1e-8, rel_tol: 1e-8}
  eigenvalues: {actual: roots.eigenvalues, expected: expected_eigenvalues, abs_tol: 1e-8, rel_tol: 1e-8}
  eigenvectors: {actual: roots.eigenvectors, expected: expected_eigenvectors, abs_tol: 1e-8, rel_tol: 1e-8}
  iterations: {actual: roots.iterations, expected: expected_iterations, abs_tol: 1e-8, rel_tol: 1e-8}
  growth_modes: {actual: roots.growth_modes, expected: expected_growth_modes, abs_tol: 1e-8, rel_tol: 1e-8}
  rounding: {actual: "rounded[measure=labels(expected_rounding)]", expected: expected_rounding, abs_tol: 1e-8, rel_tol: 1e-8}
  propagation:
    actual: concat(target, rename(relabel(errors.output, sector, '*', 'output_*'), sector, target), rename(relabel(errors.multipliers, sector, '*', 'multiplier_*'), sector, target), rename(errors.aggregates, measure, target))
    expected: expected_propagation
    abs_tol: 1e-8
    rel_tol: 1e-8
    skip_missing: true
  field_total: {actual: important.field_total, expected: expected_field_total, abs_tol: 1e-8, rel_tol: 1e-8}
  tolerable_limit: {actual: important.tolerable_limit, expected: expected_tolerable_limit, abs_tol: 1e-8, rel_tol: 1e-8}
  output_elasticity: {actual: important.output_elasticity, expected: expected_output_elasticity, abs_tol: 1e-8, rel_tol: 1e-8}
  dominant_elasticity:
    actual: important.dominant_elasticity
    expected: expected_dominant_elasticity
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_uniform_accepted:
    actual: monte_carlo_uniform.accepted
    expected: expected_monte_carlo_uniform[statistic='accepted']
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_uniform:
    actual: monte_carlo_uniform_table
    expected: expected_monte_carlo_uniform[statistic!='accepted']
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_normal_accepted:
    actual: monte_carlo_normal.accepted
    expected: expected_monte_carlo_normal[statistic='accepted']
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_normal:
    actual: monte_carlo_normal_table
    expected: expected_monte_carlo_normal[statistic!='accepted']
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_lognormal_accepted:
    actual: monte_carlo_lognormal.accepted
    expected: expected_monte_carlo_lognormal[statistic='accepted']
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_lognormal:
    actual: monte_carlo_lognormal_table[statistic!='sd']
    expected: expected_monte_carlo_lognormal[statistic!=['accepted', 'sd']]
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_lognormal_sd_of_multipliers:
    actual: monte_carlo_lognormal_table[statistic='sd', target!~'output_*']
    expected: expected_monte_carlo_lognormal[statistic='sd', target!~'output_*']
    abs_tol: 1e-8
    rel_tol: 1e-8
  monte_carlo_lognormal_sd_on_the_scale_of_output:
    actual: (monte_carlo_lognormal_table[statistic='sd'] - expected_monte_carlo_lognormal[statistic='sd']) / expected_monte_carlo_lognormal[statistic='mean']
    expected: 0
    abs_tol: 1e-8
    rel_tol: 1e-8
