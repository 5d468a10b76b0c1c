mezo: 1
recipe: regional_mrio
title: From a national table and regional statistics to a multiregional table, by the paper's ten steps.
note: |
  After Révész (2023), *Mezo-makroökonómiai modellek*, sections 2.5 to 2.9. The paper made steps 1 and 2 by judgement from company
  reports; here they are fitted, and what is known enters as `known_output` and `known_base_value_added`.

  `household_uses`, `investment_uses` and `export_uses` list the final uses of each kind; all others follow the output of the product.
  `final_use_key` replaces the key of any domestic final use, as for tourists' spending or an older regional estimate. The other options are
  those of [`mrio_from_regions`](mrio_from_regions.md). The dimensions must be named `sector`, `use` and `region`.
inputs:
  table: An `io_table` step on the national table of domestic flows, with its default dimension names.
  employment: Employment in the base year, on [sector, region].
  groups: A table of two columns, sector and group.
  base_output: National output in the base year, on [sector].
  base_value_added: National value added in the base year, on [sector].
  base_group_output: Output in the base year, on [group, region].
  base_group_value_added: Value added in the base year, on [group, region].
  group_value_added: Value added in the table's year, on [group, region].
  known_output: {note: "Known cells of base-year output, on [sector, region].", optional: true}
  known_base_value_added: {note: Known cells of base-year value added., optional: true}
  known_value_added: {note: Known cells of value added in the table's year., optional: true}
  household_spending: Survey spending, on [sector] and the larger regions.
  parent: A table of two columns, region and larger region.
  investment: Investment, on [region] or [sector, region].
  export_shares: The export share of sales, on [sector, region].
  final_use_key: {note: "Keys for some products and uses, on [sector, use, region], each for all regions.", optional: true}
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
  method: charm
  no_cross_hauling:
  decay: power
  balance: ras
  abs_tol:
steps:
  old_output:
    op: regional_fit
    note: "Step 1: base-year output follows employment, within each group's statistics."
    prior: employment
    sector_totals: base_output
    group_totals: base_group_output
    groups: groups
    fixed: known_output
  old_value_added:
    op: regional_fit
    note: "Step 2: base-year value added starts from the national ratio to output."
    prior: old_output * divide(base_value_added, base_output, 0)
    sector_totals: base_value_added
    group_totals: base_group_value_added
    groups: groups
    fixed: known_base_value_added
  value_added:
    op: regional_fit
    note: "Steps 3 and 4: value added is brought up to the table's year."
    prior: old_value_added
    update: geometric
    sector_totals: sum(table.value_added, component)
    group_totals: group_value_added
    groups: groups
    fixed: known_value_added
  output:
    op: regional_allocate
    note: "Step 5: output follows value added, at the base year's ratio of the two."
    total: table.output
    key: value_added
    ratio: divide(old_output, old_value_added, 0)
  household_key:
    op: regional_allocate
    note: "Step 7: survey spending is divided within each larger region by value added."
    total: sum(abs(table.final_use[use=[$household_uses]]), use)
    key: household_spending
    parent: parent
    weight: sum(value_added, sector)
  kinds:
    op: compute
    note: Marks the households' and the fixed capital columns.
    expr: >-
      stack(kind,
      households=align(count(table.final_use[use=[$household_uses]], sector), table.final_use, 0),
      fixed_capital=align(count(table.final_use[use=[$investment_uses]], sector), table.final_use, 0))[use!=[$export_uses]] > 0
  default_key:
    op: compute
    note: "Step 7: households by the survey, fixed capital by investment, and the rest by the product's output."
    expr: where(kinds[kind='households'], household_key, where(kinds[kind='fixed_capital'], investment, output))
  has_own_key:
    op: compute
    expr: align(1 - is_missing(final_use_key), default_key, 0) + 0 * default_key
    when: final_use_key
    otherwise: 0 * default_key
  key:
    op: compute
    expr: where(has_own_key, align(fill_missing(final_use_key, 0), default_key, 0), default_key)
    when: final_use_key
    otherwise: default_key
  domestic_final_use: {op: regional_allocate, total: "table.final_use[use!=[$export_uses]]", key: key}
  exports:
    op: regional_allocate
    note: "Step 7: exports follow output times the export share of sales, and never exceed output."
    total: sum(table.final_use[use=[$export_uses]], use)
    key: output
    ratio: export_shares
    ratio_cap: 1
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
checks:
  final_use_key_covers_all_regions_or_none: {holds: "min(has_own_key, region) == max(has_own_key, region)"}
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
