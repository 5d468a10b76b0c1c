mezo: 1
name: bridge_update_2006
sources:
  seed: {file: seed.csv, rows: [sector], columns: [category]}
  rows: {file: row_totals.csv, rows: [sector]}
  columns: {file: column_totals.csv, rows: [category]}
  expected: {file: expected_bridge.csv, rows: [sector], columns: [category]}
steps:
  updated: {op: update_bridge, prior: seed, row_totals: rows, col_totals: columns}
checks:
  bridge: {actual: updated, expected: expected, abs_tol: 2.5}
  coefficients: {actual: updated.coefficients * columns, expected: expected, abs_tol: 2.5}
