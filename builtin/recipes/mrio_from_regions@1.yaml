mezo: 1
recipe: mrio_from_regions
title: Builds regional tables, trade flows and the multiregional table from regional output, value added and final use.
note: |
  The common end of [`regional_mrio`](regional_mrio.md) and [`regional_mrio_minimal`](regional_mrio_minimal.md). Call it yourself
  when you have estimated the three regional arrays in another way, or corrected them with `override` steps.

  `export_uses` lists the export columns. `method` and `no_cross_hauling` are those of [`cross_hauling`](cross_hauling.md), and `decay` and
  `balance` those of [`interregional_trade`](interregional_trade.md). `abs_tol` allows for a rounded table.
inputs:
  table: An `io_table` step on the national table of domestic flows, with its default dimension names.
  regional_output: Output, on [sector, region].
  regional_value_added: Value added, on [sector, region].
  regional_final_use: Final use of domestic products, exports included, on [sector, use, region].
  national_imports: {note: "Imports of each product without re-exports, on [sector].", optional: true}
  heterogeneity: {note: "In place of `national_imports`: the share of two-way trade, on [sector].", optional: true}
  distance: Distances, on [region, to_region].
  beta: {note: "The strength of the distance decay, as one number or on [sector]; 1 by default.", optional: true}
  mean_distance: {note: "In place of `beta`: the observed mean haul.", optional: true}
  imported_final_use: {note: "Imports by product for each final use, on [sector, use].", optional: true}
  tax_rates: {note: "Net taxes per unit of final use, on [sector, use].", optional: true}
params:
  export_uses: [P6]
  method: charm
  no_cross_hauling:
  decay: power
  balance: ras
  abs_tol:
steps:
  regions:
    op: regionalise
    note: Each industry has the national input structure in every region.
    flows: table.flows
    final_use: table.final_use
    value_added: table.value_added
    imports: table.imports
    product_taxes: table.product_taxes
    final_imports: table.final_imports
    final_product_taxes: table.final_product_taxes
    export_uses: $export_uses
    regional_output: regional_output
    regional_value_added: regional_value_added
    regional_final_use: regional_final_use
    imported_final_use: imported_final_use
    tax_rates: tax_rates
    abs_tol: $abs_tol
  gross:
    op: cross_hauling
    note: Two-way trade between regions follows that across the border.
    output: regions.output
    exports: regions.exports
    local_use: regions.local_use
    national_imports: national_imports
    heterogeneity: heterogeneity
    method: $method
    no_cross_hauling: $no_cross_hauling
    abs_tol: $abs_tol
  trade:
    op: interregional_trade
    note: Trade falls with distance.
    outflows: gross.outflows
    inflows: gross.inflows
    distance: distance
    beta: beta
    mean_distance: mean_distance
    decay: $decay
    balance: $balance
    abs_tol: $abs_tol
  assembled:
    op: mrio_assemble
    note: All users in a region get a product from the same mix of origins.
    flows: regions.flows
    final_use: regions.final_use
    export_uses: $export_uses
    trade: trade
    output: regions.output
    abs_tol: $abs_tol
outputs:
  flows: assembled
  final_use: assembled.final_use
  output: regions.output
  value_added: regions.value_added
  imports: regions.imports
  product_taxes: regions.product_taxes
  final_imports: regions.final_imports
  final_product_taxes: regions.final_product_taxes
  tables: regions.tables
  trade: trade
  exports: regions.exports
  local_use: regions.local_use
  net_exports: regions.net_exports
  outflows: gross.outflows
  inflows: gross.inflows
  origin_shares: assembled.origin_shares
  ratios: regions.ratios
