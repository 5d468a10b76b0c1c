mezo: 1
recipe: mrio_impact
title: The impact of a change in demand on a multiregional table, with subtotals by region and by sector.
note: |
  After Révész (2023), *Mezo-makroökonómiai modellek*, section 2.9. Every result has the dimension `measure`: `output`, and each of
  the `satellites`. A subtotal's relative change is a ratio of sums, and it is 0 where the base is.

  The change is `demand`, or `spending` more on some final uses at their present mix of products, or both. By default `spending` is the
  whole outlay, of which a part goes straight to imports and taxes, in the proportion of `leakage` to the whole final use; without `leakage` all of it buys domestic products.
  With `coefficients`, the model is solved in levels under them, and the base year is taken off; the satellites keep their rates.

  The dimensions must be named `region` and `sector`, and those of a final use `to_region` and `use`.
inputs:
  flows: Intermediate flows, on [region, sector, to_region, to_sector].
  output: Output, on [region, sector].
  satellites: {note: "Value added, jobs and the like, on [measure, region, sector].", optional: true}
  demand: {note: "The change of final demand, on [region, sector] or some of their labels.", optional: true}
  spending: {note: "The change of final uses, on [to_region, use] or some of their labels.", optional: true}
  final_use: {note: "With `spending`: final use, on [region, sector, to_region, use].", optional: true}
  leakage: {note: "With `spending`: the base year's imports and taxes of each final use, on [to_region, use].", default: "0"}
  coefficients: {note: Input coefficients that replace those of `flows`., optional: true}
steps:
  direct: {op: compute, expr: "reorder(align(demand, output, 0), region, sector)", when: demand, otherwise: 0 * output}
  outlay: {op: compute, expr: "reorder(align(spending, final_use, 0), to_region, use)", when: spending}
  column_totals: {op: compute, expr: "sum(final_use, region, sector) + leakage", when: spending}
  final_demand:
    op: compute
    note: Spending on a final use that is empty is an error, as it has no mix of products.
    expr: direct + sum(final_use * (outlay / where(outlay == 0, 1, column_totals)), to_region, use)
    when: spending
    otherwise: direct
  model: {op: leontief, flows: flows, output: output, demand: final_demand}
  changed_model:
    op: leontief
    coefficients: coefficients
    demand: output - sum(flows, to_region, to_sector) + final_demand
    when: coefficients
  output_change: {op: compute, expr: changed_model - output, when: coefficients, otherwise: model}
  base:
    op: compute
    expr: concat(measure, stack(measure, output=1 * output), 1 * satellites)
    when: satellites
    otherwise: stack(measure, output=output)
  rates:
    op: compute
    expr: concat(measure, stack(measure, output=1 + 0 * output), divide(satellites, output, 0))
    when: satellites
    otherwise: stack(measure, output=1)
  change:
    op: compute
    note: Each satellite moves in proportion to the output of its sector.
    expr: output_change * rates
outputs:
  impact: change
  relative: divide(change, base, 0)
  by_region: sum(change, sector)
  by_sector: sum(change, region)
  total: sum(change, region, sector)
  relative_by_region: divide(sum(change, sector), sum(base, sector), 0)
  relative_by_sector: divide(sum(change, region), sum(base, region), 0)
  relative_total: divide(sum(change, region, sector), sum(base, region, sector), 0)
  demand: final_demand
