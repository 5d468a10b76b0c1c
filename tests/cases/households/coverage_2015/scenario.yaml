mezo: 1
name: coverage_2015
sources:
  survey: {file: survey.csv, rows: [item]}
  benchmark: {file: benchmark.csv, rows: [item]}
  merged: {file: benchmark_to_survey.csv}
  expected: {file: expected_ratio.csv, rows: [item], cite: "Révész (2023), Table 1-1"}
steps:
  found: {op: coverage, survey: survey, benchmark: benchmark, concordance: merged}
checks:
  ratios: {actual: "concat(item, found, stack(item, total=found.total))", expected: expected, abs_tol: 0.00501}
