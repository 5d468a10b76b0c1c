mezo: 1
name: consumption_shares_2014
sources:
  consumption: {file: consumption.csv, rows: [sector], columns: [region]}
  expected: {file: expected_shares.csv, rows: [sector], columns: [region], cite: "Révész (2023), Table 1-6"}
steps:
  fitted: {op: reconcile, prior: consumption, row_totals: "sum(consumption, region)"}
checks:
  shares: {actual: "100 * concat(region, fitted.shares, stack(region, total=share(sum(fitted, region))))", expected: expected, abs_tol: 0.0051}
