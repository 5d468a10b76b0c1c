mezo: 1
name: trade_allocation
title: The trade allocation programme with synthetic factors
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  world_prices: {file: world_prices.csv, rows: [sector]}
  factors: {file: factors.csv, rows: [factor], columns: [sector]}
  factor_supply: {file: factor_supply.csv, rows: [factor]}
  basket: {file: basket.csv, rows: [sector]}
  expected_sectors: {file: expected_sectors.csv, rows: [sector], columns: [measure]}
  expected_drc: {file: expected_drc.csv, rows: [sector], columns: [measure]}
  expected_scalars: {file: expected_scalars.csv, rows: [factor]}
steps:
  plan:
    op: trade_allocation
    coefficients: coefficients
    world_prices: world_prices
    factors: factors
    factor_supply: factor_supply
    consumption: basket
    deficit: 5
checks:
  sectors: {actual: plan, expected: expected_sectors, abs_tol: 1e-8, rel_tol: 1e-8}
  drc: {actual: plan.drc, expected: expected_drc, abs_tol: 1e-8, rel_tol: 1e-8}
  scalars:
    actual: concat(factor, plan.factor_prices, stack(factor, consumption=plan.consumption, exchange_rate=plan.exchange_rate))
    expected: expected_scalars
    abs_tol: 1e-8
    rel_tol: 1e-8
