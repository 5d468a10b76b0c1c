mezo: 1
name: scotland_2019_multipliers
title: "Scotland 2019: the published type I and type II effects and multipliers"
params:
  shared: ../../../shared
  workbook: ${shared}/data/scotland/Scotland_IO_2019.xlsx
sources:
  table: {file: $workbook, sheet: IxI, range: "D8:CW115", rows: [sector], columns: [to_sector], row_labels: B, column_labels: 6}
  households: {file: $workbook, sheet: IxI, range: "CY8:CY105", rows: [sector], row_labels: B}
  output_1: {file: $workbook, sheet: Type I multipliers, range: "D8:D105", rows: [sector], row_labels: B}
  income_effect_1: {file: $workbook, sheet: Type I multipliers, range: "F8:F105", rows: [sector], row_labels: B}
  gva_effect_1: {file: $workbook, sheet: Type I multipliers, range: "J8:J105", rows: [sector], row_labels: B}
  income_ratio_1: {file: $workbook, sheet: Type I multipliers, range: "L8:L105", rows: [sector], row_labels: B}
  gva_ratio_1: {file: $workbook, sheet: Type I multipliers, range: "P8:P105", rows: [sector], row_labels: B}
  output_2: {file: $workbook, sheet: Type II multipliers, range: "D8:D105", rows: [sector], row_labels: B}
  income_effect_2: {file: $workbook, sheet: Type II multipliers, range: "F8:F105", rows: [sector], row_labels: B}
  gva_effect_2: {file: $workbook, sheet: Type II multipliers, range: "J8:J105", rows: [sector], row_labels: B}
  income_ratio_2: {file: $workbook, sheet: Type II multipliers, range: "L8:L105", rows: [sector], row_labels: B}
  gva_ratio_2: {file: $workbook, sheet: Type II multipliers, range: "P8:P105", rows: [sector], row_labels: B}
steps:
  rows: {op: compute, expr: "rename(table[sector=['CoE', 'GVA', 'TOut']], sector, row, to_sector, sector)"}
  type_1: &open
    op: multipliers
    flows: table[sector=labels(households)]
    output: rows[row='TOut']
    satellites: rows[row!='TOut']
  type_2:
    <<: *open
    note: Total household income is not on these sheets; it was backed out from agriculture's type II income effect.
    income: rows[row='CoE']
    consumption: households
    household_income: 156241
checks:
  output_1: {actual: type_1, expected: output_1, abs_tol: 1e-6}
  income_effect_1: {actual: "type_1.satellite_multipliers[row='CoE']", expected: income_effect_1, abs_tol: 1e-6}
  income_ratio_1: {actual: "type_1.ratio_multipliers[row='CoE']", expected: income_ratio_1, rel_tol: 1e-6, skip_missing: true}
  gva_effect_1: {actual: "type_1.satellite_multipliers[row='GVA']", expected: gva_effect_1, abs_tol: 1e-6}
  gva_ratio_1: {actual: "type_1.ratio_multipliers[row='GVA']", expected: gva_ratio_1, rel_tol: 1e-6, skip_missing: true}
  output_2: {actual: type_2, expected: output_2, abs_tol: 1e-6}
  income_effect_2: {actual: "type_2.satellite_multipliers[row='CoE']", expected: income_effect_2, abs_tol: 1e-6}
  income_ratio_2: {actual: "type_2.ratio_multipliers[row='CoE']", expected: income_ratio_2, rel_tol: 1e-6, skip_missing: true}
  gva_effect_2: {actual: "type_2.satellite_multipliers[row='GVA']", expected: gva_effect_2, abs_tol: 1e-6}
  gva_ratio_2: {actual: "type_2.ratio_multipliers[row='GVA']", expected: gva_ratio_2, rel_tol: 1e-6, skip_missing: true}
