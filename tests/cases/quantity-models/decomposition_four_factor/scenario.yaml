mezo: 1
name: decomposition_four_factor
title: A synthetic change of jobs split among four factors
sources:
  coefficients_1: {file: coefficients_1.csv, rows: [sector], columns: [to_sector]}
  final_1: {file: final_1.csv, rows: [sector], columns: [use]}
  jobs_per_output_1: {file: jobs_per_output_1.csv, rows: [sector]}
  coefficients_2: {file: coefficients_2.csv, rows: [sector], columns: [to_sector]}
  final_2: {file: final_2.csv, rows: [sector], columns: [use]}
  jobs_per_output_2: {file: jobs_per_output_2.csv, rows: [sector]}
  inputs:
    values: {material: {agriculture: 1, manufacturing: 1, services: 0}, services: {agriculture: 0, manufacturing: 0, services: 1}}
    rows: [block, sector]
  expected_shapley: {file: expected_shapley.csv, rows: [sector], columns: [factor]}
  expected_ordered: {file: expected_ordered.csv, rows: [sector], columns: [factor]}
  expected_polar_average: {file: expected_polar_average.csv, rows: [sector], columns: [factor]}
  expected_nested_left: {file: expected_nested_left.csv, rows: [sector], columns: [factor]}
  expected_nested_right: {file: expected_nested_right.csv, rows: [sector], columns: [factor]}
  expected_cells_end_start: {file: expected_cells_end_start.csv, rows: [sector], columns: [to_sector]}
  expected_cells_start_end: {file: expected_cells_start_end.csv, rows: [sector], columns: [to_sector]}
  expected_cells_average: {file: expected_cells_average.csv, rows: [sector], columns: [to_sector]}
steps:
  coefficients: {op: compute, expr: "stack(year, '1'=coefficients_1, '2'=coefficients_2)"}
  final: {op: compute, expr: "stack(year, '1'=final_1, '2'=final_2)"}
  jobs_per_output: {op: compute, expr: "stack(year, '1'=jobs_per_output_1, '2'=jobs_per_output_2)"}
  shapley:
    op: decompose
    over: year
    from: 1
    to: 2
    factors: {intensity: jobs_per_output, technology: {inverse_of: coefficients}, product_mix: "share(final, sector)", category_level: "sum(final, sector)"}
    method: shapley
  ordered:
    op: decompose
    over: year
    from: 1
    to: 2
    factors: {intensity: jobs_per_output, technology: {inverse_of: coefficients}, product_mix: "share(final, sector)", category_level: "sum(final, sector)"}
    method: ordered
  polar_average:
    op: decompose
    over: year
    from: 1
    to: 2
    factors: {intensity: jobs_per_output, technology: {inverse_of: coefficients}, product_mix: "share(final, sector)", category_level: "sum(final, sector)"}
    method: polar_average
  nested_left:
    op: decompose
    over: year
    from: 1
    to: 2
    factors: {intensity: jobs_per_output, technology: {inverse_of: coefficients}, product_mix: "share(final, sector)", category_level: "sum(final, sector)"}
    method: nested_left
  nested_right:
    op: decompose
    over: year
    from: 1
    to: 2
    factors: {intensity: jobs_per_output, technology: {inverse_of: coefficients}, product_mix: "share(final, sector)", category_level: "sum(final, sector)"}
    method: nested_right
  end_start:
    op: decompose
    over: year
    from: 1
    to: 2
    factors: {intensity: jobs_per_output, technology: {inverse_of: coefficients}, product_mix: "share(final, sector)", category_level: "sum(final, sector)"}
    inverse_form: end_start
    blocks: inputs
  start_end:
    op: decompose
    over: year
    from: 1
    to: 2
    factors: {intensity: jobs_per_output, technology: {inverse_of: coefficients}, product_mix: "share(final, sector)", category_level: "sum(final, sector)"}
    inverse_form: start_end
    blocks: inputs
  average:
    op: decompose
    over: year
    from: 1
    to: 2
    factors: {intensity: jobs_per_output, technology: {inverse_of: coefficients}, product_mix: "share(final, sector)", category_level: "sum(final, sector)"}
    inverse_form: average
    blocks: inputs
checks:
  shapley: {actual: shapley, expected: expected_shapley, abs_tol: 1e-9, rel_tol: 1e-9}
  ordered: {actual: ordered, expected: expected_ordered, abs_tol: 1e-9, rel_tol: 1e-9}
  polar_average: {actual: polar_average, expected: expected_polar_average, abs_tol: 1e-9, rel_tol: 1e-9}
  nested_left: {actual: nested_left, expected: expected_nested_left, abs_tol: 1e-9, rel_tol: 1e-9}
  nested_right: {actual: nested_right, expected: expected_nested_right, abs_tol: 1e-9, rel_tol: 1e-9}
  cells_end_start: {actual: end_start.by_coefficient, expected: expected_cells_end_start, abs_tol: 1e-9, rel_tol: 1e-9}
  blocks_end_start:
    actual: sum(end_start.by_block, sector)
    expected: sum(expected_cells_end_start * inputs, sector, to_sector)
    abs_tol: 1e-9
    rel_tol: 1e-9
  cells_start_end: {actual: start_end.by_coefficient, expected: expected_cells_start_end, abs_tol: 1e-9, rel_tol: 1e-9}
  blocks_start_end:
    actual: sum(start_end.by_block, sector)
    expected: sum(expected_cells_start_end * inputs, sector, to_sector)
    abs_tol: 1e-9
    rel_tol: 1e-9
  cells_average: {actual: average.by_coefficient, expected: expected_cells_average, abs_tol: 1e-9, rel_tol: 1e-9}
  blocks_average:
    actual: sum(average.by_block, sector)
    expected: sum(expected_cells_average * inputs, sector, to_sector)
    abs_tol: 1e-9
    rel_tol: 1e-9
