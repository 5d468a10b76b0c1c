mezo: 1
name: bad_totals
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_ras_trust_columns: {file: expected_ras_trust_columns.csv, rows: [row], columns: [column]}
steps:
  ras_trust_columns:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: ras
    on_mismatch: trust_columns
checks:
  ras_trust_columns_agrees: {actual: ras_trust_columns, expected: expected_ras_trust_columns, abs_tol: 1.64e-5, rel_tol: 0}
