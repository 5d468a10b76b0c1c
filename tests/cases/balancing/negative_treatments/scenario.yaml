mezo: 1
name: negative_treatments
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_ras_negatives_hold: {file: expected_ras_negatives_hold.csv, rows: [row], columns: [column]}
  expected_ras_negatives_zero: {file: expected_ras_negatives_zero.csv, rows: [row], columns: [column]}
steps:
  gras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: gras
  ras_negatives_hold:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: ras
    negatives: hold
  ras_negatives_zero:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: ras
    negatives: zero
checks:
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 6.35e-6, rel_tol: 0}
  ras_negatives_hold_agrees: {actual: ras_negatives_hold, expected: expected_ras_negatives_hold, abs_tol: 6.35e-6, rel_tol: 0}
  ras_negatives_zero_agrees: {actual: ras_negatives_zero, expected: expected_ras_negatives_zero, abs_tol: 6.37e-6, rel_tol: 0}
