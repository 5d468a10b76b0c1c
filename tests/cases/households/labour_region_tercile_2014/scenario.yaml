mezo: 1
name: labour_region_tercile_2014
sources:
  links: {file: concordance.csv}
  income: {file: income.csv, rows: [industry], columns: [region, tercile]}
  totals: {file: labour_totals.csv, rows: [sector]}
  personal_income: {file: personal_income.csv, rows: [region, tercile]}
  expected: {file: expected_labour.csv, rows: [sector], columns: [region, tercile], cite: "Révész (2023), Table 1-12"}
steps:
  seed: {op: map, input: income, concordance: links, from: industry, to: sector, targets: totals, key: totals}
  labour: {op: reconcile, prior: seed, row_totals: totals, col_key: personal_income, zero_rows: uniform}
checks:
  labour: {actual: labour, expected: expected, abs_tol: 0.2}
