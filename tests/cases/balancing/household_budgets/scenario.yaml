mezo: 1
name: household_budgets
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_additive_ras: {file: expected_additive_ras.csv, rows: [row], columns: [column]}
  expected_additive_ras_reweighted: {file: expected_additive_ras_reweighted.csv, rows: [row], columns: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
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
  gras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: gras
  insd:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: insd
checks:
  additive_ras_agrees: {actual: additive_ras, expected: expected_additive_ras, abs_tol: 0.815, rel_tol: 0}
  additive_ras_reweighted_agrees: {actual: additive_ras_reweighted, expected: expected_additive_ras_reweighted, abs_tol: 3.65e-1, rel_tol: 0}
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 3.65e-1, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 3.65e-1, rel_tol: 0}
