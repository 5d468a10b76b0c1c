mezo: 1
name: blocks_conflict
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  blocks: {file: blocks.csv}
  lower: {file: bounds.csv, rows: [row, column], value: lower}
  upper: {file: bounds.csv, rows: [row, column], value: upper}
  expected_least_violation: {file: expected_least_violation.csv, rows: [measure]}
steps:
  diagnosis:
    op: check_balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    blocks:
      - where: {row: [r1, r2], column: [c1, c2]}
        value: sum(pivot(blocks, value, rows))
    bounds: {lower: lower, upper: upper}
checks:
  no_solution_agrees: {actual: diagnosis.solvable, expected: 0}
  least_violation_agrees: {actual: "stack(measure, least_violation=sum(pivot(diagnosis, amount, code)))", expected: expected_least_violation, abs_tol: 3.4e-6, rel_tol: 0}
