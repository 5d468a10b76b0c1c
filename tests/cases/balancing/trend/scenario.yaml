mezo: 1
name: trend
sources:
  series: {file: series.csv, rows: [series], columns: [year]}
  expected_linear: {file: expected_linear.csv, rows: [series]}
  expected_exponential: {file: expected_exponential.csv, rows: [series]}
steps:
  linear:
    op: extrapolate_trend
    series: series
    target_year: 1966
    trend: linear
  exponential:
    op: extrapolate_trend
    series: series
    target_year: 1966
    trend: exponential
checks:
  linear_agrees: {actual: linear, expected: expected_linear, abs_tol: 1.62e-5, rel_tol: 0}
  exponential_agrees: {actual: exponential, expected: expected_exponential, abs_tol: 1.66e-5, rel_tol: 0}
