mezo: 1
name: read_scotland
title: "Scotland: published type I and type II inverses"
params:
  shared: ../../../shared
sources:
  ixi_2019:
    file: ${shared}/data/scotland/Scotland_IO_2019.xlsx
    sheet: IxI
    range: D8:CW115
    rows: [sector]
    columns: [to_sector]
    row_labels: B
    column_labels: 6
  households_2019: {file: "${shared}/data/scotland/Scotland_IO_2019.xlsx", sheet: IxI, range: "CY8:CY105", rows: [sector], row_labels: B}
  type_1_2019:
    file: ${shared}/data/scotland/Scotland_IO_2019.xlsx
    sheet: Leontief type I
    range: D8:CW105
    rows: [sector]
    columns: [to_sector]
    row_labels: B
    column_labels: 6
  type_2_2019:
    file: ${shared}/data/scotland/Scotland_IO_2019.xlsx
    sheet: Leontief type II
    range: D8:CX106
    rows: [sector]
    columns: [to_sector]
    note: Column B has CoE in place of the codes 26 and 62, so the rows are labelled like the columns.
    row_labels: D6:CX6
    row_names: D7:CX7
    column_labels: 6
    column_names: 7
  ixi_2016:
    file: ${shared}/data/scotland/IO2016.xlsx
    sheet: IxI
    range: D8:CW115
    rows: [sector]
    columns: [to_sector]
    row_labels: B
    column_labels: 6
  households_2016: {file: "${shared}/data/scotland/IO2016.xlsx", sheet: IxI, range: "CY8:CY105", rows: [sector], row_labels: B}
  type_1_2016:
    file: ${shared}/data/scotland/IO2016.xlsx
    sheet: Leontief type I
    range: D8:CW105
    rows: [sector]
    columns: [to_sector]
    row_labels: B
    column_labels: 6
  type_2_2016:
    file: ${shared}/data/scotland/IO2016.xlsx
    sheet: Leontief type II
    range: D8:CX106
    rows: [sector]
    columns: [to_sector]
    note: Column B has CoE in place of the codes 26 and 62, so the rows are labelled like the columns.
    row_labels: D6:CX6
    row_names: D7:CX7
    column_labels: 6
    column_names: 7
  revised:
    file: ${shared}/data/scotland/IxI_wide.xlsx
    rows: {sector: ioc098_sic}
    columns: [user]
    where: {year: 2016}
steps:
  output_2019: {op: compute, expr: "rename(ixi_2019[sector='TOut'], to_sector, sector)"}
  model_2019: {op: leontief, flows: "ixi_2019[sector=output_2019]", output: output_2019}
  published_2019:
    op: compute
    expr: relabel(relabel(type_2_2019, sector, 'Household*', 'CoE'), to_sector, 'Household*', 'CoE') / 1000
  closed_2019:
    op: leontief
    note: Households are one more sector, whose output is their total income.
    flows: >-
      concat(to_sector, ixi_2019[sector=published_2019], stack(to_sector, CoE=align(households_2019, published_2019, 0)))
    output: concat(sector, output_2019, stack(sector, CoE=156241))
  output_2016: {op: compute, expr: "rename(ixi_2016[sector='TOut'], to_sector, sector)"}
  model_2016: {op: leontief, flows: "ixi_2016[sector=output_2016]", output: output_2016}
  published_2016:
    op: compute
    expr: relabel(relabel(type_2_2016, sector, 'Household*', 'CoE'), to_sector, 'Household*', 'CoE') / 1000
  closed_2016:
    op: leontief
    note: Households are one more sector, whose output is their total income.
    flows: >-
      concat(to_sector, ixi_2016[sector=published_2016], stack(to_sector, CoE=align(households_2016, published_2016, 0)))
    output: concat(sector, output_2016, stack(sector, CoE=143398))
checks:
  output_of_2019: {actual: sum(output_2019), expected: 268339.62, abs_tol: 0.005}
  type_1_inverse_2019: {actual: model_2019.inverse, expected: type_1_2019 / 1000, abs_tol: 2e-7}
  type_2_inverse_2019: {actual: closed_2019.inverse, expected: published_2019, abs_tol: 2e-7}
  agriculture_2019: {actual: "model_2019.multipliers[sector='01']", expected: 1.500812, abs_tol: 5e-7}
  output_of_2016: {actual: sum(output_2016), expected: 244308.56, abs_tol: 0.005}
  type_1_inverse_2016: {actual: model_2016.inverse, expected: type_1_2016 / 1000, abs_tol: 1e-9}
  type_2_inverse_2016: {actual: closed_2016.inverse, expected: published_2016, abs_tol: 4e-9}
  agriculture_2016: {actual: "model_2016.multipliers[sector='01']", expected: 1.467658, abs_tol: 5e-7}
  revised_output: {actual: "sum(revised[sector='TOut'][user~'IOC098_0??'])", expected: 244749.28, abs_tol: 0.005}
  revised_cell: {actual: "revised[sector='01', user='IOC098_001']", expected: 275.956, abs_tol: 0.0005}
