mezo: 1
name: synthetic_end_to_end
title: The ten steps to the multiregional table, on synthetic data
sources:
  national: {file: national_table.csv, rows: [row], columns: [column]}
  employment: {file: employment.csv, rows: [sector], columns: [region]}
  groups: {file: sector_group.csv}
  parents: {file: region_parent.csv}
  base: {file: base_national.csv, rows: [sector], columns: [item]}
  base_group_output: {file: base_group_output.csv, rows: [group], columns: [region]}
  base_group_value_added: {file: base_group_value_added.csv, rows: [group], columns: [region]}
  group_value_added: {file: group_value_added.csv, rows: [group], columns: [region]}
  household_spending: {file: household_spending.csv, rows: [sector], columns: [area]}
  investment: {file: investment.csv, rows: [region]}
  export_ratio: {file: export_ratio.csv, rows: [sector], columns: [region]}
  import_matrix: {file: import_matrix.csv, rows: [sector], columns: [use]}
  tax_rates: {file: tax_rates.csv, rows: [sector], columns: [use]}
  distance: {file: distance.csv, rows: [region], columns: [to_region]}
  decay: {file: decay.csv, rows: [sector]}
  demand: {file: demand_change.csv, rows: [region, sector]}
  e01: {file: expected_01_base_output.csv, rows: [sector], columns: [region]}
  e02: {file: expected_02_base_value_added.csv, rows: [sector], columns: [region]}
  e03: {file: expected_03_value_added_seed.csv, rows: [sector], columns: [region]}
  e04: {file: expected_04_value_added.csv, rows: [sector], columns: [region]}
  e05: {file: expected_05_output.csv, rows: [sector], columns: [region]}
  e06: {file: expected_06_intermediate_total.csv, rows: [sector], columns: [region]}
  e07: {file: expected_07_final_use.csv, rows: [region, sector], columns: [use]}
  e08: {file: expected_08_final_imports.csv, rows: [region], columns: [use]}
  e09: {file: expected_09_final_taxes.csv, rows: [region], columns: [use]}
  e10: {file: expected_10_net_exports.csv, rows: [sector], columns: [region]}
  e11: {file: expected_11_regional_tables.csv, rows: [region, row], columns: [column]}
  e12: {file: expected_12_ratios.csv, rows: [region, sector], columns: [ratio]}
  e13: {file: expected_13_heterogeneity.csv, rows: [sector], columns: [method]}
  e14_gross_flows_charm: {file: expected_14_gross_flows_charm.csv, rows: [region, sector], columns: [measure]}
  e14_gross_flows_modified_charm: {file: expected_14_gross_flows_modified_charm.csv, rows: [region, sector], columns: [measure]}
  e15: {file: expected_15_trade_seed.csv, rows: [sector, region], columns: [to_region]}
  e16_trade_insd: {file: expected_16_trade_insd.csv, rows: [sector, region], columns: [to_region]}
  e16_trade_ras: {file: expected_16_trade_ras.csv, rows: [sector, region], columns: [to_region]}
  e17: {file: expected_17_origin_shares.csv, rows: [sector, region], columns: [to_region]}
  e19: {file: expected_19_leontief_inverse.csv, rows: [region, sector], columns: [to_region, to_sector]}
  e20_impact_exports: {file: expected_20_impact_exports.csv, rows: [region, sector], columns: [measure]}
  e20_impact_households: {file: expected_20_impact_households.csv, rows: [region, sector], columns: [measure]}
  e21: {file: expected_21_national_leontief_inverse.csv, rows: [sector], columns: [to_sector]}
  e22: {file: expected_22_national_multipliers.csv, rows: [sector], columns: [measure]}
  e18: {file: expected_18_mrio.csv, rows: [region, sector], columns: [to_region, to_sector]}
steps:
  table:
    op: io_table
    table: national
    rows: {imports: imports, product_taxes: product_taxes, value_added: [compensation, other_production_taxes, operating_surplus]}
    columns: {final_use: [households, government, fixed_capital, inventories, exports_*]}
  imports: {op: compute, expr: "sum(import_matrix[use!~'exports_*'], use)"}
  mrio:
    op: regional_mrio
    table: table
    employment: employment
    groups: groups
    base_output: base[item='output']
    base_value_added: base[item='value_added']
    base_group_output: base_group_output
    base_group_value_added: base_group_value_added
    group_value_added: group_value_added
    household_spending: household_spending
    parent: parents
    investment: investment
    export_shares: export_ratio
    imported_final_use: import_matrix[use=table.final_use]
    tax_rates: tax_rates
    national_imports: imports
    distance: distance
    beta: decay
    household_uses: households
    investment_uses: fixed_capital
    export_uses: [exports_eu, exports_non_eu]
    no_cross_hauling: [energy]
    balance: insd
  modified:
    op: cross_hauling
    output: mrio.output
    exports: mrio.exports
    local_use: mrio.local_use
    national_imports: imports
    method: modified_charm
    no_cross_hauling: energy
  by_ras: {op: interregional_trade, outflows: mrio.outflows, inflows: mrio.inflows, distance: distance, beta: decay}
  satellites:
    op: compute
    expr: stack(measure, imports=mrio.imports, product_taxes=mrio.product_taxes, value_added=sum(mrio.value_added, component), employment=employment)
  exports: {op: mrio_impact, flows: mrio, output: mrio.output, satellites: satellites, demand: demand}
  households:
    op: mrio_impact
    flows: mrio
    output: mrio.output
    satellites: satellites
    spending: stack(to_region, capital=stack(use, households=100))
    final_use: mrio.final_use
    leakage: rename(mrio.final_imports + mrio.final_product_taxes, region, to_region)
  same_coefficients: {op: mrio_impact, flows: mrio, output: mrio.output, demand: demand, coefficients: "`exports/model`.coefficients"}
  nation: {op: leontief, flows: table, output: table.output, satellites: "sum(satellites, region)"}
