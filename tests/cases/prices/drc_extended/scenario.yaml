mezo: 1
name: drc_extended
title: DRC with synthetic foreign income and external cost
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  world_prices: {file: world_prices.csv, rows: [sector]}
  sectors: {file: sectors.csv, rows: [sector], columns: [measure]}
  factors: {file: factors.csv, rows: [factor], columns: [sector]}
  factor_prices: {file: factor_prices.csv, rows: [factor]}
  expected_value_added: {file: expected_value_added.csv, rows: [sector], columns: [measure]}
  expected_factors: {file: expected_factors.csv, rows: [sector], columns: [measure]}
steps:
  at_value_added:
    op: drc
    coefficients: coefficients
    world_prices: world_prices
    exchange_rate: 1.05
    foreign_income: sectors[measure='foreign_income']
    external_cost: sectors[measure='external_cost']
  at_factor_cost:
    op: drc
    coefficients: coefficients
    world_prices: world_prices
    exchange_rate: 1.05
    foreign_income: sectors[measure='foreign_income']
    external_cost: sectors[measure='external_cost']
    factors: factors
    factor_prices: factor_prices
    external_in: denominator
checks:
  value_added: {actual: at_value_added, expected: expected_value_added, abs_tol: 1e-8, rel_tol: 1e-8}
  factors: {actual: at_factor_cost, expected: expected_factors, abs_tol: 1e-8, rel_tol: 1e-8}
