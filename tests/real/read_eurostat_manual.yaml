mezo: 1
name: read_eurostat_manual
title: Germany 1995, from the Eurostat Manual of Supply, Use and Input-Output Tables
params:
  shared: ../../../shared
sources:
  printed:
    file: ${shared}/data/eurostat-manual/Beutel_15_4.csv
    rows: [row]
    columns: [column]
  tidy: {file: "${shared}/data/eurostat-manual/germany_1995.csv", rows: [row], columns: [column]}
  emissions: {file: "${shared}/data/eurostat-manual/germany_15_3_airpol.csv", rows: [gas], columns: [source]}
  multipliers:
    rows: [sector]
    values: {agriculture: 1.7048, industry: 1.8413, construction: 1.8136, trade_transport: 1.6035, business_services: 1.5951, other_services: 1.3782}
steps:
  table:
    op: io_table
    table: tidy
    rows: {imports: imports, product_taxes: product_taxes, value_added: value_added, output: output, ignore: [compensation, employment]}
    columns: {final_use: [households, government, gfcf, inventories, exports]}
    abs_tol: 0
    rel_tol: 0
  model: {op: leontief, flows: table, output: table.output}
checks:
  printed_output: {actual: "sum(printed[row='P1'][column~'*_group'])", expected: 3110430}
  tidy_output: {actual: sum(table.output), expected: 3110430}
  published_multipliers: {actual: model.multipliers, expected: multipliers, abs_tol: 5e-5}
  co2: {actual: "emissions[gas='CO2', source='agriculture_group']", expected: 10448}
  emission_cells: {actual: count(emissions), expected: 9 * 8}