checks:
  01_base_output: {actual: "`mrio/old_output`", expected: e01, abs_tol: 1e-6, rel_tol: 0}
  02_base_value_added: {actual: "`mrio/old_value_added`", expected: e02, abs_tol: 1e-6, rel_tol: 0}
  03_value_added_seed: {actual: "`mrio/value_added`.prior", expected: e03, abs_tol: 1e-6, rel_tol: 0}
  04_value_added: {actual: "`mrio/value_added`", expected: e04, abs_tol: 1e-6, rel_tol: 0}
  05_output: {actual: "`mrio/output`", expected: e05, abs_tol: 1e-6, rel_tol: 0}
  06_intermediate_total: {actual: "`mrio/output` - `mrio/value_added`", expected: e06, abs_tol: 1e-6, rel_tol: 0}
  07_final_use: {actual: "`mrio/mrio/regions`.final_use", expected: e07, abs_tol: 1e-6, rel_tol: 0}
  08_final_imports: {actual: "mrio.final_imports", expected: e08, abs_tol: 1e-6, rel_tol: 0}
  09_final_taxes: {actual: "mrio.final_product_taxes", expected: e09, abs_tol: 1e-6, rel_tol: 0}
  10_net_exports: {actual: "mrio.net_exports", expected: e10, abs_tol: 1e-6, rel_tol: 0}
  11_regional_tables: {actual: "mrio.tables", expected: e11, abs_tol: 1e-6, rel_tol: 0}
  12_ratios: {actual: "mrio.ratios", expected: e12, abs_tol: 1e-6, rel_tol: 0}
  13_heterogeneity: {actual: "stack(method, charm=`mrio/mrio/gross`.heterogeneity, modified_charm=modified.heterogeneity)", expected: e13, abs_tol: 1e-6, rel_tol: 0}
  14_gross_flows_charm: {actual: "stack(measure, two_way=`mrio/mrio/gross`.two_way, outflows=mrio.outflows, inflows=mrio.inflows)", expected: e14_gross_flows_charm, abs_tol: 1e-6, rel_tol: 0}
  14_gross_flows_modified_charm: {actual: "stack(measure, two_way=modified.two_way, outflows=modified, inflows=modified.inflows)", expected: e14_gross_flows_modified_charm, abs_tol: 1e-6, rel_tol: 0}
  15_trade_seed: {actual: "by_ras.prior", expected: e15, abs_tol: 1e-6, rel_tol: 0}
  16_trade_insd: {actual: "mrio.trade", expected: e16_trade_insd, abs_tol: 1e-6, rel_tol: 0}
  16_trade_ras: {actual: "by_ras", expected: e16_trade_ras, abs_tol: 1e-6, rel_tol: 0}
  17_origin_shares: {actual: "mrio.origin_shares", expected: e17, abs_tol: 1e-6, rel_tol: 0}
  19_leontief_inverse: {actual: "`exports/model`.inverse", expected: e19, abs_tol: 1e-6, rel_tol: 0}
  20_impact_exports: {actual: "exports", expected: e20_impact_exports, abs_tol: 1e-6, rel_tol: 0}
  20_impact_households: {actual: "households", expected: e20_impact_households, abs_tol: 1e-6, rel_tol: 0}
  21_national_leontief_inverse: {actual: "nation.inverse", expected: e21, abs_tol: 1e-6, rel_tol: 0}
  22_national_multipliers: {actual: "concat(measure, stack(measure, output=nation.multipliers), nation.satellite_multipliers)", expected: e22, abs_tol: 1e-6, rel_tol: 0}
  18_mrio_products: {actual: "concat(to_sector, mrio, rename(mrio.final_use, use, to_sector))", expected: "e18[region=mrio, sector=mrio]", abs_tol: 1e-6, rel_tol: 0}
  18_mrio_primary: {actual: "rename(mrio.tables[row!=labels(mrio, sector), column!='net_interregional_export'], region, to_region, row, sector, column, to_sector)", expected: "e18[region='all', sector!=mrio]", abs_tol: 1e-6, rel_tol: 0}
  levels_less_the_base: {actual: "same_coefficients[measure='output']", expected: "exports[measure='output']", abs_tol: 1e-6, rel_tol: 0}
