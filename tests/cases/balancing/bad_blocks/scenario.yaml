mezo: 1
name: bad_blocks
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
steps:
  diagnosis:
    op: check_balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
checks:
  no_solution_agrees: {actual: diagnosis.solvable, expected: 0}
