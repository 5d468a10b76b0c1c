# Multipliers of any country and year, straight from Eurostat:
#   mezo run scenarios/eurostat_multipliers --set geo=HU --set year=2020
mezo: 1
name: eurostat_multipliers
title: Output, value added and import multipliers of ${geo}, ${year}

params:
  geo: HU
  year: 2020
  base_url: https://ec.europa.eu/eurostat/api/dissemination

sources:
  published:
    eurostat: naio_10_cp1700
    base_url: $base_url
    where: {geo: $geo, time: $year, unit: MIO_EUR, stk_flow: DOM}
    rows: [prd_ava]
    columns: [prd_use]
    missing: zero
    unit: million EUR
    cite: Eurostat, symmetric input-output table at basic prices (product by product), naio_10_cp1700
    note: Absent cells are read as zero. If one of them matters, the table does not balance and the run stops.

steps:
  table:
    op: io_table
    table: published
    preset: eurostat
  model:
    op: leontief
    flows: table
    output: table.output
    satellites: stack(content, value_added=sum(table.value_added, component), imports=table.imports, taxes=table.product_taxes)
  multipliers:
    op: compute
    expr: concat(content, stack(content, output=model.multipliers), model.satellite_multipliers)

checks:
  demand_becomes_income:
    note: Each euro of final demand ends as value added, imports or taxes on products.
    actual: sum(sum(model.satellite_multipliers, content) * sum(table.final_use, use))
    expected: sum(table.value_added) + sum(table.imports) + sum(table.product_taxes)
    rel_tol: 1e-4

reports:
  multipliers:
    sheets:
      Multipliers:
        value: multipliers
        title: Effects of one euro of final demand
        rows: sector
        format: "0.000"
      Ranking:
        value: model.multipliers
        title: Output multipliers, largest first
        sort: descending
        format: "0.000"
        chart: bar
      Output: {value: table.output, totals: below}
      Final use: {value: table.final_use, totals: both}

exports:
  multipliers.csv: multipliers
