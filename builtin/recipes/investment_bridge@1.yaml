mezo: 1
recipe: investment_bridge
title: Estimates investment by product and investing industry, in layers of basic prices, duties and taxes.
note: |
  Three balancings (Révész 2017, section 4.3). The investors' totals must add up to the products' totals plus their taxes.
  Each investor's taxes follow the tax rates of what it bought in the prior; the paper gives no formula for that, nor the priors of the two layers.
params:
  sector_dimension: sector
inputs:
  prior: Investment in an earlier year, on products and investors.
  product_totals: Investment in each product, with imports and duties but before product taxes.
  product_taxes: Taxes less subsidies on the investment in each product.
  duties: Import duties on the investment in each product.
  investor_totals: What each investor spends, at purchasers' prices.
  duty_key: What the investors' duties follow, such as earlier imports of machinery.
steps:
  tax_rates: {op: compute, expr: "divide(product_taxes, product_totals, 0)"}
  investor_tax_rates:
    op: compute
    note: The mean tax rate of what each investor bought in the prior.
    expr: divide(sum(prior * tax_rates, ${sector_dimension}), sum(prior, ${sector_dimension}), 0)
  tax_key: {op: compute, expr: investor_totals * investor_tax_rates / (1 + investor_tax_rates)}
  investor_taxes: {op: compute, expr: "tax_key * divide(sum(product_taxes), sum(tax_key), 0)"}
  investor_duties: {op: compute, expr: "duty_key * divide(sum(duties), sum(duty_key), 0)"}
  before_taxes:
    op: balance
    note: The investors' totals less their taxes must add up to the products' totals.
    prior: prior
    row_totals: product_totals
    col_totals: investor_totals - investor_taxes
    method: ras
    max_iterations: 100000
  duty_layer:
    op: balance
    prior: before_taxes * divide(duties, product_totals, 0)
    row_totals: duties
    col_totals: investor_duties
    method: ras
    max_iterations: 100000
  tax_layer:
    op: balance
    prior: before_taxes * tax_rates
    row_totals: product_taxes
    col_totals: investor_taxes
    method: gras
    max_iterations: 100000
  bridge:
    op: compute
    expr: >-
      concat(${sector_dimension}, before_taxes - duty_layer,
        stack(${sector_dimension}, import_duties=investor_duties, product_taxes=investor_taxes))
checks:
  no_duty_exceeds_its_purchase: {holds: duty_layer <= before_taxes}
  investors_add_up: {actual: "sum(bridge, ${sector_dimension})", expected: investor_totals}
outputs:
  bridge: bridge
  duties: duty_layer
  product_taxes: tax_layer
