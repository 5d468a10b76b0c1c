mezo: 1
name: fixed_cells
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  fixed: {file: fixed.csv, rows: [row, column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
  expected_ras: {file: expected_ras.csv, rows: [row], columns: [column]}
steps:
  insd:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    fixed: fixed
    method: insd
  ras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    fixed: fixed
    method: ras
checks:
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 1.6e-5, rel_tol: 0}
  ras_agrees: {actual: ras, expected: expected_ras, abs_tol: 1.6e-5, rel_tol: 0}
