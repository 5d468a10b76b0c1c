mezo: 1
name: printed_tables
title: The printed tables 4-1 to 4-7, 6-1 and 6-2 of Révész (2023) add up
sources:
  table_4_1: {file: table_4_1.csv, rows: [row], columns: [column], missing: zero}
  table_4_2: {file: table_4_2.csv, rows: [row], columns: [column], missing: zero}
  table_4_3: {file: table_4_3.csv, rows: [row], columns: [column], missing: zero}
  table_4_4: {file: table_4_4.csv, rows: [row], columns: [column], missing: zero}
  table_4_5: {file: table_4_5.csv, rows: [row], columns: [column], missing: zero}
  table_4_6: {file: table_4_6.csv, rows: [row], columns: [column], missing: zero}
  table_4_7: {file: table_4_7.csv, rows: [row], columns: [column], missing: zero}
  table_6_1: {file: table_6_1.csv, rows: [row], columns: [column], missing: zero}
  table_6_2: {file: table_6_2.csv, rows: [row], columns: [column], missing: zero}
params:
  industries: [agriculture, mining, manufacturing, material_services, non_material_services]
checks:
  table_4_1:
    actual: sum(table_4_1[row!=['imports_total', 'total'], column!=['official', 'contribution']], column)
    expected: table_4_1[row!=['imports_total', 'total'], column='contribution']
    abs_tol: 1
  table_4_4:
    actual: sum(table_4_4[row!=['imports_total', 'total'], column!=['official', 'contribution']], column)
    expected: table_4_4[row!=['imports_total', 'total'], column='contribution']
    abs_tol: 1
  table_4_2: {actual: "sum(table_4_2[row=$industries, column='contribution'])", expected: "table_4_2[row='total', column='contribution']", abs_tol: 1}
  table_4_3: {actual: "sum(table_4_3[row=$industries, column='contribution'])", expected: "table_4_3[row='total', column='contribution']", abs_tol: 1}
  table_4_5: {actual: "sum(table_4_5[row=$industries], row)", expected: "table_4_5[row='value_added']", abs_tol: 2}
  table_4_6: {actual: "sum(table_4_6[column~'*_total'], column)", expected: "table_4_6[column='total']", abs_tol: 1}
  table_4_7:
    note: Its rows are value added, not the contributions that its heading says.
    actual: sum(table_4_7[row=$industries], row)
    expected: table_4_7[row='value_added']
    abs_tol: 1
  table_6_1: {actual: "sum(table_6_1[column!='total'], column)", expected: "table_6_1[column='total']"}
  table_6_2:
    actual: sum(table_6_2[row=['industries', 'capital', 'labour', 'households'], column!~'*total'], column)
    expected: table_6_2[row=['industries', 'capital', 'labour', 'households'], column='total']
    abs_tol: 2
