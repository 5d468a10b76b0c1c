mezo: 1
name: sam_hu2005
title: Multipliers of the SAM in Révész (2023) Table 6-1
sources:
  sam: {file: sam.csv, rows: [account], columns: [to_account]}
  injection: {file: injection.csv, rows: [account]}
  expected_multipliers: {file: expected_multipliers.csv, rows: [account], columns: [to_account]}
  expected_impact: {file: expected_impact.csv, rows: [account]}
  expected_base: {file: expected_base.csv, rows: [account]}
  expected_m1: {file: expected_m1.csv, rows: [account], columns: [to_account]}
  expected_m2: {file: expected_m2.csv, rows: [account], columns: [to_account]}
  expected_m3: {file: expected_m3.csv, rows: [account], columns: [to_account]}
  expected_transfer: {file: expected_transfer.csv, rows: [account], columns: [to_account]}
  expected_open_loop: {file: expected_open_loop.csv, rows: [account], columns: [to_account]}
  expected_closed_loop: {file: expected_closed_loop.csv, rows: [account], columns: [to_account]}
  marginal_shares: {file: marginal_shares.csv, rows: [account], columns: [to_account]}
  fixed: {file: fixed.csv, rows: [account]}
  capacity: {file: capacity.csv, rows: [account]}
  exogenous_prices: {file: exogenous_prices.csv, rows: [account]}
  expected_constrained: {file: expected_constrained.csv, rows: [account]}
  expected_constrained_injection: {file: expected_constrained_injection.csv, rows: [account]}
  expected_impact_marginal: {file: expected_impact_marginal.csv, rows: [account]}
  expected_prices: {file: expected_prices.csv, rows: [account]}
  expected_capacity: {file: expected_capacity.csv, rows: [account], columns: [measure]}
steps:
  model:
    op: sam_multipliers
    sam: sam
    endogenous: {production: [private_consumption, activities, products], factors: primary_income, institutions: households}
    rel_tol: 5e-4
    injection: injection
  constrained:
    op: sam_multipliers
    sam: sam
    endogenous: {production: [private_consumption, activities, products], factors: primary_income, institutions: households}
    rel_tol: 5e-4
    injection: injection
    fixed: fixed
  at_capacity:
    op: sam_multipliers
    sam: sam
    endogenous: {production: [private_consumption, activities, products], factors: primary_income, institutions: households}
    rel_tol: 5e-4
    injection: injection
    capacity: capacity
  marginal:
    op: sam_multipliers
    sam: sam
    endogenous: {production: [private_consumption, activities, products], factors: primary_income, institutions: households}
    rel_tol: 5e-4
    injection: injection
    marginal_shares: marginal_shares
  dearer:
    op: sam_multipliers
    sam: sam
    endogenous: {production: [private_consumption, activities, products], factors: primary_income, institutions: households}
    rel_tol: 5e-4
    exogenous_prices: exogenous_prices
checks:
  multipliers: {actual: model, expected: expected_multipliers, abs_tol: 1e-9, rel_tol: 1e-9}
  impact: {actual: model.impact, expected: expected_impact, abs_tol: 1e-9, rel_tol: 1e-9}
  base: {actual: model.base, expected: expected_base, abs_tol: 1e-9, rel_tol: 1e-9}
  m1: {actual: "model.factorisation[part='m1']", expected: expected_m1, abs_tol: 1e-9, rel_tol: 1e-9}
  m2: {actual: "model.factorisation[part='m2']", expected: expected_m2, abs_tol: 1e-9, rel_tol: 1e-9}
  m3: {actual: "model.factorisation[part='m3']", expected: expected_m3, abs_tol: 1e-9, rel_tol: 1e-9}
  transfer: {actual: "model.parts[part='transfer']", expected: expected_transfer, abs_tol: 1e-9, rel_tol: 1e-9}
  open_loop: {actual: "model.parts[part='open_loop']", expected: expected_open_loop, abs_tol: 1e-9, rel_tol: 1e-9}
  closed_loop: {actual: "model.parts[part='closed_loop']", expected: expected_closed_loop, abs_tol: 1e-9, rel_tol: 1e-9}
  constrained: {actual: constrained.impact, expected: expected_constrained, abs_tol: 1e-9, rel_tol: 1e-9}
  constrained_injection: {actual: constrained.injection, expected: expected_constrained_injection, abs_tol: 1e-9, rel_tol: 1e-9}
  impact_marginal: {actual: marginal.impact, expected: expected_impact_marginal, abs_tol: 1e-9, rel_tol: 1e-9}
  prices: {actual: dearer.prices, expected: expected_prices, abs_tol: 1e-9, rel_tol: 1e-9}
  capacity:
    actual: stack(measure, nominal=at_capacity.nominal, price=at_capacity.prices, volume=at_capacity.volumes)
    expected: expected_capacity
    abs_tol: 1e-9
    rel_tol: 1e-9
