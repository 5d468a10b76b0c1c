mezo: 1
name: net_positions_resigned
sources:
  prior: {file: prior.csv, rows: [row], columns: [column]}
  row_totals: {file: row_totals.csv, rows: [row]}
  col_totals: {file: col_totals.csv, rows: [column]}
  expected_gras: {file: expected_gras.csv, rows: [row], columns: [column]}
  prior_scale: {file: prior_scale.csv, rows: [table]}
  expected_gras_scaled_table_3: {file: expected_gras_scaled_table_3.csv, rows: [row], columns: [column]}
  expected_gras_scaled_table_2: {file: expected_gras_scaled_table_2.csv, rows: [row], columns: [column]}
steps:
  gras:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: gras
  gras_scaled_table_3:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: gras
    prior_scale: prior_scale[table='gras_scaled_table_3']
  gras_scaled_table_2:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    method: gras
    prior_scale: prior_scale[table='gras_scaled_table_2']
checks:
  gras_agrees: {actual: gras, expected: expected_gras, abs_tol: 1.81e-6, rel_tol: 0}
  gras_scaled_table_3_agrees: {actual: gras_scaled_table_3, expected: expected_gras_scaled_table_3, abs_tol: 0.005, rel_tol: 0}
  gras_scaled_table_2_agrees: {actual: gras_scaled_table_2, expected: expected_gras_scaled_table_2, abs_tol: 2.45, rel_tol: 0}
