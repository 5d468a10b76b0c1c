mezo: 1
name: labour_head_industry_2014
sources:
  links: {file: concordance.csv}
  income: {file: income.csv, rows: [industry], columns: [head_industry]}
  totals: {file: labour_totals.csv, rows: [sector]}
  expected: {file: expected_labour.csv, rows: [sector], columns: [head_industry]}
steps:
  seed: {op: map, input: "income[industry!='unspecified']", concordance: links, from: industry, to: sector, targets: totals, key: totals}
  labour: {op: reconcile, prior: seed, row_totals: totals, col_key: "sum(income, industry)", zero_rows: uniform}
checks:
  labour: {actual: labour, expected: expected, abs_tol: 1e-6, rel_tol: 1e-6}
