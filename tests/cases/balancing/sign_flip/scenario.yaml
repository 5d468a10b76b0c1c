mezo: 1
name: sign_flip
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_additive_ras: {file: expected_additive_ras.csv, rows: [row], columns: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
  expected_insd_keep_signs: {file: expected_insd_keep_signs.csv, rows: [row], columns: [column]}
steps:
  additive_ras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: additive_ras
    solver: sweeps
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
  additive_ras_agrees: {actual: additive_ras, expected: expected_additive_ras, abs_tol: 3.78e-6, rel_tol: 0}
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 3.46e-6, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 3.78e-6, rel_tol: 0}
  insd_keep_signs_agrees: {actual: insd_keep_signs, expected: expected_insd_keep_signs, abs_tol: 3.7e-6, rel_tol: 0}
