mezo: 1
name: all_negative_row
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
steps:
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
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 1.14e-6, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 1.14e-6, rel_tol: 0}
