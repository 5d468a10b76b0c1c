mezo: 1
name: published_tables
note: The tables of chapter 9 cannot be recomputed, as their data were not printed. Only their arithmetic is checked.
sources:
  table_1: {file: table_9_1.csv, rows: [item], columns: [column]}
  table_2: {file: table_9_2.csv, rows: [item], columns: [column]}
  table_4: {file: table_9_4.csv, rows: [item], columns: [column]}
  table_5: {file: table_9_5.csv, rows: [item], columns: [column]}
steps:
  groups: {op: compute, expr: "table_1[item!='total']"}
  sectors: {op: compute, expr: "table_4[item!='total']"}
  base: {op: compute, expr: "table_2[column='base_year']"}
  levels: {op: compute, expr: "table_5[item!='financial_wealth_low']"}
checks:
  table_1_levels: {actual: "sum(groups[column~'*_2010'], item)", expected: "table_1[item='total', column~'*_2010']"}
  table_1_changes:
    actual: sum(groups[column!~'*_2010'] * share(groups[column='basic_prices_2010']), item)
    expected: table_1[item='total', column!~'*_2010']
    abs_tol: 0.085
  table_4_levels: {actual: "sum(sectors[column='output_2010'])", expected: "table_4[item='total', column='output_2010']"}
  table_4_changes:
    actual: sum(sectors[column~'vs_*'] * share(sectors[column='output_2010']), item)
    expected: table_4[item='total', column~'vs_*']
    abs_tol: 0.025
  table_2_production: {actual: "base[item='output'] - base[item='intermediate_use']", expected: "base[item='gdp_producer_prices']", abs_tol: 1}
  table_2_expenditure:
    actual: sum(base[item=[exports, accumulation, government_consumption, inbound_tourists, resident_households]]) - base[item='imports']
    expected: base[item='gdp_producer_prices']
    abs_tol: 1
  table_5_growth:
    actual: 100 * ((levels[column='baseline_2019'] / levels[column='level_2003']) ^ (1 / 16) - 1)
    expected: levels[column='baseline_growth']
    abs_tol: 0.045
