# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: counties
title: County input-output tables and an export shock (synthetic data)
note: >-
  The ten steps from a national table to 20 county tables, their trade and a multiregional model.
  All figures are synthetic; only the counties' names, and roughly their sizes and positions, are
  real. To use real statistics, change the sources and the codes in the steps.

params:
  county: HU221       # where the exports rise
  sector: C29_30
  shock: 0.1          # as a share of those exports
  beta: 1.5           # how fast trade falls with distance

sources:
  national: {file: data/national_table.csv, rows: [row], columns: [column], unit: billion HUF, cite: &synthetic Synthetic data}
  imports_by_product: {file: data/imports_by_product.csv, rows: [sector], unit: billion HUF, cite: *synthetic}
  employment: {file: data/employment.csv, rows: [sector], columns: [region], cite: *synthetic}
  sector_groups: {file: data/sector_groups.csv}
  base_year: {file: data/base_year.csv, rows: [sector], columns: [item], cite: *synthetic}
  base_group_output: {file: data/base_group_output.csv, rows: [group], columns: [region], cite: *synthetic}
  base_group_value_added: {file: data/base_group_value_added.csv, rows: [group], columns: [region], cite: *synthetic}
  group_value_added: {file: data/group_value_added.csv, rows: [group], columns: [region], unit: billion HUF, cite: *synthetic}
  household_spending: {file: data/household_spending.csv, rows: [sector], columns: [area], cite: *synthetic}
  county_areas: {file: data/county_areas.csv}
  investment: {file: data/investment.csv, rows: [region], cite: *synthetic}
  export_ratio: {file: data/export_ratio.csv, rows: [sector], columns: [region], cite: *synthetic}
  distance: {file: data/distance.csv, rows: [region], columns: [to_region], cite: *synthetic}
  county_names: {file: data/county_names.csv}
  company_reports:
    values: {C29_30: {HU221: 400}}
    rows: [sector]
    columns: [region]
    cite: *synthetic
    note: Base-year output that is known from elsewhere enters as a fixed cell.

steps:
  table:
    op: io_table
    table: national
    rows: {imports: imports, product_taxes: product_taxes, value_added: [wages, surplus]}
    columns: {final_use: [households, government, fixed_capital, inventories, exports]}
  corrected_export_ratio:
    op: override
    input: export_ratio
    cells:
      - where: {sector: C29_30, region: HU221}
        set: 0.85
        reason: A synthetic expert correction, as for a plant known to export most of its output.
  mrio:
    op: regional_mrio
    table: table
    employment: employment
    groups: sector_groups
    base_output: base_year[item='output']
    base_value_added: base_year[item='value_added']
    base_group_output: base_group_output
    base_group_value_added: base_group_value_added
    group_value_added: group_value_added
    known_output: company_reports
    household_spending: household_spending
    parent: county_areas
    investment: investment
    export_shares: corrected_export_ratio
    national_imports: imports_by_product
    distance: distance
    beta: $beta
    household_uses: households
    investment_uses: fixed_capital
    export_uses: exports
    method: modified_charm
  impact:
    op: mrio_impact
    flows: mrio.flows
    output: mrio.output
    satellites: stack(measure, value_added=sum(mrio.value_added, component), imports=mrio.imports, product_taxes=mrio.product_taxes)
    demand: $shock * mrio.exports[region=[$county], sector=[$sector]]

checks:
  flows_add_back_to_the_nation: {actual: "sum(mrio.flows, region, to_region)", expected: table.flows}
  final_use_adds_back_to_the_nation: {actual: "sum(mrio.final_use, region, to_region)", expected: table.final_use}
  the_shock_is_paid_out: {actual: "sum(impact.total[measure!='output'])", expected: sum(impact.demand)}

names:
  region: county_names
  sector: &sectors
    A: Agriculture
    B_D_E: Mining, energy and water
    C10_12: Food industry
    C29_30: Vehicles
    C_other: Other manufacturing
    F: Construction
    G_I: Trade, transport and catering
    J_N: Business services
    O_T: Public and personal services
  row: {<<: *sectors, imports: Imports, product_taxes: Net taxes on products, wages: Compensation of employees, surplus: Other value added}
  column:
    <<: *sectors
    households: Households
    government: Government
    fixed_capital: Fixed capital
    inventories: Inventories
    exports: Exports
    net_interregional_export: Net exports to other counties
  measure: {output: Output, value_added: Value added, imports: Imports, product_taxes: Net taxes on products}

reports:
  main:
    sheets:
      Impact:
        title: Effect of the rise in exports, by county
        value: impact.by_region[measure=['output', 'value_added']]
        unit: billion HUF
        format: "#,##0.00"
        sort: descending
        totals: below
        chart: bar
      Impact by sector:
        title: Effect of the rise in exports, by sector
        value: impact.by_sector
        unit: billion HUF
        format: "#,##0.00"
        totals: below
      Trade:
        title: Shipments between counties, all products
        note: From the county of the row to that of the column.
        value: sum(mrio.trade, sector)
        format: "#,##0.0"
        totals: both
      Trade by product:
        title: Shipments between counties, by product
        value: mrio.trade
        format: "#,##0.0"
        totals: right
      "{}":
        title: "{}: input-output table"
        note: A product row holds domestic products from any county. The row totals of products, and the column totals of industries, are the county's output.
        value: mrio.tables
        split: region
        format: "#,##0.0"
        totals: both

exports:
  mrio_flows.parquet: mrio.flows
  trade.csv: mrio.trade
