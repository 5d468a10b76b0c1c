mezo: 1
name: growth_cycle
title: A synthetic economy with a cycle
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  capital: {file: capital.csv, rows: [sector], columns: [to_sector]}
  expected_growth_modes: {file: expected_growth_modes.csv, rows: [mode], columns: [measure]}
steps:
  roots: {op: spectrum, coefficients: coefficients, capital: capital}
  nudged:
    op: perturbation
    coefficients: coefficients
    error: 1e-7 * transpose(capital)
    capital: capital
    capital_error: 1e-6 * coefficients
  after: {op: spectrum, coefficients: coefficients + 1e-7 * transpose(capital), capital: capital + 1e-6 * coefficients}
checks:
  growth_modes: {actual: roots.growth_modes, expected: expected_growth_modes, abs_tol: 1e-8, rel_tol: 1e-8}
  first_order_growth:
    actual: nudged[measure='growth_change_first_order']
    expected: (after.growth_modes[measure='growth_rate'] - roots.growth_modes[measure='growth_rate'])[mode='1']
    abs_tol: 1e-12
  first_order_complex_roots:
    actual: nudged.eigenvalue_changes
    expected: after.eigenvalues - roots.eigenvalues
    abs_tol: 1e-11
