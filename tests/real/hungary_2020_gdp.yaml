mezo: 1
name: hungary_2020_gdp
title: "Hungary 2020: GDP by final use"
params:
  shared: ../../../shared
sources:
  table:
    file: ${shared}/data/eurostat/naio_10_cp1700_HU_2020_DOM_MIO_NAC_wide.converted.csv
    rows: [product]
    columns: [to_product]
  expected: {file: "${shared}/cases/quantity-models/hu2020_attribution/expected_bridge.csv", rows: [item], columns: [use]}
steps:
  inputs: {op: compute, expr: "table[to_product~'CPA_*']"}
  uses: {op: compute, expr: "rename(table[to_product=labels(expected, use)], to_product, use)"}
  gdp:
    op: gdp_contributions
    flows: inputs[product~'CPA_*']
    final_use: uses[product~'CPA_*']
    output: inputs[product='P1']
    imported_flows: inputs[product='IMP']
    imported_final_use: uses[product='IMP']
    product_taxes: inputs[product='D21X31']
    final_product_taxes: uses[product='D21X31']
    value_added: inputs[product='B1G']
checks:
  bridge: {actual: gdp.bridge, expected: expected, abs_tol: 1e-9, rel_tol: 1e-9}
  total: {actual: sum(gdp), expected: 48411546, abs_tol: 1e-9, rel_tol: 1e-9}
