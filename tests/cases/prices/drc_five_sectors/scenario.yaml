mezo: 1
name: drc_five_sectors
title: The example of Révész (2023) section 7.3
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  world_prices: {file: world_prices.csv, rows: [sector]}
  expected_drc: {file: expected_drc.csv, rows: [sector], columns: [measure]}
  expected_chain_outputs: {file: expected_chain_outputs.csv, rows: [sector], columns: [to_sector]}
  expected_net_outputs: {file: expected_net_outputs.csv, rows: [sector], columns: [to_sector]}
  expected_chain_value_added: {file: expected_chain_value_added.csv, rows: [sector], columns: [measure]}
steps:
  cost: {op: drc, coefficients: coefficients, world_prices: world_prices}
checks:
  drc: {actual: "cost[measure=['drc']]", expected: expected_drc, abs_tol: 5e-5}
  chain_outputs: {actual: "cost.chain_output[sector=['s4', 's5']]", expected: expected_chain_outputs, abs_tol: 5e-5}
  net_outputs: {actual: cost.net_output, expected: expected_net_outputs, abs_tol: 0.005}
  chain_value_added:
    actual: cost[measure=labels(expected_chain_value_added)]
    expected: expected_chain_value_added
    abs_tol: 0.005
