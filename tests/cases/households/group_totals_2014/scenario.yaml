mezo: 1
name: group_totals_2014
sources:
  totals: {file: consumption_totals.csv, rows: [sector]}
  survey: {file: survey_consumption.csv, rows: [region, tercile]}
  expected: {file: expected_group_totals.csv, rows: [region], cite: "Révész (2023), Table 1-5"}
steps:
  fitted: {op: reconcile, prior: "totals * (sum(survey, tercile) > 0)", row_totals: totals, col_key: "sum(survey, tercile)"}
checks:
  group_totals: {actual: fitted.col_totals, expected: expected, abs_tol: 1}
  met: {actual: "sum(fitted, sector)", expected: expected, abs_tol: 1}
