mezo: 1
name: hungary_counties
title: Hungary 2020 in 20 counties, from synthetic indicators
note: The national table is real. County employment and distances are synthetic, so the county figures are too.
params:
  shared: ../../../shared
sources:
  national:
    file: $shared/data/eurostat/naio_10_cp1700_HU_2020_DOM_MIO_NAC_wide.converted.csv
    rows: [row]
    columns: [column]
    unit: million HUF
    cite: Eurostat, naio_10_cp1700, Hungary 2020
  imports_2010:
    file: $shared/data/eurostat/naio_cp17_r2_HU_2008_2010.converted.csv
    rows: {sector: t_cols2}
    where: {unit: MIO_NAC, time: 2010, t_rows2: P7}
    cite: Eurostat, naio_cp17_r2, Hungary 2010
  employment: {file: data/synthetic_county_employment.csv, rows: [sector], columns: [region], cite: Synthetic employment}
  distance: {file: ../../scenarios/counties/data/distance.csv, rows: [region], columns: [to_region], cite: Synthetic distances}
  county_names: {file: ../../scenarios/counties/data/county_names.csv}
steps:
  table: {op: io_table, table: national, preset: eurostat}
  imports:
    op: compute
    note: The 2020 table has imports by user only. Their total, without re-exports, gets the product mix of 2010.
    unit: million HUF
    expr: >-
      share(relabel(imports_2010[sector!='CPA_TOTAL'], sector,
      'CPA_C10-C12', 'CPA_C10-12', 'CPA_C13-C15', 'CPA_C13-15', 'CPA_C31_C32', 'CPA_C31_32', 'CPA_D35', 'CPA_D',
      'CPA_E37-E39', 'CPA_E37-39', 'CPA_J59_J60', 'CPA_J59_60', 'CPA_J62_J63', 'CPA_J62_63', 'CPA_M69_M70', 'CPA_M69_70',
      'CPA_M74_M75', 'CPA_M74_75', 'CPA_N80-N82', 'CPA_N80-82', 'CPA_O84', 'CPA_O', 'CPA_P85', 'CPA_P',
      'CPA_Q87_Q88', 'CPA_Q87_88', 'CPA_R90-R92', 'CPA_R90-92'))
      * (sum(table.imports) + sum(table.final_imports[use!='P6']))
  mrio:
    op: regional_mrio_minimal
    table: table
    employment: employment
    national_imports: imports
    distance: distance
    beta: 1.5
  impact:
    op: mrio_impact
    note: Budapest's exports of every product rise by 1 %.
    flows: mrio.flows
    output: mrio.output
    satellites: stack(measure, value_added=sum(mrio.value_added, component), imports=mrio.imports, product_taxes=mrio.product_taxes)
    demand: 0.01 * mrio.exports[region=['HU110']]
checks:
  sectors: {actual: count(mrio.output), expected: 1300}
  flows: {actual: "sum(mrio.flows, region, to_region)", expected: table.flows, rel_tol: 1e-9}
  final_use: {actual: "sum(mrio.final_use, region, to_region)", expected: table.final_use, rel_tol: 1e-9}
  value_added: {actual: "sum(mrio.value_added, region)", expected: table.value_added, rel_tol: 1e-9}
  imports: {actual: "sum(mrio.imports, region)", expected: table.imports, rel_tol: 1e-9}
  output: {actual: sum(mrio.output), expected: 93587792}
  the_shock_is_paid_out: {actual: "sum(impact.total[measure!='output'])", expected: sum(impact.demand)}
names:
  region: county_names
  measure: {output: Output, value_added: Value added}
reports:
  main:
    sheets:
      Impact:
        title: Effect of 1 % more exports from Budapest, by county
        value: impact.by_region[measure=['output', 'value_added']]
        unit: million HUF
        format: "#,##0"
        sort: descending
        totals: below
        chart: bar
