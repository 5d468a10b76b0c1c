mezo: 1
name: further_constraints
title: Synthetic problems whose answers follow from another way of stating them
sources:
  prior: {file: ../positive/prior.csv, rows: [row], columns: [column]}
  row_totals: {file: ../positive/row_totals.csv, rows: [row]}
  col_totals: {file: ../positive/col_totals.csv, rows: [column]}
  by_ras: {file: ../positive/expected_ras.csv, rows: [row], columns: [column]}
  growth: {values: {2020: 1, 2021: 1.5}, rows: [year]}
  row_groups: {values: [{label: r1, group: top}, {label: r2, group: top}]}
  column_groups:
    values: [{label: c1, group: left}, {label: c2, group: left}, {label: c3, group: right}, {label: c4, group: right}]
  coarse: {values: {top: {left: 250, right: 70}, r3: {left: 80, right: 50}}, rows: [row, column]}
  series: {file: ../trend/series.csv, rows: [series], columns: [period]}
steps:
  block:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    blocks: {where: {row: [r1, r2], column: [c1, c2]}, value: 250}
  binding_range:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    blocks: {where: {row: [r1, r2], column: [c1, c2]}, lower: 250, upper: 260}
  slack_range:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    blocks: {where: {row: [r1, r2], column: [c1, c2]}, upper: 260}
  coarse_table:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    blocks: {value: coarse, groups: {row: row_groups, column: column_groups}}
  one_total_free:
    op: balance
    prior: prior
    row_totals: row_totals[row!='r2']
    col_totals: col_totals
    missing_totals: free
  by_year:
    op: balance
    prior: prior * (growth > 0)
    row_totals: row_totals * growth
    col_totals: col_totals * growth
    method: min_information_loss
  fixed_by_list:
    op: balance
    prior: prior
    row_totals: row_totals
    col_totals: col_totals
    fixed: [{where: {column: c2}, value: by_ras}]
  additive: {op: balance, prior: prior, row_totals: row_totals, col_totals: col_totals, method: insd}
  floored: {op: extrapolate_trend, series: series, period: period, target_year: 1966, floor: 0}
checks:
  range_binds_at_its_limit: {actual: binding_range, expected: block}
  range_does_not_bind: {actual: slack_range, expected: by_ras}
  coarse_table_is_the_block: {actual: coarse_table, expected: block}
  free_total_is_implied: {actual: one_total_free, expected: by_ras}
  years_are_apart: {actual: by_year, expected: by_ras * growth}
  fixing_at_the_optimum_changes_nothing: {actual: fixed_by_list, expected: by_ras}
  factors_give_the_result: {actual: prior * one_total_free.row_multipliers * one_total_free.col_multipliers, expected: by_ras}
  objective_is_the_loss: {actual: 2 * additive.objective, expected: "additive.distances[measure='insd']"}
  floor_holds: {actual: "floored[series='falling']", expected: 0}
