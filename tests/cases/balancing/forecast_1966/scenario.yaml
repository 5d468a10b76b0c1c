mezo: 1
name: forecast_1966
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
  expected_exact_hold_none_a: {file: expected_exact_hold_none_a.csv, rows: [sector], columns: [to_sector]}
  expected_exact_hold_none_x: {file: expected_exact_hold_none_x.csv, rows: [sector]}
  expected_exact_hold_none_y: {file: expected_exact_hold_none_y.csv, rows: [sector]}
  expected_exact_hold_output_a: {file: expected_exact_hold_output_a.csv, rows: [sector], columns: [to_sector]}
  expected_exact_hold_output_y: {file: expected_exact_hold_output_y.csv, rows: [sector]}
  expected_exact_hold_final_demand_a: {file: expected_exact_hold_final_demand_a.csv, rows: [sector], columns: [to_sector]}
  expected_exact_hold_final_demand_x: {file: expected_exact_hold_final_demand_x.csv, rows: [sector]}
  expected_exact_hold_coefficients_x: {file: expected_exact_hold_coefficients_x.csv, rows: [sector]}
  expected_exact_hold_coefficients_y: {file: expected_exact_hold_coefficients_y.csv, rows: [sector]}
steps:
  hold_none:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1e6
    hold: none
  hold_output:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1e6
    hold: output
  as_printed:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1e6
    hold: demand
    as_printed: true
  hold_coefficients:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1e6
    hold: coefficients
  hold_final_demand:
    op: correct_forecast
    coefficients: coefficients
    output: output
    demand: final_demand
    scale: 1e6
    hold: demand
checks:
  hold_none_a_agrees: {actual: hold_none.coefficients, expected: expected_hold_none_a, abs_tol: 9.15e-5, rel_tol: 0, skip_missing: true}
  hold_none_x_agrees: {actual: hold_none.output, expected: expected_hold_none_x, abs_tol: 24.5, rel_tol: 0}
  hold_none_y_agrees: {actual: hold_none.demand, expected: expected_hold_none_y, abs_tol: 24.5, rel_tol: 0}
  hold_output_a_agrees: {actual: hold_output.coefficients, expected: expected_hold_output_a, abs_tol: 9.15e-5, rel_tol: 0}
  hold_output_y_agrees: {actual: hold_output.demand, expected: expected_hold_output_y, abs_tol: 24.5, rel_tol: 0}
  hold_final_demand_a_agrees: {actual: as_printed.coefficients, expected: expected_hold_final_demand_a, abs_tol: 9.15e-5, rel_tol: 0, skip_missing: true}
  hold_final_demand_x_agrees: {actual: as_printed.output, expected: expected_hold_final_demand_x, abs_tol: 39.5, rel_tol: 0}
  hold_coefficients_x_agrees: {actual: hold_coefficients.output, expected: expected_hold_coefficients_x, abs_tol: 24.5, rel_tol: 0}
  hold_coefficients_y_agrees: {actual: hold_coefficients.demand, expected: expected_hold_coefficients_y, abs_tol: 24.5, rel_tol: 0}
  exact_hold_none_a_agrees: {actual: hold_none.coefficients, expected: expected_exact_hold_none_a, abs_tol: 3.86e-8, rel_tol: 0}
  exact_hold_none_x_agrees: {actual: hold_none.output, expected: expected_exact_hold_none_x, abs_tol: 2.96e-2, rel_tol: 0}
  exact_hold_none_y_agrees: {actual: hold_none.demand, expected: expected_exact_hold_none_y, abs_tol: 1.61e-2, rel_tol: 0}
  exact_hold_output_a_agrees: {actual: hold_output.coefficients, expected: expected_exact_hold_output_a, abs_tol: 3.86e-8, rel_tol: 0}
  exact_hold_output_y_agrees: {actual: hold_output.demand, expected: expected_exact_hold_output_y, abs_tol: 1.61e-2, rel_tol: 0}
  exact_hold_final_demand_a_agrees: {actual: hold_final_demand.coefficients, expected: expected_exact_hold_final_demand_a, abs_tol: 3.86e-8, rel_tol: 0}
  exact_hold_final_demand_x_agrees: {actual: hold_final_demand.output, expected: expected_exact_hold_final_demand_x, abs_tol: 2.95e-2, rel_tol: 0}
  exact_hold_coefficients_x_agrees: {actual: hold_coefficients.output, expected: expected_exact_hold_coefficients_x, abs_tol: 2.96e-2, rel_tol: 0}
  exact_hold_coefficients_y_agrees: {actual: hold_coefficients.demand, expected: expected_exact_hold_coefficients_y, abs_tol: 1.61e-2, rel_tol: 0}
