mezo: 1
name: brazil_2015
title: "Brazil 2015: IBGE's symmetric table from supply and use, and GDP by final use"
params:
  shared: ../../../shared
sources:
  supply:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [sector]
    sheet: "01"
    range: H6:BV132
    row_labels: A
    column_labels: 4
    code_before: " "
  domestic:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [sector]
    sheet: "03"
    range: D6:BR132
    row_labels: A
    column_labels: 4
    code_before: " "
  domestic_final:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [use]
    sheet: "03"
    range: BT6:BY132
    row_labels: A
    column_labels: 4
  imported:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [sector]
    sheet: "04"
    range: D6:BR132
    row_labels: A
    column_labels: 4
    code_before: " "
  imported_final:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [use]
    sheet: "04"
    range: BT6:BY132
    row_labels: A
    column_labels: 4
  domestic_tax:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [sector]
    sheet: "05"
    range: D6:BR132
    row_labels: A
    column_labels: 4
    code_before: " "
  domestic_tax_final:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [use]
    sheet: "05"
    range: BT6:BY132
    row_labels: A
    column_labels: 4
  imported_tax:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [sector]
    sheet: "06"
    range: D6:BR132
    row_labels: A
    column_labels: 4
    code_before: " "
  imported_tax_final:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [product]
    columns: [use]
    sheet: "06"
    range: BT6:BY132
    row_labels: A
    column_labels: 4
  market_shares:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [sector]
    columns: [product]
    sheet: "13"
    range: C6:DY72
    row_labels: A
    column_labels: 4
    code_before: " "
  coefficients:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [sector]
    columns: [to_sector]
    sheet: "14"
    range: C6:BQ72
    row_labels: A
    column_labels: 4
    code_before: " "
  inverse:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    rows: [sector]
    columns: [to_sector]
    sheet: "15"
    range: C6:BQ72
    row_labels: A
    column_labels: 4
    code_before: " "
  output_multipliers:
    file: ${shared}/cases/quantity-models/br2015_supply_use/expected_output_multipliers.csv
    rows: [sector]
  by_category:
    file: ${shared}/cases/quantity-models/br2015_supply_use/expected_by_category.csv
    rows: [use]
    columns: [variant]
  by_industry:
    file: ${shared}/cases/quantity-models/br2015_supply_use/expected_by_industry.csv
    rows: [sector]
    columns: [variant]
steps:
  table: {op: sut_to_iot, supply: supply, flows: domestic, final_use: domestic_final}
  model: {op: leontief, flows: table, output: table.output}
  final:
    op: compute
    expr: relabel(stack(block, domestic=domestic_final, imported=imported_final, domestic_tax=domestic_tax_final, imported_tax=imported_tax_final), use, 'Exporta*', 'exports', '*governo', 'government', '*ISFLSF', 'npish', '*famílias', 'households', 'Forma*', 'gfcf', 'Varia*', 'inventories')
  attribution:
    op: gdp_contributions
    method: attribution
    technology: market_share
    supply: supply
    flows: domestic
    imported_flows: imported
    product_taxes: domestic_tax + imported_tax
    taxes_on_imports: imported_tax
    final_use: final[block='domestic']
    imported_final_use: final[block='imported']
    final_product_taxes: sum(final[block~'*_tax'], block)
    final_taxes_on_imports: final[block='imported_tax']
    export_uses: exports
  modified:
    op: gdp_contributions
    method: modified
    technology: market_share
    supply: supply
    flows: domestic
    imported_flows: imported
    product_taxes: domestic_tax + imported_tax
    taxes_on_imports: imported_tax
    final_use: final[block='domestic']
    imported_final_use: final[block='imported']
    final_product_taxes: sum(final[block~'*_tax'], block)
    final_taxes_on_imports: final[block='imported_tax']
    export_uses: exports
  improved:
    op: gdp_contributions
    method: improved
    technology: market_share
    supply: supply
    flows: domestic
    imported_flows: imported
    product_taxes: domestic_tax + imported_tax
    taxes_on_imports: imported_tax
    final_use: final[block='domestic']
    imported_final_use: final[block='imported']
    final_product_taxes: sum(final[block~'*_tax'], block)
    final_taxes_on_imports: final[block='imported_tax']
    export_uses: exports
  integrated:
    op: gdp_contributions
    method: integrated
    technology: market_share
    supply: supply
    flows: domestic
    imported_flows: imported
    product_taxes: domestic_tax + imported_tax
    taxes_on_imports: imported_tax
    final_use: final[block='domestic']
    imported_final_use: final[block='imported']
    final_product_taxes: sum(final[block~'*_tax'], block)
    final_taxes_on_imports: final[block='imported_tax']
    export_uses: exports
checks:
  published_market_shares: {actual: table.transformation, expected: market_shares, abs_tol: 1e-14, rel_tol: 0}
  published_coefficients: {actual: model.coefficients, expected: coefficients, abs_tol: 1e-14, rel_tol: 0}
  published_inverse: {actual: model.inverse, expected: inverse, abs_tol: 1e-14, rel_tol: 0}
  published_multipliers:
    actual: relabel(model.multipliers, sector, '*', 'i*')
    expected: output_multipliers
    abs_tol: 1e-9
    rel_tol: 1e-9
  attribution_by_use:
    actual: attribution.by_use[use!='unallocated']
    expected: by_category[variant='attribution']
    abs_tol: 1e-9
    rel_tol: 1e-9
  attribution_by_industry:
    actual: attribution.by_industry
    expected: relabel(by_industry[variant='attribution'], sector, 'i*', '*')
    abs_tol: 1e-9
    rel_tol: 1e-9
  modified_by_use:
    actual: modified.by_use[use!='unallocated']
    expected: by_category[variant='modified']
    abs_tol: 1e-9
    rel_tol: 1e-9
  modified_by_industry:
    actual: modified.by_industry
    expected: relabel(by_industry[variant='modified'], sector, 'i*', '*')
    abs_tol: 1e-9
    rel_tol: 1e-9
  improved_by_use:
    actual: improved.by_use[use!='unallocated']
    expected: by_category[variant='improved']
    abs_tol: 1e-9
    rel_tol: 1e-9
  improved_by_industry:
    actual: improved.by_industry
    expected: relabel(by_industry[variant='improved'], sector, 'i*', '*')
    abs_tol: 1e-9
    rel_tol: 1e-9
  integrated_by_use:
    actual: integrated.by_use[use!='unallocated']
    expected: by_category[variant='integrated']
    abs_tol: 1e-9
    rel_tol: 1e-9
  integrated_by_industry:
    actual: integrated.by_industry
    expected: relabel(by_industry[variant='integrated'], sector, 'i*', '*')
    abs_tol: 1e-9
    rel_tol: 1e-9
