mezo: 1
name: net_positions
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_additive_ras: {file: expected_additive_ras.csv, rows: [row], columns: [column]}
  expected_additive_ras_reweighted: {file: expected_additive_ras_reweighted.csv, rows: [row], columns: [column]}
  expected_additive_ras_reweighted_columns_first: {file: expected_additive_ras_reweighted_columns_first.csv, rows: [row], columns: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
  expected_insd_multipliers: {file: expected_insd_multipliers.csv, rows: [line]}
  expected_distances_insd: {file: expected_distances_insd.csv, rows: [measure]}
steps:
  additive_ras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: additive_ras
  additive_ras_reweighted:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: additive_ras_reweighted
  additive_ras_reweighted_columns_first:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: additive_ras_reweighted
    first: columns
  insd:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: insd
  distances_insd:
    op: compare_matrices
    estimate: insd
    reference: prior
checks:
  additive_ras_agrees: {actual: additive_ras, expected: expected_additive_ras, abs_tol: 0.005, rel_tol: 0}
  additive_ras_reweighted_agrees: {actual: additive_ras_reweighted, expected: expected_additive_ras_reweighted, abs_tol: 1.7e-6, rel_tol: 0}
  additive_ras_reweighted_columns_first_agrees: {actual: additive_ras_reweighted_columns_first, expected: expected_additive_ras_reweighted_columns_first, abs_tol: 1.15e-6, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 1.15e-6, rel_tol: 0}
  insd_multipliers_agrees: {actual: "concat(line, rename(insd.row_multipliers, row, line), rename(insd.col_multipliers, column, line))", expected: expected_insd_multipliers, abs_tol: 1.98e-7, rel_tol: 0}
  distances_insd_agrees: {actual: distances_insd, expected: expected_distances_insd, abs_tol: 1e-5, rel_tol: 0, skip_missing: true}
  undefined_measures_agrees: {actual: is_missing(insd.distances), expected: is_missing(expected_distances_insd)}
