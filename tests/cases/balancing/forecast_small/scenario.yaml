mezo: 1
name: forecast_small
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  output: {file: output.csv, rows: [sector]}
  final_demand: {file: final_demand.csv, rows: [sector]}
  expected_hold_none_a: {file: expected_hold_none_a.csv, rows: [sector], columns: [to_sector]}
  expected_hold_none_x: {file: expected_hold_none_x.csv, rows: [sector]}
  expected_hold_none_y: {file: expected_hold_none_y.csv, rows: [sector]}
  expected_hold_output_a: {file: expected_hold_output_a.csv, rows: [sector], columns: [to_sector]}
  expected_hold_output_y: {file: expected_hold_output_y.csv, rows: [sector]}
  expected_hold_final_demand_a: {file: expected_hold_final_demand_a.csv, rows: [sector], columns: [to_sector]}
  expected_hold_final_demand_x: {file: expected_hold_final_demand_x.csv, rows: [sector]}
  expected_hold_coefficients_x: {file: expected_hold_coefficients_x.csv, rows: [sector]}
  expected_hold_coefficients_y: {file: expected_hold_coefficients_y.csv, rows: [sector]}
steps:
  hold_none:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1
    hold: none
  hold_output:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1
    hold: output
  hold_final_demand:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1
    hold: demand
  hold_coefficients:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1
    hold: coefficients
checks:
  hold_none_a_agrees: {actual: hold_none.coefficients, expected: expected_hold_none_a, abs_tol: 3.12e-8, rel_tol: 0}
  hold_none_x_agrees: {actual: hold_none.output, expected: expected_hold_none_x, abs_tol: 1.02e-7, rel_tol: 0}
  hold_none_y_agrees: {actual: hold_none.demand, expected: expected_hold_none_y, abs_tol: 5.74e-8, rel_tol: 0}
  hold_output_a_agrees: {actual: hold_output.coefficients, expected: expected_hold_output_a, abs_tol: 3.18e-8, rel_tol: 0}
  hold_output_y_agrees: {actual: hold_output.demand, expected: expected_hold_output_y, abs_tol: 5.66e-8, rel_tol: 0}
  hold_final_demand_a_agrees: {actual: hold_final_demand.coefficients, expected: expected_hold_final_demand_a, abs_tol: 3.06e-8, rel_tol: 0}
  hold_final_demand_x_agrees: {actual: hold_final_demand.output, expected: expected_hold_final_demand_x, abs_tol: 1.06e-7, rel_tol: 0}
  hold_coefficients_x_agrees: {actual: hold_coefficients.output, expected: expected_hold_coefficients_x, abs_tol: 1.04e-7, rel_tol: 0}
  hold_coefficients_y_agrees: {actual: hold_coefficients.demand, expected: expected_hold_coefficients_y, abs_tol: 5.46e-8, rel_tol: 0}
