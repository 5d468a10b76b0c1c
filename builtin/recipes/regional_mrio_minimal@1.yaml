mezo: 1
recipe: regional_mrio_minimal
title: From a national table, employment and distances to a multiregional table.
note: |
  The route for when little regional data exists, which Révész (2023), *Mezo-makroökonómiai modellek*, section 2.4, reports from Szabó.
  It assumes that every region has the national output and value added per worker. Exports follow output here, so that they cannot exceed it.

  `household_uses`, `investment_uses` and `export_uses` list the final uses of each kind; all others follow regional GDP, unless they are in the
  list `uses_by_output`. That suits inventories, whose fall could otherwise make a region's use negative. The other options are those of
  [`mrio_from_regions`](mrio_from_regions.md). The dimensions must be named `sector`, `use` and `region`. Correct `employment` with an `override` step where you know better.
inputs:
  table: An `io_table` step on the national table of domestic flows, with its default dimension names.
  employment: Employment, on [sector, region].
  gdp: {note: "Regional GDP, on [region].", default: "sum(value_added, sector)"}
  consumption: {note: "Household consumption, on [region].", default: gdp}
  investment: {note: "Investment, on [region].", default: gdp}
  national_imports: {note: "Imports of each product without re-exports, on [sector].", optional: true}
  heterogeneity: {note: "In place of `national_imports`: the share of two-way trade, on [sector].", optional: true}
  distance: Distances, on [region, to_region].
  beta: {note: "The strength of the distance decay, as one number or on [sector]; 1 by default.", optional: true}
  mean_distance: {note: "In place of `beta`: the observed mean haul.", optional: true}
  imported_final_use: {note: "Imports by product for each final use, on [sector, use].", optional: true}
  tax_rates: {note: "Net taxes per unit of final use, on [sector, use].", optional: true}
params:
  household_uses: [P3_S14]
  investment_uses: [P51G]
  export_uses: [P6]
  uses_by_output:
  method: charm
  no_cross_hauling:
  decay: power
  balance: ras
  abs_tol:
steps:
  output: {op: regional_allocate, note: Output follows employment., total: table.output, key: employment}
  value_added:
    op: regional_allocate
    note: Value added follows employment.
    total: sum(table.value_added, component)
    key: employment
  kinds:
    op: compute
    note: Marks the households' and the fixed capital columns.
    expr: >-
      stack(kind,
      households=align(count(table.final_use[use=[$household_uses]], sector), table.final_use, 0),
      fixed_capital=align(count(table.final_use[use=[$investment_uses]], sector), table.final_use, 0))[use!=[$export_uses]] > 0
  general_key:
    op: compute
    note: Households by consumption, fixed capital by investment, and the rest by GDP.
    expr: where(kinds[kind='households'], consumption, where(kinds[kind='fixed_capital'], investment, gdp))
  key:
    op: compute
    note: The uses listed in `uses_by_output` follow the output of the product.
    expr: where(align(count(kinds[use=[$uses_by_output]], kind), kinds, 0) > 0, output, general_key)
    when: $uses_by_output
    otherwise: general_key
  domestic_final_use: {op: regional_allocate, total: "table.final_use[use!=[$export_uses]]", key: key}
  exports:
    op: regional_allocate
    note: Exports follow output.
    total: sum(table.final_use[use=[$export_uses]], use)
    key: output
    limit: output
  exports_by_use:
    op: compute
    note: Every export column has the regional pattern of all exports of the product.
    expr: table.final_use[use=[$export_uses]] * divide(exports, sum(exports, region), 0)
  mrio:
    op: mrio_from_regions
    table: table
    regional_output: output
    regional_value_added: value_added
    regional_final_use: concat(use, domestic_final_use, exports_by_use)
    national_imports: national_imports
    heterogeneity: heterogeneity
    distance: distance
    beta: beta
    mean_distance: mean_distance
    imported_final_use: imported_final_use
    tax_rates: tax_rates
    export_uses: $export_uses
    method: $method
    no_cross_hauling: $no_cross_hauling
    decay: $decay
    balance: $balance
    abs_tol: $abs_tol
outputs:
  flows: mrio
  final_use: mrio.final_use
  output: mrio.output
  value_added: mrio.value_added
  imports: mrio.imports
  product_taxes: mrio.product_taxes
  final_imports: mrio.final_imports
  final_product_taxes: mrio.final_product_taxes
  tables: mrio.tables
  trade: mrio.trade
  exports: mrio.exports
  local_use: mrio.local_use
  net_exports: mrio.net_exports
  outflows: mrio.outflows
  inflows: mrio.inflows
  origin_shares: mrio.origin_shares
  ratios: mrio.ratios
