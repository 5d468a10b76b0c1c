mezo: 1
name: bridge_apply_2006
sources:
  bridge: {file: bridge.csv, rows: [sector], columns: [category]}
  demand: {file: demand.csv, rows: [category]}
  expected: {file: expected_demand.csv, rows: [sector]}
steps:
  by_sector: {op: map, input: demand, concordance: bridge}
checks:
  demand: {actual: by_sector, expected: expected, abs_tol: 1e-6, rel_tol: 1e-6}
