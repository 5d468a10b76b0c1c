mezo: 1
name: two_blocks
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
  expected_ras: {file: expected_ras.csv, rows: [row], columns: [column]}
  expected_insd_multipliers: {file: expected_insd_multipliers.csv, rows: [line]}
steps:
  insd:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: insd
  ras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: ras
checks:
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 6.13e-7, rel_tol: 0}
  ras_agrees: {actual: ras, expected: expected_ras, abs_tol: 5.91e-7, rel_tol: 0}
  insd_multipliers_agrees: {actual: "concat(line, rename(insd.row_multipliers, row, line), rename(insd.col_multipliers, column, line))", expected: expected_insd_multipliers, abs_tol: 8.63e-8, rel_tol: 0}
