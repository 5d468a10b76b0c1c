mezo: 1
name: blocks_and_bounds
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  blocks: {file: blocks.csv}
  lower: {file: bounds.csv, rows: [row, column], value: lower}
  upper: {file: bounds.csv, rows: [row, column], value: upper}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  expected_insd: {file: expected_insd.csv, rows: [row], columns: [column]}
steps:
  gras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    blocks:
      - where: {row: [r1, r2], column: [c1, c2]}
        value: sum(pivot(blocks, value, rows))
    bounds: {lower: lower, upper: upper}
    method: gras
  insd:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    blocks:
      - where: {row: [r1, r2], column: [c1, c2]}
        value: sum(pivot(blocks, value, rows))
    bounds: {lower: lower, upper: upper}
    method: insd
checks:
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 1.67e-5, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 1.67e-5, rel_tol: 0}
