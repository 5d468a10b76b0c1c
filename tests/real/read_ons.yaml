mezo: 1
name: read_ons
title: "United Kingdom 2019: analytical tables, supply and use, employment"
params:
  shared: ../../../shared
sources:
  iot:
    file: ${shared}/data/ons/nasu1719in.xlsx
    sheet: IOT
    range: C7:DO120
    rows: [row]
    columns: [column]
    row_labels: A
    row_names: B
    column_labels: 4
    column_names: 5
  inverse:
    file: ${shared}/data/ons/nasu1719in.xlsx
    sheet: Leontief
    range: C8:DC112
    rows: [sector]
    columns: [to_sector]
    row_labels: A
    column_labels: 5
  effects: {file: "${shared}/data/ons/nasu1719in.xlsx", sheet: Effects, range: "J8:J112", rows: [sector], row_labels: A}
  supply:
    file: ${shared}/data/ons/publicationtablesbb22.xlsx
    sheet: Table 1 - Supply 2019
    range: K4:K108
    rows: [product]
    row_labels: A
  output:
    file: ${shared}/data/ons/publicationtablesbb22.xlsx
    sheet: Table 2 - Int Con 2019
    range: C116:DC116
    rows: [sector]
    row_labels: 4
  bridge:
    file: ${shared}/data/ons/publicationtablesbb22.xlsx
    sheet: Table 3 - HHFCe 2019
    range: C5:AL107
    rows: [product]
    columns: [item]
    row_labels: A
    column_labels: 3
  bridge_2015: {file: "${shared}/data/classifications/uk_cpa_by_coicop_2015.csv", rows: [product], columns: [item]}
  bridge_2019: {file: "${shared}/data/classifications/uk_cpa_by_coicop_2019.csv", rows: [product], columns: [item]}
  jobs:
    file: ${shared}/data/ons/UK_BRES_2019_Employment.xlsx
    range: B10:K97
    rows: [division]
    columns: [area]
    column_labels: 8
    code_before: " : "
  council_jobs:
    file: ${shared}/data/ons/Scotland_BRES_2019_Employment.xlsx
    range: B10:BM97
    rows: [division]
    columns: [area]
    column_labels: 8
    code_before: " : "
steps:
  table:
    op: io_table
    table: iot
    rows:
      imports: Use of imported*
      product_taxes: Taxes less subsidies on products
      value_added: [D1, GOS & MI, D29-D39]
      output: P1
      ignore: [_T, Total intermediate*, GVA]
    columns:
      final_use: [P3 S13, P3 S14, P3 S15, P51G, P52, P53, P61*, P62]
      total_use: TU
      ignore: [_T, P3 S1]
  model: {op: leontief, flows: table, output: table.output}
checks:
  total_output: {actual: sum(table.output), expected: 3824433}
  published_inverse: {actual: model.inverse, expected: inverse, abs_tol: 1e-14, rel_tol: 0}
  a01: {actual: "model.multipliers[sector='A01']", expected: 2.034841, abs_tol: 5e-7}
  value_added_effects:
    actual: rename(sum(sum(table.value_added, component) / table.output * model.inverse, sector), to_sector, sector)
    expected: effects
    abs_tol: 1e-14
  use_table_output: {actual: sum(output), expected: 3824433}
  supply_at_purchasers_prices: {actual: sum(supply), expected: 4798426}
  bridge_total: {actual: sum(bridge), expected: 1363381}
  bridge_2019_cell: {actual: "bridge_2019[product='CPA_A01', item='01.1']", expected: 19532}
  bridge_2015_cell: {actual: "bridge_2015[product='CPA_A01', item='01.1']", expected: 16405}
  great_britain: {actual: "sum(jobs[area='Great Britain'])", expected: 31080650}
  scotland: {actual: "sum(jobs[area='Scotland'])", expected: 2598500}
  farming: {actual: "jobs[area='Wales', division='01']", expected: 40000}
  council_areas: {actual: sum(council_jobs), expected: 2593575}
