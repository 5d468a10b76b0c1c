mezo: 1
name: slovakia_update
title: Slovakia's 2010 table brought to the totals of 2015, against the real 2015 table

params:
  shared: ../../../shared

sources:
  published:
    file: ${shared}/data/eurostat/naio_10_cp1700_CZ_SK_2010_2015.converted.csv
    rows: {origin: stk_flow, year: time, sector: prod_na, to_sector: induse}
    value: values
    where: {geo: SK}
    unit: million EUR
    cite: Eurostat, naio_10_cp1700
  final_uses:
    values: {P3_S13: 1, P3_S14: 1, P3_S15: 1, P51G: 1, P5M: 1, P6: 1}
    rows: [to_sector]

steps:
  products:
    op: compute
    note: Household services (T) are left out, since a row that is empty in 2010 cannot reach its 2015 total.
    expr: published[sector~'CPA_*'][sector!='CPA_T']
  flows:
    op: compute
    expr: concat(to_sector, products[to_sector~'CPA_*'], products[to_sector=labels(final_uses)])
  old: {op: compute, expr: "flows[origin='DOM', year='2010']"}
  real: {op: compute, expr: "flows[origin='DOM', year='2015']"}
  sales: {op: compute, expr: "sum(real, to_sector)"}
  purchases: {op: compute, expr: "sum(real, sector)"}
  grown:
    op: compute
    note: Every cell at the growth of the whole table, the yardstick and the prior of all methods.
    expr: old * (sum(real) / sum(old))

  gras: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: gras}
  insd: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: insd}
  additive_ras_reweighted: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: additive_ras_reweighted}
  least_squares: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: least_squares}
  relative_least_squares: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: relative_least_squares}
  size_weighted_least_squares: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: size_weighted_least_squares}
  reverse_entropy: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: reverse_entropy}
  min_information_loss: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: min_information_loss}
  insd_keep_signs: {op: balance, prior: grown, row_totals: sales, col_totals: purchases, method: insd, keep_signs: true}
  distances:
    op: compare_matrices
    reference: real
    estimate: >-
      stack(method,
        grown=grown,
        gras=gras,
        insd=insd,
        additive_ras_reweighted=additive_ras_reweighted,
        least_squares=least_squares,
        relative_least_squares=relative_least_squares,
        size_weighted_least_squares=size_weighted_least_squares,
        reverse_entropy=reverse_entropy,
        min_information_loss=min_information_loss,
        insd_keep_signs=insd_keep_signs)

checks:
  published_output: {actual: sum(old), expected: 150630.28, abs_tol: 0.5}
  balancing_beats_growth_alone:
    holds: distances[measure='wape', method=['gras', 'insd']] < distances[measure='wape', method='grown']

reports:
  main:
    sheets:
      Distances: {value: distances, format: "#,##0.00", title: Distance from the real 2015 table}
