mezo: 1
name: household_saving
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_additive_ras: {file: expected_additive_ras.csv, rows: [row], columns: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_ras_naive: {file: expected_ras_naive.csv, rows: [row], columns: [column]}
steps:
  additive_ras:
    op: balance
    prior: prior
    col_totals: col_totals
    method: additive_ras
  gras:
    op: balance
    prior: prior
    col_totals: col_totals
    method: gras
  ras_naive:
    op: balance
    prior: prior
    col_totals: col_totals
    method: ras_naive
checks:
  additive_ras_agrees: {actual: additive_ras, expected: expected_additive_ras, abs_tol: 5.4e-4, rel_tol: 0}
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 5.41e-4, rel_tol: 0}
  ras_naive_agrees: {actual: ras_naive, expected: expected_ras_naive, abs_tol: 1.04e-3, rel_tol: 0}
