mezo: 1
name: germany_1995_multipliers
title: "Germany 1995: the multipliers and linkages of the Eurostat manual"
params:
  shared: ../../../shared
sources:
  tidy: {file: "${shared}/data/eurostat-manual/germany_1995.csv", rows: [row], columns: [column]}
  published:
    file: ${shared}/cases/quantity-models/de1995_eurostat_manual/expected_published.csv
    rows: [sector]
    columns: [measure]
steps:
  columns: {op: compute, expr: "rename(tidy[column=labels(published, sector)], column, to_sector)"}
  type_1:
    op: multipliers
    flows: rename(columns[row=labels(published, sector)], row, sector)
    output: columns[row='output']
    satellites: columns[row=['value_added', 'employment']]
  links: {op: linkages, flows: "rename(columns[row=labels(published, sector)], row, sector)", output: "columns[row='output']"}
  supply_side:
    op: ghosh
    flows: rename(columns[row=labels(published, sector)], row, sector)
    output: columns[row='output']
checks:
  published_values:
    actual: stack(measure, backward=links[measure='backward'], forward=links[measure='forward'], value_added_effect=type_1.satellite_multipliers[row='value_added'], employment_effect=type_1.satellite_multipliers[row='employment'], ghosh_first_column=supply_side.inverse[to_sector='agriculture'])
    expected: published
    abs_tol: 5.1e-5
    skip_missing: true
