mezo: 1
name: baranya_single_region
title: Révész (2023), the one-region model on Table 2-1, under each closure
params: {trade: net, closure: fixed_balance}
variants:
  net_fixed_exports: {trade: net, closure: fixed_exports}
  net_fixed_ratio: {trade: net, closure: fixed_ratio}
  gross_fixed_exports: {trade: gross, closure: fixed_exports}
  gross_fixed_balance: {trade: gross, closure: fixed_balance}
  gross_fixed_ratio: {trade: gross, closure: fixed_ratio}
sources:
  table: {file: table.csv, rows: [sector], columns: [to_sector]}
  output: {file: output.csv, rows: [sector]}
  demand: {file: demand_change.csv, rows: [sector]}
  base_output: {file: expected_base_output.csv, rows: [sector], value: "${trade}_$closure"}
  change: {file: "expected_change_${trade}_$closure.csv", rows: [sector], columns: [measure]}
  parameters: {file: expected_parameters_$trade.csv, rows: [sector], columns: [parameter]}
  deficits: {file: expected_deficits_$trade.csv, rows: [balance]}
  row_totals: {file: expected_row_totals.csv, rows: [sector]}
  column_totals: {file: expected_column_totals.csv, rows: [to_sector]}
steps:
  model:
    op: regional_impact
    flows: table[sector=output, to_sector=output]
    output: output
    final_use: sum(table[sector=output, to_sector~['P3*', 'P5*']], to_sector)
    exports: table[sector=output, to_sector='P6_D0']
    outflows: table[sector=output, to_sector='P6_B0']
    inflows: -table[sector=output, to_sector='P7']
    imports: table[sector='IMP', to_sector=output]
    final_imports: sum(table[sector='IMP', to_sector~['P3*', 'P5*']])
    satellites: sum(table[sector=['D11', 'D12', 'D29', 'D39', 'B2A3N', 'P51C'], to_sector=output], sector)
    demand: demand
    interregional_flows: $trade
    foreign_closure: $closure
    interregional_closure: $closure
    abs_tol: 4
checks:
  base_output: {actual: model.base_output, expected: base_output, abs_tol: 4}
  change:
    actual: >-
      stack(measure, output=model, inflows=model.inflows, outflows=model.outflows, exports=model.exports,
      imported_inputs=model.imports, value_added=model.satellite_impact)
    expected: change
    abs_tol: 1e-6
    rel_tol: 0
  parameters: {actual: model.parameters, expected: parameters, abs_tol: 1e-6}
  deficits: {actual: model.deficits, expected: deficits, abs_tol: 1e-6, rel_tol: 0}
  row_totals: {actual: "sum(table, to_sector)", expected: row_totals, abs_tol: 4}
  column_totals: {actual: "sum(table, sector)", expected: column_totals, abs_tol: 4}
