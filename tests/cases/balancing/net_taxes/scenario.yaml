mezo: 1
name: net_taxes
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
  expected_ras_naive: {file: expected_ras_naive.csv, rows: [row], columns: [column]}
steps:
  insd:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: insd
  ras_naive:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: ras_naive
checks:
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 1.28e-6, rel_tol: 0}
  ras_naive_agrees: {actual: ras_naive, expected: expected_ras_naive, abs_tol: 1.64e-6, rel_tol: 0}
