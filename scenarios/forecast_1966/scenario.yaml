mezo: 1
name: forecast_1966
title: Hungary's five sectors in 1966, forecast from 1959-65 and made consistent

sources:  # as printed; `version` is the outcome, the linear trend, or one of the paper's corrections
  coefficients:
    file: data/coefficients.csv
    rows: [version, sector]
    columns: [to_sector]
    cite: "Egy algoritmus input-output sémák előrebecslésének korrekciójára (1970), numerical application"
    note: Four printed cells that contradict the paper's own results are left blank. English labels are model-labelled.
  output:
    file: data/output.csv
    rows: [sector]
    columns: [version]
    unit: million HUF
    cite: The same paper.
  final_demand:
    file: data/final_demand.csv
    rows: [sector]
    columns: [version]
    unit: million HUF
    cite: The same paper.
    note: The trend of transport is printed as 7991, but all corrected results fit 7931.

params:
  scale: 1e6  # the paper does not state it, and its tables come out with no other

steps:
  trend_a: {op: compute, expr: "coefficients[version='trend']"}
  trend_x: {op: compute, expr: "output[version='trend']"}
  trend_y: {op: compute, expr: "final_demand[version='trend']"}
  all_move:
    op: correct_forecast
    coefficients: trend_a
    output: trend_x
    demand: trend_y
    scale: $scale
  output_held:
    op: correct_forecast
    coefficients: trend_a
    output: trend_x
    demand: trend_y
    scale: $scale
    hold: output
  coefficients_held:
    op: correct_forecast
    coefficients: trend_a
    output: trend_x
    demand: trend_y
    scale: $scale
    hold: coefficients
  demand_held:
    op: correct_forecast
    note: The paper's tables for this case multiply two matrices in the wrong order.
    coefficients: trend_a
    output: trend_x
    demand: trend_y
    scale: $scale
    hold: demand
    as_printed: true
  demand_held_exactly:
    op: correct_forecast
    note: The same by the paper's formula, which is right.
    coefficients: trend_a
    output: trend_x
    demand: trend_y
    scale: $scale
    hold: demand

  new_a:
    op: compute
    expr: >-
      stack(version, trend=trend_a, hold_none=all_move, hold_output=output_held,
        hold_final_demand=demand_held, hold_final_demand_exact=demand_held_exactly)
  new_x:
    op: compute
    expr: >-
      stack(version, trend=trend_x, hold_none=all_move.output, hold_final_demand=demand_held.output,
        hold_coefficients=coefficients_held.output, hold_final_demand_exact=demand_held_exactly.output)
  new_y:
    op: compute
    expr: >-
      stack(version, trend=trend_y, hold_none=all_move.demand,
        hold_output=output_held.demand, hold_coefficients=coefficients_held.demand)
  errors_a: {op: compare_matrices, estimate: new_a, reference: "coefficients[version='actual']"}
  errors_x: {op: compare_matrices, estimate: new_x, reference: "output[version='actual']"}
  errors_y: {op: compare_matrices, estimate: new_y, reference: "final_demand[version='actual']"}

checks:  # the paper computed with more digits of the coefficients than the four it prints
  printed_coefficients:
    actual: new_a[version!='hold_final_demand_exact']
    expected: coefficients[version!='actual']
    abs_tol: 1e-4
    skip_missing: true
  printed_output:
    actual: new_x[version!='hold_final_demand_exact']
    expected: output[version!='actual']
    abs_tol: 40
  printed_final_demand:
    actual: new_y
    expected: final_demand[version!='actual']
    abs_tol: 25

reports:
  main:
    sheets:
      Output:
        value: concat(version, output[version=['actual']], new_x)
        columns: version
        format: "#,##0"
      Final demand:
        value: concat(version, final_demand[version=['actual']], new_y)
        columns: version
        format: "#,##0"
      Coefficients:
        value: concat(version, coefficients[version=['actual']], new_a)
        rows: [to_sector, sector]
        columns: version
        format: "0.0000"
      Output errors: {value: "errors_x[measure=['mad', 'rmse', 'wape']]", title: Distance from actual output}
      Demand errors: {value: "errors_y[measure=['mad', 'rmse', 'wape']]", title: Distance from actual final demand}
      Coefficient errors:
        value: errors_a[measure=['mad', 'rmse', 'wape']]
        title: Distance from the actual coefficients
        format: "0.0000"
