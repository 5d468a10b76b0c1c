mezo: 1
name: wage_profit_hungary
title: Coefficients fitted to Révész (2023) Table 8-1; they are not statistics
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  sectors: {file: sectors.csv, rows: [sector], columns: [measure]}
  real_wages: {file: real_wages.csv, rows: [point]}
  expected_published: {file: expected_published.csv, rows: [point], columns: [sector]}
  expected_curve: {file: expected_curve.csv, rows: [point], columns: [sector]}
  expected_curve_wages_not_advanced: {file: expected_curve_wages_not_advanced.csv, rows: [point], columns: [sector]}
steps:
  curve:
    op: wage_profit_curve
    coefficients: coefficients
    labour: sectors[measure='labour']
    consumption: sectors[measure='basket']
    real_wages: real_wages
  sraffa:
    op: wage_profit_curve
    coefficients: coefficients
    labour: sectors[measure='labour']
    consumption: sectors[measure='basket']
    real_wages: real_wages
    wages_advanced: false
  curve_by_rate:
    op: wage_profit_curve
    coefficients: coefficients
    labour: sectors[measure='labour']
    consumption: sectors[measure='basket']
    profit_rates: curve[measure='profit_rate']
    wages_advanced: true
  sraffa_by_rate:
    op: wage_profit_curve
    coefficients: coefficients
    labour: sectors[measure='labour']
    consumption: sectors[measure='basket']
    profit_rates: sraffa[measure='profit_rate']
    wages_advanced: false
checks:
  published_rates:
    actual: curve[measure='profit_rate']
    expected: expected_published[sector='profit_rate']
    abs_tol: 1.1e-4
  published_outputs:
    actual: relabel(curve.output, sector, '*', 'output_*')
    expected: expected_published[sector~'output_*']
    abs_tol: 6e-4
  published_shares:
    actual: relabel(curve.output_shares, sector, '*', 'share_*')
    expected: expected_published[sector~'share_*']
    abs_tol: 6e-4
  curve:
    actual: concat(sector, stack(sector, profit_rate=curve[measure='profit_rate']), relabel(curve.output, sector, '*', 'output_*'), relabel(curve.prices, sector, '*', 'price_*'), relabel(curve.output_shares, sector, '*', 'share_*'))
    expected: expected_curve
    abs_tol: 1e-8
    rel_tol: 1e-8
  curve_rates_give_the_wages: {actual: "curve_by_rate[measure='real_wage']", expected: real_wages, abs_tol: 1e-8, rel_tol: 1e-8}
  curve_wages_not_advanced:
    actual: concat(sector, stack(sector, profit_rate=sraffa[measure='profit_rate']), relabel(sraffa.output, sector, '*', 'output_*'), relabel(sraffa.prices, sector, '*', 'price_*'), relabel(sraffa.output_shares, sector, '*', 'share_*'))
    expected: expected_curve_wages_not_advanced
    abs_tol: 1e-8
    rel_tol: 1e-8
  sraffa_rates_give_the_wages:
    actual: sraffa_by_rate[measure='real_wage']
    expected: real_wages
    abs_tol: 1e-8
    rel_tol: 1e-8
