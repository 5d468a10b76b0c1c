mezo: 1
name: synthetic_published
title: A synthetic table in Eurostat's layout, with subtotals and two levels of products
sources:
  published: {file: table.csv, rows: [row], columns: [column]}
  flows:
    rows: [sector, to_sector]
    values: {CPA_A01: {CPA_A01: 10, CPA_C10-12: 40}, CPA_C10-12: {CPA_A01: 20, CPA_C10-12: 40}}
  final_use: {rows: [use], values: {P3_S14: 90, P3_S13: 20, P5: 15, P6: 65}}
  value_added: {rows: [component], values: {D1: 80, B2A3G: 55}}
  finest_output: {rows: [sector], values: {CPA_A01: 100, CPA_C10: 120, CPA_C11: 80}}
steps:
  table: {op: io_table, table: published, preset: eurostat}
  finest: {op: io_table, table: published, preset: eurostat, detail: finest}
checks:
  groups_are_counted: {actual: table, expected: flows}
  final_uses_are_counted_once: {actual: "sum(table.final_use, sector)", expected: final_use}
  value_added_is_counted_once: {actual: "sum(table.value_added, sector)", expected: value_added}
  imports: {actual: sum(table.imports) + sum(table.final_imports), expected: 60}
  taxes: {actual: sum(table.product_taxes) + sum(table.final_product_taxes), expected: 25}
  parts_are_counted: {actual: finest.output, expected: finest_output}
