mezo: 1
name: m4_correction
sources:
  forecast_1971: {file: forecast_1971.csv, rows: [sector], columns: [item]}
  forecast_1972: {file: forecast_1972.csv, rows: [sector], columns: [item]}
  factors: {file: factors.csv, rows: [sector]}
  actual_output: {file: actual_output.csv, rows: [sector], columns: [year]}
  actual_totals: {file: actual_totals_1971.csv, rows: [item]}
  expected_output: {file: expected_corrected_output.csv, rows: [sector]}
  expected_factors: {file: expected_estimated_factors.csv, rows: [sector]}
steps:
  corrected:
    op: statistical_correction
    output: forecast_1972[item='output']
    intermediate: forecast_1972[item='intermediate']
    factors: factors
  estimated:
    op: statistical_correction
    output: forecast_1972[item='output']
    intermediate: forecast_1972[item='intermediate']
    reference:
      intermediate: forecast_1971[item='intermediate']
      imports: forecast_1971[item='imports']
      final_use: forecast_1971[item='final_use']
      actual_output: actual_output[year=1971]
      actual_imports: actual_totals[item='imports']
      actual_final_use: actual_totals[item='final_use']
checks:
  corrected_output: {actual: corrected, expected: expected_output, abs_tol: 43}
  estimated_factors: {actual: estimated.factors, expected: expected_factors, abs_tol: 1e-8, rel_tol: 1e-8}
  near_the_printed_factors: {actual: estimated.factors, expected: factors, abs_tol: 0.044}
