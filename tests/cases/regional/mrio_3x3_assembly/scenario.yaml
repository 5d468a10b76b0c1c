mezo: 1
name: mrio_3x3_assembly
title: Révész (2023), the split by origin of Table 2-2
sources:
  tables: {file: regional_tables.csv, rows: [region, sector], columns: [to_sector]}
  outflows: {file: outflows.csv, rows: [sector], columns: [region]}
  inflows: {file: inflows.csv, rows: [sector], columns: [region]}
  shares: {file: export_shares.csv, rows: [region], columns: [to_region]}
  expected_trade: {file: expected_trade.csv, rows: [sector, region], columns: [to_region]}
  expected: {file: expected_mrio.csv, rows: [region, sector], columns: [to_region, to_sector]}
steps:
  trade: {op: interregional_trade, method: shares, outflows: outflows, inflows: inflows, destination_shares: shares, residual: rest}
  mrio:
    op: mrio_assemble
    flows: tables[sector=outflows, to_sector=outflows]
    final_use: rename(tables[sector=outflows, to_sector!=outflows], to_sector, use)
    export_uses: exports
    trade: trade
    abs_tol: 4
checks:
  trade: {actual: trade, expected: expected_trade, abs_tol: 4}
  products:
    actual: concat(to_sector, mrio, rename(mrio.final_use, use, to_sector))
    expected: expected[region=mrio, sector=outflows]
    abs_tol: 4
  primary_inputs:
    actual: rename(tables[sector!=outflows], region, to_region)
    expected: expected[region='all', sector!=outflows]
    abs_tol: 4
