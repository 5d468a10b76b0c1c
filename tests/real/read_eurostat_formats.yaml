mezo: 1
name: read_eurostat_formats
title: Eurostat's download formats
params:
  shared: ../../../shared
sources:
  sdmx:
    file: ${shared}/data/eurostat/naio_10_cp1700_slice.sdmx.csv
    rows: {year: time}
    where: {geo: HU, prod_na: D21X31, induse: TOTAL, year: [2010, 2015, 2020]}
  sdmx_records: {file: "${shared}/data/eurostat/naio_10_cp1700_slice.sdmx.csv"}
  resaved:
    file: ${shared}/data/eurostat/naio_10_cp1700_L68_slice.tsv-as.csv
    rows: [prod_na, geo]
    columns: [time]
  investment:
    file: ${shared}/data/eurostat/nama_10r_2gfcf_tabular.tsv
    rows: [currency, nace_r2, geo]
    columns: [time]
  income:
    file: ${shared}/data/eurostat/nama_10r_2hhinc_tabular.tsv
    rows: [unit, direct, na_item, geo]
    columns: [TIME_PERIOD]
  consumption:
    file: ${shared}/data/eurostat/nama_10_co3_p3_1_Data.csv
    rows: [time, coicop, unit]
  gas:
    file: ${shared}/data/eurostat/nrg_ti_gas_databrowser.xlsx
    sheet: Sheet 1
    rows: [geo]
    columns: [time]
  wrapped:
    file: ${shared}/data/eurostat/naio_10_cp1700_DE_FR_2020_slice.wrapped.json
    rows: [geo, stk_flow, prd_ava, prd_use]
  gdp:
    file: ${shared}/data/eurostat/nama_10_gdp_2010_2011_old_api.json
    rows: [geo, time]
  taxes: {rows: [year], values: {2010: 1030042, 2015: 1329578, 2020: 1757021}}
checks:
  sdmx_taxes: {actual: sdmx, expected: taxes}
  sdmx_values: {actual: "count(pivot(sdmx_records, value, stk_flow, induse, prod_na, geo, time))", expected: 372 - 8}
  resaved_cell: {actual: "resaved[geo='HU', prod_na='CPA_L68A', time='2020']", expected: 3619155}
  investment_count: {actual: count(investment), expected: 240712}
  investment_cell: {actual: "investment[currency='MIO_EUR', nace_r2='C', geo='HU22', time='2019']", expected: 1145.58}
  income_count: {actual: count(income), expected: 238706}
  income_cell:
    actual: income[unit='MIO_EUR', direct='BAL', na_item='B6N', geo='HU11', TIME_PERIOD='2019']
    expected: 20828.07
  consumption_count: {actual: count(consumption), expected: 1830 - 480}
  consumption_cell:
    actual: consumption[time='2009', coicop='TOTAL', unit='Current prices, million euro']
    expected: 5845008.4
  gas_first: {actual: "gas[geo='Hungary', time='2011']", expected: 304406}
  gas_last: {actual: "gas[geo='Hungary', time='2020']", expected: 450167}
  gas_extent: {actual: "count(is_missing(gas))", expected: 44 * 10}
  wrapped_count: {actual: count(wrapped), expected: 16}
  wrapped_cell: {actual: "wrapped[geo='FR', stk_flow='DOM', prd_ava='CPA_A01', prd_use='CPA_C10-12']", expected: 33323.72}
  gdp_count: {actual: count(gdp), expected: 88}
  gdp_cell: {actual: "gdp[geo='HU', time='2010']", expected: 98826}
