mezo: 1
name: three_way
sources:
  prior: {file: prior.csv, rows: [region, product, user]}
  region_product: {file: region_product.csv, rows: [region, product]}
  region_user: {file: region_user.csv, rows: [region, user]}
  product_user: {file: product_user.csv, rows: [product, user]}
  expected_ras: {file: expected_ras.csv, rows: [region, product, user]}
  expected_insd: {file: expected_insd.csv, rows: [region, product, user]}
steps:
  ras:
    op: balance
    prior: prior
    margins: [region_product, region_user, product_user]
    method: ras
  insd:
    op: balance
    prior: prior
    margins: [region_product, region_user, product_user]
    method: insd
checks:
  ras_agrees: {actual: ras, expected: expected_ras, abs_tol: 4.38e-6, rel_tol: 0}
  insd_agrees: {actual: insd, expected: expected_insd, abs_tol: 4.38e-6, rel_tol: 0}
