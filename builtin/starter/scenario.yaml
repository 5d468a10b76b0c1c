# yaml-language-server: $schema=scenario.schema.json
mezo: 1
name: starter
title: Effect of more demand for industrial goods

params:                       # change one for a run with: --set extra=250
  extra: 100

variants:                     # computed beside the base, and shown side by side
  double: {extra: 200}

sources:                      # `mezo inspect FILE` prints a block like this for your own file
  table:
    file: data/table.csv
    rows: [sector]
    columns: [to_sector]
    unit: million EUR
    cite: Synthetic three-sector table
  shock:
    values: {farming: 0, industry: $extra, services: 0}
    rows: [sector]
    unit: million EUR

steps:                        # `mezo ops` lists what a step can do
  model:
    op: leontief
    note: Fixed input coefficients, and no limits on capacity.
    flows: table[to_sector=labels(table, sector)]
    output: table[to_sector='output']
    demand: shock

checks:
  table_balances:
    actual: sum(table[to_sector!='output'], to_sector)
    expected: table[to_sector='output']

reports:
  main:
    sheets:
      Impact: {value: model, title: Change in output, totals: below, chart: column}
      Multipliers: {value: model.multipliers, title: Output multipliers, format: "0.000"}

exports:
  impact.csv: model
