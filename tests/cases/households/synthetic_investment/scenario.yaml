mezo: 1
name: synthetic_investment
sources:
  seed: {file: seed.csv, rows: [sector], columns: [investor]}
  products: {file: products.csv, rows: [sector], columns: [item]}
  investors: {file: investors.csv, rows: [investor], columns: [item]}
  expected_bridge: {file: expected_bridge.csv, rows: [sector], columns: [investor]}
  expected_duties: {file: expected_duties.csv, rows: [sector], columns: [investor]}
  expected_taxes: {file: expected_taxes.csv, rows: [sector], columns: [investor]}
steps:
  investment:
    op: investment_bridge
    prior: seed
    product_totals: products[item='value']
    product_taxes: products[item='taxes']
    duties: products[item='duties']
    investor_totals: investors[item='value']
    duty_key: investors[item='duty_key']
checks:
  bridge: {actual: investment, expected: expected_bridge, abs_tol: 1e-6, rel_tol: 1e-6}
  duties: {actual: investment.duties, expected: expected_duties, abs_tol: 1e-6, rel_tol: 1e-6}
  taxes: {actual: investment.product_taxes, expected: expected_taxes, abs_tol: 1e-6, rel_tol: 1e-6}
