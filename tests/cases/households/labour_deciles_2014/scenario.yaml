mezo: 1
name: labour_deciles_2014
sources:
  links: {file: concordance.csv}
  income: {file: income.csv, rows: [industry], columns: [decile]}
  totals: {file: labour_totals.csv, rows: [sector]}
  personal_income: {file: personal_income.csv, rows: [decile]}
  expected: {file: expected_labour.csv, rows: [sector], columns: [decile], cite: "Révész (2023), Table 1-13"}
steps:
  seed: {op: map, input: income, concordance: links, from: industry, to: sector, targets: totals, key: totals}
  labour: {op: reconcile, prior: seed, row_totals: totals, col_key: personal_income, zero_rows: uniform}
checks:
  labour: {actual: labour, expected: expected, abs_tol: 0.15}
