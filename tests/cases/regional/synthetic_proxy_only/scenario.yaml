mezo: 1
name: synthetic_proxy_only
sources:
  national: {file: national_table.csv, rows: [row], columns: [column]}
  employment: {file: employment.csv, rows: [sector], columns: [region]}
  totals: {file: regional_totals.csv, rows: [region], columns: [item]}
  expected: {file: expected_regional_tables.csv, rows: [region, row], columns: [column]}
steps:
  table:
    op: io_table
    table: national
    rows: {imports: imports, product_taxes: product_taxes, value_added: [compensation, other_production_taxes, operating_surplus]}
    columns: {final_use: [households, government, fixed_capital, inventories, exports_*]}
  output: {op: regional_allocate, total: table.output, key: employment}
  value_added: {op: regional_allocate, total: "sum(table.value_added, component)", key: employment}
  final_use:
    op: regional_allocate
    total: table.final_use
    key: >-
      stack(use, households=totals[item='consumption'], fixed_capital=totals[item='investment'], government=totals[item='gdp'],
      inventories=totals[item='gdp'], exports_eu=totals[item='gdp'], exports_non_eu=totals[item='gdp'])
  regions:
    op: regionalise
    flows: table.flows
    final_use: table.final_use
    value_added: table.value_added
    imports: table.imports
    product_taxes: table.product_taxes
    final_imports: table.final_imports
    final_product_taxes: table.final_product_taxes
    export_uses: [exports_eu, exports_non_eu]
    regional_output: output
    regional_value_added: value_added
    regional_final_use: final_use
checks:
  tables: {actual: "regions", expected: expected, abs_tol: 1e-6, rel_tol: 0}
