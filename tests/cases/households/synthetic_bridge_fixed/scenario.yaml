mezo: 1
name: synthetic_bridge_fixed
sources:
  seed: {file: seed.csv, rows: [sector], columns: [category]}
  rows: {file: row_totals.csv, rows: [sector]}
  columns: {file: column_totals.csv, rows: [category]}
  fixed: {file: fixed.csv, rows: [sector], columns: [category]}
  expected: {file: expected_bridge.csv, rows: [sector], columns: [category]}
steps:
  updated: {op: update_bridge, prior: seed, row_totals: rows, col_totals: columns, fixed: fixed}
checks:
  bridge: {actual: updated, expected: expected, abs_tol: 1e-6, rel_tol: 1e-6}
  coefficients: {actual: updated.coefficients * columns, expected: expected, abs_tol: 1e-6, rel_tol: 1e-6}
