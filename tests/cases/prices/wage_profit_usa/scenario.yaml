mezo: 1
name: wage_profit_usa
title: Coefficients fitted to Révész (2023) Table 8-2; they are not statistics
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  sectors: {file: sectors.csv, rows: [sector], columns: [measure]}
  real_wages: {file: real_wages.csv, rows: [point]}
  expected_published: {file: expected_published.csv, rows: [point], columns: [sector]}
steps:
  curve:
    op: wage_profit_curve
    coefficients: coefficients
    labour: sectors[measure='labour']
    consumption: sectors[measure='basket']
    real_wages: real_wages
checks:
  published_rates: {actual: "curve[measure='profit_rate']", expected: "expected_published[sector='profit_rate']", abs_tol: 6e-4}
  published_outputs:
    actual: relabel(2.3156 * curve.output, sector, '*', 'output_*')
    expected: expected_published[sector~'output_*']
    abs_tol: 3e-3
  published_shares:
    actual: relabel(curve.output_shares, sector, '*', 'share_*')
    expected: expected_published[sector~'share_*']
    abs_tol: 1.2e-4
