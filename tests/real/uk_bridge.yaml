mezo: 1
name: uk_bridge
title: The UK's consumption bridge of 2015, updated to the totals of 2019
params:
  shared: ../../../shared
sources:
  old: {file: $shared/data/classifications/uk_cpa_by_coicop_2015.csv, rows: [sector], columns: [category], cite: ONS supply and use tables}
  real: {file: $shared/data/classifications/uk_cpa_by_coicop_2019.csv, rows: [sector], columns: [category], cite: ONS supply and use tables}
steps:
  updated: &update {op: update_bridge, prior: old, row_totals: "sum(real, category)", col_totals: "sum(real, sector)"}
  from_links: {<<: *update, prior: old > 0}
  unchanged: {op: map, input: "sum(real, sector)", concordance: old}
  errors:
    op: compute
    expr: >-
      100 * sum(abs(stack(seed, updated=updated, links=from_links, unchanged=unchanged.bridge * sum(real, sector)) - real), sector, category)
      / sum(real)
checks:
  errors: {actual: errors, expected: "stack(seed, updated=1.2, links=11.5, unchanged=4.5)", abs_tol: 0.05}
