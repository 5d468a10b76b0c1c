mezo: 1
name: zero_target
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
  expected_insd_keep_signs: {file: expected_insd_keep_signs.csv, rows: [row], columns: [column]}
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
  insd_keep_signs:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: insd
    keep_signs: true
checks:
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 8.32e-7, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 8.58e-7, rel_tol: 0}
  insd_keep_signs_agrees: {actual: insd_keep_signs, expected: expected_insd_keep_signs, abs_tol: 8.36e-7, rel_tol: 0}
