mezo: 1
name: m4_model
params:
  closure: supply
variants:
  demand: {closure: demand}
sources:
  stochastic_block: {file: equations.csv}
  io_block: {file: equations_io.csv}
  printed: {file: coefficients.csv, rows: [coefficient], value: value}
  endogenous: {file: variables.csv, where: {"${closure}_closure": endogenous}}
  expected: {file: "expected_multipliers_${closure}.csv", rows: [exogenous], columns: [variable]}
  table_1: {file: expected_table_1_supply_rows.csv, rows: [exogenous], columns: [variable]}
steps:
  multipliers: {op: reduced_form, equations: [stochastic_block, io_block], endogenous: endogenous, coefficients: printed}
checks:
  multipliers: {actual: multipliers, expected: expected, abs_tol: 1e-8, rel_tol: 1e-8}
  table_1:
    actual: multipliers[exogenous=labels(table_1), variable=labels(table_1)]
    expected: table_1
    abs_tol: 0.007
    variants: [base]
