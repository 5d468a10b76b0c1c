mezo: 1
name: conflicting_totals
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  prior_sd: {file: prior_sd.csv, rows: [row], columns: [column]}
  row_totals_sd: {file: row_totals_sd.csv, rows: [row]}
  col_totals_sd: {file: col_totals_sd.csv, rows: [column]}
  expected_gls: {file: expected_gls.csv, rows: [row], columns: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_gls_sd: {file: expected_gls_sd.csv, rows: [row], columns: [column]}
steps:
  gls:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    prior_sd: prior_sd
    row_totals_sd: row_totals_sd
    col_totals_sd: col_totals_sd
    method: gls
  gras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    prior_sd: prior_sd
    row_totals_sd: row_totals_sd
    col_totals_sd: col_totals_sd
    method: gras
checks:
  gls_agrees: {actual: gls, expected: expected_gls, abs_tol: 1.68e-5, rel_tol: 0}
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 1.68e-5, rel_tol: 0}
  gls_sd_agrees: {actual: gls.posterior_sd, expected: expected_gls_sd, abs_tol: 3.09e-7, rel_tol: 0}
