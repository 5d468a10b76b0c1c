mezo: 1
name: mrio_3x3_model
title: Révész (2023), Tables 2-3 and 2-4 from Table 2-2, to the printed digit
sources:
  mrio: {file: mrio.csv, rows: [region, sector], columns: [to_region, to_sector]}
  output: {file: output.csv, rows: [region, sector]}
  demand: {file: demand_change.csv, rows: [region, sector]}
  base_output: {file: expected_base_output.csv, rows: [region, sector]}
  change: {file: expected_change.csv, rows: [region, sector], columns: [measure]}
  percent: {file: expected_change_percent.csv, rows: [region, sector], columns: [measure]}
  inverse: {file: expected_leontief_inverse.csv, rows: [region, sector], columns: [to_region, to_sector]}
  rates: {file: expected_primary_coefficients.csv, rows: [region, sector], columns: [measure]}
  subtotals: {file: expected_subtotals.csv, rows: [part], columns: [measure]}
  subtotals_percent: {file: expected_subtotals_percent.csv, rows: [part], columns: [measure]}
steps:
  products: {op: compute, expr: "mrio[region=output, sector=output]"}
  primary:
    op: compute
    expr: rename(mrio[region='all', sector=labels(rates, measure), to_sector=output], sector, measure, to_region, region, to_sector, sector)
  base:
    op: leontief
    flows: products[to_sector=output]
    output: output
    demand: sum(products[to_sector=['final_use', 'exports']], to_region, to_sector)
  impact:
    op: mrio_impact
    flows: products[to_sector=output]
    output: output
    demand: demand
    satellites: primary[measure=['value_added']]
  found_percent:
    op: compute
    expr: >-
      100 * concat(part, stack(part, total=impact.relative_total), rename(impact.relative_by_region, region, part),
      rename(impact.relative_by_sector, sector, part))
checks:
  base_output: {actual: base, expected: base_output, abs_tol: 4}
  inverse: {actual: base.inverse, expected: inverse, abs_tol: 5e-4}
  rates: {actual: primary / output, expected: rates, abs_tol: 5e-5}
  change: {actual: impact, expected: change, abs_tol: 0.5}
  percent: {actual: 100 * impact.relative, expected: percent, abs_tol: 5e-4}
  subtotals:
    actual: concat(part, stack(part, total=impact.total), rename(impact.by_region, region, part), rename(impact.by_sector, sector, part))
    expected: subtotals
    abs_tol: 0.5
  subtotals_percent: {actual: found_percent, expected: subtotals_percent, abs_tol: 5e-4}
