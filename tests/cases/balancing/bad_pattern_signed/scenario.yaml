mezo: 1
name: bad_pattern_signed
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
steps:
  insd:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: insd
checks:
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 9e-7, rel_tol: 0}
