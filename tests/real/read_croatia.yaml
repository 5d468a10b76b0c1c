mezo: 1
name: read_croatia
title: "Croatia 2010: eight tables on one sheet"
params:
  shared: ../../../shared
sources:
  domestic:
    file: ${shared}/data/croatia/Croatia_2010.xlsx
    range: C522:CF598
    rows: [row]
    columns: [column]
    row_labels: A
    row_names: B
    column_labels: 521
    column_names: 520
  supply:
    file: ${shared}/data/croatia/Croatia_2010.xlsx
    range: C6:BO70
    rows: [made]
    columns: [industry]
    row_labels: A
  use:
    file: ${shared}/data/croatia/Croatia_2010.xlsx
    range: C264:BO328
    rows: [sector]
    columns: [industry]
    row_labels: A
steps:
  whole: {op: io_table, table: domestic, preset: eurostat}
  table:
    op: io_table
    note: CPA_U uses all of its own output, which makes I - A singular.
    table: domestic
    preset: eurostat
    drop: CPA_U
  model: {op: leontief, flows: table, output: table.output}
checks:
  output: {actual: sum(whole.output), expected: 557837122.789, abs_tol: 0.0005}
  industry_technology:
    actual: rename(sum(use * share(supply, made), industry), made, to_sector)
    expected: whole
    abs_tol: 1e-8
  a01: {actual: "model.multipliers[sector='CPA_A01']", expected: 1.600973, abs_tol: 5e-7}
