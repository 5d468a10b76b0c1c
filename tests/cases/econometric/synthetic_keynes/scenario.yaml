mezo: 1
name: synthetic_keynes
note: Synthetic series. The expected values come from numpy, by instrumental variables and by solving for `c` year by year.
params:
  model:
    consumption: c = a0 + a1 * y + a2 * c[-1]
    income: y = c + g
sources:
  series: {file: data.csv, rows: [year], columns: [variable]}
  expected_coefficients: {file: expected_coefficients.csv, rows: [coefficient]}
  expected_path: {file: expected_path.csv, rows: [year], columns: [variable]}
  expected_outlook: {file: expected_outlook.csv, rows: [year]}
steps:
  estimates: {op: estimate_equations, equations: $model, coefficients: [a0, a1, a2], endogenous: [c, y], data: series, method: 2sls}
  path: {op: simulate_equations, equations: $model, coefficients: estimates, endogenous: [c, y], data: series}
  outlook: {op: extrapolate_harmonic, series: "series[variable='g']", horizon: 2}
checks:
  coefficients: {actual: estimates, expected: expected_coefficients}
  path: {actual: path, expected: expected_path}
  outlook: {actual: outlook, expected: expected_outlook}
