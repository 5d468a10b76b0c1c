mezo: 1
name: bad_empty_row
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_least_squares_free_zeros: {file: expected_least_squares_free_zeros.csv, rows: [row], columns: [column]}
steps:
  least_squares_free_zeros:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: least_squares
    zeros: free
checks:
  least_squares_free_zeros_agrees: {actual: least_squares_free_zeros, expected: expected_least_squares_free_zeros, abs_tol: 5e-7, rel_tol: 0}
