mezo: 1
name: synthetic_location_quotients
params: {method: flq, cap: before, delta: 0.3, case: $method}
variants:
  slq: {method: slq, delta: }
  cilq: {method: cilq, delta: }
  aflq: {method: aflq}
  aflq_cap_after: {method: aflq, cap: after, case: aflq_cap_after}
sources:
  national: {file: national_coefficients.csv, rows: [sector], columns: [to_sector]}
  employment: {file: employment.csv, rows: [sector], columns: [region]}
  coefficients: {file: expected_coefficients_$case.csv, rows: [region, sector], columns: [to_sector]}
  multipliers: {file: expected_output_multipliers.csv, rows: [region, sector], value: $case}
  lambda: {file: expected_lambda.csv, rows: [region]}
  slq: {file: expected_slq.csv, rows: [sector], columns: [region]}
steps:
  regional: {op: location_quotient, coefficients: national, indicator: employment, method: $method, aflq_cap: $cap, delta: $delta}
checks:
  coefficients: {actual: "regional", expected: coefficients, abs_tol: 1e-6, rel_tol: 0}
  multipliers: {actual: "regional.multipliers", expected: multipliers, abs_tol: 1e-6, rel_tol: 0}
  lambda: {actual: "regional.lambda", expected: lambda, abs_tol: 1e-6, rel_tol: 0}
  slq: {actual: "regional.slq", expected: slq, abs_tol: 1e-6, rel_tol: 0}
