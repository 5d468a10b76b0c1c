mezo: 1
name: sam_eu2004
title: Multipliers of the SAM in Révész (2023) Table 6-2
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
  expected_paths: {file: expected_paths.csv, rows: [path], columns: [measure]}
steps:
  model:
    op: sam_multipliers
    sam: sam
    endogenous: {production: industries, factors: [capital, labour], institutions: [property_income, households, corporations]}
    rel_tol: 5e-3
    injection: injection
  routes: {op: structural_paths, coefficients: model.shares, origin: industries, destination: households}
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
  paths:
    actual: stack(measure, direct=routes.direct, path_multiplier=routes.path_multipliers, total=routes[path!='remainder'])
    expected: expected_paths
    abs_tol: 1e-9
    rel_tol: 1e-9
