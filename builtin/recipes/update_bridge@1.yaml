mezo: 1
recipe: update_bridge
title: Fits a bridge matrix, such as products by consumption categories, to another year or country.
note: |
  RAS around any known cells (Révész 2017, section 4.3). Taxes, duties and subsidies may be among the rows; fix their negative cells.
  A published bridge of another year is a far better prior than a concordance. The result can serve as the `concordance` of a `map` step.
inputs:
  prior: {note: "The bridge to start from, on products and categories.", optional: true}
  concordance: {note: "In place of `prior`: a table of links from categories to products, each with the same weight.", optional: true}
  row_totals: The new total of each product.
  col_totals: The new total of each category, at purchasers' prices.
  fixed: {note: "Known cells of any sign; a missing cell is free.", optional: true}
params:
  sector_dimension: sector  # with `concordance`: the dimension of `row_totals`
  coarse:               # with `concordance`: as in `map`
  on_mismatch:          # as in `balance`
steps:
  has_prior: {op: compute, expr: "1", when: prior, otherwise: "0"}
  has_concordance: {op: compute, expr: "1", when: concordance, otherwise: "0"}
  links:
    op: map
    input: col_totals
    concordance: concordance
    to: $sector_dimension
    targets: row_totals
    split: equal
    coarse: $coarse
    when: concordance
  start: {op: compute, expr: links.bridge, when: concordance, otherwise: prior}
  bridge:
    op: balance
    prior: start
    row_totals: row_totals
    col_totals: col_totals
    fixed: fixed
    method: ras
    on_mismatch: $on_mismatch
    max_iterations: 100000
checks:
  prior_or_concordance_but_not_both: {holds: has_prior + has_concordance == 1}
outputs:
  bridge: bridge
  coefficients: divide(bridge, sum(bridge, ${sector_dimension}), 0)
