mezo: 1
name: printed_tables
note: The papers' tables add up to their printed totals, which guards the transcription.
sources:
  t1_2: {file: table_1_2.csv, rows: [row], columns: [column, tercile]}
  t1_4: {file: table_1_4.csv, rows: [row], columns: [column]}
  t1_5: {file: table_1_5.csv, rows: [row], columns: [column]}
  t1_7: {file: table_1_7.csv, rows: [row], columns: [column]}
  t1_8: {file: table_1_8.csv, rows: [row], columns: [column, tercile]}
  t1_9: {file: table_1_9.csv, rows: [row], columns: [column]}
  t1_10: {file: table_1_10.csv, rows: [row], columns: [column]}
  t1_11: {file: table_1_11.csv, rows: [row], columns: [column]}
  t2017_7: {file: table_2017_7.csv, rows: [row], columns: [column]}
  t2017_8: {file: table_2017_8.csv, rows: [row], columns: [column]}
  t2017_9: {file: table_2017_9.csv, rows: [row], columns: [column]}
  t1_3: {file: table_1_3.csv, rows: [grouping, group], columns: [account]}
checks:
  t1_2_across: {actual: "sum(fill_missing(t1_2, 0)[column!='total'], column, tercile)", expected: "t1_2[column='total', tercile='total']", abs_tol: 2.5}
  t1_4_down: {actual: "sum(t1_4[row!='total'], row)", expected: "t1_4[row='total']", abs_tol: 0.35}
  t1_4_across: {actual: "sum(t1_4[column!='total'], column)", expected: "t1_4[column='total']", abs_tol: 0.35}
  t1_5_down: {actual: "sum(t1_5[row!='total'], row)", expected: "t1_5[row='total']", abs_tol: 0.1}
  t1_5_across: {actual: "sum(t1_5[column!='total'], column)", expected: "t1_5[column='total']", abs_tol: 0.1}
  t1_7_down: {actual: "sum(t1_7[row!='total'], row)", expected: "t1_7[row='total']", abs_tol: 0.1}
  t1_8_down: {actual: "sum(fill_missing(t1_8, 0)[row!='total'], row)", expected: "fill_missing(t1_8, 0)[row='total']", abs_tol: 0.1}
  t1_9_down: {actual: "sum(t1_9[row!='total'], row)", expected: "t1_9[row='total']", abs_tol: 0.1}
  t1_10_down: {actual: "sum(t1_10[row!='total'], row)", expected: "t1_10[row='total']", abs_tol: 0.1}
  t1_11_down: {actual: "sum(t1_11[row!='total'], row)", expected: "t1_11[row='total']", abs_tol: 0.5}
  t1_11_across: {actual: "sum(t1_11[column!='total'], column)", expected: "t1_11[column='total']", abs_tol: 0.15}
  t2017_7_down: {actual: "sum(t2017_7[row!='total'], row)", expected: "t2017_7[row='total']", abs_tol: 2.5}
  t2017_8_down: {actual: "sum(fill_missing(t2017_8[column!=['other_goods', 'health_care', 'education', 'other_services']], 0)[row!='total'], row)", expected: "fill_missing(t2017_8[column!=['other_goods', 'health_care', 'education', 'other_services']], 0)[row='total']", abs_tol: 2.5}
  t2017_9_down: {actual: "sum(t2017_9[row!=['total', 'domestic_total']], row)", expected: "t2017_9[row='total']", abs_tol: 3.5}
  t2017_9_across: {actual: "sum(t2017_9[column!='total'], column)", expected: "t2017_9[column='total']", abs_tol: 2.5}
  t1_3_across: {actual: "sum(fill_missing(t1_3, 0), account)", expected: 0, abs_tol: 2.5}
  t1_3_down:
    note: The age groups miss the nation by 20, as printed.
    actual: sum(fill_missing(t1_3[grouping!='age'], 0), group)
    expected: t1_3[grouping='all', group='all']
    abs_tol: 3.5
