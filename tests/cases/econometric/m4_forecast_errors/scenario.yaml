mezo: 1
name: m4_forecast_errors
sources:
  table_2: {file: table_2.csv, rows: [variable], columns: [column]}
  expected: {file: expected_percent_errors.csv, rows: [variable], columns: [year]}
steps:
  figures: {op: compute, expr: "split(table_2, column, '_', kind, year)"}
  errors: {op: forecast_errors, actual: "figures[kind='actual']", forecast: "figures[kind='forecast']"}
checks:
  percent_errors: {actual: errors, expected: expected, abs_tol: 0.11}
  all_but_three_cells: {holds: "sum(abs(errors - expected) > 0.05) <= 3"}
