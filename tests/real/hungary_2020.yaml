mezo: 1
name: hungary_2020
title: Output multipliers of Hungary, 2020
params:
  shared: ../../../shared
sources:
  table:
    file: $shared/data/eurostat/naio_10_cp1700_HU_2020_DOM_MIO_NAC_wide.converted.csv
    rows: [product]
    columns: [to_product]
    unit: million HUF
    cite: Eurostat, naio_10_cp1700, Hungary 2020, domestic output, product by product
steps:
  output:
    op: compute
    expr: rename(table[product='P1', to_product~'CPA_*'], to_product, product)
  model:
    op: leontief
    flows: table[product~'CPA_*', to_product~'CPA_*']
    output: output
    satellites: table[product='B1G', to_product~'CPA_*']
checks:
  products: {actual: count(output), expected: 65}
  total_output: {actual: sum(output), expected: 93587792}
  final_use_needs_the_output:
    actual: sum(model.inverse * rename(table[product~'CPA_*', to_product='TFU'], product, to_product), to_product)
    expected: output
    abs_tol: 1e-6
  agriculture: {actual: "model.multipliers[product='CPA_A01']", expected: 1.609605, abs_tol: 5e-7}
  motor_vehicles: {actual: "model.multipliers[product='CPA_C29']", expected: 1.206946, abs_tol: 5e-7}
reports:
  main:
    sheets:
      Multipliers:
        title: Output and value added per unit of final demand
        value: stack(measure, Output=model.multipliers, 'Value added'=model.satellite_multipliers)
        rows: product
        format: "0.000"
        sort: descending
        chart: bar
      Inverse: {title: Leontief inverse, value: model.inverse, format: "0.000", totals: below}
