mezo: 1
recipe: update_io_table
title: Brings an input-output table to a new year without knowing imports by product.
note: >
  Three balancings (Révész 2017, section 5). The type A table gives imports by product, the type B
  table gives domestic use and imports by user, and the import matrix is fitted to both. Output,
  imports and taxes must add up to the users' totals.
params:
  sector_dimension: sector  # the row dimension
  user_dimension: to_sector  # the column dimension: sectors, then final uses
inputs:
  domestic: Domestic use in the base year, products by users.
  imported: Imported use in the base year, with the same labels.
  product_taxes: Taxes less subsidies on products in the base year, by user.
  output: Output in the new year, by product.
  user_totals: What each user spends in the new year at purchasers' prices; for a sector, output less value added.
  total_imports: All imports in the new year.
  total_taxes: All taxes less subsidies on products in the new year.
steps:
  type_a:
    op: balance
    note: Total use, with imports as a negative column.
    prior: >-
      concat(${sector_dimension},
        concat(${user_dimension}, domestic + imported, stack(${user_dimension}, less_imports=-sum(imported, ${user_dimension}))),
        stack(${sector_dimension}, product_taxes=concat(${user_dimension}, product_taxes, stack(${user_dimension}, less_imports=0))))
    row_totals: concat(${sector_dimension}, output, stack(${sector_dimension}, product_taxes=total_taxes))
    col_totals: concat(${user_dimension}, user_totals, stack(${user_dimension}, less_imports=-total_imports))
    method: insd
    rel_tol: 1e-12      # the third balancing needs this and the next to agree on total imports
  type_b:
    op: balance
    note: Domestic use, with one row of imports.
    prior: >-
      concat(${sector_dimension}, domestic,
        stack(${sector_dimension}, imports=sum(imported, ${sector_dimension}), product_taxes=product_taxes))
    row_totals: concat(${sector_dimension}, output, stack(${sector_dimension}, imports=total_imports, product_taxes=total_taxes))
    col_totals: user_totals
    method: gras
    rel_tol: 1e-12
  imports_by_product:
    op: compute
    expr: -type_a[${user_dimension}='less_imports', ${sector_dimension}=labels(output)]
  import_matrix:
    op: balance
    prior: imported
    row_totals: imports_by_product
    col_totals: type_b[${sector_dimension}='imports']
    method: gras
outputs:
  domestic: type_b[${sector_dimension}=labels(output)]
  imported: import_matrix
  product_taxes: type_b[${sector_dimension}='product_taxes']
  imports: imports_by_product
  type_a: type_a
  type_b: type_b
  # Total use as finally estimated, less that of the first stage, which it replaces.
  revision: >-
    type_b[${sector_dimension}=labels(output)] + import_matrix
    - type_a[${sector_dimension}=labels(output), ${user_dimension}!='less_imports']
