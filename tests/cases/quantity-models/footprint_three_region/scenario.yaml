mezo: 1
name: footprint_three_region
title: Footprints on a synthetic table of three regions
sources:
  intermediate: {file: intermediate.csv, rows: [region, sector], columns: [to_region, to_sector]}
  final: {file: final.csv, rows: [region, sector], columns: [to_region]}
  stressors: {file: stressors.csv, rows: [region, sector], columns: [stressor]}
  direct: {file: direct.csv, rows: [stressor], columns: [region]}
  expected_production: {file: expected_production.csv, rows: [stressor], columns: [region]}
  expected_consumption: {file: expected_consumption.csv, rows: [stressor], columns: [region]}
  expected_exports: {file: expected_exports.csv, rows: [stressor], columns: [region]}
  expected_imports: {file: expected_imports.csv, rows: [stressor], columns: [region]}
  expected_multipliers: {file: expected_multipliers.csv, rows: [region, sector], columns: [stressor]}
  expected_co2_flows: {file: expected_co2_flows.csv, rows: [region], columns: [to_region]}
  expected_co2_by_final_product: {file: expected_co2_by_final_product.csv, rows: [region, sector], columns: [to_region]}
steps:
  accounts: {op: footprint, flows: intermediate, final_use: final, satellites: stressors, direct: direct}
checks:
  production: {actual: accounts.production, expected: expected_production, abs_tol: 1e-9, rel_tol: 1e-9}
  consumption: {actual: accounts.consumption, expected: expected_consumption, abs_tol: 1e-9, rel_tol: 1e-9}
  exports: {actual: accounts.exports, expected: expected_exports, abs_tol: 1e-9, rel_tol: 1e-9}
  imports: {actual: accounts.imports, expected: expected_imports, abs_tol: 1e-9, rel_tol: 1e-9}
  multipliers: {actual: accounts.satellite_multipliers, expected: expected_multipliers, abs_tol: 1e-9, rel_tol: 1e-9}
  co2_flows:
    actual: sum(accounts.by_origin[stressor='co2'], sector)
    expected: expected_co2_flows
    abs_tol: 1e-9
    rel_tol: 1e-9
  co2_by_final_product:
    actual: accounts.by_product[stressor='co2']
    expected: expected_co2_by_final_product
    abs_tol: 1e-9
    rel_tol: 1e-9
