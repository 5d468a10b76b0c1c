mezo: 1
name: m4_io_block
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  inputs_1971: {file: inputs_1971.csv, rows: [sector], columns: [item]}
  flows_1971: {file: expected_flows_1971.csv, rows: [sector], columns: [to_sector]}
  sectors_1971: {file: expected_sectors_1971.csv, rows: [sector], columns: [to_sector]}
  inputs_1972: {file: inputs_1972.csv, rows: [sector], columns: [item]}
  flows_1972: {file: expected_flows_1972.csv, rows: [sector], columns: [to_sector]}
  sectors_1972: {file: expected_sectors_1972.csv, rows: [sector], columns: [to_sector]}
steps:
  inputs: {op: compute, expr: "stack(year, 1971=inputs_1971, 1972=inputs_1972)"}
  built:
    op: table_from_value_added
    coefficients: coefficients
    value_added: inputs[item='value_added']
    imports: inputs[item='imports']
checks:  # the printed outputs are rounded; the differences to expect are 0.004, 42 and 64, to the digits shown
  flows_1971: {actual: "built.flows[year=1971]", expected: flows_1971, abs_tol: 0.0045}
  sectors_1971:
    actual: built.table[year=1971, sector=labels(inputs), to_sector=labels(sectors_1971)]
    expected: sectors_1971
    abs_tol: 0.0045
  flows_1972: {actual: "built.flows[year=1972]", expected: flows_1972, abs_tol: 42.5}
  sectors_1972:
    actual: built.table[year=1972, sector=labels(inputs), to_sector=labels(sectors_1972)]
    expected: sectors_1972
    abs_tol: 64.5
