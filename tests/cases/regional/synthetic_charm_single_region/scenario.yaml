mezo: 1
name: synthetic_charm_single_region
params: {method: charm}
variants: {modified: {method: modified_charm}}
sources:
  nation: {file: nation.csv, rows: [sector], columns: [item]}
  region: {file: region.csv, rows: [sector], columns: [item]}
  expected: {file: expected_$method.csv, rows: [sector], columns: [item]}
steps:
  trade:
    op: single_region_charm
    national_output: nation[item='output']
    national_exports: nation[item='exports']
    national_imports: nation[item='imports']
    output: region[item='output']
    local_use: region[item='use']
    method: $method
checks:
  trade: {actual: "stack(item, h=trade.heterogeneity, exports=trade, imports=trade.imports)", expected: expected, abs_tol: 1e-6, rel_tol: 0}
