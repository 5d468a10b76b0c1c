mezo: 1
name: investment_apply_2001
sources:
  bridge: {file: bridge.csv, rows: [sector], columns: [category]}
  demand: {file: demand.csv, rows: [category]}
  expected: {file: expected_demand.csv, rows: [sector]}
steps:
  by_sector: {op: map, input: demand, concordance: bridge}
checks:
  demand: {actual: by_sector, expected: expected, abs_tol: 2.5}
